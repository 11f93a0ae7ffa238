"""The report that benchmarks/run gives if none is named: call graphs, and their variants."""

import argparse
import dataclasses

from . import (
    best,
    definitions,
    hello,
    noise,
    reports,
    slices,
)
from .machine import folder, note
from .options import parser_of, positive, some_of
from .ours import Ours, build
from .peers import PEERS, TAIE, WALA
from .recall import truth
from .workloads import Workload, all_workloads, install


def main(arguments: list[str], epilog: str) -> int:
    parser = _parser()
    parser.epilog = epilog
    options = parser.parse_args(arguments)
    usual = {"peers": ["0-1cfa", "rta"], "race": ["selective-2obj"]}
    algorithms = options.algos or usual.get(options.mode, ["0-1cfa"])
    workloads = options.workloads or _usual_workloads(options.mode)
    unknown = [name for name in algorithms if name not in WALA.algorithms]
    if options.mode == "edges" and unknown:
        parser.error(f"WALA has no {unknown[0]}; choose from {', '.join(WALA.algorithms)}")
    if options.peers_only and options.mode not in ("peers", "best"):
        parser.error(f"--peers-only does not go with --{options.mode}")
    every_peer = options.mode in ("race", "best")
    peers = options.peers or (list(PEERS.values()) if every_peer else [WALA, TAIE])
    if options.weakest:
        peers = [dataclasses.replace(peer, reflection=peer.reflection[-1:]) for peer in peers]
    reuse = options.reuse or options.saved_only
    memory, saved_only = not options.no_memory, options.saved_only
    plan = reports.Plan(workloads, algorithms, peers, memory, reuse, saved_only, options.defaults)
    options.limit = options.limit or (45 if options.mode == "slices" else 600)
    _run(plan, options)
    note(f"\nraw results are in {folder('results')}")
    return 0


def _usual_workloads(mode: str) -> list[Workload]:
    every = [each for each in all_workloads().values() if not each.on_request]
    match mode:
        case "hello":
            return []
        case "definitions":
            return [each for each in every if each.name in definitions.USUAL_WORKLOADS]
        case "slices":
            return [all_workloads()["cup"]]
        case "alone" | "noise":
            return list(every)
        case "best":
            return [each for each in every if each.reflective and not each.large]
        case "edges":
            return [each for each in every if each.in_means]
        case _:
            return [each for each in every if not each.extra]


def _run(plan: reports.Plan, options: argparse.Namespace) -> None:
    install(plan.workloads)
    if options.mode == "definitions":
        binary = options.binary or definitions.build()
        definitions.report(plan.workloads, options.scopes, binary, options.runs, options.limit)
        return
    if options.mode not in ("edges", "slices"):
        for workload in plan.workloads:
            truth(workload)
    if options.peers_only:
        (best.report if options.mode == "best" else reports.against_peers)(plan, None)
        return
    ours = Ours(options.binary or build(), options.runs)
    match options.mode:
        case "race":
            reports.race(plan, ours)
        case "threads":
            reports.threads(plan, ours)
        case "alone":
            reports.alone(plan, ours)
        case "best":
            best.report(plan, ours)
        case "noise":
            noise.report(plan, ours)
        case "hello":
            hello.report(plan.algorithms, ours)
        case "slices":
            slices.report(plan, ours, slices.Settings(options.count, options.seed, options.limit))
        case "edges":
            reports.edges_against_wala(plan, ours, options.sample, options.seed)
        case _:
            reports.against_peers(plan, ours)


def _parser() -> argparse.ArgumentParser:
    parser = parser_of("", "Measures wala-rs against its peers, and prints Markdown tables.")
    modes = parser.add_argument_group("variants").add_mutually_exclusive_group()
    for mode, text in {
        "race": "wala-rs with contexts against the peers without, who are stopped once behind",
        "threads": "wala-rs on one thread against two",
        "alone": "wala-rs with its default flags, and the methods that ran and were missed",
        "edges": "the application's edges against WALA's, untimed",
        "best": "recall on the reflective workloads, with each peer at its strongest setting",
        "noise": "how much more wala-rs reaches by resolving reflection",
        "hello": "wala-rs on a hello-world class against javac",
        "definitions": "reaching definitions of fields, against WALA's tabulation solver",
        "slices": "seeded backward slices against their call graph's time, and beside WALA's",
    }.items():
        modes.add_argument(f"--{mode}", dest="mode", action="store_const", const=mode, help=text)
    parser.set_defaults(mode="peers")

    add = parser.add_argument
    workloads = all_workloads()
    add(
        "--workloads",
        type=some_of(workloads),
        metavar="A,B",
        help=f"of {', '.join(workloads)} (default: all that suit the report)",
    )
    add(
        "--peers",
        type=some_of(PEERS),
        metavar="A,B",
        help=f"of {', '.join(PEERS)} (default: wala,tai-e; with --race and --best, all)",
    )
    add(
        "--algos",
        type=lambda text: text.split(","),
        metavar="A,B",
        help="as wala-rs names them (default: 0-1cfa, and rta too against the peers;"
        " in a race, selective-2obj)",
    )
    add("--no-memory", action="store_true", help="skip the search for each peer's smallest heap")
    add(
        "--reuse", action="store_true", help="take the peers' saved results, and add what they lack"
    )
    add("--saved-only", action="store_true", help="take the peers' saved results, and run no peer")
    add("--defaults", action="store_true", help="against the peers, keep the defaults of wala-rs")
    add("--weakest", action="store_true", help="with --best, skip the peers' stronger settings")
    add("--peers-only", action="store_true", help="neither build nor run wala-rs")
    add(
        "--runs",
        type=positive,
        default=5,
        metavar="N",
        help="of wala-rs, for a median (default: 5)",
    )
    add(
        "--sample",
        type=positive,
        default=5,
        metavar="N",
        help="edges shown of each kind (default: 5)",
    )
    add(
        "--scopes",
        type=some_of({scope: scope for scope in definitions.SCOPES}),
        default=["application"],
        metavar="A,B",
        help="with --definitions: application, or program with the JDK (default: application)",
    )
    add(
        "--limit",
        type=positive,
        metavar="SECONDS",
        help="for each run of --definitions (default: 600), or each of WALA's --slices (45)",
    )
    add("--seed", type=int, default=1, metavar="N", help="of edges and slices (default: 1)")
    add("--count", type=positive, default=100, metavar="N", help="of slices (default: 100)")
    return parser
