# SPDX-License-Identifier: GPL-2.0-or-later
"""FRR started by its own frrinit.sh, with a module that cannot work.

Unless strict=on, zebra must come up and route, and the reason must be logged.
"""
import socket
import threading

import pytest

from harness import BUILDS, DAEMONS, STAGE, eventually, frr_version

LOG_FILE = "/run/frr/frr.log"
# With a /dev of its own, the router's syslog is the test's and not the host's.
PREPARE = f"""
mkdir /run/dev
for device in null zero random urandom; do
    touch /run/dev/$device
    mount --bind /dev/$device /run/dev/$device
done
ln -s /proc/self/fd /run/dev/fd
mount --rbind /run/dev /dev
[ ! -d /var/lib/frr ] || mount -t tmpfs none /var/lib/frr
printf 'log file {LOG_FILE}\\nip route 192.0.2.0/24 10.0.1.2\\n' \\
    >/etc/frr/frr.conf
"""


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


class Service:
    def __init__(self, router):
        self.router = router
        self.syslog = ""
        router.shell(PREPARE)
        self.socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.socket.bind(str(router.path("/dev/log")))
        router.shell("chmod 666 /dev/log")
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self):
        while message := self.socket.recv(65536):
            self.syslog += message.decode(errors="replace") + "\n"

    def spoil(self, fault):
        return fault(self.router, f"{STAGE}/{BUILDS}/{frr_version()}")

    def start(self, options=""):
        """Does not wait: without zebra, the script takes a minute."""
        self.router.path("/etc/frr/daemons").write_text(
            f'zebra_options="-P 0 --moduledir {STAGE}/.libs '
            f'-M dplane_hashfib{options}"\n')
        self.router.shell(f"{DAEMONS}/frrinit.sh start >/run/frr/init.out "
                          "2>&1 </dev/null &")

    def expect_routing(self):
        eventually(lambda: "via 10.0.1.2" in self.router.shell(
            "ip route show 192.0.2.0/24"), True)

    def expect_logged(self, *parts):
        eventually(lambda: any(all(part in line for part in parts)
                               for line in self.syslog.splitlines()), True)


@pytest.fixture
def service(idle_router):
    service = Service(idle_router)
    yield service
    service.socket.shutdown(socket.SHUT_RD)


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
