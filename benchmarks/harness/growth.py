"""Shows how the time and memory of the default call graph grow with its size.

Each program is analysed with the default flags and the whole JDK. An exponent is the slope of a
line through the logarithms: 1 for growth in proportion, and 2 for quadratic growth.
"""

import argparse
from collections.abc import Sequence
from math import log
from statistics import linear_regression

from . import tables
from .options import parser_of, positive, some_of
from .ours import DEFAULTS, Ours, build
from .results import Result
from .workloads import all_workloads, install

_USUAL = "cup,proguard,ecj,xalan,h2,checkstyle,scalac,spring,kotlinc"


def main(arguments: list[str]) -> int:
    options = _parser().parse_args(arguments)
    install(options.workloads)
    ours = Ours(options.binary or build(), options.runs)
    columns = ["methods", "edges", "recall", "seconds", "peak MiB"]
    tables.header(["workload"], [*columns, "µs an edge", "KiB a method"])
    sizes = []
    for workload in options.workloads:
        result = ours.measure(workload, "0-1cfa", DEFAULTS)
        methods, edges, seconds, peak = size = _size(result)
        counts = [tables.number(methods), tables.number(edges), tables.number(result.recall, ".2%")]
        costs = [f"{seconds:.2f}", tables.number(peak / 2**20)]
        shares = [f"{seconds / edges * 1e6:.1f}", f"{peak / methods / 2**10:.1f}"]
        tables.row(workload.name, *counts, *costs, *shares)
        sizes.append(size)
    if len(sizes) > 1:
        all_methods, all_edges, times, peaks = zip(*sizes, strict=True)
        tables.header(["exponent of"], ["in methods", "in edges"])
        for name, values in {"time": times, "memory": peaks}.items():
            tables.row(name, *(f"{exponent(by, values):.2f}" for by in (all_methods, all_edges)))
    return 0


def exponent(sizes: Sequence[float], costs: Sequence[float]) -> float:
    return linear_regression(list(map(log, sizes)), list(map(log, costs))).slope


def _size(result: Result) -> tuple[int, int, float, int]:
    assert result.methods and result.edges and result.peak_bytes
    return result.methods, result.edges, result.seconds, result.peak_bytes


def _parser() -> argparse.ArgumentParser:
    parser = parser_of("growth", __doc__)
    add, choice = parser.add_argument, some_of(all_workloads())
    add("--workloads", type=choice, default=_USUAL, metavar="A,B", help="default: %(default)s")
    add("--runs", type=positive, default=3, metavar="N", help="for a median (default: 3)")
    return parser
