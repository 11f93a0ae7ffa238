"""Builds and measures wala-rs."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from .jars import standing_alone
from .machine import REPOSITORY, BenchmarkError, Command, call, jdk, note
from .process import timed
from .results import Files, Result, Trial
from .workloads import Workload


@dataclass(frozen=True)
class Setup:
    """A way to run wala-rs, and its name in tables and files."""

    label: str
    flags: tuple[str, ...]
    resources: bool = False
    """Whether it gets the workload's files that name classes."""


DEFAULTS = Setup("wala-rs defaults", (), resources=True)
LIKE_PEERS = Setup("wala-rs", ("--reflection", "off", "--startup", "off"))


def with_threads(count: int) -> Setup:
    return Setup(f"wala-rs threads {count}", (*LIKE_PEERS.flags, "--threads", str(count)))


def forget_sdk() -> None:
    """Has wala-rs use its built-in platform, whatever SDK this machine has."""
    os.environ.pop("ANDROID_HOME", None)


def build() -> Path:
    """Builds the release binary, and returns it."""
    note("building wala-rs")
    call(["cargo", "build", "--release"], REPOSITORY)
    return REPOSITORY / os.environ.get("CARGO_TARGET_DIR", "target") / "release/wala-rs"


@dataclass(frozen=True)
class Ours:
    """A wala-rs binary, and how many runs a median is taken over."""

    binary: Path
    runs: int

    def measure(self, workload: Workload, algorithm: str, setup: Setup) -> Result:
        """The median of each figure. Unlike a peer, wala-rs must finish."""
        files = Files(workload.name, setup.label, algorithm)
        stats_file = files.path("stats")
        output: Command = ["--format", "methods", "-o", files.path("methods")]
        command = [*self.command(workload, algorithm, setup), *output, "--stats", stats_file]
        trials, stats = [], []
        for _ in range(self.runs):
            run = timed(command, files.path("log"))
            if run.outcome != "done":
                log = files.path("log").read_text(errors="replace")[-2000:]
                raise BenchmarkError(f"wala-rs {run.outcome} on {workload.name}:\n{log}")
            trials.append(Trial.of(run))
            stats.append(json.loads(stats_file.read_text()))
        result = Result(
            workload.name,
            setup.label,
            algorithm,
            "done",
            seconds=median(trial.seconds for trial in trials),
            peak_bytes=round(median(trial.peak_bytes or 0 for trial in trials)),
            solve_seconds=median(each["seconds"]["solve"] for each in stats),
            trials=trials,
        )
        result.score(workload, files.methods(), stats[0])
        result.save()
        return result

    def edges(self, workload: Workload, algorithm: str) -> tuple[Path, set[str]]:
        """The application's edges as TSV, and the methods reached."""
        files = Files(workload.name, f"{LIKE_PEERS.label} edges", algorithm)
        command = self.command(workload, algorithm, LIKE_PEERS)
        call([*command, "--format", "tsv", "--only", "app", "-o", files.path("tsv")])
        call([*command, "--format", "methods", "-o", files.path("methods")])
        return files.path("tsv"), files.methods()

    def graph(self, workload: Workload, algorithm: str, setup: Setup = LIKE_PEERS) -> str:
        """The whole graph as JSON."""
        return call([*self.command(workload, algorithm, setup), "--format", "json"])

    def verdicts(self, workload: Workload, algorithm: str, methods: list[str]) -> dict[str, str]:
        """What `why` says of each method, with the default flags."""
        command = self.command(workload, algorithm, DEFAULTS, "why")
        targets = [word for method in methods for word in ("--to", method)]
        # It exits with 1 if no target is reachable.
        answer = json.loads(call([*command, *targets, "--format", "json"], success=(0, 1)))
        return {target["method"]: target["verdict"] for target in answer["targets"]}

    def command(
        self, workload: Workload, algorithm: str, setup: Setup, verb: str = "cg"
    ) -> Command:
        """A command of wala-rs on the workload, without its output."""
        command: Command = [self.binary, verb, *_program(workload), "--jdk", jdk()]
        if setup.resources:
            for resource in workload.resources:
                command += ["--resources", resource]
        return [*command, "--algo", algorithm, *setup.flags]


def _program(workload: Workload) -> Command:
    if workload.boot_jar:
        return [workload.boot_jar]
    application, *libraries = map(standing_alone, workload.classpath)
    lib: Command = ["--lib", ":".join(map(str, libraries))] if libraries else []
    return [application, *lib, "--entry", workload.main]
