# SPDX-License-Identifier: GPL-2.0-or-later
"""replay and lookup."""
import ipaddress
import random
import re
import subprocess

import pytest
from command import BUILD, HASHFIB, data, replay, run

KINDS = "added", "replaced", "unchanged", "withdrawn", "absent"
TABLE = "0.0.0.0/0 up\n10.0.0.0/8 a\n10.1.0.0/16 b\n2001:db8::/32 c\n"
UPDATES = """A 10.2.0.0/16 a
A 10.0.0.0/8 z
A 10.0.0.0/8 z
W 10.1.0.0/16
W 10.9.0.0/16
A 2001:db8::1/128
"""


@pytest.fixture
def table(tmp_path):
    (tmp_path / "table").write_text(TABLE)
    return tmp_path / "table"


def changes(family):
    return [family["updates"][kind] for kind in KINDS]


def test_counts_follow_the_first_setup(table):
    report = replay("--verify", "--table", table, "-", stdin=UPDATES)
    assert changes(report["ipv4"]) == [1, 1, 1, 1, 1]
    assert changes(report["ipv6"]) == [1, 0, 0, 0, 0]
    assert report["ipv4"]["resetups"]["manual"] == 0
    assert (report["ipv4"]["prefixes"], report["ipv4"]["nextHops"]) == (3, 3)
    assert report["read"]["announcements"] == 4
    assert report["verify"]["checked"] > 0 == report["verify"]["mismatches"]


def test_without_a_table_everything_counts(table):
    report = replay(table, "-", stdin=UPDATES)
    assert changes(report["ipv4"]) == [4, 1, 1, 1, 1]


def test_text_and_json_reports():
    routes, _ = run("generate", "--ipv4", 12345)
    text, _ = run("replay", "--verify", "-", stdin=routes)
    assert re.search(r"Prefixes +12,345\n", text)
    assert re.search(r"Lookup memory +[\d.]+ kB\n", text)
    assert re.search(r"\d+ +[\d,]+  growth", text)
    assert "IPv6: no routes" in text and "Verification passed" in text
    assert "Room for" in text and "##" in text
    rows = text.split("Hash function use\n")[1].split("\n\n")[0].splitlines()
    assert 1 < len(rows) <= 1 + 16
    family = replay("-", stdin=routes)["ipv4"]
    load = family["balance"]["bucketLoad"]
    assert sum(load["counts"]) == family["balance"]["buckets"]
    assert len(load["counts"]) == len(load["ideal"])
    assert family["resetups"]["latest"][0]["durationNs"] > 0


def test_next_hop_values_are_reused():
    churn = "".join(f"A 10.0.0.0/24 hop{i}\n" for i in range(70000))
    family = replay("--verify", "-", stdin=churn)["ipv4"]
    assert family["nextHops"] == 1 and family["layout"]["leafBits"] <= 16


@pytest.mark.parametrize(
    "fault, updates",
    [
        ("10.1.255.255", ""),
        ("9.255.255.255", ""),
        # Only the check beside each update can see this one.
        ("10.7.0.0", "A 10.7.0.0/16 x\nW 10.7.0.0/16\n"),
    ],
)
def test_verify_can_fail(table, fault, updates):
    how = {"program": BUILD / "tests/cli/hashfib-faulty", "stdin": updates}
    args = "replay", "--verify", "--table", table, "-"
    assert "Verification passed" in run(*args, **how)[0]
    out, err = run(*args, **how, env={"HASHFIB_FAULT": fault}, status=1)
    assert "Verification FAILED" in out
    assert f"mismatch at {fault}: the engine has no route" in err


def test_lookup(table):
    asked = "10.1.2.3", "2001:DB8::1", "::1", "8.8.8.8"
    out, _ = run("lookup", "--table", table, "--updates", "-", *asked, stdin=UPDATES)
    assert out.splitlines() == [
        "10.1.2.3 10.0.0.0/8 z",
        "2001:DB8::1 2001:db8::1/128 *",
        "::1 - -",
        "8.8.8.8 0.0.0.0/0 up",
    ]


def test_lookup_agrees_with_python_under_churn(tmp_path):
    rng, routes, lines = random.Random(1), {}, []
    for _ in range(5000):
        net = ipaddress.ip_network((rng.getrandbits(10), rng.randint(23, 32)), False)
        if rng.random() < 0.5:
            routes[net] = f"h{rng.randrange(400)}"
            lines.append(f"A {net} {routes[net]}\n")
        else:
            routes.pop(net, None)
            lines.append(f"W {net}\n")
    (tmp_path / "updates").write_text("".join(lines))
    hosts, expected = [ipaddress.ip_address(i) for i in range(1100)], []
    for host in hosts:
        nets = [net for net in routes if host in net]
        best = max(nets, key=lambda net: net.prefixlen, default="-")
        expected.append(f"{host} {best} {routes.get(best, '-')}")
    asked = "\r\n".join(map(str, hosts))
    out, _ = run("lookup", "--updates", tmp_path / "updates", stdin=asked)
    assert out.splitlines() == expected


def test_lookup_answers_before_its_input_ends(table):
    with subprocess.Popen(
        ["timeout", "60", HASHFIB, "lookup", "--table", table],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        bufsize=0,
    ) as process:
        process.stdin.write(b"::\n")
        assert process.stdout.readline() == b":: - -\n"


def test_lookup_names_a_bad_line(table):
    out, err = run("lookup", "--table", table, stdin="# x\n::1\nnope\n", status=2)
    assert out == "::1 - -\n" and "standard input:3: 'nope'" in err


@pytest.mark.parametrize(
    "family, counts, prefixes",
    [
        ("ipv4", [38826, 0, 1316742, 37759, 94], 1043392),
        ("ipv6", [26682, 0, 1183592, 26548, 1413], 246309),
    ],
)
def test_a_real_day_on_a_real_table(family, counts, prefixes):
    name = f"as3333-20260511-{family}.txt.gz"
    table, day = data(f"tables/{name}"), data(f"updates/{name}")
    report = replay("--verify", "--table", table, day)
    assert changes(report[family]) == counts
    assert report[family]["prefixes"] == prefixes
    assert report[family]["resetups"]["forced"] == 0
    assert report["verify"]["mismatches"] == 0
    assert report["verify"]["checked"] > sum(counts) + prefixes


def test_a_real_list_of_origins():
    report = replay("--verify", "--table", data("tables/origins-20151101.txt.gz"))
    assert (report["ipv4"]["prefixes"], report["ipv6"]["prefixes"]) == (606138, 27693)
