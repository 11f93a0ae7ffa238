//! What Android calls in an app, and in what order.

mod callbacks;
mod harness;
mod intents;
mod order;

use std::path::Path;

use wala::{Config, Jdk, Program};
use wala_testkit::jdk;

const XMLNS: &str = r#"xmlns:android="http://schemas.android.com/apk/res/android""#;

fn config(apk: &Path) -> Config {
    Config::new([apk]).jdk(Jdk::Home(jdk(17)))
}

fn open(apk: &Path) -> Program {
    Program::open_with(&config(apk)).unwrap()
}

/// `Main.java`, with the usual imports.
fn source(classes: &str) -> String {
    let packages = "animation app content content.pm location net os util view webkit widget";
    let imports = packages.split(' ').map(|it| format!("import android.{it}.*;"));
    format!("package com.app; {} {classes}", String::from_iter(imports))
}
