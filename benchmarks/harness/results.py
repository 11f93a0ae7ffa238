"""One tool's figures on one workload, and the files that keep them."""

import dataclasses
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from .machine import folder
from .process import Outcome, Run
from .recall import truth
from .workloads import Workload


@dataclass(frozen=True)
class Trial(Run):
    """A timed process, with the heap that it had if it was a JVM."""

    heap_mib: int | None

    @classmethod
    def of(cls, run: Run, heap_mib: int | None = None) -> Self:
        return cls(run.outcome, run.seconds, run.peak_bytes, heap_mib)


@dataclass
class Result:
    """A figure is None where the tool does not give it, or did not finish."""

    workload: str
    tool: str
    algorithm: str
    outcome: Outcome
    seconds: float
    peak_bytes: int | None = None
    heap_mib: int | None = None
    methods: int | None = None
    class_path_methods: int | None = None
    recall: float | None = None
    edges: int | None = None
    app_edges: int | None = None
    """Those that both sides of the report on Scala have alike."""
    poly_calls: int | None = None
    may_fail_casts: int | None = None
    live_bytes: int | None = None
    solve_seconds: float | None = None
    trials: list[Trial] = field(default_factory=list)

    def score(self, workload: Workload, methods: set[str], counts: dict[str, int]) -> None:
        self.methods = len(methods)
        self.class_path_methods = truth(workload).on_class_path(methods)
        self.recall = truth(workload).recall(methods)
        self.edges = counts.get("edges")
        self.app_edges = counts.get("app_edges")
        self.poly_calls = counts.get("poly_calls")
        self.may_fail_casts = counts.get("may_fail_casts")

    def save(self) -> None:
        text = json.dumps(dataclasses.asdict(self), indent=2)
        Files(self.workload, self.tool, self.algorithm).path("json").write_text(text + "\n")

    @classmethod
    def load(cls, files: "Files") -> Self | None:
        path = files.path("json")
        if not path.exists():
            return None
        saved = json.loads(path.read_text())
        saved["trials"] = [Trial(**trial) for trial in saved["trials"]]
        return cls(**saved)


@dataclass(frozen=True)
class Files:
    """Where a tool's last run on a workload leaves its output."""

    workload: str
    tool: str
    algorithm: str

    def path(self, ending: str) -> Path:
        name = f"{self.tool}-{self.algorithm}.{ending}".replace(" ", "-")
        return folder("results", self.workload) / name

    def methods(self) -> set[str]:
        return set(self.path("methods").read_text().splitlines())
