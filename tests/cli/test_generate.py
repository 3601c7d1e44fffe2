# SPDX-License-Identifier: GPL-2.0-or-later
"""generate."""
import gzip
import socket

import pytest
from command import data, replay, run

SIZES = "--ipv4", 8000, "--ipv6", 2000


def generate(*args):
    return run("generate", *args)[0]


def test_a_seed_fixes_the_output():
    assert generate(*SIZES) == generate(*SIZES, "--seed", 1)
    assert generate(*SIZES) != generate(*SIZES, "--seed", 2)


@pytest.mark.parametrize("count", [1, 10, 50000])
def test_sizes_are_exact(count):
    table = generate("--ipv4", count, "--ipv6", count, "--next-hops", 5)
    out = replay("--verify", "--table", "-", stdin=table)
    assert out["ipv4"]["prefixes"] == out["ipv6"]["prefixes"] == count
    assert len(table.splitlines()) == 2 * count and out["ipv4"]["nextHops"] <= 5


@pytest.mark.parametrize("given", [False, True])
def test_a_trace_fits_its_table(tmp_path, given):
    table = tmp_path / "table"
    table.write_text(generate(*SIZES))
    source = ("--table", table) if given else SIZES
    trace = generate(*source, "--updates", 20000, "--reannounce", 20, "--fresh", 25)
    out = replay("--verify", "--table", table, "-", stdin=trace)
    ipv4, ipv6 = out["ipv4"]["updates"], out["ipv6"]["updates"]
    total = {kind: ipv4[kind] + ipv6[kind] for kind in ipv4}
    assert (total["added"], total["withdrawn"], total["absent"]) == (8000, 8000, 0)
    assert total["replaced"] + total["unchanged"] == 4000
    assert given or total["unchanged"] == 0
    known = {line.split()[0] for line in table.read_text().splitlines()}
    assert len({line.split()[1] for line in trace.splitlines()} - known) == 2000


@pytest.mark.parametrize("fresh", [0, 100])
def test_a_trace_for_one_route(fresh):
    trace = generate("--ipv4", 1, "--updates", 1001, "--fresh", fresh)
    table = generate("--ipv4", 1)
    updates = replay("-", stdin=table + trace)["ipv4"]["updates"]
    assert len(trace.splitlines()) == 1001 and updates["absent"] == 0


def shape(text, family, bits, levels):
    """The outermost prefixes, then the blocks that hold longer ones, by level."""
    routes = sorted(
        (int.from_bytes(socket.inet_pton(family, address), "big"), int(length))
        for address, length in (line.split("/") for line in text.splitlines())
    )
    outermost, end = 0, 0
    for address, length in routes:
        if address >= end:
            outermost, end = outermost + 1, address + (1 << bits - length)
    blocks = [{a >> bits - k for a, length in routes if length > k} for k in levels]
    return [outermost, *map(len, blocks)]


@pytest.mark.parametrize(
    "name, how",
    [
        ("ipv4", (socket.AF_INET, 32, (16, 20, 22))),
        ("ipv6", (socket.AF_INET6, 128, (24, 32, 40))),
    ],
)
def test_the_shape_is_a_real_table_s(name, how):
    packed = data(f"tables/as3333-20260511-{name}.txt.gz").read_bytes()
    real = gzip.decompress(packed).decode()
    ours = generate(f"--{name}", real.count("\n"), "--next-hops", 0)
    assert shape(ours, *how) == pytest.approx(shape(real, *how), rel=0.2)
