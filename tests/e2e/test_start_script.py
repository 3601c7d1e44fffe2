# SPDX-License-Identifier: GPL-2.0-or-later
"""FRR started by its own frrinit.sh, with a module that cannot work.

Unless strict=on, zebra must come up and route, and the reason must be logged.
"""
import pytest

from harness import BUILDS, STAGE, eventually, frr_version
from service import LOG_FILE


def other_version(router, build):
    router.shell(f"mv {build} {STAGE}/{BUILDS}/7.5.1")
    return f"has no build for FRR {frr_version()}, only for 7.5.1"


def no_builds(router, build):
    router.shell(f"rm -r {STAGE}/{BUILDS}")
    return f"has no build for FRR {frr_version()}"


def damaged_build(router, build):
    router.shell(f"echo text | tee {build}/module.so >{build}/commands.so")
    return f"cannot load the build for FRR {frr_version()}"


def missing_symbol(router, build):
    """As when FRR drops a function: each build names one that is not there."""
    for name, symbol in (("module.so", b"dplane_provider_register"),
                         ("commands.so", b"install_element")):
        file = router.path(f"{build}/{name}")
        file.write_bytes(file.read_bytes().replace(symbol, symbol.upper()))
    return "undefined symbol"


FAULTS = [other_version, no_builds, damaged_build, missing_symbol]


@pytest.mark.parametrize("options", ["", ":strict=on"])
def test_sound_module(service, options):
    service.start(options)
    service.expect_routing()
    service.router.expect("192.0.2.1", "192.0.2.0/24", "10.0.1.2 eth1")
    assert "inactive" not in service.syslog
    assert "inactive" not in service.router.vtysh("show modules")


@pytest.mark.parametrize("fault", FAULTS)
def test_unusable_build(service, fault):
    reason = service.spoil(fault)
    service.start(":strict=on,engine=ap-hash,strict=off")
    service.expect_routing()
    service.expect_logged("hashfib: inactive: ", reason)
    done = service.router.run(f"{STAGE}/hashfib-vtysh", "-c", "show modules")
    assert "inactive: " in done.stdout and reason in done.stdout
    assert reason in done.stderr and "as plain vtysh" in done.stderr


def test_bad_option(service):
    service.start(":engine=nope")
    service.expect_routing()
    service.expect_logged("hashfib: inactive: option engine=nope")
    eventually(lambda: "hashfib: inactive: option engine=nope"
               in service.router.path(LOG_FILE).read_text(), True)


@pytest.mark.parametrize("fault", [other_version, no_builds, None])
def test_strict(service, fault):
    reason = service.spoil(fault) if fault else "engine=nope"
    service.start(":strict=on" if fault else ":engine=nope,strict=on")
    service.expect_logged(reason, "stopping zebra")
    service.expect_logged("Failed to start zebra")


@pytest.mark.parametrize("spoilt", [False, True])
@pytest.mark.parametrize("preload", ["", "libm.so.6"])
def test_children_of_vtysh(service, spoilt, preload):
    """They get the LD_PRELOAD that the user had, under any name of ours."""
    router = service.router
    if spoilt:
        service.spoil(other_version)
    assert router.start_zebra() == 0
    router.shell(f"ln -s {STAGE}/hashfib-vtysh /run/vtysh")
    done = router.run(
        "env", f"LD_PRELOAD={preload}",
        'VTYSH_PAGER=echo "preload=($LD_PRELOAD)"; cat', "/run/vtysh",
        "-c", "terminal paginate", "-c", "show version")
    assert f"preload=({preload})" in done.stdout
    assert ("as plain vtysh" in done.stderr) == spoilt
