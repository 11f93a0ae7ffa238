//! The crate as a user meets it.

mod android_model;
mod code;
mod configs;
mod constants;
mod dataflow;
mod editing;
mod graphs;
mod null;
#[cfg(feature = "petgraph08")]
mod petgraph;
mod plugins;
mod points_to;
mod slices;
mod taint_android;
mod taint_findings;
mod taint_flows;
mod typestate;

use wala::{Config, Jdk, Program};
use wala_testkit::{TempDir, compile};

/// `p/Main.java` on the built-in library, and the folder that holds its classes.
fn program(source: &str) -> (Program, TempDir) {
    let classes = compile(17, &[("p/Main.java", &format!("package p; {source}"))]);
    (Program::open_with(&Config::new([classes.path()]).jdk(Jdk::None)).unwrap(), classes)
}

fn shown(items: impl IntoIterator<Item = impl ToString>) -> Vec<String> {
    items.into_iter().map(|item| item.to_string()).collect()
}
