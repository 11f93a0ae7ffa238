//! What the call graph's gaps outside the JDK may hide: callers, writes and objects' contents.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use wala_callgraph::{GapKind, MethodIndex, Slot};
use wala_ir::ssa::{Constant, Handle, Op, Value};
use wala_ir::{Access, Descriptor, FieldId, MethodId, Program, Role, Subtype, Symbol, TypeId};
use wala_pointsto::{Object, ObjectId};

use super::code::Code;
use super::heap::{Heap, Objects};
use super::procedure::{Definition, Procedure};

#[derive(Default)]
pub(super) struct Exposure {
    /// The calls of missing code, by method and offset.
    pub missing_calls: BTreeSet<(MethodIndex, u32)>,
    /// The classes of the objects that are handed to missing code, alone or in arrays.
    pub handed_out: FxHashSet<TypeId>,
    /// What missing code may call back, and what is called by the unreached code behind that.
    pub called_back: FxHashSet<MethodId>,
    /// What that unreached code writes.
    pub written: FxHashSet<FieldId>,
    /// What is in the fields that it reads, alone or in arrays.
    pub read: FxHashSet<Object>,
    /// Reflection writes a field that is not known.
    pub any_field: bool,
    pub deserialises: bool,
    /// They may come from a stream, with whatever it says in their fields.
    pub deserialised: FxHashSet<Object>,
    reflected: Vec<Reflected>,
}

/// A reflective call for which the graph has no target, with what is known of it.
struct Reflected {
    /// `None` for any but a constructor's.
    name: Option<Symbol>,
    arguments: Option<usize>,
}

impl Exposure {
    pub fn new(code: &Code, heap: &Heap) -> Self {
        use GapKind::*;
        let mut exposure = Self::default();
        for gap in code.graph.gaps.iter().filter(|gap| gap.role != Role::Jdk) {
            for place in gap.places.iter().filter(|it| code.graph.role(it.method) != Role::Jdk) {
                let found = || code.procedure(place.method).zip(place.offset);
                let note = match gap.kind {
                    MissingClass | ExcludedClass | BadClass | MissingMember => Self::note_missing,
                    Reflection | Dynamic => Self::note_reflective,
                    _ => continue,
                };
                if let Some((procedure, offset)) = found() {
                    for (position, _) in procedure.at_offset(offset) {
                        note(&mut exposure, code, heap, procedure, position);
                    }
                }
            }
        }
        for field in exposure.follow_callbacks(code) {
            for write in heap.writes(code, Slot::Field(field)) {
                let objects = heap.in_field(heap.holders(code, write), field);
                exposure.read.extend(with_elements(heap, objects));
            }
        }
        exposure
    }

    /// Whether reflection may call a method unseen.
    pub fn reflects(&self, program: &Program, method: MethodId) -> bool {
        let declared = program.method(method);
        let count = program.signature(declared.descriptor).parameters.len();
        self.reflected.iter().any(|it| {
            it.name.map_or(declared.name != Symbol::CONSTRUCTOR, |name| name == declared.name)
                && it.arguments.is_none_or(|it| it == count)
        })
    }

    fn note_missing(&mut self, code: &Code, heap: &Heap, procedure: &Procedure, position: u32) {
        let op = &procedure.instruction(position).op;
        if matches!(op, Op::Invoke { .. }) {
            self.missing_calls.insert((procedure.method, procedure.step(position).offset));
        }
        if matches!(op, Op::Invoke { .. } | Op::PutField { .. } | Op::InvokeDynamic { .. }) {
            let values = op.operands().into_iter().chain(made_by(procedure, position));
            for value in values.filter(|it| procedure.is_reference(*it)) {
                let objects = heap.of_value(code, procedure.method, value);
                self.handed_out.extend(with_elements(heap, objects).map(|it| it.ty));
            }
        }
    }

