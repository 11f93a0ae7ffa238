"""What contexts gain and lose against `0-1cfa`."""

import json
from collections.abc import Set
from dataclasses import dataclass

from . import tables
from .recall import truth
from .results import Files, Result
from .workloads import Workload

COARSE, FINE = "0-1cfa", "2obj"


@dataclass(frozen=True)
class Counts:
    """The two counts by which precision is judged."""

    poly_calls: int
    may_fail_casts: int


def counts_within(graph_json: str, methods: Set[str]) -> Counts:
    """The counts of a graph that wala-rs saved, in some of its methods alone."""
    graph = json.loads(graph_json)
    poly_calls = sum(
        call["kind"] == "direct" and len(graph["target_sets"][call["targets"]]) > 1
        for method in graph["methods"]
        if method["name"] in methods
        for call in method["calls"]
    )
    return Counts(poly_calls, sum(cast["method"] in methods for cast in graph["may_fail_casts"]))


def share_of_gain(coarse: int | None, own: int | None, fine: int | None) -> float | None:
    """How much of the way from the coarse count to the fine one a count has come."""
    if coarse is None or own is None or fine is None or coarse == fine:
        return None
    return (coarse - own) / (coarse - fine)


def report(measured: list[tuple[Workload, Result]]) -> None:
    """Prints each algorithm's share of what `2obj` gains, and the methods that ran and are lost."""
    results = {(result.workload, result.algorithm): result for _, result in measured}
    rows = [
        (workload, results[workload.name, COARSE], result)
        for workload, result in measured
        if (workload.name, COARSE) in results and result.algorithm not in (COARSE, "rta")
    ]
    if not rows:
        return
    print(f"\nAgainst {COARSE}; a gain is a share of that of {FINE}:")
    gains = ["gain in poly calls", "gain in casts"]
    tables.header(["workload", "algorithm"], ["time", *gains, "ran and lost"])
    losses = []
    for workload, coarse, own in rows:
        fine = results.get((workload.name, FINE), coarse)
        shares = [
            share_of_gain(coarse.poly_calls, own.poly_calls, fine.poly_calls),
            share_of_gain(coarse.may_fail_casts, own.may_fail_casts, fine.may_fail_casts),
        ]
        lost = sorted(truth(workload).ran & _methods(coarse) - _methods(own))
        losses += [f"    {workload.name}, {own.algorithm}: {method}" for method in lost]
        cells = [tables.number(share, ".1%") for share in shares]
        slower = tables.times(own.seconds / coarse.seconds)
        tables.row(workload.name, own.algorithm, slower, *cells, tables.number(len(lost)))
    if losses:
        print("\nThe methods that ran and are lost:\n", *losses, sep="\n")


def _methods(result: Result) -> set[str]:
    return Files(result.workload, result.tool, result.algorithm).methods()
