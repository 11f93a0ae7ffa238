//! The operations on a list of instructions. Each either fails and changes nothing, or is whole.

use rustc_hash::{FxHashMap, FxHashSet};

use super::fragment::Catch;
use super::instruction::Target;
use super::{Code, Handler, Node, Span};
use crate::error::{Error, ErrorKind, Result};
use crate::{Fragment, Handle, Label, Opcode};

/// Where a fragment goes, and what its instructions take over from their surroundings.
#[derive(Clone, Copy)]
pub(super) struct Site {
    /// `None` is the very start.
    pub after: Option<Handle>,
    /// The instruction whose line, offset and variables they take.
    pub like: Option<Handle>,
    /// Whether they take its handlers too.
    pub is_covered: bool,
    /// Whether the first of them takes the place and the handle of `after`.
    pub replaces: bool,
}

impl Site {
    pub fn after(handle: Handle) -> Self {
        Self { after: Some(handle), like: Some(handle), is_covered: true, replaces: false }
    }

    pub fn end(code: &Code) -> Self {
        Self { after: code.last, like: None, is_covered: false, replaces: false }
    }
}

impl Code {
    /// Adds instructions at the end, outside every handler, and gives their handles.
    pub fn append(&mut self, fragment: impl Into<Fragment>) -> Result<Vec<Handle>> {
        self.insert(Site::end(self), fragment.into())
    }

    /// Adds instructions before one, on its line and under its handlers. Jumps to that one still
    /// go to it, and skip them: see [`redirect`](Self::redirect).
    pub fn insert_before(
        &mut self,
        handle: Handle,
        fragment: impl Into<Fragment>,
    ) -> Result<Vec<Handle>> {
        self.insert(Site { after: self.previous(handle), ..Site::after(handle) }, fragment.into())
    }

    /// Adds instructions after one, on its line and under its handlers.
    pub fn insert_after(
        &mut self,
        handle: Handle,
        fragment: impl Into<Fragment>,
    ) -> Result<Vec<Handle>> {
        self.insert(Site::after(handle), fragment.into())
    }

    /// Puts instructions in the place of one. The first of them, which is a `nop` if there are
    /// none, takes over its handle and so the jumps to it.
    pub fn replace(
        &mut self,
        handle: Handle,
        fragment: impl Into<Fragment>,
    ) -> Result<Vec<Handle>> {
        self.insert(Site { replaces: true, ..Site::after(handle) }, fragment.into())
    }

    /// Deletes the instructions from `first` to `last`. If something outside still leads to one of
    /// them, the error lists it, and nothing is deleted.
    pub fn delete(&mut self, first: Handle, last: Handle) -> Result<()> {
        let range = self.range(first, last)?;
        let doomed = FxHashSet::from_iter(range.iter().copied());
        let (mut uses, mut jumps) = (Vec::new(), Vec::new());
        for (handle, instruction) in self.iter().filter(|it| !doomed.contains(&it.0)) {
            if let Some(target) =
                instruction.targets().filter_map(Label::handle).find(|it| doomed.contains(it))
            {
                uses.push(format!("{} jumps to {}", self.describe(handle), self.describe(target)));
                jumps.push(handle);
            }
        }
        for handler in self.handlers.iter().filter(|it| doomed.contains(&it.entry)) {
            if self.iter().any(|it| handler.covers(it.0) && !doomed.contains(&it.0)) {
                let class = handler.class().map_or("everything".to_owned(), |it| it.dotted());
                uses.push(format!(
                    "the handler for {class} starts at {}",
                    self.describe(handler.entry)
                ));
            }
        }
        if !uses.is_empty() {
            let what = format!(
                "{}: an instruction that is still in use cannot be deleted",
                self.head.method
            );
            let error = uses.iter().fold(Error::new(ErrorKind::InUse, what), Error::advise);
            return Err(error
                .advise("`redirect` these first, or `replace` it")
                .with_handles(jumps));
        }
        self.handlers.retain(|it| !doomed.contains(&it.entry));
        self.unlink(first, last);
        range.iter().for_each(|it| self.nodes[it.index()].is_deleted = true);
        Ok(())
    }

