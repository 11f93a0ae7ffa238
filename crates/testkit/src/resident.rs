//! Keeps JVMs for `javac` and D8, which take many times longer to warm up than to do a test's work.
//! Each ends with its input, and so with the process of the tests.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Stdio};
use std::sync::Mutex;

use crate::java::{QUICK_START, tool};
use crate::tools::repository_root;

struct Jvm {
    /// Its JDK's version, and its class path.
    kind: (u32, Option<PathBuf>),
    process: Child,
    output: BufReader<ChildStdout>,
}

static IDLE: Mutex<Vec<Jvm>> = Mutex::new(Vec::new());

/// Runs `javac`, or the main class of a jar, with the arguments that follow. It must succeed. The
/// JDK must be able to launch a source file.
pub(crate) fn run(jdk_version: u32, jar: Option<&Path>, words: &[&str]) {
    let kind = (jdk_version, jar.map(Path::to_owned));
    let idle = IDLE.lock().unwrap().extract_if(.., |it| it.kind == kind).next();
    let mut jvm = idle.unwrap_or_else(|| Jvm::start(kind));
    // If it has ended, its output tells why.
    _ = writeln!(jvm.process.stdin.as_mut().expect("it is piped"), "{}", words.join("\t"));
    let mut printed = Vec::new();
    while !printed.ends_with(b"\n\0\n") {
        let count = jvm.output.read_until(b'\n', &mut printed).expect("a readable pipe");
        assert!(
            count > 0,
            "{words:?} ended with {:?}:\n{}",
            jvm.process.wait(),
            String::from_utf8_lossy(&printed)
        );
    }
    IDLE.lock().unwrap().push(jvm);
}

impl Jvm {
    fn start(kind: (u32, Option<PathBuf>)) -> Self {
        let mut java = tool(kind.0, "java");
        java.args(QUICK_START).stdin(Stdio::piped()).stdout(Stdio::piped());
        if let Some(jar) = &kind.1 {
            java.arg("-cp").arg(jar);
        }
        java.arg(repository_root().join("crates/testkit/src/Resident.java"));
        let mut process =
            java.spawn().unwrap_or_else(|error| panic!("cannot start {java:?}: {error}"));
        let output = BufReader::new(process.stdout.take().expect("it is piped"));
        Self { kind, process, output }
    }
}
