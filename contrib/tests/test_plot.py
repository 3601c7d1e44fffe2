# SPDX-License-Identifier: GPL-2.0-or-later
"""contrib/plot draws what the command writes, and explains what it cannot."""

import json
import os
import subprocess
from pathlib import Path

import pytest

from conftest import TOP

HASHFIB = Path(os.environ.get("HASHFIB_BUILD", TOP / "build")) / "tools/hashfib"
UNTIMED = "A 8.0.0.0/8\nW 8.0.0.0/8\nA 2a00::/16\n"
TIMED = "".join(
    f"BGP4MP|{1600000000 + 90 * n}|W|192.0.2.1|64500|{n}.0.0.0/8\n" for n in range(9)
)


def timeline(folder, updates):
    path = folder / "timeline.csv"
    subprocess.run(
        [HASHFIB, "replay", "--timeline", path, "-"],
        input=updates, text=True, check=True, capture_output=True)
    return path


@pytest.mark.parametrize(
    "updates, shown, hidden",
    [
        (UNTIMED, ["IPv4", "IPv6", "withdrawn", "Updates, both families"], "absent"),
        (TIMED, ["IPv4", "absent", "Recorded time (UTC)"], "IPv6"),
    ],
    ids=["untimed", "timed"],
)
def test_timeline(contrib, tmp_path, updates, shown, hidden):
    picture = tmp_path / "picture.svg"
    done = contrib("plot", timeline(tmp_path, updates), "-o", picture)
    assert done.returncode == 0 and "Warning" not in done.stderr, done.stderr
    drawn = picture.read_text()
    for words in shown:
        assert f"<!-- {words} -->" in drawn
    assert f"<!-- {hidden} -->" not in drawn


def test_the_default_is_a_png_beside_the_csv(contrib, tmp_path):
    done = contrib("plot", timeline(tmp_path, UNTIMED))
    assert done.stdout == f"{tmp_path}/timeline.png\n"
    assert (tmp_path / "timeline.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "spoil, words",
    [
        (lambda text: "", "no rows to draw"),
        (lambda text: "a,b\n1,2\n", "not a CSV that hashfib wrote"),
        (lambda text: text[:-30], "line 3: "),
        (lambda text: text.replace("\n,3,", "\n,x,"), "line 2: update cannot be 'x'"),
        (lambda text: text.replace(",load,", ",x,"), "no column load"),
    ],
)
def test_bad_file(contrib, tmp_path, spoil, words):
    path = timeline(tmp_path, UNTIMED)
    path.write_text(spoil(path.read_text()))
    done = contrib("plot", path)
    assert done.returncode == 2 and f"plot: {path}: {words}" in done.stderr
    assert not (tmp_path / "timeline.png").exists()


def comparison(folder, *flags):
    path = folder / "sweep.csv"
    path.write_bytes(subprocess.check_output(
        [HASHFIB, "compare", "--csv", *flags, "--table", "-"], input=b"8.0.0.0/24\n"))
    return path


def test_sweep(contrib, tmp_path):
    picture = tmp_path / "picture.svg"
    done = contrib("plot", comparison(tmp_path, "--sweep=load=20,40"), "-o", picture)
    assert done.returncode == 0 and "Warning" not in done.stderr, done.stderr
    drawn = picture.read_text()
    for words in "load", "d-left:choices=4", "Lookups a second, SRAM model":
        assert f"<!-- {words} -->" in drawn
    assert "Forced re-setups" not in drawn


def test_a_comparison_without_a_sweep(contrib, tmp_path):
    done = contrib("plot", comparison(tmp_path))
    assert done.returncode == 2 and "give hashfib compare a --sweep" in done.stderr


def ratio(value, **names):
    return {"family": "ipv4", "workload": "uniform", "ratio": value,
            "ratioLow": value * 0.9, "ratioHigh": value * 1.1, **names}


def test_benchmark(contrib, tmp_path):
    path, picture = tmp_path / "bench.json", tmp_path / "picture.svg"
    path.write_text(json.dumps({
        "processor": "Some CPU",
        "results": [
            ratio(2.25, kernel="avx2", burst="32"),
            ratio(3, workload="updates", kernel="best", burst="-")],
        # A report of an earlier release names no burst.
        "cases": [ratio(0.31, case="batch-4")],
        "live": [ratio(0.5, calls="lookup+resolve", kernel="best", burst="1")],
        "caps": [
            {"family": "ipv6", "capPercent": 70, "phase": "churn", "slowestMs": 7.5}],
        "hosts": [{"family": "ipv4", "set": "consecutive", "slowestMs": 0}],
        "memory": [
            {"family": "ipv6", "grown": {"lookupBytes": 5e6}, "dpdkLookupBytes": 1e8}],
        "loads": [
            {"workingBytes": size, "independent": 9, "prefetched": 10, "dependent": 1}
            for size in (1e6, 1e7)],
    }))
    done = contrib("plot", path, "-o", picture)
    assert done.returncode == 0 and "Warning" not in done.stderr, done.stderr
    for words in ("IPv4 uniform, burst 32, avx2", "2.25", "IPv4 updates",
                  "IPv4 batch-4, uniform", "0.31",
                  "IPv4 lookup+resolve, uniform, burst 1",
                  "IPv6 cap of 70%, churn", "7.50", "IPv4 consecutive host routes",
                  "DPDK, IPv6", "dependent", "Measured on Some CPU"):
        assert f"<!-- {words} -->" in picture.read_text()


@pytest.mark.parametrize(
    "text, words",
    [
        ('{"results": []}', "nothing to draw"),
        ('{"results": [{}]}', "not JSON that the benchmark wrote: 'ratio'"),
        ('{"results":\n[', "line 2"),
    ],
)
def test_bad_benchmark(contrib, tmp_path, text, words):
    (tmp_path / "bench.json").write_text(text)
    done = contrib("plot", tmp_path / "bench.json")
    assert done.returncode == 2 and words in done.stderr
