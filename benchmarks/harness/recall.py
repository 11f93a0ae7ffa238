"""Records which methods really run, and scores a call graph against them."""

import functools
import re
import shutil
import tempfile
from collections.abc import Iterable, Set
from dataclasses import dataclass
from pathlib import Path

from . import classpath, server
from .machine import BenchmarkError, Command, call, folder, is_stale, jdk, note
from .workloads import Workload

_HEADER = "# Method::print_touched_methods version 1"
_TOUCHED = re.compile(r"^([^\s.]+)\.([^\s:]+):(\(\S*)$", re.MULTILINE)
# Without -Xint, the list has methods that the compiler only looked at.
TOUCHED_FLAGS = [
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
    for each in classpath.classes(workload.classpath):
        classes.add(each.name)
        if each.name in loaded:
            with_code |= each.methods_with_code()
    ran = touched & with_code
    if not ran:
        raise BenchmarkError(f"no method of {workload.name} ran; check its workload.toml")
    return Truth(classes, ran)


def _touched(workload: Workload) -> set[str]:
    """Runs the workload, unless the saved list is newer than all that it depends on."""
    saved = folder("results", workload.name) / "touched.txt"
    if is_stale(saved, [*workload.inputs.iterdir(), *workload.classpath, jdk() / "release"]):
        note(f"recording what runs in {workload.name}")
        launch = workload.launch(workload.classpath)
        if workload.boot_jar:
            launch = ["-jar", workload.boot_jar]
        touched = parse_touched(run(workload, [*TOUCHED_FLAGS, *launch]))
        saved.write_text("".join(f"{method}\n" for method in sorted(touched)))
    return set(saved.read_text().splitlines())


def run(workload: Workload, launch: Command) -> str:
    """The output of `java` with these arguments, and then the workload's own."""
    with tempfile.TemporaryDirectory() as out, tempfile.TemporaryDirectory() as copy:
        # Some programs write where they run.
        inputs = Path(shutil.copytree(workload.inputs, copy, dirs_exist_ok=True))
        command = [jdk() / "bin/java", *launch, *workload.arguments(out)]
        if workload.session:
            return server.drive(command, inputs, workload.session)
        return call(command, inputs)
