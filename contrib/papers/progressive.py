# SPDX-License-Identifier: GPL-2.0-or-later
"""The Progressive Hashing paper: overflow and mean memory accesses."""

import json
from pathlib import Path
from statistics import mean
from typing import Any

from .run import DATA, Part, Row, Run, figure, hashfib

PREFIXES = 280_000
SEEDS = 3
# Each geometry is the paper's L and N.
FORWARDING = {"C1": (180, 2048), "C2": (90, 4096), "C3": (45, 8192)}
CLASSIFYING = {"C1": (100, 128), "C2": (80, 256), "C3": (50, 512)}
SCHEMES = {
    "restricted": "mode=2,i-mark=0",
    "grouped": "mode=1,i-mark=0",
    "progressive": "mode=0,i-mark=0",
    "I-Mark": "mode=0,i-mark=1",
}
SETS = ["acl1", "fw1", "ipc1"]

# A scheme's overflow in percent, and its mean accesses.
Figures = dict[str, tuple[float, float]]


def less(ours: float, baseline: float) -> float:
    """In percent.  Nothing is less than none: NaN, which meets no bar."""
    return 100 * (1 - ours / baseline) if baseline else float("nan")


def print_figures(run: Run, name: str, found: Figures, paper: dict[str, str]) -> None:
    for scheme, (overflow, accesses) in found.items():
        ours = f"{overflow:.3f}% {accesses:.2f}"
        run.line(f"{name}, {scheme}: overflow, accesses", ours, paper.get(scheme, ""))


def print_saving(
    run: Run, what: str, saving: float, paper: str, bar: float | None = None
) -> None:
    met = None if bar is None else saving >= bar
    what += "" if bar is None else f": {bar}% or more"
    run.line(what, f"{saving:.1f}%", paper, met)


def forward(run: Run, name: str, schemes: list[str], chap: int) -> dict[str, Figures]:
    table = run.sample(PREFIXES)
    engines = {each: f"progressive:{SCHEMES[each]},chap={chap}" for each in schemes}
    found: dict[str, Figures] = {}
    kept: list[Row] = []
    for geometry, (size, count) in FORWARDING.items():
        words = f"--runs {SEEDS} --set bucket-size={size} --set rows={count}"
        rows = run.compare(words, list(engines.values()), "--table", table)
        kept += rows
        found[geometry] = {
            scheme: (
                figure(rows, engine, "overflowPercent"),
                figure(rows, engine, "fetchesPerLookup"),
            )
            for scheme, engine in engines.items()
        }
    run.keep(name, kept)
    return found


def mean_of(runs: list[Figures]) -> Figures:
    return {
        scheme: (
            mean(found[scheme][0] for found in runs),
            mean(found[scheme][1] for found in runs),
        )
        for scheme in runs[0]
    }


def overflow_saved(found: Figures, scheme: str, baseline: str) -> float:
    return less(found[scheme][0], found[baseline][0])


def ph_forwarding(run: Run) -> None:
    """Progressive Hashing, Figures 6 and 7: 280,000 prefixes at 76% load"""
    # All but the 18% follow from the reductions that the paper states.
    paper = {
        "restricted": "18%",
        "grouped": "2.7% 5",
        "progressive": "0.9% 1.9",
        "I-Mark": "0.7% 1.9",
    }
    found = forward(run, "ph-forwarding", list(SCHEMES), chap=0)
    for geometry, figures in found.items():
        print_figures(run, geometry, figures, paper if geometry == "C1" else {})
    first, average = found["C1"], mean_of(list(found.values()))
    saving = overflow_saved(first, "progressive", "restricted")
    print_saving(run, "C1: less overflow than restricted", saving, "95.0%", 85)
    for scheme, in_first, on_average in (
        ("progressive", "66.7%", "51.6%"),
        ("I-Mark", "72.8%", "57.8%"),
    ):
        saving = overflow_saved(first, scheme, "grouped")
        print_saving(run, f"C1, {scheme}: less than grouped", saving, in_first)
        saving = overflow_saved(average, scheme, "grouped")
        print_saving(run, "    over the three geometries", saving, on_average)
    accesses = average["progressive"][1]
    met = accesses <= 2
    run.line("progressive: 2 accesses or fewer", f"{accesses:.2f}", "1.86", met)


