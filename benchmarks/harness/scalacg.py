"""Scores the algorithms for Scala on the test programs of scalacg (themaplelab/scalacg).

The suite is not in this repository. SCALACG_DIR names a folder in this layout:

    programs/MAIN/source.scala   a file of `junit/src/tests`; MAIN is its main class, with package
    programs/MAIN/classes/       that, compiled with line numbers
    lib/*.jar                    Scala's library

The suite's annotations must be compiled as Java annotations, so that class files keep them:
`@target("label")` as it is, and `@reachable` and `@notreachable` with their line as the value.

Each program is run under the JDK's debugger, and each call that it makes must be in each graph.
The labels are the original's answer: that of `ra` in the package `tests.ra`, and elsewhere that of
`tca-expand-this`. The exit code is 1 if an analysis failed or lacks a call that ran.
"""

import json
import os
import re
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from . import scalacg_truth as truth
from . import tables
from .machine import BenchmarkError, Command, call, jdk
from .options import parser_of
from .ours import build

ALGORITHMS = ["ra", "tca-names", "tca-bounds", "tca-expand", "tca-expand-this"]
_OPERATORS = {":": "$colon", "+": "$plus", "-": "$minus", "=": "$eq", "*": "$times"}


class Graph:
    """The calls that have an end in the application."""

    def __init__(self, document: str) -> None:
        parsed = json.loads(document)
        names = [method["name"] for method in parsed["methods"]]
        self.methods = set(names)
        self.at_offset: dict[tuple[str, int | None], set[str]] = defaultdict(set)
        self.at_line: dict[int, set[str]] = defaultdict(set)
        self.callees: dict[str, set[str]] = defaultdict(set)
        for method in parsed["methods"]:
            for site in method["calls"]:
                targets = {names[target] for target in parsed["target_sets"][site["targets"]]}
                self.at_offset[method["name"], site["offset"]] |= targets
                if method["role"] == "application":
                    self.callees[method["name"]] |= targets
                    self.at_line[site["line"]] |= targets

    def has(self, ran: truth.Call) -> bool:
        # A graph initialises a class once in each method, and has a model of the JDK's code.
        if not ran.caller or ".<clinit>" in ran.callee or ran.caller.startswith(("java.", "jdk.")):
            return ran.callee in self.methods
        return ran.callee in self.at_offset[ran.caller, ran.offset]

    def labels(self, site: truth.Site, labels: dict[str, str]) -> set[str]:
        """Those of the site's targets. A bridge has no label, and stands for its own targets."""
        name = "".join(_OPERATORS.get(letter, letter) for letter in site.name)
        is_named = re.compile(rf"(\.|\$\$){re.escape(name)}(\$\d+)?\(").search
        direct = {it for line in site.lines for it in self.at_line[line] if is_named(it)}
        bridged = {it for each in direct - set(labels) for it in self.callees[each] if is_named(it)}
        return {labels[it] for it in direct | bridged if it in labels}


@dataclass
class Score:
    """Of one algorithm. A difference is the program's name, a line and a label or a mark."""

    calls: int = 0
    missed: list[str] = field(default_factory=list)
    programs: int = 0
    equal_programs: int = 0
    sites: int = 0
    marks: int = 0
    extra: list[tuple[str, int, str]] = field(default_factory=list)
    fewer: list[tuple[str, int, str]] = field(default_factory=list)

    def add_run(self, graph: Graph, ran: list[truth.Call]) -> None:
        self.calls += len(ran)
        self.missed += [f"{it.caller}@{it.offset} {it.callee}" for it in ran if not graph.has(it)]

    def add_labels(self, graph: Graph, name: str, source: str, marks: truth.Marks) -> None:
        before = len(self.extra) + len(self.fewer)
        for site in truth.sites(source):
            self.sites += 1
            found = graph.labels(site, marks.labels)
            self.extra += [(name, site.lines[-1], it) for it in sorted(found - site.labels)]
            self.fewer += [(name, site.lines[-1], it) for it in sorted(site.labels - found)]
        self.marks += len(marks.reachable) + len(marks.unreachable)
        for line, methods in sorted(marks.reachable.items()):
            if methods.isdisjoint(graph.methods):
                self.fewer.append((name, line, "@reachable"))
        for line, methods in sorted(marks.unreachable.items()):
            if not methods.isdisjoint(graph.methods):
                self.extra.append((name, line, "@notreachable"))
        self.programs += 1
        self.equal_programs += before == len(self.extra) + len(self.fewer)


