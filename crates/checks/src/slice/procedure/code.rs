//! The body that is sliced.

use std::mem::discriminant;
use std::sync::Arc;

use wala_callgraph::Var;
use wala_ir::ssa::{Body, Value};
use wala_ir::{MethodId, Program, Role};

/// A line that only copies a local has no instruction in SSA form, yet a reader misses it in a
/// slice. So the application's methods are lifted once more, with their copies.
pub(in crate::slice) struct Code {
    pub body: Arc<Body>,
    /// The one that the analysis read.
    pub analysed: Arc<Body>,
    /// Unless the two are one: for each value that the analysis saw used or made, its variable.
    vars: Vec<Var>,
}

impl Code {
    pub fn lift(program: &Program, method: MethodId) -> Option<Self> {
        let analysed = program.body(method).ok()??;
        let is_own = program.class_of(method).role == Role::Application;
        let Some(body) = is_own.then(|| program.body_with_copies(method).ok()?).flatten() else {
            return Some(Self { body: analysed.clone(), analysed, vars: Vec::new() });
        };
        let (mut vars, mut next) = (Vec::from_iter((0..body.value_count()).map(Var::at)), 0);
        let twins = Vec::from_iter(analysed.instructions());
        for instruction in body.instructions() {
            let Some(twin) = twins.get(next).filter(|twin| {
                twin.offset == instruction.offset
                    && discriminant(&twin.op) == discriminant(&instruction.op)
            }) else {
                continue;
            };
            next += 1;
            let operands = instruction.op.operands().into_iter().zip(twin.op.operands());
            for (value, twin) in operands.chain(instruction.result.zip(twin.result)) {
                vars[value.index()] = twin.into();
            }
        }
        Some(Self { body, analysed, vars })
    }

    /// For a parameter, or a value that an instruction other than a copy uses or makes.
    #[inline]
    pub fn var(&self, value: Value) -> Var {
        self.vars.get(value.index()).copied().unwrap_or(value.into())
    }
}
