import unittest

from harness.jars import without_class_path


class ManifestTest(unittest.TestCase):
    def test_the_class_path_goes_with_its_continuation_lines(self):
        manifest = b"Manifest-Version: 1.0\r\nClass-Path: a.jar b\r\n .jar\r\nMain-Class: M\r\n"
        self.assertEqual(
            without_class_path(manifest), b"Manifest-Version: 1.0\r\nMain-Class: M\r\n"
        )
