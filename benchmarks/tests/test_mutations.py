import hashlib
import io
import struct
import sys
import tempfile
import unittest
import zipfile
import zlib
from pathlib import Path
from random import Random

from harness.classfile import methods_with_code
from harness.machine import REPOSITORY
from harness.mutations import android, archives, capped
from harness.mutations.capped import Caps, Ending
from harness.mutations.classes import ClassFile
from harness.mutations.damage import Archive
from harness.mutations.report import outcome

SHOP = archives.unpack((REPOSITORY / "examples/shop.jar").read_bytes())
CAPS = Caps(seconds=1, mebibytes=64)


def small_dex():
    """A header, two definitions of classes and the map."""
    header = bytearray(b"dex\n035\0".ljust(112, b"\0"))
    header[52:56] = struct.pack("<I", 176)
    rows = b"".join(struct.pack("<3I20x", name, 1, 9) for name in (1, 2))
    items = [(0, 1, 0), (6, 2, 112), (0x1000, 1, 176)]
    listing = struct.pack("<I", 3) + b"".join(struct.pack("<HxxII", *it) for it in items)
    return android.sealed(header + rows + listing)


class DamageTest(unittest.TestCase):
    def test_a_seed_decides_the_mutant(self):
        mutants = [Archive(SHOP).mutant(Random(seed)) for seed in (1, 2, 1)]
        self.assertEqual(mutants[0], mutants[2])
        self.assertNotEqual(mutants[0], mutants[1])

    def test_every_mutant_differs_and_only_raw_damage_breaks_the_zip(self):
        archive, kinds = Archive(SHOP), set()
        for seed in range(300):
            kind, mutant = archive.mutant(Random(seed))
            kinds.add(kind)
            self.assertNotEqual(mutant, archives.pack(SHOP))
            if not kind.startswith("zip"):
                with zipfile.ZipFile(io.BytesIO(mutant)) as opened:
                    self.assertIsNone(opened.testzip())
                    self.assertTrue(any(opened.read(it) != SHOP[it].content for it in SHOP))
        self.assertEqual(len(kinds), 11)

    def test_a_class_that_grows_keeps_its_outline(self):
        intact = SHOP["com/shop/Cart.class"].content
        for seed in range(20):
            nested, heir = ClassFile(intact), ClassFile(intact)
            nested.nesting(Random(seed))
            heir.inherit(b"p/Parent", Random(seed))
            for file in (nested, heir):
                self.assertEqual(methods_with_code(bytes(file.data)), methods_with_code(intact))
                last = ClassFile(bytes(file.data)).attributes[-1]
                self.assertEqual(last.content.stop, len(file.data))

    def test_a_damaged_dex_file_has_the_right_checksums(self):
        for seed in range(20):
            dex = android.dex_hierarchy(small_dex(), Random(seed))
            self.assertTrue({dex[120], dex[152]} & {1, 2})
            self.assertEqual(dex[12:32], hashlib.sha1(dex[32:]).digest())
            self.assertEqual(dex[8:12], struct.pack("<I", zlib.adler32(dex[12:])))


class CapsTest(unittest.TestCase):
    def failure(self, code):
        with tempfile.TemporaryDirectory() as folder:
            return capped.run([sys.executable, "-c", code], Path(folder), CAPS).failure(CAPS)

    def test_each_way_to_fail_is_seen(self):
        self.assertIsNone(self.failure("raise SystemExit(2)"))
        self.assertEqual(self.failure("raise SystemExit(101)"), "panic")
        self.assertEqual(self.failure("import os; os.abort()"), "panic")
        self.assertEqual(self.failure("while True: pass"), "hang")
        self.assertEqual(self.failure("b'x' * (100 << 20)"), "memory")

    def test_only_what_the_intact_program_lacks_is_a_warning(self):
        def judge(status, digest, errors):
            return outcome(Ending(status, 0, 0, digest, errors), Ending(0, 0, 0, "a", "old"), CAPS)

        self.assertEqual(judge(0, "a", "old"), "same result")
        self.assertEqual(judge(1, "b", "old"), "another result")
        self.assertEqual(judge(0, "a", "old\nnew"), "warned")
        self.assertEqual(judge(2, "", "error"), "refused")
        self.assertEqual(judge(0, "a", "thread 'x' panicked at"), "panic")
