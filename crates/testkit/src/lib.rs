//! What the tests of every crate need: JDKs, real jars, and Java, Scala and apps built on the spot.
//!
//! Everything here panics when it fails. A test whose tool is missing fails, and is never skipped.

pub mod android;
mod archives;
pub mod assembler;
mod java;
mod resident;
pub mod scala;
mod tools;

pub use archives::{Packing, files_under, write_files, write_jar, zip_bytes};
pub use java::{compile, compile_folder, compile_with, run_java, run_tool};
pub use tempfile::TempDir;
pub use tools::{jar, jdk, program, real_apps, repository_root};
