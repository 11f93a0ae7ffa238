"""Runs FlowDroid on APKs, with a platform jar that is made for it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from . import heap, maven, peers
from .leaks import Pair, pairs
from .machine import BENCHMARKS, Command, call, folder, is_stale, note
from .process import Outcome

LABEL = f"FlowDroid {peers.FLOWDROID_ANDROID.coordinates.rpartition(':')[2]}"
RULES = BENCHMARKS / "rules/android.txt"
_ANDROID_ALL = "org.robolectric:android-all:14-robolectric-10818077"
_API_LEVEL = 34
_COUNTS = ("methods", "app_methods", "edges", "live_bytes")
SECONDS_TO_STOP = 8
"""What the driver may need to start, and to count its live objects."""

Task = Literal["graph", "defaults", "precise"]
"""The call graph alone, or taint with one of two settings."""


@dataclass(frozen=True)
class Analysis:
    """What a tool made of one app."""

    outcome: Outcome
    leaks: set[Pair]
    methods: int | None = None
    app_methods: int | None = None
    edges: int | None = None
    live_bytes: int | None = None
    counting_seconds: float = 0


def platform() -> Path:
    # Soot takes the API level from the folder's name.
    jar = folder("platforms", f"android-{_API_LEVEL}") / "android.jar"
    if is_stale(jar, [BENCHMARKS / f"drivers/{peers.STUB_PLATFORM.driver}.java"]):
        classes, partial = maven.artifact(_ANDROID_ALL, "jar"), jar.with_suffix(".partial")
        note("making the platform's stubs")
        call([*peers.launcher(peers.STUB_PLATFORM), classes, partial])
        partial.replace(jar)
    return jar


def command(
    jobs: Mapping[Path, Path],
    task: Task,
    phase_seconds: int = 0,
    mib: int = heap.LARGEST_MIB,
    stop_seconds: int = 0,
) -> Command:
    """Analyses each APK into its file. With 0 seconds there is no limit."""
    files = [file for job in jobs.items() for file in job]
    launcher = peers.launcher(peers.FLOWDROID_ANDROID, mib)
    return [*launcher, platform(), RULES, task, str(phase_seconds), str(stop_seconds), *files]


def read(file: Path) -> Analysis:
    if not file.exists():
        return Analysis("failed", set())
    result = json.loads(file.read_text())
    leaks = pairs(result.get("leaks", []))
    methods, app_methods, edges, live = map(result.get, _COUNTS)
    counting = result.get("counting_nanos", 0) / 1e9
    return Analysis(result["outcome"], leaks, methods, app_methods, edges, live, counting)
