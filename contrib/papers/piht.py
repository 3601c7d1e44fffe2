# SPDX-License-Identifier: GPL-2.0-or-later
"""The PIHT paper."""

import math

from .run import Part, Run, falls, repeated, replay

BRANCHES = [2, 4, 8, 16, 32]
# Figure 8's w_i and w, which are the engine's defaults too.
PRECISION = 6
FINGERPRINT_BITS = 29
# With the sixteenth that a setup leaves to spare, their HLE has nearly 2^20 addresses.
KEYS = 986_000
TOLERANCE = 1.15


def equation_8(n: int, b: int) -> float:
    """Bits an address.  As in Figure 8, the layers need not be a whole number."""
    return 1.44 * math.log(n, b) * (PRECISION + math.log2(b) - 1) + FINGERPRINT_BITS


def sweep(run: Run, tables: list[str], judged: bool) -> None:
    words = f"--engine piht --precision {PRECISION}"
    words += f" --fingerprint-bits {FINGERPRINT_BITS}"
    sizes = []
    for b in BRANCHES:
        balance = replay(f"{words} --branches {b}", *tables)["ipv4"]["balance"]
        n = balance["keyCapacity"]
        ours = (balance["filterBits"] + balance["fingerprintBits"]) / n
        theirs = equation_8(n, b)
        met = theirs <= ours <= TOLERANCE * theirs if judged else None
        what = f"n = {n:,}, b = {b}: bits an address"
        run.line(what, f"{ours:.1f}", f"{theirs:.1f}", met)
        run.line("    with the second tree", f"{balance['onChipBits'] / n:.1f}")
        sizes.append(ours)
    run.line(
        "memory falls with b: b = 2 over b = 32",
        f"{sizes[0] / sizes[-1]:.2f}",
        f"{equation_8(n, BRANCHES[0]) / theirs:.2f}",
        falls(sizes) if judged else None,
    )


def piht_figure_8(run: Run) -> None:
    """PIHT, Figure 8: one tree and the fingerprints, within 15% of Equation 8"""
    table = run.scratch / "keys.txt"
    table.write_text(
        "".join(f"{n >> 12}.{n >> 4 & 255}.{n << 4 & 255}.0/24\n" for n in range(KEYS))
    )
    sweep(run, [f"--table={table}"], judged=True)


def piht_table(run: Run) -> None:
    """PIHT: the same on the 2026 table's IPv4 routes, over all key lengths"""
    sweep(run, repeated("--table", run.new_tables), judged=False)


PARTS = {
    "piht-figure-8": Part(piht_figure_8, lambda run: []),
    "piht-table": Part(piht_table, lambda run: run.new_tables),
}
