"""Measures the algorithms for Scala on real programs, and tca-expand-this against WALA's RTA.

It fails if an algorithm has a method or an edge that the next coarser one lacks, or if one loses a
method that ran and that rta has. docs/scala-results.md has the method.
"""

import argparse
import itertools
from collections.abc import Iterable, Set

from . import chain, classpath, peers, tables
from .chain import Graph
from .machine import note
from .options import parser_of, positive, some_of
from .ours import DEFAULTS, LIKE_PEERS, Ours, Setup, build
from .peers import WALA
from .ratios import Comparison, mean
from .recall import Truth, owner, truth
from .results import Files, Result
from .workloads import OUTSIDE_VARIABLE, Workload, all_workloads, install

# Each graph holds the next.
ALGORITHMS = ["ra", "tca-names", "rta", "tca-bounds", "tca-expand", "tca-expand-this"]
_SETUPS = {"defaults": DEFAULTS, "like-peers": LIKE_PEERS}
_SHOWN = 8


def main(arguments: list[str]) -> int:
    options = _parser().parse_args(arguments)
    faults = _report(options)
    for fault in faults:
        note(f"error: {fault}")
    return 1 if faults else 0


def _report(options: argparse.Namespace) -> list[str]:
    workloads = options.workloads or _usual_workloads()
    install(workloads)
    for workload in workloads:
        truth(workload)
    opposed = [each for each in workloads if options.wala_on_large or not each.large]
    if options.peers_only:
        for workload in opposed:
            _walas(workload, options.reuse)
        return []
    ours = Ours(options.binary or build(), options.runs)
    faults = []
    for part in options.parts:
        if part == "wala":
            _against_wala(opposed, ours, options.reuse)
        else:
            faults += _algorithms(workloads, ours, _SETUPS[part], not options.no_ra)
    return faults


def _scala_workloads() -> dict[str, Workload]:
    found = [each for each in all_workloads().values() if each.scala]
    return {each.name: each for each in sorted(found, key=lambda each: (each.large, each.name))}


def _usual_workloads() -> list[Workload]:
    for workload in _scala_workloads().values():
        if not workload.can_be_had:
            note(f"leaving out {workload.name}: {OUTSIDE_VARIABLE} names no folder")
    return [each for each in _scala_workloads().values() if each.can_be_had]


def _graph(ours: Ours, workload: Workload, algorithm: str, setup: Setup) -> Graph:
    return Graph.parse(ours.graph(workload, algorithm, setup))


def _algorithms(workloads: list[Workload], ours: Ours, setup: Setup, with_ra: bool) -> list[str]:
    """Prints a row for each program and algorithm, and returns what is wrong."""
    print(f"\nWith {' '.join(setup.flags) or 'the default flags'}:")
    numbers = ["methods", "app methods", "edges", "app edges", "recall", "seconds"]
    tables.header(["program", "algorithm", "within the row above"], numbers)
    faults = []
    for workload in workloads:
        coarser: Graph | None = None
        reached = {}
        for algorithm in ALGORITHMS if with_ra else ALGORITHMS[1:]:
            result = ours.measure(workload, algorithm, setup)
            graph = _graph(ours, workload, algorithm, setup)
            breaks = chain_breaks(graph, coarser) if coarser else []
            faults += [f"{workload.name}, {setup.label}: {algorithm} {each}" for each in breaks]
            sizes = [result.methods, len(graph.application), result.edges, graph.app_edges()]
            tables.row(
                workload.name,
                algorithm,
                "" if coarser is None else "NO" if breaks else "yes",
                *map(tables.number, sizes),
                tables.number(result.recall, ".2%"),
                tables.seconds(result),
            )
            coarser, reached[algorithm] = graph, set(graph.calls)
        losses = recall_losses(truth(workload), reached)
        faults += [f"{workload.name}, {setup.label}: {each}" for each in losses]
    return faults


