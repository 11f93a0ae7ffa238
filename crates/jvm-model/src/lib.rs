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
mod frameworks;
mod hints;
mod lambdas;
mod merging;
mod method_table;
mod models;
mod natives;
mod outside;
mod pass_through;
mod privileged;
mod raw_access;
mod records;
mod references;
mod reflection;
mod scala_enumerations;
mod serialization;
mod startup;
mod structural_calls;
mod stubs;
mod switches;
mod threads;
mod unmodelled;

use std::sync::Arc;

pub use containers::Containers;
pub use hints::{Hints, Used};
pub use merging::{BuilderChains, Merging, StringLiterals};
pub use models::Models;
pub use natives::fill_fields;
pub use outside::held_outside;
use wala_callgraph::Plugin;
use wala_ir::{MethodId, Program};

/// How hard to resolve reflection. What is not resolved is a gap.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reflection {
    Off,
    /// Follow names that are constants.
    Constants,
    /// Guess the others too.
    Full,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Options {
    pub reflection: Reflection,
    /// Whether to analyse the code with which the JDK sets up `System`, in place of a short model.
    pub startup: bool,
}

/// What a user's files add to the model.
#[derive(Debug, Default)]
pub struct UserData {
    pub hints: Hints,
    pub models: Models,
}

/// Who calls the program, beside the JVM.
#[derive(Debug, Default)]
pub struct Callers {
    /// Every framework does. If not, only those that the program itself starts do.
    pub frameworks: bool,
    /// If it is a library, the methods that any code may call.
    pub public_methods: Vec<MethodId>,
}

/// The whole model, for one analysis of `program`.
pub fn plugins(
    program: &Program,
    options: Options,
    user: Arc<UserData>,
    callers: Callers,
) -> Vec<Box<dyn Plugin>> {
    let mut plugins: Vec<Box<dyn Plugin>> = vec![
        Box::new(class_initialisers::ClassInitialisers::new(program)),
        Box::new(exceptions::Exceptions::new(program)),
        Box::new(lambdas::Lambdas::new(program)),
        // Before the reflection that these calls compile to.
        Box::new(structural_calls::StructuralCalls::new(program)),
        Box::new(unmodelled::Unmodelled::new(program, options.reflection)),
        // Before concatenation, some of which it takes over.
        Box::new(reflection::Reflective::new(program, options.reflection, user.clone())),
        Box::new(concatenation::Concatenation::new(program)),
        Box::new(records::Records::new(program)),
        Box::new(switches::Switches::new(program)),
        Box::new(threads::Threads::new(program)),
        Box::new(endings::Endings::new(program)),
        Box::new(references::References::new(program)),
        Box::new(privileged::Privileged::new(program)),
        Box::new(arrays::Arrays::new(program)),
        Box::new(class_objects::ClassObjects::new(program)),
        Box::new(class_loaders::ClassLoaders::new(program)),
        Box::new(raw_access::RawAccess::new(program)),
        Box::new(startup::Startup::new(program, options.startup)),
        Box::new(frameworks::Frameworks::new(program, user.clone(), callers.frameworks)),
        Box::new(outside::Outside::new(callers.public_methods)),
    ];
    if options.reflection != Reflection::Off {
        plugins.push(Box::new(serialization::Serialization::new(program)));
        plugins.push(Box::new(pass_through::PassThrough::new(program)));
        plugins.push(Box::new(scala_enumerations::ScalaEnumerations::new(program)));
    }
    // Last, because it answers for every native that the others leave.
    plugins.push(Box::new(natives::Natives::new(program, &user.models)));
    plugins
}
