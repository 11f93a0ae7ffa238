"""The chain of graphs, application edges and lost recall, against plain sets of edges."""

import json
import random
import unittest

from harness import chain, scala
from harness.chain import Graph
from harness.edges import Edge
from harness.recall import Truth

MAIN, LAMBDA, INITIALISER = "app.A.main()V", "app.A$$Lambda$1.run()V", "app.A.<clinit>()V"
METHODS = [MAIN, LAMBDA, INITIALISER, "app.B.b()V", "lib.C.c()V", "lib.D.d()V"]


def saved(methods: list[str], edges: set[Edge], seed: int = 0) -> Graph:
    """As JSON has it: sets are shared, and an instruction's targets may be split among calls."""
    chance = random.Random(seed)
    groups: dict[tuple[str, str, int], list[int]] = {}
    for caller, offset, callee in sorted(edges):
        groups.setdefault((caller, offset, chance.randrange(2)), []).append(methods.index(callee))
    sets = sorted({tuple(ids) for ids in groups.values()})
    records = [
        {
            "name": name,
            "role": "application" if name.startswith("app.") else "library",
            "calls": [
                {"offset": int(offset), "targets": sets.index(tuple(ids))}
                for (caller, offset, _), ids in groups.items()
                if caller == name
            ],
        }
        for name in methods
    ]
    return Graph.parse(json.dumps({"methods": records, "target_sets": sets}))


class ChainTest(unittest.TestCase):
    def test_shared_sets_give_what_plain_edges_do(self) -> None:
        every = [Edge(a, offset, b) for a in METHODS for offset in "013" for b in METHODS]
        for seed in range(50):
            chance = random.Random(seed)
            fine, coarse = (set(chance.sample(every, count)) for count in (20, 80))
            graph = saved(METHODS, fine, seed)
            other = saved(chance.sample(METHODS, len(METHODS)), coarse, seed)
            self.assertEqual(sorted(chain.edges_beyond(graph, other)), sorted(fine - coarse))
            self.assertEqual(scala.chain_breaks(graph, saved(METHODS, fine | coarse, seed)), [])
            own = [edge for edge in fine if "app." in edge.caller + edge.callee]
            self.assertEqual(graph.app_edges(), len(own))

    def test_a_break_names_methods_and_edges(self) -> None:
        fine = saved([MAIN, LAMBDA], {Edge(MAIN, "3", LAMBDA)})
        methods, edges = scala.chain_breaks(fine, saved([MAIN], set()))
        self.assertTrue(methods.endswith(f"methods that the row above lacks:\n  {LAMBDA}"))
        self.assertTrue(edges.endswith(f"\n  {MAIN}@3 -> {LAMBDA}"))

    def test_against_wala_only_edges_of_the_jars_own_classes_count(self) -> None:
        counted = {Edge(MAIN, "0", "lib.C.c()V"), Edge(LAMBDA, "0", "app.B.b()V")}
        others = {Edge(MAIN, "0", INITIALISER), Edge("lib.C.c()V", "0", LAMBDA)}
        graph = saved(METHODS, counted | others)
        self.assertEqual((graph.app_edges_as_walas({"app.A", "app.B"}), graph.app_edges()), (2, 4))

    def test_recall_is_lost_only_where_rta_has_the_method(self) -> None:
        known = Truth({"A"}, {"A.a()V", "A.b()V", "A.c()V"})
        reached = {"rta": {"A.a()V", "A.b()V", "A.d()V"}, "same": {"A.a()V", "A.b()V"}}
        self.assertEqual(scala.recall_losses(known, reached), [])
        self.assertEqual(
            scala.recall_losses(known, {**reached, "less": {"A.a()V", "A.c()V"}}),
            ["less loses 1 of the methods that ran and that rta has:\n  A.b()V"],
        )
