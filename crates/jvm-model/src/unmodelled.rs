//! Reports each call of a method that runs code which no model follows. They are listed in
//! `data/unmodelled.toml`.

use serde::Deserialize;
use wala_callgraph::{Effects, GapKind, Handling, Invocation, Plugin};
use wala_ir::Program;

use crate::Reflection;
use crate::method_table::MethodTable;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    group: Vec<Group>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Group {
    kind: String,
    cause: String,
    methods: Vec<String>,
    #[serde(default)]
    followed: bool,
}

pub(crate) struct Unmodelled {
    methods: MethodTable<(GapKind, String)>,
}

impl Unmodelled {
    pub fn new(program: &Program, reflection: Reflection) -> Self {
        let file: File = toml::from_str(include_str!("../data/unmodelled.toml"))
            .expect("the built-in list is valid");
        let entries =
            file.group.iter().filter(|it| !it.followed || reflection == Reflection::Off).flat_map(
                |group| {
                    let kind = GapKind::ALL.iter().copied().find(|kind| kind.name() == group.kind);
                    let kind = kind.expect("the built-in list names kinds of gap");
                    group.methods.iter().map(move |method| (method, (kind, group.cause.clone())))
                },
            );
        Self { methods: MethodTable::new(program, entries) }
    }
}

impl Plugin for Unmodelled {
    fn call(&self, call: &Invocation, effects: &mut Effects) -> Handling {
        let program = call.code.program;
        if let Some((kind, cause)) = self.methods.get(program, call.method) {
            let method = program.method(call.method);
            let subject =
                format!("{}.{}", program.type_name(method.class), program.text(method.name));
            effects.gap(*kind, subject, cause);
        }
        Handling::Normal
    }
}
