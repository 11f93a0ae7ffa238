"""Checks that one call graph lies within another, and counts the application's edges.

A coarse graph has hundreds of millions of edges, but few sets of targets. So all work is done once
for each set, and never for each edge.
"""

import functools
import json
from collections.abc import Callable, Iterator, Set
from dataclasses import dataclass
from typing import Self

from .edges import Edge
from .recall import owner

Sets = tuple[int, ...]
"""Positions in a graph's `target_sets`: one for each kind of edge that leaves an instruction."""


@dataclass(frozen=True)
class Graph:
    """What `wala-rs cg --format json` writes."""

    calls: dict[str, dict[int, Sets]]
    """For each reachable method, the targets at each offset."""
    target_sets: list[list[str]]
    application: Set[str]
    """Its reachable methods, with those of its lambdas' classes."""

    @classmethod
    def parse(cls, text: str) -> Self:
        document = json.loads(text)
        methods = document["methods"]
        names = [method["name"] for method in methods]
        calls: dict[str, dict[int, Sets]] = {}
        for method in methods:
            sites = calls[method["name"]] = {}
            for call in method["calls"]:
                sites[call["offset"]] = (*sites.get(call["offset"], ()), call["targets"])
        target_sets = [[names[each] for each in ids] for ids in document["target_sets"]]
        application = {method["name"] for method in methods if method["role"] == "application"}
        return cls(calls, target_sets, application)

    def targets(self, sets: Sets) -> set[str]:
        return set().union(*(self.target_sets[each] for each in sets))

    def app_edges(self) -> int:
        """The edges that `--only app` keeps."""
        return self._edges_touching(self.application, lambda _: True)

    def app_edges_as_walas(self, classes: Set[str]) -> int:
        """Those with an end in these classes, as `WalaDriver.java` counts WALA's."""
        inside = {method for method in self.calls if owner(method) in classes}
        return self._edges_touching(inside, _is_called_alike)

    def _edges_touching(self, inside: Set[str], counts: Callable[[str], bool]) -> int:
        counted = set(filter(counts, self.calls))
        inward = counted & inside

        @functools.cache
        def size(position: int, from_inside: bool) -> int:
            return len(
                (counted if from_inside else inward).intersection(self.target_sets[position])
            )

        return sum(
            size(position, caller in inside)
            for caller, sites in self.calls.items()
            for sets in sites.values()
            for position in sets
        )


def _is_called_alike(callee: str) -> bool:
    is_initialiser = callee.endswith(".<clinit>()V")
    return not is_initialiser and owner(callee) != "java.lang.invoke.LambdaMetafactory"


def methods_beyond(fine: Graph, coarse: Graph) -> list[str]:
    """The methods that only `fine` has."""
    return sorted(fine.calls.keys() - coarse.calls.keys())


def edges_beyond(fine: Graph, coarse: Graph) -> Iterator[Edge]:
    """The edges that only `fine` has, from the methods that both have."""
    allowed = functools.lru_cache(maxsize=4096)(coarse.targets)

    @functools.cache
    def surplus(own: Sets, others: Sets) -> list[str]:
        return sorted(fine.targets(own) - allowed(others))

    for caller, sites in fine.calls.items():
        if (coarse_sites := coarse.calls.get(caller)) is not None:
            for offset, sets in sites.items():
                for callee in surplus(sets, coarse_sites.get(offset, ())):
                    yield Edge(caller, str(offset), callee)
