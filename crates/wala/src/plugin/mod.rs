//! Says what a library does that its bytecode does not show, for every algorithm at once.
//!
//! There are two ways. A synthetic body is code that stands for a method's own: give
//! [`Run::body`](crate::Run::body) a pattern, and write it with a [`BodyBuilder`]. A [`Plugin`] hears
//! of code as it becomes reachable, and adds objects, flows, calls and gaps through [`Effects`].
//!
//! ```
//! use wala::plugin::{Effects, Handling, Invocation, Plugin};
//!
//! /// A till empties each cart that is checked out.
//! struct Till;
//!
//! impl Plugin for Till {
//!     fn call(&self, call: Invocation, effects: &mut Effects) -> Handling {
//!         if call.callee().matches("com.shop.Cart.checkout") {
//!             effects.call("com.shop.Cart.empty", &[effects.parameter(0)]);
//!         }
//!         Handling::Normal
//!     }
//! }
//!
//! # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples")).unwrap();
//! let program = wala::Program::open("shop.jar")?;
//! let graph = program.prepare().plugin(Till).call_graph()?;
//! assert!(graph.method("com.shop.Cart.empty()V").is_some());
//! # Ok::<(), wala::Error>(())
//! ```

mod adapter;
mod bodies;
mod body_builder;
mod effects;
mod named;

pub(crate) use adapter::Adapter;
pub(crate) use bodies::{Bodies, Recipe};
pub use body_builder::{BodyBuilder, Local, Slot};
pub use effects::{Effects, Sighting, Var};
pub use named::Named;

use crate::Method;

/// Hears of code as it becomes reachable. Plug-ins are asked in the order in which they were given,
/// and before the built-in ones.
///
/// Hooks run on many threads, in any order, and perhaps more than once for the same thing. Each
/// must answer from its arguments alone: then the result is the same on every run.
#[allow(unused_variables)]
pub trait Plugin: Send + Sync {
    /// Adds what runs first. The methods that it calls are entry points.
    fn start(&self, effects: &mut Effects<'_, '_>) {}

    /// Adds to a method that has code.
    fn method(&self, method: Method<'_>, effects: &mut Effects<'_, '_>) {}

    /// Says what a native method does. If it answers `true`, the method is no gap and gets no
    /// other model.
    fn native(&self, method: Method<'_>, effects: &mut Effects<'_, '_>) -> bool {
        false
    }

    /// Adds to one call instruction. The first answer other than [`Handling::Normal`] wins.
    fn call(&self, call: Invocation<'_>, effects: &mut Effects<'_, '_>) -> Handling {
        Handling::Normal
    }

    /// Whether a string literal is to be told from other strings, so that a
    /// [watch](Effects::watch) sees its text wherever it flows. Each one costs time.
    fn keeps_string(&self, text: &str) -> bool {
        false
    }
}

/// How much of a call's own flow is left after a plug-in has modelled it. Its edges always are.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Handling {
    /// All of it.
    Normal,
    /// The arguments go in, but the result comes from the plug-in alone.
    ResultModelled,
    /// Only the receiver goes in, and nothing comes out.
    Modelled,
}

/// A call instruction in reachable code.
#[derive(Debug, Clone, Copy)]
pub struct Invocation<'p> {
    caller: Method<'p>,
    offset: u32,
    callee: Method<'p>,
}

impl<'p> Invocation<'p> {
    /// The method that has the instruction.
    pub fn caller(self) -> Method<'p> {
        self.caller
    }

    /// The instruction's offset.
    pub fn offset(self) -> u32 {
        self.offset
    }

    /// The declaration that it links to, before any dispatch on the receiver.
    pub fn callee(self) -> Method<'p> {
        self.callee
    }
}
