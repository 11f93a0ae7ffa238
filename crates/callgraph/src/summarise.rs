//! Reads a method's SSA body into a [`Summary`], resolving what it names and asking the plug-ins.

use rustc_hash::{FxHashMap, FxHashSet};
use wala_ir::ssa::{Bootstrap, Constant, Handler, Instruction, Op, Value};
use wala_ir::{FieldId, FieldRef, InvokeKind, MethodRef, Role, Symbol, TypeId};

use crate::{
    Call, Callee, Cast, Code, Dispatch, DynamicCall, EdgeKind, Effects, GapKind, Global, Handling,
    Invocation, Literal, Selector, Semantics, Slot, Statement, Summary, TypeFilter, Var,
};

struct Reader<'a> {
    code: &'a Code<'a>,
    effects: Effects<'a>,
    /// The kind of the edges of its call instructions.
    kind: EdgeKind,
    /// The values that are the constant zero.
    zeros: FxHashSet<Value>,
    /// Where an exception goes to be tried against a handler, and then goes on to a variable.
    routes: FxHashMap<(Option<TypeId>, Var, Var), Var>,
}

pub(crate) fn summarise<'a>(
    semantics: &'a Semantics<'a>,
    code: &'a Code<'a>,
    kind: EdgeKind,
) -> Summary {
    let body = code.body;
    let effects =
        Effects::new(semantics, Some(code.method), body.parameters().len(), body.value_count());
    let mut reader =
        Reader { code, effects, kind, zeros: FxHashSet::default(), routes: FxHashMap::default() };
    let thrown = reader.effects.summary.thrown;
    let raised: Vec<Var> =
        body.handler_lists().iter().map(|handlers| reader.route(handlers)).collect();
    for (_, block) in body.blocks() {
        let instructions = body.instructions_of(block);
        reader.effects.offset = instructions.first().map(|first| first.offset);
        for phi in &block.phis {
            if let Some(target) = code.var(phi.result) {
                let mut sources = phi.operands.to_vec();
                sources.sort_unstable();
                sources.dedup();
                sources.into_iter().for_each(|source| reader.effects.copy(target, source.into()));
            }
        }
        for (position, instruction) in instructions.iter().enumerate() {
            let handlers = block.handlers.filter(|_| position + 1 == instructions.len());
            reader.effects.raised = handlers.map_or(thrown, |list| raised[list.index()]);
            reader.effects.move_to(instruction.offset);
            reader.read(instruction);
        }
    }
    let mut effects = reader.effects;
    (effects.offset, effects.raised) = (None, thrown);
    effects.tell(|plugin, effects| plugin.method(code, effects));
    effects.finish()
}

impl<'a> Reader<'a> {
    /// The variable for exceptions that meet these handlers. Each handler takes its own, and
    /// leaves the rest to the next.
    fn route(&mut self, handlers: &[Handler]) -> Var {
        let (body, effects) = (self.code.body, &mut self.effects);
        handlers.iter().rev().fold(effects.summary.thrown, |rest, handler| {
            let catch = &body.instructions_of(body.block(handler.block))[0];
            effects.move_to(catch.offset);
            let caught = Var::from(catch.result.expect("a handler starts by catching"));
            let Some(class) = handler.class else { return caught };
            *self.routes.entry((handler.class, caught, rest)).or_insert_with(|| {
                let source = effects.variable();
                effects.add(Statement::Filter {
                    target: caught,
                    source,
                    filter: TypeFilter::Is(class),
                });
                effects.add(Statement::Filter {
                    target: rest,
                    source,
                    filter: TypeFilter::IsNot(class),
                });
                source
            })
        })
    }

