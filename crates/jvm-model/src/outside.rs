//! Code that is not on the class path, and calls the program: a library's callers, or a container.
//!
//! It keeps whatever it is handed, and may pass any of that back. It may also implement any
//! interface, with a class `Interface$$Outside` whose methods do the same.

use rustc_hash::{FxHashMap, FxHashSet};
use wala_callgraph::{Code, Effects, Global, Interest, Plugin, Purpose, Sighting, Slot, Var};
use wala_ir::ssa::{BuildError, Value};
use wala_ir::{
    Access, Class, InvokeKind, MethodId, MethodRef, Program, Role, Symbol, SyntheticClass, TypeId,
};

use crate::natives::fill_fields;
use crate::stubs::{self, Stub};

const CONTAINER_PACKAGES: [&str; 2] = ["javax/servlet/", "jakarta/servlet/"];

/// What it has been handed, and what it has made.
pub fn held_outside(program: &Program) -> Global {
    Global::Named(program.symbol("objects that callers hold"))
}

pub(crate) fn hand_over(value: Var, effects: &mut Effects) {
    effects.store_global(held_outside(effects.program()), value);
}

/// What it may pass for a reference of this type.
pub(crate) fn value(ty: TypeId, effects: &mut Effects) -> Var {
    let (program, value) = (effects.program(), effects.variable());
    let held = effects.load_global(held_outside(program));
    let fitting = effects.filter(held, ty);
    effects.copy(value, fitting);
    let own = match (program.element_type(ty), program.class(ty)) {
        (Some(element), _) => {
            let array = effects.shared(ty);
            if element.is_reference() {
                let elements = self::value(element, effects);
                effects.store(array, Slot::Elements, elements);
            }
            Some(array)
        }
        _ if ty == TypeId::OBJECT => Some(effects.existing(TypeId::STRING)),
        (_, Some(class)) if class.is_interface() => {
            stubs::class(program, Stub::Outside, &[ty]).map(|stub| effects.shared(stub.id))
        }
        (_, Some(class))
            if class.is_concrete()
                && class.role != Role::Application
                && !class.access.contains(Access::ENUM) =>
        {
            let object = effects.shared(ty);
            fill_fields(object, ty, effects);
            Some(object)
        }
        _ => None,
    };
    own.into_iter().for_each(|own| effects.copy(value, own));
    value
}

pub(crate) struct Outside {
    /// If the program is a library, the methods that callers may call.
    entry_points: Vec<MethodId>,
}

impl Outside {
    pub fn new(entry_points: Vec<MethodId>) -> Self {
        Self { entry_points }
    }
}

impl Plugin for Outside {
    fn start(&self, effects: &mut Effects) {
        if self.entry_points.is_empty() {
            return;
        }
        let program = effects.program();
        let types = self
            .entry_points
            .iter()
            .flat_map(|it| program.signature(program.method(*it).descriptor).parameters.iter());
        let types: FxHashSet<_> = types.map(|ty| program.innermost_type(*ty)).collect();
        let interfaces: Vec<_> = types
            .into_iter()
            .filter_map(|ty| program.class(ty))
            .filter(|it| it.is_interface())
            .collect();
        for interface in &interfaces {
            let value = value(interface.id, effects);
            hand_over(value, effects);
        }
        for (class, interface) in possible_pairs(program, &interfaces) {
            subclass(class, interface, effects);
        }
        let held = effects.load_global(held_outside(program));
        let interest = Interest {
            tag: 0,
            bound: TypeId::OBJECT,
            purpose: Purpose::Calls,
            inputs: &[held],
            output: None,
        };
        effects.watch(held, interest);
    }

    /// The body of a method of a class `Interface$$Outside`.
    fn method(&self, code: &Code, effects: &mut Effects) {
        let (program, method) = (code.program, code.program.method(code.method));
        if !method.class.is_synthetic()
            || Stub::of(program, program.class_of(code.method)) != Some(Stub::Outside)
        {
            return;
        }
        let signature = program.signature(method.descriptor);
        for (position, _) in (1..).zip(&signature.parameters).filter(|it| it.1.is_reference()) {
            hand_over(effects.parameter(position), effects);
        }
        if let Some(ty) = signature.result.filter(|ty| ty.is_reference()) {
            let result = value(ty, effects);
            effects.give_back(result);
        }
    }

    /// A war lacks its container's interfaces. Their methods do as they would if they were there.
    fn missing_call(
        &self,
        code: &Code,
        method: MethodRef,
        arguments: &[Value],
        result: Option<Var>,
        effects: &mut Effects,
    ) {
        let (program, signature) = (code.program, code.program.signature(method.descriptor));
        let class = program.internal_name(method.class);
        if !CONTAINER_PACKAGES.iter().any(|package| class.starts_with(package)) {
            return;
        }
        let given = arguments.iter().rev().take(signature.parameters.len());
        given.filter_map(|it| code.var(*it)).for_each(|it| hand_over(it, effects));
        if let Some((result, ty)) = result.zip(signature.result) {
            let value = value(ty, effects);
            effects.copy(result, value);
        }
    }

