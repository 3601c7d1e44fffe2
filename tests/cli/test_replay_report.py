# SPDX-License-Identifier: GPL-2.0-or-later
"""What replay tells of the updates, and its timeline."""
import csv
import re

import pytest
from command import BUILD, replay, run

START = 1600000020  # 2020-09-13T12:27:00Z


def timed(*updates):
    """`bgpdump -m` lines for (seconds from START, prefix) pairs."""
    return "".join(
        f"BGP4MP|{START + seconds}|A|192.0.2.1|64500|{prefix}|64500|IGP|192.0.2.1"
        "|0|0||NAG||\n"
        for seconds, prefix in updates
    )


def timeline(*args, family="ipv4", **how):
    text, _ = run("replay", "--timeline", "-", *args, **how)
    return [row for row in csv.DictReader(text.splitlines()) if row["family"] == family]


@pytest.fixture
def trace(tmp_path):
    sizes = "generate", "--ipv4", 4000, "--ipv6", 1000
    (tmp_path / "table").write_text(run(*sizes)[0])
    (tmp_path / "updates").write_text(run(*sizes, "--updates", 25000)[0])
    return "--seed", 1, "--table", tmp_path / "table", tmp_path / "updates"


def test_before_is_the_first_setup(trace):
    alone, played = replay(*trace[:-1]), replay(*trace)
    for family in "ipv4", "ipv6":
        for name in "prefixes", "lookupBytes", "load", "balance":
            assert played[family]["before"][name] == alone[family][name]
        assert played[family]["balance"] != alone[family]["balance"]
        assert set(alone[family]["latency"].values()) == {0}


def test_work_is_over_the_updates_that_changed_a_route(trace):
    repeats = "A 10.0.0.0/8 x\n" * 5000
    family = replay(*trace, "-", stdin=repeats)["ipv4"]
    changed = sum(family["updates"][k] for k in ("added", "replaced", "withdrawn"))
    for name in "keysMoved", "bytesWritten":
        expected = pytest.approx(family["work"][name] / changed, abs=1e-6)
        assert family["work"][f"{name}PerUpdate"] == expected
    assert family["work"]["bytesWritten"] > 0


def test_resetups_have_their_place_in_the_trace():
    prefixes = run("generate", "--ipv4", 3000, "--next-hops", 0)[0].split()
    updates = timed(*enumerate(prefixes, 1))
    report = replay("-", stdin=updates)
    family = report["ipv4"]
    assert family["resetups"]["latest"]
    for resetup in family["resetups"]["latest"]:
        # Update N is the Nth prefix, N seconds in.
        assert resetup["update"] == resetup["prefixes"]
        minutes, seconds = divmod(12 * 3600 + 27 * 60 + resetup["update"], 60)
        assert resetup["recordedTime"] == (
            f"2020-09-13T{minutes // 60}:{minutes % 60:02}:{seconds:02}Z"
        )
        assert resetup["durationNs"] <= family["latency"]["worstNs"]
    latency = family["latency"]
    assert 0 < latency["medianNs"] < latency["p999Ns"] <= latency["worstNs"]
    assert report["read"]["firstTime"] == "2020-09-13T12:27:01Z"
    text, _ = run("replay", "-", stdin=updates)
    assert re.search(r"\d+ +[\d,]+  2020-09-13T\S+Z  growth", text)
    assert re.search(r"Before +After\n +Prefixes +0 +3,000\n", text)
    assert re.search(r"Median .*\n +99\.9% .*\n +Worst ", text)


@pytest.mark.parametrize("key", ["ipv4", "ipv6"])
def test_timeline_adds_up_to_the_report(trace, key):
    family, rows = replay(*trace)[key], timeline(*trace, family=key)
    assert [(row["time"], row["update"]) for row in rows] == [
        ("", "10000"), ("", "20000"), ("", "25000")
    ]
    for column in rows[0]:
        group, _, name = column.partition(".")
        if group not in ("updates", "steps", "work", "resetups"):
            continue
        if name in family[group]:
            assert sum(int(row[column]) for row in rows) == family[group][name]
        else:
            assert not any(row[column] for row in rows), "another engine's figure"
    assert int(rows[-1]["prefixes"]) == family["prefixes"]
    assert float(rows[-1]["load"]) == family["load"]


def test_timeline_by_recorded_time():
    updates = timed((5, "1.0.0.0/8"), (59, "2.0.0.0/8"), (180, "3.0.0.0/8"),
                    (100, "4.0.0.0/8"))
    rows = timeline("-", stdin=updates)
    assert [(r["time"][11:], r["updates.added"], r["prefixes"]) for r in rows] == [
        ("12:27:00Z", "2", "2"),
        ("12:28:00Z", "0", "2"),
        ("12:29:00Z", "0", "2"),
        ("12:30:00Z", "2", "4"),
    ]
    assert [bool(row["latency.worstNs"]) for row in rows] == [True, False, False, True]
    assert len(timeline("--interval", 3600, "-", stdin=updates)) == 1


def test_a_wild_timestamp_does_not_fill_the_disk():
    rows = timeline("-", stdin=timed((0, "1.0.0.0/8"), (2400000000, "2.0.0.0/8")))
    assert [row["updates.added"] for row in rows] == ["1", "0", "0", "1"]
    assert rows[-1]["time"] == "2096-10-02T07:07:00Z"


def test_latency_leaves_out_the_checks():
    report = replay("--verify", "-", stdin="10.0.0.0/8\n" * 5,
                    program=BUILD / "tests/cli/hashfib-faulty",
                    env={"HASHFIB_FAULT": "slow"})
    assert 0 < report["ipv4"]["latency"]["medianNs"] < 100_000_000


def test_timeline_replaces_a_timeline_but_no_routes(trace, tmp_path):
    """As in `--timeline updates.*`, where the name was forgotten."""
    before = trace[-1].read_text()
    _, err = run("replay", "--timeline", trace[-1], "-", status=2)
    assert "a file of routes" in err and trace[-1].read_text() == before
    for stdin in [timed((0, "10.0.0.0/8")), "10.0.0.0/8"] * 2:
        run("replay", "--timeline", tmp_path / "csv", "-", stdin=stdin)


def test_timeline_never_overwrites_an_input(trace):
    before = trace[-1].read_text()
    _, err = run("replay", "--timeline", trace[-1], *trace, status=2)
    assert "would overwrite an input" in err and trace[-1].read_text() == before


@pytest.mark.parametrize(
    "args, words",
    [
        ("--timeline /dev/full", "/dev/full: No space left"),
        ("--timeline no/such/file", "no/such/file: No such file"),
        ("--timeline - --json", "share standard output"),
        ("--timeline - --interval 0", "cannot be 0"),
        ("--interval 5", "needs --timeline"),
    ],
)
def test_bad_timeline(args, words):
    out, err = run("replay", *args.split(), "-", stdin="10.0.0.0/8", status=2)
    assert out == "" and words in err
