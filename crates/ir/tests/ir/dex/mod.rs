//! Classes from dex files.

mod bad_code;
mod mapping;
mod registers;
mod twins;

use std::path::Path;

use wala_testkit::{TempDir, android};

use crate::fixture::{Fixture, open};

const EVERY_OPCODE: &str = include_str!("../../../../dex/tests/dex/every_opcode.smali");

fn fixture(dex: &Path) -> Fixture {
    Fixture { program: open(&[dex], Some(17)), folder: TempDir::new().unwrap() }
}

/// A class `T` of static methods, each a name with its descriptor and its code, in which `|` parts
/// lines. Each has four registers beside its parameters.
fn assembled(methods: &[(&str, &str)]) -> Fixture {
    let mut class = ".class LT;\n.super Ljava/lang/Object;\n".to_owned();
    for (name, code) in methods {
        class += &format!(".method static {name}\n.locals 4\n{code}\n.end method\n");
    }
    fixture(&android::smali(&[&class.replace('|', "\n")]))
}
