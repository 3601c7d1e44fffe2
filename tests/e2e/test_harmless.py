# SPDX-License-Identifier: GPL-2.0-or-later
"""What the module costs zebra: waiting, queues, wake-ups and memory."""
import re
import time

from clients import Daemon, Session
from harness import eventually, release

SMALL_TABLES = 200


def test_client_that_does_not_read(router):
    with Session(router) as stuck, Daemon(router) as daemon:
        # The answers are several times what the socket holds.
        for _ in range(300):
            stuck.send("show hashfib vrf all json")
        stuck.send("show hashfib verify")
        for number in range(5000):
            daemon.add(f"100.64.{number // 256}.{number % 256}/32", "10.0.1.2")
        router.expect("100.64.19.135", "100.64.19.135/32", "10.0.1.2 eth1")
        assert "via 10.0.1.2" in router.shell("ip route show 100.64.19.135")
        assert router.verify() > 5000

        # The flood does not pile up at our provider.  zebra's queue, and the
        # batches on their way, can: while the main thread, doing our work, is
        # preempted.
        limit = re.search(r"Route update queue limit: +(\d+)",
                          router.vtysh("show zebra dplane"))
        longest = re.search(r"hashfib \(\d+\): in: \d+, q: 0, q_max: (\d+)",
                            router.vtysh("show zebra dplane providers"))
        assert 0 < int(longest[1]) <= 5 * int(limit[1]) < 5000


def test_nothing_runs_when_idle(router):
    def calls():
        return re.findall(r"^ *\d+ +[\d.]+ +(\d+) .* (?:worker|dplane_thread_loop)$",
                          router.vtysh("show thread cpu" if release() < (9, 0)
                                       else "show event cpu"), re.MULTILINE)

    def stands_still():
        before = calls()
        time.sleep(0.5)
        return len(before) >= 2 and calls() == before

    eventually(stands_still, True)


def test_small_tables_are_small(router):
    """zebra's own share of the growth is counted against us too."""
    before = router.memory()
    router.ip(*(f"route add {prefix} via {gateway} table {1000 + table}"
                for table in range(SMALL_TABLES) for i in range(10)
                for prefix, gateway in ((f"100.64.{i}.0/24", "10.0.1.2"),
                                        (f"2001:db8:a{i}::/48", "2001:db8:1::2"))))
    eventually(lambda: router.prefixes(f"table {999 + SMALL_TABLES}"), (10, 10))
    grown, counted = router.memory() - before, router.show()["memoryBytes"]
    print(f"\nzebra grew by {grown:,} bytes; the module counts {counted:,}")
    assert max(grown, counted) < 20e6
    assert router.verify("table all") > 20 * SMALL_TABLES
