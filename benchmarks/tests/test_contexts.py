import json
import unittest

from harness.contexts import Counts, counts_within, share_of_gain


class ContextsTest(unittest.TestCase):
    def test_only_direct_calls_and_casts_in_the_given_methods_count(self):
        calls = [
            {"kind": "direct", "targets": 0},
            {"kind": "direct", "targets": 1},
            {"kind": "modelled", "targets": 1},
        ]
        graph = {
            "methods": [{"name": "a", "calls": calls}, {"name": "b", "calls": calls}],
            "target_sets": [[0], [0, 1]],
            "may_fail_casts": [{"method": "a"}, {"method": "a"}, {"method": "b"}],
        }
        self.assertEqual(counts_within(json.dumps(graph), {"a", "c"}), Counts(1, 2))

    def test_a_gain_is_measured_from_the_coarse_count(self):
        self.assertEqual(share_of_gain(100, 70, 60), 0.75)
        self.assertIsNone(share_of_gain(100, 100, 100))
