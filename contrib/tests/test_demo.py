# SPDX-License-Identifier: GPL-2.0-or-later
"""The demo does its job, and leaves nothing behind however it ends."""

import os
import signal
import subprocess
import time
from pathlib import Path

import pytest

from conftest import TOP

TAG = "HASHFIB_DEMO_TEST"
TWO_SCREENS = 100
PATIENCE = 30


def survivors(value):
    """The processes that have inherited TAG with this value, daemons included."""
    found = []
    for environment in Path("/proc").glob("[0-9]*/environ"):
        try:
            if f"{TAG}={value}\0".encode() in environment.read_bytes():
                found.append((environment.parent / "comm").read_text().strip())
        except OSError:
            pass
    return found


@pytest.fixture(autouse=True)
def scratch(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("scratch")
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setenv(TAG, str(folder))
    yield folder
    deadline = time.monotonic() + PATIENCE
    while survivors(folder) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert survivors(folder) == []
    assert list(folder.iterdir()) == []


def test_generated_routes(contrib):
    done = contrib("demo")
    assert done.returncode == 0, done.stderr
    for words in ("All sent", "has them all", "# show hashfib balance", "All 20 "):
        assert words in done.stdout
    # The excerpts are chosen by these headings, and would be empty without them.
    for words in ("Health:", "Bucket load", "Updates by the step"):
        assert words in done.stdout
    assert done.stdout.count("Bucket fetches") == 2
    assert len(done.stdout.splitlines()) <= TWO_SCREENS


def test_files(contrib, tmp_path):
    table, updates = tmp_path / "table", tmp_path / "updates"
    table.write_text("0.0.0.0/0 a\n8.0.0.0/8 b\n2a00::/16 b\n224.0.0.0/4 c\n")
    updates.write_text("A 8.0.0.0/8 c\nW 0.0.0.0/0\nW 9.0.0.0/8\nA 198.18.0.0/24\n")
    done = contrib("demo", table, updates)
    assert done.returncode == 0, done.stderr
    for words in (
        "own link: 1.",
        "Announced: 1 IPv4 and 1 IPv6 prefixes.",
        "bgpd refuses the prefix: 1 IPv4 and 0 IPv6",
        "4 announcements and 1 withdrawals",
    ):
        assert words in done.stdout
    assert "8.0.0.0/8" in done.stdout and "2a00::/16" in done.stdout


def test_bad_file_starts_nothing(contrib, tmp_path):
    table = tmp_path / "table"
    table.write_text("8.0.0.0/8\n9.0.0.0/33\n")
    done = contrib("demo", table)
    assert (done.returncode, done.stdout) == (2, "")
    assert f"{table}:2" in done.stderr


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_interruption(scratch, number):
    with subprocess.Popen(
        [TOP / "contrib/demo"],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as demo:
        assert "zebra is running" in demo.stdout.readline()
        assert "zebra" in survivors(scratch)
        os.killpg(demo.pid, number)
        _, errors = demo.communicate(timeout=PATIENCE)
    assert demo.returncode in (128 + number, -signal.SIGKILL)
    assert "Traceback" not in errors