    /// Moves the instructions from `first` to `last` before another. They keep their handles,
    /// lines, handlers and variables.
    pub fn move_before(&mut self, first: Handle, last: Handle, before: Handle) -> Result<()> {
        self.cut(first, last, before)?;
        self.link(self.previous(before), first, last);
        Ok(())
    }

    /// As [`move_before`](Self::move_before), but after another.
    pub fn move_after(&mut self, first: Handle, last: Handle, after: Handle) -> Result<()> {
        self.cut(first, last, after)?;
        self.link(Some(after), first, last);
        Ok(())
    }

    /// A copy of the instructions from `first` to `last`, with their lines and with the handlers
    /// that start among them. Its jumps stay inside it if they can, and else go where they went.
    pub fn copy(&self, first: Handle, last: Handle) -> Result<Fragment> {
        let range = self.range(first, last)?;
        let positions = FxHashMap::from_iter(range.iter().copied().zip(0u32..));
        let at = |position| Label(Target::InFragment(position));
        let inside =
            |label: Label| label.handle().and_then(|it| positions.get(&it)).map(|&it| at(it));
        let mut fragment = Fragment::new();
        fragment.labels.extend((0..=range.len() as u32).map(Some));
        for node in range.iter().map(|it| &self.nodes[it.index()]) {
            let mut instruction = node.instruction.clone();
            instruction.retarget(|label| inside(label).unwrap_or(label));
            fragment.items.push((instruction, node.line));
        }
        for handler in &self.handlers {
            let Some(entry) = inside(handler.entry.into()) else { continue };
            for run in handler.span.runs(|it| positions.get(&it).copied()) {
                let class = handler.class.clone();
                fragment.catches.push(Catch { from: at(run.start), to: at(run.end), entry, class });
            }
        }
        Ok(fragment)
    }

    /// Makes every jump and handler that leads to `from` lead to `to`.
    pub fn redirect(&mut self, from: Handle, to: Handle) -> Result<()> {
        self.check(from).and(self.check(to))?;
        self.retarget(|label| if label == from.into() { to.into() } else { label });
        Ok(())
    }

    /// The instructions that jump to one.
    pub fn jumps_to(&self, handle: Handle) -> impl Iterator<Item = Handle> {
        self.iter().filter(move |it| it.1.targets().any(|it| it == handle.into())).map(|it| it.0)
    }

    pub(super) fn retarget(&mut self, change: impl Fn(Label) -> Label) {
        self.nodes.iter_mut().for_each(|node| node.instruction.retarget(&change));
        for handler in &mut self.handlers {
            handler.entry = change(handler.entry.into()).handle().unwrap_or(handler.entry);
        }
    }

    fn insert(&mut self, site: Site, fragment: Fragment) -> Result<Vec<Handle>> {
        site.like.map_or(Ok(()), |it| self.check(it))?;
        self.check_fragment(&fragment, 0)?;
        Ok(self.splice(site, fragment))
    }

    /// `bodies` is how many fragments a pass puts after the body.
    pub(super) fn check_fragment(&self, fragment: &Fragment, bodies: usize) -> Result<()> {
        let invalid = |what| Err(Error::invalid(what).within(&self.head.method));
        for label in fragment.targets() {
            match label.0 {
                Target::Handle(handle) => self.check(handle)?,
                Target::InFragment(_) if fragment.position(label).is_some() => {}
                Target::AfterBody(number) if (number as usize) < bodies => {}
                _ => {
                    return invalid("a fragment uses a label that it has not placed\n  `place` it");
                }
            }
        }
        let is_range = |it: &Catch| {
            fragment.position(it.from).zip(fragment.position(it.to)).is_some_and(|it| it.0 <= it.1)
        };
        if !fragment.catches.iter().all(is_range) {
            return invalid(
                "a fragment's handler covers no range of it\n  `place` both ends, in order",
            );
        }
        if fragment.catches.iter().any(|it| matches!(it.entry.0, Target::AfterBody(_))) {
            return invalid(
                "a fragment's handler starts after the body\n  start it in the fragment, with a jump",
            );
        }
        Ok(())
    }

