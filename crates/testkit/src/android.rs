//! Builds Android apps and dex files with Android's own tools: `aapt2`, D8, R8, `dx` and `smali`.
//!
//! A build takes seconds, so its result is kept beside the tools, under a hash of what went in.
//! Never write to a path that this module returns.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::archives::{files_under, write_files, write_jar};
use crate::java::{javac, run, text};
use crate::resident;
use crate::tools::{jar, jdk, program, tools};

/// Bundletool carries a copy of D8 and R8, which Maven Central does not have on their own.
const R8_PACKAGE: &str = "shadow.bundletool.com.android.tools.r8";
const RULES: &str = "proguard-rules.pro";

/// What turns class files into dex.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dexer {
    /// As for a debug build. Lambdas become classes.
    D8,
    /// As for a release, and with lambdas left as `invoke-custom`.
    D8Release,
    /// The old one. It takes class files up to Java 8, and changes the least.
    Dx,
}

/// The classes and resources of API 34, to compile against.
pub fn android_jar() -> PathBuf {
    jar("android-all")
}

/// A manifest of the package `com.app`, with these elements in its `<application>`.
pub fn manifest(components: &str) -> String {
    let namespace = r#"xmlns:android="http://schemas.android.com/apk/res/android""#;
    format!(
        r#"<manifest {namespace} package="com.app"><application>{components}</application></manifest>"#
    )
}

/// Builds `app.apk` from `AndroidManifest.xml`, `res/…`, `assets/…` and sources in Java 8, which
/// may use `R`. Beside it lies `classes.jar`.
///
/// With a `proguard-rules.pro` among the files, R8 shrinks the app and writes `mapping.txt` there.
pub fn apk(files: &[(&str, &str)]) -> PathBuf {
    let built = cached(files, |work, out| {
        write_files(work, files);
        let (apk, platform) = (out.join("app.apk"), android_jar());
        let aapt2 = |step: &str| {
            let mut command = Command::new(program("aapt2"));
            command.current_dir(work).arg(step);
            command
        };
        let mut link = aapt2("link");
        link.args(["--manifest", "AndroidManifest.xml", "--java", ".", "--proguard", "aapt.pro"]);
        link.args(["--min-sdk-version", "26", "-I"]).arg(&platform).arg("-o").arg(&apk);
        if work.join("res").is_dir() {
            run(aapt2("compile").args(["--dir", "res", "-o", "res.zip"]));
            link.arg("res.zip");
        }
        if work.join("assets").is_dir() {
            link.args(["-A", "assets"]);
        }
        run(&mut link);

        let options = ["--release", "8", "-proc:none", "-cp", text(&platform)];
        let mut classes = files_under(javac(17, work, &options));
        classes.retain(|(name, _)| name.ends_with(".class"));
        let classes = write_jar(out.join("classes.jar"), &classes);
        if work.join(RULES).is_file() {
            shrink(&classes, work, &out.join("mapping.txt"));
        } else {
            translate(Dexer::D8, &classes, work);
        }
        let file = File::options().read(true).write(true).open(&apk).expect("aapt2's output");
        let mut zip = ZipWriter::new_append(file).expect("aapt2 writes a zip");
        zip.start_file("classes.dex", SimpleFileOptions::default()).expect("a new name");
        zip.write_all(&read(&work.join("classes.dex"))).expect("room for the APK");
        zip.finish().expect("room for the APK");
    });
    built.join("app.apk")
}

/// The `classes.dex` for a jar or a folder of classes.
pub fn dex(dexer: Dexer, classes: &Path) -> PathBuf {
    let files = classes.is_dir().then(|| files_under(classes));
    let key = (dexer, &files, files.is_none().then(|| read(classes)));
    let built = cached(key, |work, out| {
        let packed = files.as_ref().map(|files| write_jar(work.join("classes.jar"), files));
        translate(dexer, packed.as_deref().unwrap_or(classes), out);
    });
    built.join("classes.dex")
}

