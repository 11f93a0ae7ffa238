import unittest

from harness import securibench, taint
from harness.machine import BenchmarkError

SOURCES = {
    "basic/Basic1.java": "a(); /* BAD */\r\nb(); /* OK */\r\n",
    "basic/Basic26.java": "\nwriter.println(e.getValue());",
    "datastructures/Datastructures1.java": "a(); /* BAD */\nb(); /* OK */",
    "aliasing/Aliasing3.java": "a(); /* BAD */",
    "strong_updates/StrongUpdates4.java": "a(); /* BAD */",
}


class Securibench(unittest.TestCase):
    def test_the_corrections_add_two_lines_and_take_away_two(self):
        marked = securibench.lines_with(SOURCES, "/* BAD */")
        real = securibench.corrected(marked, SOURCES)
        self.assertEqual(
            real - marked, {("basic/Basic26.java", 2), ("datastructures/Datastructures1.java", 2)}
        )
        self.assertEqual(
            marked - real,
            {("aliasing/Aliasing3.java", 1), ("strong_updates/StrongUpdates4.java", 1)},
        )

    def test_another_version_of_the_suite_is_refused(self):
        with self.assertRaises(BenchmarkError):
            securibench.corrected(set(), {**SOURCES, "basic/Basic26.java": ""})

    def test_an_unmarked_line_is_a_false_alarm(self):
        real = {("a", line) for line in (1, 2, 3, 4)}
        found = {("a", 1), ("a", 9)}
        self.assertEqual(securibench.score(real, found), ["4", "1", "1", "25.0%", "50.0%"])


class EntryPoints(unittest.TestCase):
    def test_they_are_spelled_for_soot(self):
        self.assertEqual(
            taint.soot_signature("a.B$C.doGet(Ljavax/servlet/In;Ljavax/servlet/Out;)V"),
            "<a.B$C: void doGet(javax.servlet.In,javax.servlet.Out)>",
        )
        self.assertEqual(taint.soot_signature("a.B.doEndTag()I"), "<a.B: int doEndTag()>")
