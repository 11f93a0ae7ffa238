"""The reports: against the peers, a race, on threads, wala-rs alone, and edges against WALA's."""

import random
from collections import defaultdict
from dataclasses import dataclass

from . import contexts, edges, peers, tables, traces, verdicts
from .chain import Graph
from .ours import DEFAULTS, LIKE_PEERS, Ours, with_threads
from .peers import Peer
from .ratios import Comparison, mean, ratio
from .recall import truth
from .results import Files, Result
from .workloads import Workload

_MISSED_SHOWN = 40
# A peer in a race may take this many times as long as wala-rs did.
_HEAD_START = 1.5


@dataclass(frozen=True)
class Plan:
    """What the user chose to measure."""

    workloads: list[Workload]
    algorithms: list[str]
    peers: list[Peer]
    search_memory: bool
    reuse: bool
    saved_only: bool
    defaults: bool
    """Whether wala-rs meets the peers with its default flags, and not like with like."""


def against_peers(plan: Plan, ours: Ours | None) -> None:
    """Prints both sides' figures and their ratios; without `ours`, the peers' figures alone."""
    comparisons = defaultdict(list)
    measured = []
    ratios = ["heap MiB", "time ratio", "memory ratio"]
    tables.header(["workload", "algorithm", "tool"], [*tables.FIGURES, *ratios])
    for algorithm in plan.algorithms:
        for workload in plan.workloads:
            flags = DEFAULTS if plan.defaults else LIKE_PEERS
            our = ours.measure(workload, algorithm, flags) if ours else None
            if our:
                _result_row(our, None)
                measured.append((workload, our))
            for peer in plan.peers:
                their = _peer_result(plan, peer, workload, algorithm)
                if their is None:
                    continue
                comparison = Comparison(our, their) if our else None
                _result_row(their, comparison)
                if comparison and workload.in_means:
                    comparisons[algorithm, peer.label].append(comparison)
                if ours and their.may_fail_casts is not None:
                    _common_row(ours.graph(workload, algorithm), their)
    if comparisons:
        _print_means(comparisons)
    contexts.report(measured)


def _peer_result(plan: Plan, peer: Peer, workload: Workload, algorithm: str) -> Result | None:
    if algorithm not in peer.algorithms or workload.large:
        return None
    saved = Result.load(Files(workload.name, peer.label, algorithm)) if plan.reuse else None
    if plan.saved_only:
        return saved
    result = saved or peers.measure(peer, workload, algorithm)
    result.save()
    # No target is set for the memory of `rta`, and each search costs several runs.
    wanted = plan.search_memory and algorithm != "rta"
    if wanted and result.outcome == "done" and result.heap_mib is None:
        peers.measure_memory(peer, workload, result)
        result.save()
    return result


def _result_row(result: Result, comparison: Comparison | None) -> None:
    time = memory = ""
    if comparison:
        marks = ("" if comparison.counts else " †") + (" ‡" if comparison.sizes_differ else "")
        time, memory = tables.times(comparison.time) + marks, tables.times(comparison.memory)
    names = (result.workload, result.algorithm, result.tool)
    tables.row(*names, *tables.figures(result), tables.number(result.heap_mib), time, memory)


def _common_row(graph: str, their: Result) -> None:
    """Our counts in the methods that the peer reaches too."""
    methods = Files(their.workload, their.tool, their.algorithm).methods()
    counts = contexts.counts_within(graph, methods)
    cells = [tables.number(counts.poly_calls), tables.number(counts.may_fail_casts)]
    label = f"wala-rs in the methods of {their.tool}"
    tables.row(their.workload, their.algorithm, label, *[""] * 5, *cells, *[""] * 4)


def _print_means(comparisons: dict[tuple[str, str], list[Comparison]]) -> None:
    print("\nA ratio is the peer's figure over that of wala-rs.")
    print("† wala-rs has the lower recall, so the ratios do not count.")
    print("‡ The numbers of methods differ by over 20%.")
    print("\nGeometric means, with the number of workloads in each:")
    tables.header(["algorithm", "peer"], ["time", "memory", "time, with †", "memory, with †"])
    for names, every in comparisons.items():
        cells = []
        for group in ([each for each in every if each.counts], every):
            cells.append(_mean_cell([each.time for each in group]))
            cells.append(_mean_cell([each.memory for each in group]))
        tables.row(*names, *cells)


def _mean_cell(ratios: list[float | None]) -> str:
    value, count = mean(ratios)
    return f"{tables.times(value)} ({count})" if count else ""


