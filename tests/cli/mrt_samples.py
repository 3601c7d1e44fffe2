# SPDX-License-Identifier: GPL-2.0-or-later
"""A sample of each form of MRT, and of each fault.  They seed the fuzzer too.

FORMS has what `dump` prints for each, without the time; FAULTS has the cause.
"""
from mrt import (PEER, SEQUENCE, announce, as_path, attribute, bgp4mp, entry,
                 message, next_hop, nlri, peer_table, reach, record, rib,
                 short_reach, state, table_dump, unreach, update, via)

NET, NET6, PEER6 = "10.1.2.0/24", "2001:db8:5::/48", "2001:db8::1"
HOP, HOP6 = "198.51.100.1", "2001:db8::9"
PEERS = peer_table(PEER, PEER6)
A = f"A|{PEER}|{NET}|{HOP}"
A6 = f"A|{PEER}|{NET6}|{HOP6}"
W, W6, D = f"W|{PEER}|{NET}|", f"W|{PEER}|{NET6}|", f"D|{PEER}||"
MANY = [f"10.{i // 256}.{i % 256}.0/24" for i in range(16000)]
# Without path ids it is 0.0.0.0/0, 66.64.0.0/15 and NET.
AMBIGUOUS = nlri((0x0f4240, NET))

FORMS = {
    "table_dump": (table_dump(NET, PEER, via(HOP, 3, size=2)), [A]),
    "table_dump_ipv6": (table_dump(NET6, PEER6, reach(2, HOP6, nlri(NET6))),
                        [f"A|{PEER6}|{NET6}|{HOP6}"]),
    "rib": (PEERS + rib(NET, entry(0, via(HOP)), entry(1, via("1.1.1.1"))),
            [A, f"A|{PEER6}|{NET}|1.1.1.1"]),
    "rib_short_reach": (PEERS + rib(NET6, entry(0, short_reach(HOP6))), [A6]),
    "rib_full_reach": (
        PEERS + rib(NET6, entry(0, reach(2, HOP6, nlri(NET6)))), [A6]),
    "rib_link_local": (
        PEERS + rib(NET6, entry(0, short_reach(f"{HOP6} fe80::1")),
                    entry(0, reach(2, f"{HOP6} fe80::1", b""))), [A6, A6]),
    "rib_ipv4_by_ipv6": (
        PEERS + rib(NET, entry(0, short_reach(HOP6)),
                    entry(0, next_hop("0.0.0.0") + reach(1, HOP6, b""))),
        [f"A|{PEER}|{NET}|{HOP6}"] * 2),
    "rib_both_next_hops": (
        PEERS + rib(NET, entry(0, via(HOP) + short_reach(HOP6)))
        + rib(NET6, entry(0, via(HOP) + short_reach(HOP6))), [A, A6]),
    "rib_no_next_hop": (PEERS + rib(NET, entry(0, b"")),
                        [f"A|{PEER}|{NET}|*"]),
    "rib_add_path": (
        PEERS + rib(NET, entry(0, via(HOP), 1), entry(0, via(HOP), 2),
                    subtype=8)
        + rib(NET6, entry(0, short_reach(HOP6), 1), subtype=10), [A, A, A6]),
    "rib_add_path_unlabelled": (PEERS + rib(NET, entry(0, via(HOP), 1)), [A]),
    "rib_generic": (
        PEERS + rib(b"\0\1\1" + nlri(NET), entry(0, via(HOP)), subtype=6)
        + rib(b"\0\1\1" + nlri((9, NET)), entry(0, via(HOP)), subtype=12),
        [A, A]),
    "rib_new_peer_table": (
        peer_table(PEER6) + PEERS + rib(NET, entry(0, via(HOP))), [A]),
    "as2": (update(via(HOP, 3, size=2), nlri(NET), subtype=1), [A]),
    "as4": (announce(NET, HOP, 3), [A]),
    "as4_labelled_as2": (announce(NET, HOP, 3, subtype=1), [A]),
    "microseconds": (announce(NET, HOP, microseconds=999999), [A]),
    "all_four_lists": (
        update(reach(2, f"{HOP6} fe80::1", nlri(NET6)) + via(HOP)
               + unreach(2, nlri(NET6)), nlri(NET), nlri(NET)),
        [W, W6, A, A6]),
    "ipv4_by_ipv6": (update(reach(1, HOP6, nlri(NET)), peer=PEER6),
                     [f"A|{PEER6}|{NET}|{HOP6}"]),
    "host_bits": (
        announce("10.1.3.0/23", HOP)
        + PEERS + rib("10.1.3.0/23", entry(0, via(HOP)))
        + table_dump("10.1.3.9/23", PEER, next_hop(HOP)),
        [f"A|{PEER}|10.1.2.0/23|{HOP}"] * 3),
    "default_route": (
        update(via(HOP), nlri("0.0.0.0/0", "192.0.8.0/24", "10.0.0.0/8")),
        [f"A|{PEER}|{net}|{HOP}"
         for net in ("0.0.0.0/0", "192.0.8.0/24", "10.0.0.0/8")]),
    "extended_message": (update(via(HOP, 200), nlri(*MANY)),
                         [f"A|{PEER}|{net}|{HOP}" for net in MANY]),
    "add_path": (
        update(via(HOP), nlri((1, NET), (0xf0000000, NET)), nlri((3, NET)),
               subtype=9)
        + update(via(HOP, size=2), nlri((1, NET)), subtype=8), [W, A, A, A]),
    "add_path_unlabelled": (
        update(via(HOP) + reach(2, HOP6, nlri((2, NET6))), nlri((1, NET)))
        + update(unreach(2, nlri((0, NET6))), withdrawn=nlri((700, NET)))
        + update(via(HOP), AMBIGUOUS), [A, A6, W, W6, A]),
    "add_path_then_plain": (
        announce((1, NET), HOP) + update(via(HOP), nlri(NET, NET)), [A] * 3),
    "add_path_for_one_family": (
        update(via(HOP) + reach(2, HOP6, nlri(NET6)), nlri((1, NET)),
               subtype=9), [A, A6]),
    "states": (
        state(5, 6) + state(6, 1) + state(6, 7, subtype=0) + state(7, 8)
        + state(3, 1) + state(6, 6) + record(16, 5, bytes(12)), [D, D]),
    "other_messages": (
        message(4, b"") + message(3, b"\6\2") + update() + announce(NET, HOP),
        [A]),
}

