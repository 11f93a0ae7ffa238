import unittest

from harness.best import until_done
from harness.process import Outcome
from harness.results import Result


def tried(outcomes: dict[str | None, Outcome]) -> list[str | None]:
    def attempt(setting: str | None) -> Result | None:
        return Result("w", "t", "a", outcomes[setting], 1) if setting in outcomes else None

    return [setting for setting, _ in until_done(["strong", "weak"], attempt)]


class BestTest(unittest.TestCase):
    def test_a_setting_that_finishes_is_the_last(self) -> None:
        self.assertEqual(tried({"strong": "done", "weak": "done"}), ["strong"])

    def test_time_outs_and_crashes_fall_back_as_far_as_no_reflection(self) -> None:
        outcomes = {"strong": "timed out", "weak": "failed", None: "done"}
        self.assertEqual(tried(outcomes), ["strong", "weak", None])

    def test_a_weaker_result_does_not_stand_in_for_a_setting_that_was_never_run(self) -> None:
        self.assertEqual(tried({"weak": "done", None: "done"}), [])
