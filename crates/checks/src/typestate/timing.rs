//! Which of the library's methods wait, and which run the functions that they are given.

use serde::Deserialize;
use wala_code::pattern::glob;
use wala_ir::{MethodRef, Program, Subtype};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Timing {
    waits: Vec<String>,
    futures: Vec<String>,
    runs: Vec<String>,
    starts: Vec<String>,
    once: Vec<String>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Traits {
    pub waits: bool,
    pub runs: bool,
    /// What it runs may come after callbacks.
    pub is_deferred: bool,
    pub is_called_once: bool,
}

impl Timing {
    pub fn built_in() -> Self {
        toml::from_str(include_str!("../../data/timing.toml")).expect("it is valid")
    }

    pub fn of(&self, program: &Program, method: MethodRef) -> Traits {
        let name = program.text(method.name);
        let is_among = |patterns: &[String]| patterns.iter().any(|it| glob(it, name));
        let is_future = |it: &String| {
            program.subtype(method.class, program.type_named(&it.replace('.', "/"))) == Subtype::Yes
        };
        let is_deferred = is_among(&self.starts);
        Traits {
            waits: is_among(&self.waits) || name == "get" && self.futures.iter().any(is_future),
            runs: is_deferred || is_among(&self.runs),
            is_deferred,
            is_called_once: is_among(&self.once),
        }
    }
}
