# SPDX-License-Identifier: GPL-2.0-or-later
"""The benchmark gives its rows and equal answers; speed is not judged."""

import gzip
import ipaddress
import json
import random

import pytest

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


@pytest.mark.parametrize(
    "args, cause",
    [
        (["--family", "ipv"], "ipv4|ipv6"),
        (["--batch", "0"], "--batch"),
        (["--engine", "absent"], "absent"),
        (["/nonexistent"], "/nonexistent"),
    ],
)
def test_bad_usage(contrib, table, args, cause):
    done = contrib("bench/run", *args, table)
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr
