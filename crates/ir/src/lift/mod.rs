//! Lifts a method's bytecode to SSA.
//!
//! Lifting makes the checks of the JVM's verifier that need no class to be loaded: the shape of
//! the stack, the kinds of values, and where jumps lead.

mod control_flow;
mod debug_info;
mod error;
mod operand_stack;
mod pool;
mod subroutines;
mod translate;

use std::sync::Arc;

pub use debug_info::LineTable;
pub use error::LiftError;
use pool::Pool;

use crate::class::Source;
use crate::ssa::{Body, Constant};
use crate::{FieldId, MethodId, Program, TypeId};

/// How many instructions, edges and stack entries that cross them one method may add up to. Real
/// code stays far below, so only the copies of subroutines or a made-up method get there.
pub(crate) const MAX_STEPS: usize = 1 << 22;

/// What a body has beyond the code's meaning.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Detail {
    Plain,
    Names,
    Copies,
}

impl Program {
    /// The body of a method, or `None` if it is abstract, native or the Android platform's. Bodies
    /// are not cached.
    pub fn body(&self, method: MethodId) -> Result<Option<Arc<Body>>, LiftError> {
        self.lift(method, Detail::Plain)
    }

    /// The same, with the values numbered alike, and with their source names.
    pub fn body_with_names(&self, method: MethodId) -> Result<Option<Arc<Body>>, LiftError> {
        self.lift(method, Detail::Names)
    }

    /// The same blocks and instructions, and one more for each store to a local: a cast to `Object`
    /// or a conversion that changes nothing. So `a = b` has a place. Values are numbered otherwise.
    /// Dex code has no such stores, and gets none.
    pub fn body_with_copies(&self, method: MethodId) -> Result<Option<Arc<Body>>, LiftError> {
        self.lift(method, Detail::Copies)
    }

    /// The classes in a method's `throws` clause.
    pub fn declared_exceptions(&self, method: MethodId) -> Vec<TypeId> {
        let class = self.class_of(method);
        let loaded = match &class.source {
            Source::File(loaded) => loaded,
            Source::Dex(loaded) => return loaded.declared_exceptions(self, method),
            Source::Synthetic { .. } => return Vec::new(),
        };
        let indices =
            loaded.file.declared_exceptions(loaded.methods[class.method_position(method)]);
        let pool = Pool::new(self, loaded);
        indices.into_iter().flatten().filter_map(|index| pool.class(index).ok()).collect()
    }

    /// What a static field holds before any code runs.
    pub fn constant_value(&self, field: FieldId) -> Option<Constant> {
        let class = self.class(self.field(field).class)?;
        let position = class.field_position(field);
        let loaded = match &class.source {
            Source::File(loaded) => loaded,
            Source::Dex(loaded) => return loaded.constant_value(self, position),
            Source::Synthetic { .. } => return None,
        };
        let member = loaded.file.fields().nth(position)?;
        Pool::new(self, loaded).constant(loaded.file.constant_value(member).ok()??, &mut 0).ok()
    }

    fn lift(&self, method: MethodId, detail: Detail) -> Result<Option<Arc<Body>>, LiftError> {
        if let Some(body) = self.stand_in(method) {
            return Ok(body.clone());
        }
        let class = self.class_of(method);
        if class.is_summarised() {
            return Ok(None);
        }
        let position = class.method_position(method);
        let loaded = match &class.source {
            Source::Synthetic { bodies, .. } => return Ok(Some(bodies[position].clone())),
            _ if self.method(method).is_abstract() || self.method(method).is_native() => {
                return Ok(None);
            }
            Source::Dex(loaded) => {
                return Ok(Some(Arc::new(loaded.lift(self, method, detail == Detail::Names)?)));
            }
            Source::File(loaded) => loaded,
        };
        let code = loaded.file.code(loaded.methods[position])?.ok_or(LiftError::NoCode)?;
        let body = translate::translate(Pool::new(self, loaded), method, &code, detail)?;
        Ok(Some(Arc::new(body)))
    }
}
