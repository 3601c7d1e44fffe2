# SPDX-License-Identifier: GPL-2.0-or-later
"""The MRT files that bgpd writes of a session with another bgpd."""
import json
import subprocess

import pytest

from bgp import AS, HASHFIB, ROUTER, SPACE, SPEAKER, add_speaker_link
from harness import DAEMONS, eventually, vtysh_flags

FOLDER = "/run/frr/mrt"
NETS = {4: [f"20.0.{i}.0/24" for i in range(6)],
        6: [f"2a00:{i + 1}::/32" for i in range(6)]}


def configure_speaker(router, *lines):
    router.run("vtysh", "-N", SPACE, *vtysh_flags(
        "configure terminal", f"router bgp {AS}", *lines))


def start_speaker(router, add_path):
    router.shell(f"install -d -o frr -g frr /run/frr/{SPACE} /etc/frr/{SPACE}"
                 f"; cp /etc/frr/*.conf /etc/frr/{SPACE}")
    for daemon in ("zebra", "bgpd"):
        router.shell(f"nsenter --net=/run/netns/{SPACE} {DAEMONS / daemon} -d"
                     f" -N {SPACE} -P 0 >/dev/null 2>&1 </dev/null")
    peer = f"neighbor {ROUTER[4]}"
    lines = ["no bgp network import-check", f"bgp router-id {SPEAKER[4]}",
             f"{peer} remote-as internal", f"{peer} shutdown",
             f"{peer} timers connect 1"]
    for version in NETS:
        lines += [f"address-family ipv{version} unicast", f"{peer} activate",
                  *[f"{peer} addpath-tx-all-paths"] * (version in add_path),
                  "exit-address-family"]
    configure_speaker(router, *lines, f"no {peer} shutdown")


def originate(router, part, verb=""):
    for version, nets in NETS.items():
        configure_speaker(router, f"address-family ipv{version} unicast",
                          *(f"{verb}network {net}" for net in nets[part]))


def routes(part):
    return {net: SPEAKER[version]
            for version, nets in NETS.items() for net in nets[part]}


def learnt(router):
    return sum(len(json.loads(router.vtysh(
        f"show bgp ipv{version} unicast json", stock=True)).get("routes", []))
        for version in NETS)


def replayed(path):
    """Each prefix's next hop; None while bgpd is still writing the file."""
    asked = [net.split("/")[0] for net in routes(slice(None))]
    done = subprocess.run([HASHFIB, "lookup", "--table", path, *asked],
                          capture_output=True, text=True)
    if done.returncode:
        return None
    return dict(line.split()[1:] for line in done.stdout.splitlines()
                if not line.endswith("- -"))


def verify(*args):
    report = json.loads(subprocess.check_output(
        [HASHFIB, "replay", "--verify", "--json", *args]))
    assert report["verify"]["checked"] and not report["verify"]["mismatches"]
    return report


# bgpd labels a message by the session's family, whichever has the path ids.
@pytest.mark.parametrize("form, add_path", [
    ("all", ()), ("all-et", (4, 6)), ("all", (4,)), ("all", (6,))])
def test_dumps_replay(router, form, add_path):
    folder, peer = router.path(FOLDER), f"neighbor {SPEAKER[4]}"
    add_speaker_link(router)
    router.shell(f"install -d -o frr -g frr {FOLDER}")
    assert router.start_daemon("bgpd") == 0, router.log("bgpd")
    router.configure(f"dump bgp {form} {FOLDER}/all", f"router bgp {AS}",
                     f"{peer} remote-as internal", f"{peer} passive",
                     "address-family ipv6 unicast", f"{peer} activate")
    start_speaker(router, add_path)
    originate(router, slice(4))
    eventually(lambda: learnt(router), 8)
    router.configure(f"dump bgp routes-mrt {FOLDER}/rib")
    eventually(lambda: replayed(folder / "rib"), routes(slice(4)))

    originate(router, slice(4, 6))
    originate(router, slice(2), "no ")
    eventually(lambda: replayed(folder / "all"), routes(slice(2, 6)))
    assert replayed(folder) == routes(slice(2, 6))
    report = verify("--table", folder / "rib", folder / "all")
    assert report["ipv4"]["prefixes"] == report["ipv6"]["prefixes"] == 4

    configure_speaker(router, f"neighbor {ROUTER[4]} shutdown")
    eventually(lambda: replayed(folder), {})
    assert verify(folder)["read"]["sessionsEnded"] == 1
