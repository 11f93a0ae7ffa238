"""The share of dereferences that `wala-rs null` proves safe, and its time beside the call graph's.

Shares leave out dereferences of `this` and of new objects. Times are of whole processes, which take
turns. A query is given both ways: its own time, from --stats, and its whole process.
"""

import argparse
import json
import random
from dataclasses import dataclass
from pathlib import Path
from statistics import mean, median

from . import ours, tables, workloads
from .machine import BenchmarkError, Command, folder, install_debian, jdk, note
from .options import parser_of
from .process import timed

BCEL = "bcel"
BCEL_JAR = Path("/usr/share/java/bcel.jar")
DEFAULT_PROGRAMS = f"{BCEL},antlr,cup,ecj,h2,javacc,proguard,xalan"


@dataclass(frozen=True)
class Counts:
    """Those of --stats."""

    dereferences: int
    trivial: int
    local: int
    proved: int

    @property
    def counted(self) -> int:
        return self.dereferences - self.trivial

    @property
    def local_share(self) -> float:
        return self.local / self.counted

    @property
    def share(self) -> float:
        return (self.local + self.proved) / self.counted

    @property
    def share_of_all(self) -> float:
        return (self.trivial + self.local + self.proved) / self.dereferences


@dataclass(frozen=True)
class Program:
    name: str
    binary: Path
    arguments: Command

    def path(self, ending: str) -> Path:
        return folder("results", "null") / f"{self.name}.{ending}"

    def run(self, verb: str, *flags: str | Path) -> float:
        """The seconds of the whole process."""
        output: Command = ["-o", self.path("out"), "--stats", self.path("stats")]
        command = [self.binary, verb, *self.arguments, *flags, *output]
        run = timed(command, self.path("log"), success=(0, 1))
        if run.outcome != "done":
            raise BenchmarkError(f"wala-rs {verb} {run.outcome}: see {self.path('log')}")
        return run.seconds

    def counts(self) -> Counts:
        stats = json.loads(self.path("stats").read_text())
        return Counts(*(stats[key] for key in ("dereferences", "trivial", "local", "proved")))

    def check_seconds(self) -> float:
        phases = json.loads(self.path("stats").read_text())["seconds"]
        return float(phases["check"] + phases["write"])


def main(arguments: list[str]) -> int:
    parser = parser_of("null", __doc__)
    parser.add_argument("--programs", default=DEFAULT_PROGRAMS, help=f"default: {DEFAULT_PROGRAMS}")
    parser.add_argument("--runs", type=int, default=3, help="for each time; default: 3")
    parser.add_argument("--queries", type=int, default=15, help="for --at; default: 15")
    parser.add_argument("--only", choices=["shares", "times"], help="one of the two tables")
    options = parser.parse_args(arguments)
    options.binary = options.binary or ours.build()
    programs = [find(name, options.binary) for name in options.programs.split(",")]
    if options.only != "times":
        report_shares(programs)
    if options.only != "shares":
        report_times(programs, options)
    return 0


def find(name: str, binary: Path) -> Program:
    """BCEL starts from every `main` that it has, and a workload from its own."""
    if name == BCEL:
        install_debian(["libbcel-java"])
        return Program(name, binary, [BCEL_JAR, "--jdk", jdk()])
    workload = workloads.all_workloads().get(name)
    if workload is None:
        raise BenchmarkError(f"there is no workload {name}")
    workloads.install([workload])
    command = ours.Ours(binary, 1).command(workload, "0-1cfa", ours.DEFAULTS)
    return Program(name, binary, command[2:])


def report_shares(programs: list[Program]) -> None:
    tables.header(["program"], ["dereferences", "local", "`--thin`", "proved safe", "with `this`"])
    rows = []
    for program in programs:
        note(program.name)
        program.run("null", "--thin")
        thin = program.counts()
        program.run("null")
        full = program.counts()
        rows.append([full.local_share, thin.share, full.share, full.share_of_all])
        tables.row(program.name, tables.number(full.counted), *percents(rows[-1]))
    tables.row("mean", "", *percents([mean(column) for column in zip(*rows, strict=True)]))


def percents(shares: list[float]) -> list[str]:
    return [tables.number(share, ".1%") for share in shares]


def report_times(programs: list[Program], options: argparse.Namespace) -> None:
    whole = ["`cg`, s", "`null`, s", "ratio", "`--thin`, ratio"]
    tables.header(["program"], [*whole, "median query", "slowest", "whole `--at`, ratio"])
    for program in programs:
        note(program.name)
        rounds = [
            (program.run("cg"), program.run("null"), program.run("null", "--thin"))
            for _ in range(options.runs)
        ]
        graph, full, thin = (median(column) for column in zip(*rounds, strict=True))
        queries, ratios = [], []
        if options.queries:
            program.run("null", "--format", "json")
            found = json.loads(program.path("out").read_text())["dereferences"]
            for place in choose(found, options.queries):
                beside = program.run("cg")
                ratios.append(program.run("null", "--at", place) / beside)
                queries.append(program.check_seconds() / beside)
        tables.row(
            program.name,
            *(tables.number(each, ".2f") for each in (graph, full)),
            *(tables.times(each / graph) for each in (full, thin)),
            *(percents([median(queries), max(queries)]) if queries else ["", ""]),
            tables.times(median(ratios) if ratios else None),
        )


def choose(dereferences: list[dict[str, object]], count: int) -> list[str]:
    """A seeded sample of those that local tests do not settle, as METHOD@OFFSET."""
    hard = [each for each in dereferences if each["reason"] not in ("trivial", "local")]
    chosen = random.Random(1).sample(hard, min(count, len(hard)))
    return [f"{each['method']}@{each['offset']}" for each in chosen]
