"""Seeded backward slices, against the time of the call graph and beside WALA's slicer."""

import csv
import dataclasses
import json
import random
from dataclasses import dataclass
from statistics import median

from . import peers, tables
from .classpath import classes
from .machine import BenchmarkError, Command, note
from .ours import DEFAULTS, LIKE_PEERS, Ours
from .process import timed
from .reports import Plan
from .results import Files
from .workloads import Workload

_ALGORITHM = "0-1cfa"
_WALA_SETTINGS = {
    "FULL": "heap, with contexts",
    "CISlicer": "heap, no contexts at all",
    "NO_HEAP": "no heap",
    "NO_BASE_NO_HEAP": "no heap and no control",
}


@dataclass(frozen=True)
class Slice:
    """One slice's seconds, without its call graph, and its size in source lines."""

    outcome: str
    seconds: float
    lines: int
    application_lines: int


@dataclass(frozen=True)
class Settings:
    count: int
    seed: int
    limit: int
    """The seconds that WALA has for a slice."""


def report(plan: Plan, ours: Ours, settings: Settings) -> None:
    """Prints a table of the slices of wala-rs, and one of WALA's."""
    measured = [(each, *_measure(each, plan, ours, settings)) for each in plan.workloads]
    times = ["call graph, s", "median slice, s", "worst slice, s", "worst over call graph"]
    whole = ["worst whole run, s", "over call graph"]
    tables.header(["workload"], ["slices", *times, *whole, "median lines", "most lines"])
    for workload, graph, slices, slowest_run in measured:
        seconds = [each.seconds for each in slices.values()]
        lines = [each.lines for each in slices.values()]
        tables.row(
            workload.name,
            tables.number(len(slices)),
            *(tables.number(each, ".2f") for each in (graph, median(seconds), max(seconds))),
            tables.times(max(seconds) / graph),
            tables.number(slowest_run, ".2f"),
            tables.times(slowest_run / graph),
            tables.number(median(lines)),
            tables.number(max(lines)),
        )
    if peers.WALA not in plan.peers or plan.saved_only:
        return
    figures = ["worst slice, s", "median lines", "of the application"]
    tables.header(
        ["workload", "WALA's setting"],
        ["call graph, s", "tried", "finished", *figures, *(f"wala-rs: {it}" for it in figures)],
    )
    for workload, _, slices, _ in measured:
        for setting, meaning in _WALA_SETTINGS.items():
            their_graph, theirs = _wala(workload, setting, list(slices), settings.limit)
            done = [place for place, each in theirs.items() if each.outcome == "done"]
            tables.row(
                workload.name,
                f"`{setting}`: {meaning}",
                tables.number(their_graph, ".1f"),
                tables.number(len(theirs)),
                tables.number(len(done)),
                *_cells(list(theirs.values())),
                *_cells([slices[place] for place in done or theirs]),
            )


def _cells(slices: list[Slice]) -> list[str]:
    if not slices:
        return ["failed", "", ""]
    worst = max(slices, key=lambda each: each.seconds)
    mark = "" if worst.outcome == "done" else f" ({worst.outcome})"
    sizes = [(each.lines, each.application_lines) for each in slices if each.outcome == "done"]
    medians = [tables.number(median(column)) for column in zip(*sizes, strict=True)]
    return [f"{worst.seconds:.2f}{mark}", *(medians or ["", ""])]


def _application(workload: Workload) -> set[str]:
    return {each.name for each in classes(workload.classpath[:1])}


def _sized(outcome: str, seconds: float, lines: list[str], application: set[str]) -> Slice:
    own = sum(line.rpartition(":")[0] in application for line in lines)
    return Slice(outcome, seconds, len(lines), own)


def choose(edges: list[dict[str, str]], application: set[str], settings: Settings) -> list[str]:
    """Some of the calls that the application's code makes, as METHOD@OFFSET."""
    calls = {
        f"{edge['caller']}@{edge['offset']}"
        for edge in edges
        if edge["caller"].partition("(")[0].rpartition(".")[0] in application
        and ".<clinit>(" not in edge["callee"]
    }
    return random.Random(settings.seed).sample(sorted(calls), min(settings.count, len(calls)))


def _measure(
    workload: Workload, plan: Plan, ours: Ours, settings: Settings
) -> tuple[float, dict[str, Slice], float]:
    """The call graph's seconds, each slice, and the seconds of the slowest whole process."""
    setup = DEFAULTS if plan.defaults else LIKE_PEERS
    files, application = Files(workload.name, "wala-rs slices", _ALGORITHM), _application(workload)
    with ours.edges(workload, _ALGORITHM)[0].open() as file:
        edges = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    places = choose(edges, application, settings)

    def seconds(verb: str, *flags: str) -> float:
        output: Command = ["-o", files.path("out"), "--stats", files.path("stats")]
        command = [*ours.command(workload, _ALGORITHM, setup, verb), *flags, *output]
        run = timed(command, files.path("log"))
        if run.outcome != "done":
            log = files.path("log").read_text(errors="replace")[-2000:]
            raise BenchmarkError(f"wala-rs {verb} {run.outcome} on {workload.name}:\n{log}")
        return run.seconds

    note(f"{workload.name}: {len(places)} slices")
    graphs, runs, slices = [], [], {}
    for number, place in enumerate(places):
        # In turn, so that the machine's load weighs on both alike.
        if number % max(len(places) // ours.runs, 1) == 0:
            graphs.append(seconds("cg", "--format", "methods"))
        runs.append(seconds("slice", "--at", place, "--format", "lines"))
        phases = json.loads(files.path("stats").read_text())["seconds"]
        alone = phases["check"] + phases["write"]
        lines = files.path("out").read_text().splitlines()
        slices[place] = _sized("done", alone, lines, application)
    records = {place: dataclasses.asdict(each) for place, each in slices.items()}
    files.path("json").write_text(json.dumps(records, indent=1))
    return median(graphs), slices, max(runs)


def _wala(
    workload: Workload, setting: str, places: list[str], limit: int
) -> tuple[float | None, dict[str, Slice]]:
    """The seconds of WALA's call graph, and the slices that it got to."""
    files = Files(workload.name, f"{peers.WALA_SLICER.label} slices", setting)
    result, application = files.path("tsv"), _application(workload)
    result.unlink(missing_ok=True)
    job: Command = [setting, workload.main, workload.joined_classpath, result, str(limit), *places]
    run = timed([*peers.launcher(peers.WALA_SLICER), *job], files.path("log"))
    if run.outcome != "done":
        note(f"WALA {run.outcome} with {setting} on {workload.name}: see {files.path('log')}")
    rows = result.read_text().splitlines() if result.exists() else []
    slices = {}
    for row in rows[1:]:
        place, outcome, seconds, lines = row.split("\t")
        slices[place] = _sized(outcome, float(seconds), lines.split(), application)
    return (float(rows[0]) if rows else None), slices
