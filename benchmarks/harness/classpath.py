"""The classes that JDK 17 would load from a class path."""

import functools
import re
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from .classfile import methods_with_code
from .jars import MANIFEST
from .machine import call, jdk

_RELEASE = 17
_MULTI_RELEASE = re.compile(rb"^Multi-Release: true\s*$", re.IGNORECASE | re.MULTILINE)
_VERSIONED = re.compile(r"META-INF/versions/(\d+)/(.+)")


@dataclass(frozen=True)
class Class:
    """A class in a jar, which is open only until `classes` moves on to the next jar."""

    name: str
    jar: Path
    archive: zipfile.ZipFile
    entry: str

    def methods_with_code(self) -> set[str]:
        selectors = methods_with_code(self.archive.read(self.entry))
        return {f"{self.name}.{selector}" for selector in selectors}


def classes(jars: Iterable[Path]) -> Iterator[Class]:
    """Each class once, from the first jar that has it, and none that the JDK has too."""
    seen = set(_jdk_classes())
    for jar in jars:
        with zipfile.ZipFile(jar) as archive:
            for name, entry in class_entries(archive).items():
                if name not in seen:
                    seen.add(name)
                    yield Class(name, jar, archive, entry)


def class_entries(archive: zipfile.ZipFile) -> dict[str, str]:
    """The entry of each class; in a multi-release jar, the newest that JDK 17 takes."""
    entries = archive.namelist()
    found = [(0, entry, entry) for entry in entries if not entry.startswith("META-INF/")]
    if MANIFEST in entries and _MULTI_RELEASE.search(archive.read(MANIFEST)):
        matches = filter(None, map(_VERSIONED.fullmatch, entries))
        found += [(int(match[1]), match[2], match[0]) for match in matches]
    return {
        _class_name(path): entry
        for release, path, entry in sorted(found)
        if release <= _RELEASE and path.endswith(".class")
    }


def _class_name(entry: str) -> str:
    return entry.removesuffix(".class").replace("/", ".")


@functools.cache
def _jdk_classes() -> set[str]:
    entries = call([jdk() / "bin/jimage", "list", jdk() / "lib/modules"]).split()
    return {_class_name(entry) for entry in entries if entry.endswith(".class")}
