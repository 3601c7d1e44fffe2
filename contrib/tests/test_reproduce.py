# SPDX-License-Identifier: GPL-2.0-or-later
"""contrib/reproduce judges what it measures.  The full run is too long for here."""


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
