//! The parts of the JDK that it loads by name, and the calls that ask for each.
//!
//! Without contexts, the code that could load any of them is reachable from start-up. Following it
//! always would put every cipher and calendar in the graph of every program. So a part is followed
//! once code outside the JDK asks for it, as `data/wishes.toml` says.

use std::sync::Arc;

use serde::Deserialize;
use wala_callgraph::{Effects, Invocation};
use wala_ir::{Program, Role, TypeId};

use super::question::{Asker, Question};
use crate::method_table::{MethodTable, type_named};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    wish: Vec<Wish>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Wish {
    calls: Vec<String>,
    types: Vec<String>,
}

pub(super) struct Wishes(MethodTable<Arc<[TypeId]>>);

impl Wishes {
    pub fn new(program: &Program) -> Self {
        let file: File = toml::from_str(include_str!("../../data/wishes.toml"))
            .expect("the built-in list is valid");
        let entries = file.wish.iter().flat_map(|wish| {
            let types: Arc<[_]> = wish.types.iter().map(|it| type_named(program, it)).collect();
            wish.calls.iter().map(move |call| (call, types.clone()))
        });
        Self(MethodTable::new(program, entries))
    }

    pub fn note(&self, call: &Invocation, effects: &mut Effects) {
        if call.code.role() != Role::Jdk
            && let Some(types) = self.0.get(call.code.program, call.method)
        {
            Asker::default().ask(Question::Wish(types.clone()), effects);
        }
    }
}
