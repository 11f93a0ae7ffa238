"""The programs under ../workloads."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

from .machine import BENCHMARKS, BenchmarkError, install_debian


@dataclass(frozen=True)
class Workload:
    """A program and a small run of it. The application's jar is first on the class path."""

    name: str
    debian: tuple[str, ...]
    classpath: tuple[str, ...]
    main: str
    args: tuple[str, ...]
    large: bool
    """Only wala-rs analyses it, and it is in no mean."""

    @property
    def inputs(self) -> Path:
        return BENCHMARKS / "workloads" / self.name


def all_workloads() -> dict[str, Workload]:
    """The workloads by name, the large ones last."""
    workloads = [_read(path) for path in BENCHMARKS.glob("workloads/*/workload.toml")]
    workloads.sort(key=lambda workload: (workload.large, workload.name))
    return {workload.name: workload for workload in workloads}


def install(workloads: list[Workload]) -> None:
    """Installs the workloads' packages, and checks that they bring every jar."""
    install_debian(package for workload in workloads for package in workload.debian)
    for workload in workloads:
        for jar in workload.classpath:
            if not Path(jar).exists():
                raise BenchmarkError(
                    f"{workload.name} needs {jar}, which its Debian packages did not install\n"
                    f"  add its package to {workload.inputs / 'workload.toml'}"
                )


def _read(path: Path) -> Workload:
    table = tomllib.loads(path.read_text())
    return Workload(
        name=path.parent.name,
        debian=tuple(table["debian"]),
        classpath=tuple(table["classpath"]),
        main=table["main"],
        args=tuple(table["args"]),
        large=table.get("large", False),
    )
