# SPDX-License-Identifier: GPL-2.0-or-later
"""The benchmark gives its rows and equal answers; speed is not judged."""

import gzip
import ipaddress
import json
import os
import random
import subprocess

import pytest

from conftest import TOP

ROUTES = 5000
ADDRESSES = 50001  # not a whole number of batches
SMALL = ("--quick", "--addresses", str(ADDRESSES))


def prefixes(network, lengths):
    """ROUTES distinct prefixes within the network, many of them nested."""
    chance = random.Random(1)
    block = ipaddress.ip_network(network)
    found = set()
    while len(found) < ROUTES:
        address = block[chance.randrange(block.num_addresses)]
        found.add(str(ipaddress.ip_network((address, chance.choice(lengths)), False)))
    return sorted(found)


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    lines = prefixes("64.0.0.0/6", range(12, 25))
    lines += prefixes("2a00::/16", range(24, 49))
    lines += lines[:10] + ["0.0.0.0/0"]
    path = tmp_path_factory.mktemp("bench") / "table.gz"
    path.write_bytes(gzip.compress("\n".join(lines).encode() + b"\n"))
    return path


def test_every_row_has_equal_answers(contrib, table):
    done = contrib("bench/run", "--json", *SMALL, table)
    assert done.returncode == 0, done.stderr
    output = json.loads(done.stdout)
    rows = {(r["family"], r["workload"], r["kernel"]): r for r in output["results"]}

    for family in ("ipv4", "ipv6"):
        assert (family, "updates", "best") in rows
        for kernel in ("best", "scalar"):
            assert (family, "per-prefix", kernel) in rows
            assert (family, "skewed", kernel) in rows
            assert ((family, "uniform", kernel) in rows) == (family == "ipv4")
    for (_, workload, kernel), row in rows.items():
        assert row["mismatches"] == 0
        assert min(row["hashfib"], row["dpdk"], row["ratio"]) > 0
        if workload != "updates":
            assert row["compared"] == ADDRESSES
        if kernel != "best":
            assert row["hashfibVariant"] == kernel
            assert row["dpdkVariant"].startswith("scalar")
    # Repeats are dropped; the default route and the long prefixes are added.
    assert [row["prefixes"] for row in output["memory"]] == [ROUTES + 1001] * 2


def test_a_folder_gives_its_tables(contrib, table, tmp_path):
    (tmp_path / "table").symlink_to(table)
    (tmp_path / "updates").write_text("5|W|192.0.2.1|0.0.0.0/0|\n")
    row = "--family ipv6 --workload skewed --kernel scalar".split()
    done = contrib("bench/run", "--json", *SMALL, *row, tmp_path)
    assert done.returncode == 0 and "left out the folder's updates" in done.stderr
    assert json.loads(done.stdout)["memory"][0]["prefixes"] == ROUTES + 1001


def test_filters_leave_one_row(contrib, table):
    filters = "--family ipv6 --workload skewed --kernel scalar --batch 7".split()
    done = contrib("bench/run", *SMALL, *filters, table)
    assert done.returncode == 0, done.stderr
    assert [
        line.split()[:3] for line in done.stdout.splitlines() if "/7" in line
    ] == [["ipv6", "skewed", "scalar"]]


def run_part(contrib, *args):
    done = contrib("bench/run", "--json", *SMALL, *args)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def keyed(rows, *names):
    assert all(row["mismatches"] == 0 for row in rows)
    return {tuple(row[name] for name in names): row for row in rows}


def test_the_default_run_has_no_other_parts(contrib, table):
    output = run_part(contrib, "--workload", "updates", "--family", "ipv4", table)
    lists = [key for key, value in output.items() if isinstance(value, list)]
    assert lists == ["results", "memory"]


