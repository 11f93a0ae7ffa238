"""Checks `wala-rs edit` on the whole JDK and the workloads, and times it against ASM."""

import argparse
import shlex

from . import edit_checks, edit_speed
from .machine import note
from .options import parser_of, positive, some_of
from .ours import build
from .workloads import Workload, all_workloads, install

_PARTS = ("jdk", "workloads", "asm")
_LARGE = ("dotty", "scalac", "ecj")


def main(arguments: list[str]) -> int:
    options = _parser().parse_args(arguments)
    faults = _report(options)
    for fault in faults:
        note(f"error: {fault}")
    return 1 if faults else 0


def _report(options: argparse.Namespace) -> list[str]:
    editor = edit_checks.Editor(options.binary or build(), tuple(shlex.split(options.flags)))
    faults = []
    if "jdk" in options.parts:
        faults += edit_checks.whole_jdk(editor)
    if "workloads" in options.parts:
        usual = [each for each in all_workloads().values() if each.can_be_had]
        faults += edit_checks.workloads(editor, _installed(options.workloads or usual))
    if "asm" in options.parts:
        large = [all_workloads()[name] for name in _LARGE]
        edit_speed.report(editor.binary, _installed(options.workloads or large), options.runs)
    return faults


def _installed(workloads: list[Workload]) -> list[Workload]:
    install(workloads)
    return workloads


def _parser() -> argparse.ArgumentParser:
    parser = parser_of("edit", __doc__)
    add = parser.add_argument
    add(
        "--parts",
        type=some_of({part: part for part in _PARTS}),
        default=_PARTS,
        metavar="A,B",
        help=f"of {', '.join(_PARTS)} (default: all)",
    )
    add(
        "--flags",
        default="--rebuild",
        help="the edit that is checked, written as --flags=--rebuild, which is the default",
    )
    add(
        "--workloads",
        type=some_of(all_workloads()),
        metavar="A,B",
        help=f"(default: all; against ASM, {','.join(_LARGE)})",
    )
    add("--runs", type=positive, default=5, metavar="N", help="for a median (default: 5)")
    return parser
