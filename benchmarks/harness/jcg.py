"""Scores the call graphs of wala-rs, with default flags, on the JCG suite (opalj/JCG).

The suite is not in this repository. JCG_DIR names a folder with its cases, compiled with line
numbers, in this layout:

    CATEGORY/CASE/case.jar          the case's classes, whose annotations are the truth
    CATEGORY/CASE/main              a text file with the name of the main class, or else
    CATEGORY/CASE/library           an empty file, for a case that starts from its public methods
    CATEGORY/CASE/lib/*.jar         its class path, given as --lib: the annotations, Scala's library
    CATEGORY/CASE/resources/*.jar   what it loads at run time, which is not on the class path

Other files are ignored. The exit code is 0 whatever the score, and 1 if an analysis failed or
could not start.
"""

import argparse
import os
import re
import zipfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from .jcg_judge import Graph, Verdict, judge, needs_whole_graph
from .jcg_truth import Class, read_class
from .machine import BenchmarkError, call, jdk, note
from .options import parser_of
from .ours import build


@dataclass(frozen=True)
class Case:
    category: str
    name: str
    folder: Path
    entry: str


@dataclass(frozen=True)
class Result:
    case: Case
    verdict: Verdict
    expects_nothing: bool = False
    failed: bool = False


def main(arguments: list[str]) -> int:
    options = _options(arguments)
    cases = select(find_cases(_suite()), options.cases)
    binary = options.binary or build()
    home = jdk()
    with ThreadPoolExecutor(options.jobs) as pool:
        results = list(pool.map(lambda case: score(case, binary, home), cases))
    print(report(results))
    return int(any(result.failed for result in results))


def _options(arguments: list[str]) -> argparse.Namespace:
    parser = parser_of("jcg", __doc__)
    parser.add_argument("--cases", metavar="NAME,…", help="cases or categories; default: all")
    parser.add_argument(
        "--jobs", type=int, default=1, metavar="N", help="cases to analyse at once; default: 1"
    )
    options = parser.parse_args(arguments)
    if options.jobs < 1:
        parser.error("--jobs must be at least 1")
    return options


def _suite() -> Path:
    if not (name := os.environ.get("JCG_DIR")):
        raise BenchmarkError(
            "JCG_DIR is not set\n"
            "  set it to a folder with the compiled cases of JCG; --help gives the layout"
        )
    return Path(name)


def find_cases(suite: Path) -> list[Case]:
    folders = sorted((path for path in suite.glob("*/*") if path.is_dir()), key=_natural)
    if not any((folder / "case.jar").is_file() for folder in folders):
        raise BenchmarkError(f"{suite} has no CATEGORY/CASE/case.jar; --help gives the layout")
    return [Case(folder.parent.name, folder.name, folder, _entry(folder)) for folder in folders]


def _natural(folder: Path) -> tuple[str, str]:
    """Puts Ser2 before Ser10."""
    return folder.parent.name, re.sub(r"\d+", lambda digits: digits[0].zfill(4), folder.name)


def _entry(folder: Path) -> str:
    if (folder / "main").is_file():
        return (folder / "main").read_text().strip()
    if (folder / "library").is_file():
        return "public"
    raise BenchmarkError(f"{folder} has neither `main` nor `library`; --help gives the layout")


def select(cases: list[Case], names: str | None) -> list[Case]:
    if names is None:
        return cases
    wanted = set(names.split(","))
    categories = {case.category for case in cases}
    if unknown := wanted - categories - {case.name for case in cases}:
        raise BenchmarkError(
            f"no case or category is called {', '.join(map(repr, sorted(unknown)))}\n"
            f"  the categories are {', '.join(sorted(categories))}"
        )
    return [case for case in cases if case.name in wanted or case.category in wanted]


def score(case: Case, binary: Path, home: Path) -> Result:
    classes = _classes(case.folder / "case.jar")
    if not any(each.calls for each in classes):
        return Result(case, Verdict(), expects_nothing=True)
    command: list[str | Path] = [binary, "cg", case.folder / "case.jar", "--jdk", home]
    for jar in sorted(case.folder.glob("lib/*.jar")):
        command += ["--lib", jar]
    command += ["--entry", case.entry, "--format", "tsv"]
    try:
        graph = Graph(call([*command, "--only", "app"]).splitlines())
        if needs_whole_graph(classes, graph):
            graph = Graph(call(command).splitlines())
    except BenchmarkError as error:
        note(f"error: {case.name}: {error}")
        return Result(case, Verdict(missing=["the analysis failed"]), failed=True)
    return Result(case, judge(classes, graph))


def _classes(jar: Path) -> list[Class]:
    try:
        with zipfile.ZipFile(jar) as archive:
            names = sorted(name for name in archive.namelist() if name.endswith(".class"))
            return [read_class(archive.read(name)) for name in names]
    except (OSError, zipfile.BadZipFile, KeyError, TypeError) as error:
        raise BenchmarkError(f"cannot read {jar}: {error!r}") from error


def report(results: list[Result]) -> str:
    header = "| category | cases | sound | of those imprecise | sound by descriptor too |"
    lines = [header, "|---|--:|--:|--:|--:|"]
    for category in dict.fromkeys(result.case.category for result in results):
        lines.append(_row(category, [each for each in results if each.case.category == category]))
    lines.append(_row("**all**", results))
    unsound, imprecise, by_name, empty = [], [], [], []
    for result in results:
        name, verdict = result.case.name, result.verdict
        line = f"- **{name}**: {'; '.join(verdict.missing + verdict.prohibited)}"
        if verdict.by_name_only:
            by_name.append(f"- **{name}**: {'; '.join(verdict.by_name_only)}")
        if verdict.missing:
            unsound.append(line)
        elif verdict.prohibited:
            imprecise.append(line)
        elif result.expects_nothing:
            empty.append(name)
    if empty:
        lines += ["", f"Without annotations, and so sound for any graph: {', '.join(empty)}."]
    lists = {"Unsound": unsound, "Imprecise": imprecise, "Found by name alone": by_name}
    for title, listed in lists.items():
        if listed:
            lines += ["", f"## {title}", "", *listed]
    return "\n".join(lines)


def _row(title: str, results: list[Result]) -> str:
    sound = [result.verdict for result in results if not result.verdict.missing]
    imprecise = sum(bool(verdict.prohibited) for verdict in sound)
    exact = sum(not verdict.by_name_only for verdict in sound)
    return f"| {title} | {len(results)} | {len(sound)} | {imprecise} | {exact} |"
