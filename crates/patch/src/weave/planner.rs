//! Works out what the patches do to one method, and hands their snippets to the compiler.

use std::cell::OnceCell;

use wala_edit::{Access, Code, Frames, Handle, Instruction, Kind, Method, Text};

use super::inline::in_a_row;
use super::lines;
use super::plan::{Plan, Wrap};
use super::sites::{Search, Site};
use super::values::{Value, Values};
use crate::Result;
use crate::compile::imports::Imports;
use crate::compile::java_types::{JavaTypes, OBJECT};
use crate::compile::{Batch, Form, Scope, Snippet, Variable};
use crate::descriptor::{self, CONSTRUCTOR, INITIALISER, PRIMITIVES, dotted, of_class};
use crate::excerpt::Excerpt;
use crate::patches::{Action, Lines};
use crate::selection::Selection;
use crate::tokens::{Tokens, is_identifier};

const THROWABLE: &str = "java/lang/Throwable";

/// A name for `$cflow`, with its counter's class.
pub type Counter = (String, Text);

pub struct Planner<'a> {
    method: &'a Method,
    code: Option<&'a Code>,
    frames: OnceCell<Frames<Value>>,
    /// With the counters, and with `this` in its own local.
    scope: Scope<'a>,
    parameters: Vec<u16>,
    imports: &'a Imports,
    plan: Plan,
}

impl<'a> Planner<'a> {
    /// `actions` are those of all the patches that match the method.
    pub fn new(
        types: &JavaTypes<'a>,
        method: &'a Method,
        actions: &[&Action],
        counters: &[Counter],
        imports: &'a Imports,
    ) -> Result<Self> {
        let is_static = method.access().contains(Access::STATIC) || method.name() == INITIALISER;
        let mut scope = Scope::of(types, method, (!is_static).then_some(0));
        let (code, mut free) = (method.code()?, u16::from(!is_static));
        let parameters =
            in_a_row(scope.method.parameters().filter_map(descriptor::kind), &mut free);
        let instructions = || code.into_iter().flat_map(|it| it.iter()).map(|it| it.1);
        let used = instructions()
            .filter_map(Instruction::local)
            .chain(code.into_iter().flat_map(|it| it.variables()).map(|it| it.local()));
        let mut plan = Plan {
            scratch: used.map(|it| it.saturating_add(2)).fold(free, u16::max),
            ..Plan::default()
        };

        let has = |wanted: fn(&Action) -> bool| actions.iter().any(|it| wanted(it));
        let is_rewritten = has(|it| matches!(it, Action::Body(_) | Action::Insert { .. }));
        let is_assigned = |&(kind, local): &(Kind, u16)| {
            is_rewritten && (is_static || local > 0)
                || instructions().any(|it| match *it {
                    Instruction::Store(stored, at) => {
                        at < local + kind.width() && local < at.saturating_add(stored.width())
                    }
                    Instruction::Increment(at, _) => at == local,
                    _ => false,
                })
        };
        if has(|it| matches!(it, Action::After { .. } | Action::Catch { .. })) {
            let this = scope.this.map(|it| (Kind::Reference, it));
            for (kind, local) in
                this.into_iter().chain(parameters.iter().copied()).filter(is_assigned)
            {
                plan.copies.push((
                    kind,
                    local,
                    in_a_row([kind].into_iter(), &mut plan.scratch)[0].1,
                ));
            }
        }
        for (name, class) in counters {
            let is_counted =
                actions.iter().any(|it| matches!(it, Action::Cflow(it) if it.trim() == name));
            plan.counters.extend(is_counted.then(|| class.clone()));
            scope.counters.push((name.clone(), class.clone(), is_counted));
        }
        let result =
            descriptor::class_in(scope.method.result()).filter(|it| *it != descriptor::OBJECT);
        let element = descriptor::classes_in(scope.method.result()).next();
        let is_within_reach =
            element.is_none_or(|it| types.classes.get(it).is_none() || types.name(it).is_some());
        plan.result_class = result.filter(|_| is_within_reach).map(Text::from);
        let parameters = parameters.into_iter().map(|it| it.1).collect();
        let mut planner =
            Self { method, code, frames: OnceCell::new(), scope, parameters, imports, plan };
        for action in actions {
            if let Action::Local(declaration) = action {
                planner.local(declaration)?;
            }
        }
        Ok(planner)
    }

