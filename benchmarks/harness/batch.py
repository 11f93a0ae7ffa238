"""Runs `wala-rs batch` over real jars with damaged ones among them: whole, killed and on Ray.

It fails if a program has no row, crashes or has to be stopped, or if the runs' results differ.
docs/batch.md has the method.
"""

import argparse
import csv
import hashlib
import random
import shutil
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path
from statistics import fmean, median

from . import tables
from .machine import BENCHMARKS, REPOSITORY, BenchmarkError, Command, call, folder, jdk, note
from .options import parser_of, positive, some_of
from .ours import build
from .workloads import all_workloads, install

_PACKAGES = ["maturin==1.17.3", "ray==2.61.0", "pandas==3.1.2", "pyarrow==27.0.0"]
_VARYING = ("seconds", "peak_bytes")
_DAMAGED_SHARE = 10


def main(arguments: list[str]) -> int:
    options = _parser().parse_args(arguments)
    _report(options)
    return 0


def _report(options: argparse.Namespace) -> None:
    work, binary = folder("batch"), options.binary or build()
    count = _write_list(work, options.jars, options.algo)
    flags: Command = [work / "list.txt", "--config", work / "wala.toml", "-o"]
    if "whole" in options.parts or not (work / "whole/summary.csv").exists():
        started = time.monotonic()
        call([binary, "batch", *flags, _fresh(work / "whole")])
        _print_costs(work / "whole", count, time.monotonic() - started)
    if "killed" in options.parts:
        command = [binary, "batch", *flags, _fresh(work / "killed")]
        with subprocess.Popen(command) as process:
            while process.poll() is None and _records(work / "killed") < count // 2:
                time.sleep(0.2)
            process.kill()
        note(f"killed after {_records(work / 'killed')} of {count} programs")
        call(command)
        _compare(work / "whole", work / "killed")
    if "ray" in options.parts:
        python = _install_wheel(work, options.wheel)
        driver = BENCHMARKS / "drivers/two_nodes.py"
        print(call([python, driver, str(count // 2), *flags[::2], _fresh(work / "ray")], work))
        _compare(work / "whole", work / "ray")


def _fresh(path: Path) -> Path:
    shutil.rmtree(path, ignore_errors=True)
    return path


def _records(results: Path) -> int:
    return sum(1 for _ in results.glob("programs/*/*/record.json"))


def _write_list(work: Path, wanted: int, algorithm: str) -> int:
    """Takes a seeded sample of the jars that the workloads bring, and damages copies of some."""
    install([each for each in all_workloads().values() if each.can_be_had])
    homes = [Path("/usr/share/java"), Path.home() / ".m2", folder()]
    found = (jar for home in homes for jar in sorted(home.rglob("*.jar")))
    jars = {jar.name: jar for jar in found if not jar.is_symlink() and work not in jar.parents}
    if len(jars) < wanted:
        raise BenchmarkError(f"only {len(jars)} jars are installed; run benchmarks/lint for more")
    seeded = random.Random(1)
    programs = seeded.sample(list(jars.values()), wanted)
    for jar in programs[: wanted // _DAMAGED_SHARE]:
        copy = folder("batch", "damaged") / jar.name
        copy.write_bytes(damaged(jar.read_bytes(), seeded))
        programs.append(copy)
    seeded.shuffle(programs)
    (work / "list.txt").write_text("".join(f"{each}\n" for each in programs))
    ready = (REPOSITORY / "configs/batch.toml").read_text()
    (work / "wala.toml").write_text(f"jdk = '{jdk()}'\nalgo = '{algorithm}'\n{ready}")
    return len(programs)


def damaged(content: bytes, seeded: random.Random) -> bytes:
    """Cut short, or with a run of zeros, or with some bytes changed."""
    at, changed = seeded.randrange(len(content)), bytearray(content)
    match seeded.randrange(3):
        case 0:
            del changed[at:]
        case 1:
            changed[at : at + 4096] = bytes(4096)
        case _:
            for _ in range(20):
                changed[seeded.randrange(len(content))] ^= seeded.randrange(1, 256)
    return bytes(changed)


def _rows(results: Path) -> list[dict[str, str]]:
    with (results / "summary.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def _print_costs(results: Path, count: int, seconds: float) -> None:
    rows = _rows(results)
    outcomes = Counter(row["outcome"] for row in rows)
    print(f"\n{len(rows)} programs in {seconds:.0f} s: {dict(outcomes)}")
    tables.header(["for each program"], ["median", "mean", "most"])
    stored = [sum(it.stat().st_size for it in (results / row["folder"]).iterdir()) for row in rows]
    for name, values in {
        "seconds": [float(row["seconds"]) for row in rows],
        "peak MiB": [int(row["peak_bytes"]) / 2**20 for row in rows if row["peak_bytes"]],
        "KiB stored": [size / 2**10 for size in stored],
    }.items():
        tables.row(name, *(f"{measure(values):,.2f}" for measure in (median, fmean, max)))
    lost = [row["program"] for row in rows if row["outcome"] in ("crashed", "stopped")]
    if lost or len(rows) != count:
        raise BenchmarkError(f"{len(rows)} rows for {count} programs; crashed or stopped: {lost}")


def _results(results: Path) -> dict[str, object]:
    """Each program's row and outputs, unless a budget ended it, which is never repeatable."""

    def result(row: dict[str, str]) -> object:
        files = (it for it in (results / row["folder"]).iterdir() if it.name != "record.json")
        digests = {it.name: hashlib.sha256(it.read_bytes()).digest() for it in files}
        return {key: value for key, value in row.items() if key not in _VARYING}, digests

    return {
        row["program"]: row["outcome"] if row["outcome"] == "incomplete" else result(row)
        for row in _rows(results)
    }


def _compare(whole: Path, other: Path) -> None:
    first, second = _results(whole), _results(other)
    if differing := [name for name in first | second if first.get(name) != second.get(name)]:
        raise BenchmarkError(f"{other} differs from {whole} for {differing}")
    print(f"\n{other.name}: the same results for all {len(first)} programs")


def _install_wheel(work: Path, wheel: Path | None) -> Path:
    """The Python of a new environment that has the wheel."""
    environment = _fresh(work / "environment")
    call([sys.executable, "-m", "venv", environment])
    pip: Command = [environment / "bin/pip", "install", "--quiet"]
    call([*pip, *_PACKAGES])
    if not wheel:
        note("building the wheel")
        wheels = _fresh(work / "wheels")
        call([environment / "bin/maturin", "build", "--release", "--out", wheels], REPOSITORY)
        wheel = next(wheels.iterdir())
    call([*pip, f"{wheel.resolve()}[ray]"])
    return environment / "bin/python"


def _parser() -> argparse.ArgumentParser:
    parser = parser_of("batch", __doc__)
    add, parts = parser.add_argument, ["whole", "killed", "ray"]
    choice = some_of({part: part for part in parts})
    add("--parts", type=choice, default=parts, metavar="A,B", help=f"of {', '.join(parts)}")
    add("--jars", type=positive, default=500, metavar="N", help="intact ones (default: 500)")
    add("--algo", default="0-1cfa", metavar="NAME", help="default: 0-1cfa")
    add("--wheel", type=Path, metavar="FILE", help="this wheel, in place of a build")
    return parser
