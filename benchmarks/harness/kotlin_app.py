"""Checks wala-rs on our Kotlin app with coroutines, against what it does on Robolectric.

The app is built plain and shrunk by R8, each as an APK, a split set and an AAB. The exit code is 1
unless all six give the same leaks, those include all that happen in the run, and each method of the
app that runs is in the graph of the plain APK.
"""

import json
import re
from pathlib import Path

from . import classpath, kotlin_build, leaks, ours, tables
from .machine import BenchmarkError, Command, call, jdk
from .options import parser_of
from .recall import parse_touched

Leak = tuple[str, str]
"""The names of a source and a sink. The app calls each in one place, so inlining changes none."""


def main(arguments: list[str]) -> int:
    binary = parser_of("kotlin-app", __doc__).parse_args(arguments).binary or ours.build()
    app = kotlin_build.build()
    results = [report_leaks(binary, app), report_methods(binary, app)]
    return 0 if all(results) else 1


def observed(session: str) -> set[Leak]:
    """In the run, each secret is the name of its source."""
    sinks = re.findall(r"^sink (\w+) (.*)$", session, re.MULTILINE)
    return {(source, sink) for sink, text in sinks for source in re.findall(r"get[A-Z]\w+", text)}


def _analyse(binary: Path, verb: str, package: Path, *flags: str | Path) -> str:
    command: Command = ["env", "-u", "ANDROID_HOME", binary, verb, package, "--jdk", jdk()]
    return call([*command, *flags], success=(0, 1))


def _spelled(found: set[Leak]) -> str:
    return ", ".join(f"`{source}` → `{sink}`" for source, sink in sorted(found))


def report_leaks(binary: Path, app: kotlin_build.App) -> bool:
    real = observed(app.session)
    if not real:
        raise BenchmarkError("nothing leaked in the run on Robolectric")
    print(f"Leaks in the run: {_spelled(real)}")
    tables.header(["build", "package"], ["found", "false alarms"])
    results = []
    for build in app.builds:
        mapping: Command = ["--mapping", build.mapping] if build.mapping else []
        for package in build.packages:
            output = _analyse(binary, "taint", package, *mapping, "--format", "json")
            pairs = leaks.pairs(map(leaks.of_finding, json.loads(output)["findings"]))
            found = {(pair.source, pair.sink) for pair in pairs}
            hits = f"{len(found & real)} of {len(real)}"
            tables.row(build.name, package.name, hits, str(len(found - real)))
            results.append(found)
    are_same = all(found == results[0] for found in results)
    print(f"\nThe six give {'the same' if are_same else 'different'} leaks.")
    always, ever = set.intersection(*results), set.union(*results)
    for title, some in (("Missed", real - always), ("Only in some", ever - always)):
        if some:
            print(f"\n{title}: {_spelled(some)}")
    if always - real:
        print(f"\nFalse alarms in all: {_spelled(always - real)}")
    return are_same and real <= results[0]


def report_methods(binary: Path, app: kotlin_build.App) -> bool:
    """The libraries' are shown too. They take some paths on a JVM that they take on no device."""
    touched = parse_touched(app.session)
    listed = _analyse(binary, "cg", app.builds[0].packages[0], "--format", "methods")
    graph, missed = set(listed.splitlines()), {}
    tables.header(["methods of"], ["ran", "in the graph"])
    for part, jars in (("the app", app.classes), ("its libraries", app.libraries)):
        ran = touched & {it for each in classpath.classes(jars) for it in each.methods_with_code()}
        if not ran:
            raise BenchmarkError(f"no method of {part} ran on Robolectric")
        tables.row(part, str(len(ran)), str(len(ran & graph)))
        missed[part] = sorted(ran - graph)
    for part, methods in missed.items():
        if methods:
            print(f"\nMissed in {part}:\n", *(f"- `{method}`" for method in methods), sep="\n")
    return not missed["the app"]
