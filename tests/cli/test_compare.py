# SPDX-License-Identifier: GPL-2.0-or-later
"""hashfib compare, and DM-hash on a real day."""
import csv
import json

import pytest
from command import BUILD, data, replay, run

ROUTES = 4000


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """The arguments for a table and its updates."""
    folder = tmp_path_factory.mktemp("compare")
    sizes = "generate", "--ipv4", ROUTES, "--ipv6", 300
    (folder / "table").write_text(run(*sizes)[0])
    (folder / "updates").write_text(run(*sizes, "--updates", 4000)[0])
    return "--table", folder / "table", folder / "updates"


def rows(words, *args, family="ipv4", **how):
    report = json.loads(run("compare", "--json", *words.split(), *args, **how)[0])
    return [row for row in report["rows"] if row["family"] == family]


def test_every_engine_has_a_row(files):
    names = [line.split()[0] for line in run("engines")[0].splitlines()]
    for family in "ipv4", "ipv6":
        found = {row["engine"]: row for row in rows("", *files, family=family)}
        assert found.keys() == {*names, "d-left:choices=4"}
        assert all(row["lookupsPerSecond"] > 0 for row in found.values())
        assert found["d-left:choices=4"]["fetchesPerLookup"] == pytest.approx(
            4 * found["single-hash"]["fetchesPerLookup"], rel=0.01)


def test_engines_without_buckets(files):
    piht, blooming = rows("--engine piht --engine blooming-tree", *files)
    for row in piht, blooming:
        assert not {"buckets", "bucketSize", "modelLookupsPerSecond"} & row.keys()
        assert 0 < row["indexBitsPerPrefix"] < row["totalBitsPerPrefix"]
        assert row["updatesPerSecond"] > 0
    assert piht["nodesProbedPerLookup"] > piht["fetchesPerLookup"] >= 1
    assert piht["falsePathsPerLookup"] > 0 and "treesQueriedPerLookup" not in piht
    assert (blooming["treesQueriedPerLookup"] > blooming["fetchesPerLookup"]
            > blooming["falsePositivesPerLookup"] > 0)
    assert "updatesPerSecond" not in rows("--engine piht", *files[:2])[0]


def test_no_note_on_a_column_that_is_left_out(files):
    text, _ = run("compare", "--engine", "piht", *files[:2])
    assert "SRAM" not in text and not text.endswith("\n\n")


def test_figures_agree_with_replay(files):
    [row] = rows("--engine dm-hash:bucket-size=4 --set load=50", *files)
    told = replay(*"--engine dm-hash --bucket-size 4 --load 50 --seed 1".split(),
                  *files)["ipv4"]
    assert (row["prefixes"], row["bucketSize"]) == (told["prefixes"], 4)
    assert row["geometry"] == told["layout"]["geometry"]
    assert row["indexBitsPerPrefix"] == pytest.approx(
        told["balance"]["indexBits"] / told["prefixes"], rel=0.05)
    assert row["totalBitsPerPrefix"] == pytest.approx(
        8 * told["lookupBytes"] / told["prefixes"], rel=0.05)


def test_only_inserts_count_as_their_work(files, tmp_path):
    """Withdrawals after the one insert change nothing."""
    routes = [line.split()[0] for line in files[1].read_text().splitlines()[:50]]
    first, second = (
        rows("--engine ap-hash", *files[:2], "-", stdin="A 10.1.2.0/24\n" + more)[0]
        for more in ("", "".join(f"W {route}\n" for route in routes)))
    assert first["bitsWrittenPerInsert"] == second["bitsWrittenPerInsert"] > 0


def test_the_ap_hash_papers_keys(files):
    ap_hash, two_left = rows(
        "--keys prefixes --set buckets=5000 --engine ap-hash --engine d-left",
        *files[:2])
    assert (ap_hash["bucketSize"], ap_hash["modelLookupsPerSecond"]) == (2, 250e6)
    assert ap_hash["indexBitsPerPrefix"] == 2500 * 2 / ROUTES
    assert ap_hash["totalBitsPerPrefix"] == (5000 * 2 * 64 + 2500 * 2) / ROUTES
    assert two_left["modelLookupsPerSecond"] == pytest.approx(
        500e6 / 2 / two_left["bucketSize"])


def test_ap_hash_e_sets_up_less_often(files):
    plain, enhanced = rows(
        "--keys prefixes --set buckets=3000 --set bucket-size=2 --set hit-entries=3000"
        " --runs 5 --engine ap-hash --engine ap-hash-e", *files)
    assert plain["forcedResetups"] > enhanced["forcedResetups"]


