"""Recall with each peer at the strongest setting for reflection with which it finishes."""

from collections.abc import Callable, Iterable, Iterator

from . import peers, tables
from .ours import DEFAULTS, Ours
from .peers import Peer
from .reports import Plan
from .results import Files, Result
from .workloads import Workload


def report(plan: Plan, ours: Ours | None) -> None:
    """Prints a row for each setting that was tried; without `ours`, the peers' rows alone."""
    numbers = ["seconds", "methods", "on class path", "recall"]
    tables.header(["workload", "algorithm", "tool", "setting"], numbers)
    for algorithm in plan.algorithms:
        for workload in plan.workloads:
            if ours:
                _row("wala-rs", "defaults", ours.measure(workload, algorithm, DEFAULTS))
            for peer in plan.peers:
                if algorithm in peer.algorithms and not workload.large:
                    _peer_rows(plan, peer, workload, algorithm)


def until_done(
    settings: Iterable[str], attempt: Callable[[str | None], Result | None]
) -> Iterator[tuple[str | None, Result]]:
    """Tries each setting and then none, up to the first that finishes or has no result."""
    for setting in (*settings, None):
        result = attempt(setting)
        if result is None:
            return
        yield setting, result
        if result.outcome == "done":
            return


def _peer_rows(plan: Plan, peer: Peer, workload: Workload, algorithm: str) -> None:
    def attempt(setting: str | None) -> Result | None:
        files = Files(workload.name, peer.label_with(setting), algorithm)
        saved = Result.load(files) if plan.reuse else None
        if saved or plan.saved_only:
            return saved
        result = peers.measure(peer, workload, algorithm, setting)
        result.save()
        return result

    for setting, result in until_done(peer.reflection, attempt):
        _row(peer.label, setting or "no reflection", result)


def _row(tool: str, setting: str, result: Result) -> None:
    counts = map(tables.number, (result.methods, result.class_path_methods))
    cells = [tables.seconds(result), *counts, tables.number(result.recall, ".2%")]
    tables.row(result.workload, result.algorithm, tool, setting, *cells)
