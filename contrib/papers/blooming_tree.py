# SPDX-License-Identifier: GPL-2.0-or-later
"""The Blooming Tree paper."""

import math

from .run import Part, Row, Run, repeated

# For every 100 prefixes: the paper's 1/ln 2, and enough for its example of f = 0.1.
BINS = [144, 950]


def judge(run: Run, year: int, row: Row) -> None:
    bins = int(row["value"])
    reads, false, queried = (
        float(row[f"{name}PerLookup"] or "nan")
        for name in ("fetches", "falsePositives", "treesQueried")
    )
    # The trees that a lookup queries and that do not hold its prefix.
    passed = queried - (reads - false)
    # Without any there is no f, and NaN meets no bar.
    f = false / passed if passed else math.nan
    # A stranger gets no further than a bin that is empty.
    occupied = 1 - math.exp(-100 / bins)
    what = f"{year} {row['family']}, bins = {bins}: f"
    run.line(what, f"{f:.3f}", f"< {occupied:.3f}", f < occupied)
    run.line("    trees passed a lookup", f"{passed:.2f}")
    bound = 1 / (1 - f)
    side = "within" if reads <= bound else "over"
    run.line(f"    reads a lookup: {side} 1/(1-f)", f"{reads:.2f}", f"{bound:.2f}")


def blooming_reads(run: Run) -> None:
    """Blooming Tree, Equation 3: false positives f, and reads against 1/(1-f)"""
    words = f"--sweep bins={','.join(map(str, BINS))}"
    for year, tables in (2010, [run.old_table]), (2026, run.new_tables):
        rows = run.compare(words, ["blooming-tree"], *repeated("--table", tables))
        for row in run.keep(f"blooming-reads-{year}", rows):
            judge(run, year, row)


PARTS = {
    "blooming-reads": Part(
        blooming_reads, lambda run: [run.old_table, *run.new_tables]
    ),
}