def test_the_dm_hash_papers_keys(tmp_path):
    """A /20 gives four /22s, one of which is a route too; two /24s share its key."""
    table = tmp_path / "table"
    table.write_text("8.0.0.0/20\n8.0.0.0/22\n8.0.0.0/24\n8.0.1.0/24\n"
                     "9.0.0.0/18\n9.0.0.0/25\n2a00::/20\n")
    words = "--keys expand-22 --engine dm-hash --set buckets=64 --table"
    [row] = rows(words, table)
    assert (row["prefixes"], row["bucketSize"]) == (6, 3)
    assert row["modelLookupsPerSecond"] == 250e6
    assert rows(words, table, "-", stdin="W 8.0.0.0/22")[0]["prefixes"] == 6
    assert rows(words, table, "-", stdin="W 8.0.0.0/20")[0]["prefixes"] == 3
    assert "IPv6 is left out" in run("compare", *words.split(), table)[1]


def test_a_sweep_in_each_form(files):
    words = "--keys prefixes --engine d-left --engine single-hash --sweep choices=2,4"
    told = rows(words, *files[:2])
    assert [(row["value"], row["fetchesPerLookup"]) for row in told] == [
        (2, 2), (4, 4), (2, 1), (4, 1)]
    lines = run("compare", "--csv", *words.split(), *files[:2])[0].splitlines()
    assert lines[0].split(",").index("error") == 19
    text = run("compare", *words.split(), *files[:2])[0]
    assert "SRAM model is not a measurement" in text
    table = [line.split() for line in text.splitlines()]
    for row, cells in zip(told, csv.DictReader(lines)):
        assert (cells["geometry"], cells["sweep"]) == (row["geometry"], "choices")
        assert float(cells["totalBitsPerPrefix"]) == row["totalBitsPerPrefix"]
        start = [str(row[key]) for key in ("engine", "value", "bucketSize")]
        assert start in [line[:3] for line in table]


def test_a_geometry_without_room_is_a_row(files):
    tight, roomy = rows(
        "--keys prefixes --engine d-left --sweep bucket-size=1,8", *files)
    assert "error" in tight and "bucketSize" not in tight
    assert "error" not in roomy


def test_a_wrong_answer_fails():
    out, _ = run("compare", "-", stdin="8.0.0.1/32", status=1,
                 env={"HASHFIB_FAULT": "8.0.0.1"},
                 program=BUILD / "tests/cli/hashfib-faulty")
    assert "failed: a wrong answer" in out


@pytest.mark.parametrize("args, words", [
    ("", "name a --table"),
    ("--table -", "no routes to compare"),
    ("--keys prefixes -", "needs a --table"),
    ("--keys expand-25 -", "--keys takes"),
    ("--engine none -", "unknown engine 'none'"),
    ("--engine d-left:hit-bits=2 -", "no parameter 'hit-bits'"),
    ("--engine d-left:load=20,load=30 -", "sets load twice"),
    ("--set buckets=9 -", "no engine has a parameter 'buckets'"),
    ("--sweep load=50,5 -", "from 10 to 100, not '5'"),
    ("--sweep bucket-size=2,45 -", "ap-hash-e's bucket-size takes"),
    ("--engine piht:b=4 -", "it has branches, precision, fingerprint-bits\n"),
    ("--keys prefixes --engine d-left:load=50 -", "it has buckets, bucket-size"),
    ("--engine piht --branches 4 -", "here it is --set branches=N"),
    ("--sweep load -", "NAME=VALUE"),
    ("--sweep load=50 --sweep choices=2 -", "only one"),
    ("--runs 0 -", "cannot be 0"),
    ("--json --csv -", "choose"),
])
def test_bad_usage(args, words):
    out, err = run("compare", *args.split(), status=2)
    assert out == "" and words in err


@pytest.mark.parametrize("family, prefixes", [("ipv4", 1043392), ("ipv6", 246309)])
def test_dm_hash_on_a_real_day(family, prefixes):
    name = f"as3333-20260511-{family}.txt.gz"
    report = replay("--engine", "dm-hash", "--seed", 1, "--verify",
                    "--table", data(f"tables/{name}"), data(f"updates/{name}"))
    assert report[family]["prefixes"] == prefixes
    assert report[family]["resetups"]["forced"] <= 1
    assert report["verify"]["mismatches"] == 0 < report["verify"]["checked"]
