# SPDX-License-Identifier: GPL-2.0-or-later
"""Runs the built command, and finds the real data."""
import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("HASHFIB_BUILD", ROOT / "build")).resolve()
DATA = Path(os.environ.get("HASHFIB_DATA", ROOT.parent / "shared" / "data"))
HASHFIB = BUILD / "tools" / "hashfib"


def run(*args, stdin="", status=0, program=HASHFIB, env=None):
    """Gives standard output and standard error, having checked the status."""
    done = subprocess.run(
        [program, *map(str, args)],
        input=stdin if isinstance(stdin, bytes) else stdin.encode(),
        capture_output=True,
        env={**os.environ, **(env or {})},
        timeout=1200,
    )
    assert done.returncode == status, done.stderr
    return done.stdout.decode(), done.stderr.decode()


def replay(*args, **how):
    return json.loads(run("replay", "--json", *args, **how)[0])


def answers(table, *addresses):
    """Each address's "PREFIX NEXTHOP" in a table given as text or bytes."""
    out, _ = run("lookup", "--table", "-", *addresses, stdin=table)
    return [line.split(" ", 1)[1] for line in out.splitlines()]


def refusal(table):
    """The message for a table that is refused; nothing may be printed."""
    out, err = run("replay", "--table", "-", stdin=table, status=2)
    assert out == ""
    return err


def data(name):
    if not (DATA / name).exists():
        pytest.skip(f"no {name} in HASHFIB_DATA ({DATA})")
    return DATA / name