    fn read(&mut self, instruction: &'a Instruction) {
        let (code, offset) = (self.code, instruction.offset);
        let result = instruction.result.and_then(|result| code.var(result));
        match (&instruction.op, result) {
            (Op::Constant(Constant::Int(0)), _) => self.zeros.extend(instruction.result),
            (Op::Constant(constant), _) => self.constant(constant, result),
            (&Op::New(ty), Some(target)) => {
                self.effects.report_missing(ty);
                self.effects.initialise(ty);
                self.effects.add(Statement::New { target, ty, offset, is_empty: false });
            }
            (Op::NewArray { ty, lengths }, Some(target)) => self.new_array(target, *ty, lengths),
            (&Op::ArrayLoad { array, .. }, Some(target)) => self.load_element(target, array),
            (&Op::ArrayStore { element: None, array, value, .. }, _) => {
                self.effects.store(array.into(), Slot::Elements, value.into());
            }
            (&Op::GetField { field, object }, _) => self.get_field(field, object, result),
            (&Op::PutField { field, object, value }, _) => {
                match (self.field(field, object), object, code.var(value)) {
                    (Some(id), Some(base), Some(source)) => {
                        self.effects.store(base.into(), Slot::Field(id), source)
                    }
                    (Some(id), None, Some(source)) => {
                        self.effects.store_global(Global::Static(id), source)
                    }
                    _ => {}
                }
            }
            (Op::Invoke { kind, method, arguments }, _) => {
                self.invoke(*kind, *method, arguments, result)
            }
            (&Op::InvokeDynamic { name, descriptor, ref bootstrap, ref arguments }, _) => {
                let call = DynamicCall { code, name, descriptor, bootstrap, arguments, result };
                if self
                    .effects
                    .ask(|plugin, effects| plugin.dynamic_call(&call, effects).then_some(()))
                    .is_none()
                {
                    self.unknown_bootstrap(
                        bootstrap,
                        "it links an invokedynamic, and has no model",
                    );
                }
            }
            (&Op::Cast { ty, value }, Some(target)) => {
                let source = value.into();
                self.effects.report_missing(ty);
                self.effects.add(Statement::Filter { target, source, filter: TypeFilter::Is(ty) });
                if self.kind == EdgeKind::Direct {
                    self.effects.summary.casts.push(Cast { offset, source, ty });
                }
            }
            (&Op::Return(Some(value)), _) => {
                code.var(value).into_iter().for_each(|var| self.effects.give_back(var))
            }
            (&Op::Throw(value), _) => self.effects.throw(value.into()),
            _ => {}
        }
    }

    fn constant(&mut self, constant: &Constant, target: Option<Var>) {
        let offset = self.effects.offset();
        if matches!(constant, Constant::Dynamic(_) | Constant::MethodHandle(_))
            && let Some(value) =
                self.effects.ask(|plugin, effects| plugin.constant(constant, effects))
        {
            return target.into_iter().for_each(|target| self.effects.copy(target, value));
        }
        if let Constant::Dynamic(dynamic) = constant {
            return self
                .unknown_bootstrap(&dynamic.bootstrap, "it computes a constant, and has no model");
        }
        let Some((target, ty)) = target.zip(constant.ty()) else { return };
        let statement = match *constant {
            Constant::String(text) if self.keeps_string(text) => {
                Statement::Literal { target, literal: Literal::String(text) }
            }
            Constant::Class(class) => Statement::Literal { target, literal: Literal::Class(class) },
            _ => Statement::New { target, ty, offset, is_empty: false },
        };
        self.effects.add(statement);
    }

    fn keeps_string(&mut self, text: Symbol) -> bool {
        let (code, text) = (self.code, self.code.program.text(text));
        self.effects.ask(|plugin, _| plugin.keeps_string(code, text).then_some(())).is_some()
    }

    fn new_array(&mut self, mut target: Var, mut ty: TypeId, lengths: &[Value]) {
        let offset = self.effects.offset();
        for (level, length) in lengths.iter().enumerate() {
            if level > 0 {
                let Some(element) =
                    self.code.program.element_type(ty).filter(|ty| ty.is_reference())
                else {
                    return;
                };
                let inner = self.effects.variable();
                self.effects.store(target, Slot::Elements, inner);
                (target, ty) = (inner, element);
            }
            self.effects.add(Statement::New {
                target,
                ty,
                offset,
                is_empty: self.zeros.contains(length),
            });
        }
    }

    /// An array of unknown type holds anything, but code gets from it only what it cast it to hold.
    fn load_element(&mut self, target: Var, array: Value) {
        let (base, slot) = (array.into(), Slot::Elements);
        match self.code.static_type(array).and_then(|ty| self.code.program.element_type(ty)) {
            None | Some(TypeId::OBJECT) => self.effects.add(Statement::Load { target, base, slot }),
            Some(element) => {
                let source = self.effects.load(base, slot);
                self.effects.add(Statement::Filter {
                    target,
                    source,
                    filter: TypeFilter::Is(element),
                });
            }
        }
    }

