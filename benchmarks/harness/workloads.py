"""The programs under ../workloads."""

import functools
import os
import tomllib
from dataclasses import dataclass
from pathlib import Path

from . import boot, maven
from .machine import BENCHMARKS, BenchmarkError, Command, folder, install_debian
from .server import HOST, Request, Session

OUTSIDE_VARIABLE = "SCALA_PROGRAMS_DIR"


@dataclass(frozen=True)
class Workload:
    """A program and a small run of it. ../README.md describes the keys of its workload.toml."""

    name: str
    inputs: Path
    """Its folder, in a copy of which it runs."""
    debian: tuple[str, ...]
    debian_jars: tuple[Path, ...]
    outside: tuple[str, ...]
    """Jars that no registry has, by their names in the folder that the environment gives."""
    maven: tuple[str, ...]
    boot_jar_name: str | None
    main: str
    args: tuple[str, ...]
    session: Session | None
    resources: tuple[Path, ...]
    verdicts: tuple[tuple[str, str], ...]
    """Methods, each with what `wala-rs why` must say of it."""
    reflective: bool
    large: bool
    """Only wala-rs analyses it."""
    extra: bool
    """It is there for recall, not for speed."""
    scala: str | None
    """The version of Scala that compiled it."""
    on_request: bool
    """Only the report that it is there for takes it unasked."""

    @property
    def can_be_had(self) -> bool:
        return not self.outside or bool(os.environ.get(OUTSIDE_VARIABLE))

    @property
    def in_means(self) -> bool:
        return not (self.large or self.extra or self.on_request)

    @functools.cached_property
    def boot_jar(self) -> Path | None:
        """The Spring Boot jar that its folder's sources give, built if need be."""
        if self.boot_jar_name is None:
            return None
        jar = folder("built", self.name) / self.boot_jar_name
        maven.package(self.inputs, jar)
        return jar

    @functools.cached_property
    def classpath(self) -> list[Path]:
        """Plain jars, the application's first. Those from Maven are fetched if need be."""
        if self.boot_jar:
            return boot.class_path(self.boot_jar)
        if not self.can_be_had:
            wanted = " and ".join(self.outside)
            raise BenchmarkError(f"{self.name} needs {wanted} in the folder ${OUTSIDE_VARIABLE}")
        outside = [Path(os.environ[OUTSIDE_VARIABLE], name).resolve() for name in self.outside]
        return [*outside, *self.debian_jars, *(maven.class_path(self.maven) if self.maven else [])]

    @property
    def joined_classpath(self) -> str:
        return ":".join(map(str, self.classpath))

    def launch(self, jars: list[Path]) -> Command:
        """What `java` needs to start it from these jars."""
        return ["-cp", ":".join(map(str, jars)), self.main]

    def arguments(self, out: Path | str) -> list[str]:
        """Those of its run, which writes into the folder `out`."""
        args = [arg.replace("{out}", str(out)).replace("{host}", HOST) for arg in self.args]
        return [self.joined_classpath if arg == "{classpath}" else arg for arg in args]


def all_workloads() -> dict[str, Workload]:
    """The workloads by name: those in the means, the extra ones, and the large ones."""
    workloads = [read(path) for path in BENCHMARKS.glob("workloads/*/workload.toml")]
    workloads.sort(key=lambda workload: (workload.large, workload.extra, workload.name))
    return {workload.name: workload for workload in workloads}


def install(workloads: list[Workload]) -> None:
    """Installs, fetches or builds the workloads, and checks that every jar is there."""
    install_debian(package for workload in workloads for package in workload.debian)
    for workload in workloads:
        for jar in workload.classpath:
            if not jar.exists():
                raise BenchmarkError(
                    f"{workload.name} needs {jar}, which its packages did not install\n"
                    f"  add its package to {workload.inputs / 'workload.toml'}"
                )


def read(path: Path) -> Workload:
    table = tomllib.loads(path.read_text())
    requests = tuple(Request(**request) for request in table.get("requests", []))
    verdicts = {"used": "reachable", "unused": "unreached"}
    return Workload(
        name=path.parent.name,
        inputs=path.parent,
        debian=tuple(table.get("debian", [])),
        debian_jars=tuple(map(Path, table.get("classpath", []))),
        outside=tuple(table.get("outside", [])),
        maven=tuple(table.get("maven", [])),
        boot_jar_name=table.get("boot_jar"),
        main=table["main"],
        args=tuple(table["args"]),
        session=Session(table["ready"], requests) if requests else None,
        resources=tuple(path.parent / name for name in table.get("resources", [])),
        verdicts=tuple((table[key], verdict) for key, verdict in verdicts.items() if key in table),
        reflective=table["reflective"],
        large=table.get("large", False),
        extra=table.get("extra", False),
        scala=table.get("scala"),
        on_request=table.get("on_request", False),
    )