    pub fn finish(self) -> Plan {
        self.plan
    }

    /// Plans one patch. Those that remove code must come first.
    pub fn add(&mut self, selection: &mut Selection, batch: &mut Batch) -> Result {
        let (patch, result) = (selection.patch, self.plan.scratch);
        if let Action::Insert { .. } | Action::RemoveLines(_) | Action::ShiftLines { .. } =
            patch.action
        {
            let lines =
                self.code.iter().flat_map(|code| code.iter().filter_map(|it| code.line(it.0)));
            selection.present.extend(lines.map(|it| it.to_string()));
        }
        selection.is_used |= match &patch.action {
            Action::Before(code) => {
                let snippet = batch.add(&self.at_entry(), Form::Statements, code)?;
                self.wrap(Wrap::Before(snippet))
            }
            Action::After { code, is_finally } => {
                let mut scope = self.at_exit();
                let kind = descriptor::kind(&scope.value);
                let java = kind.map_or_else(|| OBJECT.to_owned(), |_| scope.result());
                scope.variables.push(Variable {
                    name: "$_".to_owned(),
                    java,
                    kind: kind.unwrap_or(Kind::Reference),
                    local: result,
                });
                if *is_finally {
                    scope.declare("$e", &of_class(THROWABLE), None, result.saturating_add(2));
                }
                self.wrap(Wrap::After {
                    snippet: batch.add(&scope, Form::Statements, code)?,
                    is_finally: *is_finally,
                })
            }
            Action::Catch { code, exception } => {
                let class =
                    exception.as_ref().map_or(Ok(THROWABLE.into()), |it| self.exception(it))?;
                let mut scope = self.at_exit();
                scope.declare("$e", &of_class(&class), None, result.saturating_add(2));
                self.wrap(Wrap::Catch(batch.add(&scope, Form::Statements, code)?, class))
            }
            Action::Body(code) => self.body(code, false, batch).map(|()| true)?,
            Action::Insert { code, line } => self.insert(code, *line, batch)?,
            Action::Replace { .. } => self.replace(selection, batch)?,
            Action::RemoveLines(lines) => self.remove(lines, &patch.target)?,
            Action::ShiftLines { lines, by } => self.shift(lines, *by, &patch.target)?,
            Action::Local(_) | Action::Cflow(_) | Action::Member(_) => true,
        };
        Ok(())
    }

    fn wrap(&mut self, wrap: Wrap) -> bool {
        self.plan.wraps.push(wrap);
        true
    }

    fn frames(&self, code: &Code) -> Result<&Frames<Value>> {
        match self.frames.get() {
            Some(frames) => Ok(frames),
            None => code.interpret(&mut Values).map(|it| self.frames.get_or_init(|| it)),
        }
    }

