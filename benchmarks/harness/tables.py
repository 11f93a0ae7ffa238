"""Prints Markdown tables, a row at a time."""

from .heap import MIB
from .results import Result

FIGURES = [
    "seconds",
    "peak MiB",
    "methods",
    "on class path",
    "edges",
    "poly calls",
    "may-fail casts",
    "recall",
]


def header(words: list[str], numbers: list[str]) -> None:
    """Starts a table, with the columns of numbers aligned right."""
    print()
    row(*words, *numbers)
    print("|" + "---|" * len(words) + "--:|" * len(numbers), flush=True)


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def number(value: float | None, style: str = ",.0f") -> str:
    return "" if value is None else format(value, style)


def times(ratio: float | None) -> str:
    return "" if ratio is None else f"{ratio:.2f}\N{MULTIPLICATION SIGN}"


def seconds(result: Result) -> str:
    return {
        "done": f"{result.seconds:.2f}",
        "timed out": f"{result.seconds:.0f} (timed out)",
        "failed": "failed",
    }[result.outcome]


def figures(result: Result) -> list[str]:
    """The cells under FIGURES."""
    return [
        seconds(result),
        number(result.peak_bytes and result.peak_bytes / MIB),
        number(result.methods),
        number(result.class_path_methods),
        number(result.edges),
        number(result.poly_calls),
        number(result.may_fail_casts),
        number(result.recall, ".2%"),
    ]
