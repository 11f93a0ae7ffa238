//! What a points-to analysis keeps apart: a [`ContextPolicy`] decides it for methods, and a
//! [`HeapAbstraction`] for objects. The built-in algorithms are written with the same two traits.
//!
//! Every answer must follow from the arguments alone, since they are asked on many threads, in any
//! order and more than once. No answer makes the result unsound.
//!
//! ```
//! use wala::Method;
//! use wala::policy::*;
//!
//! /// Each call of a factory has its own context, and its own objects.
//! struct Factories;
//!
//! impl ContextPolicy for Factories {
//!     fn basis(&self, callee: Method) -> Basis {
//!         if callee.simple_name().starts_with("create") { Basis::Call } else { Basis::Nothing }
//!     }
//!     fn at_call(&self, call: CallSite, caller: &Context, _: Method) -> Context {
//!         caller.after(call, 1)
//!     }
//!     fn heap_depth(&self, _: Allocation) -> usize {
//!         1
//!     }
//! }
//!
//! # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples")).unwrap();
//! let program = wala::Program::open("shop.jar")?;
//! let mine = |method: Method| method.class().is_in_package("com.shop");
//! let analysis = program
//!     .prepare()
//!     .contexts(Limited::call_sites(2).only_in(mine, Factories))
//!     .heap(|it: Allocation| if it.ty().is_in_jdk() { Grouping::Class } else { Grouping::Site })
//!     .analyse()?;
//! # Ok::<(), wala::Error>(())
//! ```

pub use wala_pointsto::policy::{
    Allocation, Basis, ByClass, BySite, CallSite, Context, ContextPolicy, Either, Element,
    Grouping, HeapAbstraction, Insensitive, Limited,
};
