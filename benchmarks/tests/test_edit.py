import unittest

from harness.edit_checks import Tally, compare


class Outputs(unittest.TestCase):
    def test_a_line_that_varies_by_itself_is_no_difference(self):
        first, ours, last = ({"log": b"at %d\nsum 7\n" % second} for second in range(3))
        self.assertEqual(compare(first, ours, last), (2, 1, []))

    def test_other_lines_and_missing_files_are(self):
        original = {"log": b"sum 7\n", "empty": b"", "long": b"a\nb\n"}
        _, _, differing = compare(original, {"log": b"sum 8\n", "long": b"a\n"}, original)
        self.assertEqual([each.split()[0] for each in differing], ["log:1", "empty", "long"])


class Copies(unittest.TestCase):
    def test_a_changed_copy_and_a_lost_resource_are_faults(self):
        original, tally = {"A.class": b"a", "B.class": b"b", "notes": b"n"}, Tally()
        faults = tally.add(
            original, original | {"B.class": b"?"}, {"A.class": b"", "B.class": b"b"}
        )
        self.assertEqual([each.split()[0] for each in faults], ["B.class", "notes"])
        self.assertEqual(tally, Tally(classes=2, same=1, changed=1))
