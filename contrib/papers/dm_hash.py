# SPDX-License-Identifier: GPL-2.0-or-later
"""The DM-hash paper."""

from .run import BASELINES, MILLION, Part, Row, Run, curve, falls, figure

DM_BUCKETS = ",".join(str(1 << power) for power in range(14, 22))
DM_INDEXES = [f"dm-hash:index-entries={1 << power}" for power in range(11, 15)]
NS_PER_SECOND = 1e9


def dm_figure_2(run: Run) -> None:
    """DM-hash, Figures 1 and 2: n = 1,000,000, m = 300,000, x = 60,000, k = 3"""
    table = run.generate("million.txt", "--ipv4 1000000 --next-hops 0")
    words = "--keys prefixes --set buckets=300000 --runs 5"
    dm_hash = "dm-hash:index-entries=60000,index-ways=3,candidates=512"
    rows = run.compare(words, ["single-hash", dm_hash], "--table", table)
    run.keep("dm-figure-2", rows)
    size = figure(rows, "single-hash", "bucketSize")
    run.line("single-hash: bucket size", f"{size:.1f}", "15", 13 <= size <= 17)
    size = figure(rows, dm_hash, "bucketSize")
    run.line("dm-hash: bucket size 5 or less", f"{size:.1f}", "5", size <= 5)
    seconds = figure(rows, dm_hash, "setupNs") / NS_PER_SECOND
    run.line("dm-hash: setup in under 10 seconds", f"{seconds:.2f}", "", seconds < 10)


def dm_sweep(run: Run, length: int, engines: list[str]) -> list[Row]:
    words = f"--keys expand-{length} --sweep buckets={DM_BUCKETS}"
    return run.compare(words, engines, "--table", run.old_table)


def dm_throughput(run: Run, rows: list[Row]) -> None:
    single, two_left, small, large = (
        curve(rows, engine, "modelLookupsPerSecond")
        for engine in (*BASELINES[:2], DM_INDEXES[1], DM_INDEXES[-1])
    )
    keys = rows[0]["keys"]
    lead = min(ours / max(others) for ours, *others in zip(large, single, two_left))
    run.line(f"{keys}: 16K over the baselines", f"{lead:.2f}", "> 1", lead > 1)
    gain = sum(large) / sum(small)
    run.line("    16K over 4K entries, summed", f"{gain:.2f}", "> 1", gain > 1)
    gain = sum(two_left) / sum(single)
    run.line("    2-left over single hash, summed", f"{gain:.2f}", "about 1")
    run.line("    best modelled M lookups/s", f"{max(large) / MILLION:.0f}")


def dm_figures_4_to_7(run: Run) -> None:
    """DM-hash, Figures 4 to 7: k = 2, m = 16K to 2M, on the 2010 table"""
    largest = DM_INDEXES[-1]
    sweeps = {
        21: dm_sweep(run, 21, [largest]),
        22: dm_sweep(run, 22, [*DM_INDEXES, *BASELINES[:2]]),
        23: dm_sweep(run, 23, [DM_INDEXES[1], largest, *BASELINES[:2]]),
        24: dm_sweep(run, 24, [largest]),
    }
    dm_throughput(run, run.keep("dm-figures-4-7", sweeps[22]))
    dm_throughput(run, run.keep("dm-figure-5", sweeps[23]))
    own = [row for rows in sweeps.values() for row in rows if row["engine"] == largest]
    run.keep("dm-figure-6", own)
    for length, rows in sweeps.items():
        sizes = curve(rows, largest, "bucketSize")
        ends = f"{sizes[0]:.0f} to {sizes[-1]:.0f}"
        run.line(f"expand-{length}: size falls as m grows", ends, "falls", falls(sizes))
    sums = [sum(curve(sweeps[22], engine, "bucketSize")) for engine in DM_INDEXES]
    shown = " ".join(f"{total:.0f}" for total in sums)
    run.line("summed sizes fall from x = 2K to 16K", shown, "falls", falls(sums))


PARTS = {
    "dm-figure-2": Part(dm_figure_2, lambda run: []),
    "dm-figures-4-7": Part(dm_figures_4_to_7),
}
