import unittest

from harness.null import Counts, choose


class NullTest(unittest.TestCase):
    def test_shares_leave_out_trivial_dereferences(self) -> None:
        counts = Counts(dereferences=20, trivial=10, local=2, proved=7)
        self.assertEqual((counts.local_share, counts.share, counts.share_of_all), (0.2, 0.9, 0.95))

    def test_queries_are_those_that_need_a_search(self) -> None:
        reasons = ["trivial", "proved", "local", "null"]
        found: list[dict[str, object]] = [
            {"method": "m", "offset": offset, "reason": reason}
            for offset, reason in enumerate(reasons)
        ]
        self.assertEqual(sorted(choose(found, 5)), ["m@1", "m@3"])
