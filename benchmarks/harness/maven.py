"""Fetches libraries from Maven Central, and builds Maven projects."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from .machine import Command, call, folder, is_stale, jdk, note, program

_POM = """<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>wala-rs</groupId><artifactId>download</artifactId><version>0</version>
  <dependencies>{}</dependencies>
</project>
"""
_DEPENDENCY = """<dependency>
    <groupId>{}</groupId><artifactId>{}</artifactId><version>{}</version>
    <classifier>{}</classifier>
  </dependency>"""


def class_path(coordinates: Sequence[str]) -> list[Path]:
    """The jars of these libraries in their order, and then by name those that they need."""
    names = ["-".join(each.split(":")[1:]) for each in coordinates]
    jars = folder("maven", "+".join(names)) / "jars"
    if not jars.exists():
        fetch(coordinates, jars)
    named = [jars / f"{name}.jar" for name in names]
    return [*named, *sorted(set(jars.glob("*.jar")) - set(named))]


def fetch(coordinates: Sequence[str], jars: Path) -> None:
    """Makes the folder `jars`, with each `group:artifact:version` and all that it needs to run.

    A classifier may follow the version.
    """
    note(f"installing {' '.join(coordinates)}")
    dependencies = "".join(_DEPENDENCY.format(*each.split(":"), "") for each in coordinates)
    (jars.parent / "pom.xml").write_text(_POM.format(dependencies))
    partial = jars.parent / "partial"
    shutil.rmtree(partial, ignore_errors=True)
    goal = ["dependency:copy-dependencies", "-DincludeScope=runtime"]
    call([*_mvn(), *goal, f"-DoutputDirectory={partial}"], jars.parent)
    partial.rename(jars)


def artifact(coordinates: str, packaging: str) -> Path:
    """One file, such as a war, without what it depends on."""
    name = "-".join(coordinates.split(":")[1:])
    file = folder("maven", name) / f"{name}.{packaging}"
    if not file.exists():
        note(f"installing {coordinates}")
        goal = ["dependency:copy", f"-Dartifact={coordinates}:{packaging}"]
        call([*_mvn(), *goal, f"-DoutputDirectory={file.parent / 'partial'}"], file.parent)
        (file.parent / "partial" / file.name).replace(file)
    return file


def package(project: Path, jar: Path) -> None:
    """Builds the project's jar of that name, in a copy beside `jar`, unless it is up to date."""
    if not is_stale(jar, [project / "pom.xml", *project.glob("src/**/*")]):
        return
    note(f"building {jar.name}")
    copy = jar.parent / "build"
    shutil.rmtree(copy, ignore_errors=True)
    shutil.copytree(project, copy)
    call([*_mvn(), "package", "-Dmaven.test.skip"], copy)
    (copy / "target" / jar.name).replace(jar)


def _mvn() -> Command:
    return ["env", f"JAVA_HOME={jdk()}", program("mvn", "maven"), "--batch-mode", "--quiet"]
