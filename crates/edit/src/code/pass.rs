//! Patches that are collected first and applied together, as WALA's Shrike does it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::edits::Site;
use super::instruction::Target;
use super::{Code, Handler, Span};
use crate::error::{Error, Result};
use crate::{Fragment, Handle, Label, Text};

/// Patches to one method, which [`Code::apply`] makes all at once.
///
/// Each patch names the code as it was before the pass, so none gets in the way of another, nor of
/// a walk over the instructions. Of several patches at one place, the last added runs first at the
/// start and before an instruction, and last after it. The last handler added catches first.
#[derive(Debug, Clone, Default)]
pub struct Pass {
    start: Vec<Fragment>,
    before: Vec<(Handle, Fragment)>,
    after: Vec<(Handle, Fragment)>,
    instead: Vec<(Handle, Fragment)>,
    bodies: Vec<Fragment>,
    instruction_handlers: Vec<(Handle, Option<Text>, Fragment)>,
    method_handlers: Vec<(Option<Text>, Fragment)>,
}

impl Pass {
    /// A pass with no patches.
    pub fn new() -> Self {
        Self::default()
    }

    /// Runs once when the method starts, even if a loop leads back to its first instruction, and
    /// outside the handlers that it had.
    pub fn at_start(&mut self, fragment: impl Into<Fragment>) -> &mut Self {
        self.start.push(fragment.into());
        self
    }

    /// Runs whenever an instruction is about to, under its handlers. All jumps to it, those in
    /// patches too, go here.
    pub fn before(&mut self, handle: Handle, fragment: impl Into<Fragment>) -> &mut Self {
        self.before.push((handle, fragment.into()));
        self
    }

    /// Runs when an instruction falls through to the next, under its handlers.
    pub fn after(&mut self, handle: Handle, fragment: impl Into<Fragment>) -> &mut Self {
        self.after.push((handle, fragment.into()));
        self
    }

    /// Runs instead of an instruction. Two of these for one instruction are an error.
    pub fn instead(&mut self, handle: Handle, fragment: impl Into<Fragment>) -> &mut Self {
        self.instead.push((handle, fragment.into()));
        self
    }

    /// Adds code after the body, which other patches reach through the label that this gives. It
    /// must end in a jump, a return or a throw.
    pub fn after_body(&mut self, fragment: impl Into<Fragment>) -> Label {
        self.bodies.push(fragment.into());
        Label(Target::AfterBody(self.bodies.len() as u32 - 1))
    }

    /// Catches what one instruction, or its replacement, throws, before the handlers that it had.
    /// Those catch what `handler` throws. It starts with the exception on the stack, and must end
    /// in a jump, a return or a throw. A `class` of `None` catches everything.
    pub fn catch_at(
        &mut self,
        handle: Handle,
        class: Option<&str>,
        handler: impl Into<Fragment>,
    ) -> &mut Self {
        self.instruction_handlers.push((handle, class.map(Text::from), handler.into()));
        self
    }

    /// As [`catch_at`](Self::catch_at), for what would leave the method or the other patches. In a
    /// constructor it covers what follows `super(…)` or `this(…)`, as the JVM demands.
    pub fn catch_in_method(
        &mut self,
        class: Option<&str>,
        handler: impl Into<Fragment>,
    ) -> &mut Self {
        self.method_handlers.push((class.map(Text::from), handler.into()));
        self
    }

    /// Whether it has no patches.
    pub fn is_empty(&self) -> bool {
        self.fragments().next().is_none()
    }

    fn placed(&self) -> impl Iterator<Item = &(Handle, Fragment)> {
        self.before.iter().chain(&self.after).chain(&self.instead)
    }

    /// Those that follow the body, where nothing may fall into the next.
    fn appended(&self) -> impl Iterator<Item = &Fragment> {
        let handlers = self.instruction_handlers.iter().map(|it| &it.2);
        self.bodies.iter().chain(handlers).chain(self.method_handlers.iter().map(|it| &it.1))
    }

    fn fragments(&self) -> impl Iterator<Item = &Fragment> {
        self.start.iter().chain(self.placed().map(|it| &it.1)).chain(self.appended())
    }

