//! Class initialisers (JVMS 5.5).
//!
//! The first use of a class in a method has an edge to the nearest initialiser, and each
//! initialiser has edges to those that must run before it.

use wala_callgraph::{Code, Effects, Plugin};
use wala_ir::{Class, Program, Symbol};

pub(crate) struct ClassInitialisers;

impl Plugin for ClassInitialisers {
    fn initialise(&self, class: &Class, effects: &mut Effects) {
        let program = effects.program();
        // Code runs only once its own class and the superclasses have begun to initialise.
        let running = effects.owner().map(|owner| program.class_of(owner));
        let has_begun = |class: &Class| {
            running.is_some_and(|running| {
                running.id == class.id || !running.is_interface() && program.extends(running, class)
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

    fn method(&self, code: &Code, effects: &mut Effects) {
        if code.program.method(code.method).name == Symbol::INITIALISER {
            initialise_supertypes(code.program.class_of(code.method), |_| false, effects);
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
