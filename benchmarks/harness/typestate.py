"""Measures `wala-rs typestate` against the call graph, or with --learn `wala-rs learn`.

Each workload is checked against all of configs/protocols, with the default flags. Time is that of
the whole process, and `cg` and `typestate` take turns.

Each experiment of configs/experiments is learned anew. It is an error if the protocol is not the
one that ships, or if one of the random sequences refutes it.
"""

import argparse
import json
import tempfile
from pathlib import Path
from statistics import median

from . import options, ours, tables, workloads
from .machine import REPOSITORY, BenchmarkError, Command, call, folder, jdk, note
from .options import parser_of
from .process import timed
from .workloads import Workload

PROTOCOLS = REPOSITORY / "configs/protocols"
EXPERIMENTS = REPOSITORY / "configs/experiments"
_DRIVER = REPOSITORY / "crates/typestate/java/wala/learn"
_SEQUENCES = 200


def main(arguments: list[str]) -> int:
    given = _options(arguments)
    binary = given.binary or ours.build()
    if given.learn:
        _report_learning(binary, given.experiments)
    else:
        _report_checks(ours.Ours(binary, given.runs), given.workloads)
    note(f"the results are in {folder('results', 'typestate')}")
    return 0


def lint() -> None:
    """Compiles the driver and the experiments that need no Android, with warnings as errors."""
    files = [*_DRIVER.glob("*.java"), *EXPERIMENTS.glob("*.java")]
    plain = [file for file in files if "import android." not in file.read_text()]
    with tempfile.TemporaryDirectory() as classes:
        call([jdk() / "bin/javac", "-Xlint:all", "-Werror", "-d", classes, *plain])


def _options(arguments: list[str]) -> argparse.Namespace:
    parser = parser_of("typestate", __doc__)
    programs = workloads.all_workloads()
    files = {file.stem.removesuffix("Experiment"): file for file in EXPERIMENTS.glob("*.java")}
    add = parser.add_argument
    add("--runs", type=options.positive, default=3, metavar="N", help="for a median; default: 3")
    usual = [each for each in programs.values() if not each.on_request and not each.large]
    add("--workloads", type=options.some_of(programs), default=usual, metavar="A,B")
    add("--learn", action="store_true", help="learn, and do not check")
    add("--experiments", type=options.some_of(files), default=sorted(files.values()), metavar="A,B")
    return parser.parse_args(arguments)


def _report_checks(tool: ours.Ours, programs: list[Workload]) -> None:
    workloads.install(programs)
    counts = ["objects", "curtailed", "findings"]
    tables.header(["workload"], ["methods", *counts, "cg, s", "typestate, s", "ratio"])
    for workload in programs:
        results = folder("results", "typestate", workload.name)
        stats, seconds = results / "stats.json", []
        graph: Command = tool.command(workload, "0-1cfa", ours.DEFAULTS)
        check: Command = tool.command(workload, "0-1cfa", ours.DEFAULTS, "typestate")
        check += ["--protocol", PROTOCOLS, "--stats", stats, "-o", results / "findings.txt"]
        for _ in range(tool.runs):
            seconds.append([_seconds(each, results / "log") for each in (graph, check)])
        alone, checked = (median(each) for each in zip(*seconds, strict=True))
        found = json.loads(stats.read_text())
        tables.row(
            workload.name,
            *(tables.number(found[count]) for count in ["methods", *counts]),
            *(tables.number(each, ".2f") for each in (alone, checked)),
            f"{checked / alone:.2f}\N{MULTIPLICATION SIGN}",
        )


def _seconds(command: Command, log: Path) -> float:
    run = timed(command, log, success=(0, 1))
    if run.outcome != "done":
        raise BenchmarkError(f"wala-rs {run.outcome}:\n{log.read_text(errors='replace')[-2000:]}")
    return run.seconds


def _report_learning(binary: Path, experiments: list[Path]) -> None:
    results = folder("results", "typestate", "learned")
    columns = {
        "states": "states",
        "bound": "bound",
        "rmqueries": "queries run",
        "equeries": "equivalence queries",
        "confirming": "runs that confirm",
        "retried": "runs retried",
    }
    tables.header(["class"], [*columns.values(), "seconds"])
    for experiment in experiments:
        name = experiment.stem.removesuffix("Experiment")
        (results / f"{name}-progress.txt").unlink(missing_ok=True)
        flags: Command = ["--jdk", jdk(), "--confirm", str(_SEQUENCES), "--jobs", "4"]
        call([binary, "learn", experiment, *flags, "-o", results])
        lines = (results / f"{name}-data.txt").read_text().splitlines()[1:]
        data = dict(line.strip().split(": ") for line in lines)
        if data["refuted"] != "0":
            raise BenchmarkError(f"a random sequence refuted a protocol of {name}")
        if (results / f"{name}.toml").read_text() != (PROTOCOLS / f"{name}.toml").read_text():
            raise BenchmarkError(f"{results / name}.toml is not the protocol that ships")
        counts = (tables.number(int(data[key])) for key in columns)
        tables.row(name, *counts, tables.number(int(data["time"]) / 1000))
