# SPDX-License-Identifier: GPL-2.0-or-later
"""The AP-Hash paper."""

from .run import BASELINES, MILLION, Part, Run, curve, figure, repeated, replay

AP_PREFIXES = 283_000
AP_GEOMETRY = "--keys prefixes --set buckets=350000"
MONTH = "--updates 3000000 --reannounce 0 --fresh 10"
MONTH_SEEDS = 10
# The AP-Hash paper counts the HIT mapping table as so many bits a prefix.
MAPPING_BITS = 64


def ap_table_3(run: Run) -> None:
    """AP-Hash, Table III: 283,000 prefixes, m = 350,000, e = 2, l = m/2"""
    # The sizes that meet the bar, then the paper's size, throughput and bits.
    expected = {
        "single-hash": (7.0, 8.2, "7.62", "65.61", "604.4"),
        "d-left:choices=2": (2.9, 3.1, "3", "83.3", "237.9"),
        "d-left:choices=4": (2.0, 2.1, "2", "62.5", "159.6"),
        "ap-hash": (2.0, 2.0, "2", "250", "223.6"),
    }
    table = run.sample(AP_PREFIXES)
    rows = run.compare(f"{AP_GEOMETRY} --runs 20", list(expected), "--table", table)
    run.keep("ap-table-3", rows)
    for engine, (low, high, size, speed, bits) in expected.items():
        ours = figure(rows, engine, "bucketSize")
        run.line(f"{engine}: bucket size", f"{ours:.2f}", size, low <= ours <= high)
        model = figure(rows, engine, "modelLookupsPerSecond") / MILLION
        run.line("    modelled M lookups/s", f"{model:.1f}", speed)
        index = figure(rows, engine, "indexBitsPerPrefix")
        off_chip = figure(rows, engine, "totalBitsPerPrefix") - index
        if index:
            off_chip += MAPPING_BITS
            run.line("    on-chip bits a prefix", f"{index:.2f}", "1")
        run.line("    off-chip bits a prefix", f"{off_chip:.1f}", bits)


def ap_figure_3(run: Run) -> None:
    """AP-Hash, Figure 3: throughput over the best baseline's, by buckets"""
    buckets = range(150_000, 750_001, 100_000)
    words = f"--keys prefixes --runs 3 --sweep buckets={','.join(map(str, buckets))}"
    engines = ["ap-hash", *BASELINES]
    rows = run.compare(words, engines, "--table", run.sample(AP_PREFIXES))
    run.keep("ap-figure-3", rows)
    speeds = [curve(rows, engine, "modelLookupsPerSecond") for engine in engines]
    for m, ours, *others in zip(buckets, *speeds):
        ratio = ours / max(others)
        run.line(f"m = {m:,}: at least twice", f"{ratio:.2f}", "about 3", ratio >= 2)


def ap_table_4(run: Run) -> None:
    """AP-Hash, Table IV: a generated month in Table III's geometry"""
    table = run.sample(AP_PREFIXES)
    month = run.generate("month.txt", MONTH, "--table", table)
    paper = {
        "ap-hash": ("221", "305.2", "130.6"),
        "ap-hash-e": ("1.01", "305.0", "129.6"),
    }
    words = f"{AP_GEOMETRY} --set bucket-size=2 --runs {MONTH_SEEDS}"
    rows = run.compare(words, list(paper), "--table", table, month)
    run.keep("ap-table-4", rows)
    for engine, figures in paper.items():
        for what, column, theirs in zip(
            ("re-setups a month", "bits fetched an add", "bits written an add"),
            ("forcedResetups", "bitsFetchedPerInsert", "bitsWrittenPerInsert"),
            figures,
        ):
            run.line(f"{engine}: {what}", f"{figure(rows, engine, column):.1f}", theirs)
    plain, enhanced = (MONTH_SEEDS * figure(rows, e, "forcedResetups") for e in paper)
    run.line(
        f"re-setups over {MONTH_SEEDS} seeds: at least 100 to 1",
        f"{plain:.0f} : {enhanced:.0f}",
        "219 : 1",
        plain >= 100 * max(enhanced, 1),
    )


def default_month(run: Run) -> None:
    """The default engine: such a month on the 2026 table"""
    tables = repeated("--table", run.new_tables)
    month = run.generate("month.txt", MONTH, *tables)
    report = replay("", *tables, month)
    for family in "ipv4", "ipv6":
        forced = report[family]["resetups"]["forced"]
        run.line(f"{family}: no forced re-setup", str(forced), "", forced == 0)


PARTS = {
    "ap-table-3": Part(ap_table_3),
    "ap-figure-3": Part(ap_figure_3),
    "ap-table-4": Part(ap_table_4),
    "default-month": Part(default_month, lambda run: run.new_tables),
}