    /// Resolves a field, and initialises the class of a static one.
    fn field(&mut self, field: FieldRef, object: Option<Value>) -> Option<FieldId> {
        let program = self.code.program;
        let found = program
            .resolve_field(field)
            .filter(|id| program.field(*id).is_static() == object.is_none());
        match found {
            Some(id) if object.is_none() => self.effects.initialise(program.field(id).class),
            Some(_) => {}
            None => self.report_unresolved(field.class, || program.field_ref_name(field)),
        }
        found
    }

    fn get_field(&mut self, field: FieldRef, object: Option<Value>, target: Option<Var>) {
        let Some((id, target)) = self.field(field, object).zip(target) else { return };
        if let Some(base) = object {
            return self.effects.add(Statement::Load {
                target,
                base: base.into(),
                slot: Slot::Field(id),
            });
        }
        self.effects.add(Statement::LoadGlobal { target, global: Global::Static(id) });
        if field.ty == TypeId::STRING
            && let Some(text @ Constant::String(_)) = self.code.program.constant_value(id)
        {
            self.constant(&text, Some(target));
        }
    }

    fn invoke(
        &mut self,
        kind: InvokeKind,
        reference: MethodRef,
        arguments: &'a [Value],
        result: Option<Var>,
    ) {
        let (code, program) = (self.code, self.code.program);
        let linked = Callee::link(program, program.method(code.method).class, kind, reference);
        let callee = match (linked, kind) {
            (Some(callee), _) => callee,
            (None, _) => {
                self.report_unresolved(reference.class, || program.method_ref_name(reference));
                if program.class(reference.class).is_none() {
                    self.effects.tell(|plugin, effects| {
                        plugin.missing_call(code, reference, arguments, result, effects)
                    });
                }
                let has_hole = program
                    .class(reference.class)
                    .is_none_or(|class| !class.missing_supertypes().is_empty());
                if !has_hole || matches!(kind, InvokeKind::Static | InvokeKind::Special) {
                    return;
                }
                let selector = Selector::Unresolved(reference.name, reference.descriptor);
                Callee::Instance(Dispatch { bound: reference.class, selector })
            }
        };
        let mut handling = Handling::Normal;
        if let Some(method) = callee.resolved() {
            let call = Invocation { code, method, reference, arguments, result };
            let answer = self.effects.ask(|plugin, effects| {
                Some(plugin.call(&call, effects)).filter(|handling| *handling != Handling::Normal)
            });
            // The arguments of a signature-polymorphic call are not its method's parameters.
            handling = match answer {
                _ if reference.descriptor != program.method(method).descriptor => {
                    Handling::Modelled
                }
                answer => answer.unwrap_or(Handling::Normal),
            };
        }
        let passed = match handling {
            Handling::Modelled => usize::from(kind != InvokeKind::Static),
            _ => arguments.len(),
        };
        self.effects.add_call(Call {
            offset: self.effects.offset(),
            kind: self.kind,
            callee,
            arguments: arguments[..passed].iter().map(|argument| code.var(*argument)).collect(),
            result: result.filter(|_| handling == Handling::Normal),
            thrown: Some(self.effects.raised),
        });
    }

    /// What the bootstrap method links is a gap, but the program's own one certainly runs.
    fn unknown_bootstrap(&mut self, bootstrap: &Bootstrap, cause: &str) {
        let program = self.code.program;
        self.effects.gap(GapKind::Dynamic, program.method_ref_name(bootstrap.method), cause);
        if program.class(bootstrap.method.class).is_some_and(|class| class.role != Role::Jdk) {
            self.effects.call(InvokeKind::Static, bootstrap.method, &[]);
        }
    }

    #[cold]
    fn report_unresolved(&mut self, class: TypeId, member: impl FnOnce() -> String) {
        if !self.effects.report_missing(class) {
            let cause = "its class has no such member; the code may have been compiled against another version";
            self.effects.gap(GapKind::MissingMember, member(), cause);
        }
    }
}