    /// With the variables that are in scope at all of these instructions.
    fn scope_at(&self, handles: &[Option<Handle>]) -> Scope<'a> {
        let mut scope = self.scope.clone();
        let all = self.code.into_iter().flat_map(|it| it.variables());
        for it in all.filter(|it| handles.iter().flatten().all(|&handle| it.covers(handle))) {
            scope.declare(it.name(), it.descriptor(), it.signature().map(|it| &**it), it.local());
        }
        scope.variables.extend(self.plan.locals.iter().cloned());
        scope
    }

    fn at_entry(&self) -> Scope<'a> {
        let mut scope = self.scope_at(&[self.code.and_then(Code::first)]);
        scope.declare_parameters(self.parameters.iter().copied());
        scope
    }

    /// An optimiser may have put anything into a parameter's local by then.
    fn at_exit(&self) -> Scope<'a> {
        let mut scope =
            self.scope_at(&[self.code.and_then(Code::first), self.code.and_then(Code::last)]);
        let kept =
            |local: u16| self.plan.copies.iter().find(|it| it.1 == local).map_or(local, |it| it.2);
        scope.declare_parameters(self.parameters.iter().copied().map(kept));
        scope.this = scope.this.map(kept);
        scope
    }

    fn at_site(&self, site: &Site, frames: &Frames<Value>) -> Scope<'a> {
        let mut scope = self.scope_at(&[Some(site.handle)]);
        if frames.before(site.handle).is_some_and(|it| it.is_constructing()) {
            scope.this = None;
            scope.counters.iter_mut().for_each(|it| it.2 = false);
        }
        scope
    }

    fn local(&mut self, declaration: &Excerpt) -> Result {
        let tokens = Tokens::of(declaration)?;
        let last =
            tokens.len().saturating_sub(if tokens.before(tokens.len()) == ";" { 2 } else { 1 });
        if last == 0 || !is_identifier(tokens.text(last)) || tokens.contains("=") {
            let advice = "give a type and a name, such as `long start`; it starts as 0 or null, and `before` can set it";
            return Err(declaration.fault("this declares no variable", advice));
        }
        self.imports.look_up(&tokens, &self.scope.types);
        let spell = |token| {
            let nested = tokens
                .is_simple_name(token)
                .then(|| self.scope.types.nested_nearby(tokens.text(token)));
            nested.flatten().unwrap_or_else(|| tokens.text(token).to_owned())
        };
        let java = Vec::from_iter((0..last).map(spell)).join(" ");
        let primitive =
            PRIMITIVES.iter().find(|it| it.1 == java).and_then(|it| descriptor::kind(it.0));
        let (kind, local) =
            in_a_row([primitive.unwrap_or(Kind::Reference)].into_iter(), &mut self.plan.scratch)[0];
        self.plan.locals.push(Variable { name: tokens.text(last).to_owned(), java, kind, local });
        Ok(())
    }

    fn exception(&self, name: &Excerpt) -> Result<Text> {
        let types = &self.scope.types;
        let class = self.imports.find(name.trim(), types).ok_or_else(|| {
            name.fault("there is no such class", "give its full name; `--lib` adds dependencies")
        })?;
        let supertypes = types.classes.supertypes(class.name());
        let has = |wanted: &str| supertypes.iter().any(|it| it.name() == wanted);
        if has(descriptor::OBJECT) && !has(THROWABLE) {
            return Err(name.fault("this is no exception", "name a subclass of Throwable"));
        }
        match types.name(class.name()) {
            Some(_) => Ok(class.name().clone()),
            None => Err(name.fault(
                format!("{} cannot see this class", dotted(types.class.name())),
                "name a public superclass of it",
            )),
        }
    }

    /// `is_new` tells that the method is a new member.
    pub fn body(&mut self, code: &Excerpt, is_new: bool, batch: &mut Batch) -> Result {
        if let Some((first, _)) = &self.plan.body {
            let advice = format!("the first is at {}: narrow a pattern", first.code.place());
            return Err(code.fault_at(
                0,
                format!("this is a second body for {}", self.method),
                advice,
            ));
        }
        let tokens = Tokens::of(code)?;
        let is_braced = tokens.text(0) == "{" && tokens.partner(0) + 1 == tokens.len();
        let code = if is_braced {
            code.part(tokens.end(0)..tokens.start(tokens.len() - 1))
        } else {
            code.clone()
        };
        let first = usize::from(is_braced);
        let is_constructor = self.method.name() == CONSTRUCTOR;
        let chains = is_constructor
            && (is_new
                || matches!(tokens.text(first), "this" | "super") && tokens.text(first + 1) == "(");
        if chains && self.scope.types.class.has_hidden_parameters() {
            let message = format!("{} must keep its own `super(…)` or `this(…)`", self.method);
            return Err(code.fault_at(
                0,
                message,
                "it passes hidden parameters: leave the call out",
            ));
        }
        let snippet = batch.add(
            &self.at_entry(),
            if chains { Form::Constructor } else { Form::Body },
            &code,
        )?;
        self.plan.body = Some((snippet, is_constructor && !chains));
        Ok(())
    }

    fn insert(&mut self, snippet: &Excerpt, line: u16, batch: &mut Batch) -> Result<bool> {
        let Some(code) = self.code.filter(|it| !lines::runs(it, &(line..=line)).is_empty()) else {
            return Ok(false);
        };
        let (frames, mut sites) = (self.frames(code)?, Vec::new());
        for site in lines::starts(code, line, frames)
            .into_iter()
            .filter_map(|it| Site::at(it, None, frames))
        {
            let mut scope = self.at_site(&site, frames);
            scope.declare_parameters(self.parameters.iter().copied());
            sites.push((site, batch.add(&scope, Form::Statements, snippet)?));
        }
        let is_used = !sites.is_empty();
        self.plan.sites.append(&mut sites);
        Ok(is_used)
    }

    fn replace(&mut self, selection: &mut Selection, batch: &mut Batch) -> Result<bool> {
        let (Action::Replace { code: snippet, expression, pattern }, Some(code)) =
            (&selection.patch.action, self.code)
        else {
            return Ok(false);
        };
        let search = Search {
            code,
            expression: *expression,
            pattern: pattern.trim(),
            classes: self.scope.types.classes,
        };
        let candidates = search.candidates(&mut selection.present);
        if candidates.is_empty() {
            return Ok(false);
        }
        let (frames, mut sites) = (self.frames(code)?, Vec::new());
        for site in search.sites(candidates, frames) {
            let is_here =
                |it: &&(Site, Snippet)| it.0.handle == site.handle && it.0.proceed.is_some();
            if let Some((_, first)) = self.plan.sites.iter().find(is_here) {
                let message =
                    format!("`{}` in {} is replaced twice", code.spelled(site.handle), self.method);
                return Err(pattern.fault(
                    message,
                    format!(
                        "the first patch is at {}: join them, or put them in two files",
                        first.code.place()
                    ),
                ));
            }
            let (scope, form) = self.in_place_of(&site, frames);
            sites.push((site, batch.add(&scope, form, snippet)?));
        }
        let is_used = !sites.is_empty();
        sites.retain(|(site, _)| self.plan.removal.iter().all(|it| it.0 != site.handle));
        self.plan.sites.append(&mut sites);
        Ok(is_used)
    }

    /// The operands are in a row of locals, and `$_` follows them if there is no result.
    fn in_place_of(&self, site: &Site, frames: &Frames<Value>) -> (Scope<'a>, Form) {
        let (mut scope, mut free) = (self.at_site(site, frames), self.plan.scratch);
        let Some(proceed) = &site.proceed else { return (scope, Form::Statements) };
        // The member's own type variables mean nothing here.
        let (plain, signature) =
            (scope.types.without_variables(), proceed.signature(scope.types.classes));
        let (generic, result) = signature.as_ref().map(|it| (&it.0[..], &*it.1)).unzip();
        let locals = in_a_row(proceed.operands().filter_map(|it| descriptor::kind(it)), &mut free);
        let numbers = usize::from(proceed.receiver.is_none())..;
        for ((operand, (kind, local)), number) in proceed.operands().zip(locals).zip(numbers) {
            let signature = number.checked_sub(1).and_then(|it| generic?.get(it));
            let java = plain.spell(operand, signature.map(|it| &**it));
            scope.variables.push(Variable { name: format!("${number}"), java, kind, local });
        }
        (scope.arguments, scope.value, scope.proceed) =
            (proceed.arguments.clone(), proceed.result.clone(), site.proceed.clone());
        if proceed.result != "V" {
            return (scope, Form::Replacement(plain.spell(&proceed.result, result)));
        }
        scope.declare("$_", &of_class(descriptor::OBJECT), None, free);
        (scope, Form::Statements)
    }

    fn remove(&mut self, lines: &Lines, target: &Excerpt) -> Result<bool> {
        let Some(code) = self.code.filter(|it| !lines::runs(it, lines).is_empty()) else {
            return Ok(false);
        };
        let mut removal = lines::removal(code, lines, self.frames(code)?).map_err(|why| {
            let message = format!(
                "lines {}-{} of {} cannot be removed: {why}",
                lines.start(),
                lines.end(),
                self.method
            );
            target.fault(message, "remove whole statements, or give the method a new `body`")
        })?;
        removal.retain(|new| self.plan.removal.iter().all(|it| it.0 != new.0));
        self.plan.removal.append(&mut removal);
        Ok(true)
    }

    fn shift(&mut self, lines: &Lines, by: i32, target: &Excerpt) -> Result<bool> {
        let Some(code) = self.code else { return Ok(false) };
        let handles = lines::runs(code, lines).concat();
        for &handle in &handles {
            let old = code.line(handle).unwrap_or(0);
            let new = u16::try_from(by.saturating_add(old.into()))
                .ok()
                .filter(|it| *it > 0)
                .ok_or_else(|| {
                    target.fault(
                        format!("line {old} of {} cannot move by {by}", self.method),
                        "lines go from 1 to 65535",
                    )
                })?;
            self.plan.lines.push((handle, new));
        }
        Ok(!handles.is_empty())
    }
}