def test_targets_stand_beside_their_figures(contrib, table, tmp_path):
    saved = tmp_path / "saved.json"
    flags = "--part dpdk --family ipv4 --workload uniform --kernel best".split()
    done = contrib("bench/run", *SMALL, *flags, "--save", saved, table)
    assert done.returncode == 0, done.stderr
    output = json.loads(saved.read_text())
    speed, lookup, total = output["targets"]
    (memory,) = output["memory"]
    assert (speed["figure"], speed["limit"]) == (output["results"][0]["ratio"], 2)
    assert speed["met"] == (speed["figure"] >= 2)
    assert lookup["met"] and lookup["figure"] == pytest.approx(
        memory["afterResetup"]["lookupBytes"] / 1e6, abs=0.001)
    assert total["figure"] == pytest.approx(
        memory["grown"]["totalBytes"] / memory["prefixes"], abs=0.001)
    lines = done.stdout.split("Targets\n")[1].splitlines()
    for line, target in zip(lines, output["targets"]):
        assert line.startswith("met" if target["met"] else "MISSED")
        assert target["target"] in line and f"{target['figure']:.3f}" in line


def test_growth(contrib, table):
    rows = keyed(run_part(contrib, "--part=growth", table)["growth"], "family", "order")
    assert len(rows) == 6
    for (_, order), row in rows.items():
        assert row["updates"] == ROUTES + 1001 and row["resetups"] > 0
        assert row["leafBits"] == (32 if order == "rising-values" else 16)
        assert 0 < row["medianUs"] < row["slowestMs"] * 1000


def test_flaps(contrib, table):
    rows = keyed(run_part(contrib, "--part=flaps", table)["flaps"], "family", "length")
    assert [length for _, length in rows] == [0, 1, 8, 0, 1, 3, 8, 12, 16]
    # The table's /6 has four /8s; each is added, changed and withdrawn.
    assert (rows["ipv4", 8]["prefixes"], rows["ipv4", 8]["updates"]) == (4, 12)


def test_scale_and_hostile_sets_need_no_table(contrib):
    output = run_part(contrib, "--part=scale", "--part=hostile", "--set-routes=4000")
    assert list(keyed(output["scale"], "family", "routes")) == [
        (family, routes * times + 1001)
        for family, routes in (("ipv4", 4000), ("ipv6", 1000))
        for times in (1, 10)
    ]
    hostile = keyed(output["hostile"], "family", "set", "routes")
    assert len(hostile) == 8 and ("ipv6", "scattered", 4001) in hostile
    for row in hostile.values():
        assert 0 < row["lookupBytes"] < row["totalBytes"] and row["lookups"] > 0


def test_day(contrib, table, tmp_path):
    fresh = prefixes("128.0.0.0/6", range(12, 25))
    lines = [f"A {prefix}" for prefix in fresh] + [f"W {p}" for p in fresh[::2]]
    (tmp_path / "day").write_text("\n".join(lines + ["W 0.0.0.0/0", "W 9.0.0.0/8\n"]))
    output = run_part(contrib, "--part=day", "--updates", tmp_path / "day", table)
    rows = keyed(output["day"], "family", "workload")
    assert list(rows) == [("ipv4", "uniform"), ("ipv4", "per-prefix")]
    row = rows["ipv4", "uniform"]
    assert row["updates"] == len(lines) + 1
    assert output["targets"][-1]["figure"] == pytest.approx(
        row["wornBytes"] / row["freshBytes"], abs=0.001)


