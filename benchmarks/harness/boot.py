"""Takes a Spring Boot jar apart into plain jars, which the peers and the harness can read."""

import shutil
import zipfile
from pathlib import Path

from .machine import is_stale

_CLASSES, _LIB = "BOOT-INF/classes/", "BOOT-INF/lib/"


def class_path(jar: Path) -> list[Path]:
    """Jars beside `jar`: the application's classes, its libraries in order, and the launcher."""
    home = jar.with_suffix("")
    application, launcher = home / "application.jar", home / "launcher.jar"
    with zipfile.ZipFile(jar) as boot:
        files = [entry for entry in boot.namelist() if not entry.endswith("/")]
        libraries = {home / Path(each).name: each for each in files if each.startswith(_LIB)}
        if is_stale(launcher, [jar]):
            shutil.rmtree(home, ignore_errors=True)
            home.mkdir()
            for library, entry in libraries.items():
                library.write_bytes(boot.read(entry))
            _repack(boot, [each for each in files if each.startswith(_CLASSES)], application)
            outer = [each for each in files if not each.startswith("BOOT-INF/")]
            _repack(boot, outer, launcher)
    return [application, *libraries, launcher]


def _repack(boot: zipfile.ZipFile, entries: list[str], jar: Path) -> None:
    with zipfile.ZipFile(jar, "w") as packed:
        for entry in entries:
            packed.writestr(entry.removeprefix(_CLASSES), boot.read(entry))