def ph_chap(run: Run) -> None:
    """Progressive Hashing, Figure 11: the same with CHAP"""
    found = forward(run, "ph-chap", ["restricted", "progressive", "I-Mark"], chap=1)
    for geometry, figures in found.items():
        none = {} if geometry == "C3" else {"progressive": "0%", "I-Mark": "0%"}
        print_figures(run, geometry, figures, none)
    average = mean_of(list(found.values()))
    for scheme, overflow, accesses in (
        ("progressive", "23.6%", "21.3%"),
        ("I-Mark", "28.7%", "23.1%"),
    ):
        saving = overflow_saved(found["C3"], scheme, "restricted")
        print_saving(run, f"C3, {scheme}: less overflow", saving, overflow, 20)
        saving = less(average[scheme][1], average["restricted"][1])
        print_saving(run, "    fewer accesses, over the three", saving, accesses)


def classbench(name: str) -> list[Path]:
    return [DATA / f"classbench/{name}_10K.{kind}.gz" for kind in ("rules", "trace")]


def classified(flags: str, name: str) -> Any:
    return json.loads(hashfib(f"classify --json {flags} --rules", *classbench(name)))


def classify(name: str, geometry: str, seed: int) -> Figures:
    size, count = CLASSIFYING[geometry]
    found: Figures = {}
    for scheme in "grouped", "progressive", "I-Mark":
        settings = f"{SCHEMES[scheme]},bucket-size={size},rows={count},seed={seed}"
        flags = " ".join(f"--{setting}" for setting in settings.split(","))
        report = classified(flags, name)
        balance, lookups = report["balance"], report["lookups"]
        found[scheme] = (
            100 * balance["overflowKeys"] / balance["keys"],
            lookups["bucketFetches"] / lookups["total"],
        )
    return found


def print_savings(
    run: Run, name: str, found: Figures, paper: list[str], bar: float | None = None
) -> None:
    for scheme, theirs in zip(("progressive", "I-Mark"), paper):
        saving = overflow_saved(found, scheme, "grouped")
        print_saving(run, f"{name}, {scheme}: less overflow", saving, theirs, bar)
    saving = less(found["I-Mark"][1], found["grouped"][1])
    print_saving(run, f"{name}, I-Mark: fewer accesses", saving, paper[-1])


def print_independent(run: Run, name: str) -> None:
    balance = classified("", name)["balance"]
    share = 100 * balance["independentKeys"] / balance["keys"]
    run.line(f"{name}: independent rules", f"{share:.1f}%", "64-90%")


def ph_classification(run: Run) -> None:
    """Progressive Hashing, Figures 8 and 9: ClassBench's rules, against grouped"""
    paper = {
        "acl1": ["66.3%", "74.3%", "31.0%"],
        "fw1": ["100%", "100%", "56.0%"],
        "ipc1": ["94.4%", "100%", "48.4%"],
    }
    firsts = []
    for name in SETS:
        found = {
            geometry: mean_of([classify(name, geometry, s + 1) for s in range(SEEDS)])
            for geometry in CLASSIFYING
        }
        for geometry, figures in found.items():
            print_figures(run, f"{name} {geometry}", figures, {})
        print_savings(run, name, mean_of(list(found.values())), paper[name])
        print_independent(run, name)
        firsts.append(found["C1"])
    print_savings(run, "C1", mean_of(firsts), ["75.3%", "84.2%", "43.2%"], bar=75)


PARTS = {
    "ph-forwarding": Part(ph_forwarding),
    "ph-chap": Part(ph_chap),
    "ph-classification": Part(
        ph_classification,
        lambda run: [path for name in SETS for path in classbench(name)],
    ),
}
