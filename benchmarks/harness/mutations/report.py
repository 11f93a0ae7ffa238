"""Runs wala-rs on seeded mutants of real jars and APKs, under caps on time and memory.

It fails if one makes it panic, hang or pass the cap on memory. docs/limits.md has the method.
A run that was stopped goes on where it was.
"""

import argparse
import dataclasses
import functools
import hashlib
import json
import os
import shlex
import tempfile
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from random import Random

from .. import tables
from ..machine import BenchmarkError, folder, note
from ..options import parser_of, positive
from ..ours import build
from . import archives, capped
from .capped import Caps, Ending
from .subjects import SOURCES, Subject, Words, prepare

SURVIVALS = ["refused", "warned", "another result", "same result"]
FAILURES = ["panic", "hang", "memory"]


@dataclass(frozen=True)
class Row:
    seed: int
    subject: str
    damage: str
    command: str
    outcome: str
    seconds: float
    mebibytes: float


def outcome(mutant: Ending, intact: Ending, caps: Caps) -> str:
    if failure := mutant.failure(caps):
        return failure
    if mutant.status == 2:
        return "refused"
    if set(mutant.errors.splitlines()) - set(intact.errors.splitlines()):
        return "warned"
    return "same result" if mutant.digest == intact.digest else "another result"


class Trials:
    """A seed alone decides the program, the damage and the command."""

    def __init__(self, binary: Path, caps: Caps, work: Path) -> None:
        self._binary, self._caps, self._work = binary, caps, work
        self._subjects = {name: prepare(name, binary, work) for name in SOURCES}
        self._intact = functools.cache(self._run_intact)

    def trial(self, seed: int) -> Row:
        seeded = Random(seed)
        [name] = seeded.choices(list(SOURCES), [it.weight for it in SOURCES.values()])
        subject = self._subjects[name]
        [words] = seeded.choices(list(subject.commands), list(subject.commands.values()))
        damage, mutant = subject.archive.mutant(seeded)
        ending = self._run(subject, words, mutant)
        result = outcome(ending, self._intact(name, words), self._caps)
        if result in FAILURES:
            kept = self._work / "failures" / str(seed)
            kept.mkdir(parents=True, exist_ok=True)
            (kept / subject.file).write_bytes(mutant)
            (kept / "command").write_text(shlex.join(["wala-rs", *words]) + "\n")
            (kept / "errors").write_text(ending.errors)
            note(f"{result}: {kept}")
        return Row(seed, name, damage, words[0], result, ending.seconds, ending.mebibytes)

    def _run_intact(self, name: str, words: Words) -> Ending:
        subject = self._subjects[name]
        ending = self._run(subject, words, archives.pack(subject.archive.entries))
        if ending.status > 1 or ending.failure(self._caps):
            raise BenchmarkError(f"`{shlex.join(words)}` fails on {name} intact:\n{ending.errors}")
        return ending

    def _run(self, subject: Subject, words: Words, content: bytes) -> Ending:
        with tempfile.TemporaryDirectory() as scratch:
            Path(scratch, subject.file).write_bytes(content)
            ending = capped.run([self._binary, *words], Path(scratch), self._caps)
        return dataclasses.replace(ending, errors=ending.errors.replace(scratch, ""))


def main(arguments: list[str]) -> int:
    options = _parser().parse_args(arguments)
    rows = _rows(options)
    _print_table("damage", rows, lambda row: row.damage)
    _print_table("command", rows, lambda row: row.command)
    _print_table("", rows, lambda _: "all")
    seconds, peak = [row.seconds for row in rows], max(row.mebibytes for row in rows)
    print(f"\n{sum(seconds):.0f} s in all; at most {max(seconds):.1f} s and {peak:.0f} MiB for one")
    return int(any(row.outcome in FAILURES for row in rows))


def _rows(options: argparse.Namespace) -> list[Row]:
    binary, caps = options.binary or build(), Caps(options.seconds, options.memory)
    work = folder("mutations", _fingerprint(binary, caps))
    note(f"results are in {work}")
    journal = work / "rows.jsonl"
    lines = journal.read_text().splitlines() if journal.exists() else []
    rows = {row.seed: row for row in (Row(**json.loads(it)) for it in lines if it.endswith("}"))}
    seeds = range(options.seed, options.seed + options.count)
    trials, pool = Trials(binary, caps, work), ThreadPoolExecutor(options.jobs)
    try:
        with journal.open("a", buffering=1) as file:
            file.write("\n")  # after a line that was cut short
            for row in pool.map(trials.trial, [it for it in seeds if it not in rows]):
                rows[row.seed] = row
                file.write(json.dumps(dataclasses.asdict(row)) + "\n")
                if len(rows) % 500 == 0:
                    note(f"{len(rows)} mutants")
    finally:
        pool.shutdown(cancel_futures=True)
    return [rows[seed] for seed in seeds]


def _fingerprint(binary: Path, caps: Caps) -> str:
    """Of all that a seed's outcome depends on, so that only like runs resume each other."""
    digest = hashlib.sha256(repr(caps).encode())
    for file in [binary, *sorted(Path(__file__).parent.glob("*.py"))]:
        digest.update(file.read_bytes())
    return digest.hexdigest()[:12]


def _print_table(title: str, rows: list[Row], group: Callable[[Row], str]) -> None:
    counts = Counter((group(row), row.outcome) for row in rows)
    tables.header([title], ["mutants", *SURVIVALS, *FAILURES])
    for name in sorted({name for name, _ in counts}):
        cells = [counts[name, it] for it in SURVIVALS + FAILURES]
        tables.row(name, *map(tables.number, [sum(cells), *cells]))


def _parser() -> argparse.ArgumentParser:
    parser = parser_of("mutations", __doc__)

    def add(flag: str, default: int, text: str) -> None:
        text += " (default: %(default)s)"
        parser.add_argument(flag, type=positive, default=default, metavar="N", help=text)

    add("--count", 10_000, "of mutants")
    add("--seed", 1, "of the first mutant; the others count on from it")
    add("--seconds", 20, "of processor time for each")
    add("--memory", 1024, "MiB of resident memory for each")
    add("--jobs", os.cpu_count() or 1, "mutants at a time")
    return parser
