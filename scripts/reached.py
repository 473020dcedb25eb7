"""Reads LLVM's coverage data for scripts/coverage and scripts/distil."""

import json
import re
import shutil
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

TARGET = 95.0

# The folders that hold transfer functions, joins, widenings and their fallbacks.
OPERATIONS = ("combined", "domain", "egraph", "herbrand", "numeric", "refine", "shape")

# What these folders hold beside that: printing, the tests' own evaluators and planted faults.
OTHER = re.compile(r"(^|/)(display|show|wording|predicate|naive|traps|invariant)(\.rs|/)")


def share(counts: list[int]) -> float:
    return 100 * counts[0] / counts[1] if counts[1] else 100.0


def missed_lines(file: dict[str, Any]) -> list[int]:
    """The lines on which a region starts that never ran."""
    return sorted({line for line, _, count, counted, starts, *_ in file["segments"]
                   if counted and starts and count == 0})


def summary(lists_missed: bool) -> int:
    totals: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(lambda: [0, 0]))
    for file in json.load(sys.stdin)["data"][0]["files"]:
        path = file["filename"].split("domains/src/")[-1]
        folder = path.split("/")[0]
        is_operation = folder in OPERATIONS and not OTHER.search(path)
        for row in [folder, "all operations"] if is_operation else ["the rest"]:
            for kind in ("lines", "regions"):
                totals[row][kind][0] += file["summary"][kind]["covered"]
                totals[row][kind][1] += file["summary"][kind]["count"]
        if lists_missed and is_operation and (missed := missed_lines(file)):
            print(f"{path}: {' '.join(map(str, missed))}")
    print(f"{'':16}{'lines':>7}{'reached':>9}{'regions':>9}{'reached':>9}")
    for row in (*OPERATIONS, "all operations", "the rest"):
        lines, regions = totals[row]["lines"], totals[row]["regions"]
        print(f"{row:16}{lines[1]:7}{share(lines):8.1f}%{regions[1]:9}{share(regions):8.1f}%")
    measured = totals["all operations"]["lines"]
    return int(measured[1] == 0 or share(measured) < TARGET)


def counters_hit(path: Path) -> set[tuple[str, int]]:
    """The counters of `domains` that are not 0, from a profile as text."""
    hit = set()
    for record in path.read_text().split("\n\n"):
        fields = [line for line in record.splitlines() if not line.startswith(("#", ":"))]
        if len(fields) > 3 and "7domains" in fields[0]:
            counters = fields[3 : 3 + int(fields[2])]
            hit |= {(fields[0], at) for at, value in enumerate(counters) if value != "0"}
    return hit


def choose(count: int, folder: Path, programs: Path) -> int:
    """Copies the program that adds the most, again and again. Of two equals, the shorter wins."""
    reach = {path.with_suffix(""): counters_hit(path) for path in sorted(programs.glob("*.counters"))}
    left = set().union(*reach.values())
    whole, chosen = len(left), 0
    while left and chosen < count:
        best = max(reach, key=lambda path: (len(reach[path] & left), -path.stat().st_size))
        shutil.copy(best, folder)
        left -= reach[best]
        chosen += 1
    kept = share([whole - len(left), whole])
    print(f"{chosen} of {len(reach)} programs reach {kept:.1f}% of what all do; they are in {folder}")
    return 0


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["summary", *flags]:
            sys.exit(summary("--missed" in flags))
        case ["choose", count, folder, programs]:
            sys.exit(choose(int(count), Path(folder), Path(programs)))
        case _:
            sys.exit("scripts/coverage and scripts/distil run this")
