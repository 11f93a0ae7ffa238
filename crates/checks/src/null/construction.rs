//! Whether a field's first null can be read: a new object is followed, into its constructor and the
//! other methods that get it, until the field is set or the object escapes.

use wala_callgraph::{MethodIndex, Slot};
use wala_ir::ssa::{BlockId, Op, Value};
use wala_ir::{FieldId, Symbol, TypeId};
use wala_pointsto::{Object, Origin};

use super::Verifier;
use super::exposure::is_serialisable;
use super::heap::Objects;
use super::interner::Memo;
use super::procedure::{Action, Call, Procedure};
use super::search::{Next, Place};
use super::trail::{Event, Trail};

/// How many calls deep an object is followed.
const DEEPEST: u8 = 10;

#[derive(Default)]
pub(super) struct Construction {
    objects: Memo<(FieldId, Object), bool>,
    instances: Memo<TypeId, Objects>,
    parameters: Memo<(MethodIndex, Value, Unset, u8), Fate>,
}

/// A field that is still null, in an object of exactly this class.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Unset {
    field: FieldId,
    class: TypeId,
}

/// From the best to the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fate {
    /// It is set whenever the method returns.
    Set,
    /// It may stay null, but nothing reads it or keeps the object.
    Kept,
    Exposed,
}

