//! Class files: the cases of the tests, and what `javac` seldom or never writes.

use wala_fuzz::bundle::Files;
use wala_testkit::assembler::Assembler;
use wala_testkit::{compile, compile_folder, files_under, repository_root};

use crate::read_text;

/// Those whose bytecode differs most from the others'.
pub const CASES: [&str; 8] = [
    "annotation-values",
    "constructor-references",
    "exceptions-finally",
    "lambda-capture",
    "method-handles",
    "records",
    "sealed-enum-switch",
    "super-calls",
];

const SUBROUTINES: &str = "jsr outer  iload_0  ireturn
    outer: astore_1  iload_0  ifeq out  jsr inner  out: ret 1
    inner: astore_2  iinc 0 1  ret 2";
const SHUFFLES: &str = "iload_0  dup  dup_x1  dup_x2  dup2  dup2_x1  dup2_x2  swap  pop2  ireturn";

pub fn classes() -> Vec<Vec<u8>> {
    let cases = CASES.into_iter().chain(["pattern-switch"]).flat_map(|name| case(25, name));
    let assembled =
        [SUBROUTINES, SHUFFLES].map(|it| Assembler::new("A").method("static f(I)I", it));
    cases.chain(rare()).map(|it| it.1).chain(assembled.map(|it| it.bytes())).collect()
}

pub fn case(jdk: u32, name: &str) -> Files {
    files_under(compile_folder(jdk, repository_root().join("tests/cases").join(name)))
}

pub fn rare() -> Files {
    files_under(compile(8, &[("Rare.java", &read_text("fuzz/sources/Rare.java"))]))
}

pub fn empty_class(name: &str) -> (String, Vec<u8>) {
    (format!("{name}.class"), Assembler::new(name).bytes())
}
