"""What the reports' command lines share."""

import argparse
import shutil
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")


def parser_of(report: str, description: str | None) -> argparse.ArgumentParser:
    """The parser of `benchmarks/run REPORT`, with the option that all reports have."""
    parser = argparse.ArgumentParser(
        prog=f"benchmarks/run {report}".strip(),
        description=description,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "--binary", type=executable, metavar="FILE", help="this wala-rs, in place of a build"
    )
    return parser


def some_of(choices: Mapping[str, T]) -> Callable[[str], list[T]]:
    def parse(text: str) -> list[T]:
        try:
            return [choices[name] for name in text.split(",")]
        except KeyError as name:
            raise argparse.ArgumentTypeError(f"{name} is not one of {', '.join(choices)}") from None

    return parse


def executable(text: str) -> Path:
    found = shutil.which(text)
    if found is None:
        raise argparse.ArgumentTypeError(f"{text} is not a program")
    return Path(found).resolve()


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"{text} is not a positive whole number")
    return int(text)
