import os
import unittest
from pathlib import Path

from harness.heap import MIB
from harness.process import Run, timed

NO_LOG = Path(os.devnull)


class ProcessTest(unittest.TestCase):
    def test_the_peak_leaves_out_the_harness(self) -> None:
        ballast = b"x" * (64 * MIB)
        self.assertLess(timed(["true"], NO_LOG).peak_bytes or len(ballast), 16 * MIB)

    def test_a_time_out_counts_as_the_limit(self) -> None:
        self.assertEqual(timed(["sleep", "30"], NO_LOG, 0.1), Run("timed out", 0.1, None))

    def test_a_failure_is_told_apart(self) -> None:
        self.assertEqual(timed(["false"], NO_LOG).outcome, "failed")
