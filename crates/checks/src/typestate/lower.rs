//! Reads a method's SSA body into a [`Procedure`].

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use wala_callgraph::{CallSite, EdgeKind, MethodIndex};
use wala_ir::ssa::{Body, Constant, Instruction, Op, Value};
use wala_ir::{
    Condition, InvokeKind, Kind, MethodId, MethodRef, Primitive, Subtype, Symbol, TypeId,
};

use super::code::objects_of;
use super::procedure::{Action, At, Call, Node, Origin, Procedure, Slot, Target, ValueInfo};
use super::timing::{Timing, Traits};
use crate::Subject;

const BOOLEAN: TypeId = TypeId::primitive(Primitive::Boolean);

/// What is the same for every method.
pub(super) struct Setting<'a> {
    pub subject: Subject<'a>,
    pub entered: FxHashMap<MethodId, MethodIndex>,
    pub is_entered: Vec<bool>,
    pub timing: Timing,
    /// `Thread.start` and `Runnable.run`.
    pub start: MethodRef,
    pub run: MethodRef,
}

/// One thread's memory of [`Timing::of`].
pub(super) type KnownTraits = FxHashMap<MethodRef, Traits>;

struct Lowering<'a> {
    setting: &'a Setting<'a>,
    known: &'a mut KnownTraits,
    id: MethodId,
    body: &'a Body,
    sites: &'a [CallSite],
    values: Vec<ValueInfo>,
    is_harness: bool,
}

pub(super) fn lower(
    setting: &Setting,
    known: &mut KnownTraits,
    index: MethodIndex,
) -> Option<Procedure> {
    let Subject { program, graph, ids, app, .. } = setting.subject;
    let (id, sites) = (ids[index.index()], graph.sites_of(index));
    let (body, method) = (program.body(id).ok()??, program.method(id));
    let is_harness = app.is_some() && method.class.is_synthetic() && method.is_static();
    let values = describe_values(&body);
    let mut lowering = Lowering { setting, known, id, body: &body, sites, values, is_harness };
    let (mut nodes, mut starts) = (Vec::new(), Vec::new());
    for (block, content) in body.blocks() {
        starts.push(nodes.len() as At);
        let instructions = body.instructions_of(content);
        for (position, instruction) in instructions.iter().enumerate() {
            let is_covered = content.handlers.is_some() && position + 1 == instructions.len();
            let (at, offset) = (nodes.len() as At, instruction.offset);
            lowering.read(instruction, at, is_covered, |action| {
                nodes.push(Node { block, offset, action })
            });
        }
        let last = instructions.last();
        let action = lowering.ending(last.map(|it| &it.op));
        nodes.push(Node { block, offset: last.map_or(0, |it| it.offset), action });
    }
    let values = lowering.values;
    Some(Procedure { body, nodes, starts, values, is_harness, liveness: <_>::default() })
}

fn describe_values(body: &Body) -> Vec<ValueInfo> {
    let plain = |at| {
        let origin = if at < body.parameters().len() { Origin::Parameter } else { Origin::Other };
        ValueInfo {
            source: Value::at(at),
            origin,
            tests: 0,
            is_passed_on: false,
            is_returned: false,
        }
    };
    let mut values = Vec::from_iter((0..body.value_count()).map(plain));
    for Instruction { result, op, .. } in body.instructions() {
        match (op, result) {
            (Op::Cast { value, .. }, Some(result)) => values[result.index()].source = *value,
            (Op::Constant(Constant::Int(number)), Some(result)) => {
                values[result.index()].origin = Origin::Integer(*number);
            }
            (Op::Constant(Constant::Null), Some(result)) => {
                values[result.index()].origin = Origin::Null
            }
            (Op::If { left, right: None, condition: Condition::Eq | Condition::Ne }, _) => {
                values[left.index()].tests = values[left.index()].tests.saturating_add(1);
            }
            (Op::Return(Some(value)), _) => {
                let info = &mut values[value.index()];
                (info.is_passed_on, info.is_returned) = (true, true);
            }
            _ => op.operands().iter().for_each(|it| values[it.index()].is_passed_on = true),
        }
    }
    for (id, phi) in body.blocks().flat_map(|(id, block)| block.phis.iter().map(move |it| (id, it)))
    {
        values[phi.result.index()].origin = Origin::Phi(id);
        phi.operands.iter().for_each(|it| values[it.index()].is_passed_on = true);
    }
    for at in 0..values.len() {
        let mut source = values[at].source;
        while values[source.index()].source != source {
            source = values[source.index()].source;
        }
        values[at].source = source;
    }
    values
}

