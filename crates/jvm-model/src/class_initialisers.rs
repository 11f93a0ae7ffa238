//! Class initialisers (JVMS 5.5).
//!
//! The first use of a class in a method has an edge to the nearest initialiser, and each
//! initialiser has edges to those that must run before it.

use wala_callgraph::{
    Code, Effects, GapKind, Handling, Interest, Invocation, Literal, Plugin, Purpose, Sighting,
};
use wala_ir::{Class, Program, Role, Symbol, TypeId};

use crate::method_table::MethodTable;

/// The JVM initialises these before any of the program's code runs.
const INITIALISED_FIRST: [&str; 7] = [
    "java/lang/AbstractStringBuilder",
    "java/lang/Class",
    "java/lang/Object",
    "java/lang/String",
    "java/lang/System",
    "java/lang/Thread",
    "java/lang/Throwable",
];

pub(crate) struct ClassInitialisers {
    first: [TypeId; 7],
    /// The methods that initialise the class which is their last argument.
    forcers: MethodTable<()>,
}

impl ClassInitialisers {
    pub fn new(program: &Program) -> Self {
        let forcers = [
            "java/lang/invoke/MethodHandles$Lookup.ensureInitialized",
            "jdk/internal/access/SharedSecrets.ensureClassInitialized",
            "jdk/internal/misc/Unsafe.ensureClassInitialized",
            "sun/misc/Unsafe.ensureClassInitialized",
        ];
        Self {
            first: INITIALISED_FIRST.map(|name| program.type_named(name)),
            forcers: MethodTable::new(program, forcers.map(|method| (method, ()))),
        }
    }
}

impl Plugin for ClassInitialisers {
    fn start(&self, effects: &mut Effects) {
        let classes = self.first.map(|ty| effects.program().class(ty));
        classes
            .into_iter()
            .flatten()
            .filter_map(Class::initialiser)
            .for_each(|initialiser| effects.trigger(initialiser));
    }

    fn initialise(&self, class: &Class, effects: &mut Effects) {
        let program = effects.program();
        // Code runs only once its own class and the superclasses have begun to initialise.
        let running = effects.owner().map(|owner| program.class_of(owner));
        let has_begun = |class: &Class| {
            self.first.contains(&class.id)
                || running.is_some_and(|running| {
                    running.id == class.id
                        || !running.is_interface() && program.extends(running, class)
                })
        };
        if has_begun(class) {
            return;
        }
        match class.initialiser() {
            Some(initialiser) => effects.trigger(initialiser),
            None => initialise_supertypes(class, has_begun, effects),
        }
    }

    fn call(&self, call: &Invocation, effects: &mut Effects) -> Handling {
        let (code, program) = (call.code, call.code.program);
        if self.forcers.get(program, call.method).is_some()
            && self.forcers.get(program, code.method).is_none()
            && let Some(&class) = call.arguments.last().filter(|class| code.var(**class).is_some())
        {
            // The JDK's reflection does this to whatever class it is given, which would be all.
            if code.literal(class).is_none() && program.class_of(code.method).role == Role::Jdk {
                self.sighted(0, Sighting::Instance(TypeId::CLASS), effects);
            } else {
                let interest = Interest {
                    tag: 0,
                    bound: TypeId::CLASS,
                    purpose: Purpose::Calls,
                    inputs: &[],
                    output: None,
                };
                effects.watch_value(code, class, interest);
            }
        }
        Handling::Normal
    }

    fn sighted(&self, _: u32, sighting: Sighting, effects: &mut Effects) {
        match sighting {
            Sighting::Literal(Literal::Class(ty)) => effects.initialise(ty),
            _ => effects.gap(
                GapKind::Reflection,
                "a forced class initialisation".to_owned(),
                "the class is not known",
            ),
        }
    }

    fn method(&self, code: &Code, effects: &mut Effects) {
        if code.program.method(code.method).name == Symbol::INITIALISER {
            initialise_supertypes(
                code.program.class_of(code.method),
                |class| self.first.contains(&class.id),
                effects,
            );
        }
    }
}

fn initialise_supertypes(class: &Class, has_begun: impl Fn(&Class) -> bool, effects: &mut Effects) {
    let program = effects.program();
    if class.is_interface() {
        return;
    }
    let above = program.superclasses(class).skip(1).find(|above| above.initialiser().is_some());
    let interfaces = class.all_interfaces().iter().filter_map(|ty| program.class(*ty));
    let interfaces = interfaces.filter(|interface| {
        interface.initialiser().is_some()
            && has_instance_code(program, interface)
            && !above.is_some_and(|above| above.all_interfaces().contains(&interface.id))
    });
    for first in above.into_iter().chain(interfaces).filter(|first| !has_begun(first)) {
        first.initialiser().into_iter().for_each(|initialiser| effects.trigger(initialiser));
    }
}

/// Only an interface with such a method is initialised along with the classes that implement it.
fn has_instance_code(program: &Program, interface: &Class) -> bool {
    interface
        .methods()
        .map(|id| program.method(id))
        .any(|method| !method.is_abstract() && !method.is_static())
}
