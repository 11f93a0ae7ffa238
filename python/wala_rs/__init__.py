"""The `wala-rs` command as a package. `wala_rs.on_ray` spreads a batch over a cluster."""

from importlib.metadata import files
from pathlib import Path

__all__ = ["executable"]


def executable() -> Path:
    """The `wala-rs` that was installed with this package, whether or not it is on the path."""
    for file in files("wala-rs") or []:
        if file.name in ("wala-rs", "wala-rs.exe"):
            return Path(str(file.locate())).resolve()
    raise FileNotFoundError("the package wala-rs has lost its command; install it again")
