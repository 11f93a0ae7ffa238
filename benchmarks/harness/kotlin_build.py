"""Builds the app of kotlin-app/ in each form that it could ship in, and runs it on Robolectric."""

import shutil
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from . import maven
from .machine import BENCHMARKS, Command, call, folder, is_stale, jdk, note, program
from .recall import TOUCHED_FLAGS

SOURCES = BENCHMARKS / "kotlin-app"
_MODULES = ("base", "backup")
_KOTLIN = "2.2.0"
_LIBRARIES = [
    f"org.jetbrains.kotlin:kotlin-stdlib:{_KOTLIN}",
    "org.jetbrains.kotlinx:kotlinx-coroutines-android:1.8.1",
]
_PLATFORM = "14-robolectric-10818077"
_DEVICE = "org.robolectric:android-all-instrumented:15-robolectric-12650502-i7"
_ROBOLECTRIC = ["org.robolectric:robolectric:4.14.1", "junit:junit:4.13.2"]
_BUNDLETOOL = ["com.android.tools.build:bundletool:1.17.2"]
# Maven Central has D8 and R8 only as this copy inside bundletool.
_R8 = "shadow.bundletool.com.android.tools.r8"
_QUICK_START = ["-Xmx2g", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"]
_SERVICES = "META-INF/services/"

Files = Iterable[tuple[str, bytes]]


@dataclass(frozen=True)
class Build:
    name: str
    packages: list[Path]
    """An APK, a split set and an AAB."""
    mapping: Path | None


@dataclass(frozen=True)
class App:
    classes: list[Path]
    libraries: list[Path]
    builds: list[Build]
    session: str
    """What the run on Robolectric printed, with the JVM's list of the methods that ran."""


def build() -> App:
    """Takes some minutes, unless the sources are as they were."""
    out = folder("kotlin-app")
    classes = [out / f"{module}.jar" for module in _MODULES]
    libraries = maven.class_path(_LIBRARIES)
    builds = [
        Build(name, [out / name / f"diary.{it}" for it in ("apk", "apks", "aab")], mapping)
        for name, mapping in (("plain", None), ("shrunk", out / "shrunk/mapping.txt"))
    ]
    session = out / "session.txt"
    if is_stale(session, [Path(__file__), *SOURCES.rglob("*")]):
        shutil.rmtree(out)
        out.mkdir()
        _link_resources(out)
        _compile(out, libraries)
        for each in builds:
            note(f"making the {each.name} build")
            for module in _MODULES:
                (out / each.name / module).mkdir(parents=True)
            (_shrink if each.mapping else _translate)(out, out / each.name, libraries)
            _package(out, out / each.name)
        session.write_text(_run(out, [*classes, *libraries]))
    return App(classes, libraries, builds, session.read_text())


def _platform() -> Path:
    return maven.artifact(f"org.robolectric:android-all:{_PLATFORM}", "jar")


def _joined(paths: Iterable[Path]) -> str:
    return ":".join(map(str, paths))


def _java(class_path: Iterable[Path], *arguments: str | Path) -> str:
    return call([jdk() / "bin/java", *_QUICK_START, "-cp", _joined(class_path), *arguments])


def _read(archive: Path) -> Iterator[tuple[str, bytes]]:
    with zipfile.ZipFile(archive) as opened:
        yield from ((name, opened.read(name)) for name in opened.namelist() if name[-1] != "/")


def _under(root: Path) -> Iterator[tuple[str, bytes]]:
    files = (path for path in sorted(root.rglob("*")) if path.is_file())
    yield from ((path.relative_to(root).as_posix(), path.read_bytes()) for path in files)


def _write(archive: Path, files: Files) -> None:
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as opened:
        for name, content in files:
            opened.writestr(name, content)


def _link_resources(out: Path) -> None:
    aapt2 = program("aapt2", "aapt")
    call([aapt2, "compile", "--dir", SOURCES / "base/res", "-o", out / "res.zip"])

    def link(module: str, *more: str | Path) -> None:
        manifest = SOURCES / module / "AndroidManifest.xml"
        call([aapt2, "link", "-I", _platform(), "--manifest", manifest, *more], out)

    link("base", "res.zip", "-o", "resources.apk", "--java", "generated")
    link("base", "res.zip", "--proto-format", "-o", "base.proto.zip", "--proguard", "base.pro")
    link("backup", "--proto-format", "-o", "backup.proto.zip", "--proguard", "backup.pro")


def _compile(out: Path, libraries: list[Path]) -> None:
    note("compiling the Kotlin app")
    compiler = maven.class_path([f"org.jetbrains.kotlin:kotlin-compiler:{_KOTLIN}"])
    classes = out / "classes"
    call([jdk() / "bin/javac", "--release", "8", "-d", classes, *out.glob("generated/**/R.java")])
    _java(
        compiler,
        "org.jetbrains.kotlin.cli.jvm.K2JVMCompiler",
        *("-Werror", "-no-stdlib", "-no-reflect", "-jvm-target", "1.8", "-d", classes),
        *("-cp", _joined([classes, *libraries, _platform()])),
        *(SOURCES / module / "src" for module in _MODULES),
    )
    files = [each for each in _under(classes) if each[0].endswith(".class")]
    _write(out / "base.jar", (each for each in files if "/backup/" not in each[0]))
    _write(out / "backup.jar", (each for each in files if "/backup/" in each[0]))
    # As Android's build does, this keeps the libraries' classes and their lists of services.
    bundled = (each for library in libraries for each in _read(library))
    _write(out / "libraries.jar", (each for each in bundled if _is_bundled(each[0])))


def _is_bundled(name: str) -> bool:
    is_class = name.endswith(".class") and not name.startswith("META-INF/")
    return is_class or name.startswith(_SERVICES)


def _api() -> Path:
    """The classes that the app runs on, but for records, which this R8 cannot read."""
    api = _platform().with_name("without-records.jar")
    if not api.exists():
        android = (it for it in _read(_platform()) if it[0].startswith(("android/", "org/")))
        java = (it for it in _read(jdk() / "jmods/java.base.jmod") if "/java/" in it[0])
        files = ((name.removeprefix("classes/"), content) for name, content in (*android, *java))
        kept = (it for it in files if it[0].endswith(".class") and b"/ObjectMethods" not in it[1])
        _write(api.with_suffix(".part"), kept)
        api.with_suffix(".part").replace(api)
    return api


def _dexer(name: str, *arguments: str | Path) -> None:
    platform: Command = ["--min-api", "26", "--lib", _api()]
    _java(maven.class_path(_BUNDLETOOL), f"{_R8}.{name}", *platform, *arguments)


def _translate(out: Path, made: Path, libraries: list[Path]) -> None:
    base, bundled = out / "base.jar", out / "libraries.jar"
    _dexer("D8", "--output", made / "base", base, bundled)
    class_path = [word for jar in (base, *libraries) for word in ("--classpath", jar)]
    _dexer("D8", *map(str, class_path), "--output", made / "backup", out / "backup.jar")
    for name, content in _read(bundled):
        if name.startswith(_SERVICES):
            (made / "base" / _SERVICES).mkdir(parents=True, exist_ok=True)
            (made / "base" / name).write_bytes(content)


def _shrink(out: Path, made: Path, libraries: list[Path]) -> None:
    carried = (each for library in libraries for each in _read(library))
    folders = ("META-INF/com.android.tools/r8/", "META-INF/com.android.tools/r8-from-")
    rules = b"\n".join(content for name, content in carried if name.startswith(folders))
    (out / "libraries.pro").write_bytes(rules)
    files = [SOURCES / "rules.pro", *sorted(out.glob("*.pro"))]
    _dexer(
        "R8",
        *(str(word) for file in files for word in ("--pg-conf", file)),
        *("--release", "--pg-map-output", made / "mapping.txt", "--output", made / "base"),
        *("--feature", out / "backup.jar", made / "backup"),
        *(out / "base.jar", out / "libraries.jar"),
    )


def _package(out: Path, made: Path) -> None:
    def bundletool(*arguments: str) -> None:
        main = "com.android.tools.build.bundletool.BundleToolMain"
        _java(maven.class_path(_BUNDLETOOL), main, *arguments)

    for module in _MODULES:
        linked = dict(_read(out / f"{module}.proto.zip"))
        linked["manifest/AndroidManifest.xml"] = linked.pop("AndroidManifest.xml")
        for name, content in _under(made / module):
            linked[("dex/" if name.endswith(".dex") else "root/") + name] = content
        _write(made / f"{module}.zip", linked.items())
    modules = ",".join(str(made / f"{module}.zip") for module in _MODULES)
    bundletool("build-bundle", f"--modules={modules}", f"--output={made}/diary.aab")
    apks = ["build-apks", f"--bundle={made}/diary.aab", f"--aapt2={program('aapt2', 'aapt')}"]
    bundletool(*apks, f"--output={made}/diary.apks")
    bundletool(*apks, f"--output={made}/universal.apks", "--mode=universal")
    (made / "diary.apk").write_bytes(dict(_read(made / "universal.apks"))["universal.apk"])


def _run(out: Path, app: list[Path]) -> str:
    note("running the Kotlin app on Robolectric")
    tools, session = maven.class_path(_ROBOLECTRIC), out / "session"
    settings = session / "com/android/tools/test_config.properties"
    settings.parent.mkdir(parents=True, exist_ok=True)
    settings.write_text(
        f"android_merged_manifest={SOURCES}/base/AndroidManifest.xml\n"
        f"android_resource_apk={out}/resources.apk\n"
        "android_custom_package=org.example.diary\n"
    )
    for library in sorted(tools[0].parent.glob("*.aar")):
        tools.append(out / f"{library.stem}.jar")
        tools[-1].write_bytes(dict(_read(library))["classes.jar"])
    class_path = [session, *app, *tools, _platform()]
    javac: Command = [jdk() / "bin/javac", "-Xlint:all,-classfile,-path", "-Werror", "-proc:none"]
    call([*javac, "-cp", _joined(class_path), "-d", session, SOURCES / "Session.java"])
    device = maven.artifact(_DEVICE, "jar")
    options = ["offline=true", f"dependency.dir={device.parent}", "conscryptMode=OFF"]
    flags = [*TOUCHED_FLAGS, *(f"-Drobolectric.{option}" for option in options)]
    return _java(class_path, *flags, "org.junit.runner.JUnitCore", "Session")
