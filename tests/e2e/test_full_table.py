# SPDX-License-Identifier: GPL-2.0-or-later
"""A whole Internet table goes through zebra as kernel routes."""
import gzip
import ipaddress
import json
import random
import time

import pytest

from harness import DATA, eventually

TABLES = [DATA / f"tables/as3333-20260511-ipv{version}.txt.gz"
          for version in (4, 6)]
GATEWAYS = 64
SAMPLES = 50
PATIENCE = 300
# zebra is let catch up after this many, or its netlink socket would overflow.
BURST = 50000


def gateway(prefix, number):
    host = 2 + number % GATEWAYS
    return f"2001:db8:1::{host}" if ":" in prefix else f"10.0.1.{host}"


def load(router, prefixes):
    before = sum(router.prefixes())
    for start in range(0, len(prefixes), BURST):
        burst = prefixes[start:start + BURST]
        router.ip(*(f"route add {prefix} via {gateway(prefix, number)}"
                    for number, prefix in enumerate(burst, start)),
                  patience=PATIENCE)
        eventually(lambda: sum(router.prefixes()) >= before + start, True,
                   PATIENCE)


def check_against_kernel(router, prefix):
    address = ipaddress.ip_network(prefix).network_address + 1
    [match] = json.loads(router.shell(f"ip -j route get fibmatch {address}"))
    assert router.route(address) == (match["dst"],
                                     [f"{match['gateway']} {match['dev']}"])


def test_full_table(idle_router):
    if not all(table.exists() for table in TABLES):
        pytest.skip(f"no routing tables in {DATA}: set HASHFIB_DATA")
    ipv4, ipv6 = (gzip.decompress(table.read_bytes()).decode().split()
                  for table in TABLES)
    router = idle_router
    assert router.start_zebra() == 0, router.log()
    eventually(router.prefixes, (2, 2))

    started = time.monotonic()
    load(router, ipv4 + ipv6)
    eventually(router.prefixes, (len(ipv4) + 2, len(ipv6) + 2), PATIENCE)
    print(f"\nloaded in {time.monotonic() - started:.1f} s")
    print(router.vtysh("show hashfib"))
    print(router.shell(f"grep VmRSS /proc/{router.pids['zebra']}/status"))

    state = router.show()
    for family, prefixes in (("ipv4", ipv4), ("ipv6", ipv6)):
        assert state[family]["inSync"]
        assert state[family]["nexthopSets"] == GATEWAYS + 2
        for prefix in random.Random(1).sample(prefixes, SAMPLES):
            check_against_kernel(router, prefix)
