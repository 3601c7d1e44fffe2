# SPDX-License-Identifier: GPL-2.0-or-later
"""What the build leaves."""
import re
import subprocess

import pytest
from command import BUILD


@pytest.mark.parametrize("name", ["fib/.libs/libcore.a", "tools/.libs/libcommand.a"])
def test_no_two_objects_share_a_name(name):
    """libtool would rename one to ltN-NAME, with a message that nothing silences."""
    members = subprocess.check_output(["ar", "t", BUILD / name], text=True).split()
    assert members and not [each for each in members if re.match(r"lt\d+-", each)]
