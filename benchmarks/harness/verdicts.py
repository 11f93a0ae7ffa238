"""Checks what `wala-rs why` says of the methods that a workload names as used and unused."""

from . import tables
from .machine import BenchmarkError
from .ours import Ours
from .workloads import Workload


def check(workloads: list[Workload], algorithms: list[str], ours: Ours) -> None:
    """Prints each verdict, and fails if one is wrong."""
    named = [workload for workload in workloads if workload.verdicts]
    if not named:
        return
    tables.header(["workload", "algorithm", "method", "expected", "verdict"], [])
    wrong = []
    for algorithm in algorithms:
        for workload in named:
            found = ours.verdicts(workload, algorithm, [method for method, _ in workload.verdicts])
            for method, expected in workload.verdicts:
                verdict = found.get(method, "absent")
                tables.row(workload.name, algorithm, f"`{method}`", expected, verdict)
                if verdict != expected:
                    wrong.append(f"in {workload.name}, {method} is {verdict}, not {expected}")
    if wrong:
        raise BenchmarkError("\n  ".join(wrong))
