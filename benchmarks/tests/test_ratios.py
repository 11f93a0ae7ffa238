import unittest

from harness.process import Outcome
from harness.ratios import Comparison, mean
from harness.results import Result

OURS = Result("cup", "wala-rs", "rta", "done", 2.0, peak_bytes=100, methods=1000, recall=0.9)


def against(outcome: Outcome, recall: float | None, methods: int | None) -> Comparison:
    return Comparison(
        OURS, Result("cup", "peer", "rta", outcome, 600.0, None, None, methods, recall=recall)
    )


class RatiosTest(unittest.TestCase):
    def test_the_mean_is_geometric_and_skips_unknowns(self) -> None:
        value, count = mean([2.0, None, 8.0])
        self.assertAlmostEqual(value or 0, 4.0)
        self.assertEqual(count, 2)
        self.assertEqual(mean([None]), (None, 0))

    def test_a_ratio_counts_only_at_no_lower_recall(self) -> None:
        self.assertTrue(against("done", 0.9, 1000).counts)
        self.assertFalse(against("done", 0.91, 1000).counts)

    def test_a_time_out_gives_a_ratio_and_a_crash_none(self) -> None:
        timed_out = against("timed out", None, None)
        self.assertEqual((timed_out.time, timed_out.memory, timed_out.counts), (300.0, None, True))
        self.assertIsNone(against("failed", None, None).time)

    def test_graphs_of_unlike_size_are_marked(self) -> None:
        self.assertFalse(against("done", 0.9, 1100).sizes_differ)
        self.assertTrue(against("done", 0.9, 1300).sizes_differ)
        self.assertTrue(against("done", 0.9, 800).sizes_differ)
