"""Times `wala-rs edit --rebuild` against ASM with COMPUTE_FRAMES, jar in and jar out."""

import os
import tempfile
from pathlib import Path
from statistics import median

from . import peers, tables
from .heap import MIB
from .jars import standing_alone
from .machine import BenchmarkError, Command, folder, jdk
from .process import Run, timed
from .workloads import Workload

# A warmed-up figure is the best round after these.
_WARMING_ROUNDS = 3
_WARM_ROUNDS = 2


def report(binary: Path, workloads: list[Workload], runs: int) -> None:
    tables.header(["jar", "tool"], ["seconds", "over wala-rs", "peak MiB", "result MiB"])
    for workload in workloads:
        with tempfile.TemporaryDirectory() as scratch:
            _measure(binary, workload, runs, Path(scratch))


def _measure(binary: Path, workload: Workload, runs: int, scratch: Path) -> None:
    jars = [standing_alone(jar) for jar in workload.classpath]
    jar, joined, cores = jars[0], ":".join(map(str, jars)), len(os.sched_getaffinity(0))
    log = folder("results", workload.name) / "edit.log"

    def ours(threads: int) -> Command:
        flags: Command = ["--lib", f"{joined}:", "--jdk", jdk(), "--threads", str(threads)]
        return [binary, "edit", jar, "--rebuild", *flags, "-o", scratch / "ours.jar"]

    def asm(threads: int, rounds: int = 1) -> Command:
        java: Command = [jdk() / "bin/java", "-XX:+UseParallelGC", "-cp", peers.install(peers.ASM)]
        return [*java, "AsmDriver", jar, joined, scratch / "asm.jar", str(threads), str(rounds)]

    def run(command: Command) -> Run:
        done = timed(command, log)
        if done.outcome != "done":
            raise BenchmarkError(f"{command[0]} {done.outcome} on {jar}; see {log}")
        return done

    commands = {
        "wala-rs": ours(cores),
        "wala-rs, one thread": ours(1),
        "ASM": asm(1),
        f"ASM, {cores} threads": asm(cores),
    }
    # In turn, so that a slow minute of the machine hits all alike.
    rounds = [{tool: run(command) for tool, command in commands.items()} for _ in range(runs)]
    seconds = {tool: median(each[tool].seconds for each in rounds) for tool in commands}
    for threads, tool in ((1, "ASM"), (cores, f"ASM, {cores} threads")):
        run(asm(threads, _WARMING_ROUNDS + _WARM_ROUNDS))
        seconds[f"{tool}, warmed up"] = min(map(float, log.read_text().split()[_WARMING_ROUNDS:]))
    for tool, time in seconds.items():
        peak = rounds[-1][tool].peak_bytes if tool in commands else None
        result = scratch / ("asm.jar" if tool.startswith("ASM") else "ours.jar")
        tables.row(
            f"{jar.name}, {jar.stat().st_size / MIB:.1f} MiB" if tool == "wala-rs" else "",
            tool,
            f"{time:.2f}",
            tables.times(time / seconds["wala-rs"]),
            tables.number(peak and peak / MIB),
            f"{result.stat().st_size / MIB:.1f}",
        )
