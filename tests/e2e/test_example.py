# SPDX-License-Identifier: GPL-2.0-or-later
"""The example program, as a member of the readers' group."""
import subprocess

from harness import BUILD, STAGE, TOP, as_member, eventually
from live import GROUP, SHARE, start_sharing

ANSWERS = {"192.0.2.1": "via 10.0.1.2, interface {eth1}",
           "10.0.1.9": "via -, interface {eth1}",
           "198.51.100.1": "discarded",
           "203.0.113.1": "no route",
           "nonsense": "not an IPv4 address"}


def test_next_hop(idle_router):
    router, program = idle_router, f"{STAGE}/next-hop"
    subprocess.run(["gcc", TOP / "contrib/examples/next-hop.c", f"-I{TOP}/fib",
                    BUILD / "fib/.libs/libcore.a", "-lm", "-o", router.path(program)],
                   check=True)
    start_sharing(router)
    router.configure("ip route 192.0.2.0/24 10.0.1.2",
                     "ip route 198.51.100.0/24 blackhole")
    eth1 = router.run("ip", "-o", "link", "show", "eth1").stdout.split(":")[0]
    eventually(lambda: router.run(*as_member(GROUP), program, SHARE, *ANSWERS).stdout,
               "".join(f"{address}: {words.format(eth1=eth1)}\n"
                       for address, words in ANSWERS.items()))
