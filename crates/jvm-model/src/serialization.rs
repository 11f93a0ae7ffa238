//! Java's serialization: the methods that it calls on each object that is written or read.
//!
//! One abstract object stands for the original and for its copy, so whatever has been written may
//! be read. What another program may have written is guessed from the cast that follows.

use rustc_hash::FxHashSet;
use wala_callgraph::{
    Code, Effects, GapKind, Global, Handling, Interest, Invocation, Plugin, Purpose, Sighting,
    Slot, Var,
};
use wala_ir::{Access, Class, FieldId, InvokeKind, MethodId, Program, Role, Subtype, TypeId};

use crate::method_table::MethodTable;
use crate::natives::fill_fields;
use crate::reflection::{Asker, ClassIndex, Question, cast_after};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Write,
    Read,
}

const WRITTEN: &str = "serialized objects";
const READ: &str = "deserialized objects";
const RESOLVED: &str = "objects from readResolve";

fn global(name: &str, effects: &Effects) -> Global {
    Global::Named(effects.program().symbol(name))
}

pub(crate) struct Serialization {
    calls: MethodTable<Direction>,
    /// The streams' own methods that every object passes through.
    engines: MethodTable<Direction>,
}

impl Serialization {
    pub fn new(program: &Program) -> Self {
        use Direction::*;
        let calls = [
            ("java/io/ObjectInput.readObject", Read),
            ("java/io/ObjectInputStream.readObject", Read),
            ("java/io/ObjectInputStream.readUnshared", Read),
            ("java/io/ObjectOutput.writeObject", Write),
            ("java/io/ObjectOutputStream.writeObject", Write),
            ("java/io/ObjectOutputStream.writeUnshared", Write),
        ];
        let engines = [
            ("java/io/ObjectInputStream.readObject0", Read),
            ("java/io/ObjectOutputStream.writeObject0", Write),
        ];
        Self {
            calls: MethodTable::new(program, calls),
            engines: MethodTable::new(program, engines),
        }
    }
}

impl Plugin for Serialization {
    fn call(&self, call: &Invocation, effects: &mut Effects) -> Handling {
        let (code, program) = (call.code, call.code.program);
        let Some(&direction) = self.calls.get(program, call.method) else {
            return Handling::Normal;
        };
        let is_callback = matches!(
            program.text(program.method(code.method).name),
            "writeObject" | "writeExternal" | "readObject" | "readExternal"
        ) && is_serializable(program, program.method(code.method).class);
        let is_followed = is_callback || code.role() != Role::Jdk;
        match (direction, call.arguments, call.result) {
            (Direction::Write, &[_, object], _) if is_followed => {
                effects.store_global(global(WRITTEN, effects), object.into())
            }
            (Direction::Read, _, Some(result)) if is_followed => {
                if !is_callback {
                    let cause = "the stream may hold objects that this program has not written";
                    effects.gap(
                        GapKind::Reflection,
                        "java.io.ObjectInputStream.readObject".to_owned(),
                        cause,
                    );
                    Asker::default()
                        .ask(Question::Deserialise(cast_after(code, call.result)), effects);
                }
                for name in [READ, RESOLVED] {
                    let objects = effects.load_global(global(name, effects));
                    effects.copy(result, objects);
                }
            }
            _ => effects.gap(
                GapKind::Reflection,
                program.type_name(program.method(call.method).class),
                "what the JDK itself serializes is not followed",
            ),
        }
        Handling::Normal
    }

    fn method(&self, code: &Code, effects: &mut Effects) {
        let Some(&direction) = self.engines.get(code.program, code.method) else { return };
        let mut objects = effects.load_global(global(WRITTEN, effects));
        if direction == Direction::Read {
            effects.store_global(global(READ, effects), objects);
            objects = effects.load_global(global(READ, effects));
        }
        let inputs = [objects, effects.parameter(0)];
        let (tag, bound, purpose) = (direction as u32, TypeId::SERIALIZABLE, Purpose::Calls);
        effects.watch(objects, Interest { tag, bound, purpose, inputs: &inputs, output: None });
    }

