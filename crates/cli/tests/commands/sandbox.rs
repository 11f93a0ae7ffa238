//! A folder with `shop.jar` in it, in which to run the binary.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use wala_testkit::assembler::Assembler;
use wala_testkit::{TempDir, compile, files_under, jdk, repository_root, write_files, write_jar};

pub const BINARY: &str = env!("CARGO_BIN_EXE_wala-rs");
pub const MAIN: &str = "public static main([Ljava/lang/String;)V";

pub struct Sandbox(TempDir);

#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Sandbox {
    pub fn new() -> Self {
        let sandbox = Self(TempDir::new().unwrap());
        fs::copy(repository_root().join("examples/shop.jar"), sandbox.path("shop.jar")).unwrap();
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        write_files(self.0.path(), &[(name, bytes)]);
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn jar(&self, name: &str, files: &[(String, Vec<u8>)]) {
        write_jar(self.path(name), files);
    }

    /// Compiles sources into `app.jar`, but those in the packages `javax`, `jakarta` and `org` into
    /// `lib.jar`. Other files go beside them.
    pub fn compile(&self, sources: &[(&str, &str)]) {
        let is_library =
            |path: &str| ["javax/", "jakarta/", "org/"].iter().any(|it| path.starts_with(it));
        let files = files_under(compile(17, sources).path()).into_iter();
        let (library, application): (Vec<_>, Vec<_>) = files.partition(|file| is_library(&file.0));
        self.jar("app.jar", &application);
        self.jar("lib.jar", &library);
    }

    /// The simple names, in order, of the methods `hit…` and `miss…` that `cg` reaches.
    #[track_caller]
    pub fn marks(&self, arguments: &str) -> String {
        let listed = self.run(&format!("cg {arguments} --format methods")).ok().out;
        let names = listed.lines().filter_map(|line| line.split_once('(')?.0.rsplit('.').next());
        let is_a_mark = |name: &&str| {
            let rest = name.strip_prefix("hit").or(name.strip_prefix("miss"));
            rest.is_some_and(|it| it.starts_with(char::is_uppercase))
        };
        Vec::from_iter(BTreeSet::from_iter(names.filter(is_a_mark))).join(" ")
    }

    /// The names in the folder, sorted.
    pub fn listing(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|it| it.unwrap().file_name().display().to_string()).collect();
        names.sort();
        names
    }

    /// Runs `wala-rs` with arguments that are apart by spaces. The default JDK is 17.
    pub fn run(&self, arguments: &str) -> Ran {
        self.start(Command::new(BINARY).args(arguments.split(' ')))
    }

    /// Runs a line of bash, with `wala-rs` on the path.
    pub fn shell(&self, line: &str) -> Ran {
        let folder = Path::new(BINARY).parent().unwrap().display();
        let path = format!("{folder}:{}", std::env::var("PATH").unwrap());
        self.start(Command::new("bash").args(["-o", "pipefail", "-c", line]).env("PATH", path))
    }

    fn start(&self, command: &mut Command) -> Ran {
        let output = command.current_dir(self.0.path()).env("JAVA_HOME", jdk(17)).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        Ran { code: output.status.code(), out, err }
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn ok(self) -> Self {
        self.exits(0)
    }

    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        assert!(self.out.contains(text), "no {text:?} in:\n{}", self.out);
        self
    }

    #[track_caller]
    pub fn warns(self, text: &str) -> Self {
        assert!(self.err.contains(text), "no {text:?} in:\n{}", self.err);
        self
    }

    /// It ended as bad usage or input does, with this in its message.
    #[track_caller]
    pub fn fails(self, text: &str) -> Self {
        assert_eq!(self.out, "");
        self.exits(2).warns("error: ").warns(text)
    }

    /// The output, which has what every JSON document has.
    #[track_caller]
    pub fn json(&self) -> Value {
        let document: Value = serde_json::from_str(&self.out).unwrap();
        assert_eq!(document["schema"], 1);
        assert!(document["gaps"].is_array());
        document
    }
}

pub fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().unwrap().iter()
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

/// A public class whose `main` runs `code`.
pub fn class_with_main(name: &str, code: &str) -> Assembler {
    Assembler::new(&format!("public {name}")).method(MAIN, &format!("{code} return"))
}

pub fn file(name: &str, text: &str) -> (String, Vec<u8>) {
    (name.to_owned(), text.into())
}

pub fn manifest(main_class: &str) -> (String, Vec<u8>) {
    file("META-INF/MANIFEST.MF", &format!("Manifest-Version: 1.0\nMain-Class: {main_class}\n"))
}

/// A class file that is cut short.
pub fn damaged(name: &str) -> (String, Vec<u8>) {
    let (path, bytes) = class_with_main(name, "").file();
    (path, bytes[..bytes.len() / 2].to_vec())
}

/// A text as editors and shells save it.
pub fn as_saved(text: &str) -> Vec<Vec<u8>> {
    let windows = text.replace('\n', "\r\n");
    let marked = format!("\u{FEFF}{windows}");
    vec![
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.into(),
        text.replace('\n', "\r").into(),
        format!("\n{}", text.replace('\n', "  \n\n")).into(),
        text.trim_end().into(),
    ]
}
