//! [`Effects`]: writes a summary, for an instruction or for a plug-in.

use std::any::Any;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use wala_ir::{InvokeKind, LoadError, MethodId, MethodRef, Program, TypeId};

use crate::{
    Call, Callee, Code, EdgeKind, GapKind, Global, Inquiry, Literal, Omission, Plugin, Purpose,
    Semantics, Sighting, Slot, Statement, Summary, TypeFilter, Var, Watch,
};

/// Adds objects, flows, calls and gaps at one place in one method. Order does not matter.
pub struct Effects<'a> {
    semantics: &'a Semantics<'a>,
    owner: Option<MethodId>,
    pub(crate) summary: Summary,
    /// `None` while the method as a whole is meant.
    pub(crate) offset: Option<u32>,
    /// Where exceptions go from here.
    pub(crate) raised: Var,
    /// Never assigned.
    nothing: Var,
    /// While a plug-in reacts on the spot to a local constant: the watch's inputs and output.
    inlined: Option<(Vec<Var>, Option<Var>)>,
    plugin: usize,
    /// Each with whether only a guess did it.
    initialised: FxHashSet<(TypeId, bool)>,
    /// Of the edges that plug-ins add.
    edge_kind: EdgeKind,
    inquiries: Vec<Inquiry>,
}

/// What to watch a value for. See [`Watch`].
pub struct Interest<'a> {
    pub tag: u32,
    pub bound: TypeId,
    pub purpose: Purpose,
    pub inputs: &'a [Var],
    pub output: Option<Var>,
}

impl<'a> Effects<'a> {
    /// Starts a summary whose first `values` variables are taken, `parameters` of them as such.
    pub(crate) fn new(
        semantics: &'a Semantics<'a>,
        owner: Option<MethodId>,
        parameters: usize,
        values: usize,
    ) -> Self {
        let [returned, thrown, nothing] = [0, 1, 2].map(|extra| Var::at(values + extra));
        let summary = Summary {
            parameters: parameters as u32,
            variables: nothing.0 + 1,
            returned,
            thrown,
            statements: Vec::with_capacity(values),
            offsets: Vec::with_capacity(values),
            calls: Vec::new(),
            watches: Vec::new(),
            casts: Vec::new(),
            omissions: Vec::new(),
        };
        let initialised = FxHashSet::default();
        Self {
            semantics,
            owner,
            summary,
            offset: None,
            raised: thrown,
            nothing,
            inlined: None,
            plugin: 0,
            initialised,
            edge_kind: EdgeKind::Modelled,
            inquiries: Vec::new(),
        }
    }

    pub(crate) fn finish(self) -> Summary {
        self.semantics.announce(self.owner, &self.summary, self.inquiries);
        self.summary
    }

    /// Runs a hook of each plug-in in turn, until one gives an answer.
    #[inline]
    pub(crate) fn ask<T>(
        &mut self,
        mut hook: impl FnMut(&dyn Plugin, &mut Self) -> Option<T>,
    ) -> Option<T> {
        let mut plugins = 0..self.semantics.plugins.len();
        plugins.find_map(|plugin| self.run_as(plugin, &mut hook))
    }

    /// Runs a hook of every plug-in.
    pub(crate) fn tell(&mut self, mut hook: impl FnMut(&dyn Plugin, &mut Self)) {
        (0..self.semantics.plugins.len()).for_each(|plugin| self.run_as(plugin, &mut hook));
    }

    #[inline]
    pub(crate) fn run_as<T>(
        &mut self,
        plugin: usize,
        hook: impl FnOnce(&dyn Plugin, &mut Self) -> T,
    ) -> T {
        let outer = (std::mem::replace(&mut self.plugin, plugin), self.offset);
        let answer = hook(&*self.semantics.plugins[plugin], self);
        (self.plugin, self.offset) = outer;
        answer
    }