@pytest.mark.parametrize("family", ["ipv4", "ipv6"])
def test_cases(contrib, table, tmp_path, family):
    real = tmp_path / "real"
    real.write_text("8.0.0.0/8 a\n9.0.0.0/8 b\n8.0.0.0/8 c\n2a00::/16 a\n")
    flags = f"--part cases --family {family} --workload per-prefix".split()
    output = run_part(contrib, *flags, "--real-next-hops", real, table)
    rows = {case: row for (case,), row in keyed(output["cases"], "case").items()}
    usual = rows["dependent"]
    assert usual["hashfibBatch"] == usual["dpdkBatch"] == 1
    assert rows["batch-4"]["hashfibBatch"] == rows["batch-4"]["dpdkBatch"] == 4
    assert rows["host-routes"]["prefixes"] > usual["prefixes"] + ROUTES / 5
    assert rows["wide-values"]["leafBits"] == 32
    assert rows["wide-values"]["dpdkLookupBytes"] == 2 * usual["dpdkLookupBytes"]
    assert rows["real-next-hops"]["prefixes"] == 1001 + (2 if family == "ipv4" else 1)
    assert rows["dm-hash"]["lookupBytes"] != usual["lookupBytes"]
    assert rows["4k-pages"]["compared"] == ADDRESSES
    if len(os.sched_getaffinity(0)) > 1:
        assert rows["two-threads"]["compared"] == 2 * ADDRESSES


def test_loads(contrib):
    rows = run_part(contrib, "--part=loads")["loads"]
    assert rows[-1]["workingBytes"] > 100 * rows[0]["workingBytes"]
    assert all(min(row.values()) > 0 for row in rows)


def test_linux_takes_the_routes(contrib, table):
    """Its figure is the whole machine's, and so says nothing on a busy one."""
    as_user = ["--map-root-user"] if os.geteuid() else []
    if subprocess.run(["unshare", "--net", *as_user, "true"]).returncode:
        pytest.skip("it needs the right to make a network namespace")
    rows = run_part(contrib, "--part=linux", table)["linux"]
    assert [row["prefixes"] for row in rows] == [ROUTES + 1001] * 2


@pytest.fixture(scope="module")
def faulty():
    """The benchmark, with bulk lookups that miss the address in HASHFIB_FAULT."""
    program = "contrib/bench/bench-faulty"
    subprocess.run(["make", "-s", "-C", TOP / "build", program], check=True)
    return TOP / "build" / program


@pytest.mark.parametrize("part", ["dpdk", "growth", "flaps", "scale", "hostile", "day"])
def test_wrong_answers_are_caught(faulty, table, part):
    flags = f"--family=ipv4 --kernel=best --set-routes=2000 --part={part}".split()
    if part == "day":
        flags += ["--updates", table]
    done = subprocess.run(
        [faulty, "--json", *SMALL, *flags, table], capture_output=True, text=True,
        env={**os.environ, "HASHFIB_FAULT": "0.0.0.0"})
    assert done.returncode == 1 and "answers differ" in done.stderr
    rows = json.loads(done.stdout)["results" if part == "dpdk" else part]
    assert any(row["mismatches"] for row in rows)


@pytest.mark.parametrize(
    "args, cause",
    [
        (["--family", "ipv"], "ipv4|ipv6"),
        (["--batch", "0"], "--batch"),
        (["--engine", "absent"], "absent"),
        (["/nonexistent"], "/nonexistent"),
        (["--part", "grow"], "growth|flaps"),
        (["--case", "batch"], "batch-4|batch-16"),
        (["--part", "day"], "needs --updates"),
        (["--updates", "/dev/null"], "is for --part day"),
        (["--all", "--updates", "/nonexistent"], "/nonexistent"),
        (["--all", "--save", "/nonexistent/file"], "/nonexistent/file"),
    ],
)
def test_bad_usage(contrib, table, args, cause):
    done = contrib("bench/run", *args, table)
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr


def test_a_live_reader_answers_as_a_table_of_its_own(contrib, table):
    done = contrib("bench/live", "--quick", table)
    assert done.returncode == 0, done.stderr
    heading, *rows = [line.split() for line in done.stdout.splitlines()]
    assert heading[-2:] == ["updates/s", "differ"]
    assert [row[0] for row in rows] == 6 * ["ipv4"] + 4 * ["ipv6"]
    assert {row[-1] for row in rows} == {"0"}
    assert max(int(row[-2]) for row in rows) > 0
