# SPDX-License-Identifier: GPL-2.0-or-later
"""A speaker that is not ours, Debian's gobgpd, feeds the module through bgpd."""
import ipaddress
import shutil

import pytest

import bgp
import fibmatch
from harness import eventually

ROUTES = 50
FAR = ["ip", "netns", "exec", bgp.SPACE]
CONFIGURATION = f"""
[global.config]
as = {bgp.AS}
router-id = "{bgp.SPEAKER[4]}"
port = -1
[[neighbors]]
[neighbors.config]
neighbor-address = "{bgp.ROUTER[4]}"
peer-as = {bgp.AS}
[[neighbors.afi-safis]]
config.afi-safi-name = "ipv4-unicast"
[[neighbors.afi-safis]]
config.afi-safi-name = "ipv6-unicast"
"""


def gobgp(router, verb, routes):
    router.run(*FAR, "sh", "-es", stdin="".join(
        f"gobgp global rib -a ipv{ipaddress.ip_network(prefix).version} "
        f"{verb} {prefix} nexthop {gateway}\n" for prefix, gateway in routes))


def test_gobgpd(router):
    if not shutil.which("gobgpd"):
        pytest.skip("gobgpd is not installed")
    bgp.add_speaker_link(router)
    fibmatch.avoid_next_hop_objects(router)
    bgp.start_bgpd(router)
    router.path("/run/gobgpd.toml").write_text(CONFIGURATION)
    router.run(*FAR, "ip", "link", "set", "lo", "up")
    pid = router.run(*FAR, "sh", "-c", "gobgpd --pprof-disable -f /run/gobgpd.toml"
                     " >/run/gobgpd.log 2>&1 </dev/null & echo $!").stdout
    eventually(lambda: bgp.neighbour(router)["bgpState"], "Established")

    ipv4, ipv6 = router.prefixes()
    routes = [route for i in range(ROUTES) for route in (
        (f"100.{64 + i}.0.0/{16 + i % 9}", f"198.18.1.{1 + i % 8}"),
        (f"2001:db8:a{i:x}::/48", f"2001:db8::1:{i % 8}"))]
    gobgp(router, "add", routes)
    eventually(router.prefixes, (ipv4 + ROUTES, ipv6 + ROUTES))
    gobgp(router, "add", [(routes[0][0], "198.18.2.1")])
    gobgp(router, "del", routes[2:22])
    eventually(router.prefixes, (ipv4 + ROUTES - 10, ipv6 + ROUTES - 10))
    router.expect("100.64.0.1", routes[0][0], f"198.18.2.1 {bgp.LINK}")
    addresses = fibmatch.sample([prefix for prefix, _ in routes], 1000)
    assert fibmatch.disagreements(router, addresses) == []
    router.verify()

    router.shell(f"kill {pid}")
    eventually(router.prefixes, (ipv4, ipv6))
