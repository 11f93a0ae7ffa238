//! What the JVM and its library do that bytecode does not show, as plug-ins that serve every
//! algorithm. Each is in a file named for its subject.
//!
//! This crate is internal to wala-rs and promises nothing. Depend on `wala` instead.

mod arrays;
mod class_initialisers;
mod class_loaders;
mod class_objects;
mod concatenation;
mod containers;
mod endings;
mod exceptions;
mod for_name;
mod lambdas;
mod merging;
mod method_table;
mod natives;
mod privileged;
mod raw_access;
mod records;
mod references;
mod startup;
mod threads;
mod unmodelled;

pub use containers::Containers;
pub use merging::{Merging, StringLiterals};
use wala_callgraph::Plugin;
use wala_ir::Program;

/// How hard to resolve reflection. What is not resolved is a gap.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reflection {
    Off,
    /// Follow class names that are constants.
    Constants,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Options {
    pub reflection: Reflection,
    /// Whether to analyse the code with which the JDK sets up `System`, in place of a short model.
    pub startup: bool,
}

/// The whole model, for one analysis of `program`.
pub fn plugins(program: &Program, options: Options) -> Vec<Box<dyn Plugin>> {
    vec![
        Box::new(class_initialisers::ClassInitialisers::new(program)),
        Box::new(exceptions::Exceptions::new(program)),
        Box::new(lambdas::Lambdas::new(program)),
        Box::new(concatenation::Concatenation::new(program)),
        Box::new(records::Records::new(program)),
        Box::new(threads::Threads::new(program)),
        Box::new(endings::Endings::new(program)),
        Box::new(references::References::new(program)),
        Box::new(privileged::Privileged::new(program)),
        Box::new(arrays::Arrays::new(program)),
        Box::new(class_objects::ClassObjects::new(program)),
        Box::new(class_loaders::ClassLoaders::new(program)),
        Box::new(for_name::ForName::new(program, options.reflection)),
        Box::new(unmodelled::Unmodelled::new(program)),
        Box::new(raw_access::RawAccess::new(program)),
        Box::new(startup::Startup::new(program, options.startup)),
        // Last, because it answers for every native that the others leave.
        Box::new(natives::Natives::new(program)),
    ]
}
