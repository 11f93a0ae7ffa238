"""Finds or installs what the benchmarks need on this machine."""

import functools
import os
import shutil
import subprocess
import sys
from collections.abc import Container, Iterable
from pathlib import Path

BENCHMARKS = Path(__file__).resolve().parent.parent
REPOSITORY = BENCHMARKS.parent

Command = list[str | Path]


class BenchmarkError(Exception):
    """A failure that the user can act on; it is printed without a traceback."""


def note(message: str) -> None:
    """Reports progress, apart from the tables on standard output."""
    print(message, file=sys.stderr, flush=True)


def folder(*parts: str) -> Path:
    """A folder, made if need be, in the place for downloads and results."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    tools = Path(os.environ.get("WALA_TOOLS") or cache / "wala-rs")
    path = tools.resolve().joinpath("benchmarks", *parts)
    path.mkdir(parents=True, exist_ok=True)
    return path


def is_stale(made: Path, sources: Iterable[Path]) -> bool:
    """Whether the file is missing, or older than one that it is made from."""
    # Not the sources' mtime: dpkg keeps the one from the package's build.
    return not made.exists() or made.stat().st_mtime < max(each.stat().st_ctime for each in sources)


def call(command: Command, cwd: Path | None = None, success: Container[int] = (0,)) -> str:
    """Runs an untimed step that must succeed, and returns its standard output."""
    try:
        done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, errors="replace")
    except OSError as error:
        raise BenchmarkError(f"cannot run {command[0]}: {error.strerror}") from error
    if done.returncode not in success:
        words = " ".join(map(str, command))
        output = done.stdout[-2000:] + done.stderr[-2000:]
        raise BenchmarkError(f"`{words}` exited with {done.returncode}:\n{output}")
    return done.stdout


def install_debian(packages: Iterable[str]) -> None:
    """Installs those of the packages that are missing."""
    listing = call(["dpkg-query", "--show", "--showformat=${db:Status-Status} ${Package}\n"])
    installed = set(listing.splitlines())
    missing = sorted({name for name in packages if f"installed {name}" not in installed})
    if not missing:
        return
    note(f"installing {' '.join(missing)}")
    sudo: Command = [] if os.geteuid() == 0 else ["sudo"]
    apt: Command = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get"]
    call([*apt, "update"])
    call([*apt, "install", "--yes", "--no-install-recommends", *missing])


@functools.cache
def program(name: str, package: str) -> Path:
    """A program on the path, from the Debian package if there is none."""
    if shutil.which(name) is None:
        install_debian([package])
    return Path(shutil.which(name) or name)


@functools.cache
def jdk() -> Path:
    """The JDK 17 that runs the workloads and peers, and whose library all sides analyse."""
    homes = [Path(os.environ[name]) for name in ("JDK17_HOME", "JAVA_HOME") if name in os.environ]
    for javac in (Path(entry, "javac") for entry in os.get_exec_path()):
        if javac.is_file():
            homes.append(javac.resolve().parent.parent)
    for home in homes:
        release = home / "release"
        if release.is_file() and 'JAVA_VERSION="17' in release.read_text():
            return home
    raise BenchmarkError(
        "found no JDK 17, which alone can list the methods that ran\n"
        "  install openjdk-17-jdk-headless, or set JDK17_HOME"
    )
