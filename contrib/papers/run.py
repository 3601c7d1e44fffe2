# SPDX-License-Identifier: GPL-2.0-or-later
"""What the papers' experiments share: running the command, and judging."""

import csv
import gzip
import io
import json
import os
import random
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

TOP = Path(__file__).resolve().parents[2]
HASHFIB = Path(os.environ.get("HASHFIB_BUILD", TOP / "build")) / "tools/hashfib"
DATA = Path(os.environ.get("HASHFIB_DATA", TOP.parent / "shared/data"))
BASELINES = ["single-hash", "d-left:choices=2", "d-left:choices=4"]
MILLION = 1e6

Row = dict[str, str]


class BadInput(Exception):
    """Ends the program with a message."""


def hashfib(words: str, *more: object) -> str:
    done = subprocess.run(
        [str(HASHFIB), *words.split(), *map(str, more)],
        stdout=subprocess.PIPE,
        text=True,
    )
    if done.returncode:
        raise BadInput(f"hashfib {words} exited with {done.returncode}")
    return done.stdout


def replay(words: str, *more: object) -> Any:
    return json.loads(hashfib(f"replay --json --seed 1 {words}", *more))


def repeated(flag: str, values: list[Path] | list[str]) -> list[str]:
    return [f"{flag}={value}" for value in values]


def curve(rows: list[Row], engine: str, column: str) -> list[float]:
    """A run that failed gives NaN, which meets no bar."""
    return [float(row[column] or "nan") for row in rows if row["engine"] == engine]


def figure(rows: list[Row], engine: str, column: str) -> float:
    return curve(rows, engine, column)[0]


def falls(values: list[float]) -> bool:
    """Never rises, and ends lower than it starts."""
    return all(a >= b for a, b in zip(values, values[1:])) and values[0] > values[-1]


@dataclass
class Run:
    old_table: Path
    new_tables: list[Path]
    scratch: Path
    output: Path
    missed: int = 0

    def line(
        self, what: str, ours: str, paper: str = "", met: bool | None = None
    ) -> None:
        verdict = {None: "", True: "met", False: "MISSED"}[met]
        self.missed += met is False
        print(f"  {what:<50} {ours:>15} {paper:>8}  {verdict}".rstrip(), flush=True)

    def compare(self, words: str, engines: list[str], *files: object) -> list[Row]:
        text = hashfib(f"compare --csv {words}", *repeated("--engine", engines), *files)
        return list(csv.DictReader(io.StringIO(text)))

    def keep(self, name: str, rows: list[Row]) -> list[Row]:
        with open(self.output / f"{name}.csv", "w", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)
        return rows

    def generate(self, name: str, words: str, *more: object) -> Path:
        path = self.scratch / name
        path.write_text(hashfib(f"generate {words}", *more))
        return path

    def sample(self, count: int) -> Path:
        """So many routes of the 2010 table, drawn at random."""
        content = self.old_table.read_bytes()
        if self.old_table.suffix == ".gz":
            content = gzip.decompress(content)
        lines = content.decode().splitlines()
        if len(lines) < count:
            raise BadInput(f"{self.old_table}: fewer than {count:,} lines")
        path = self.scratch / "sample.txt"
        path.write_text("\n".join(random.Random(1).sample(lines, count)) + "\n")
        return path


@dataclass
class Part:
    """An experiment, whose docstring is its heading, and the files that it reads."""

    perform: Callable[[Run], None]
    needs: Callable[[Run], list[Path]] = lambda run: [run.old_table]
