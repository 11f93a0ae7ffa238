import io
import tempfile
import unittest
import zipfile
from pathlib import Path

from harness import boot
from harness.classpath import class_entries
from harness.jars import MANIFEST


def jar(entries: dict[str, str]) -> io.BytesIO:
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in entries.items():
            archive.writestr(name, content)
    return data


def entries_with(manifest: str) -> dict[str, str]:
    versions = [f"META-INF/versions/{release}/a/A.class" for release in (11, 21, 9)]
    classes = dict.fromkeys([*versions, "a/A.class", "META-INF/versions/17/a/B.class"], "")
    return class_entries(zipfile.ZipFile(jar({MANIFEST: manifest, **classes})))


class ClassPathTest(unittest.TestCase):
    def test_a_multi_release_jar_gives_the_newest_class_up_to_17(self) -> None:
        self.assertEqual(
            entries_with("Multi-Release: true\r\n"),
            {"a.A": "META-INF/versions/11/a/A.class", "a.B": "META-INF/versions/17/a/B.class"},
        )

    def test_versions_count_only_if_the_manifest_says_so(self) -> None:
        self.assertEqual(entries_with("Manifest-Version: 1.0\r\n"), {"a.A": "a/A.class"})

    def test_a_boot_jar_comes_apart_in_the_order_of_its_class_path(self) -> None:
        names = ["boot/Launcher.class", "BOOT-INF/classes/a/A.class", "BOOT-INF/lib/"]
        names += ["BOOT-INF/lib/z.jar", "BOOT-INF/lib/b.jar"]
        with tempfile.TemporaryDirectory() as home:
            whole = Path(home, "shop.jar")
            whole.write_bytes(jar({name: name for name in names}).getvalue())
            application, *libraries, launcher = boot.class_path(whole)
            self.assertEqual([each.read_text() for each in libraries], names[-2:])
            for part, entry in ((application, "a/A.class"), (launcher, "boot/Launcher.class")):
                with zipfile.ZipFile(part) as archive:
                    self.assertEqual(archive.namelist(), [entry])
