"""Sorts the edges that only one of two call graphs has by their likely cause."""

import re
from collections import defaultdict
from collections.abc import Set
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from .recall import owner

# Ours are `Host$$Lambda$…`. WALA's are `wala.lambda$Host$…`, each made by a method that it adds
# to LambdaMetafactory.
_LAMBDA_CLASS = re.compile(r"\$\$Lambda\$|^wala\.lambda\$|^java\.lang\.invoke\.LambdaMetafactory$")


class Edge(NamedTuple):
    """A call site with one target. It has no line, so that only the offset must agree."""

    caller: str
    offset: str
    callee: str


@dataclass(frozen=True)
class Graph:
    """A tool's application edges, each with its source line, and all methods that it reaches."""

    lines: dict[Edge, str]
    methods: Set[str]

    @cached_property
    def sites(self) -> set[tuple[str, str]]:
        """The call sites with a target other than a class initialiser."""
        return {(edge.caller, edge.offset) for edge in self.lines if not _initialises(edge)}


def parse_tsv(text: str) -> dict[Edge, str]:
    rows = (line.split("\t") for line in text.splitlines()[1:])
    return {Edge(caller, offset, callee): line for caller, offset, line, callee in rows}


def only_in(graph: Graph, other: Graph) -> dict[str, list[Edge]]:
    """The edges that `other` lacks, by kind, each list sorted."""
    groups = defaultdict(list)
    for edge in sorted(graph.lines.keys() - other.lines.keys()):
        groups[_kind(edge, other)].append(edge)
    return dict(sorted(groups.items()))


def _initialises(edge: Edge) -> bool:
    return edge.callee.endswith(".<clinit>()V")


def _kind(edge: Edge, other: Graph) -> str:
    if _initialises(edge):
        return "callee is a class initialiser"
    if any(_LAMBDA_CLASS.search(owner(method)) for method in (edge.caller, edge.callee)):
        return "synthetic lambda class"
    if edge.caller not in other.methods:
        return "caller unreached on the other side"
    if (edge.caller, edge.offset) not in other.sites:
        return "site has no target on the other side"
    return "other"
