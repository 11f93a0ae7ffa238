"""Records which methods really run, and scores a call graph against them."""

import functools
import re
import tempfile
import zipfile
from collections.abc import Iterable, Iterator, Set
from dataclasses import dataclass
from pathlib import Path

from .classfile import methods_with_code
from .machine import BenchmarkError, call, folder, jdk, note
from .workloads import Workload

_HEADER = "# Method::print_touched_methods version 1"
_TOUCHED = re.compile(r"^([^\s.]+)\.([^\s:]+):(\(\S*)$", re.MULTILINE)
# Without -Xint, the list has methods that the compiler only looked at.
_FLAGS = [
    "-Xint",
    "-XX:+UnlockDiagnosticVMOptions",
    "-XX:+LogTouchedMethods",
    "-XX:+PrintTouchedMethodsAtExit",
]


@dataclass(frozen=True)
class Truth:
    """A workload's own classes, and those of their methods with code that ran."""

    classes: Set[str]
    ran: Set[str]

    def missed(self, graph: Set[str]) -> list[str]:
        return sorted(self.ran - graph)

    def recall(self, graph: Set[str]) -> float:
        return len(self.ran & graph) / len(self.ran)

    def on_class_path(self, graph: Iterable[str]) -> int:
        return sum(owner(method) in self.classes for method in graph)


def owner(method: str) -> str:
    """The class in a method's signature."""
    return method.rpartition(".")[0]


def parse_touched(output: str) -> set[str]:
    """The methods that the JVM listed at exit, spelled as WALA does."""
    # The header follows the program's own output, which may not end its last line.
    _, header, listing = output.rpartition(_HEADER)
    if not header:
        raise BenchmarkError(f"the JVM did not list the methods that ran:\n{output[-2000:]}")
    return {
        f"{name.replace('/', '.')}.{method}{descriptor}"
        for name, method, descriptor in _TOUCHED.findall(listing)
    }


@functools.cache
def truth(workload: Workload) -> Truth:
    """What runs in the workload."""
    touched = _touched(workload)
    loaded = {owner(method) for method in touched}
    classes: set[str] = set()
    with_code: set[str] = set()
    for name, jar, entry in _class_files(workload):
        if name not in classes and name not in _jdk_classes():
            classes.add(name)
            if name in loaded:
                with_code.update(f"{name}.{each}" for each in methods_with_code(jar.read(entry)))
    ran = touched & with_code
    if not ran:
        raise BenchmarkError(f"no method of {workload.name} ran; check its workload.toml")
    return Truth(classes, ran)


def _class_files(workload: Workload) -> Iterator[tuple[str, zipfile.ZipFile, str]]:
    for path in workload.classpath:
        with zipfile.ZipFile(path) as jar:
            for entry in jar.namelist():
                if entry.endswith(".class") and not entry.startswith("META-INF/"):
                    yield _class_name(entry), jar, entry


def _class_name(entry: str) -> str:
    return entry.removesuffix(".class").replace("/", ".")


@functools.cache
def _jdk_classes() -> set[str]:
    entries = call([jdk() / "bin/jimage", "list", jdk() / "lib/modules"]).split()
    return {_class_name(entry) for entry in entries if entry.endswith(".class")}


def _touched(workload: Workload) -> set[str]:
    """Runs the workload, unless the saved list is newer than all that it depends on."""
    saved = folder("results", workload.name) / "touched.txt"
    inputs = [*workload.inputs.iterdir(), *map(Path, workload.classpath), jdk() / "release"]
    # Not mtime: dpkg keeps the one from the package's build.
    if not saved.exists() or saved.stat().st_mtime < max(path.stat().st_ctime for path in inputs):
        saved.write_text("".join(f"{method}\n" for method in sorted(_run(workload))))
    return set(saved.read_text().splitlines())


def _run(workload: Workload) -> set[str]:
    note(f"recording what runs in {workload.name}")
    with tempfile.TemporaryDirectory() as out:
        args = [arg.replace("{out}", out) for arg in workload.args]
        launch = ["-cp", ":".join(workload.classpath), workload.main]
        return parse_touched(call([jdk() / "bin/java", *_FLAGS, *launch, *args], workload.inputs))
