# SPDX-License-Identifier: GPL-2.0-or-later
"""Holds the includes of the product to the table in contrib/folders.

Run it at the top of the tree.  It prints each fault, and then exits with 1.
"""

import re
import sys
from pathlib import Path
from typing import Iterator

TABLE = Path("contrib/folders")
PARTS = ("fib", "plugin", "tools")
OPEN_TO_ALL = ["fib", "fib/base"]
INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)([">])')


def fits(folder: Path, pattern: str) -> bool:
    return Path("/", folder).match("/" + pattern)


def faults(source: Path, rows: list[list[str]]) -> Iterator[str]:
    folder = source.parent
    row = next((row for row in rows if fits(folder, row[0])), None)
    if row is None:
        yield f"{source}: {TABLE} has no row for {folder}"
        return
    allowed = [str(folder), *OPEN_TO_ALL, *row[1:]]
    for number, line in enumerate(source.read_text().splitlines(), 1):
        found = INCLUDE.match(line)
        if not found:
            continue
        header = Path(found[1])
        if not header.is_file():
            if found[2] == '"':
                yield f"{source}:{number}: name {header} by its path from the top"
        elif not any(fits(header.parent, pattern) for pattern in allowed):
            yield (f"{source}:{number}: {folder} may not include {header}; "
                   f"see {TABLE}")


def main() -> int:
    lines = (line.partition("#")[0].split() for line in TABLE.read_text().splitlines())
    rows = [row for row in lines if row]
    sources = sorted(path for part in PARTS for path in Path(part).rglob("*")
                     if path.suffix in (".c", ".h", ".def"))
    found = [fault for source in sources for fault in faults(source, rows)]
    for fault in found:
        print(fault)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
