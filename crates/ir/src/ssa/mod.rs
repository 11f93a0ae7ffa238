//! Method bodies in pruned static single assignment form, wherever they came from.

mod body;
mod builder;
mod check;
mod constant;
pub(crate) mod construction;
mod def_use;
mod dominators;
pub(crate) mod indexed;
mod instruction;
mod print;
mod trivial_phis;
mod typing;

pub use body::{Block, BlockId, Body, Handler, HandlerList, Phi, Value};
pub use builder::{BuildError, Builder};
pub(crate) use check::operand_kinds;
pub use check::{CheckError, check};
pub use constant::{Bootstrap, Constant, DynamicConstant, Handle};
pub use construction::Variable;
pub use def_use::{Chains, DefUse, Place};
pub use dominators::Dominators;
pub use indexed::IndexedBody;
pub use instruction::{Instruction, Op};
pub use print::Listing;
pub(crate) use typing::declared_type;
pub use typing::{Types, ValueType};
