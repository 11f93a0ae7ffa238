"""Holds edited classes against the JVM: they must link and run as the originals do."""

import functools
import io
import shutil
import subprocess
import tempfile
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from . import classpath, server, tables
from .jars import standing_alone
from .machine import BENCHMARKS, BenchmarkError, Command, call, folder, jdk, note
from .workloads import Workload

_SHOWN = 3
_COLUMNS = ["classes", "same when untouched", "changed by the edit", "link before", "link after"]

Files = dict[str, bytes]


@dataclass(frozen=True)
class Editor:
    binary: Path
    flags: tuple[str, ...]

    def both(self, source: Path, copy: Path, edited: Path, more: Command) -> None:
        """Writes the source back untouched, and then edited."""
        command: Command = [self.binary, "edit", source, "--jdk", jdk(), *more]
        call([*command, "-o", copy])
        call([*command, *self.flags, "-o", edited])


@dataclass
class Tally:
    """How the classes of a program came through."""

    classes: int = 0
    same: int = 0
    changed: int = 0

    def add(self, original: Files, copy: Files, edited: Files) -> list[str]:
        """Counts the classes, and returns the files that were lost or changed unasked."""
        classes = [name for name in original if name.endswith(".class")]
        self.classes += len(classes)
        self.same += sum(copy.get(name) == original[name] for name in classes)
        self.changed += sum(edited.get(name) != original[name] for name in classes)
        lost = [name for name in original if copy.get(name) != original[name] or name not in edited]
        return [f"{name} is not written back as it was" for name in lost[:_SHOWN]]

    def row(self, name: str, linked: Sequence[int], *more: str) -> None:
        counts = (self.classes, self.same, self.changed, *linked)
        tables.row(name, *map(tables.number, counts), *more)


def whole_jdk(editor: Editor) -> list[str]:
    """Edits all modules at once, and links their classes in a JVM that runs on them."""
    note("editing the JDK")
    with tempfile.TemporaryDirectory() as scratch:
        source, copy, edited = (Path(scratch, name) for name in ("source", "copy", "edited"))
        call([jdk() / "bin/jimage", "extract", "--dir", source, jdk() / "lib/modules"])
        editor.both(source, copy, edited, [])
        tally, original = Tally(), _files(source)
        faults = tally.add(original, _files(copy), _files(edited))
        paths = [name.partition("/")[2] for name in original if name.endswith(".class")]
        names = [each[: -len(".class")].replace("/", ".") for each in paths if "/" in each]
        flags: Command = ["--add-modules", "ALL-SYSTEM"]
        modules = sorted(module.name for module in source.iterdir())
        before = _unlinked(names, flags, [])
        after = _unlinked(names, [*flags, *_patches(source, edited, modules)], [])
    tables.header(["program"], _COLUMNS)
    tally.row("JDK 17", [len(names) - len(before), len(names) - len(after)])
    return faults + _newly_unlinked(before, after)


def _patches(source: Path, edited: Path, modules: list[str]) -> Command:
    """Flags that run a JVM on the edited modules. What the edit has added goes into java.base."""
    flags: Command = [f"--patch-module={module}={edited / module}" for module in modules]
    packages = set()
    for path in [each.relative_to(edited) for each in edited.rglob("*.class")]:
        if not (source / path).exists():
            inner = Path(*path.parts[1:]) if path.parts[0] in modules else path
            packages.add(inner.parent)
            (edited / "java.base" / inner.parent).mkdir(parents=True, exist_ok=True)
            (edited / path).rename(edited / "java.base" / inner)
    readers = ",".join(["ALL-UNNAMED", *(each for each in modules if each != "java.base")])
    return flags + [f"--add-exports=java.base/{'.'.join(it.parts)}={readers}" for it in packages]


def workloads(editor: Editor, all_of_them: list[Workload]) -> list[str]:
    tables.header(["program"], [*_COLUMNS, "lines of output", "that vary", "that differ"])
    faults = []
    for workload in all_of_them:
        with tempfile.TemporaryDirectory() as scratch:
            found = _workload(editor, workload, Path(scratch))
        faults += [f"{workload.name}: {fault}" for fault in found]
    return faults


