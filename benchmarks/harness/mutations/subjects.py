"""The real programs that are damaged, and the commands that then read them."""

import csv
import io
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from random import Random

from .. import apks, maven
from ..machine import REPOSITORY, call, jdk
from ..workloads import all_workloads, install
from . import archives
from .damage import Archive

Words = tuple[str, ...]

_PLACES = 8
_TRIMMED_TO = 200_000


@dataclass(frozen=True)
class Source:
    weight: int
    fetch: Callable[[], Path]
    is_trimmed: bool = False
    """Whether its large libraries and files are left out, which makes a mutant cheap."""
    is_library: bool = True
    """Whether it is analysed from all of its public methods."""


def _jar(coordinates: str) -> Callable[[], Path]:
    return lambda: maven.artifact(coordinates, "jar")


def _workload(name: str) -> Path:
    workload = all_workloads()[name]
    install([workload])
    return workload.boot_jar or workload.classpath[0]


def _test_apk() -> Path:
    package, _ = apks.APPS["uiautomator2"]
    return apks.from_package(package, "appium-uiautomator2-server-debug-androidTest.apk")


SOURCES = {
    "cup": Source(10, lambda: _workload("cup")),
    "junit": Source(10, _jar("junit:junit:3.8.1")),
    "javapoet": Source(10, _jar("com.squareup:javapoet:1.13.0")),
    "wire-grpc": Source(6, _jar("com.squareup.wire:wire-grpc-client-jvm:7.2.2")),
    "argot": Source(7, _jar("org.clapper:argot_2.11:1.0.4")),
    "geny": Source(6, _jar("com.lihaoyi:geny_2.13:0.6.5")),
    "geny-3": Source(10, _jar("com.lihaoyi:geny_3:1.1.1")),
    "spring": Source(6, lambda: _workload("spring"), is_trimmed=True, is_library=False),
    "android-test": Source(5, _test_apk),
    "settings": Source(4, lambda: apks.install("settings"), is_library=False),
    "settings-trimmed": Source(18, lambda: apks.install("settings"), True, is_library=False),
    "uiautomator2": Source(7, lambda: apks.install("uiautomator2"), is_trimmed=True),
    "apidemos": Source(1, lambda: apks.install("apidemos"), is_library=False),
}


@dataclass(frozen=True)
class Subject:
    name: str
    file: str
    """What each of its mutants is called."""
    archive: Archive
    commands: dict[Words, int]
    """Each with its weight."""


def prepare(name: str, binary: Path, work: Path) -> Subject:
    source = SOURCES[name]
    path = source.fetch()
    entries = archives.unpack(path.read_bytes())
    entries = _trimmed(entries) if source.is_trimmed else entries
    intact = work / f"{name}{path.suffix}"
    intact.write_bytes(archives.pack(entries))
    entry: Words = ("--entry", "public") if source.is_library else ()
    graph = call(
        [binary, "cg", intact, *entry, "--jdk", "none", "--only", "app", "--format", "tsv"]
    )
    calls = [
        (row["caller"], row["offset"])
        for row in csv.DictReader(io.StringIO(graph), delimiter="\t")
        if row["line"] and not row["caller"].startswith(("java.", "android.", "wala."))
    ]
    file = f"mutant{path.suffix}"
    commands = _analyses(entry, Random(name).sample(calls, _PLACES))
    if path.suffix == ".apk":
        commands |= {("harness",): 6, ("cg", "--format", "html"): 2}
        commands |= {("ir", "--method", "io.appium.*"): 8}
    else:
        commands |= _edits(calls[0][0])
    if any(b"ScalaSig" in it.content or b"TASTY" in it.content for it in entries.values()):
        commands |= {("cg", *entry, "--algo", f"tca-{it}"): 25 for it in ("expand", "expand-this")}
        commands |= {("cg", *entry, "--view", "source", "--format", "tsv"): 20}
    completed = {_completed(words, file): weight for words, weight in commands.items()}
    return Subject(name, file, Archive(entries), completed)


def _trimmed(entries: archives.Entries) -> archives.Entries:
    small = {name: it for name, it in entries.items() if len(it.content) < _TRIMMED_TO}
    # Android stops at the first number that is missing.
    code = [small.pop(name) for name in list(small) if name.endswith(".dex")]
    return small | {f"classes{at + 1 if at else ''}.dex": it for at, it in enumerate(code)}


def _analyses(entry: Words, calls: list[tuple[str, str]]) -> dict[Words, int]:
    places = [word for caller, offset in calls for word in ("--at", f"{caller}@{offset}")]
    methods = [word for caller, _ in calls for word in ("--method", caller)]
    algorithms = {"cha": 3, "rta": 4, "0cfa": 3, "0-1cfa": 8, "1cfa": 2, "selective-2obj": 3}
    commands: dict[Words, int] = {
        ("cg", *entry, "--algo", name, "--format", "json"): weight
        for name, weight in algorithms.items()
    }
    return commands | {
        ("cg",): 4,
        ("cg", "--jdk", str(jdk()), "--algo", "0cfa", "--startup", "off", "--reflection", "off"): 1,
        ("taint", *entry, "--format", "sarif"): 12,
        ("null", *entry, "--format", "json"): 10,
        ("typestate", *entry, "--protocol", str(REPOSITORY / "configs/protocols")): 8,
        ("slice", *entry, *places): 5,
        ("slice", *entry, *places, "--forward", "--exceptions"): 3,
        ("pts", *entry, *methods, "--mod-ref"): 3,
        ("why", *entry, "--to", calls[0][0]): 2,
    }


def _edits(method: str) -> dict[Words, int]:
    owner = method.partition("(")[0].rpartition(".")[0]
    edit = ("edit", "--nested", "-o", "-")
    return {
        ("ir", "--method", "*"): 6,
        ("find", "--pattern", "ldc .* InvokeInstruction"): 5,
        (*edit, "--rebuild"): 12,
        (*edit, "--trace"): 4,
        (*edit, "--rename", f"{owner}=Renamed"): 5,
    }


def _completed(words: Words, file: str) -> Words:
    # The editor needs the real library for its frames, and reads little of it.
    library = str(jdk()) if words[0] == "edit" else "none"
    chosen = () if "--jdk" in words else ("--jdk", library)
    return (words[0], file, *words[1:], *chosen, "--threads", "1")
