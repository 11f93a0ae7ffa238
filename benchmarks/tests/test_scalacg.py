import json
import unittest

from harness.scalacg import Graph, Score
from harness.scalacg_truth import Call, Marks, Site, sites

SOURCE = """object M {
  // { "old"; a }.run()
  { "A.run"; "B.run"; new A { def x = "}" } }.run()
  { "__NONE__";
    b }.stop
}"""


def graph(calls):
    names = sorted({name for caller, _, callee in calls for name in (caller, callee)})
    methods = [
        {
            "name": name,
            "role": "application",
            "calls": [
                {"offset": 7, "line": line, "targets": names.index(callee)}
                for caller, line, callee in calls
                if caller == name
            ],
        }
        for name in names
    ]
    return Graph(json.dumps({"methods": methods, "target_sets": [[i] for i in range(len(names))]}))


class ScalacgTest(unittest.TestCase):
    def test_sites_are_read_from_blocks_and_not_from_comments(self):
        run = Site(range(3, 4), "run", frozenset({"A.run", "B.run"}))
        self.assertEqual(sites(SOURCE), [run, Site(range(4, 6), "stop", frozenset())])

    def test_labels_are_found_through_bridges_and_differences_are_listed(self):
        calls = [("M.main()V", 3, "A.run()LA;"), ("A.run()LA;", 1, "A.run()LB;")]
        found = graph([*calls, ("M.main()V", 5, "C.stop()V")])
        labels = {"A.run()LB;": "A.run", "B.run()V": "B.run", "C.stop()V": "C.stop"}
        score = Score()
        score.add_labels(found, "M", SOURCE, Marks(labels, {8: {"D.f()V"}}, {9: {"C.stop()V"}}))
        self.assertEqual(score.extra, [("M", 5, "C.stop"), ("M", 9, "@notreachable")])
        self.assertEqual(score.fewer, [("M", 3, "B.run"), ("M", 8, "@reachable")])

    def test_a_call_that_ran_must_be_at_its_offset(self):
        score = Score()
        ran = [Call("M.main()V", 7, "A.run()V"), Call("M.main()V", 9, "A.run()V")]
        score.add_run(graph([("M.main()V", 3, "A.run()V")]), ran)
        self.assertEqual(score.missed, ["M.main()V@9 A.run()V"])
