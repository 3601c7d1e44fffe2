# SPDX-License-Identifier: GPL-2.0-or-later
"""The part of contrib/bench/zebra that runs as root."""

import argparse
import os
import re
import statistics
import sys
import time
from typing import Any, NamedTuple

import bgp  # type: ignore[import]
import clients  # type: ignore[import]
import harness  # type: ignore[import]

POLL_SECONDS = 0.05
# Without an install for this long, zebra has converged.
QUIET_SECONDS = 4.0
MEGABYTE = 1e6
# In /proc/PID/stat, counted from the field after the name.
CPU_FIELDS = slice(11, 13)


class Run(NamedTuple):
    routes: int
    seconds: float
    cpu_seconds: float
    peak_megabytes: float


def installs(session: Any) -> int:
    """The routes that zebra has seen through its dataplane, by its own count."""
    row = re.search(r"^default +(\d+)", session.ask("show zebra"), re.MULTILINE)
    if not row:
        sys.exit("zebra: `show zebra` has no row for the default VRF")
    return int(row[1])


def converge(session: Any, announcer: Any) -> tuple[int, float]:
    """The installs, and the time from the first of them to the last."""
    before = count = installs(session)
    first = last = 0.0
    while not first or time.monotonic() - last < QUIET_SECONDS:
        if announcer.process.poll() is not None:
            sys.exit("zebra: hashfib announce has stopped")
        time.sleep(POLL_SECONDS)
        if (now := installs(session)) != count:
            count, last = now, time.monotonic()
            first = first or last
    return count - before, last - first + POLL_SECONDS


def cpu_seconds(router: Any) -> float:
    stat = router.path(f"/proc/{router.pids['zebra']}/stat").read_text()
    ticks = stat.rpartition(")")[2].split()[CPU_FIELDS]
    return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")


def measure(tables: list[str], module: bool) -> Run:
    router = harness.Router()
    try:
        bgp.add_speaker_link(router)
        if (router.start_zebra() if module
                else router.start_daemon("zebra", "-s", "90000000")):
            sys.exit(f"zebra: FRR did not start:\n{router.log()}")
        bgp.start_bgpd(router)
        files = [word for table in tables for word in ("--table", table)]
        with clients.Session(router) as session, bgp.Announcer(
                router, "--next-hops", "64", *files) as announcer:
            run = Run(*converge(session, announcer), cpu_seconds(router),
                      router.memory("VmHWM") / MEGABYTE)
            if module and router.verify() < run.routes:
                sys.exit("zebra: the module lacks some of the routes")
        return run
    finally:
        router.close()


def main() -> None:
    parser = argparse.ArgumentParser(prog="contrib/bench/zebra")
    parser.add_argument("--pairs", type=int, default=3)
    parser.add_argument("tables", nargs="+")
    args = parser.parse_args()
    if args.pairs < 1:
        parser.error("--pairs must be at least 1")
    if reason := harness.obstacle():
        sys.exit(f"zebra: {reason}")

    runs: dict[bool, list[Run]] = {False: [], True: []}
    print(f"{'':14}{'routes':>10}{'converged':>12}{'CPU':>10}{'peak memory':>14}")
    for pair in range(args.pairs):
        # Each side goes first in every other pair.
        for module in (bool(pair % 2), not pair % 2):
            run = measure(args.tables, module)
            runs[module].append(run)
            print(f"{'with hashfib' if module else 'zebra alone':14}"
                  f"{run.routes:10,}{run.seconds:10.2f} s{run.cpu_seconds:8.2f} s"
                  f"{run.peak_megabytes:11.0f} MB")
    if len({run.routes for side in runs.values() for run in side}) > 1:
        sys.exit("zebra: a run stalled before its last route; is the machine busy?")
    _, *ratios = (statistics.median(one / other for one, other in zip(*columns))
                  for columns in zip(zip(*runs[True]), zip(*runs[False])))
    print(f"{'median ratio':24}{ratios[0]:12.3f}{ratios[1]:10.3f}{ratios[2]:14.3f}")


if __name__ == "__main__":
    main()
