import os
import struct
import tempfile
import unittest
from pathlib import Path
from unittest import mock

from harness import jcg
from harness.jcg_judge import Graph, Verdict, judge, needs_whole_graph
from harness.jcg_truth import Call, Class, read_class
from harness.machine import BenchmarkError

MAIN = "p.A.main()V"


class Type(str):
    """A class literal in an annotation."""


def class_file(*annotations: tuple[str, dict]) -> bytes:
    """The class `p.A`, with these annotations on its one method."""
    pool = [b"\x05" + bytes(8), b""]  # A long takes two places.

    def add(entry: bytes) -> bytes:
        pool.append(entry)
        return struct.pack(">H", len(pool))

    def text(value: str) -> bytes:
        return add(struct.pack(">BH", 1, len(value)) + value.encode())

    def counted(items: list[bytes]) -> bytes:
        return struct.pack(">H", len(items)) + b"".join(items)

    def annotation(name: str, values: dict) -> bytes:
        pairs = [text(key) + element(value) for key, value in values.items()]
        return text(f"Llib/annotations/callgraph/{name};") + counted(pairs)

    def element(value: object) -> bytes:
        if isinstance(value, tuple):
            return b"@" + annotation(*value)
        if isinstance(value, list):
            return b"[" + counted([element(item) for item in value])
        if isinstance(value, str):
            return (b"c" if isinstance(value, Type) else b"s") + text(value)
        return b"I" + add(struct.pack(">Bi", 3, value))

    body = counted([annotation(*each) for each in annotations])
    attribute = text("RuntimeVisibleAnnotations") + struct.pack(">I", len(body)) + body
    method = bytes(2) + text("main") + text("()V") + counted([attribute])
    rest = bytes(2) + add(b"\x07" + text("p/A")) + bytes(6) + counted([method]) + bytes(2)
    return bytes(8) + struct.pack(">H", len(pool) + 1) + b"".join(pool) + rest


def graph(*edges: tuple[str, int | str, str]) -> Graph:
    return Graph(["caller\toffset\tline\tcallee", *(f"{a}\t0\t{at}\t{b}" for a, at, b in edges)])


def expecting(direct: bool, resolved: str = "", prohibited: str = "") -> list[Class]:
    call = Call(MAIN, direct, "f", "(I)V", 7, tuple(resolved.split()), tuple(prohibited.split()))
    return [Class("p.A", {MAIN}, [call]), Class("p.B", {"p.B.f(I)V"}, [])]


class TruthTest(unittest.TestCase):
    def test_a_container_is_opened_and_defaults_apply(self) -> None:
        full = {
            "name": "f",
            "line": 7,
            "returnType": Type("I"),
            "parameterTypes": [Type("[B"), Type("Lp/B;")],
            "resolvedTargets": ["Lp/B$C;"],
            "prohibitedTargets": ["Lp/D;"],
        }
        calls = [("IndirectCall", full), ("IndirectCall", {"name": "g"})]
        self.assertEqual(
            read_class(class_file(("Other", {"n": 1}), ("IndirectCalls", {"value": calls}))).calls,
            [
                Call(MAIN, False, "f", "([BLp/B;)I", 7, ("p.B$C",), ("p.D",)),
                Call(MAIN, False, "g", "()V", -1, (), ()),
            ],
        )

    def test_the_older_spellings_count(self) -> None:
        data = class_file(("CallSite", {"name": "f", "line": 7, "resolvedTarget": ["Lp/B;"]}))
        self.assertEqual(read_class(data).calls, [Call(MAIN, True, "f", "()V", 7, ("p.B",), ())])


class JudgeTest(unittest.TestCase):
    def test_a_direct_call_goes_by_line_class_and_name(self) -> None:
        classes = expecting(True, "p.B")
        self.assertEqual(judge(classes, graph((MAIN, 7, "p.B.f(J)V"))), Verdict())
        for line, callee in ((8, "p.B.f(I)V"), (7, "p.C.f(I)V"), (7, "p.B.<clinit>()V")):
            self.assertTrue(judge(classes, graph((MAIN, line, callee))).missing)

    def test_an_indirect_call_goes_by_any_path_and_notes_another_descriptor(self) -> None:
        classes = expecting(False, "p.B")
        detour = [(MAIN, 1, "q.L.g()V"), ("q.L.g()V", "", MAIN)]
        self.assertEqual(judge(classes, graph(*detour, ("q.L.g()V", "", "p.B.f(I)V"))), Verdict())
        other = judge(classes, graph(*detour, ("q.L.g()V", "", "p.B.f(J)V")))
        self.assertEqual(other, Verdict(by_name_only=["expects `p.B.f(I)V`, has `p.B.f(J)V`"]))
        self.assertTrue(judge(classes, graph(*detour, ("q.L.h()V", "", "p.B.f(I)V"))).missing)

    def test_a_prohibited_target_is_only_imprecise(self) -> None:
        for direct in (True, False):
            verdict = judge(expecting(direct, prohibited="p.B"), graph((MAIN, 7, "p.B.f(I)V")))
            self.assertEqual((len(verdict.missing), len(verdict.prohibited)), (0, 1))

    def test_the_whole_graph_is_needed_only_if_a_path_may_lead_through_libraries(self) -> None:
        out, back = (MAIN, 7, "q.L.g()V"), ("q.L.h()V", 1, "p.B.f(I)V")
        self.assertTrue(needs_whole_graph(expecting(False, "p.B"), graph(out, back)))
        self.assertTrue(needs_whole_graph(expecting(False, prohibited="p.B"), graph(out, back)))
        self.assertTrue(needs_whole_graph(expecting(False, "q.M"), graph(out)))
        self.assertFalse(needs_whole_graph(expecting(False, "p.B"), graph(out)))
        self.assertFalse(needs_whole_graph(expecting(False, "p.B"), graph((MAIN, 7, "p.B.f(I)V"))))
        self.assertFalse(needs_whole_graph(expecting(True, "p.B"), graph(out, back)))


class SuiteTest(unittest.TestCase):
    def test_cases_are_found_in_order_and_selected_by_name_or_category(self) -> None:
        suite = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.assertRaises(BenchmarkError, jcg.find_cases, suite)
        for name, mark in (("X/A10", "main"), ("X/A2", "library"), ("Y/B1", "main")):
            (suite / name).mkdir(parents=True)
            (suite / name / "case.jar").touch()
            (suite / name / mark).write_text("p.A\n")
        cases = jcg.find_cases(suite)
        self.assertEqual(
            [(case.name, case.entry) for case in cases],
            [("A2", "public"), ("A10", "p.A"), ("B1", "p.A")],
        )
        self.assertEqual(jcg.select(cases, "Y,A2"), [cases[0], cases[2]])
        self.assertRaises(BenchmarkError, jcg.select, cases, "A3")

    def test_an_unsound_case_is_not_also_imprecise(self) -> None:
        verdicts = {"A": Verdict(), "B": Verdict(["m"], ["p"]), "C": Verdict([], ["p"])}
        text = jcg.report(
            [jcg.Result(jcg.Case("X", name, Path(), ""), each) for name, each in verdicts.items()]
        )
        self.assertIn("| X | 3 | 2 | 1 |", text)
        self.assertTrue(text.endswith("Unsound\n\n- **B**: m; p\n\n## Imprecise\n\n- **C**: p"))

    def test_the_folder_must_be_named(self) -> None:
        self.enterContext(mock.patch.dict(os.environ, {"JCG_DIR": ""}))
        self.assertRaisesRegex(BenchmarkError, "JCG_DIR is not set", jcg.main, [])