    fn note_reflective(&mut self, code: &Code, heap: &Heap, procedure: &Procedure, position: u32) {
        let (program, step) = (code.program, procedure.step(position));
        let Op::Invoke { method, arguments, .. } = &procedure.instruction(position).op else {
            return;
        };
        let count = || argument_count(procedure, *arguments.last()?);
        let (class, name) = (program.internal_name(method.class), program.text(method.name));
        match (class, name, step.result) {
            (_, "readObject" | "readUnshared", Some(result)) => {
                let read = heap.members(heap.of_value(code, procedure.method, result));
                self.note_deserialised(program, heap, read.to_vec());
            }
            ("java/lang/reflect/Field", "set", _) => self.any_field = true,
            _ if step
                .hidden
                .iter()
                .any(|it| program.method(code.id(*it)).name != Symbol::INITIALISER) => {}
            ("java/lang/reflect/Method", "invoke", _) => {
                let names = names(procedure, arguments[0]).into_iter();
                self.reflected.extend(names.map(|name| Reflected { name, arguments: count() }));
            }
            ("java/lang/reflect/Constructor", "newInstance", _) => self
                .reflected
                .push(Reflected { name: Some(Symbol::CONSTRUCTOR), arguments: count() }),
            ("java/lang/invoke/MethodHandle", ..) => {
                let names = [None, Some(Symbol::CONSTRUCTOR)];
                self.reflected.extend(names.map(|name| Reflected { name, arguments: None }));
            }
            _ => {}
        }
    }

    fn note_deserialised(&mut self, program: &Program, heap: &Heap, mut waiting: Vec<ObjectId>) {
        self.deserialises = true;
        let mut seen = FxHashSet::from_iter(waiting.iter().copied());
        while let Some(id) = waiting.pop() {
            let object = heap.solution.object(id);
            if is_serialisable(program, object.ty) {
                self.deserialised.insert(object);
                for slot in Slot::all_of(program, object.ty) {
                    let parts = heap.solution.in_slot(&[id], slot).into_iter();
                    waiting.extend(parts.filter(|it| seen.insert(*it)));
                }
            }
        }
    }

    /// A callback may not be in the graph, so the calls in such code go by name. Gives the
    /// fields that it reads.
    fn follow_callbacks(&mut self, code: &Code) -> FxHashSet<FieldId> {
        let (program, mut read) = (code.program, FxHashSet::default());
        let mut waiting =
            Vec::from_iter(self.handed_out.iter().flat_map(|it| callbacks(program, *it)));
        let mut by_name = None;
        while let Some(method) = waiting.pop() {
            if !self.called_back.insert(method) || code.index(method).is_some() {
                continue;
            }
            let Ok(Some(body)) = program.body(method) else { continue };
            let by_name = by_name.get_or_insert_with(|| methods_by_name(program));
            for instruction in body.instructions() {
                let called = match &instruction.op {
                    Op::Invoke { method, .. } => vec![*method],
                    Op::InvokeDynamic { bootstrap, .. } => {
                        let handle = |it: &Constant| match it {
                            Constant::MethodHandle(Handle::Method(_, method)) => Some(*method),
                            _ => None,
                        };
                        bootstrap.arguments.iter().filter_map(handle).collect()
                    }
                    // A constructor's own writes go to an object that the graph does not have.
                    Op::PutField { object: Some(Value(0)), .. }
                        if program.method(method).name == Symbol::CONSTRUCTOR =>
                    {
                        continue;
                    }
                    Op::PutField { field, .. } => {
                        self.written.extend(program.resolve_field(*field));
                        continue;
                    }
                    Op::GetField { field, .. } => {
                        read.extend(program.resolve_field(*field));
                        continue;
                    }
                    _ => continue,
                };
                for called in called {
                    let resolved = program.resolve_method(called);
                    let overrides = |it: &&MethodId| {
                        called.name != Symbol::CONSTRUCTOR
                            && program
                                .subtype(program.method(**it).class, called.class)
                                .is_possible()
                    };
                    let namesakes =
                        by_name.get(&(called.name, called.descriptor)).into_iter().flatten();
                    waiting.extend(namesakes.filter(overrides));
                    waiting.extend(resolved.filter(|it| program.class_of(*it).role != Role::Jdk));
                }
            }
        }
        read
    }
}

