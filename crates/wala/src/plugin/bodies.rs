//! The synthetic bodies of one run.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use wala_ir::ssa::Body;
use wala_ir::{MethodId, Program};
use wala_pointsto::ContextBodies;

use super::BodyBuilder;
use super::body_builder::build;
use crate::catalogue::Catalogue;
use crate::error::{Cause, Error};
use crate::pattern::Pattern;
use crate::policy::Element;

type Write = dyn Fn(&[Element<'_>], &mut BodyBuilder<'_, '_>) + Send + Sync;

/// How to write the bodies of the methods that match a pattern.
pub(crate) struct Recipe {
    pub pattern: String,
    pub is_per_context: bool,
    pub write: Arc<Write>,
}

/// Each method's body for the empty context, and how to write the others if it has any.
#[derive(Clone, Default)]
pub(crate) struct Bodies(FxHashMap<MethodId, (Arc<Body>, Option<Arc<Write>>)>);

impl Bodies {
    /// The first recipe for a method wins. It uses the current rayon pool.
    pub fn new(catalogue: &Catalogue, recipes: &[Recipe]) -> Result<Self, Error> {
        let (program, mut bodies) = (&catalogue.program, Self::default());
        for Recipe { pattern, is_per_context, write } in recipes {
            let mut methods = catalogue.methods(&Pattern::new(pattern))?;
            methods.retain(|method| !program.method(*method).is_abstract());
            if methods.is_empty() {
                return Err(Cause::OnlyAbstract { pattern: pattern.clone() }.into());
            }
            methods.retain(|method| !bodies.0.contains_key(method));
            for id in methods {
                let body = build(program, id, |code| write(&[], code)).map_err(|mistake| {
                    Cause::BadBody { method: program.method_name(id), mistake }
                })?;
                bodies.0.insert(id, (Arc::new(body), is_per_context.then(|| write.clone())));
            }
        }
        Ok(bodies)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The program as handles are to see it: a method with a body for each context shows none.
    pub fn overlay(&self, program: &Program) -> Program {
        let shown =
            self.0.iter().map(|(id, (body, more))| (*id, more.is_none().then(|| body.clone())));
        program.with_stand_ins(shown.collect())
    }
}

impl wala_callgraph::Plugin for Bodies {
    fn body(&self, _: &Program, method: MethodId) -> Option<Body> {
        self.0.get(&method).map(|(body, _)| Body::clone(body))
    }
}

impl ContextBodies for Bodies {
    fn covers(&self, method: MethodId) -> bool {
        self.0.get(&method).is_some_and(|(_, write)| write.is_some())
    }

    fn body(
        &self,
        program: &Program,
        method: MethodId,
        context: &[Element],
    ) -> Result<Body, String> {
        let write = self.0[&method].1.as_ref().expect("the solver asks only for those it covers");
        build(program, method, |code| write(context, code))
            .map_err(|mistake| format!("its synthetic body for one context is wrong: {mistake}"))
    }
}
