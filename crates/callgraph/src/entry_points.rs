//! Starts a program at given methods, with arguments that a caller could pass.

use rustc_hash::FxHashMap;
use wala_ir::{Class, Descriptor, InvokeKind, MethodId, Role, Shape, Subtype, Symbol, TypeId};

use crate::{Call, Callee, Dispatch, EdgeKind, Effects, GapKind, Plugin, Selector, Slot, Var};

/// Calls each method. A parameter gets an object of its own class if that is concrete, and one of
/// each concrete subtype in the application; there is one such object for each class. Its
/// constructor without parameters runs on it, or else every one.
pub struct EntryPoints {
    methods: Vec<MethodId>,
    launched: Vec<TypeId>,
}

impl EntryPoints {
    pub fn new(methods: Vec<MethodId>) -> Self {
        Self { methods, launched: Vec::new() }
    }

    /// Names the classes that the `java` launcher starts. It initialises each, even if its `main`
    /// is inherited, and calls an instance `main` on an object of exactly that class.
    pub fn with_launched(self, launched: Vec<TypeId>) -> Self {
        Self { launched, ..self }
    }
}

impl Plugin for EntryPoints {
    fn start(&self, effects: &mut Effects) {
        let program = effects.program();
        let mut arguments = Arguments::default();
        self.launched.iter().for_each(|ty| effects.initialise(*ty));
        for &id in &self.methods {
            let method = program.method(id);
            let mut passed: Vec<_> = program
                .signature(method.descriptor)
                .parameters
                .iter()
                .map(|ty| arguments.of_type(*ty, effects))
                .collect();
            let callee = if method.is_static() {
                Callee::Static(id)
            } else {
                let launches = |ty: &&TypeId| {
                    program.select_method(**ty, id) == Some(id)
                        && program.subtype(**ty, method.class) == Subtype::Yes
                };
                let launched: Vec<_> = self.launched.iter().filter(launches).copied().collect();
                passed
                    .insert(0, Some(arguments.receivers(program.class_of(id), &launched, effects)));
                Callee::Instance(Dispatch { bound: method.class, selector: Selector::Fixed(id) })
            };
            let arguments = passed.into();
            effects.add_call(Call {
                offset: 0,
                kind: EdgeKind::Direct,
                callee,
                arguments,
                result: None,
                thrown: Some(effects.thrown()),
            });
        }
        arguments.construct_all(effects);
    }
}

#[derive(Default)]
struct Arguments {
    by_type: FxHashMap<TypeId, Var>,
    objects: FxHashMap<TypeId, Var>,
    unconstructed: Vec<TypeId>,
    /// The application's concrete classes under each of their supertypes, found on first need.
    subtypes: Option<FxHashMap<TypeId, Vec<TypeId>>>,
}

impl Arguments {
    fn of_type(&mut self, ty: TypeId, effects: &mut Effects) -> Option<Var> {
        if !ty.is_reference() {
            return None;
        }
        if let Some(known) = self.by_type.get(&ty) {
            return Some(*known);
        }
        let program = effects.program();
        let all = effects.variable();
        self.by_type.insert(ty, all);
        if let Shape::Array(element) = program.shape(ty) {
            let array = effects.existing(ty);
            effects.copy(all, array);
            if let Some(elements) = self.of_type(element, effects) {
                effects.store(array, Slot::Elements, elements);
            }
            return Some(all);
        }
        let classes = self.concrete_classes(ty, effects);
        if !effects.report_missing(ty) && classes.is_empty() {
            let cause = "an entry point takes one, and the application has no concrete class of it";
            effects.gap(GapKind::EntryArgument, program.type_name(ty), cause);
        }
        for class in classes {
            let object = self.object(class, effects);
            effects.copy(all, object);
        }
        Some(all)
    }

    /// With no concrete class at hand, an object of the abstract one stands for a caller's subclass.
    fn receivers(&mut self, class: &Class, launched: &[TypeId], effects: &mut Effects) -> Var {
        let mut classes = launched.to_vec();
        if classes.is_empty() {
            if !self.concrete_classes(class.id, effects).is_empty() {
                return self.of_type(class.id, effects).expect("a class is a reference type");
            }
            classes.push(class.id);
        }
        let all = effects.variable();
        for class in classes {
            let object = self.object(class, effects);
            effects.copy(all, object);
        }
        all
    }

    fn object(&mut self, class: TypeId, effects: &mut Effects) -> Var {
        *self.objects.entry(class).or_insert_with(|| {
            self.unconstructed.push(class);
            effects.allocate(class)
        })
    }

    /// Runs constructors on the objects, and on those that the constructors take in turn.
    fn construct_all(&mut self, effects: &mut Effects) {
        let program = effects.program();
        while let Some(ty) = self.unconstructed.pop() {
            let Some(class) = program.class(ty) else { continue };
            if class.role == Role::Jdk {
                if class.reference_slots() > 0 && ty != TypeId::STRING {
                    let cause =
                        "an entry point takes one, and what a caller has put in it is not known";
                    effects.gap(GapKind::EntryArgument, program.type_name(ty), cause);
                }
                continue;
            }
            // The launcher of an instance `main`, and most frameworks, use the plain one.
            let plain = class.declared_method(Symbol::CONSTRUCTOR, Descriptor::NOTHING_TO_VOID);
            let constructors =
                class.methods().filter(|id| program.method(*id).name == Symbol::CONSTRUCTOR);
            for constructor in constructors.filter(|id| plain.is_none_or(|plain| plain == *id)) {
                let mut passed = vec![Some(self.objects[&ty])];
                passed.extend(
                    program
                        .parameter_types(constructor)
                        .skip(1)
                        .map(|ty| self.of_type(ty, effects)),
                );
                effects.call(InvokeKind::Special, program.method(constructor).reference(), &passed);
            }
        }
    }

    fn concrete_classes(&mut self, ty: TypeId, effects: &Effects) -> Vec<TypeId> {
        let program = effects.program();
        let class = program.class(ty);
        let own = class.filter(|class| class.is_concrete()).map(|class| class.id);
        if class.is_some_and(|class| class.access.contains(wala_ir::Access::FINAL)) {
            return Vec::from_iter(own);
        }
        let subtypes = self.subtypes.get_or_insert_with(|| {
            let mut subtypes = FxHashMap::<_, Vec<_>>::default();
            let classes = program
                .load_classes(Role::Application)
                .into_iter()
                .filter_map(|ty| program.class(ty));
            for class in classes.filter(|class| class.is_concrete()) {
                for supertype in
                    program.supertypes(class).filter(|supertype| *supertype != class.id)
                {
                    subtypes.entry(supertype).or_default().push(class.id);
                }
            }
            subtypes
        });
        own.into_iter().chain(subtypes.get(&ty).into_iter().flatten().copied()).collect()
    }
}
