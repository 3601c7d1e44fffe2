# SPDX-License-Identifier: GPL-2.0-or-later
"""docs/install.md, followed in a fresh Debian of this machine's release."""
import platform
import subprocess

import pytest

from debs import TOP, packages


@pytest.mark.parametrize("method", ["source", "packages"])
def test_life_cycle(method):
    archive = b""
    if method == "packages":
        names = [deb.name for deb in packages().values()]
        archive = subprocess.check_output(["tar", "-c", *names],
                                          cwd=packages()["hashfib"].parent)
    suite = platform.freedesktop_os_release()["VERSION_CODENAME"]
    done = subprocess.run(
        [TOP / "contrib/debian-root", "--fresh", suite,
         "tests/install/scenario", method],
        input=archive, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
        timeout=3600)
    output = done.stdout.decode(errors="replace")
    print(output)
    assert done.returncode == 0 and output.endswith("== Done\n")
