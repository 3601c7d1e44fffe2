# SPDX-License-Identifier: GPL-2.0-or-later
"""contrib/reproduce judges what it measures.  The full run is too long for here."""

import random


def test_a_missed_bar(contrib, tmp_path):
    """One prefix many times over is no table of 283,000: every bucket size is 1."""
    table = tmp_path / "table.txt"
    table.write_text("8.0.0.0/24\n" * 283_000)
    done = contrib(
        "reproduce", "--table-2010", table, "--output", tmp_path, "ap-table-3")
    assert done.returncode == 1, done.stderr
    assert done.stdout.count("MISSED") == 4
    assert (tmp_path / "ap-table-3.csv").read_text().count("\nipv4,prefixes,") == 4


def test_a_missing_table_stops_it_at_once(contrib, tmp_path):
    done = contrib("reproduce", "--table-2010", tmp_path / "none")
    assert (done.returncode, done.stdout) == (2, "")
    assert f"{tmp_path}/none: no such table" in done.stderr


def test_the_blooming_trees_bound_is_judged(contrib, tmp_path):
    """Half the lookups pass seven longer lengths, each of which may be positive."""
    table = tmp_path / "table.txt"
    dice = random.Random(1)
    table.write_text("".join(
        f"{'.'.join(map(str, dice.randbytes(3)))}.0/{length}\n"
        for length in range(24, 32) for _ in range(1000 if length > 24 else 7000)))
    done = contrib(
        "reproduce", "--table-2010", table, "--table-2026", table, "blooming-reads")
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.count("reads a lookup: over 1/(1-f)") == 4


def test_no_tree_passed_is_no_false_positive_rate(contrib, tmp_path):
    table = tmp_path / "table.txt"
    table.write_text("8.0.0.0/24\n")
    done = contrib(
        "reproduce", "--table-2010", table, "--table-2026", table, "blooming-reads")
    assert done.returncode == 1, done.stderr
    assert done.stdout.count("MISSED") == 4


def test_no_overflow_is_no_saving(contrib, tmp_path):
    """A baseline that loses nothing cannot be beaten."""
    table = tmp_path / "table.txt"
    table.write_text("8.0.0.0/24\n" * 280_000)
    done = contrib("reproduce", "--table-2010", table, "ph-chap")
    assert done.returncode == 1, done.stderr
    assert done.stdout.count("nan%") == done.stdout.count("MISSED") == 2
