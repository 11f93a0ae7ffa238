//! The TASTy of a class of Scala 3.

#![no_main]

use std::sync::LazyLock;

use wala_fuzz::scala::Compiled;

static COMPILED: LazyLock<Compiled> = LazyLock::new(|| Compiled::open("scala3"));

wala_fuzz::target!(|input| COMPILED.exercise(input, ".tasty", |_, tasty| tasty.to_vec()));
