//! The calls that library code makes for an instruction, of a function that it is given.

use smallvec::SmallVec;
use wala_ir::ssa::Value;
use wala_ir::{Class, MethodId, Subtype, TypeId};

use super::Lowering;
use super::calls::Site;
use crate::taint::path::Slot;
use crate::taint::procedure::{Call, Effect, Place};

/// They have one abstract method, but stand for data.
const NOT_FUNCTIONS: [&str; 5] = [
    "java/lang/Iterable",
    "java/lang/Comparable",
    "java/lang/AutoCloseable",
    "java/io/Closeable",
    "java/lang/Readable",
];

const TEXTS: [&str; 3] = ["java/lang/String", "java/lang/StringBuilder", "java/lang/StringBuffer"];

impl Lowering<'_> {
    /// The classes of a value's objects, each once.
    pub(super) fn objects(&self, value: Value) -> Vec<TypeId> {
        let Some(solution) = self.setting.subject.solution else { return Vec::new() };
        let objects = solution.points_to(solution.instances_of(self.method), &[value.into()]);
        let mut classes: Vec<_> = objects.iter().map(|it| solution.object(*it).ty).collect();
        classes.sort_unstable();
        classes.dedup();
        classes
    }

    /// If an argument is a function whose code is entered, calls it with the elements of the
    /// receiver and with the other objects that the library is given.
    pub(super) fn callback(
        &mut self,
        site: Site,
        at: usize,
        outputs: SmallVec<[Place; 1]>,
    ) -> bool {
        let (program, function) = (self.program, site.operands.arguments[at]);
        let declared = &program.signature(site.method.descriptor).parameters;
        let Some(method) = program.class(declared[at]).and_then(|it| self.function_of(it)) else {
            return false;
        };
        let selected =
            self.objects(function).into_iter().filter_map(|ty| program.select_method(ty, method));
        let mut targets: Vec<_> =
            selected.filter_map(|id| self.setting.entered.get(&id)).copied().collect();
        targets.sort_unstable();
        targets.dedup();
        if targets.is_empty() {
            return false;
        }
        let count = program.signature(program.method(method).descriptor).parameters.len() as u32;
        let mut inputs = vec![(Place::whole(function), 0)];
        let mut give =
            |place, from| inputs.extend((from..=count).map(|parameter| (place, parameter)));
        let is_map =
            program.subtype(site.method.class, program.type_named("java/util/Map")) == Subtype::Yes;
        for &receiver in site.operands.receiver {
            give(Place::slot(receiver, Slot::ELEMENTS), if is_map { 2 } else { 1 });
        }
        for (&other, &ty) in
            site.operands.arguments.iter().zip(declared).filter(|it| *it.0 != function)
        {
            if ty == TypeId::OBJECT {
                give(Place::whole(other), 1);
            } else if ty.is_reference() && ty != TypeId::STRING {
                give(Place::slot(other, Slot::ELEMENTS), 1);
            }
        }
        if let ([receiver], true, 2) = (site.operands.receiver, is_map, count) {
            inputs.push((Place::slot(*receiver, Slot::KEYS), 1));
        }
        let call = Call { targets: targets.into(), inputs, outputs, is_certain: false };
        self.add(Effect::Call(Box::new(call)));
        true
    }

    /// In an app, has a string take what an object's own `toString` shows, and not all its fields.
    /// It says whether it does.
    pub(super) fn call_to_string(&mut self, site: Site, value: Value, to: Place) -> bool {
        let program = self.program;
        let is_object = site.operands.arguments == [value]
            && program.signature(site.method.descriptor).parameters[..] == [TypeId::OBJECT];
        let is_text = || TEXTS.contains(&program.internal_name(site.method.class));
        if self.setting.app.is_none() || !is_object || !is_text() {
            return false;
        }
        let method = program.method_ref("java/lang/Object", "toString", "()Ljava/lang/String;");
        let (Some(method), classes) = (program.resolve_method(method), self.objects(value)) else {
            return false;
        };
        let selected = classes.iter().filter_map(|ty| program.select_method(*ty, method));
        let mut targets =
            Vec::from_iter(selected.filter_map(|id| self.setting.entered.get(&id)).copied());
        targets.sort_unstable();
        targets.dedup();
        if !targets.is_empty() {
            let (inputs, outputs) = (vec![(Place::whole(value), 0)], [to].into());
            let call = Call { targets: targets.into(), inputs, outputs, is_certain: false };
            self.add(Effect::Call(Box::new(call)));
        }
        !classes.is_empty()
    }

    /// The one abstract method of a functional interface.
    fn function_of(&self, class: &Class) -> Option<MethodId> {
        let program = self.program;
        if !class.is_interface() || NOT_FUNCTIONS.contains(&program.internal_name(class.id)) {
            return None;
        }
        let methods =
            program.supertypes(class).filter_map(|ty| program.class(ty)).flat_map(Class::methods);
        let is_needed = |id: &MethodId| {
            program.method(*id).is_abstract() && program.text(program.method(*id).name) != "equals"
        };
        let mut needed = methods.filter(is_needed);
        needed.next().filter(|_| needed.next().is_none())
    }
}
