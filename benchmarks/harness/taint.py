"""Measures `wala-rs taint` beside FlowDroid on web applications, and compares their findings.

Both get the same classes, the servlet and JSP interfaces, rules/web.txt, and the same entry points:
the methods by which a container calls the application's servlets, filters and tags. Neither follows
reflection. Each application is analysed with the code of JDK 17, and without it, as FlowDroid often
is. Time is that of the whole process. A finding is a source's line with a sink's. A process is
ended after ten minutes.
"""

import argparse
import json
import re
import shutil
import zipfile
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from . import maven, ours, peers, tables
from .classfile import methods_with_code
from .jars import standing_alone
from .machine import BENCHMARKS, BenchmarkError, Command, folder, jdk, note
from .options import parser_of
from .process import timed

Flow = tuple[str, ...]
"""The source's method and line, then the sink's."""

APPLICATIONS = {
    "jetty-test": "org.eclipse.jetty:test-jetty-webapp:9.4.54.v20240208",
    "jspwiki": "org.apache.jspwiki:jspwiki-war:2.10.5",
}
INTERFACES = [
    "javax.servlet:javax.servlet-api:4.0.1",
    "javax.servlet.jsp:javax.servlet.jsp-api:2.3.3",
]
RULES = BENCHMARKS / "rules/web.txt"
_LIMIT = "after which FlowDroid's data-flow solver stops with what it has; default: 120"
_CALLBACK = re.compile(
    r"(init|service|do(Get|Post|Put|Delete|Options|Filter))\(Ljavax/servlet/.*"
    r"|do\w*(StartTag|EndTag|AfterBody)\(\)I"
)


@dataclass(frozen=True)
class Application:
    name: str
    classes: Path
    libraries: str
    entries: list[str]


def main(arguments: list[str]) -> int:
    options = _options(arguments)
    binary = options.binary or ours.build()
    applications = [prepare(name) for name in options.applications.split(",")]
    peers.install(peers.FLOWDROID)
    times = ["wala-rs seconds", f"{peers.FLOWDROID.label} seconds", "ratio"]
    counts = ["findings: both / wala-rs alone / FlowDroid alone", "sinks, likewise"]
    tables.header(["application", "the JDK's code"], ["entry points", *times, *counts])
    for application in applications:
        for library in options.jdk.split(","):
            tables.row(*compare(application, library, binary, options))
    note(f"the findings and their differences are in {folder('results', 'taint')}")
    return 0


def _options(arguments: list[str]) -> argparse.Namespace:
    parser = parser_of("taint", __doc__)
    add = parser.add_argument
    add(
        "--applications", default=",".join(APPLICATIONS), metavar="A,B", help="default: %(default)s"
    )
    add("--jdk", default="jdk,none", choices=["jdk", "none", "jdk,none"], help="default: both")
    add("--runs", type=int, default=3, metavar="N", help="of wala-rs, for a median; default: 3")
    add("--limit", type=int, default=120, metavar="SECONDS", help=_LIMIT)
    return parser.parse_args(arguments)


def prepare(name: str) -> Application:
    """Unpacks the war, which FlowDroid cannot read."""
    if name not in APPLICATIONS:
        raise BenchmarkError(f"no application is called {name}: {', '.join(APPLICATIONS)} are")
    war = maven.artifact(APPLICATIONS[name], "war")
    unpacked = war.with_suffix("")
    with zipfile.ZipFile(war) as archive:
        archive.extractall(unpacked)
    jars = sorted(unpacked.glob("WEB-INF/lib/*.jar"))
    classes = unpacked / "WEB-INF/lib" / f"{war.stem}.jar"
    if classes not in jars:
        classes = Path(shutil.make_archive(str(unpacked), "zip", unpacked / "WEB-INF/classes"))
    libraries = [*maven.class_path(INTERFACES), *(jar for jar in jars if jar != classes)]
    joined = ":".join(str(standing_alone(jar)) for jar in libraries)
    return Application(name, standing_alone(classes), joined, callbacks(classes))


