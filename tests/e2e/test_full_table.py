# SPDX-License-Identifier: GPL-2.0-or-later
"""A table and its updates go through bgpd, zebra and the kernel.

The Internet's take minutes and gigabytes, so they need HASHFIB_FULL_TABLE=1.
"""
import gzip
import os
import subprocess
import time

import pytest

import bgp
import fibmatch
from clients import Session
from harness import DATA, eventually

NAMES = [f"as3333-20260511-ipv{version}.txt.gz" for version in (4, 6)]
PATIENCE = 600
QUIET_SECONDS = 2


def await_quiet(router, session):
    """Until bgpd has read everything and zebra's routes have stood still."""
    def activity():
        return (bgp.neighbour(router)["messageStats"]["updatesRecv"],
                session.json("show hashfib statistics")["ipv4"]["updates"],
                session.json("show hashfib statistics")["ipv6"]["updates"])

    def is_quiet():
        before = activity()
        time.sleep(QUIET_SECONDS)
        return activity() == before

    eventually(is_quiet, True, PATIENCE)


def alter_one_next_hop(router, addresses):
    """In the kernel alone: zebra ignores a route that claims to be its own."""
    for address, route in fibmatch.kernel_routes(router, addresses).items():
        if route and " " in route[1][0]:
            router.ip(f"route replace {route[0]} via 198.19.255.254 "
                      "proto bgp metric 20")
            return address
    raise AssertionError("no sampled address has a gateway")


def play_and_check(router, tables, updates, families, samples):
    bgp.add_speaker_link(router)
    assert router.start_zebra() == 0, router.log()
    fibmatch.avoid_next_hop_objects(router)
    bgp.start_bgpd(router)
    files = [word for table in tables for word in ("--table", table)]
    with Session(router) as session, bgp.Announcer(
            router, "--next-hops", "64", *files, *updates) as announcer:
        assert "All sent" in announcer.until_sent()
        eventually(lambda: sum(router.prefixes("table 254")) >
                   0.99 * sum(map(len, families)), True, PATIENCE)
        await_quiet(router, session)
        print(session.ask("show hashfib"))

        started = time.monotonic()
        checked = router.verify(patience=PATIENCE)
        print(f"verified {checked} in {time.monotonic() - started:.1f} s")
        assert checked == sum(router.prefixes("table 254"))
        for prefixes in families:
            addresses = fibmatch.sample(prefixes, samples)
            assert fibmatch.disagreements(router, addresses) == []

        addresses = fibmatch.sample(families[0], 100)
        altered = alter_one_next_hop(router, addresses)
        found = fibmatch.disagreements(router, addresses)
        assert altered in [address for address, _, _ in found]


def test_generated_table(idle_router, tmp_path):
    table, updates = tmp_path / "table", tmp_path / "updates"
    generate = [bgp.HASHFIB, "generate", "--ipv4", "20000", "--ipv6", "5000"]
    table.write_bytes(subprocess.check_output(generate))
    updates.write_bytes(
        subprocess.check_output([*generate, "--updates", "20000"]))
    prefixes = [line.split()[0] for line in table.read_text().splitlines()]
    families = [[one for one in prefixes if sign in one] for sign in ".:"]
    play_and_check(idle_router, [table], [updates], families, 2000)


@pytest.mark.skipif(not os.environ.get("HASHFIB_FULL_TABLE"),
                    reason="takes minutes: set HASHFIB_FULL_TABLE=1")
def test_full_table(idle_router):
    tables = [DATA / "tables" / name for name in NAMES]
    if not all(table.exists() for table in tables):
        pytest.skip(f"no routing tables in {DATA}: set HASHFIB_DATA")
    families = [gzip.decompress(table.read_bytes()).decode().split()
                for table in tables]
    play_and_check(idle_router, tables,
                   [DATA / "updates" / name for name in NAMES], families,
                   100_000)
