# SPDX-License-Identifier: GPL-2.0-or-later
"""zebra exits with status 0, and a new one finds the routes again."""
import pytest

from harness import eventually


@pytest.mark.parametrize("flags", [[], ["--retain"]])
def test_stop_and_restart(idle_router, flags):
    router = idle_router
    router.start(flags=flags)
    status = router.shell(f"cat /proc/{router.pids['zebra']}/status")
    assert f"Uid:\t{router.shell('id -u frr').strip()}\t" in status

    router.ip("route add 198.18.0.0/15 via 10.0.2.9")
    router.configure("ip route 192.0.2.0/24 10.0.1.2")
    eventually(router.prefixes, (4, 2))
    assert "lookup-bytes" in router.yang()
    assert router.stop("zebra") == 0, router.log()

    # The graceful restart time keeps retained routes from being swept.
    assert router.start_zebra(flags=[*flags, "-K", "60"]) == 0, router.log()
    router.expect("198.18.0.1", "198.18.0.0/15", "10.0.2.9 eth2")
    if flags:
        router.expect("192.0.2.1", "192.0.2.0/24", "10.0.1.2 eth1")
