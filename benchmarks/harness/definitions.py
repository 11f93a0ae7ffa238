"""Reaching definitions of static fields, on the IFDS solver of wala-rs and on WALA's."""

import json
import os
from pathlib import Path
from statistics import geometric_mean, median

from . import peers, tables
from .jars import standing_alone
from .machine import REPOSITORY, BenchmarkError, Command, call, folder, jdk, note
from .process import timed
from .workloads import Workload

SCOPES = ("application", "program")
USUAL_WORKLOADS = ("antlr", "cup", "javacc")
_EXAMPLE = "reaching_definitions"
_WORKLISTS = ("heap", "stack")

Figures = dict[str, float]


def build() -> Path:
    note(f"building {_EXAMPLE}")
    call(["cargo", "build", "--release", "--example", _EXAMPLE], REPOSITORY)
    return REPOSITORY / os.environ.get("CARGO_TARGET_DIR", "target") / "release/examples" / _EXAMPLE


def report(
    workloads: list[Workload], scopes: list[str], binary: Path, runs: int, limit: float
) -> None:
    """Prints a row for each workload and scope, and fails if two answers differ."""
    peers.install(peers.TABULATION)
    sizes = ["methods", "definitions", "answers", "path edges, sparse", "dense", "WALA"]
    times = ["sparse, s", "dense, s", "WALA, s", "ratio, sparse", "dense"]
    tables.header(["workload", "scope"], [*sizes, *times])
    ratios = []
    for scope in scopes:
        for workload in workloads:
            cells, ratio = _compare(workload, scope, binary, runs, limit)
            tables.row(workload.name, scope, *cells)
            ratios += [ratio] if ratio else []
    if ratios:
        mean = tables.times(geometric_mean(ratios))
        print(f"\nWhere WALA finished, the answers are equal. The sparse ratios' mean is {mean}.")


def _compare(
    workload: Workload, scope: str, binary: Path, runs: int, limit: float
) -> tuple[list[str], float | None]:
    home = folder("results", workload.name, f"definitions-{scope}")
    graph, answers, log = home / "graph", home / "wala-rs.answers", home / "wala-rs.log"
    class_path = ":".join(str(standing_alone(jar)) for jar in workload.classpath)

    def ours(form: str, threads: int, *files: Path) -> Figures:
        job: Command = [jdk(), workload.main, class_path, scope, form, str(threads), *files]
        if figures := _figures([binary, *job], log, limit):
            return figures
        raise BenchmarkError(f"wala-rs timed out on {workload.name}: raise --limit")

    cores, again = len(os.sched_getaffinity(0)), home / "again.answers"
    ours("dense", 1, answers, graph)
    own = []
    for form in ("sparse", "dense"):
        own.append([ours(form, cores, again) for _ in range(runs)])
        expect_same(answers, again)
    seconds = [median(each["seconds"] for each in form) for form in own]

    theirs = []
    for worklist in _WORKLISTS:
        file = home / f"wala-{worklist}.answers"
        command = [*peers.launcher(peers.TABULATION), graph, file, worklist]
        if figures := _figures(command, file.with_suffix(".log"), limit):
            expect_same(answers, file)
            theirs.append(figures)
    best = min(theirs, key=lambda each: each["seconds"], default=None)

    pairs = len(answers.read_text().splitlines())
    counts = [own[0][0]["methods"], own[0][0]["definitions"], pairs]
    counts += [form[0]["path_edges"] for form in own]
    cells = [tables.number(each) for each in (*counts, best["path_edges"] if best else None)]
    cells += [f"{each:.3f}" for each in seconds]
    if best is None:
        return [*cells, f"timed out at {limit:.0f}", "", ""], None
    ratios = [best["seconds"] / each for each in seconds]
    return [*cells, f"{best['seconds']:.2f}", *map(tables.times, ratios)], ratios[0]


def _figures(command: Command, log: Path, limit: float) -> Figures | None:
    """What a driver prints last, or nothing if it timed out."""
    outcome = timed(command, log, limit).outcome
    if outcome == "failed":
        raise BenchmarkError(f"a solver failed:\n{log.read_text(errors='replace')[-2000:]}")
    return json.loads(log.read_text().splitlines()[-1]) if outcome == "done" else None


def expect_same(one: Path, other: Path) -> None:
    if one.read_bytes() != other.read_bytes():
        raise BenchmarkError(f"the answers differ: compare {one} with {other}")
