//! Which member a reference names (JVMS 5.4.3), and which method a call runs (JVMS 5.4.5, 5.4.6).
//!
//! Access is not checked: a program that would fail with `IllegalAccessError` gets the edge.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use wala_bytecode::Access;
use wala_classpath::Role;

use crate::{Class, Descriptor, FieldId, FieldRef, MethodId, MethodRef, Program, Symbol, TypeId};

impl Program {
    /// Field resolution: the class itself, then its interfaces, then its superclass, recursively.
    pub fn resolve_field(&self, field: FieldRef) -> Option<FieldId> {
        let mut seen = FxHashSet::default();
        for class in self.superclasses(self.class(field.class)?) {
            let mut pending: SmallVec<[&Class; 8]> = smallvec::smallvec![class];
            while let Some(next) = pending.pop() {
                if let Some(found) = next.declared_field(field.name, field.ty) {
                    return Some(found);
                }
                let unseen = next.interfaces.iter().rev().filter(|ty| !seen.contains(*ty));
                pending.extend(unseen.filter_map(|ty| self.class(*ty)));
                if next.id != class.id {
                    seen.insert(next.id);
                }
            }
        }
        None
    }

    /// Method resolution, for a class or an interface. The result may be abstract.
    pub fn resolve_method(&self, method: MethodRef) -> Option<MethodId> {
        let MethodRef { name, descriptor, .. } = method;
        let class = self.class_with_methods(method.class)?;
        if let Some(found) = class.declared_method(name, descriptor) {
            return Some(found);
        }
        if name == Symbol::CONSTRUCTOR {
            return None;
        }
        if let Some(found) = self.signature_polymorphic(class, name) {
            return Some(found);
        }
        let inherited = if class.is_interface() {
            self.public_method_of_object(name, descriptor)
        } else {
            self.superclasses(class)
                .skip(1)
                .find_map(|class| class.declared_method(name, descriptor))
        };
        inherited.or_else(|| {
            // The JVM may choose any; the choice here must not depend on ids.
            let candidates = self.maximally_specific(class, name, descriptor);
            self.only_default(&candidates).or_else(|| {
                candidates.into_iter().min_by_key(|id| self.internal_name(self.method(*id).class))
            })
        })
    }

    /// The method that `invokevirtual` or `invokeinterface` of `resolved` runs on an object of
    /// type `receiver`, or `None` if the JVM would throw.
    pub fn select_method(&self, receiver: TypeId, resolved: MethodId) -> Option<MethodId> {
        let method = self.method(resolved);
        if method.is_private() {
            return Some(resolved);
        }
        if method.access.is_visible_outside_package() {
            return self.select_by_name(receiver, method.name, method.descriptor);
        }
        self.select_package_private(self.class_with_methods(receiver)?, resolved)
            .filter(|selected| !self.method(*selected).is_abstract())
    }

    /// Selection for a public method, which is also the best guess for one of a missing class.
    pub fn select_by_name(
        &self,
        receiver: TypeId,
        name: Symbol,
        descriptor: Descriptor,
    ) -> Option<MethodId> {
        let class = self.class_with_methods(receiver)?;
        let mut declared =
            self.superclasses(class).filter_map(|class| class.declared_method(name, descriptor));
        let selected = match declared.find(|id| self.can_override(*id)) {
            Some(found) => (!self.method(found).is_abstract()).then_some(found),
            None => self.only_default(&self.maximally_specific(class, name, descriptor)),
        };
        // Android hides the classes that implement its abstract types, so each stands for its own.
        selected.or_else(|| {
            let declared = MethodRef { class: receiver, name, descriptor };
            let resolved = (!class.is_concrete()).then(|| self.resolve_method(declared))?;
            resolved.filter(|it| self.is_summarised(*it))
        })
    }

    /// A package-private method is overridden from its own run-time package, and from anywhere
    /// once an override has made it public or protected.
    fn select_package_private(&self, receiver: &Class, resolved: MethodId) -> Option<MethodId> {
        let method = self.method(resolved);
        let home = self.class_of(resolved);
        let mut candidates = self
            .superclasses(receiver)
            .take_while(|class| class.id != home.id)
            .filter_map(|class| class.declared_method(method.name, method.descriptor))
            .filter(|id| self.can_override(*id));
        let Some(nearest) = candidates.next() else { return Some(resolved) };
        let is_at_home = |id: &MethodId| self.same_package(self.class_of(*id), home);
        if is_at_home(&nearest) {
            return Some(nearest);
        }
        let mut at_home = candidates.filter(is_at_home).peekable();
        let otherwise = at_home.peek().copied().unwrap_or(resolved);
        let widens = |id: MethodId| self.method(id).access.is_visible_outside_package();
        Some(if at_home.any(widens) { nearest } else { otherwise })
    }