    fn sighted(&self, tag: u32, sighting: Sighting, effects: &mut Effects) {
        let Sighting::Instance(ty) = sighting else { return };
        let (object, stream) = (effects.filter(effects.parameter(0), ty), effects.parameter(1));
        let class = effects.program().class(ty).filter(|it| !it.access.contains(Access::ENUM));
        if tag == Direction::Write as u32 {
            for slot in slots(effects.program(), ty) {
                let part = effects.load(object, slot);
                effects.store_global(global(WRITTEN, effects), part);
            }
            class.into_iter().for_each(|class| write(class, object, stream, effects));
        } else if let Some(class) = class {
            read(class, object, stream, effects);
        }
    }
}

fn is_serializable(program: &Program, ty: TypeId) -> bool {
    program.subtype(ty, TypeId::SERIALIZABLE) == Subtype::Yes
}

fn is_external(program: &Program, ty: TypeId) -> bool {
    program.subtype(ty, program.type_named("java/io/Externalizable")) == Subtype::Yes
}

/// The parts of an object that are written by default.
fn slots(program: &Program, ty: TypeId) -> Vec<Slot> {
    let is_kept = |id: FieldId| {
        let field = program.field(id);
        !field.access.contains(Access::TRANSIENT) && is_serializable(program, field.class)
    };
    let mut slots = if is_external(program, ty) { Vec::new() } else { Slot::all_of(program, ty) };
    slots.retain(|slot| !matches!(*slot, Slot::Field(id) if !is_kept(id)));
    slots
}

fn declared(program: &Program, class: &Class, name: &str, descriptor: &str) -> Option<MethodId> {
    class.declared_method(program.symbol(name), program.descriptor(descriptor).ok()?)
}

/// Calls the method that each serializable class of an object declares.
fn call_each(
    class: &Class,
    name: &str,
    descriptor: &str,
    arguments: &[Option<Var>],
    effects: &mut Effects,
) {
    let program = effects.program();
    let levels = program.superclasses(class).filter(|it| is_serializable(program, it.id));
    for method in levels.filter_map(|level| declared(program, level, name, descriptor)) {
        effects.call(InvokeKind::Special, program.method(method).reference(), arguments);
    }
}

/// Calls `writeReplace` or `readResolve`, which may be inherited, and keeps what it gives.
fn substitute(class: &Class, name: &str, object: Var, kept_in: &str, effects: &mut Effects) {
    let program = effects.program();
    let found = program
        .superclasses(class)
        .find_map(|it| declared(program, it, name, "()Ljava/lang/Object;"));
    if let Some(method) =
        found.map(|id| program.method(id)).filter(|it| it.class == class.id || !it.is_private())
    {
        let other = effects.call(InvokeKind::Virtual, method.reference(), &[Some(object)]);
        effects.store_global(global(kept_in, effects), other);
    }
}

fn write(class: &Class, object: Var, stream: Var, effects: &mut Effects) {
    let (program, arguments) = (effects.program(), [Some(object), Some(stream)]);
    substitute(class, "writeReplace", object, WRITTEN, effects);
    if class.id.is_synthetic() {
        // A lambda is replaced by a description of itself.
        let ty = program.type_named("java/lang/invoke/SerializedLambda");
        let description = effects.shared(ty);
        fill_fields(description, ty, effects);
        effects.store_global(global(WRITTEN, effects), description);
    } else if is_external(program, class.id) {
        let method = program.method_ref(
            "java/io/Externalizable",
            "writeExternal",
            "(Ljava/io/ObjectOutput;)V",
        );
        effects.call(InvokeKind::Interface, method, &arguments);
    } else {
        call_each(class, "writeObject", "(Ljava/io/ObjectOutputStream;)V", &arguments, effects);
    }
}