    /// A caller that holds an object of a hidden class can call it through a public supertype.
    fn sighted(&self, _: u32, sighting: Sighting, effects: &mut Effects) {
        let program = effects.program();
        let Sighting::Instance(ty) = sighting else { return };
        let is_hidden = |it: &&Class| {
            it.role == Role::Application
                && (it.id.is_synthetic() || !it.access.contains(Access::PUBLIC))
        };
        let Some(class) =
            program.class(ty).filter(is_hidden).filter(|it| Stub::of(program, it).is_none())
        else {
            return;
        };
        let object = effects.filter(effects.parameter(0), ty);
        let public = program
            .supertypes(class)
            .filter_map(|ty| program.class(ty))
            .filter(|it| it.id != ty && it.access.contains(Access::PUBLIC));
        let is_callable = |id: &MethodId| {
            let method = program.method(*id);
            method.access.contains(Access::PUBLIC)
                && !method.is_static()
                && method.name != Symbol::CONSTRUCTOR
        };
        let selected = public
            .flat_map(Class::methods)
            .filter(is_callable)
            .filter_map(|it| program.select_method(ty, it));
        for id in selected
            .filter(|it| program.class_of(*it).role == Role::Application)
            .collect::<FxHashSet<_>>()
        {
            let method = program.method(id);
            let types = program.signature(method.descriptor).parameters.iter();
            let arguments = types.map(|ty| ty.is_reference().then(|| value(*ty, effects)));
            let arguments: Vec<_> = [Some(object)].into_iter().chain(arguments).collect();
            let result = effects.call_as_entry(InvokeKind::Virtual, method.reference(), &arguments);
            hand_over(result, effects);
        }
    }
}

/// The classes that a caller could extend so as to implement one of the application's interfaces
/// with no code of its own: those that have all its methods already (Reif et al. 2016).
fn possible_pairs<'p>(
    program: &'p Program,
    interfaces: &[&'p Class],
) -> Vec<(&'p Class, &'p Class)> {
    // A caller may put classes in the library's packages, and so extend any top-level one.
    let can_be_extended = |class: &&Class| {
        !class.access.intersects(Access::FINAL | Access::INTERFACE | Access::ENUM)
            && (class.access.contains(Access::PUBLIC)
                || !program.internal_name(class.id).contains('$'))
    };
    let mut by_selector = FxHashMap::<_, Vec<(&Class, Vec<_>)>>::default();
    for &interface in interfaces.iter().filter(|it| it.role == Role::Application) {
        let above = program.supertypes(interface).filter_map(|ty| program.class(ty));
        let needed = above
            .flat_map(Class::methods)
            .map(|id| program.method(id))
            .filter(|it| it.is_abstract());
        let needed: Vec<_> = needed.map(|it| (it.name, it.descriptor)).collect();
        if let Some(&first) = needed.first() {
            by_selector.entry(first).or_default().push((interface, needed));
        }
    }
    let mut pairs = Vec::new();
    let classes =
        program.load_classes(Role::Application).into_iter().filter_map(|ty| program.class(ty));
    for class in classes.filter(can_be_extended) {
        let methods =
            program.superclasses(class).flat_map(Class::methods).map(|id| program.method(id));
        let offered = methods.filter(|it| {
            it.access.contains(Access::PUBLIC) && !it.is_static() && !it.is_abstract()
        });
        let offered: FxHashSet<_> = offered.map(|it| (it.name, it.descriptor)).collect();
        for (interface, needed) in offered.iter().filter_map(|it| by_selector.get(it)).flatten() {
            if !class.all_interfaces().contains(&interface.id)
                && needed.iter().all(|it| offered.contains(it))
            {
                pairs.push((class, *interface));
            }
        }
    }
    pairs
}

/// Hands callers an object of `class Class$$As$Interface extends Class implements Interface`.
fn subclass(class: &Class, interface: &Class, effects: &mut Effects) {
    let program = effects.program();
    let [own, other] = [class, interface].map(|it| program.internal_name(it.id));
    let name = format!("{own}$$As${}", other.replace('/', "$"));
    let content = SyntheticClass {
        superclass: Some(class.id),
        interfaces: vec![interface.id],
        ..SyntheticClass::default()
    };
    if let Ok(ty) = program.synthesise(&name, class, |_| Ok::<_, BuildError>(content)) {
        // Its constructors are entry points, and so run on whatever callers hold.
        let object = effects.shared(ty);
        hand_over(object, effects);
    }
}
