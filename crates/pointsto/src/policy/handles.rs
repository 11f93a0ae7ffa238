//! What a policy is shown of calls and of objects.

use std::fmt;

use wala_code::{Handle, Method, Type, handle};
use wala_ir::MethodId;

use crate::{Object, Origin};

handle! {
    /// A call instruction.
    CallSite((Option<MethodId>, u32))
}

handle! {
    /// The objects that one instruction makes, or all those of a class that are grouped by class.
    Allocation(Object)
}

impl<'p> CallSite<'p> {
    /// The method that has the instruction, or `None` for the call of an entry point.
    pub fn caller(self) -> Option<Method<'p>> {
        self.id.0.map(|method| Method::of(self.program(), method))
    }

    /// The instruction's offset.
    pub fn offset(self) -> u32 {
        self.id.1
    }
}

impl<'p> Allocation<'p> {
    /// The objects' exact type.
    pub fn ty(self) -> Type<'p> {
        Type::of(self.program(), self.id.ty)
    }

    /// The method that makes them, or `None` if they are grouped by class or are made before the
    /// program starts.
    pub fn maker(self) -> Option<Method<'p>> {
        self.id.maker().map(|method| Method::of(self.program(), method))
    }
}

impl fmt::Display for CallSite<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.caller() {
            Some(caller) => write!(f, "{caller}@{}", self.offset()),
            None => f.write_str("the start"),
        }
    }
}

impl fmt::Display for Allocation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.ty())?;
        match self.id.origin {
            Origin::Site { method, offset, .. } => {
                write!(f, " from {}", CallSite::of(self.program(), (method, offset)))
            }
            _ => Ok(()),
        }
    }
}