def _workload(editor: Editor, workload: Workload, scratch: Path) -> list[str]:
    # A manifest's Class-Path would bring the originals back.
    jars = [standing_alone(jar) for jar in workload.classpath]
    libraries: Command = ["--lib", ":".join(map(str, jars)) + ":"]
    edited = [scratch / f"{number}-{jar.name}" for number, jar in enumerate(jars)]
    tally, faults, copy = Tally(), [], scratch / "copy.jar"
    for jar, result in zip(jars, edited, strict=True):
        original = _files(jar)
        if any(name.endswith(".class") and "module-info" not in name for name in original):
            editor.both(jar, copy, result, [*libraries, *_unsigning(original)])
            faults += tally.add(_unsigned(original), _files(copy), _files(result))
        else:
            shutil.copy(jar, result)
    names = [each.name for each in classpath.classes(jars) if each.name != "module-info"]
    before, after = _unlinked(names, [], jars), _unlinked(names, [], edited)
    old, new = workload.launch(jars), workload.launch(edited)
    if workload.boot_jar:
        editor.both(workload.boot_jar, copy, scratch / "boot.jar", ["--nested"])
        old, new = ["-jar", workload.boot_jar], ["-jar", scratch / "boot.jar"]
    # The original runs before and after, so that a time of day is the same in all or varies.
    first, ours, last = (_output(workload, each, scratch / "run") for each in (old, new, old))
    lines, varying, differing = compare(first, ours, last)
    counts = map(tables.number, (lines, varying, len(differing)))
    tally.row(workload.name, [len(names) - len(before), len(names) - len(after)], *counts)
    return faults + _newly_unlinked(before, after) + differing[:_SHOWN]


def _is_signature(name: str) -> bool:
    return name.startswith("META-INF/") and name.endswith((".SF", ".RSA", ".DSA", ".EC"))


def _unsigning(files: Files) -> list[str]:
    return ["--unsign"] if any(map(_is_signature, files)) else []


def _unsigned(files: Files) -> Files:
    return {name: content for name, content in files.items() if not _is_signature(name)}


def _output(workload: Workload, launch: Command, place: Path) -> Files:
    """What a run prints and writes. A server's answers are checked as it gives them."""
    shutil.rmtree(place, ignore_errors=True)
    inputs, out = Path(shutil.copytree(workload.inputs, place / "in")), place / "out"
    out.mkdir()
    command: Command = [jdk() / "bin/java", "-Xverify:all", *launch, *workload.arguments(out)]
    if workload.session:
        server.drive(command, inputs, workload.session)
        return {"answers": b"\n" * len(workload.session.requests)}
    done = subprocess.run(command, cwd=inputs, capture_output=True)
    if done.returncode != 0:
        raise BenchmarkError(f"{workload.name} failed:\n{done.stderr[-2000:].decode()}")
    given = _files(workload.inputs)
    files = {name: each for name, each in _files(inputs).items() if given.get(name) != each}
    for name, content in _files(out).items():
        inner = _files(io.BytesIO(content)) if name.endswith(".jar") else {"": content}
        files |= {f"out/{name}{'!/' if path else ''}{path}": it for path, it in inner.items()}
    return {"standard output": done.stdout, "standard error": done.stderr, **files}


def compare(first: Files, ours: Files, last: Files) -> tuple[int, int, list[str]]:
    """The lines of two original runs, how many of them vary, and where ours differs from both."""
    count, varying, differing = 0, 0, []
    for name, content in first.items():
        runs = [each.splitlines() for each in (content, ours.get(name, b""), last.get(name, b""))]
        count += len(runs[0])
        if name not in ours or len(runs[1]) not in (len(runs[0]), len(runs[2])):
            differing.append(f"{name} is missing, or has other lines")
            continue
        for number, (one, line, other) in enumerate(zip(*runs, strict=False), 1):
            varying += one != other
            if one == other != line:
                differing.append(f"{name}:{number} is {line[:200]!r}, and was {one[:200]!r}")
    return count, varying, differing


def _files(source: Path | io.BytesIO) -> Files:
    if isinstance(source, Path) and source.is_dir():
        files = filter(Path.is_file, source.rglob("*"))
        return {str(file.relative_to(source)): file.read_bytes() for file in files}
    with zipfile.ZipFile(source) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@functools.cache
def linker() -> Path:
    """The folder with the compiled LinkCheck."""
    classes, source = folder("linker"), BENCHMARKS / "drivers/LinkCheck.java"
    call([jdk() / "bin/javac", "-Xlint:all", "-Werror", "-d", classes, source])
    return classes


def _unlinked(names: Iterable[str], flags: Command, jars: list[Path]) -> dict[str, str]:
    """Each class that does not link under -Xverify:all, with the error."""
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "names").write_text("".join(f"{name}\n" for name in names))
        launch = ["-cp", ":".join(map(str, [linker(), *jars])), "LinkCheck", "names"]
        output = call([jdk() / "bin/java", "-Xverify:all", *flags, *launch], Path(scratch))
    return dict(line.split("\t", 1) for line in output.splitlines())


def _newly_unlinked(before: dict[str, str], after: dict[str, str]) -> list[str]:
    """A class that lacks an optional library fails either way, but must not fail to verify."""

    def kind(error: str) -> str:
        return error.partition(":")[0]

    new = [name for name, error in after.items() if kind(before.get(name, "")) != kind(error)]
    return [f"{name} does not link: {after[name][:400]}" for name in new[:_SHOWN]]
