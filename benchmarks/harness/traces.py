"""Records the calls that a workload really makes, with `edit --trace`, and scores a graph."""

import functools
import shutil
import tempfile
from collections.abc import Set
from pathlib import Path

from . import classpath
from .chain import Graph
from .edges import Edge
from .jars import standing_alone
from .machine import BenchmarkError, Command, call, folder, is_stale, jdk, note
from .recall import run
from .workloads import Workload


def parse_calls(trace: str) -> set[Edge]:
    rows = (line.split("\t") for line in trace.splitlines())
    return {Edge(*cells) for kind, *cells in rows if kind == "call"}


def missed(calls: Set[Edge], graph: Graph) -> list[Edge]:
    targets = functools.lru_cache(maxsize=4096)(graph.targets)
    return [
        edge
        for edge in sorted(calls)
        if edge.callee not in targets(graph.calls.get(edge.caller, {}).get(int(edge.offset), ()))
    ]


@functools.cache
def calls_that_run(workload: Workload, binary: Path) -> set[Edge]:
    """Runs the traced workload, unless the saved trace is newer than all that it depends on."""
    saved = folder("results", workload.name) / "trace.txt"
    if is_stale(saved, [*workload.inputs.iterdir(), *workload.classpath, jdk() / "release"]):
        note(f"tracing {workload.name}")
        with tempfile.TemporaryDirectory() as scratch:
            trace = Path(scratch, "trace.txt")
            run(workload, [f"-Dwala.trace={trace}", *_traced(workload, binary, Path(scratch))])
            if not trace.exists():
                raise BenchmarkError(f"the traced {workload.name} recorded nothing")
            saved.write_bytes(trace.read_bytes())
    return parse_calls(saved.read_text())


def _traced(workload: Workload, binary: Path, scratch: Path) -> Command:
    """What `java` needs to start a traced copy of just the jars that are analysed."""
    edit: Command = [binary, "edit", "--trace", "--unsign", "--jdk", jdk()]
    if workload.boot_jar:
        call([*edit, "--nested", workload.boot_jar, "-o", scratch / "boot.jar"])
        return ["-jar", scratch / "boot.jar"]
    jars = list(map(standing_alone, workload.classpath))
    copies = [scratch / f"{number}.jar" for number in range(len(jars))]
    for jar, copy in zip(jars, copies, strict=True):
        others = ":".join(str(each) for each in jars if each != jar)
        if any(each.name != "module-info" for each in classpath.classes([jar])):
            call([*edit, jar, *(["--lib", others] if others else []), "-o", copy])
        else:
            shutil.copy(jar, copy)
    return workload.launch(copies)
