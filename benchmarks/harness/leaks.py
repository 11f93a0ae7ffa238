"""Leaks as pairs of a source and a sink, spelled alike for labels and for both tools' findings."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

_LOCATION = ("getLatitude", "getLongitude")
# Calls that stand for another, or for several. docs/android-results.md has the policy.
_SOURCES = {
    "getLastKnownLocation": _LOCATION,
    "onLocationChanged": _LOCATION,
    "findViewById": ("getText",),
}
_SINKS = {"connect": "openConnection", "command": "start"}


class Pair(NamedTuple):
    """An API goes by its name alone, since a call may name it in any subclass."""

    source: str
    source_caller: str
    sink: str
    sink_caller: str

    def __str__(self) -> str:
        return f"`{self.source}` in `{self.source_caller}` → `{self.sink}` in `{self.sink_caller}`"


def pairs(leaks: Iterable[Iterable[str]]) -> set[Pair]:
    """Each leak is a source, its caller, a sink and its caller, with or without packages."""
    return {
        Pair(each, _last(start, 2), _SINKS.get(_last(sink, 1), _last(sink, 1)), _last(end, 2))
        for source, start, sink, end in leaks
        for each in _SOURCES.get(_last(source, 1), [_last(source, 1)])
    }


def of_label(text: str) -> list[str]:
    return re.split(" in | -> ", text)


def of_finding(finding: dict[str, Any]) -> list[str]:
    """From the JSON of `wala-rs taint`. A source that is a parameter goes by its callback."""
    source_caller, sink_caller = finding["source"]["method"], finding["method"]
    source = re.search(r"comes from ([^\s,]+)", finding["path"][0]["action"])
    sink = re.search(r"reaches ([^\s,]+)", finding["path"][-1]["action"])
    return [
        source[1] if source else source_caller,
        source_caller,
        sink[1] if sink else sink_caller,
        sink_caller,
    ]


def _last(method: str, parts: int) -> str:
    return ".".join(method.partition("(")[0].split(".")[-parts:])