def chain_breaks(fine: Graph, coarse: Graph) -> list[str]:
    """A message for methods and one for edges, if `fine` has some that `coarse` lacks."""
    edges = (f"{a}@{offset} -> {b}" for a, offset, b in chain.edges_beyond(fine, coarse))
    found = {"methods": _some(chain.methods_beyond(fine, coarse)), "edges": _some(edges)}
    return [f"has {kind} that the row above lacks:{some}" for kind, some in found.items() if some]


def recall_losses(known: Truth, reached: dict[str, set[str]]) -> list[str]:
    """A message for each algorithm that lacks methods which ran and which rta has."""
    lost = {name: sorted((known.ran & reached["rta"]) - each) for name, each in reached.items()}
    return [
        f"{name} loses {len(methods)} of the methods that ran and that rta has:{_some(methods)}"
        for name, methods in lost.items()
        if methods
    ]


def _some(lines: Iterable[str]) -> str:
    return "".join(f"\n  {line}" for line in itertools.islice(lines, _SHOWN))


def _against_wala(workloads: list[Workload], ours: Ours, reuse: bool) -> None:
    print(f"\ntca-expand-this with {' '.join(LIKE_PEERS.flags)}, and the rta of {WALA.label}:")
    kinds = ["seconds", "methods", "app methods", "app edges", "recall"]
    numbers = [heading for kind in kinds for heading in (kind, "WALA's")]
    tables.header(["program"], [*numbers, "time ratio"])
    comparisons = []
    for workload in workloads:
        classes = {each.name for each in classpath.classes(workload.classpath[:1])}
        our = ours.measure(workload, ALGORITHMS[-1], LIKE_PEERS)
        graph = _graph(ours, workload, ALGORITHMS[-1], LIKE_PEERS)
        our.app_edges = graph.app_edges_as_walas(classes)
        comparison = Comparison(our, _walas(workload, reuse))
        pairs = zip(_cells(our, classes), _cells(comparison.peer, classes), strict=True)
        marks = ("" if comparison.counts else " †") + (" ‡" if comparison.sizes_differ else "")
        tables.row(workload.name, *itertools.chain(*pairs), tables.times(comparison.time) + marks)
        comparisons.append(comparison)
    ratio, count = mean(each.time for each in comparisons if each.counts)
    if ratio:
        print(f"\nThe geometric mean of {count} time ratios is {tables.times(ratio)}.")


def _cells(result: Result, classes: Set[str]) -> list[str]:
    own = None
    if result.outcome == "done":
        methods = Files(result.workload, result.tool, result.algorithm).methods()
        own = sum(owner(method) in classes for method in methods)
    sizes = map(tables.number, [result.methods, own, result.app_edges])
    return [tables.seconds(result), *sizes, tables.number(result.recall, ".2%")]


def _walas(workload: Workload, reuse: bool) -> Result:
    saved = Result.load(Files(workload.name, WALA.label, "rta")) if reuse else None
    if saved and (saved.outcome != "done" or saved.app_edges is not None):
        return saved
    note(f"running WALA on {workload.name}")
    result = peers.measure(WALA, workload, "rta")
    result.save()
    return result


def _parser() -> argparse.ArgumentParser:
    parser = parser_of("scala", __doc__)
    add, workloads, parts = parser.add_argument, _scala_workloads(), [*_SETUPS, "wala"]
    add("--workloads", type=some_of(workloads), metavar="A,B", help=f"of {', '.join(workloads)}")
    add(
        "--parts",
        type=some_of({part: part for part in parts}),
        default=parts,
        metavar="A,B",
        help=f"the tables, of {', '.join(parts)} (default: all)",
    )
    add("--no-ra", action="store_true", help="leave out ra, which takes most of the time")
    add("--reuse", action="store_true", help="take WALA's saved results, and add what they lack")
    add("--peers-only", action="store_true", help="only run WALA, and save its results")
    add("--wala-on-large", action="store_true", help="run WALA on the compilers too")
    add("--runs", type=positive, default=3, metavar="N", help="for a median (default: 3)")
    return parser
