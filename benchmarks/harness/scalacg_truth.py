"""Reads what a program of scalacg expects, and records the calls that it really makes."""

import functools
import os
import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from .jcg_truth import read_annotations
from .machine import BENCHMARKS, BenchmarkError, call, folder, is_stale, jdk

_STRING = r'"(?:[^"\\\n]|\\.)*"'
_COMMENT = re.compile(rf"{_STRING}|(//[^\n]*|/\*.*?\*/)", re.DOTALL)
_LABELS = re.compile(rf"\{{\s*((?:(?:{_STRING}|cha\({_STRING}\))\s*;\s*)+)")
_SELECTION = re.compile(r"\s*\)?\s*\.\s*(\w+|[^\w\s(]+)")
_NO_TARGET = "__NONE__"


@dataclass(frozen=True)
class Site:
    """A call whose receiver is a block that lists the labels of its targets."""

    lines: range
    name: str
    labels: frozenset[str]


@dataclass(frozen=True)
class Marks:
    """A compiler copies an annotation to forwarders, so several methods may have one mark."""

    labels: dict[str, str]
    reachable: dict[int, set[str]]
    unreachable: dict[int, set[str]]


@dataclass(frozen=True)
class Call:
    """The JVM's own calls have no caller."""

    caller: str
    offset: int | None
    callee: str


def sites(source: str) -> list[Site]:
    """Calls of one name on the same lines count as one, since bytecode has no columns."""
    text = _COMMENT.sub(lambda it: re.sub(r".", " ", it[0]) if it[1] else it[0], source)
    found: dict[tuple[range, str], set[str]] = defaultdict(set)
    for block in _LABELS.finditer(text):
        if selection := _SELECTION.match(text, _block_end(text, block.end())):
            first, last = (text.count("\n", 0, at) + 1 for at in (block.start(), selection.end()))
            labels = {label[1:-1] for label in re.findall(_STRING, block[1])}
            found[range(first, last + 1), selection[1]] |= labels - {_NO_TARGET}
    return [Site(lines, name, frozenset(labels)) for (lines, name), labels in found.items()]


def _block_end(text: str, position: int) -> int:
    depth = 1
    for token in re.compile(rf"{_STRING}|[{{}}]").finditer(text, position):
        depth += {"{": 1, "}": -1}.get(token[0], 0)
        if depth == 0:
            return token.end()
    return len(text)


def marks(classes: Path) -> Marks:
    found = Marks({}, defaultdict(set), defaultdict(set))
    for file in classes.rglob("*.class"):
        for method, annotations in read_annotations(file.read_bytes())[1].items():
            for kind, values in annotations:
                if kind.endswith("/target;"):
                    found.labels[method] = values["value"]
                elif kind.endswith("/reachable;"):
                    found.reachable[values["value"]].add(method)
                elif kind.endswith("/notreachable;"):
                    found.unreachable[values["value"]].add(method)
    return found


@functools.cache
def recorder() -> Path:
    """The folder with the compiled recorder."""
    source, classes = BENCHMARKS / "drivers/CallRecorder.java", folder("recorder")
    if is_stale(classes / "CallRecorder.class", [source]):
        call([jdk() / "bin/javac", "-Xlint:all", "-Werror", "-d", classes, source])
    return classes


def calls_that_run(program: Path, libraries: list[Path]) -> list[Call]:
    """Runs the program, unless the saved list is newer than its classes."""
    saved, classes = folder("results", "scalacg") / f"{program.name}.tsv", program / "classes"
    if is_stale(saved, [*classes.rglob("*.class"), recorder() / "CallRecorder.class"]):
        class_path = os.pathsep.join(map(str, [classes, *libraries]))
        java = [str(jdk() / "bin/java"), "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"]
        pattern = program.name.partition(".")[0] + ".*"
        listed = call([*java, "-cp", recorder(), "CallRecorder", pattern, class_path, program.name])
        if not listed:
            raise BenchmarkError(f"{program.name} did not start: has it a static `main`?")
        saved.write_text(listed)
    rows = (line.split("\t") for line in saved.read_text().splitlines())
    return [Call(caller, int(at) if at else None, callee) for caller, at, callee in rows]
