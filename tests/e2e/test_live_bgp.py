# SPDX-License-Identifier: GPL-2.0-or-later
"""A reader keeps the routes of real bgpd while zebra is replaced."""
import subprocess
from collections import Counter

import bgp
from harness import eventually
from live import GROUP, SHARE, Reader, Routes, add_groups, is_filled

ROUTES = Routes(20000)
CHUNK = 1000
# A table may count as filled without 1% of its prefixes, local ones included.
MAY_LACK = len(ROUTES.nets) // 100 + 1
HOPS = ["198.18.0.10", "198.18.0.11", "198.18.0.12"]


def start_zebra(router):
    assert router.start_zebra("share=on") == 0, router.log()


def speaker(router):
    return bgp.Announcer(router, "--keep-next-hop", "-", stdin=subprocess.PIPE)


def announce(announcer, hop):
    announcer.process.stdin.writelines(f"A {net}.0/24 {hop}\n"
                                       for net in ROUTES.nets)
    announcer.process.stdin.flush()


def answers(reader):
    return Counter(hop for at in range(0, len(ROUTES.addresses), CHUNK)
                   for hop in reader.ask_all(ROUTES.addresses[at:at + CHUNK]))


def all_by(hop):
    return {hop: len(ROUTES.nets)}


def expect_kept(reader, hop, until):
    def probe():
        done = until()
        assert answers(reader) == all_by(hop)
        return done

    eventually(probe, True)


def expect_move(reader, old, new):
    def probe():
        seen = answers(reader)
        assert set(seen) <= {old, new, "-"} and seen["-"] <= MAY_LACK, seen
        return seen

    eventually(probe, all_by(new))


def test_a_restart_of_frr_and_then_a_killed_zebra(idle_router):
    router = idle_router
    bgp.add_speaker_link(router)
    add_groups(router, GROUP)
    start_zebra(router)
    bgp.start_bgpd(router)
    eventually(lambda: is_filled(router), True)
    with Reader(router) as reader:
        with speaker(router) as announcer:
            announce(announcer, HOPS[0])
            eventually(lambda: answers(reader), all_by(HOPS[0]))
            eventually(router.path(f"{SHARE}/hashfib.routed").exists, True)
            # zebra first, or readers would see bgpd withdraw its routes.
            assert router.stop("zebra") == 0, router.log()
            router.stop("bgpd")
        reader.expect_warning("IPv4 table is gone")
        start_zebra(router)
        bgp.start_bgpd(router)
        # By then the IPv4 table, which lacks BGP's routes, is steady too.
        expect_kept(reader, HOPS[0],
                    lambda: "IPv6 table is current again" in reader.warnings())

        with speaker(router) as announcer:
            announce(announcer, HOPS[1])
            expect_move(reader, HOPS[0], HOPS[1])
            reader.expect_warning("IPv4 table is current again")

            router.shell(f"kill -KILL {router.pids['zebra']}")
            assert router.stop("zebra") == -9
            # zebra would remove a share of the old routes that is up to chance.
            router.ip("nexthop flush")
            start_zebra(router)
            expect_kept(reader, HOPS[1], lambda: "\nbgp " in router.vtysh(
                "show zebra client summary", stock=True))
            # bgpd gives a new zebra only the routes that change.
            announce(announcer, HOPS[2])
            expect_move(reader, HOPS[1], HOPS[2])
            assert bgp.neighbour(router)["connectionsDropped"] == 0
