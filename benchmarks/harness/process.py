"""Times one process from start to exit, and takes its peak resident memory."""

import contextlib
import os
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Container
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from .machine import Command, program

TIME_LIMIT = 600.0

Outcome = Literal["done", "timed out", "failed"]


@dataclass(frozen=True)
class Run:
    """How a process ended. One that timed out counts as its limit, and has no peak."""

    outcome: Outcome
    seconds: float
    peak_bytes: int | None


def timed(
    command: Command, log: Path, limit: float = TIME_LIMIT, success: Container[int] = (0,)
) -> Run:
    """Runs the command in an empty folder, with its output in `log`."""
    with tempfile.TemporaryDirectory() as scratch, log.open("w") as output:
        # A child's ru_maxrss starts at its parent's, so the parent must be small: GNU time is.
        peak = Path(scratch, "peak")
        wrapper: Command = [program("time", "time"), "--quiet", "--format=%M", f"--output={peak}"]
        start = time.perf_counter()
        child = subprocess.Popen(
            [*wrapper, *command],
            cwd=scratch,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
        # Popen.wait with a time-out polls, which would add up to 50 ms.
        timer = threading.Timer(limit, _kill, [child])
        timer.start()
        try:
            status = child.wait()
        finally:
            timer.cancel()
            _kill(child)
        seconds = time.perf_counter() - start
        if seconds >= limit:
            return Run("timed out", limit, None)
        if status not in success:
            return Run("failed", seconds, None)
        return Run("done", seconds, int(peak.read_text()) * 1024)


def _kill(child: subprocess.Popen[bytes]) -> None:
    if child.returncode is None:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)
