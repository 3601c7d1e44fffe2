# SPDX-License-Identifier: GPL-2.0-or-later
"""Other tables, namespace VRFs and source-specific routes are kept apart."""
import json

from harness import eventually, release


def tables(router, scope):
    return [(table["vrf"], table["tableId"])
            for table in router.show(scope)["tables"]]


def test_policy_table(router):
    router.ip("route add 192.0.2.0/24 via 10.0.1.2",
              "route add 192.0.2.0/24 via 10.0.2.2 table 100")
    router.expect("192.0.2.1", "192.0.2.0/24", "10.0.1.2 eth1")
    router.expect("192.0.2.1", "192.0.2.0/24", "10.0.2.2 eth2",
                  scope="table 100")
    assert router.prefixes("table 100") == (1, 0)
    assert router.prefixes("table 101") == (0, 0)
    assert tables(router, "table all") == [("default", 100), ("default", 254)]
    assert tables(router, "vrf all table 100") == [("default", 100)]

    router.ip("route del 192.0.2.0/24 table 100")
    eventually(lambda: tables(router, "vrf all"), [("default", 254)])


def test_namespace_vrf(idle_router):
    router = idle_router
    router.shell("""ip netns add 42
        ip -n 42 link set lo up
        ip -n 42 route add blackhole 192.0.2.0/24
        ip route add 192.0.2.0/24 via 10.0.1.2""")
    router.start(flags=["--vrfwnetns"])
    router.expect("192.0.2.1", "192.0.2.0/24", "blackhole", scope="vrf 42")
    router.expect("192.0.2.1", "192.0.2.0/24", "10.0.1.2 eth1")
    expected = [("default", 254), ("42", 254)]
    assert tables(router, "vrf all") == expected
    assert tables(router, "vrf 42 table all") == [("42", 254)]
    listed = json.loads(router.yang())["hashfib:hashfib"]["table"]
    assert [(table["vrf"], table["table-id"]) for table in listed] == expected
    router.stop_with_vrfs()


def test_source_specific_route(router):
    prefix = "2001:db8:a::/48"
    router.configure(f"ipv6 route {prefix} 2001:db8:1::2")
    router.expect("2001:db8:a::1", prefix, "2001:db8:1::2 eth1")
    change = f"route {{}} {prefix} from 2001:db8:f::/48 via 2001:db8:2::2"
    for verb in ("add", "del"):
        router.ip(change.format(verb))
        eventually(lambda: " from " in router.vtysh("show ipv6 route"),
                   verb == "add")
        eventually(lambda: router.show()["ipv6"]["sourceSpecificUpdates"] > 0,
                   True)
        router.verify()
        assert router.route("2001:db8:a::1") == (prefix,
                                                 ["2001:db8:1::2 eth1"])


def test_odd_interface_name(router):
    # FRR 10's own northbound aborts on a name that is not UTF-8.
    odd = b"\xff" if release() < (10, 0) else b"\xc3\xa9"
    name = "$(printf 'a<" + "".join(f"\\{byte:o}" for byte in odd) + "')"
    router.shell(f"ip link set eth2 down; ip link set eth2 name {name};"
                 f"ip link set {name} up")
    router.expect("10.0.2.9", "10.0.2.0/24",
                  "a<" + "".join(f"\\x{byte:x}" for byte in odd))
