//! Dex files and the resources of an app, from Android's own tools.

use std::fs;
use std::path::Path;
use std::process::Command;

use wala_classpath::{Allowance, ZipFile, map};
use wala_fuzz::bundle::{Files, join};
use wala_testkit::android::{self, Dexer};
use wala_testkit::{TempDir, files_under, program, repository_root, write_jar};

use crate::{java, read_text};

pub fn dex_files() -> Vec<Vec<u8>> {
    let folder = TempDir::new().expect("a temporary folder");
    let dex =
        |dexer, files: &[_]| android::dex(dexer, &write_jar(folder.path().join("a.jar"), files));
    let mut paths = vec![android::smali(&[&read_text("crates/dex/tests/dex/every_opcode.smali")])];
    let (code, attributes): (Files, Files) =
        java::rare().into_iter().partition(|it| it.0.contains("Flow") || it.0.contains("Numbers"));
    paths.extend([dex(Dexer::D8, &code), dex(Dexer::Dx, &code), dex(Dexer::Dx, &attributes)]);
    for name in ["lambda-capture", "exceptions-finally"] {
        paths.push(dex(Dexer::D8Release, &java::case(17, name)));
    }
    paths.iter().map(|path| fs::read(path).expect("a dex file")).collect()
}

/// An APK, an AAB and an AAR of one app.
pub fn forms() -> [Files; 3] {
    let sources = files_under(repository_root().join("fuzz/sources/app"));
    let texts = sources.iter().map(|it| (&*it.0, str::from_utf8(&it.1).expect("text")));
    let apk = android::apk(&Vec::from_iter(texts));
    let folder = TempDir::new().expect("a temporary folder");
    let proto = folder.path().join("proto.apk");
    let mut convert = Command::new(program("aapt2"));
    convert.args(["convert", "--output-format", "proto", "-o"]).arg(&proto).arg(&apk);
    assert!(convert.status().is_ok_and(|it| it.success()), "{convert:?} failed");
    let module = unpack(&proto).into_iter().map(|(name, bytes)| match &*name {
        "AndroidManifest.xml" => (format!("base/manifest/{name}"), bytes),
        "classes.dex" => (format!("base/dex/{name}"), bytes),
        _ => (format!("base/{name}"), bytes),
    });
    let classes = fs::read(apk.with_file_name("classes.jar")).expect("the app's classes");
    let library = sources.into_iter().chain([("classes.jar".into(), classes)]);
    [unpack(&apk), module.collect(), library.collect()]
}

pub fn packages() -> Vec<Vec<u8>> {
    let mut forms = forms();
    // Code has targets of its own, and a package is known by the names of its files.
    let is_code = |name: &str| name.contains("classes.") || name.ends_with(".java");
    forms.iter_mut().flatten().filter(|it| is_code(&it.0)).for_each(|it| it.1.truncate(0));
    forms.iter().map(|files| join(files)).collect()
}

fn unpack(path: &Path) -> Files {
    let zip =
        map(path).and_then(|it| ZipFile::open(it, Allowance::default())).expect("a zip archive");
    let file = |at| Some((zip.name(at)?.to_owned(), zip.read(at).ok()?.to_vec()));
    (0..zip.file_count()).map(|at| file(at).expect("a sound file")).collect()
}
