import unittest

from harness.slices import Settings, choose


class ChooseTest(unittest.TestCase):
    def test_only_the_applications_calls_are_drawn_whatever_their_order(self) -> None:
        edges = [
            {"caller": "a.B.c(La/B;)V", "offset": str(it), "callee": "D.e()V"} for it in range(9)
        ]
        edges += [
            {"caller": "a.B.c(La/B;)V", "offset": "9", "callee": "D.<clinit>()V"},
            {"caller": "D.e()V", "offset": "0", "callee": "a.B.c(La/B;)V"},
        ]
        every = choose(edges, {"a.B"}, Settings(100, 1, 1))
        self.assertEqual(sorted(every), [f"a.B.c(La/B;)V@{it}" for it in range(9)])
        few = Settings(3, 1, 1)
        self.assertEqual(choose(edges, {"a.B"}, few), choose(edges[::-1], {"a.B"}, few))
