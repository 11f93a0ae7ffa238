"""Measures `wala-rs cg` and `wala-rs taint` beside FlowDroid on real Android apps.

Both tools have their defaults, and rules/android.txt. Time is that of the whole process. It also
checks against `aapt` that every component and layout handler is in the call graph, and exits with 1
if one is not. docs/android-results.md has the method.
"""

import argparse
import json
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from . import apks, flowdroid, heap, leaks, ours, tables
from .flowdroid import Analysis, Task
from .machine import BenchmarkError, Command, folder, note
from .options import parser_of
from .process import timed

_TASKS: dict[str, Task] = {"cg": "graph", "taint": "defaults"}
_BUILT_IN = "taint, built-in rules"


@dataclass(frozen=True)
class Measure:
    analysis: Analysis
    seconds: float
    peak_bytes: int | None


Measures = dict[tuple[str, str], Measure]
"""By the app and the command."""


def main(arguments: list[str]) -> int:
    options = _parser().parse_args(arguments)
    ours.forget_sdk()
    binary = options.binary or ours.build()
    apps = {name: apks.install(name) for name in options.apps}
    if not options.alone:
        flowdroid.platform()
    deadline = time.monotonic() + 60 * options.minutes
    own = {
        (app, job): run_ours(binary, app, apk, job, options.runs)
        for app, apk in apps.items()
        for job in (*_TASKS, _BUILT_IN)
    }
    is_all_reached = print_reach(apps)
    theirs = {} if options.alone else run_peer(apps, options.heap, deadline)
    print_costs(own, theirs)
    print_sizes(own, theirs)
    note(f"\nthe graphs, findings and logs are in {folder('results', 'android')}")
    return int(not is_all_reached)


def _parser() -> argparse.ArgumentParser:
    parser = parser_of("android", __doc__)
    add = parser.add_argument
    add("--apps", nargs="+", choices=apks.APPS, default=list(apks.APPS), help="default: all")
    add("--alone", action="store_true", help="leave out FlowDroid")
    add("--runs", type=int, default=3, metavar="N", help="of wala-rs, for a median; default: 3")
    add("--minutes", type=float, default=11, metavar="N", help="for all runs; default: 11")
    add("--heap", type=int, default=heap.LARGEST_MIB, metavar="MIB", help="FlowDroid's largest")
    return parser


def _file(app: str, name: str) -> Path:
    return folder("results", "android", app) / name.replace(", ", "-").replace(" ", "-")


def run_ours(binary: Path, app: str, apk: Path, job: str, runs: int) -> Measure:
    output, stats, log = (_file(app, f"{job}.{ending}") for ending in ("out", "stats", "log"))
    commands: dict[str, Command] = {
        "cg": ["cg", apk, "--format", "methods"],
        "taint": ["taint", apk, "--format", "json", "--rules", flowdroid.RULES],
        _BUILT_IN: ["taint", apk, "--format", "json"],
    }
    command: Command = [binary, *commands[job], "-o", output, "--stats", stats]
    trials = [timed(command, log, success=(0, 1)) for _ in range(runs)]
    if failed := [each.outcome for each in trials if each.outcome != "done"]:
        raise BenchmarkError(f"wala-rs {failed[0]} on {app}: see {log}")
    counts = json.loads(stats.read_text())
    findings = [] if job == "cg" else json.loads(output.read_text())["findings"]
    found = leaks.pairs(map(leaks.of_finding, findings))
    return Measure(
        Analysis("done", found, counts["methods"], counts["app_methods"], counts["edges"]),
        median(each.seconds for each in trials),
        round(median(each.peak_bytes or 0 for each in trials)),
    )


def run_peer(apps: dict[str, Path], mib: int, deadline: float) -> Measures:
    """Each run may take an equal share of the time that is left. Memory gets what remains."""
    jobs = [(app, job) for app in apps for job in _TASKS]
    measures: Measures = {}
    for index, (app, job) in enumerate(jobs):
        share = (deadline - time.monotonic()) / (len(jobs) - index)
        measures[app, job] = run_flowdroid(app, apps[app], job, mib, share)
    for (app, job), first in sorted(measures.items(), key=lambda each: each[1].seconds):
        small = at_smallest_heap(app, apps[app], job, first, deadline)
        seconds = min(first.seconds, small.seconds) if small else first.seconds
        measures[app, job] = Measure(first.analysis, seconds, small.peak_bytes if small else None)
    return measures


