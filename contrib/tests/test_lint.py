# SPDX-License-Identifier: GPL-2.0-or-later
"""contrib/lint holds the includes to the table in contrib/folders."""

import os
import shutil
import subprocess

import pytest

from conftest import TOP


@pytest.mark.parametrize("folder, included, status", [
    ("fib/engines/common", "fib/core", 0),
    ("fib/core", "fib/engines/common", 1),
    ("plugin/ui", "tools/common", 1),
])
def test_direction_of_an_include(tmp_path, folder, included, status):
    """It lints a tree of two headers, so that the checkout stays as it is."""
    shutil.copytree(TOP / "contrib", tmp_path / "contrib")
    shutil.copy(TOP / ".clang-format", tmp_path)
    subprocess.run(["git", "init", "-q", tmp_path], check=True)
    for name in (folder, included):
        (tmp_path / name).mkdir(parents=True)
    (tmp_path / included / "other.h").touch()
    header = tmp_path / folder / "one.h"
    header.write_text("/* SPDX-License-Identifier: GPL-2.0-or-later */\n"
                      f'#include "{included}/other.h"\n')
    done = subprocess.run(
        [tmp_path / "contrib/lint", header], capture_output=True, text=True,
        env={**os.environ, "HASHFIB_IS_SET_UP": str(tmp_path)})
    assert done.returncode == status, done.stdout + done.stderr
    fault = f"{folder}/one.h:2: {folder} may not include {included}/other.h"
    assert (fault in done.stdout) == bool(status)