impl Lowering<'_> {
    fn source(&self, value: Value) -> Value {
        self.values[value.index()].source
    }

    fn element(&self, index: Value) -> Slot {
        match self.values[index.index()].origin {
            Origin::Integer(index) => Slot::Element(Some(index)),
            _ => Slot::Element(None),
        }
    }

    fn ending(&self, last: Option<&Op>) -> Action {
        match last {
            Some(Op::Return(value)) => Action::Return(value.map(|it| self.source(it))),
            Some(Op::Throw(_)) => Action::Throw,
            Some(&Op::If {
                left,
                right: None,
                condition: it @ (Condition::Eq | Condition::Ne),
            }) => Action::Jump(Some((self.source(left), it == Condition::Eq))),
            _ => Action::Jump(None),
        }
    }

    fn read(
        &mut self,
        instruction: &Instruction,
        at: At,
        is_covered: bool,
        mut add: impl FnMut(Action),
    ) {
        let (program, mut origin) = (self.setting.subject.program, None);
        match (&instruction.op, instruction.result) {
            (&(Op::New(ty) | Op::NewArray { ty, .. }), Some(result)) => {
                origin = Some(Origin::New);
                add(Action::New { result, ty });
            }
            (&Op::GetField { field, object }, Some(result)) if is_followed(field.ty) => {
                let Some(id) = program.resolve_field(field) else { return };
                let base = object.map(|it| self.source(it));
                origin = Some(Origin::Field(id));
                add(match field.ty {
                    BOOLEAN => Action::LoadFlag { result, base, field: id },
                    _ => Action::Load { result, base, slot: Slot::Field(id) },
                });
            }
            (&Op::PutField { field, object, value }, _) if is_followed(field.ty) => {
                let Some(id) = program.resolve_field(field) else { return };
                let (base, value) = (object.map(|it| self.source(it)), self.source(value));
                add(match field.ty {
                    BOOLEAN => Action::StoreFlag { base, field: id, value },
                    _ => Action::Store { base, slot: Slot::Field(id), value },
                });
            }
            (&Op::ArrayLoad { element: None, array, index }, Some(result)) => {
                add(Action::Load {
                    result,
                    base: Some(self.source(array)),
                    slot: self.element(index),
                });
            }
            (&Op::ArrayStore { element: None, array, index, value }, _) => {
                let (base, value) = (Some(self.source(array)), self.source(value));
                add(Action::Store { base, slot: self.element(index), value });
            }
            (Op::Invoke { kind, method, arguments }, result) => {
                origin = Some(Origin::Call(at));
                let call = self.call(instruction.offset, *kind, *method, arguments);
                add(Action::Call(Box::new(Call { result, is_covered, ..call })));
            }
            (Op::InvokeDynamic { arguments, .. }, Some(result)) if !arguments.is_empty() => {
                let Some(class) = self.classes_of(result).first().and_then(|it| program.class(*it))
                else {
                    return;
                };
                if class.id.is_synthetic() {
                    origin = Some(Origin::New);
                    add(Action::New { result, ty: class.id });
                    for (field, value) in class.fields().zip(arguments) {
                        let (slot, value) = (Slot::Field(field), self.source(*value));
                        add(Action::Store { base: Some(result), slot, value });
                    }
                }
            }
            _ => {}
        }
        if let Some((result, origin)) = instruction.result.zip(origin) {
            self.values[result.index()].origin = origin;
        }
    }

    fn classes_of(&self, value: Value) -> Vec<TypeId> {
        let solution = self.setting.subject.solution;
        let objects = objects_of(self.setting.subject, self.id, value).into_iter();
        let mut classes = Vec::from_iter(objects.filter_map(|it| Some(solution?.object(it).ty)));
        classes.sort_unstable();
        classes.dedup();
        classes
    }

    fn call(&mut self, offset: u32, kind: InvokeKind, method: MethodRef, given: &[Value]) -> Call {
        let Setting { subject, is_entered, timing, .. } = self.setting;
        let Subject { program, graph, ids, .. } = *subject;
        let traits = *self.known.entry(method).or_insert_with(|| timing.of(program, method));
        let sites = &self.sites[self.sites.partition_point(|site| site.offset < offset)..];
        let (mut targets, mut may_be_library) = (SmallVec::<[Target; 1]>::new(), false);
        let is_repeated = self.is_harness && kind != InvokeKind::Static && traits.is_called_once;
        for site in sites.iter().take_while(|site| site.offset == offset && !is_repeated) {
            let is_named = |callee: &&MethodIndex| {
                let callee = program.method(ids[callee.index()]);
                (callee.name, callee.descriptor) == (method.name, method.descriptor)
            };
            for &callee in graph
                .targets(site)
                .iter()
                .filter(|it| site.kind == EdgeKind::Direct || is_named(it))
            {
                match is_entered[callee.index()] {
                    true => targets.push(Target { method: callee, function: None }),
                    false => may_be_library = true,
                }
            }
        }
        may_be_library |= targets.is_empty();
        let is_start = (method.name, method.descriptor)
            == (self.setting.start.name, self.setting.start.descriptor)
            && kind != InvokeKind::Static
            && program.subtype(method.class, self.setting.start.class) == Subtype::Yes;
        if may_be_library && is_start {
            targets.extend(self.threads_targets(given[0]));
        } else if may_be_library && traits.runs {
            targets.extend(self.functions(method, given));
        }
        Call {
            method,
            arguments: given.iter().map(|it| self.source(*it)).collect(),
            receiver: given.first().copied().filter(|_| kind != InvokeKind::Static),
            result: None,
            targets,
            may_be_library,
            waits: self.is_harness || may_be_library && traits.waits,
            is_deferred: is_start || traits.is_deferred,
            is_covered: false,
        }
    }

    /// The thread's own `run`, and that of the task with which this method has made it.
    fn threads_targets(&self, thread: Value) -> Vec<Target> {
        let mut targets = self.implementations(thread, self.setting.run);
        for instruction in self.body.instructions() {
            if let Op::Invoke { method, arguments, .. } = &instruction.op
                && method.name == Symbol::CONSTRUCTOR
                && arguments.first() == Some(&self.source(thread))
            {
                targets.extend(self.functions(*method, arguments));
            }
        }
        targets
    }

    /// What implements the interfaces that a method takes, in its arguments.
    fn functions(&self, method: MethodRef, given: &[Value]) -> Vec<Target> {
        let program = self.setting.subject.program;
        let parameters = program.signature(method.descriptor).parameters.iter().rev();
        let mut targets = Vec::new();
        for (ty, value) in parameters.zip(given.iter().rev()) {
            let interface = program.class(*ty).filter(|it| it.is_interface());
            let methods =
                interface.into_iter().flat_map(|it| it.methods()).map(|it| program.method(it));
            if let [only] = &Vec::from_iter(methods.filter(|it| it.is_abstract()))[..] {
                targets.extend(self.implementations(*value, only.reference()));
            }
        }
        targets
    }

    fn implementations(&self, value: Value, method: MethodRef) -> Vec<Target> {
        let (program, function) = (self.setting.subject.program, Some(self.source(value)));
        let resolved = program.resolve_method(method);
        let target = |class| {
            let method = *self.setting.entered.get(&program.select_method(class, resolved?)?)?;
            Some(Target { method, function })
        };
        let mut targets = Vec::from_iter(self.classes_of(value).into_iter().filter_map(target));
        targets.sort_unstable();
        targets.dedup();
        targets
    }
}

fn is_followed(ty: TypeId) -> bool {
    ty == BOOLEAN || ty.kind() == Kind::Reference && ty != TypeId::STRING
}
