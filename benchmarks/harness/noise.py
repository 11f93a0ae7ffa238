"""How much resolving reflection adds to a call graph, beyond what recall needs."""

import dataclasses
import json
from collections import defaultdict
from collections.abc import Iterable, Set
from dataclasses import dataclass
from pathlib import Path

from . import classpath, maven, tables
from .ours import DEFAULTS, Ours, Setup
from .recall import truth
from .reports import Plan
from .results import Files
from .workloads import Workload

UNRELATED = "org.apache.commons:commons-math3:3.6.1"
"""A library that no workload has or refers to."""

_NO_REFLECTION = Setup("wala-rs reflection off", ("--reflection", "off"))


@dataclass(frozen=True)
class Share:
    """How many of a jar's methods with code ran, and how many are reached."""

    methods: int
    ran: int
    reached: int

    def cells(self) -> list[str]:
        shares = (count / self.methods for count in (self.ran, self.reached))
        return [tables.number(self.methods), *(tables.number(each, ".2%") for each in shares)]


def shares(jars: Iterable[Path], ran: Set[str], graph: Set[str]) -> dict[Path, Share]:
    """The share of each jar on a class path that has code of its own."""
    with_code: dict[Path, set[str]] = defaultdict(set)
    for each in classpath.classes(jars):
        with_code[each.jar] |= each.methods_with_code()
    return {
        jar: Share(len(methods), len(methods & ran), len(methods & graph))
        for jar, methods in with_code.items()
        if methods
    }


def report(plan: Plan, ours: Ours) -> None:
    """Prints one table for the workloads that are not reflective, and one for the others."""
    ours = dataclasses.replace(ours, runs=1)  # nothing here is timed
    if plain := [each for each in plan.workloads if not each.reflective]:
        print("\nThe application's methods, where the run loads no code by name:")
        tables.header(["workload", "algorithm"], ["reflection off", "defaults", "more"])
        for algorithm in plan.algorithms:
            for workload in plain:
                _growth_row(ours, workload, algorithm)
    if reflective := [each for each in plan.workloads if each.reflective]:
        print("\nEach jar's methods with code, where it does:")
        tables.header(["workload", "algorithm", "jar"], ["methods", "ran", "reached"])
        for algorithm in plan.algorithms:
            for workload in reflective:
                _share_rows(ours, workload, algorithm)


def _growth_row(ours: Ours, workload: Workload, algorithm: str) -> None:
    off, default = (
        json.loads(_run(ours, workload, algorithm, setup).path("stats").read_text())["app_methods"]
        for setup in (_NO_REFLECTION, DEFAULTS)
    )
    more = tables.number(default / off - 1, "+.1%")
    tables.row(workload.name, algorithm, tables.number(off), tables.number(default), more)


def _share_rows(ours: Ours, workload: Workload, algorithm: str) -> None:
    ran = truth(workload).ran
    graph = _run(ours, workload, algorithm, DEFAULTS).methods()
    for jar, share in shares(workload.classpath, ran, graph).items():
        tables.row(workload.name, algorithm, jar.name, *share.cells())

    unrelated = maven.class_path([UNRELATED])[0]
    setup = Setup("wala-rs unrelated jar", ("--lib", str(unrelated)), resources=True)
    graph = _run(ours, workload, algorithm, setup).methods()
    share = shares([unrelated], ran, graph)[unrelated]
    tables.row(workload.name, algorithm, f"added: {unrelated.name}", *share.cells())


def _run(ours: Ours, workload: Workload, algorithm: str, setup: Setup) -> Files:
    ours.measure(workload, algorithm, setup)
    return Files(workload.name, setup.label, algorithm)
