# SPDX-License-Identifier: GPL-2.0-or-later
"""The engines with front ends of their own in zebra, and their figures."""
import json
import re

import pytest
from harness import eventually

ROUTES = 3000

# An engine's options, then figures of its own: of lookups, the way, the balance.
ENGINES = {
    "progressive": ("chap=1", "bucketFetches", "probe", "overflowCapacity"),
    "piht": ("branches=4", "nodesProbed", "keyAddress", "filterBits"),
    "blooming-tree": ("bins=200", "treesQueried", "rank", "onChipBits"),
}


def yang_name(name):
    return re.sub("([A-Z])", r"-\1", name).lower()


@pytest.mark.parametrize("engine", ENGINES)
def test_routes_and_figures(idle_router, engine):
    option, counted, on_the_way, sized = ENGINES[engine]
    router = idle_router
    router.start(f"engine={engine},{option}")
    router.ip(*(f"route add 100.{i // 16}.{i % 16 * 16}.0/24 via 10.0.1.2"
                for i in range(ROUTES)),
              "route add 100.0.0.0/10 via 10.0.2.2",
              "route add 2001:db8:a::/48 via 2001:db8:2::2")
    eventually(router.prefixes, (ROUTES + 3, 3))
    router.ip("route del 100.0.16.0/24")
    router.expect("100.0.16.1", "100.0.0.0/10", "10.0.2.2 eth2")
    router.expect("100.0.32.1", "100.0.32.0/24", "10.0.1.2 eth1")
    router.expect("2001:db8:a::1", "2001:db8:a::/48", "2001:db8:2::2 eth2")
    assert router.verify() > ROUTES
    assert on_the_way in router.show("lookup 100.0.32.1")["way"]

    assert router.show()["engine"] == engine
    assert option in router.vtysh("show hashfib")
    lookups = router.show("statistics")["ipv4"]["lookups"]
    balance = router.show("balance")["ipv4"]["balance"]
    assert lookups[counted] > 0 and balance[sized] > 0
    assert "indexBits" not in balance
    assert f" {lookups[counted]:,}\n" in router.vtysh("show hashfib statistics ipv4")
    text = router.vtysh("show hashfib balance ipv4")
    assert f" {balance[sized]:,}" in text and "Health:" in text

    [table] = json.loads(router.yang())["hashfib:hashfib"]["table"]
    assert int(table["ipv4"]["lookups"][yang_name(counted)]) == lookups[counted]
    assert int(table["ipv4"]["balance"][yang_name(sized)]) == balance[sized]

    router.vtysh("hashfib resetup engine ap-hash-e")
    eventually(router.prefixes, (ROUTES + 2, 3))
    router.expect("100.0.16.1", "100.0.0.0/10", "10.0.2.2 eth2")