# Each is skipped and counted.
FOREIGN = [
    record(11, 0, b"ospf"),
    PEERS + rib(NET, entry(0, via(HOP)), subtype=3),
    PEERS + rib(b"\0\x19\x46junk", subtype=6),
    update(attribute(14, b"\0\1\x80junk")),
    update(unreach(25, b"junk", safi=70)),
    announce(NET, HOP, subtype=7),
]

FAULTS = {
    "long_prefix": (update(via(HOP), nlri(NET) + b"\x21\x0a\0\0\0"),
                    "a prefix is longer than an address"),
    "cut_prefix": (update(via(HOP), nlri(NET, NET)[:-1]),
                   "a prefix is cut off"),
    "long_attribute": (update(via(HOP)[:-1], nlri(NET)), "a path attribute"),
    "as_path": (update(attribute(2, b"\2\x09\0\0"), nlri(NET)), "AS_PATH"),
    "next_hop": (update(as_path((SEQUENCE, 1)) + attribute(3, b"12345")),
                 "NEXT_HOP"),
    "mp_next_hop": (update(attribute(14, b"\0\2\1\3abc\0")), "a next hop"),
    "mp_short": (update(attribute(15, b"\0")), "a multiprotocol attribute"),
    "update_lengths": (message(2, b"\0\x09\0\0"), "the UPDATE is too short"),
    "message_length": (bgp4mp(4, b"\xff" * 16 + b"\0\x30\4"),
                       "the BGP message's length"),
    "peer_family": (record(16, 4, bytes(60)), "the peer's address"),
    "one_state": (bgp4mp(5, b"\0\6"), "a state change needs two states"),
    "no_peer_table": (rib(NET, entry(0, via(HOP))), "no PEER_INDEX_TABLE"),
    "short_record": (record(12, 1, bytes(9)), "the record is too short"),
    "huge_record": (record(16, 4, b"")[:8] + b"\x7f\0\0\0",
                    "the record is longer than the limit of 16 MiB"),
    "zeros": (bytes(100), "no MRT record begins here"),
    "wrong_length": (record(16, 4, bytes(9000))[:40], "the file is cut off"),
}
