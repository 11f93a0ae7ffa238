//! Matches an implicit intent with the filters of the manifest, as Android's guide to intents
//! describes: by action, by all of its categories, and by its data.

use wala_callgraph::{Code, Literal};
use wala_ir::ssa::{Op, Value};
use wala_resources::IntentFilter;

/// What is certain about an intent when it is sent.
#[derive(Default)]
pub(crate) struct Implicit<'a> {
    pub action: &'a str,
    categories: Vec<&'a str>,
    scheme: Option<&'a str>,
    mime_type: Option<&'a str>,
}

impl<'a> Implicit<'a> {
    pub fn new(action: &'a str) -> Self {
        Self { action, ..Self::default() }
    }

    /// Adds the constants that `intent` is given from the call at `offset` on, as long as the code
    /// runs straight and keeps it to itself.
    pub fn add_constants(&mut self, code: &Code<'a>, offset: u32, intent: Value) {
        let (program, body) = (code.program, code.body);
        let text = |value: Value| match code.literal(value)? {
            Literal::String(text) => Some(program.text(text)),
            _ => None,
        };
        let scheme = |uri: Value| match code.definition(uri)? {
            Op::Invoke { method, arguments, .. } if program.text(method.name) == "parse" => {
                Some(text(*arguments.first()?)?.split_once(':')?.0)
            }
            _ => None,
        };
        let mut blocks = body.blocks().map(|(_, block)| body.instructions_of(block));
        let block = blocks.find(|it| it.iter().any(|it| it.offset == offset)).unwrap_or_default();
        let mut names = vec![intent];
        for instruction in block.iter().skip_while(|it| it.offset != offset) {
            let (method, given) = match &instruction.op {
                Op::Invoke { method, arguments, .. }
                    if arguments.first().is_some_and(|it| names.contains(it)) =>
                {
                    (method, &arguments[1..])
                }
                op if op.operands().iter().any(|it| names.contains(it)) => return,
                _ => continue,
            };
            match (program.text(method.name), given) {
                ("addCategory", &[category]) => self.categories.extend(text(category)),
                ("removeCategory", _) => self.categories.clear(),
                ("<init>", &[_, uri]) | ("setData", &[uri]) => {
                    (self.scheme, self.mime_type) = (scheme(uri), None)
                }
                ("setType", &[ty]) => (self.scheme, self.mime_type) = (None, text(ty)),
                ("setDataAndType", &[uri, ty]) => {
                    (self.scheme, self.mime_type) = (scheme(uri), text(ty))
                }
                _ => {}
            }
            if program.signature(method.descriptor).result == Some(method.class) {
                names.extend(instruction.result);
            }
        }
    }

    pub fn may_match(&self, filter: &IntentFilter) -> bool {
        let has = |list: &[String], wanted: &str| list.iter().any(|it| it == wanted);
        // A filter with a type and no scheme takes local data.
        let takes_scheme = |scheme| match &*filter.schemes {
            [] => !filter.mime_types.is_empty() && matches!(scheme, "content" | "file"),
            schemes => has(schemes, scheme),
        };
        has(&filter.actions, self.action)
            && self.categories.iter().all(|it| has(&filter.categories, it))
            && self.scheme.is_none_or(takes_scheme)
            && self.mime_type.is_none_or(|ty| filter.mime_types.iter().any(|it| types_meet(it, ty)))
    }
}

fn types_meet(a: &str, b: &str) -> bool {
    a.split('/').zip(b.split('/')).all(|(a, b)| a == b || a == "*" || b == "*")
}
