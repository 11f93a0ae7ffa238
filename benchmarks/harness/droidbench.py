"""Scores `wala-rs taint` and FlowDroid on DroidBench 3.0, by source and sink.

The suite is not in this repository. DROIDBENCH_DIR names a copy of the branch `develop` of
secure-software-engineering/DroidBench, of which only apk/CATEGORY/**/NAME.apk is read. The truth is
droidbench/labels.toml. Each tool has one configuration for all cases: wala-rs has no flags. A
further row has it with FlowDroid's very file of rules, which knows no passwords and no targets of
intents. The exit code is 0 whatever the score, and 1 if wala-rs failed on an app.
"""

import argparse
import json
import os
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from . import flowdroid, leaks, tables
from .flowdroid import Analysis
from .leaks import Pair
from .machine import BENCHMARKS, BenchmarkError, Command, folder, note
from .options import parser_of
from .ours import build, forget_sdk
from .process import timed

LABELS = BENCHMARKS / "droidbench/labels.toml"
ERRATA = BENCHMARKS / "droidbench/errata.toml"
_OURS = "wala-rs"
_SAME_FILE = "wala-rs with FlowDroid's rules"
_SECONDS = 120
_HEAP_MIB = 4096
_SETUPS: dict[str, Command] = {_OURS: [], _SAME_FILE: ["--rules", flowdroid.RULES]}
_BETWEEN_COMPONENTS = ("InterComponentCommunication", "Reflection_ICC")
_FIGURES = ["found", "false alarms", "recall", "precision"]

Findings = Mapping[str, Analysis]
"""By the case's name."""


@dataclass(frozen=True)
class Case:
    category: str
    app: str
    core: bool
    suite_count: int
    leaks: set[Pair]

    @property
    def name(self) -> str:
        return f"{self.category}/{self.app}"


@dataclass(frozen=True)
class Score:
    real: int
    found: int
    false: int

    def cells(self) -> list[str]:
        wholes = (self.real, self.found + self.false)
        shares = [tables.number(self.found / each if each else None, ".1%") for each in wholes]
        return [str(self.found), str(self.false), *shares]


def main(arguments: list[str]) -> int:
    options = _parser().parse_args(arguments)
    forget_sdk()
    cases = chosen(read_cases(LABELS), options.cases)
    apks = find_apks(Path(os.environ.get("DROIDBENCH_DIR") or ""), cases)
    tools: dict[str, Findings] = {}
    if options.peer != "only":
        binary = options.binary or build()
        for tool, flags in _SETUPS.items():
            command: Command = [binary, "taint", *flags]
            tools[tool] = {name: run_ours(tool, command, name, apks[name]) for name in apks}
    if options.peer != "none":
        tools[flowdroid.LABEL] = run_peer(apks, reuse=options.peer == "reuse")
    print_totals(cases, tools)
    tools.pop(_SAME_FILE, None)
    print_categories(cases, tools)
    for tool, findings in tools.items():
        print_errors(cases, tool, findings)
    note(f"\neach app's findings and log are in {folder('results', 'droidbench')}")
    return int(any(each.outcome != "done" for each in tools.get(_OURS, {}).values()))


def _parser() -> argparse.ArgumentParser:
    parser = parser_of("droidbench", __doc__)
    parser.add_argument(
        "--cases",
        type=lambda text: text.split(","),
        default=[""],
        metavar="A,B",
        help="those whose CATEGORY/NAME holds one of these texts; default: all",
    )
    parser.add_argument(
        "--peer",
        choices=["run", "reuse", "none", "only"],
        default="run",
        help="`reuse` runs FlowDroid only where it has no saved result; `only` leaves out wala-rs",
    )
    return parser


def read_cases(file: Path) -> list[Case]:
    return [
        Case(category, app, each["core"], each.get("suite", 0), leaks.pairs(labels))
        for category, apps in tomllib.loads(file.read_text()).items()
        for app, each in apps.items()
        for labels in [map(leaks.of_label, each["leaks"])]
    ]


def chosen(cases: list[Case], texts: list[str]) -> list[Case]:
    for text in texts:
        if not any(text in case.name for case in cases):
            raise BenchmarkError(f"no case has `{text}` in its name; {LABELS} lists them")
    return [case for case in cases if any(text in case.name for text in texts)]


def find_apks(suite: Path, cases: list[Case]) -> dict[str, Path]:
    root = suite.resolve() / "apk"
    apks = {f"{apk.relative_to(root).parts[0]}/{apk.stem}": apk for apk in root.rglob("*.apk")}
    if missing := [case.name for case in cases if case.name not in apks]:
        raise BenchmarkError(
            f"DROIDBENCH_DIR has no APK for {missing[0]}\n  --help says what it must name"
        )
    return {case.name: apks[case.name] for case in cases}