    fn check(&self, code: &Code) -> Result<()> {
        let handled = self.instruction_handlers.iter().map(|it| it.0);
        self.placed().map(|it| it.0).chain(handled).try_for_each(|it| code.check(it))?;
        self.fragments().try_for_each(|it| code.check_fragment(it, self.bodies.len()))?;
        let mut replaced = FxHashSet::default();
        if let Some((handle, _)) = self.instead.iter().find(|it| !replaced.insert(it.0)) {
            let error = Error::invalid("two patches replace this instruction");
            return Err(code.fault(*handle, error.advise("join them, or apply them in two passes")));
        }
        if self.appended().any(|it| it.instructions().next().is_none()) {
            let error = Error::invalid("a handler, or a patch after the body, is empty");
            return Err(error
                .advise("end it in a jump, a return or a throw")
                .within(&code.head.method));
        }
        Ok(())
    }
}

impl Code {
    /// Makes the patches of a pass, or fails and changes nothing. Handles stay valid, and
    /// [`original_offset`](Self::original_offset) leads from each new instruction to its place.
    pub fn apply(&mut self, pass: Pass) -> Result<()> {
        pass.check(self)?;
        let is_guarded = !pass.method_handlers.is_empty();
        let (early, chained) = if is_guarded { self.construction()? } else { Default::default() };
        let is_late = |handle: &Handle| is_guarded && !early.contains(handle);
        // What the handlers for the whole method will cover.
        let mut guarded = Vec::from_iter(self.iter().map(|it| it.0).filter(is_late));
        let mut guard =
            |handles: &[Handle], is_late: bool| guarded.extend(handles.iter().filter(|_| is_late));
        let (old_first, is_plain) = (self.first, is_guarded && early.is_empty());

        let mut entries = FxHashMap::default();
        for (handle, fragment) in pass.before {
            let entry = entries.entry(handle).or_insert(handle);
            let new =
                self.splice(Site { after: self.previous(*entry), ..Site::after(handle) }, fragment);
            *entry = *new.first().unwrap_or(entry);
            guard(&new, is_late(&handle));
        }
        for (handle, fragment) in pass.after.into_iter().rev() {
            let new = self.splice(Site::after(handle), fragment);
            guard(&new, is_late(&handle) || chained.contains(&handle));
        }
        for fragment in pass.start {
            let site = Site { after: None, like: old_first, is_covered: false, replaces: false };
            guard(&self.splice(site, fragment), is_plain);
        }
        let mut bodies = Vec::new();
        for fragment in pass.bodies {
            let new = self.splice_apart(Site::end(self), fragment);
            bodies.push(new[0]);
            guard(&new, is_plain);
        }
        let mut handlers = Vec::new();
        for (handle, class, fragment) in pass.instruction_handlers {
            let site = Site { after: self.last, ..Site::after(handle) };
            let new = self.splice_apart(site, fragment);
            handlers.push(Handler::new(Span::from_iter([handle]), new[0], class));
            guard(&new, is_late(&handle));
        }
        self.handlers.splice(..0, handlers.into_iter().rev());
        let mut outermost = Vec::new();
        for (class, fragment) in pass.method_handlers.into_iter().rev() {
            outermost.push((class, self.splice_apart(Site::end(self), fragment)[0]));
        }

        let resolve = |label: Label| match label.0 {
            Target::Handle(handle) => entries.get(&handle).map_or(label, |&it| it.into()),
            Target::AfterBody(number) => bodies[number as usize].into(),
            Target::InFragment(_) => label,
        };
        self.retarget(resolve);
        // These come last, since a loop to a replacement's own start must not become one to `before`.
        for (handle, mut fragment) in pass.instead {
            fragment.retarget(resolve);
            let new = self.splice(Site { replaces: true, ..Site::after(handle) }, fragment);
            guard(&new[1..], is_late(&handle));
        }
        let span = Span::from_iter(guarded);
        let outermost =
            outermost.into_iter().map(|(class, entry)| Handler::new(span.clone(), entry, class));
        self.handlers.extend(outermost);
        Ok(())
    }

    fn splice_apart(&mut self, site: Site, fragment: Fragment) -> Vec<Handle> {
        let new = self.splice(site, fragment);
        self.nodes[new[0].index()].stands_apart = true;
        new
    }
}