def callbacks(jar: Path) -> list[str]:
    with zipfile.ZipFile(jar) as archive:
        return sorted(
            f"{name.removesuffix('.class').replace('/', '.')}.{method}"
            for name in archive.namelist()
            if name.endswith(".class")
            for method in methods_with_code(archive.read(name))
            if _CALLBACK.fullmatch(method)
        )


def soot_signature(method: str) -> str:
    """Of a callback, whose parameters are classes, and whose result is `void` or `int`."""
    head, _, descriptor = method.partition("(")
    owner, _, name = head.rpartition(".")
    parameters = ",".join(re.findall(r"L([^;]*);", descriptor)).replace("/", ".")
    return f"<{owner}: {'int' if method.endswith('I') else 'void'} {name}({parameters})>"


def compare(
    application: Application, library: str, binary: Path, options: argparse.Namespace
) -> list[str]:
    stem = folder("results", "taint") / f"{application.name}-{library}"
    note(f"{stem.name}: wala-rs")
    seconds, own = run_ours(application, library, binary, stem, options)
    note(f"{stem.name}: FlowDroid")
    entries, flows = stem.with_suffix(".entries"), stem.with_suffix(".flowdroid.tsv")
    entries.write_text("".join(f"{soot_signature(each)}\n" for each in application.entries))
    job: Command = [application.classes, application.libraries, RULES, entries, library, flows]
    log = stem.with_suffix(".flowdroid.log")
    run = timed([*peers.launcher(peers.FLOWDROID), *job, str(options.limit)], log)
    start = [application.name, "analysed" if library == "jdk" else "left out"]
    start += [str(len(application.entries)), f"{seconds:.2f}"]
    if run.outcome != "done":
        note(f"FlowDroid {run.outcome}: see {log}")
        bound = f"over {tables.times(run.seconds / seconds)}" if run.outcome == "timed out" else ""
        return [*start, f"{run.seconds:.0f} ({run.outcome})", bound, f"wala-rs: {len(own)}", ""]
    theirs = {tuple(line.split("\t")) for line in flows.read_text().splitlines()}
    sides = {"both": own & theirs, "wala-rs": own - theirs, "flowdroid": theirs - own}
    lines = ("\t".join((side, *flow)) + "\n" for side in sides for flow in sorted(sides[side]))
    stem.with_suffix(".compared.tsv").write_text("".join(lines))
    times = [f"{run.seconds:.2f}", tables.times(run.seconds / seconds)]
    if "stopped early" in log.read_text(errors="replace"):
        times = [f"{times[0]} (stopped)", f"over {times[1]}"]
    sinks = [{flow[2:] for flow in side} for side in (own, theirs)]
    return [*start, *times, overlap(own, theirs), overlap(*sinks)]


def overlap(own: set[Flow], theirs: set[Flow]) -> str:
    return f"{len(own & theirs)} / {len(own - theirs)} / {len(theirs - own)}"


def run_ours(
    application: Application, library: str, binary: Path, stem: Path, options: argparse.Namespace
) -> tuple[float, set[Flow]]:
    output, log = stem.with_suffix(".json"), stem.with_suffix(".log")
    command: Command = [binary, "taint", application.classes, "--lib", application.libraries]
    command += ["--jdk", jdk() if library == "jdk" else "none", *ours.LIKE_PEERS.flags]
    command += [word for entry in application.entries for word in ("--entry", entry)]
    command += ["--rules", RULES, "-o", output]
    runs = [timed(command, log, success=(0, 1)) for _ in range(options.runs)]
    if failed := [run.outcome for run in runs if run.outcome != "done"]:
        raise BenchmarkError(f"wala-rs {failed[0]} on {application.name}: see {log}")
    flows: set[Flow] = {
        tuple(str(place[key]) for place in (each["source"], each) for key in ("method", "line"))
        for each in json.loads(output.read_text())["findings"]
    }
    return median(run.seconds for run in runs), flows
