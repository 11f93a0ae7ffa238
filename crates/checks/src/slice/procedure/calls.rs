//! The dependences of call instructions: on their targets, on their models, and on what the
//! [library](crate::slice::library) is known to do.

use wala_callgraph::{Global, Slot};
use wala_ir::ssa::{Bootstrap, Constant, Handle, Instruction, Op, Types, Value};
use wala_ir::{Access, InvokeKind, Kind, MethodRef, Symbol, TypeId};
use wala_pointsto::Effect;

use super::instructions::{Reader, node_of};
use super::models::Model;
use super::{Call, NodeId, Printed, Targets};
use crate::slice::heap::Location;
use crate::slice::library::Behaviour;

/// A call instruction.
#[derive(Clone, Copy)]
struct Site<'a> {
    offset: u32,
    /// The receiver first.
    arguments: &'a [Value],
    /// The declared types of the last of them.
    types: &'a [TypeId],
    model: Model,
    /// The node for what it gives or does.
    outcome: NodeId,
}

impl<'a> Site<'a> {
    fn typed(self) -> impl Iterator<Item = (Value, TypeId)> + use<'a> {
        self.arguments.iter().rev().copied().zip(self.types.iter().rev().copied())
    }
}

impl Reader<'_> {
    pub(super) fn call(&mut self, instruction: &Instruction, outcome: NodeId) {
        let (offset, program) = (instruction.offset, self.program);
        let model = self.models.at(offset);
        let site = Site { offset, arguments: &[], types: &[], model, outcome };
        match &instruction.op {
            Op::Invoke { kind, method, arguments } => {
                let types = &program.signature(method.descriptor).parameters;
                self.invoke(Site { arguments, types, ..site }, *kind, *method, instruction.result);
            }
            Op::InvokeDynamic { descriptor, bootstrap, arguments, .. } => {
                let types = &program.signature(*descriptor).parameters;
                self.dynamic(Site { arguments, types, ..site }, bootstrap, instruction.result);
            }
            _ => self.model(site, false),
        }
    }

    fn invoke(
        &mut self,
        mut site: Site,
        kind: InvokeKind,
        method: MethodRef,
        result: Option<Value>,
    ) {
        let (program, library) = (self.program, self.library);
        let behaviour = library.behaviour(program, self.method.class, method);
        let receiver = site.arguments.first().copied().filter(|_| kind != InvokeKind::Static);
        match (behaviour, receiver) {
            (Behaviour::Edits, Some(builder)) => {
                // The reference that comes back is the one that went in, whatever its text.
                self.draft.flow(node_of(builder), site.outcome);
                let edit = self.draft.node(Some(site.offset));
                self.draft.steer(site.outcome, edit);
                self.text(builder).into_iter().for_each(|it| self.draft.flow(edit, it.written));
                site = Site { outcome: edit, arguments: &site.arguments[1..], ..site };
                return self.compute(site, method, None);
            }
            (Behaviour::Computes | Behaviour::Edits, _) => {
                let made = receiver.filter(|_| method.name == Symbol::CONSTRUCTOR);
                made.into_iter().for_each(|it| self.draft.flow(site.outcome, node_of(it)));
                self.compute(site, method, result);
                let is_final = |it: &wala_ir::Class| it.access.contains(Access::FINAL);
                if library.is_plain(program, method)
                    && (kind != InvokeKind::Virtual
                        || program.class(method.class).is_some_and(is_final))
                {
                    return;
                }
                site.model.adds = false;
            }
            (Behaviour::OnText { writes }, Some(receiver)) => {
                self.consume_all(site);
                let effect = if writes { Effect::Write } else { Effect::Read };
                self.access(site.outcome, effect, Location::Text, receiver);
            }
            (Behaviour::Raw { writes }, _) if !site.model.uses_heap => self.raw(site, writes),
            (Behaviour::Redirects(stream), _) => {
                self.consume_all(site);
                let stream = Location::Global(Global::Static(stream));
                self.draft.access(site.outcome, Effect::Write, stream, None);
            }
            _ => {}
        }
        let targets = self.count_targets(site.offset);
        if site.model.passes_arguments && targets > 0 {
            self.run_targets(site, receiver.filter(|_| targets > 1));
        } else if !site.model.adds {
            self.consume_all(site);
        }
        if site.model.adds {
            self.model(site, behaviour == Behaviour::CopiesElements);
        }
    }

    /// In any context, and without initialisers.
    fn count_targets(&self, offset: u32) -> usize {
        let rest = &self.sites[self.sites.partition_point(|site| site.offset < offset)..];
        let first = rest.first().filter(|site| site.offset == offset);
        first.map_or(0, |site| site.targets.len())
    }

    fn consume_all(&mut self, site: Site) {
        site.arguments.iter().for_each(|argument| self.consume(*argument, site.outcome));
    }

    fn add_call(&mut self, site: Site, targets: Targets, arguments: usize) -> Call {
        let call = self.draft.call(Some(site.offset), targets, arguments, self.control);
        self.thrown.push(call.node(NodeId::THROWN));
        call
    }

    /// `chooser` is the receiver, if it decides between several targets.
    fn run_targets(&mut self, site: Site, chooser: Option<Value>) {
        let call = self.add_call(site, Targets::Named, site.arguments.len());
        chooser.into_iter().for_each(|it| self.draft.steer(node_of(it), call.node(NodeId::ENTRY)));
        for (position, argument) in site.arguments.iter().enumerate() {
            self.consume(*argument, call.node(NodeId::parameter(position)));
        }
        if site.model.takes_result {
            self.draft.flow(call.node(NodeId::RETURNED), site.outcome);
        }
    }

    /// Adds the call for an instruction's model, whose result is part of the outcome.
    fn add_model(&mut self, site: Site) -> Call {
        let call = self.add_call(site, Targets::Modelled, 1);
        let (input, result) = (call.node(NodeId::parameter(0)), call.node(NodeId::RETURNED));
        if self.draft.follows_exceptions() {
            self.draft.steer(result, call.node(NodeId::THROWN));
        }
        self.draft.flow(input, result);
        self.draft.flow(result, site.outcome);
        call
    }

    /// With `takes_addresses`, the operands only say where to read and write.
    fn model(&mut self, site: Site, takes_addresses: bool) {
        let call = self.add_model(site);
        let input = call.node(NodeId::parameter(0));
        if takes_addresses {
            return site.arguments.iter().for_each(|it| self.draft.steer(node_of(*it), input));
        }
        for &argument in site.arguments {
            self.consume(argument, input);
            // It may choose the targets, as a `Method` does.
            self.draft.steer(node_of(argument), call.node(NodeId::ENTRY));
        }
        for (argument, _) in site.typed().filter(|(_, ty)| *ty == TypeId::OBJECT_ARRAY) {
            self.access(input, Effect::Read, Location::ELEMENTS, argument);
        }
    }

    /// A method of a string, a box or a builder.
    fn compute(&mut self, site: Site, method: MethodRef, result: Option<Value>) {
        let (program, outcome) = (self.program, site.outcome);
        self.consume_all(site);
        let (name, gives) =
            (program.text(method.name), program.signature(method.descriptor).result);
        // Such as `parseInt`, whose exception is made from its argument.
        if program
            .resolve_method(method)
            .is_some_and(|it| !program.declared_exceptions(it).is_empty())
        {
            self.thrown.push(outcome);
        }
        let fills = gives.is_none() && matches!(name, "getChars" | "getBytes");
        let mut call = None;
        for (argument, ty) in site.typed() {
            let element = program.element_type(ty);
            if element.is_some() {
                let effect = if fills { Effect::Write } else { Effect::Read };
                self.access(outcome, effect, Location::ELEMENTS, argument);
            }
            if self.library.is_builder(ty) && self.text(argument).is_none() {
                self.access(outcome, Effect::Read, Location::Text, argument);
            }
            let is_printed = self.library.is_printed(element.unwrap_or(ty))
                && !matches!(name, "equals" | "compareTo");
            if is_printed && self.text(argument).is_none() {
                let call = *call.get_or_insert_with(|| self.add_model(site));
                self.print(argument, call);
                let (call, value) = (self.draft.calls.len() as u32 - 1, self.code.var(argument));
                self.draft.printed.push(Printed { call, value, is_array: element.is_some() });
            }
        }
        if let Some(array) =
            result.filter(|_| gives.and_then(|it| program.element_type(it)).is_some())
        {
            self.access(outcome, Effect::Write, Location::ELEMENTS, array);
        }
    }

    /// Passes an object to the call of its `toString`, which it chooses.
    fn print(&mut self, object: Value, call: Call) {
        let input = call.node(NodeId::parameter(0));
        self.draft.flow(node_of(object), input);
        self.draft.steer(node_of(object), call.node(NodeId::ENTRY));
    }

    /// The field is not known, so it may be any primitive one of an argument's declared class.
    fn raw(&mut self, site: Site, writes: bool) {
        let (program, code) = (self.program, self.code);
        self.consume_all(site);
        let holders = site.arguments.iter().skip(1);
        for &holder in holders.filter(|it| code.body.kind(**it) == Kind::Reference) {
            let types = self.types.get_or_init(|| Types::infer(program, &code.analysed));
            let class =
                types.of(Value(code.var(holder).0)).known().and_then(|it| program.class(it));
            let fields = class.into_iter().flat_map(|it| program.superclasses(it));
            let fields = fields.flat_map(|class| class.fields()).filter(|field| {
                let field = program.field(*field);
                !field.is_static() && !field.ty.is_reference()
            });
            let may_be_array = class.is_none_or(|class| class.id == TypeId::OBJECT);
            for slot in fields.map(Slot::Field).chain(may_be_array.then_some(Slot::Elements)) {
                self.access(site.outcome, Effect::Read, Location::Slot(slot), holder);
                if writes {
                    self.access(site.outcome, Effect::Write, Location::Slot(slot), holder);
                }
            }
        }
    }

    fn dynamic(&mut self, site: Site, bootstrap: &Bootstrap, result: Option<Value>) {
        let (library, factory) = (self.library, bootstrap.method.class);
        let lambda = site.model.makes.filter(|_| factory == library.lambda_factory);
        if let Some((class, lambda)) = lambda.and_then(|it| self.program.class(it)).zip(result) {
            for (field, captured) in class.fields().zip(site.arguments) {
                let store = self.draft.node(Some(site.offset));
                self.draft.steer(site.outcome, store);
                self.draft.flow(node_of(*captured), store);
                self.access(store, Effect::Write, Location::Slot(Slot::Field(field)), lambda);
            }
        } else if factory == library.concatenation_factory {
            self.consume_all(site);
            let mut call = None;
            for (object, ty) in site.typed() {
                let has_text = library.is_builder(ty) || !library.is_value(ty);
                if ty.is_reference() && has_text && self.text(object).is_none() {
                    let call = *call.get_or_insert_with(|| self.add_model(site));
                    self.print(object, call);
                    self.access(site.outcome, Effect::Read, Location::Text, object);
                }
            }
        } else {
            self.model(site, false);
            // The generated methods of a record read its components.
            for argument in &bootstrap.arguments {
                let Constant::MethodHandle(Handle::Field(_, field)) = argument else { continue };
                for &record in site.arguments {
                    self.field(site.outcome, Effect::Read, *field, Some(record));
                }
            }
        }
    }
}
