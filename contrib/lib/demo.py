# SPDX-License-Identifier: GPL-2.0-or-later
"""The part of contrib/demo that runs as root.

Reads the lines of route-events, makes them kernel routes in the namespaces of
the end-to-end tests' router, and so sends them through zebra to the module.
"""

import ipaddress
import json
import random
import signal
import subprocess
import sys
import time
from collections import Counter
from typing import Any, Callable, Iterable

import harness  # type: ignore[import]

LINK = "eth1"
CONNECTED = 1  # routes in each family
GATEWAYS = 250
# zebra is let catch up after this many, or its netlink socket would overflow.
BURST = 20000
PATIENCE = 120
SAMPLES = 10
INTERRUPTS = {signal.SIGINT, signal.SIGTERM, signal.SIGHUP}
# The link's own networks, and those in which there are no unicast routes.
UNROUTABLE = [
    ipaddress.ip_network(network)
    for network in (
        "10.0.1.0/24 0.0.0.0/8 127.0.0.0/8 169.254.0.0/16 224.0.0.0/3 "
        "2001:db8:1::/64 ::/96 fe80::/10 ff00::/8"
    ).split()
]


class Failure(Exception):
    """Ends the demo with a message."""


def routable(prefix: str) -> bool:
    network = ipaddress.ip_network(prefix)
    return not any(
        network.prefixlen >= block.prefixlen and network.network_address in block
        for block in UNROUTABLE
    )


def wait_for(probe: Callable[[], object], expected: object, what: str) -> None:
    try:
        harness.eventually(probe, expected, PATIENCE)
    except AssertionError:
        raise Failure(f"{what}: expected {expected}, found {probe()}") from None


class Feeder:
    """Keeps the router's kernel routes equal to the events so far."""

    def __init__(self, router: Any) -> None:
        self.router = router
        self.routes: dict[str, str] = {}
        self.hosts: dict[str, int] = {}
        self.counts = [CONNECTED, CONNECTED]
        self.tally: Counter[str] = Counter()
        self.pending: list[str] = []

    def gateway(self, prefix: str, nexthop: str) -> str:
        """A neighbour on the link stands in for each next hop."""
        host = self.hosts.setdefault(nexthop, 2 + len(self.hosts) % GATEWAYS)
        return f"2001:db8:1::{host}" if ":" in prefix else f"10.0.1.{host}"

    def announce(self, prefix: str, nexthop: str) -> str:
        gateway = self.gateway(prefix, nexthop)
        before = self.routes.get(prefix)
        if before == gateway:
            return "changed nothing"
        if before is None and not routable(prefix):
            return "left out as not routable here"
        self.routes[prefix] = gateway
        self.counts[":" in prefix] += before is None
        self.pending.append(f"route replace {prefix} via {gateway} dev {LINK}")
        return "replaced" if before else "added"

    def withdraw(self, prefix: str) -> str:
        if self.routes.pop(prefix, None) is None:
            return "changed nothing"
        self.counts[":" in prefix] -= 1
        self.pending.append(f"route delete {prefix}")
        return "withdrawn"

    def flush(self) -> None:
        self.router.ip(*self.pending, patience=PATIENCE)
        self.pending.clear()
        wait_for(self.router.prefixes, tuple(self.counts), "the module's prefixes")

    def feed(self, lines: Iterable[str]) -> None:
        for line in lines:
            verb, prefix, *nexthop = line.split()
            if verb == "A":
                self.tally[self.announce(prefix, " ".join(nexthop))] += 1
            else:
                self.tally[self.withdraw(prefix)] += 1
            if len(self.pending) == BURST:
                self.flush()
                if sys.stderr.isatty():
                    print(f"{self.tally.total():,} events", end="\r", file=sys.stderr)
        self.flush()


def sample_addresses(prefixes: Iterable[str], ipv6: bool) -> list[str]:
    family = [prefix for prefix in prefixes if (":" in prefix) == ipv6]
    chosen = random.Random(1).sample(family, min(SAMPLES, len(family)))
    networks = map(ipaddress.ip_network, chosen)
    addresses = (str(network[network.num_addresses // 3]) for network in networks)
    return list(filter(routable, addresses))


def compare_with_kernel(router: Any, address: str) -> None:
    [match] = json.loads(router.run("ip", "-j", "route", "get", address).stdout)
    wait_for(
        lambda: (router.route(address) or (None, None))[1],
        [f"{match['gateway']} {LINK}"],
        f"the next hop of {address}",
    )


def show(router: Any, command: str, stock: bool = False) -> None:
    print(f"\n{'vtysh' if stock else 'hashfib-vtysh'}# {command}")
    print(router.vtysh(command, stock=stock).rstrip())


def demonstrate(router: Any) -> None:
    router.add_link(1)
    if router.start_zebra() != 0:
        raise Failure(f"zebra did not start:\n{router.log()}")
    print("zebra is running with dplane_hashfib, in private namespaces.")

    started = time.monotonic()
    feeder = Feeder(router)
    feeder.feed(sys.stdin)
    outcomes = ", ".join(f"{count:,} {what}" for what, count in feeder.tally.items())
    print(f"Routes: {outcomes or 'none'}, in {time.monotonic() - started:.1f} s.")

    samples = [sample_addresses(feeder.routes, ipv6) for ipv6 in (False, True)]
    addresses = samples[0] + samples[1]
    for address in addresses:
        compare_with_kernel(router, address)
    for report in ("", " balance", " statistics", " resetups"):
        show(router, f"show hashfib{report}")
    for family in filter(None, samples):
        show(router, f"show hashfib lookup {family[0]}")

    if status := router.stop("zebra", PATIENCE):
        raise Failure(f"zebra exited with status {status}:\n{router.log()}")
    print(f"\nAll {len(addresses)} addresses sampled have the kernel's next hop.")
    print("zebra has exited cleanly.")


def leave(number: int, _frame: object) -> None:
    signal.pthread_sigmask(signal.SIG_BLOCK, INTERRUPTS)
    sys.exit(128 + number)


def main() -> None:
    if reason := harness.obstacle():
        sys.exit(f"demo: {reason}")
    sys.stdin.reconfigure(errors="replace")  # type: ignore[attr-defined]
    for number in INTERRUPTS:
        signal.signal(number, leave)
    # The namespaces' first process inherits the mask, so Ctrl-C comes here only.
    signal.pthread_sigmask(signal.SIG_BLOCK, INTERRUPTS)
    router = harness.Router()
    try:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, INTERRUPTS)
        demonstrate(router)
    except (Failure, subprocess.TimeoutExpired) as failure:
        sys.exit(f"demo: {failure}")
    except BrokenPipeError:
        sys.exit(128 + signal.SIGPIPE)
    finally:
        router.close()


if __name__ == "__main__":
    main()
