"""The peers: their versions, how each is installed, and how it is measured."""

import functools
import json
from dataclasses import dataclass, replace
from pathlib import Path

from . import heap, maven
from .machine import BENCHMARKS, BenchmarkError, Command, call, folder, jdk, note
from .process import Run, timed
from .results import Files, Result, Trial
from .workloads import Workload

_JVM_FLAGS = [
    "-XX:+UseParallelGC",
    "-XX:+UseTransparentHugePages",
    "-XX:+ExitOnOutOfMemoryError",
    "-Xss64m",
]
# Large enough to spare the collections that growing a heap takes; a larger start only costs
# page faults.
_START_HEAP_MIB = 2048


@dataclass(frozen=True)
class Peer:
    """A tool on Maven Central. Its algorithms go by the names of their counterparts in wala-rs."""

    name: str
    coordinates: str
    driver: str
    algorithms: tuple[str, ...]
    reflection: tuple[str, ...]
    """Its settings for reflection, the strongest first."""
    companions: tuple[str, ...] = ()
    """Further libraries that its driver needs."""

    @property
    def label(self) -> str:
        return f"{self.name} {self.coordinates.rpartition(':')[2]}"

    def label_with(self, reflection: str | None) -> str:
        return f"{self.label} {reflection}" if reflection else self.label


WALA = Peer(
    "wala",
    "com.ibm.wala:com.ibm.wala.core:1.6.12",
    "WalaDriver",
    ("rta", "0cfa", "0-1cfa", "0-1-container-cfa", "1cfa", "2obj"),
    ("FULL", "NO_FLOW_TO_CASTS_APPLICATION_GET_METHOD", "STRING_ONLY"),
)
TAIE = Peer(
    "tai-e",
    "net.pascal-lab:tai-e:0.5.2",
    "TaieDriver",
    ("0-1cfa", "1cfa", "2type", "2obj", "selective-2obj"),
    ("solar", "string-constant"),
)
SPARK = Peer(
    "spark",
    "org.soot-oss:soot:4.7.1",
    "SparkDriver",
    ("0-1cfa",),
    ("safe-forname+safe-newinstance+types-for-invoke", "safe-forname+safe-newinstance"),
)
PEERS = {peer.name: peer for peer in (WALA, TAIE, SPARK)}
TABULATION = Peer("wala", WALA.coordinates, "DefinitionsDriver", (), ())
WALA_SLICER = Peer(WALA.name, WALA.coordinates, "WalaSliceDriver", (), ())
FLOWDROID = Peer(
    "flowdroid", "de.fraunhofer.sit.sse.flowdroid:soot-infoflow:2.14.1", "FlowDroidDriver", (), ()
)
FLOWDROID_ANDROID = Peer(
    "flowdroid-android",
    "de.fraunhofer.sit.sse.flowdroid:soot-infoflow-android:2.14.1",
    "FlowDroidAndroidDriver",
    (),
    (),
    ("de.fraunhofer.sit.sse.flowdroid:soot-infoflow-summaries:2.14.1",),
)
ASM = Peer("asm", "org.ow2.asm:asm:9.9", "AsmDriver", (), ())
STUB_PLATFORM = replace(FLOWDROID_ANDROID, driver="StubPlatform")


@functools.cache
def install(peer: Peer) -> str:
    """Fetches the peer if need be, compiles its driver, and returns their class path."""
    home = folder("peers", peer.label.replace(" ", "-"))
    jars, classes = home / "jars", home / "classes"
    if not jars.exists():
        maven.fetch([peer.coordinates, *peer.companions], jars)
    drivers = BENCHMARKS / "drivers"
    sources: Command = ["-sourcepath", drivers, drivers / f"{peer.driver}.java"]
    # `path` and `classfile` warn about the peers' jars, not about our source.
    checks = ["-Xlint:all,-path,-classfile", "-Werror", "-proc:none"]
    call([jdk() / "bin/javac", *checks, "-cp", f"{jars}/*", "-d", classes, *sources])
    return f"{classes}:{jars}/*"


