//! Calls back into Scala's code from a library that is missing or excluded.
//!
//! Nothing says which methods an absent supertype declares, so any that could override one is an
//! entry point, once its class is instantiated.

use wala_ir::{MethodId, Role, TypeId};

use super::by_name::members;
use super::{Solver, TypeAlgorithm};
use crate::{EdgeKind, FoundCall, Reached, Targets};

impl Solver<'_> {
    pub(super) fn add_callbacks(&mut self, ty: TypeId) {
        let program = self.program;
        let class = program.class(ty).filter(|it| !it.missing_supertypes().is_empty());
        if !class.is_some_and(|it| self.types.compiled(it)) {
            return;
        }
        let could_override = |id: &MethodId| {
            program.method(*id).access.is_visible_outside_package()
                && program.class_of(*id).role != Role::Jdk
        };
        let mut calls = Vec::new();
        for method in members(program, ty, could_override) {
            self.reach(method);
            if self.algorithm == TypeAlgorithm::ExpandedThis {
                self.add_this(method, ty);
            }
            calls.push(FoundCall {
                offset: 0,
                kind: EdgeKind::Direct,
                targets: Targets::One(method),
            });
        }
        let (omissions, failing_casts) = (Vec::new(), Vec::new());
        self.found.push(Reached { method: None, calls, omissions, failing_casts });
    }
}