    pub fn program(&self) -> &'a Program {
        self.semantics.program
    }

    /// The method that these effects belong to; `None` at the start of the program.
    pub fn owner(&self) -> Option<MethodId> {
        self.owner
    }

    pub fn offset(&self) -> u32 {
        self.offset.unwrap_or(0)
    }

    /// Puts the rest of what this hook adds at another instruction of the same method.
    pub fn move_to(&mut self, offset: u32) {
        self.offset = Some(offset);
    }

    /// A parameter of the method, the receiver first; in a reaction, an input of the watch.
    ///
    /// A model knows its method by name, and another version of the class may declare it otherwise.
    /// So a parameter that is not there holds nothing.
    pub fn parameter(&self, index: usize) -> Var {
        let found = match &self.inlined {
            Some((inputs, _)) => inputs.get(index).copied(),
            None => (index < self.summary.parameters as usize).then(|| Var::at(index)),
        };
        found.unwrap_or(self.nothing)
    }

    /// Returns from the method; in a reaction, sends to the watch's output.
    pub fn give_back(&mut self, source: Var) {
        let target =
            self.inlined.as_ref().map_or(Some(self.summary.returned), |(_, output)| *output);
        target.into_iter().for_each(|target| self.copy(target, source));
    }

    /// The exceptions that leave the method; at the start, those that leave the entry points.
    pub fn thrown(&self) -> Var {
        self.summary.thrown
    }

    pub fn throw(&mut self, source: Var) {
        self.copy(self.raised, source);
    }

    /// Runs `write` with its exceptions going to the variable that is returned, and no further.
    pub fn catching(&mut self, write: impl FnOnce(&mut Self)) -> Var {
        let caught = self.variable();
        let outer = std::mem::replace(&mut self.raised, caught);
        write(self);
        self.raised = outer;
        caught
    }

    /// Runs `write`, and if `is_guess` marks the edges that it adds as guessed.
    pub fn guessing<T>(&mut self, is_guess: bool, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.edge_kind;
        if is_guess {
            self.edge_kind = EdgeKind::Guessed;
        }
        let written = write(self);
        self.edge_kind = outer;
        written
    }

    pub fn variable(&mut self) -> Var {
        self.summary.variables += 1;
        Var(self.summary.variables - 1)
    }

    #[inline]
    pub(crate) fn add(&mut self, statement: Statement) {
        self.summary.statements.push(statement);
        self.summary.offsets.push(self.offset);
    }

    fn define(&mut self, statement: impl FnOnce(Var) -> Statement) -> Var {
        let target = self.variable();
        self.add(statement(target));
        target
    }

    /// An object of exactly this type, on which no constructor has run. Its class is initialised.
    pub fn allocate(&mut self, ty: TypeId) -> Var {
        let offset = self.offset();
        self.initialise(ty);
        self.define(|target| Statement::New { target, ty, offset, is_empty: false })
    }

    /// Some string or class whose content is not known, or any object that the JVM keeps ready.
    /// Unlike [`Effects::allocate`], it initialises nothing.
    pub fn existing(&mut self, ty: TypeId) -> Var {
        let offset = self.offset();
        self.define(|target| Statement::New { target, ty, offset, is_empty: false })
    }

    /// The one object for all of this class that reflection or a framework makes, wherever that
    /// is. No constructor has run on it. Its class is initialised.
    pub fn shared(&mut self, ty: TypeId) -> Var {
        self.initialise(ty);
        self.define(|target| Statement::Shared { target, ty })
    }

    pub fn literal(&mut self, literal: Literal) -> Var {
        self.define(|target| Statement::Literal { target, literal })
    }

    pub fn class_of(&mut self, source: Var) -> Var {
        self.define(|target| Statement::ClassOf { target, source })
    }

    pub fn copy(&mut self, target: Var, source: Var) {
        self.add(Statement::Copy { target, source });
    }

    /// The objects of `source` that are instances of `ty`.
    pub fn filter(&mut self, source: Var, ty: TypeId) -> Var {
        self.define(|target| Statement::Filter { target, source, filter: TypeFilter::Is(ty) })
    }

    /// Objects in `base` that have no such slot are passed over, here and in `store`.
    pub fn load(&mut self, base: Var, slot: Slot) -> Var {
        self.define(|target| Statement::Load { target, base, slot })
    }

    /// An array keeps only what fits it. A field keeps whatever it is given.
    pub fn store(&mut self, base: Var, slot: Slot, source: Var) {
        self.add(Statement::Store { base, slot, source });
    }

    pub fn load_global(&mut self, global: Global) -> Var {
        self.define(|target| Statement::LoadGlobal { target, global })
    }

    pub fn store_global(&mut self, global: Global, source: Var) {
        self.add(Statement::StoreGlobal { global, source });
    }

    /// A modelled call; it gives back the result. `arguments` go by the callee's parameters, the
    /// receiver first. Models serve many JDKs, so a method that this one lacks is left uncalled.
    pub fn call(&mut self, kind: InvokeKind, method: MethodRef, arguments: &[Option<Var>]) -> Var {
        let result = self.variable();
        if let Some(callee) = Callee::link(self.program(), method.class, kind, method) {
            self.add_call(Call {
                offset: self.offset(),
                kind: self.edge_kind,
                callee,
                arguments: arguments.into(),
                result: Some(result),
                thrown: Some(self.raised),
            });
        }
        result
    }

    /// Likewise, for a call that code outside the program makes. At the start of the program, its
    /// targets count among the entry points.
    pub fn call_as_entry(
        &mut self,
        kind: InvokeKind,
        method: MethodRef,
        arguments: &[Option<Var>],
    ) -> Var {
        let result = self.call(kind, method, arguments);
        let made = self.summary.calls.last_mut().filter(|call| call.result == Some(result));
        if let Some(call) = made.filter(|_| self.owner.is_none()) {
            call.kind = EdgeKind::Direct;
        }
        result
    }

    /// An object of the constructor's class, with the constructor called on it.
    pub fn construct(&mut self, constructor: MethodRef, arguments: &[Option<Var>]) -> Var {
        let object = self.allocate(constructor.class);
        self.call(InvokeKind::Special, constructor, &[&[Some(object)], arguments].concat());
        object
    }

    /// A modelled edge to a static method that takes nothing, and whose outcome the caller does
    /// not see. It does not initialise the method's class.
    pub fn trigger(&mut self, method: MethodId) {
        self.summary.calls.push(Call {
            offset: self.offset(),
            kind: self.edge_kind,
            callee: Callee::Static(method),
            arguments: Default::default(),
            result: None,
            thrown: None,
        });
    }

    #[inline]
    pub(crate) fn add_call(&mut self, call: Call) {
        if let Callee::Static(method) = call.callee {
            self.initialise(self.program().method(method).class);
        }
        self.summary.calls.push(call);
    }

    /// Initialises a class. Plug-ins hear of it once a summary, at its first use, and at its
    /// first guessed one.
    pub fn initialise(&mut self, ty: TypeId) {
        if self.initialised.insert((ty, self.edge_kind == EdgeKind::Guessed))
            && let Some(class) = self.program().class(ty)
        {
            // A supertype that is missing may have had an initialiser.
            self.report_missing(ty);
            self.tell(|plugin, effects| plugin.initialise(class, effects));
        }
    }

    /// Asks to hear, through [`Plugin::sighted`], of each object that reaches `value`.
    pub fn watch(&mut self, value: Var, interest: Interest) {
        let Interest { tag, bound, purpose, inputs, output } = interest;
        self.summary.watches.push(Watch {
            value,
            bound,
            purpose,
            tag,
            inputs: inputs.into(),
            output,
            thrown: Some(self.raised),
            offset: self.offset(),
            plugin: self.plugin,
        });
    }

    /// Watches a value of a method's code. If it is a constant there, the plug-in hears of that at
    /// once and of nothing else, under every algorithm.
    pub fn watch_value(&mut self, code: &Code, value: wala_ir::ssa::Value, interest: Interest) {
        match code.literal(value) {
            Some(literal) => self.watch_literal(literal, interest),
            None => self.watch(value.into(), interest),
        }
    }

    /// Has the plug-in react on the spot, as if a watch had seen this alone.
    pub fn watch_literal(&mut self, literal: Literal, interest: Interest) {
        let outer = self.inlined.replace((interest.inputs.to_vec(), interest.output));
        self.run_as(self.plugin, |plugin, effects| {
            plugin.sighted(interest.tag, Sighting::Literal(literal), effects);
        });
        self.inlined = outer;
    }

    /// Puts a question to the plug-in's [`Resolver`](crate::Resolver), about the values in
    /// `inputs`. It returns what the replies give back.
    pub fn inquire(&mut self, question: Arc<dyn Any + Send + Sync>, inputs: &[Var]) -> Var {
        let inquiry = Inquiry {
            method: self.owner,
            offset: self.offset(),
            question,
            plugin: self.plugin,
            first_port: self.semantics.ports.take(inputs.len() + 2),
            inputs: inputs.len() as u32,
        };
        for (index, input) in inputs.iter().enumerate() {
            self.store_global(inquiry.input(index), *input);
        }
        self.add(Statement::LoadGlobal { target: self.raised, global: inquiry.thrown() });
        let output = self.load_global(inquiry.output());
        self.inquiries.push(inquiry);
        output
    }

    pub fn gap(&mut self, kind: GapKind, subject: String, cause: impl Into<String>) {
        self.summary.omissions.push(Omission {
            kind,
            subject,
            cause: cause.into(),
            offset: self.offset,
        });
    }

    /// Reports a class that cannot be loaded, or those of its supertypes that cannot. It returns
    /// whether there was any.
    #[inline]
    pub fn report_missing(&mut self, ty: TypeId) -> bool {
        let program = self.program();
        let missing = match program.class(ty) {
            Some(class) => class.missing_supertypes(),
            None => &[program.innermost_type(ty)],
        };
        let before = self.summary.omissions.len();
        for &ty in missing.iter().filter(|ty| ty.is_reference()) {
            if let Some(error) = program.load_error(ty) {
                let kind = match error {
                    LoadError::Missing => GapKind::MissingClass,
                    LoadError::Excluded => GapKind::ExcludedClass,
                    _ => GapKind::BadClass,
                };
                self.gap(kind, program.type_name(ty), error.to_string());
            }
        }
        self.summary.omissions.len() > before
    }
}