fn read(class: &Class, object: Var, stream: Var, effects: &mut Effects) {
    let (program, arguments) = (effects.program(), [Some(object), Some(stream)]);
    let is_external = is_external(program, class.id);
    let constructed =
        program.superclasses(class).find(|it| is_external || !is_serializable(program, it.id));
    if let Some(constructor) = constructed.and_then(|it| declared(program, it, "<init>", "()V")) {
        effects.call(InvokeKind::Special, program.method(constructor).reference(), &arguments[..1]);
    }
    if let Some(host) = class.host() {
        let descriptor = "(Ljava/lang/invoke/SerializedLambda;)Ljava/lang/Object;";
        let revive =
            program.method_ref(program.internal_name(host), "$deserializeLambda$", descriptor);
        let description = effects.shared(program.type_named("java/lang/invoke/SerializedLambda"));
        effects.call(InvokeKind::Static, revive, &[Some(description)]);
    } else if is_external {
        let method = program.method_ref(
            "java/io/Externalizable",
            "readExternal",
            "(Ljava/io/ObjectInput;)V",
        );
        effects.call(InvokeKind::Interface, method, &arguments);
    } else if class.superclass == Some(program.type_named("java/lang/Record")) {
        construct_record(class, object, effects);
    } else {
        call_each(class, "readObject", "(Ljava/io/ObjectInputStream;)V", &arguments, effects);
        call_each(class, "readObjectNoData", "()V", &arguments[..1], effects);
    }
    substitute(class, "readResolve", object, RESOLVED, effects);
    for slot in slots(program, class.id).into_iter().filter(|_| class.role != Role::Jdk) {
        let Slot::Field(field) = slot else { continue };
        let resolved = effects.load_global(global(RESOLVED, effects));
        let fitting = effects.filter(resolved, program.field(field).ty);
        effects.store(object, slot, fitting);
    }
}

/// A record is read through its canonical constructor.
fn construct_record(class: &Class, object: Var, effects: &mut Effects) {
    let program = effects.program();
    let (mut descriptor, mut arguments) = ("(".to_owned(), vec![Some(object)]);
    for id in class.fields().filter(|id| !program.field(*id).is_static()) {
        let ty = program.field(id).ty;
        descriptor += &program.type_descriptor(ty);
        arguments.push(ty.is_reference().then(|| effects.load(object, Slot::Field(id))));
    }
    if let Some(constructor) = declared(program, class, "<init>", &(descriptor + ")V")) {
        effects.call(InvokeKind::Special, program.method(constructor).reference(), &arguments);
    }
}

/// Makes the serializable objects outside the JDK that a cast allows, and those that their fields
/// allow in turn. A type that allows more than `most` allows none.
pub(crate) fn guess(index: &ClassIndex, cast: Option<TypeId>, most: usize, effects: &mut Effects) {
    let program = effects.program();
    let first = cast.unwrap_or(TypeId::SERIALIZABLE);
    let (mut waiting, mut seen, mut made) =
        (vec![first], FxHashSet::from_iter([first]), FxHashSet::default());
    while let Some(wanted) = waiting.pop() {
        let mut classes = index.concrete_subtypes(program.innermost_type(wanted));
        classes.retain(|ty| {
            is_serializable(program, *ty) && program.subtype(*ty, TypeId::THROWABLE) != Subtype::Yes
        });
        if classes.len() > most {
            continue;
        }
        for ty in classes.into_iter().filter(|ty| made.insert(*ty)) {
            let object = effects.guessing(true, |effects| effects.shared(ty));
            effects.store_global(global(READ, effects), object);
            for slot in slots(program, ty) {
                let Slot::Field(field) = slot else { continue };
                let (declared, all) =
                    (program.field(field).ty, effects.load_global(global(READ, effects)));
                let value = if declared == TypeId::STRING {
                    effects.existing(declared)
                } else {
                    effects.filter(all, declared)
                };
                effects.store(object, slot, value);
                let inner = program
                    .generic_types(wala_ir::Declared::Field(field))
                    .into_iter()
                    .chain([declared]);
                let is_own = |ty: &TypeId| {
                    program
                        .class(program.innermost_type(*ty))
                        .is_some_and(|it| it.role != Role::Jdk)
                };
                waiting.extend(inner.filter(is_own).filter(|ty| seen.insert(*ty)));
            }
        }
    }
}