    /// The fragment and the site have been checked.
    pub(super) fn splice(&mut self, site: Site, mut fragment: Fragment) -> Vec<Handle> {
        let count = fragment.items.len();
        if site.replaces && count == 0
            || fragment.targets().any(|it| fragment.position(it) == Some(count))
        {
            fragment.push(Opcode::NOP);
        }
        let replaced = site.after.filter(|_| site.replaces);
        let fresh = (self.nodes.len() as u32..).map(Handle);
        let handles = Vec::from_iter(replaced.into_iter().chain(fresh).take(fragment.items.len()));
        let like = site.like.map(|it| &self.nodes[it.index()]);
        let (line, origin) = like.map_or((None, None), |it| (it.line, it.origin));
        let items = std::mem::take(&mut fragment.items);
        let resolve = |label| fragment.position(label).map_or(label, |it| handles[it].into());
        let mut previous = site.after;
        for (&handle, (mut instruction, own_line)) in handles.iter().zip(items) {
            instruction.retarget(resolve);
            self.locals = self.locals.max(instruction.locals());
            let line = own_line.or(line);
            if Some(handle) == replaced {
                let node = &mut self.nodes[handle.index()];
                (node.instruction, node.line, node.read_as) = (instruction, line, None);
                continue;
            }
            self.nodes.push(Node { line, origin, ..Node::new(instruction) });
            self.link(previous, handle, handle);
            previous = Some(handle);
        }
        // What is put before the start of a patch after the body is now that start.
        if let (Some(like), Some(&first)) = (site.like, handles.first())
            && site.after != site.like
            && self.previous(like) == previous
        {
            let was_apart = std::mem::take(&mut self.nodes[like.index()].stands_apart);
            self.nodes[first.index()].stands_apart = was_apart;
        }
        if let Some(like) = site.like {
            let handlers =
                self.handlers.iter_mut().filter(|_| site.is_covered).map(|it| &mut it.span);
            let variables = self.variables.iter_mut().map(|it| &mut it.span);
            let annotated = self.type_annotations.iter_mut().flat_map(|it| it.spans());
            for span in handlers.chain(variables).chain(annotated).filter(|it| it.contains(like)) {
                handles.iter().for_each(|&handle| span.insert(handle));
            }
        }
        let own = fragment.catches.iter().filter_map(|it| {
            let covered = &handles[fragment.position(it.from)?..fragment.position(it.to)?];
            let span = Span::from_iter(covered.iter().copied());
            Some(Handler::new(span, resolve(it.entry).handle()?, it.class.clone()))
        });
        self.handlers.splice(..0, own);
        handles
    }

    fn cut(&mut self, first: Handle, last: Handle, destination: Handle) -> Result<()> {
        self.check(destination)?;
        if self.range(first, last)?.contains(&destination) {
            return Err(
                self.fault(destination, Error::invalid("a range cannot be moved into itself"))
            );
        }
        self.unlink(first, last);
        Ok(())
    }

    fn unlink(&mut self, first: Handle, last: Handle) {
        self.join(self.nodes[first.index()].previous, self.nodes[last.index()].next);
    }

    fn link(&mut self, after: Option<Handle>, first: Handle, last: Handle) {
        let next = after.map_or(self.first, |it| self.nodes[it.index()].next);
        self.join(after, Some(first));
        self.join(Some(last), next);
    }

    fn join(&mut self, left: Option<Handle>, right: Option<Handle>) {
        *left.map_or(&mut self.first, |it| &mut self.nodes[it.index()].next) = right;
        *right.map_or(&mut self.last, |it| &mut self.nodes[it.index()].previous) = left;
    }
}

impl Node {
    #[inline]
    pub(super) fn new(instruction: crate::Instruction) -> Self {
        Self {
            instruction,
            previous: None,
            next: None,
            line: None,
            starts_line: false,
            origin: None,
            read_as: None,
            stands_apart: false,
            is_deleted: false,
        }
    }
}
