# SPDX-License-Identifier: GPL-2.0-or-later
"""Every kind of event at random, with vtysh and YANG polled throughout.

HASHFIB_STORM_SECONDS and HASHFIB_STORM_SEED choose the length and the events.
"""
import collections
import concurrent.futures
import json
import os
import random
import re
import statistics
import subprocess
import threading
import time

import bgp
from clients import Daemon, Session
from harness import eventually, hop_words, release

SECONDS = float(os.environ.get("HASHFIB_STORM_SECONDS", 15))
SEED = int(os.environ.get("HASHFIB_STORM_SEED", 1))
PAUSE = 0.08
POLL_PAUSE = 0.5
# Memory is judged only in a storm that has had time to level off.
LONG_SECONDS = 300
FLAT = 1.1
TABLE_IPV4 = 3000
GROUPS = 3
LINKS = (1, 2, 3)
NEVER_SELECTED = 255


class Storm:
    """The sources of routes draw on the same prefixes, and so collide."""

    def __init__(self, router, daemon, table):
        self.router, self.daemon, self.table = router, daemon, table
        self.draw = random.Random(SEED)
        lines = table.read_text().splitlines()
        self.prefixes = [line.split()[0] for line in lines[::4]]
        self.down, self.vrfs, self.statics = set(), set(), set()
        self.announcer = None
        self.counts = collections.Counter()
        for group in range(GROUPS):
            daemon.set_group(group, "10.0.1.2")

    def pin_prefixes(self, daemon):
        """Keeps a route in the RIB, but out of the FIB, where sources collide.

        Even without the module, FRR 8.4.4's zebra aborts if a prefix loses its
        last route while it waits in the queues of two protocols.
        """
        for prefix in self.prefixes:
            daemon.add(prefix, self.gateway(prefix), distance=NEVER_SELECTED)

    def some(self, most):
        return self.draw.sample(self.prefixes, self.draw.randint(1, most))

    def gateway(self, prefix=""):
        link, host = self.draw.choice(LINKS), self.draw.randint(2, 5)
        return (f"2001:db8:{link}::{host}" if ":" in prefix
                else f"10.0.{link}.{host}")

    def gateways(self, prefix=""):
        return {self.gateway(prefix) for _ in range(self.draw.randint(1, 3))}

    def try_ip(self, lines, *flags):
        """Many fail: the link is down, or the route is not there."""
        self.router.run("ip", *flags, "-force", "-batch", "-", check=False,
                        stdin="".join(f"{line}\n" for line in lines))

    def daemon_routes(self):
        for prefix in self.some(200):
            luck = self.draw.random()
            if luck < 0.4:
                self.daemon.delete(prefix)
            elif luck < 0.5 and "." in prefix:
                self.daemon.add_through(prefix, self.draw.randrange(GROUPS))
            else:
                self.daemon.add(prefix, *self.gateways(prefix),
                                distance=self.draw.choice((100, 250)))

    def group_change(self):
        self.daemon.set_group(self.draw.randrange(GROUPS), *self.gateways())

    def kernel_routes(self):
        table = self.draw.choice(("main", "100"))
        self.try_ip(self.draw.choice((
            f"route replace {prefix} via {self.gateway(prefix)}",
            f"route del {prefix} proto boot")) + f" table {table}"
            for prefix in self.some(50))

    def static_route(self):
        prefix = self.draw.choice(self.prefixes[:10])
        # The kernel refuses a broadcast address as a gateway.
        target = self.draw.choice(("blackhole", "10.0.2.2", "10.0.1.255"))
        line = f"ip route {prefix} {target}"
        self.router.vtysh("configure terminal",
                          f"no {line}" if line in self.statics else line,
                          stock=True, check=False)
        self.statics ^= {line}

    def link_flap(self):
        link = self.draw.choice(sorted(self.down) or LINKS)
        self.down ^= {link}
        if link in self.down:
            end = self.draw.choice(("eth", "far"))
            self.try_ip([f"link set {end}{link} down"])
        else:
            self.try_ip([f"link set far{link} up", f"link set eth{link} up",
                         f"address add 2001:db8:{link}::1/64 dev eth{link} nodad"])

    def session_reset(self):
        self.end_session()
        self.announcer = bgp.Announcer(
            self.router, "--next-hops", "8", "--seed",
            str(self.draw.randrange(100)), "--table", self.table,
            stderr=subprocess.DEVNULL)

    def keep_session(self):
        """bgpd turns a peer away while it clears the last session's routes."""
        if self.announcer and self.announcer.process.poll() is not None:
            self.session_reset()

    def has_bgp_routes(self):
        self.keep_session()
        return self.router.prefixes()[0] > 0.9 * TABLE_IPV4

    def end_session(self):
        if self.announcer:
            self.announcer.__exit__()

    def vrf_change(self):
        name = self.draw.choice(("red", "green", "blue"))
        # FRR 10.3 crashes in this storm once a namespace has gone, without
        # the module too, so there a VRF only loses its routes.
        if name in self.vrfs and release() >= (10, 0):
            self.try_ip(["route flush table 254", "route flush table 7"],
                        "-n", name)
            return
        self.vrfs ^= {name}
        if name not in self.vrfs:
            self.try_ip([f"route add blackhole {prefix} metric 9"
                         for prefix in self.some(50)], "-n", name)
            self.router.ip(f"netns del {name}")
            return
        self.router.ip(f"netns add {name}")
        self.try_ip(["link set lo up"] + [
            f"route add blackhole {prefix} table {self.draw.choice((254, 7))}"
            for prefix in self.some(100)], "-n", name)

    def strike(self):
        weights = {self.daemon_routes: 30, self.kernel_routes: 15,
                   self.link_flap: 6, self.group_change: 4, self.vrf_change: 3,
                   self.static_route: 2, self.session_reset: 1}
        unseen = [event for event in weights if not self.counts[event.__name__]]
        [event] = unseen[:1] or self.draw.choices(list(weights),
                                                  list(weights.values()))
        self.counts[event.__name__] += 1
        event()
        self.keep_session()