/// The `classes.dex` for these classes in smali, which need not be valid code.
pub fn smali(classes: &[&str]) -> PathBuf {
    let built = cached(("smali", classes), |work, out| {
        let files = (0..).zip(classes).map(|(number, text)| (format!("{number}.smali"), text));
        write_files(work, &Vec::from_iter(files));
        let (mut command, dex) = (Command::new(program("smali")), out.join("classes.dex"));
        let output = command.args(["assemble", "--api", "28", "-o"]).arg(&dex).arg(work).output();
        // It reports a mistake and still exits with zero.
        assert!(dex.is_file(), "smali failed: {output:?}");
    });
    built.join("classes.dex")
}

/// Android's own listing of a dex file or an APK, with its code.
pub fn dexdump(file: &Path) -> String {
    run(Command::new(program("dexdump")).arg("-d").arg(file))
}

fn translate(dexer: Dexer, classes: &Path, out: &Path) {
    let (classes, out) = (text(classes), text(out));
    let d8 = |flags: &[&str]| {
        let arguments = [flags, &["--min-api", "26", "--output", out, classes]].concat();
        java("bundletool", &format!("{R8_PACKAGE}.D8"), &arguments)
    };
    match dexer {
        Dexer::D8 => d8(&["--debug"]),
        Dexer::D8Release => d8(&["--release", "--no-desugaring"]),
        Dexer::Dx => {
            let output = format!("--output={out}/classes.dex");
            let arguments = ["--dex", "--min-sdk-version=26", &output, classes];
            java("dalvik-dx", "com.android.dx.command.Main", &arguments)
        }
    }
}

fn shrink(classes: &Path, work: &Path, mapping: &Path) {
    let (own, aapt) = (work.join(RULES), work.join("aapt.pro"));
    // The platform's internals are left out, and its classes name them.
    let lenient = work.join("platform.pro");
    write_files(work, &[("platform.pro", "-dontwarn **")]);
    let (platform, library) = (without_records(), jdk(8).join("jre/lib/rt.jar"));
    let arguments = [
        ["--min-api", "26"],
        ["--lib", text(&platform)],
        ["--lib", text(&library)],
        ["--pg-conf", text(&own)],
        ["--pg-conf", text(&aapt)],
        ["--pg-conf", text(&lenient)],
        ["--pg-map-output", text(mapping)],
        ["--output", text(work)],
        ["--release", text(classes)],
    ];
    java("bundletool", &format!("{R8_PACKAGE}.R8"), arguments.as_flattened());
}

/// The platform without its internals, among which is a record that this R8 cannot read.
fn without_records() -> PathBuf {
    let built = cached("no records", |_, out| {
        let file = File::open(android_jar()).expect("a readable jar");
        let mut whole = ZipArchive::new(BufReader::new(file)).expect("a jar");
        let file = File::create(out.join("android.jar")).expect("a new file");
        let mut part = ZipWriter::new(BufWriter::new(file));
        for index in 0..whole.len() {
            let entry = whole.by_index_raw(index).expect("a sound jar");
            if entry.name().starts_with("android/") && entry.name().ends_with(".class") {
                part.raw_copy_file(entry).expect("room for the jar");
            }
        }
        part.finish().expect("room for the jar").flush().expect("room for the jar");
    });
    built.join("android.jar")
}

fn java(artifact: &str, main_class: &str, arguments: &[&str]) {
    resident::run(17, Some(&jar(artifact)), &[&[main_class], arguments].concat());
}

/// The folder that `build` fills, given an empty one to work in. It appears whole or not at all.
fn cached(key: impl Hash, build: impl FnOnce(&Path, &Path)) -> PathBuf {
    let mut hasher = DefaultHasher::new();
    (key, include_str!("android.rs")).hash(&mut hasher);
    let cache = tools().join("android-builds");
    let folder = cache.join(format!("{:016x}", hasher.finish()));
    if !folder.is_dir() {
        let out = fs::create_dir_all(&cache).and_then(|()| TempDir::new_in(&cache));
        let out = out.unwrap_or_else(|error| panic!("cannot write {}: {error}", cache.display()));
        build(TempDir::new().expect("a temporary folder").path(), out.path());
        // Another test may have been quicker.
        let moved = fs::rename(out.path(), &folder);
        assert!(folder.is_dir(), "cannot make {}: {moved:?}", folder.display());
    }
    folder
}

fn read(path: &Path) -> Vec<u8> {
    fs::read(path).unwrap_or_else(|error| panic!("cannot read {}: {error}", path.display()))
}
