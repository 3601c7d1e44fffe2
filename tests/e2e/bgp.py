# SPDX-License-Identifier: GPL-2.0-or-later
"""Real bgpd in the harness's router, and `hashfib announce` on the far link."""
import contextlib
import json
import os
import re
import signal
import subprocess
import time

from harness import BUILD, PATIENCE, eventually, release

HASHFIB = BUILD / "tools/hashfib"
AS = 4200000000
ROUTER = {4: "198.18.0.1", 6: "2001:db8::1"}
SPEAKER = {4: "198.18.0.2", 6: "2001:db8::2"}
CONNECTED = {4: "198.18.0.0/15", 6: "2001:db8::/64"}
LINK = "bgp0"
SPACE = "speaker"
END_OF_RIBS = 2
QUIET_SECONDS = 0.5


def add_speaker_link(router):
    """bgp0, whose far end is in a namespace of its own."""
    router.ip(f"netns add {SPACE}",
              f"link add {LINK} type veth peer name uplink netns {SPACE}")
    for flags, name, host in (([], LINK, ROUTER),
                              (["-n", SPACE], "uplink", SPEAKER)):
        router.run("ip", *flags, "-batch", "-", stdin=f"""
            link set {name} addrgenmode none
            address add {host[4]}/15 dev {name}
            address add {host[6]}/64 dev {name} nodad
            link set {name} up
            """)
        # FRR 10.7's bgpd needs one for IPv6 routes over an IPv4 session too.
        if release() >= (10, 4):
            router.run("ip", *flags, "address", "add", f"fe80::{host[4]}/64",
                       "dev", name, "nodad", "noprefixroute")


def neighbour(router, version=4):
    answer = router.vtysh(f"show bgp neighbors {SPEAKER[version]} json",
                          stock=True)
    return json.loads(answer)[SPEAKER[version]]


def start_bgpd(router, version=4):
    """Starts bgpd beside zebra, and waits until it would take the session."""
    if version == 6:
        # bgpd takes no IPv6 session on a link without one.
        router.ip(f"address add fe80::1/64 dev {LINK} nodad")
    assert router.start_daemon("bgpd") == 0, router.log("bgpd")
    peer = f"neighbor {SPEAKER[version]}"
    router.configure(f"router bgp {AS}", f"bgp router-id {ROUTER[4]}",
                     f"{peer} remote-as internal", f"{peer} passive",
                     f"{peer} capability extended-nexthop",
                     "address-family ipv6 unicast", f"{peer} activate")
    eventually(lambda: neighbour(router, version)["bgpState"], "Active")


def announced(summary):
    """The numbers of IPv4 and IPv6 prefixes in announce's output."""
    found = re.search(r"Announced: (\S+) IPv4 and (\S+) IPv6", summary)
    return tuple(int(count.replace(",", "")) for count in found.groups())


def settle(router, summary, version=4, patience=PATIENCE):
    """Waits until bgpd has read every UPDATE, and the module gets no more."""
    def changes():
        state = router.show("statistics")
        return [state[family]["updates"] for family in ("ipv4", "ipv6")]

    def still():
        before = changes()
        time.sleep(QUIET_SECONDS)
        return changes() == before

    sent = int(re.search(r"in (\S+) UPDATEs", summary)[1].replace(",", ""))
    eventually(
        lambda: neighbour(router, version)["messageStats"]["updatesRecv"],
        sent + END_OF_RIBS, patience)
    eventually(still, True, patience)


class Announcer:
    """A run of `hashfib announce`, which sees the caller's files."""

    def __init__(self, router, *args, version=4, **streams):
        space = router.path(f"/run/netns/{SPACE}")
        self.process = subprocess.Popen(
            ["setpriv", "--pdeathsig", "TERM", "nsenter", f"--net={space}",
             HASHFIB, "announce", "--router", ROUTER[version],
             *map(os.fspath, args)],
            stdout=subprocess.PIPE, text=True, **streams)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        # Input that is still buffered has nowhere to go.
        with contextlib.suppress(BrokenPipeError):
            self.process.__exit__(None, None, None)

    def until_sent(self):
        """The output up to "All sent", or to its end if that never comes."""
        lines = []
        for line in self.process.stdout:
            lines.append(line)
            if line.startswith("All sent"):
                break
        return "".join(lines)

    def stop(self, number=signal.SIGTERM):
        self.process.send_signal(number)
        return self.process.wait(PATIENCE)
