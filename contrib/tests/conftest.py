# SPDX-License-Identifier: GPL-2.0-or-later
"""What the tests of the scripts share."""

import subprocess
from pathlib import Path

import pytest

TOP = Path(__file__).resolve().parents[2]


@pytest.fixture
def contrib():
    """Runs a script of contrib/."""

    def run(script, *args):
        return subprocess.run(
            [TOP / "contrib" / script, *args],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=1200,
        )

    return run
