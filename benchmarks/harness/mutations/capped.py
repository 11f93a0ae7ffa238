"""Runs a process under caps on its processor time and its memory, and says how it ended."""

import hashlib
import signal
import subprocess
from dataclasses import dataclass
from pathlib import Path

from ..machine import Command, program

_MIB = 1 << 20
_RESERVED_MIB = 3072
"""Addresses that the allocator, stacks and mapped files take without using them."""
_WALL_FACTOR = 30
"""A process that waits for ever uses no processor, so the clock ends it, with room for load."""
_KILLED_BY = 128
_TIMED_OUT = 124


@dataclass(frozen=True)
class Caps:
    seconds: int
    mebibytes: int


@dataclass(frozen=True)
class Ending:
    status: int
    seconds: float
    mebibytes: float
    digest: str
    """Of its standard output."""
    errors: str

    def failure(self, caps: Caps) -> str | None:
        if self.mebibytes > caps.mebibytes or "memory allocation of" in self.errors:
            return "memory"
        if self.status in (_TIMED_OUT, _KILLED_BY + signal.SIGXCPU):
            return "hang"
        if "panicked at" in self.errors or self.status not in (0, 1, 2):
            return "panic"
        return None


def run(command: Command, folder: Path, caps: Caps) -> Ending:
    usage = folder / "usage"
    wrappers: Command = [
        *(program("time", "time"), "--quiet", "--format=%U %S %M", f"--output={usage}"),
        *("timeout", "--foreground", str(caps.seconds * _WALL_FACTOR)),
        *("prlimit", "--core=0", f"--cpu={caps.seconds}:{caps.seconds + 1}"),
        f"--as={(caps.mebibytes + _RESERVED_MIB) * _MIB}",
    ]
    done = subprocess.run(
        [*wrappers, *command], cwd=folder, stdin=subprocess.DEVNULL, capture_output=True
    )
    user, system, kibibytes = map(float, usage.read_text().split())
    digest, errors = hashlib.sha256(done.stdout).hexdigest(), done.stderr.decode(errors="replace")
    return Ending(done.returncode, user + system, kibibytes / 1024, digest, errors)
