"""Copies of a workload's jars whose manifests name no other jars.

wala-rs follows a manifest's `Class-Path`, as the JVM does, and the peers do not. With these copies
it sees the same classes as they do.
"""

import re
import zipfile
from pathlib import Path

from .machine import folder

MANIFEST = "META-INF/MANIFEST.MF"
_CLASS_PATH = re.compile(rb"^Class-Path:.*\n(?: .*\n)*", re.IGNORECASE | re.MULTILINE)


def without_class_path(manifest: bytes) -> bytes:
    """The manifest, less that attribute and its continuation lines."""
    return _CLASS_PATH.sub(b"", manifest)


def standing_alone(jar: Path) -> Path:
    """The jar itself if it has no `Class-Path`, and otherwise a copy that is packed alike."""
    with zipfile.ZipFile(jar) as original:
        if MANIFEST not in original.namelist() or not _CLASS_PATH.search(original.read(MANIFEST)):
            return jar
        copy = folder("jars") / jar.name
        with zipfile.ZipFile(copy, "w") as packed:
            for entry in original.infolist():
                content = original.read(entry)
                is_manifest = entry.filename == MANIFEST
                packed.writestr(entry, without_class_path(content) if is_manifest else content)
    return copy
