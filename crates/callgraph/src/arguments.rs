//! Makes the objects that an entry point's caller could pass.

use rustc_hash::FxHashMap;
use wala_ir::{Class, Descriptor, InvokeKind, Role, Shape, Symbol, TypeId};

use crate::{Effects, GapKind, Global, Slot, Var};

#[derive(Default)]
pub(crate) struct Arguments {
    /// Where the objects are that callers hold, if they may pass those too.
    held: Option<Global>,
    by_type: FxHashMap<TypeId, Var>,
    objects: FxHashMap<TypeId, Var>,
    unconstructed: Vec<TypeId>,
    /// The application's concrete classes under each of their supertypes, found on first need.
    subtypes: Option<FxHashMap<TypeId, Vec<TypeId>>>,
}

impl Arguments {
    pub fn new(held: Option<Global>) -> Self {
        Self { held, ..Self::default() }
    }

    pub fn of_type(&mut self, ty: TypeId, effects: &mut Effects) -> Option<Var> {
        if !ty.is_reference() {
            return None;
        }
        if let Some(known) = self.by_type.get(&ty) {
            return Some(*known);
        }
        let program = effects.program();
        let all = effects.variable();
        self.by_type.insert(ty, all);
        if let Some(held) = self.held {
            let held = effects.load_global(held);
            let fitting = effects.filter(held, ty);
            effects.copy(all, fitting);
        }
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
    pub fn receivers(&mut self, class: &Class, launched: &[TypeId], effects: &mut Effects) -> Var {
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
            let object = effects.allocate(class);
            self.held.into_iter().for_each(|held| effects.store_global(held, object));
            object
        })
    }

    /// Runs constructors on the objects, and on those that the constructors take in turn.
    pub fn construct_all(&mut self, effects: &mut Effects) {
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