/// Some objects, the elements of the arrays among them, and so on.
fn with_elements(heap: &Heap, objects: Objects) -> impl Iterator<Item = Object> {
    let mut seen = FxHashSet::default();
    let levels = std::iter::successors(Some(objects), |it| Some(heap.in_slot(*it, Slot::Elements)));
    let members = levels.take_while(move |it| seen.insert(*it)).flat_map(|it| heap.members(it));
    members.map(|it| heap.solution.object(*it))
}

pub(super) fn is_serialisable(program: &Program, ty: TypeId) -> bool {
    program.class(ty).is_none_or(|it| !it.access.contains(Access::ENUM))
        && program.subtype(ty, TypeId::SERIALIZABLE) != Subtype::No
}

/// The lambda, if the step makes one for an interface that is missing.
fn made_by(procedure: &Procedure, position: u32) -> Option<Value> {
    let instruction = procedure.instruction(position);
    instruction.result.filter(|_| matches!(instruction.op, Op::InvokeDynamic { .. }))
}

/// The methods of a class that override one which code outside the application knows.
fn callbacks(program: &Program, ty: TypeId) -> Vec<MethodId> {
    let Some(class) = program.class(ty) else { return Vec::new() };
    let overrides = |&id: &MethodId| {
        let method = program.method(id);
        let declares = |it| {
            program.class(it).is_none_or(|above| {
                above.role != Role::Application
                    && above.declared_method(method.name, method.descriptor).is_some()
            })
        };
        !method.is_static()
            && !method.is_private()
            && method.name != Symbol::CONSTRUCTOR
            && program.select_method(ty, id) == Some(id)
            && program.supertypes(class).any(declares)
    };
    let own = program
        .supertypes(class)
        .filter_map(|it| program.class(it))
        .filter(|it| it.role != Role::Jdk);
    own.flat_map(|it| it.methods()).filter(overrides).collect()
}

fn methods_by_name(program: &Program) -> FxHashMap<(Symbol, Descriptor), Vec<MethodId>> {
    let mut all = FxHashMap::<_, Vec<_>>::default();
    let classes = program.class_path().class_names(Role::Application);
    let classes = classes.iter().filter_map(|it| program.class(program.type_named(it)));
    for id in classes.flat_map(|it| it.methods()) {
        all.entry((program.method(id).name, program.method(id).descriptor)).or_default().push(id);
    }
    all
}

/// The length of an array of arguments, if it is made on the spot.
fn argument_count(procedure: &Procedure, array: Value) -> Option<usize> {
    let length = match procedure.defining_op(procedure.uncast(array))? {
        Op::Constant(Constant::Null) => return Some(0),
        Op::NewArray { lengths, .. } => procedure.defining_op(lengths[0])?,
        _ => return None,
    };
    match length {
        Op::Constant(Constant::Int(length)) => usize::try_from(*length).ok(),
        _ => None,
    }
}

/// The names by which a `Method` may have been looked up. `None` is one that is not a constant.
fn names(procedure: &Procedure, method: Value) -> Vec<Option<Symbol>> {
    let (mut waiting, mut seen, mut names) = (vec![method], FxHashSet::default(), Vec::new());
    while let Some(value) = waiting.pop().map(|it| procedure.uncast(it)) {
        match (procedure.definition(value), procedure.defining_op(value)) {
            _ if !seen.insert(value) => {}
            (Definition::Phi(block, at), _) => {
                waiting.extend(&procedure.body.block(block).phis[at as usize].operands)
            }
            (_, Some(Op::Constant(Constant::Null))) => {}
            (_, Some(Op::Invoke { method, arguments, .. }))
                if method.class == TypeId::CLASS && arguments.len() == 3 =>
            {
                names.push(match procedure.defining_op(arguments[1]) {
                    Some(Op::Constant(Constant::String(name))) => Some(*name),
                    _ => None,
                })
            }
            _ => names.push(None),
        }
    }
    names
}