def _file(tool: str, case: str, ending: str) -> Path:
    return folder("results", "droidbench", tool.replace(" ", "-")) / (
        f"{case.replace('/', '-')}.{ending}"
    )


def run_ours(tool: str, command: Command, case: str, apk: Path) -> Analysis:
    output, log = _file(tool, case, "json"), _file(tool, case, "log")
    run = timed([*command, apk, "-o", output], log, _SECONDS, success=(0, 1))
    if run.outcome != "done":
        note(f"wala-rs {run.outcome} on {case}: see {log}")
        return Analysis(run.outcome, set())
    findings = json.loads(output.read_text())["findings"]
    return Analysis("done", leaks.pairs(map(leaks.of_finding, findings)))


def run_peer(apks: Mapping[str, Path], reuse: bool) -> Findings:
    files = {case: _file(flowdroid.LABEL, case, "json") for case in apks}
    jobs = {apks[case]: file for case, file in files.items() if not (reuse and file.exists())}
    if jobs:
        for file in jobs.values():
            file.unlink(missing_ok=True)
        command = flowdroid.command(jobs, "precise", _SECONDS, _HEAP_MIB)
        log = _file(flowdroid.LABEL, "all", "log")
        note(f"{flowdroid.LABEL} on {len(jobs)} apps")
        run = timed(command, log, 3 * _SECONDS * len(jobs))
        if run.outcome != "done":
            raise BenchmarkError(f"FlowDroid {run.outcome}: see {log}\n  `--peer reuse` resumes")
    return {case: flowdroid.read(file) for case, file in files.items()}


def score(cases: Iterable[Case], findings: Findings) -> Score:
    sides = [(case.leaks, findings[case.name].leaks) for case in cases]
    return Score(
        real=sum(len(real) for real, _ in sides),
        found=sum(len(real & found) for real, found in sides),
        false=sum(len(found - real) for real, found in sides),
    )


def unlabelled(cases: Iterable[Case]) -> int:
    """How many leaks the suite counts beyond the pairs, app by app."""
    return sum(max(0, case.suite_count - len(case.leaks)) for case in cases)


def without_sink(findings: Findings, sink: str) -> Findings:
    return {
        name: replace(each, leaks={pair for pair in each.leaks if pair.sink != sink})
        for name, each in findings.items()
    }


def print_totals(cases: list[Case], tools: Mapping[str, Findings]) -> None:
    core = [case for case in cases if case.core]
    plain = [case for case in core if case.category not in _BETWEEN_COMPONENTS]
    errata = {case.name: case for case in read_cases(ERRATA)}
    groups = [
        (f"**the {len(core)} core apps**", core, 0),
        (f"all {len(cases)}", cases, 0),
        (f"the {len(plain)} core apps outside the two categories of intents", plain, 0),
        ("core, with the suite's further leaks as misses", core, unlabelled(core)),
    ]
    if any(case.name in errata for case in core):
        groups.append(("core, with the errata", [errata.get(each.name, each) for each in core], 0))
    tools = dict(tools)
    if peer := tools.get(flowdroid.LABEL):
        # It cannot tell where an intent goes, so its own list leaves this sink out.
        tools["FlowDroid, with `startActivity` no sink"] = without_sink(peer, "startActivity")
    tables.header(["apps", "tool"], ["pairs", *_FIGURES])
    for title, group, further in groups:
        for index, (tool, findings) in enumerate(tools.items()):
            total = score(group, findings)
            total = replace(total, real=total.real + further)
            tables.row("" if index else title, tool, str(total.real), *total.cells())


def print_categories(cases: list[Case], tools: Mapping[str, Findings]) -> None:
    columns = [name for tool in tools for name in (f"{tool}: {_FIGURES[0]}", *_FIGURES[1:])]
    tables.header(["category"], ["apps", "pairs", *columns])
    for beyond, category in sorted({(not case.core, case.category) for case in cases}):
        group = [case for case in cases if case.category == category]
        sizes = [str(len(group)), str(sum(len(case.leaks) for case in group))]
        cells = [cell for findings in tools.values() for cell in score(group, findings).cells()]
        tables.row(f"{category} (not core)" if beyond else category, *sizes, *cells)


def print_errors(cases: list[Case], tool: str, findings: Findings) -> None:
    tables.header(["app", f"error of {tool}", "pair"], [])
    for case in sorted(cases, key=lambda case: not case.core):
        result = findings[case.name]
        name = case.name if case.core else f"{case.name} (not core)"
        if result.outcome != "done":
            tables.row(name, result.outcome, "")
        for pair in sorted(case.leaks ^ result.leaks):
            tables.row(name, "missed" if pair in case.leaks else "false alarm", str(pair))