    /// The method that `invokespecial` of `method` runs in the code of class `caller`.
    pub fn select_special(&self, caller: TypeId, method: MethodRef) -> Option<MethodId> {
        let MethodRef { name, descriptor, .. } = method;
        let mut class = self.class_with_methods(method.class)?;
        if name == Symbol::CONSTRUCTOR {
            return class.declared_method(name, descriptor);
        }
        // A `super` call starts at the direct superclass, whichever superclass it names.
        if let Some(caller) = self.class(caller)
            && caller.id != class.id
            && !class.is_interface()
            && self.extends(caller, class)
        {
            class = self.parent(caller)?;
        }
        let instance_method = |class: &Class| {
            class.declared_method(name, descriptor).filter(|id| !self.method(*id).is_static())
        };
        let found = if class.is_interface() {
            instance_method(class).or_else(|| self.public_method_of_object(name, descriptor))
        } else {
            self.superclasses(class).find_map(instance_method)
        };
        match found {
            Some(found) => (!self.method(found).is_abstract()).then_some(found),
            None => self.only_default(&self.maximally_specific(class, name, descriptor)),
        }
    }

    /// Whether calls may give the method any descriptor (JVMS 2.9.3).
    pub fn is_signature_polymorphic(&self, method: MethodId) -> bool {
        let method = self.method(method);
        matches!(method.class, TypeId::METHOD_HANDLE | TypeId::VAR_HANDLE)
            && method.access.contains(Access::NATIVE | Access::VARARGS)
            && *self.signature(method.descriptor).parameters == [TypeId::OBJECT_ARRAY]
    }

    fn signature_polymorphic(&self, class: &Class, name: Symbol) -> Option<MethodId> {
        if !matches!(class.id, TypeId::METHOD_HANDLE | TypeId::VAR_HANDLE) {
            return None;
        }
        class
            .methods()
            .find(|id| self.method(*id).name == name && self.is_signature_polymorphic(*id))
    }

    fn can_override(&self, method: MethodId) -> bool {
        let method = self.method(method);
        !method.is_private() && !method.is_static()
    }

    fn public_method_of_object(&self, name: Symbol, descriptor: Descriptor) -> Option<MethodId> {
        let found = self.class(TypeId::OBJECT)?.declared_method(name, descriptor)?;
        let method = self.method(found);
        (method.access.contains(Access::PUBLIC) && !method.is_static()).then_some(found)
    }

    /// The superinterfaces' methods that no other of them overrides.
    fn maximally_specific(
        &self,
        class: &Class,
        name: Symbol,
        descriptor: Descriptor,
    ) -> SmallVec<[MethodId; 4]> {
        let mut specific = SmallVec::<[MethodId; 4]>::new();
        let below = |sub: MethodId, sup: MethodId| {
            self.class_of(sub).all_interfaces().binary_search(&self.method(sup).class).is_ok()
        };
        let interfaces = class.all_interfaces().iter().filter_map(|ty| self.class(*ty));
        for candidate in interfaces.filter_map(|class| class.declared_method(name, descriptor)) {
            if self.can_override(candidate) && !specific.iter().any(|kept| below(*kept, candidate))
            {
                specific.retain(|kept| !below(candidate, *kept));
                specific.push(candidate);
            }
        }
        specific
    }

    fn only_default(&self, candidates: &[MethodId]) -> Option<MethodId> {
        let mut defaults = candidates.iter().filter(|id| !self.method(**id).is_abstract());
        defaults.next().copied().filter(|_| defaults.next().is_none())
    }

    /// The JDK's classes and the class path's have different loaders, so never share a package.
    fn same_package(&self, a: &Class, b: &Class) -> bool {
        let package = |class: &Class| {
            self.run_time_class_name(class.id).rsplit_once('/').map(|split| split.0)
        };
        (a.role == Role::Jdk) == (b.role == Role::Jdk) && package(a) == package(b)
    }
}