def run_flowdroid(app: str, apk: Path, job: str, mib: int, seconds: float) -> Measure:
    output, log = (_file(app, f"flowdroid {job} {mib}m.{ending}") for ending in ("json", "log"))
    output.unlink(missing_ok=True)
    # It stops itself, so that it can tell its live heap.
    stop = max(1, int(seconds) - flowdroid.SECONDS_TO_STOP)
    command = flowdroid.command({apk: output}, _TASKS[job], mib=mib, stop_seconds=stop)
    run = timed(command, log, stop + flowdroid.SECONDS_TO_STOP)
    analysis = flowdroid.read(output) if run.outcome == "done" else Analysis(run.outcome, set())
    note(f"{flowdroid.LABEL}, {job} of {app}, {mib} MiB: {analysis.outcome}, {run.seconds:.0f} s")
    return Measure(analysis, run.seconds - analysis.counting_seconds, run.peak_bytes)


def at_smallest_heap(
    app: str, apk: Path, job: str, first: Measure, deadline: float
) -> Measure | None:
    """The run at the first heap that is fast enough, from the least that holds what is live.

    When memory is short, FlowDroid stops looking for callbacks and still ends well. So a run counts
    only if it has the same result.
    """
    seconds = heap.SLOWDOWN * first.seconds + flowdroid.SECONDS_TO_STOP
    mib = heap.SMALLEST_MIB
    while mib * heap.MIB < (first.analysis.live_bytes or 0):
        mib *= 2
    while first.analysis.outcome == "done" and time.monotonic() + seconds < deadline:
        trial = run_flowdroid(app, apk, job, mib, seconds)
        own, whole = trial.analysis, first.analysis
        if own.outcome == "done" and (own.methods, own.leaks) == (whole.methods, whole.leaks):
            return trial
        mib *= 2
    return None


def print_reach(apps: dict[str, Path]) -> bool:
    tables.header(["app", "unreached"], ["components", "layout handlers"])
    is_all_reached = True
    for app, apk in apps.items():
        declared = apks.declared(apk)
        left = declared.unreached(set(_file(app, "cg.out").read_text().splitlines()))
        sides = [(declared.components, left.components), (declared.handlers, left.handlers)]
        names = ", ".join(f"`{name}`" for name in sorted(left.components | left.handlers))
        tables.row(app, names, *(f"{len(each - out)} of {len(each)}" for each, out in sides))
        is_all_reached &= not names
    return is_all_reached


def print_costs(own: Measures, theirs: Measures) -> None:
    columns = ["seconds", f"{flowdroid.LABEL}'s", "ratio", "peak MiB", "FlowDroid's", "ratio"]
    tables.header(["app", "command"], columns)
    for key, measure in own.items():
        times, sizes = peer_cells(measure, theirs[key]) if key in theirs else (["", ""], ["", ""])
        tables.row(*key, f"{measure.seconds:.2f}", *times, _mib(measure.peak_bytes), *sizes)


def peer_cells(own: Measure, peer: Measure) -> tuple[list[str], list[str]]:
    """Its time and its memory, each with its ratio. A figure that is only a bound says so."""
    outcome, ratio = peer.analysis.outcome, tables.times(peer.seconds / own.seconds)
    if outcome == "failed":
        return ["failed", ""], ["", ""]
    times = [f"{peer.seconds:.1f}", ratio]
    if outcome == "timed out":
        times = [f"{peer.seconds:.0f} (stopped)", f"over {ratio}"]
    size = peer.peak_bytes or peer.analysis.live_bytes
    if not (size and own.peak_bytes):
        return times, ["", ""]
    sizes = [_mib(size), tables.times(size / own.peak_bytes)]
    return times, sizes if peer.peak_bytes else [f"{sizes[0]} (live heap)", f"over {sizes[1]}"]


def _mib(size: int | None) -> str:
    return tables.number(size and size / heap.MIB)


def print_sizes(own: Measures, theirs: Measures) -> None:
    tables.header(["app", "tool"], ["methods", "in the APK", "edges", "leaks", "of them in both"])
    for app in dict.fromkeys(app for app, _ in own):
        sides = {"wala-rs": own, flowdroid.LABEL: theirs} if theirs else {"wala-rs": own}
        taints = [side[app, "taint"].analysis for side in sides.values()]
        is_comparable = [each.outcome for each in taints] == ["done", "done"]
        both = str(len(taints[0].leaks & taints[1].leaks)) if is_comparable else ""
        for (tool, side), taint in zip(sides.items(), taints, strict=True):
            graph = side[app, "cg"].analysis
            counts = map(tables.number, (graph.methods, graph.app_methods, graph.edges))
            found = str(len(taint.leaks)) if taint.outcome == "done" else taint.outcome
            tables.row(app, tool, *counts, found, both)
        found = str(len(own[app, _BUILT_IN].analysis.leaks))
        tables.row(app, "wala-rs, built-in rules", "", "", "", found, "")
