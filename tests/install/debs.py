# SPDX-License-Identifier: GPL-2.0-or-later
"""The packages that contrib/build-debs has made."""
from pathlib import Path

import pytest

TOP = Path(__file__).resolve().parent.parent.parent
DEBS = TOP / "build/debs"


def packages():
    """Each package's file by its name, debugging symbols aside."""
    found = {deb.name.split("_")[0]: deb for deb in DEBS.glob("*.deb")
             if "-dbgsym_" not in deb.name}
    if not found:
        pytest.skip("contrib/build-debs has not been run")
    return found
