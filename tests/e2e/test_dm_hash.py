# SPDX-License-Identifier: GPL-2.0-or-later
"""engine=dm-hash in zebra, and its own figures in vtysh and YANG."""
import json
import re

from harness import eventually

ROUTES = 3000


def test_routes_and_balance(idle_router):
    router = idle_router
    router.start("engine=dm-hash,index-ways=3")
    router.ip(*(f"route add 100.{i // 16}.{i % 16 * 16}.0/24 via 10.0.1.2"
                for i in range(ROUTES)),
              "route add 2001:db8:a::/48 via 2001:db8:2::2")
    eventually(router.prefixes, (ROUTES + 2, 3))
    router.ip("route del 100.0.16.0/24")
    router.expect("100.0.16.1", None)
    router.expect("100.0.32.1", "100.0.32.0/24", "10.0.1.2 eth1")
    router.expect("2001:db8:a::1", "2001:db8:a::/48", "2001:db8:2::2 eth2")
    assert router.verify() > ROUTES
    assert "indexXor" in router.show("lookup 100.0.32.1")["way"]

    assert router.show()["engine"] == "dm-hash"
    balance = router.show("balance")["ipv4"]["balance"]
    assert balance["indexWays"] == 3 and "hitEntries" not in balance
    assert balance["indexBits"] == 16 * balance["indexEntries"] > 0
    assert sum(balance["groupSize"]["counts"]) == balance["indexEntries"]

    text = router.vtysh("show hashfib balance ipv4")
    assert re.search(rf"Index entries +{balance['indexEntries']:,}\n", text)
    assert re.search(r"Entries a key +3\n", text) and "HIT" not in text

    [table] = json.loads(router.yang())["hashfib:hashfib"]["table"]
    modelled = table["ipv4"]["balance"]
    assert int(modelled["index-entries"]) == balance["indexEntries"]
    assert int(modelled["index-ways"]) == 3 and "hit-entries" not in modelled
