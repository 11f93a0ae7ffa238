import unittest

from harness.edges import Graph, only_in, parse_tsv


def graph(*rows: str) -> Graph:
    text = "\n".join(["caller offset line callee", *rows]).replace(" ", "\t")
    return Graph(parse_tsv(text), {"A.main()V"})


class EdgesTest(unittest.TestCase):
    def test_each_difference_gets_its_kind(self) -> None:
        ours = graph(
            "A.main()V 1 10 A.common()V",
            "A.main()V 1 10 B.extra()V",
            "A.main()V 4 11 B.<clinit>()V",
            "A.main()V 7 12 A$$Lambda$1.run()V",
            "A.main()V 9  A.lonely()V",
            "B.extra()V 0 20 A.deep()V",
        )
        theirs = graph("A.main()V 1  A.common()V")
        self.assertEqual(
            {
                kind: [edge.callee for edge in group]
                for kind, group in only_in(ours, theirs).items()
            },
            {
                "callee is a class initialiser": ["B.<clinit>()V"],
                "synthetic lambda class": ["A$$Lambda$1.run()V"],
                "caller unreached on the other side": ["A.deep()V"],
                "site has no target on the other side": ["A.lonely()V"],
                "other": ["B.extra()V"],
            },
        )
        self.assertEqual(only_in(theirs, ours), {})
