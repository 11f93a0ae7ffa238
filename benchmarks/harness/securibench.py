"""Scores `wala-rs taint` on Securibench Micro (too4words/securibench-micro), in one run.

The suite is not in this repository. SECURIBENCH_DIR names a folder in this layout:

    src/securibench/micro/CATEGORY/*.java   its sources, whose `/* BAD */` marks are the truth
    classes/                                those, compiled with line numbers
    lib/*.jar                               what they were compiled against

A flow is a marked line, and is found if a finding ends there. Each other line where one ends is a
false alarm. The exit code is 0 whatever the score, and 1 if the analysis failed.
"""

import json
import os
from pathlib import Path

from . import tables
from .machine import BENCHMARKS, BenchmarkError, Command, call, jdk
from .options import parser_of
from .ours import build

Line = tuple[str, int]
"""A file under `securibench/micro`, and a line's number."""

ROOT = "securibench/micro/"
# Where a mark is wrong: the file, a text that is on that line alone, and whether data leaks there.
CORRECTIONS = [
    ("basic/Basic26.java", "println(e.getValue())", True),  # a real flow without a mark
    ("datastructures/Datastructures1.java", "/* OK */", True),  # the getter reads the other field
    ("aliasing/Aliasing3.java", "/* BAD */", False),  # the array is read before the store
    ("strong_updates/StrongUpdates4.java", "/* BAD */", False),  # only in a race between requests
]


def main(arguments: list[str]) -> int:
    options = parser_of("securibench", __doc__).parse_args(arguments)
    suite = Path(os.environ.get("SECURIBENCH_DIR") or "")
    sources = read_sources(suite)
    marked = lines_with(sources, "/* BAD */")
    real = corrected(marked, sources)
    found = analyse(suite, options.binary or build())
    tables.header(["category"], ["flows", "found", "false alarms", "recall", "precision"])
    for category in sorted({name.partition("/")[0] for name in sources}):
        tables.row(category, *score(within(real, category), within(found, category)))
    tables.row("**all**", *score(real, found))
    tables.row("all, by the marks as they are", *score(marked, found))
    for title, lines in (("Missed", real - found), ("False alarms", found - real)):
        listed = ", ".join(f"`{Path(name).stem}:{line}`" for name, line in sorted(lines))
        print(f"\n{title}: {listed or 'none'}.")
    return 0


def read_sources(suite: Path) -> dict[str, str]:
    root = suite / "src" / ROOT
    if not (files := sorted(root.glob("*/*.java"))):
        raise BenchmarkError(
            "SECURIBENCH_DIR does not name the prepared suite\n  --help gives the folder's layout"
        )
    return {file.relative_to(root).as_posix(): file.read_text("latin-1") for file in files}


def lines_with(sources: dict[str, str], text: str) -> set[Line]:
    return {
        (name, number)
        for name, source in sources.items()
        for number, line in enumerate(source.split("\n"), 1)
        if text in line
    }


def corrected(marked: set[Line], sources: dict[str, str]) -> set[Line]:
    real = set(marked)
    for name, text, leaks in CORRECTIONS:
        lines = lines_with({name: sources.get(name, "")}, text)
        if len(lines) != 1:
            raise BenchmarkError(f"{name} has not one line with `{text}`: is it another version?")
        real = real | lines if leaks else real - lines
    return real


def analyse(suite: Path, binary: Path) -> set[Line]:
    command: Command = [binary, "taint", suite / "classes", "--lib", suite / "lib", "--jdk", jdk()]
    command += ["--rules", BENCHMARKS / "rules/securibench.toml", "--format", "json"]
    findings = json.loads(call(command, success=(0, 1)))["findings"]
    return {(each["file"].rpartition(ROOT)[2], each["line"] or 0) for each in findings}


def within(lines: set[Line], category: str) -> set[Line]:
    return {line for line in lines if line[0].startswith(f"{category}/")}


def score(real: set[Line], found: set[Line]) -> list[str]:
    hits = len(real & found)
    shares = [tables.number(hits / len(each) if each else None, ".1%") for each in (real, found)]
    return [str(len(real)), str(hits), str(len(found - real)), *shares]