impl Verifier<'_> {
    pub fn any_has(&self, objects: Objects, field: FieldId) -> bool {
        self.heap
            .members(objects)
            .iter()
            .any(|it| self.heap.solution.has_slot(*it, Slot::Field(field)))
    }

    /// Some objects if any has the field. If none has, the code is dead or a gap hides the object, and
    /// all that have it stand in.
    pub fn with_field(&self, holders: Objects, field: FieldId) -> Objects {
        let solution = self.heap.solution;
        let has_field = |id: &_| solution.has_slot(*id, Slot::Field(field));
        if self.any_has(holders, field) {
            return holders;
        }
        let class = self.code.program.field(field).class;
        if self.exposure().deserialises && is_serialisable(self.code.program, class) {
            return Objects::UNKNOWN;
        }
        *self
            .construction
            .instances
            .get(class, || self.heap.intern(solution.objects().filter(has_field).collect()))
    }

    /// Where one of some objects is made whose field may be read before it is set.
    pub fn first_unset(&self, field: FieldId, holders: Objects) -> Option<Trail> {
        let solution = self.heap.solution;
        let has_field = |id: &_| solution.has_slot(*id, Slot::Field(field));
        let is_unset = |id: &_| {
            let object = solution.object(*id);
            has_field(id)
                && !self.construction.objects.get((field, object), || self.is_set(field, object))
        };
        let members = self.heap.members(holders);
        if self.is_written_unseen(field) || members.is_empty() {
            return Some(Trail::default());
        }
        members.iter().find(|it| is_unset(it))?;
        let first = self.heap.ordered(&self.code, holders).into_iter().find(is_unset)?;
        let first = solution.object(first);
        let site = self.site_of(first).map(|(procedure, offset)| (procedure.method, Some(offset)));
        let site = site.or_else(|| Some((self.constructors(first.ty).min()?, None)));
        Some(site.map_or_else(Trail::default, |it| Trail::of(it.0, it.1, Event::SetLate(field))))
    }

    fn constructors(&self, class: TypeId) -> impl Iterator<Item = MethodIndex> {
        let class = self.code.program.class(class).into_iter();
        class
            .flat_map(|it| it.methods_named(Symbol::CONSTRUCTOR))
            .filter_map(|it| self.code.index(it))
    }

    pub fn site_of(&self, object: Object) -> Option<(&Procedure, u32)> {
        let Origin::Site { method: Some(method), offset, .. } = object.origin else { return None };
        Some((self.code.procedure(self.code.index(method)?)?, offset))
    }

    fn is_set(&self, field: FieldId, object: Object) -> bool {
        let (code, program) = (&self.code, self.code.program);
        let Some(class) = program.class(object.ty) else { return false };
        if code.is_lambda(class.id) {
            return true;
        }
        let finalize = program.method_ref("java/lang/Object", "finalize", "()V");
        let finalizer = program.select_by_name(class.id, finalize.name, finalize.descriptor);
        if self.is_deserialised(object)
            || finalizer.is_some_and(|it| {
                program.method(it).class != TypeId::OBJECT && code.index(it).is_some()
            })
        {
            return false;
        }
        let unset = Unset { field, class: class.id };
        let mut fates = Vec::new();
        if let Some((procedure, offset)) = self.site_of(object) {
            for (position, step) in procedure.at_offset(offset) {
                if let (&Action::New(made), Some(value)) = (&step.action, step.result)
                    && made == class.id
                {
                    fates.push(self.follow(
                        procedure,
                        (step.block, position + 1),
                        value,
                        unset,
                        DEEPEST,
                    ));
                }
            }
        }
        if !fates.is_empty() {
            return !fates.contains(&Fate::Exposed);
        }
        // No one instruction makes it, so any constructor may have run.
        let constructors = self.constructors(class.id);
        constructors.map(|it| self.fate_in(it, Value(0), unset, DEEPEST)).max() == Some(Fate::Set)
    }

    fn fate_in(&self, method: MethodIndex, parameter: Value, unset: Unset, depth: u8) -> Fate {
        let (code, declared) = (&self.code, self.code.program.method(self.code.id(method)));
        let is_plain = declared.class == TypeId::OBJECT
            && (declared.name == Symbol::CONSTRUCTOR || code.library.closed.has(method));
        if is_plain {
            return Fate::Kept;
        }
        let Some((procedure, depth)) = code.procedure(method).zip(depth.checked_sub(1)) else {
            return Fate::Exposed;
        };
        let compute = || self.follow(procedure, (BlockId::ENTRY, 0), parameter, unset, depth);
        *self.construction.parameters.get((method, parameter, unset, depth), compute)
    }

    fn follow(
        &self,
        procedure: &Procedure,
        (block, start): (BlockId, u32),
        object: Value,
        unset: Unset,
        depth: u8,
    ) -> Fate {
        let mut fate = Fate::Set;
        let is_kept = procedure.search(block, start, |place| {
            let position = match place {
                Place::Edge { from, to } if procedure.is_copied(object, from, to) => {
                    return Next::Fail;
                }
                Place::Edge { .. } => return Next::GoOn,
                Place::Step(position) => position,
            };
            let action = &procedure.step(position).action;
            if let Action::Return(_) = action {
                fate = Fate::Kept;
            }
            let is_object = |value: &Value| procedure.uncast(*value) == object;
            let is_slot = |base, field| base == Some(object) && field == unset.field;
            let escapes = match (action, &procedure.instruction(position).op) {
                (&Action::Store { base, field, .. }, _) if is_slot(base, field) => {
                    return Next::Done;
                }
                (&Action::Load { base, field }, _) => is_slot(base, field),
                (Action::Call(call), _) if call.arguments.contains(&object) => {
                    match self.fate_at(call, object, unset, depth) {
                        Fate::Set => return Next::Done,
                        other => other == Fate::Exposed,
                    }
                }
                (_, Op::PutField { value, .. } | Op::ArrayStore { value, .. }) => is_object(value),
                (_, Op::Return(Some(value)) | Op::Throw(value)) => is_object(value),
                (_, Op::InvokeDynamic { arguments, .. }) => arguments.iter().any(is_object),
                _ => false,
            };
            if escapes { Next::Fail } else { Next::GoOn }
        });
        if is_kept { fate } else { Fate::Exposed }
    }

    fn fate_at(&self, call: &Call, object: Value, unset: Unset, depth: u8) -> Fate {
        let (code, program) = (&self.code, self.code.program);
        let is_dispatched =
            call.has_receiver && call.arguments[0] == object && call.targets.len() > 1;
        let selected = is_dispatched
            .then(|| program.select_method(unset.class, program.resolve_method(call.method)?))
            .flatten();
        let targets =
            call.targets.iter().filter(|it| selected.is_none_or(|id| id == code.id(**it)));
        let places = || call.arguments.iter().enumerate().filter(|it| *it.1 == object);
        let mut worst = None;
        for (target, (at, _)) in targets.flat_map(|it| places().map(move |at| (*it, at))) {
            worst = worst.max(Some(self.fate_in(target, Value::at(at), unset, depth)));
            if worst == Some(Fate::Exposed) {
                break;
            }
        }
        worst.filter(|_| call.is_plain).unwrap_or(Fate::Exposed)
    }
}
