import struct
import unittest

from harness.classfile import methods_with_code
from harness.machine import BenchmarkError
from harness.recall import Truth, parse_touched


def utf8(text: str) -> bytes:
    return struct.pack(">BH", 1, len(text)) + text.encode()


class RecallTest(unittest.TestCase):
    def test_the_list_may_start_mid_line_after_output_that_looks_like_it(self) -> None:
        output = (
            "not/Run.printed:()V\n"
            "done# Method::print_touched_methods version 1\n"
            "java/util/Map$Entry.getKey:()Ljava/lang/Object;\n"
            "Main.<init>:([I)V\n"
        )
        self.assertEqual(
            parse_touched(output),
            {"java.util.Map$Entry.getKey()Ljava/lang/Object;", "Main.<init>([I)V"},
        )

    def test_output_without_a_list_is_an_error(self) -> None:
        with self.assertRaises(BenchmarkError):
            parse_touched("Unrecognized VM option 'LogTouchedMethods'")

    def test_recall_is_the_share_of_what_ran(self) -> None:
        truth = Truth({"a.A"}, {"a.A.f()V", "a.A.g()V", "a.A.h()V", "a.A.i()V"})
        graph = {"a.A.f()V", "a.A.g()V", "a.A.h()V", "a.A.idle()V", "java.lang.Object.<init>()V"}
        self.assertEqual(truth.recall(graph), 0.75)
        self.assertEqual(truth.missed(graph), ["a.A.i()V"])
        self.assertEqual(truth.on_class_path(graph), 4)

    def test_a_native_method_has_no_code(self) -> None:
        long_constant = b"\x05" + bytes(8)  # takes entries 1 and 2
        pool = long_constant + utf8("run") + utf8("peek") + utf8("()V") + utf8("Code")
        run = struct.pack(">HHHHHI", 0, 3, 5, 1, 6, 2) + b"\0\0"
        peek = struct.pack(">HHHH", 0x100, 4, 5, 0)
        data = bytes(8) + b"\0\x07" + pool + bytes(10) + b"\0\x02" + run + peek
        self.assertEqual(methods_with_code(data), {"run()V"})
