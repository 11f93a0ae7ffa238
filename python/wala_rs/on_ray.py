"""Runs `wala-rs batch` on a Ray cluster.

The list, the config, the programs and the output folder must have the same paths on every node,
and every node needs this package. Each of Ray's tasks does a part of the list. To resume a run that
was killed, give the same command again.
"""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from . import executable

__all__ = ["BatchError", "run_batch"]

# Enough to pay for starting a task, and few enough that the last parts end together.
_PROGRAMS_IN_A_PART = 16
_MOST_PARTS = 50_000
_TRIES = 5
_LOG_SECONDS = 30


class BatchError(Exception):
    """The batch could not be done. What a program does is never one."""


class _KilledError(Exception):
    """A part's process was killed, so another try may succeed."""


def _batch(arguments: Sequence[str], folder: str) -> str:
    command = [str(executable()), "batch", *arguments]
    try:
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    except OSError as error:
        raise BatchError(f"{error}\n  every node needs the same paths") from error
    if done.returncode < 0:
        raise _KilledError(f"wala-rs batch was killed by signal {-done.returncode}")
    if done.returncode != 0:
        raise BatchError(done.stderr.rpartition("error: ")[2].strip())
    return done.stdout


def run_batch(
    programs: str | os.PathLike[str],
    config: str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    cpus: int = 1,
    timeout: float | None = None,
    max_memory: str | None = None,
    retry: bool = False,
) -> str:
    """Does the batch with `cpus` cores for each program, and returns what the command prints.

    It uses the cluster of `ray.init`, and calls that if you have not.
    """
    try:
        import ray
    except ImportError as error:
        raise BatchError("Ray is not installed\n  pip install 'wala-rs[ray]'") from error
    try:
        lines = Path(programs).read_bytes().splitlines()
    except OSError as error:
        raise BatchError(f"cannot read {programs}: {error.strerror}") from error
    flags = [f"--config={os.fspath(config)}", f"--output={os.fspath(output)}"]
    flags += [f"--timeout={timeout}"] if timeout is not None else []
    flags += [f"--max-memory={max_memory}"] if max_memory is not None else []
    last, here = ["--", os.fspath(programs)], str(Path.cwd())
    own = ["--jobs=1", f"--threads={cpus}", *(["--retry"] if retry else [])]

    if not ray.is_initialized():
        ray.init()
    task = ray.remote(num_cpus=cpus, max_retries=_TRIES, retry_exceptions=[_KilledError])(_batch)
    cores = int(ray.cluster_resources().get("CPU", 1))
    count = max(len(lines) // _PROGRAMS_IN_A_PART, min(len(lines), 4 * cores), 1)
    count = min(count, _MOST_PARTS)
    parts = [[*flags, *own, f"--part={number + 1}/{count}", *last] for number in range(count)]
    waiting = [task.remote(part, here) for part in parts]
    logged = time.monotonic()
    try:
        while waiting:
            done, waiting = ray.wait(waiting, num_returns=len(waiting), timeout=1)
            ray.get(done)
            if time.monotonic() - logged > _LOG_SECONDS:
                logged = time.monotonic()
                print(f"{count - len(waiting)} of {count} parts are done", file=sys.stderr)
    except ray.exceptions.RayError as error:
        cause = getattr(error, "cause", error)
        raise BatchError(
            f"{cause}\n  what is done is kept, and the same command resumes"
        ) from error
    finally:
        for each in waiting:
            ray.cancel(each)
    # It finds every program done, and writes the summary.
    return _batch([*flags, *last], here)


def _main() -> int:
    parser = argparse.ArgumentParser(prog="python -m wala_rs.on_ray", description=__doc__)
    add = parser.add_argument
    add("list", help="a file with one program a line")
    add("--config", required=True, metavar="FILE", help="what to do with each program")
    add("-o", "--output", required=True, metavar="DIR", help="the folder for the results")
    add("--address", metavar="HOST:PORT", help="the cluster's head (default: as ray.init has it)")
    add("--cpus", type=int, default=1, metavar="N", help="cores for each program (default: 1)")
    add("--timeout", type=float, metavar="SECONDS", help="for each program")
    add("--max-memory", metavar="SIZE", help="for each program")
    add("--retry", action="store_true", help="run again the programs that did not complete")
    options = vars(parser.parse_args())
    if options["cpus"] < 1:
        parser.error("--cpus must be at least 1")
    if address := options.pop("address"):
        os.environ["RAY_ADDRESS"] = address
    try:
        print(run_batch(options.pop("list"), **options), end="")
    except (BatchError, ConnectionError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(_main())