def main(arguments: list[str]) -> int:
    parser = parser_of("scalacg", __doc__)
    parser.add_argument("--programs", default="", metavar="REGEX", help="default: all")
    parser.add_argument("--algos", default=",".join(ALGORITHMS), metavar="A,B", help="default: all")
    parser.add_argument("--jobs", type=int, default=1, metavar="N", help="programs at once")
    options = parser.parse_args(arguments)
    suite = Path(os.environ.get("SCALACG_DIR") or "").resolve()
    folders = sorted(it.parent for it in suite.glob("programs/*/source.scala"))
    folders = [it for it in folders if re.search(options.programs, it.name)]
    libraries = sorted(suite.glob("lib/*.jar"))
    scores = {algorithm: Score() for algorithm in options.algos.split(",")}

    def analyse_all(program: Path) -> tuple[list[truth.Call], list[Graph]]:
        graphs = [analyse(binary, program, libraries, it) for it in scores]
        return truth.calls_that_run(program, libraries), graphs

    if not folders:
        raise BenchmarkError("SCALACG_DIR has no such program\n  --help gives its layout")
    binary = options.binary or build()
    truth.recorder()
    with ThreadPoolExecutor(max(options.jobs, 1)) as pool:
        for program, (ran, graphs) in zip(folders, pool.map(analyse_all, folders), strict=True):
            labelled = "ra" if program.name.startswith("tests.ra.") else "tca-expand-this"
            for (algorithm, score), graph in zip(scores.items(), graphs, strict=True):
                score.add_run(graph, ran)
                if algorithm == labelled:
                    source = (program / "source.scala").read_text("latin-1")
                    marks = truth.marks(program / "classes")
                    score.add_labels(graph, program.name.rpartition(".")[2], source, marks)
    report(scores)
    return int(any(score.missed for score in scores.values()))


def analyse(binary: Path, program: Path, libraries: list[Path], algorithm: str) -> Graph:
    # `ra` reaches nearly all of a whole JDK. But structural calls need one, for its reflection.
    classes = program / "classes"
    reflects = any(b"java/lang/reflect/" in it.read_bytes() for it in classes.rglob("*.class"))
    command: Command = [binary, "cg", classes, "--entry", program.name]
    command += ["--jdk", jdk() if reflects else "none"]
    command += ["--lib", os.pathsep.join(map(str, libraries)), "--algo", algorithm]
    return Graph(call([*command, "--startup", "off", "--only", "app", "--format", "json"]))


def report(scores: dict[str, Score]) -> None:
    tables.header(["algorithm"], ["calls that ran", "found"])
    for algorithm, score in scores.items():
        tables.row(f"`{algorithm}`", *map(str, [score.calls, score.calls - len(score.missed)]))
    columns = ["programs", "as the original", "labelled calls", "marks", "extra", "fewer"]
    tables.header(["algorithm"], columns)
    for algorithm, it in scores.items():
        counts = [it.programs, it.equal_programs, it.sites, it.marks, len(it.extra), len(it.fewer)]
        if it.programs:
            tables.row(f"`{algorithm}`", *map(str, counts))
    for algorithm, score in scores.items():
        for missed in score.missed:
            print(f"\nRan, and missed by `{algorithm}`: `{missed}`")
        for title, differences in (("Extra", score.extra), ("Fewer", score.fewer)):
            if listed := ", ".join(f"`{name}:{line}` {what}" for name, line, what in differences):
                print(f"\n{title} under `{algorithm}`: {listed}.")