def measure(
    peer: Peer, workload: Workload, algorithm: str, reflection: str | None = None
) -> Result:
    """Times the peer with the largest heap, and takes its counts."""
    label = peer.label_with(reflection)
    files = Files(workload.name, label, algorithm)
    counts_file = files.path("counts")
    flags = [f"-Djob.counts={counts_file}"]
    if reflection:
        flags.append(f"-Djob.reflection={reflection}")
    command = _command(peer, workload, algorithm, files.path("methods"), heap.LARGEST_MIB, *flags)
    run = timed(command, files.path("log"))
    result = Result(workload.name, label, algorithm, run.outcome, run.seconds)
    result.trials.append(Trial.of(run, heap.LARGEST_MIB))
    if run.outcome == "done":
        counts = json.loads(counts_file.read_text())
        methods = files.methods()
        files.path("methods").write_text("".join(f"{method}\n" for method in sorted(methods)))
        result.seconds -= counts["counting_nanos"] / 1e9
        result.live_bytes = counts["live_bytes"]
        result.score(workload, methods, counts)
    else:
        note(f"{label} {run.outcome} on {workload.name}: see {files.path('log')}")
    return result


def measure_memory(peer: Peer, workload: Workload, result: Result) -> None:
    """Adds to a finished result its peak at the smallest heap that is fast enough."""
    files = Files(workload.name, peer.label, result.algorithm)

    def suffices(mib: int) -> bool:
        command = _command(peer, workload, result.algorithm, Path("methods"), mib)
        run = timed(command, files.path(f"{mib}m.log"), heap.SLOWDOWN * result.seconds)
        note(f"  {peer.label} with {mib} MiB: {run.outcome} after {run.seconds:.0f} s")
        result.trials.append(Trial.of(run, mib))
        return run.outcome == "done"

    result.heap_mib = heap.smallest_heap(heap.first_guess(result.live_bytes or 0), suffices)
    result.peak_bytes = {each.heap_mib: each.peak_bytes for each in result.trials}[result.heap_mib]


def race(peer: Peer, workload: Workload, algorithm: str, limit: float) -> Run:
    """Runs the peer for at most `limit` seconds."""
    files = Files(workload.name, f"{peer.label} race", algorithm)
    command = _command(peer, workload, algorithm, Path("methods"), heap.LARGEST_MIB)
    return timed(command, files.path("log"), limit)


def wala_edges(workload: Workload, algorithm: str, reuse: bool) -> tuple[Path, set[str]]:
    """WALA's application edges as TSV, and the methods that it reaches."""
    files = Files(workload.name, f"{WALA.label} edges", algorithm)
    edges = files.path("tsv")
    if not (reuse and edges.exists()):
        flag = f"-Djob.edges={edges}"
        command = _command(WALA, workload, algorithm, files.path("methods"), heap.LARGEST_MIB, flag)
        run = timed(command, files.path("log"))
        if run.outcome != "done":
            edges.unlink(missing_ok=True)
            raise BenchmarkError(f"WALA {run.outcome} on {workload.name}: see {files.path('log')}")
    return edges, files.methods()


def _command(
    peer: Peer, workload: Workload, algorithm: str, methods: Path, mib: int, *flags: str
) -> Command:
    job: Command = [algorithm, workload.main, workload.joined_classpath, methods]
    return [*launcher(peer, mib, *flags), *job]


def launcher(peer: Peer, mib: int = heap.LARGEST_MIB, *flags: str) -> Command:
    """The command that starts the peer's driver, less that one's arguments."""
    sizes = [f"-Xms{min(mib, _START_HEAP_MIB)}m", f"-Xmx{mib}m"]
    return [jdk() / "bin/java", *_JVM_FLAGS, *sizes, *flags, "-cp", install(peer), peer.driver]
