"""Checks all the Python with ruff and mypy, and the drivers with javac."""

import sys
from pathlib import Path

from . import edit_checks, peers, scalacg_truth, typestate
from .machine import BENCHMARKS, BenchmarkError, call, folder, note

_LINTERS = ["ruff==0.17.8", "mypy==2.5.0"]
_OUTSIDE = ["../scripts/install-with-rattler", "../scripts/public-api", "../python/wala_rs"]


def main() -> int:
    try:
        tools = _install_linters()
        ruff = ["--no-cache", "--config", "pyproject.toml", ".", *_OUTSIDE]
        call([tools / "ruff", "check", *ruff], BENCHMARKS)
        call([tools / "ruff", "format", "--diff", *ruff], BENCHMARKS)
        sources = ["harness", "drivers/two_nodes.py", *_OUTSIDE]
        call([tools / "mypy", "--cache-dir", folder("mypy-cache"), *sources], BENCHMARKS)
        flowdroid = (peers.FLOWDROID, peers.FLOWDROID_ANDROID, peers.STUB_PLATFORM)
        for peer in (*peers.PEERS.values(), peers.TABULATION, peers.WALA_SLICER, *flowdroid):
            # A driver is always compiled with javac's warnings as errors.
            peers.install(peer)
        scalacg_truth.recorder()
        typestate.lint()
        peers.install(peers.ASM)
        edit_checks.linker()
    except BenchmarkError as error:
        note(f"error: {error}")
        return 1
    note("benchmarks: ruff, mypy and javac found nothing")
    return 0


def _install_linters() -> Path:
    environment = folder("linters")
    tools = environment / "bin"
    if not (tools / "pip").exists():
        call([sys.executable, "-m", "venv", environment])
    call([tools / "pip", "install", "--quiet", *_LINTERS])
    return tools
