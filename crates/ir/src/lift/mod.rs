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
    pub fn body_with_copies(&self, method: MethodId) -> Result<Option<Arc<Body>>, LiftError> {
        self.lift(method, Detail::Copies)
    }

    /// The classes in a method's `throws` clause.
    pub fn declared_exceptions(&self, method: MethodId) -> Vec<TypeId> {
        let class = self.class_of(method);
        let Source::File(loaded) = &class.source else { return Vec::new() };
        let indices =
            loaded.file.declared_exceptions(loaded.methods[class.method_position(method)]);
        let pool = Pool::new(self, loaded);
        indices.into_iter().flatten().filter_map(|index| pool.class(index).ok()).collect()
    }

    /// What a static field holds before any code runs.
    pub fn constant_value(&self, field: FieldId) -> Option<Constant> {
        let class = self.class(self.field(field).class)?;
        let Source::File(loaded) = &class.source else { return None };
        let member = loaded.file.fields().nth(class.field_position(field))?;
        Pool::new(self, loaded).constant(loaded.file.constant_value(member).ok()??, &mut 0).ok()
    }

    fn lift(&self, method: MethodId, detail: Detail) -> Result<Option<Arc<Body>>, LiftError> {
        if let Some(body) = self.stand_in(method) {
            return Ok(body.clone());
        }
        let class = self.class_of(method);
        if class.is_android_platform() {
            // What code `android.jar` has only throws.
            return Ok(None);
        }
        let position = class.method_position(method);
        let loaded = match &class.source {
            Source::Synthetic { bodies, .. } => return Ok(Some(bodies[position].clone())),
            Source::File(loaded) => loaded,
        };
        if self.method(method).is_abstract() || self.method(method).is_native() {
            return Ok(None);
        }
        let code = loaded.file.code(loaded.methods[position])?.ok_or(LiftError::NoCode)?;
        let body = translate::translate(Pool::new(self, loaded), method, &code, detail)?;
        Ok(Some(Arc::new(body)))
    }
}
