//! The signature of a class of Scala 2.

#![no_main]

use std::sync::LazyLock;

use wala_fuzz::scala::{Compiled, with_pickle};

static COMPILED: LazyLock<Compiled> = LazyLock::new(|| Compiled::open("scala2"));

wala_fuzz::target!(|input| COMPILED.exercise(input, ".class", with_pickle));