def race(plan: Plan, ours: Ours) -> None:
    """Prints whether wala-rs finishes before the peers do without contexts."""
    labels = [f"{peer.label}, {contexts.COARSE}" for peer in plan.peers]
    tables.header(["workload", "algorithm"], ["wala-rs", *labels])
    for algorithm in plan.algorithms:
        for workload in [each for each in plan.workloads if not each.large]:
            seconds = ours.measure(workload, algorithm, LIKE_PEERS).seconds
            cells = []
            for peer in plan.peers:
                run = peers.race(peer, workload, contexts.COARSE, _HEAD_START * seconds)
                start = {"done": "", "timed out": "over ", "failed": "failed after "}[run.outcome]
                cells.append(f"{start}{run.seconds:.1f} s")
            tables.row(workload.name, algorithm, f"{seconds:.1f} s", *cells)


def threads(plan: Plan, ours: Ours) -> None:
    """Prints what a second thread gains, for the whole process and for the solver."""
    columns = ["1 thread, s", "2 threads, s", "speed-up"]
    tables.header(["workload", "algorithm"], [*columns, *(f"solve: {name}" for name in columns)])
    for algorithm in plan.algorithms:
        whole, solve = [], []
        for workload in plan.workloads:
            one, two = (ours.measure(workload, algorithm, with_threads(n)) for n in (1, 2))
            cells = _speed_up(one.seconds, two.seconds)
            cells += _speed_up(one.solve_seconds, two.solve_seconds)
            tables.row(workload.name, algorithm, *cells)
            if workload.in_means:
                whole.append(ratio(one.seconds, two.seconds))
                solve.append(ratio(one.solve_seconds, two.solve_seconds))
        tables.row(
            "geometric mean", algorithm, "", "", _mean_cell(whole), "", "", _mean_cell(solve)
        )


def _speed_up(one: float | None, two: float | None) -> list[str]:
    return [tables.number(one, ".3f"), tables.number(two, ".3f"), tables.times(ratio(one, two))]


def alone(plan: Plan, ours: Ours) -> None:
    """Prints the figures of wala-rs with its default flags, what it missed, and verdicts."""
    of_the_run = ["methods that ran", "edges that ran", "edge recall"]
    tables.header(["workload", "algorithm"], [*tables.FIGURES, *of_the_run])
    missed, measured = {}, []
    for algorithm in plan.algorithms:
        for workload in plan.workloads:
            result = ours.measure(workload, algorithm, DEFAULTS)
            measured.append((workload, result))
            calls = traces.calls_that_run(workload, ours.binary)
            lost = traces.missed(calls, Graph.parse(ours.graph(workload, algorithm, DEFAULTS)))
            ran = map(tables.number, [len(truth(workload).ran), len(calls)])
            recall = tables.number(1 - len(lost) / len(calls), ".2%")
            tables.row(workload.name, algorithm, *tables.figures(result), *ran, recall)
            files = Files(workload.name, DEFAULTS.label, algorithm)
            edges_lost = [f"{it.caller}@{it.offset} -> {it.callee}" for it in lost]
            missed[files] = truth(workload).missed(files.methods()) + edges_lost
    contexts.report(measured)
    for files, lines in missed.items():
        path = files.path("missed")
        path.write_text("".join(f"{line}\n" for line in lines))
        if lines:
            print(f"\n{files.workload}, {files.algorithm}: {len(lines)} missed, all in {path}\n")
            print(*(f"    {line}" for line in lines[:_MISSED_SHOWN]), sep="\n")
    verdicts.check(plan.workloads, plan.algorithms, ours)


def edges_against_wala(plan: Plan, ours: Ours, sample: int, seed: int) -> None:
    """Prints how the application's edges differ from WALA's, with a sample of each kind."""
    for algorithm in plan.algorithms:
        for workload in plan.workloads:
            sides = (
                ours.edges(workload, algorithm),
                peers.wala_edges(workload, algorithm, plan.reuse),
            )
            our, their = (
                edges.Graph(edges.parse_tsv(tsv.read_text()), reached) for tsv, reached in sides
            )
            print(f"\n## {workload.name}, {algorithm}")
            _print_differences(our, their, sample, seed)


def _print_differences(our: edges.Graph, their: edges.Graph, sample: int, seed: int) -> None:
    groups = [
        (side, kind, group, graph)
        for side, graph, other in (("only wala-rs", our, their), ("only WALA", their, our))
        for kind, group in edges.only_in(graph, other).items()
    ]
    tables.header(["edges", "kind"], ["count"])
    tables.row("common", "", tables.number(len(our.lines.keys() & their.lines.keys())))
    for side, kind, group, _ in groups:
        tables.row(side, kind, tables.number(len(group)))
    for side, kind, group, graph in groups:
        print(f"\n{side}, {kind}:\n")
        for edge in sorted(random.Random(seed).sample(group, min(sample, len(group)))):
            print(f"    {edge.caller}@{edge.offset} line {graph.lines[edge] or '?'}")
            print(f"      -> {edge.callee}")