def next_hop_bytes(session):
    """FRR 8.4.4 leaks these for each route that it learns from the kernel."""
    rows = re.findall(r"^Nexthop(?: Group)? +: +\d+ +\S+ +(\d+)",
                      session.ask("show memory"), re.MULTILINE)
    assert rows
    return sum(map(int, rows))


def poll(router, over):
    """Returns samples of the module's memory and of zebra's, in bytes."""
    samples = []
    with Session(router) as session:
        while not over.wait(POLL_PAUSE):
            result = session.json("show hashfib verify vrf all")["verify"]
            assert not result["differences"], json.dumps(result)
            assert result["checked"]
            assert "Health" in session.ask("show hashfib balance vrf all")
            assert "lookup-bytes" in session.ask(
                "show yang operational-data /hashfib:hashfib")
            samples.append((session.json("show hashfib")["memoryBytes"],
                            router.memory() - next_hop_bytes(session)))
    return samples


def differences_from_show_route(session):
    """A second opinion, which shares no code with `show hashfib verify`."""
    found = []
    for command in ("show ip route", "show ipv6 route"):
        for prefix, entries in session.json(command).items():
            answer = session.json(f"show hashfib lookup {prefix.split('/')[0]}")
            chosen = [entry for entry in entries
                      if entry.get("selected") and entry.get("installed")]
            length = int(answer.get("prefix", "/-1").split("/")[1])
            if not chosen or length > chosen[0]["prefixLen"]:
                continue
            hops = {"blackhole" if hop.get("blackhole") else " ".join(
                    hop[key] for key in ("ip", "interfaceName") if key in hop)
                    for hop in chosen[0]["nexthops"]
                    if hop.get("active") and not hop.get("recursive")}
            if hops and (answer.get("prefix"), set(
                    map(hop_words, answer["nexthops"]))) != (prefix, hops):
                found.append((json.dumps(chosen), answer))
    return found


def check_flat(samples):
    """The medians of the storm's thirds; the first is for warming up."""
    third = len(samples) // 3
    for name, values in zip(("module", "zebra less its next hops"), zip(*samples)):
        levels = [statistics.median(values[start:start + third])
                  for start in (0, third, 2 * third)]
        print(f"{name}: " + ", ".join(f"{one / 1e6:.2f} MB" for one in levels))
        assert SECONDS < LONG_SECONDS or levels[2] <= FLAT * levels[1]


def test_storm(idle_router, tmp_path):
    router = idle_router
    table = tmp_path / "table"
    table.write_bytes(subprocess.check_output(
        [bgp.HASHFIB, "generate", "--ipv4", str(TABLE_IPV4), "--ipv6", "1000"]))
    router.add_link(3)
    bgp.add_speaker_link(router)
    router.start(flags=["--vrfwnetns"])
    bgp.start_bgpd(router)
    over = threading.Event()
    with Daemon(router) as daemon, Daemon(router, "babel") as pins, \
            Session(router) as session, \
            concurrent.futures.ThreadPoolExecutor() as pool:
        storm = Storm(router, daemon, table)
        storm.pin_prefixes(pins)
        polling = pool.submit(poll, router, over)
        end = time.monotonic() + SECONDS
        try:
            while time.monotonic() < end and not polling.done():
                storm.strike()
                time.sleep(PAUSE)
            over.set()
            samples = polling.result()
            eventually(storm.has_bgp_routes, True)
            eventually(lambda: differences_from_show_route(session), [])
            assert router.verify("vrf all") > 0
            eventually(lambda: {one["vrf"] for one in router.show("vrf all")[
                "tables"]} - storm.vrfs - {bgp.SPACE}, {"default"})
        finally:
            over.set()
            storm.end_session()
    print(f"\n{dict(storm.counts)}, {len(samples)} polls")
    print(router.vtysh("show hashfib"))
    check_flat(samples)
    router.stop_with_vrfs()
