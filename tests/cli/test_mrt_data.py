# SPDX-License-Identifier: GPL-2.0-or-later
"""Files that real collectors wrote, from HASHFIB_DATA."""
import gzip
from ipaddress import ip_address

import pytest

from command import data, replay, run

SUITE = """bview.20020722.2337 bview.ipv4_unicast_add_path
bview.ipv6_unicast_add_path updates.20020722.2238 updates.20070211.0141
updates.20071015.1505 updates.20100722.2015 updates.20160811.1600
updates.et-header.2015 updates.long_withdrawal
updates.nlri_mask_trailing_bits""".split()


def as_dumped(line):
    """A line of `bgpdump -m` as `hashfib dump` prints it, if it does."""
    form, time, kind, peer, _, *rest = line.split("|")
    time = time.split(".")[0]
    if kind == "STATE":
        return rest[0] == "6" != rest[1] and f"{time}|D|{peer}||"
    if kind == "W":
        return f"{time}|W|{peer}|{rest[0]}|"
    hop = rest[4 if form.endswith("_AP") else 3]
    return f"{time}|A|{peer}|{rest[0]}|{hop.replace('255.255.255.255', '*')}"


def canonical(line):
    """bgpdump shortens a lone zero group to "::", which RFC 5952 forbids."""
    def mend(field):
        address, slash, length = field.partition("/")
        if ":" not in address:
            return field
        return f"{ip_address(address)}{slash}{length}"
    return [mend(field) for field in line.split("|")]


@pytest.mark.parametrize("name", SUITE)
def test_dump_agrees_with_bgpdump(name):
    with gzip.open(data(f"mrt-suite/expected/{name}.gz.bgp.gz"), "rt") as file:
        expected = list(filter(None, map(as_dumped, file.read().splitlines())))
    got = run("dump", data(f"mrt-suite/input/{name}.gz"))[0].splitlines()
    assert len(got) == len(expected) > 0
    for ours, theirs in zip(got, expected):
        assert ours == theirs or canonical(ours) == canonical(theirs)


def test_a_dump_with_several_peers():
    report = replay("--verify", "--table",
                    data("tables/jinx-20140530.mrt.bz2"))
    assert report["ipv4"]["prefixes"] == 497323
    assert report["ipv6"]["prefixes"] == 84


def test_a_folder_of_updates():
    read = replay("--verify", data("updates/rrc06-20210102"))["read"]
    assert (read["announcements"], read["withdrawals"]) == (567181, 22288)


def test_quagga_states():
    report = replay("--verify", data("updates/rrc15.updates.20100227.1600.gz"))
    assert report["read"]["sessionsEnded"] == 0
    assert report["verify"]["checked"] > 0
