//! Carries out the plan for one method, from the inside out.

use rustc_hash::FxHashSet;
use wala_edit::{
    Access, BasicTypes, Code, Constant, Fragment, Handle, Instruction, Kind, Method, Opcode, Pass,
};

use super::inline::{self, clear, in_a_row};
use super::plan::{Plan, Wrap};
use super::sites::Site;
use super::{cflow, on_entry};
use crate::compile::Snippet;
use crate::compile::link::Linked;
use crate::{Result, descriptor};

use Instruction::{Load, Store};

/// What sets the locals that snippets share. It must stay in front of them, and outside their handlers.
struct Prologue {
    instructions: Vec<Instruction>,
    old: Vec<Handle>,
}

impl Prologue {
    fn renew<'c>(&mut self, code: &'c mut Code) -> Result<&'c mut Code> {
        if !self.instructions.is_empty() {
            self.old.iter().try_for_each(|&it| code.delete(it, it))?;
            let mut pass = Pass::new();
            pass.at_start(self.instructions.clone());
            code.apply(pass)?;
            self.old = code.iter().take(self.instructions.len()).map(|it| it.0).collect();
        }
        Ok(code)
    }
}

impl Plan {
    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
            && self.removal.is_empty()
            && self.sites.is_empty()
            && self.wraps.is_empty()
            && self.counters.is_empty()
            && self.body.is_none()
    }

    pub fn apply(&self, method: &mut Method, linked: &Linked) -> Result {
        let inline = |it: &Snippet| {
            inline::snippet(linked.code(it), &it.locals, self.scratch.saturating_add(3))
        };
        match &self.body {
            Some((body, true)) => on_entry(method.code_mut()?, inline(body))?,
            Some((body, false)) => {
                method.remove_code();
                method.set_access(method.access().without(Access::ABSTRACT | Access::NATIVE))?;
                method.code_mut()?.append(inline(body))?;
            }
            None => self.change_places(method.code_mut()?, linked)?,
        }
        let code = method.code_mut()?;
        let copies = Vec::from_iter(
            self.copies.iter().flat_map(|&(kind, from, to)| [Load(kind, from), Store(kind, to)]),
        );
        let cleared = self.locals.iter().flat_map(|it| clear(it.kind, it.local));
        let mut prologue =
            Prologue { instructions: cleared.chain(copies.clone()).collect(), old: Vec::new() };
        // What `before` assigns to a parameter is what the method receives.
        if !copies.is_empty() && self.wraps.iter().any(|it| matches!(it, Wrap::Before(_))) {
            on_entry(prologue.renew(code)?, copies)?;
        }
        for wrap in &self.wraps {
            let code = prologue.renew(code)?;
            match wrap {
                Wrap::Before(snippet) => on_entry(code, inline(snippet))?,
                Wrap::After { snippet, is_finally } => {
                    self.after(code, &inline(snippet), *is_finally)?
                }
                Wrap::Catch(snippet, class) => self.catch(code, inline(snippet), Some(class))?,
            }
        }
        for counter in &self.counters {
            self.after(prologue.renew(code)?, &cflow::count(counter, -1).into(), true)?;
            on_entry(prologue.renew(code)?, cflow::count(counter, 1))?;
        }
        prologue.renew(code).map(drop)
    }

    fn change_places(&self, code: &mut Code, linked: &Linked) -> Result {
        self.lines.iter().try_for_each(|&(handle, line)| code.set_line(handle, Some(line)))?;
        let (mut pass, mut gone) = (Pass::new(), FxHashSet::default());
        let mut inserted = None;
        for &(handle, next) in self.removal.iter().rev() {
            // What is inserted among removed lines still runs.
            inserted = inserted.filter(|&(_, after)| after == next);
            let target = inserted.map_or(next, |it| it.0);
            pass.instead(handle, Instruction::Jump(Opcode::GOTO, target.into()));
            gone.insert(handle);
            if self.sites.iter().any(|it| it.0.handle == handle) {
                inserted = Some((handle, next));
            }
        }
        code.retain_handlers(|it| !gone.contains(&it.entry()));
        for (site, snippet) in &self.sites {
            let compiled = linked.code(snippet);
            let is_guarded =
                code.handlers().iter().any(|it| it.class().is_none() && it.covers(site.handle));
            if is_guarded && compiled.iter().any(|it| it.1.is_return()) {
                let message = format!(
                    "a `return` here would skip a `finally`, or keep a lock, in {}",
                    code.method()
                );
                return Err(snippet.code.fault_at(
                    0,
                    message,
                    "throw an exception, or patch a place outside that block",
                ));
            }
            let fragment = self.at_site(site, snippet, compiled);
            match site.proceed {
                Some(_) => pass.instead(site.handle, fragment),
                None => pass.before(site.handle, fragment),
            };
            // `null` holds the new object's places, until the snippet has made one.
            if let Some((new, _)) = site.allocation.as_ref().filter(|it| gone.insert(it.0)) {
                pass.instead(*new, Instruction::Push(Constant::Null));
            }
        }
        code.apply(pass)
    }

    fn at_site(&self, site: &Site, snippet: &Snippet, compiled: &Code) -> Fragment {
        let (mut fragment, mut free) = (Fragment::new(), self.scratch);
        let operands =
            site.proceed.iter().flat_map(|it| it.operands()).filter_map(|it| descriptor::kind(it));
        let operands = in_a_row(operands, &mut free);
        let kind = site.proceed.as_ref().and_then(|it| descriptor::kind(&it.result));
        let result = in_a_row([kind.unwrap_or(Kind::Reference)].into_iter(), &mut free)[0];
        let new = site.allocation.as_ref().map(|it| it.0);
        let is_new = |position: usize| new.is_some() && site.below[position].made_by == new;
        // A handler in the snippet would lose what is on the stack, so that waits in locals.
        let height = site.below.len();
        let lowest = if compiled.handlers().is_empty() {
            (0..height).find(|&it| is_new(it)).unwrap_or(height)
        } else {
            0
        };
        let waiting = in_a_row(site.below[lowest..].iter().map(|it| it.kind), &mut free);

        fragment.append(Fragment::from_iter(
            waiting.iter().chain(&operands).rev().map(|it| Store(it.0, it.1)),
        ));
        if snippet.locals.contains(&result) {
            fragment.append(clear(result.0, result.1));
        }
        fragment.append(inline::snippet(compiled, &snippet.locals, free));
        if waiting.is_empty() {
            return fragment;
        }
        fragment.append(Vec::from_iter(kind.map(|kind| Store(kind, result.1))));
        // The constructor would have taken the topmost copy of the new object.
        for (position, &(kind, local)) in
            (lowest..height - usize::from(new.is_some())).zip(&waiting)
        {
            fragment.push(Load(kind, if is_new(position) { result.1 } else { local }));
        }
        match &site.allocation {
            Some((_, locals)) => fragment.append(Fragment::from_iter(
                locals.iter().flat_map(|&it| [Load(result.0, result.1), Store(result.0, it)]),
            )),
            None => fragment.append(Vec::from_iter(kind.map(|kind| Load(kind, result.1)))),
        };
        fragment
    }

    /// All returns lead to one copy of the snippet, outside the handlers that the method has so far.
    fn after(&self, code: &mut Code, snippet: &Fragment, is_finally: bool) -> Result {
        let frames = code.interpret(&mut BasicTypes)?;
        let returns = code.iter().filter(|it| it.1.is_return());
        let returns: Vec<(Handle, _)> =
            returns.filter_map(|it| Some((it.0, frames.before(it.0)?))).collect();
        let kind = descriptor::kind(code.method().result());
        let no_result = clear(kind.unwrap_or(Kind::Reference), self.scratch);
        let mut exit = Fragment::new();
        if is_finally {
            let mut thrown = Fragment::from(no_result.clone());
            thrown.append(snippet);
            self.catch(code, thrown, None)?;
            exit.append(clear(Kind::Reference, self.scratch.saturating_add(2)));
        }
        if kind.is_none() {
            exit.append(no_result);
        }
        exit.append(snippet)
            .append(Vec::from_iter(kind.map(|it| Load(it, self.scratch))))
            .push(Instruction::return_of(kind));
        let mut pass = Pass::new();
        let exit = pass.after_body(exit);
        for (handle, frame) in &returns {
            // So that no frame needs the results' common superclass.
            let cast =
                self.result_class.clone().filter(|_| returns.len() > 1).map(Instruction::CheckCast);
            let left_over = frame.stack().rev().skip(kind.iter().len());
            let pops =
                left_over.map(|it| if it.width() == 2 { Opcode::POP2 } else { Opcode::POP }.into());
            let leave = cast.into_iter().chain(kind.map(|it| Store(it, self.scratch))).chain(pops);
            pass.instead(
                *handle,
                Fragment::from_iter(leave.chain([Instruction::Jump(Opcode::GOTO, exit)])),
            );
        }
        code.apply(pass)
    }

    fn catch(&self, code: &mut Code, snippet: Fragment, class: Option<&str>) -> Result {
        let (mut handler, mut pass, exception) =
            (Fragment::new(), Pass::new(), self.scratch.saturating_add(2));
        handler.push(Store(Kind::Reference, exception)).append(snippet);
        handler.push(Load(Kind::Reference, exception)).push(Opcode::ATHROW);
        pass.catch_in_method(class, handler);
        code.apply(pass)
    }
}
