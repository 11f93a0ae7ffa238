//! Does what a container does: makes the components, injects them, calls them, and binds data.

use rustc_hash::{FxHashMap, FxHashSet};
use wala_callgraph::{Effects, Global, Literal, Slot, Var};
use wala_ir::{
    Access, Class, Declared, FieldId, InvokeKind, MethodId, Program, Role, Symbol, TypeId,
};

use super::scan::{Component, Scan};
use crate::outside;

pub(super) struct Container<'c, 'e> {
    program: &'e Program,
    effects: &'c mut Effects<'e>,
    values: FxHashMap<TypeId, Var>,
    /// The application's classes that are managed or bound.
    known: FxHashSet<TypeId>,
    /// Those whose objects are yet to be filled in from a request, and written to a response.
    unbound: Vec<TypeId>,
}

impl<'c, 'e> Container<'c, 'e> {
    pub fn new(effects: &'c mut Effects<'e>) -> Self {
        let (values, known, unbound) = Default::default();
        Self { program: effects.program(), effects, values, known, unbound }
    }

    pub fn run(mut self, scan: &Scan) {
        self.known.extend(scan.components.iter().map(|it| it.class));
        for &ty in &scan.implemented {
            self.name(ty);
            self.value(ty);
            let above =
                self.program.class(ty).into_iter().flat_map(|it| self.program.supertypes(it));
            for above in Vec::from_iter(above) {
                self.bind_generics(Declared::Class(above));
            }
        }
        scan.components.iter().for_each(|component| self.manage(component));
        while let Some(ty) = self.unbound.pop() {
            self.program.class(ty).into_iter().for_each(|class| self.bind(class));
        }
    }

    /// Lets the framework's own reflection, if it is there, find the class too.
    fn name(&mut self, ty: TypeId) {
        self.effects.literal(Literal::String(self.program.symbol(&self.program.type_name(ty))));
    }

    fn manage(&mut self, component: &Component) {
        let Some(class) = self.program.class(component.class) else { return };
        self.name(class.id);
        let object = class.is_concrete().then(|| self.construct(class));
        component.injected.iter().for_each(|field| self.fill(object, *field));
        for &method in &component.callbacks {
            self.call(method, object);
        }
    }

    fn construct(&mut self, class: &Class) -> Var {
        let (program, object) = (self.program, self.effects.shared(class.id));
        outside::hand_over(object, self.effects);
        for constructor in
            class.methods().filter(|it| program.method(*it).name == Symbol::CONSTRUCTOR)
        {
            self.call(constructor, Some(object));
        }
        object
    }

    fn call(&mut self, id: MethodId, receiver: Option<Var>) {
        let method = self.program.method(id);
        let (kind, receiver) = match method.name {
            _ if method.is_static() => (InvokeKind::Static, None),
            _ if receiver.is_none() => return,
            Symbol::CONSTRUCTOR => (InvokeKind::Special, receiver),
            _ => (InvokeKind::Virtual, receiver),
        };
        let arguments = self.arguments(id, receiver);
        let result = self.effects.call_as_entry(kind, method.reference(), &arguments);
        outside::hand_over(result, self.effects);
        if self.program.class_of(id).role == Role::Application {
            self.bind_generics(Declared::Method(id));
            self.program
                .signature(method.descriptor)
                .result
                .into_iter()
                .for_each(|ty| self.want_bound(ty));
        }
    }

    /// What a framework would pass to a method.
    pub fn arguments(&mut self, id: MethodId, receiver: Option<Var>) -> Vec<Option<Var>> {
        let types = &self.program.signature(self.program.method(id).descriptor).parameters;
        receiver.map(Some).into_iter().chain(types.iter().map(|ty| self.value(*ty))).collect()
    }

    fn value(&mut self, ty: TypeId) -> Option<Var> {
        if !ty.is_reference() {
            return None;
        }
        self.want_bound(ty);
        Some(*self.values.entry(ty).or_insert_with(|| outside::value(ty, self.effects)))
    }

    fn fill(&mut self, object: Option<Var>, id: FieldId) {
        let field = self.program.field(id);
        self.bind_generics(Declared::Field(id));
        match (self.value(field.ty), object) {
            (Some(value), _) if field.is_static() => {
                self.effects.store_global(Global::Static(id), value)
            }
            (Some(value), Some(object)) => self.effects.store(object, Slot::Field(id), value),
            _ => {}
        }
    }

    fn bind_generics(&mut self, declared: Declared) {
        self.program.generic_types(declared).into_iter().for_each(|ty| self.want_bound(ty));
    }

    fn want_bound(&mut self, ty: TypeId) {
        let ty = self.program.innermost_type(ty);
        let is_own = self.program.class(ty).is_some_and(|it| it.role == Role::Application);
        if is_own && self.known.insert(ty) {
            self.unbound.push(ty);
        }
    }

    /// Makes an object as Jackson and its like do, and reads every such object's properties.
    fn bind(&mut self, class: &'e Class) {
        let program = self.program;
        // An annotation may list the subclasses to bind.
        for annotation in program.annotations(Declared::Class(class.id)) {
            annotation.classes().into_iter().for_each(|ty| self.want_bound(ty));
        }
        if class.access.contains(Access::ENUM) {
            self.effects.initialise(class.id);
            for constant in
                class.fields().filter(|it| program.field(*it).access.contains(Access::ENUM))
            {
                let constant = self.effects.load_global(Global::Static(constant));
                outside::hand_over(constant, self.effects);
            }
        } else if class.is_concrete() {
            let object = self.construct(class);
            let fields = Slot::all_of(program, class.id).into_iter();
            for slot in fields {
                if let Slot::Field(id) = slot
                    && program
                        .class(program.field(id).class)
                        .is_some_and(|it| it.role == Role::Application)
                {
                    self.fill(Some(object), id);
                }
            }
        } else {
            return;
        }
        let all = self.value(class.id);
        let own = program.superclasses(class).filter(|it| it.role == Role::Application);
        for method in own.flat_map(Class::methods).filter(|it| is_for_binding(program, *it)) {
            self.call(method, all);
        }
    }
}

/// Whether it is a property's accessor, or is annotated as a creator or the like is.
fn is_for_binding(program: &Program, id: MethodId) -> bool {
    let (method, class) = (program.method(id), program.class_of(id));
    let (name, signature) = (program.text(method.name), program.signature(method.descriptor));
    let is_accessor = match signature.parameters.len() {
        0 => {
            let is_a_field =
                signature.result.is_some_and(|ty| class.declared_field(method.name, ty).is_some());
            is_a_field || name.starts_with("get") || name.starts_with("is")
        }
        1 => name.starts_with("set"),
        _ => false,
    };
    !name.starts_with('<')
        && (is_accessor && method.access.contains(Access::PUBLIC) && !method.is_static()
            || !program.annotations(Declared::Method(id)).is_empty())
}
