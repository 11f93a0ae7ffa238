//! What call sites ask about their targets. Each distinct question has one list of them.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use wala_ir::{MethodId, Program, Subtype, TypeId};

use crate::{AbstractType, Findings, Reached, Selector, Targets};

/// Types that an object must all fit. None of them implies another, and classes come first.
pub(super) type Within = SmallVec<[TypeId; 2]>;

/// Which methods does this selector find in some of the instantiated classes?
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Question {
    pub selector: Selector,
    pub among: Among,
    /// Never empty.
    pub within: Within,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Among {
    Instantiated,
    /// The classes of whatever this type stands for.
    Abstract(AbstractType),
    /// The classes of this method's `this`.
    This(MethodId),
}

/// Adds a type that objects must fit.
pub(super) fn narrow(program: &Program, within: &mut Within, ty: TypeId) {
    let ty = if program.element_type(ty).is_some() { TypeId::OBJECT_ARRAY } else { ty };
    if within.iter().all(|it| program.subtype(*it, ty) != Subtype::Yes) {
        within.retain(|it| program.subtype(ty, *it) != Subtype::Yes);
        within.push(ty);
        within.sort_unstable_by_key(|it| {
            (program.class(*it).is_some_and(|it| it.is_interface()), *it)
        });
    }
}

#[derive(Default)]
struct Entry {
    /// A call by name has none.
    question: Option<Question>,
    targets: Vec<MethodId>,
    /// Others whose targets are its own too.
    included: Vec<u32>,
    /// One about all instantiated classes, which now stands for it.
    replacement: Option<u32>,
}

#[derive(Default)]
pub(super) struct Questions {
    entries: Vec<Entry>,
    positions: FxHashMap<Question, u32>,
}

impl Questions {
    /// Its position, and whether it is new.
    pub fn intern(&mut self, question: Question) -> (u32, bool) {
        if let Some(position) = self.positions.get(&question) {
            return (*position, false);
        }
        let position = self.new_list();
        self.entries[position as usize].question = Some(question.clone());
        self.positions.insert(question, position);
        (position, true)
    }

    pub fn new_list(&mut self) -> u32 {
        self.entries.push(Entry::default());
        u32::try_from(self.entries.len() - 1).expect("fewer lists than call sites")
    }

    pub fn get(&self, position: u32) -> &Question {
        self.entries[position as usize].question.as_ref().expect("not a call by name")
    }

    pub fn add_targets(&mut self, position: u32, targets: &[MethodId]) {
        self.entries[position as usize].targets.extend(targets);
    }

    pub fn include(&mut self, position: u32, part: u32) {
        self.entries[position as usize].included.push(part);
    }

    pub fn replace(&mut self, position: u32, wider: u32) {
        let entry = &mut self.entries[position as usize];
        (entry.replacement, entry.targets, entry.included) = (Some(wider), Vec::new(), Vec::new());
    }

    /// The method that each fitting class of its pool runs, sorted.
    pub fn dispatch(
        &self,
        program: &Program,
        position: u32,
        classes: &[TypeId],
    ) -> Vec<(MethodId, TypeId)> {
        let Question { selector, among, within } = self.get(position);
        // The pool of the first type has no others.
        let unchecked = &within[usize::from(*among == Among::Instantiated)..];
        let fits = |class: &&TypeId| {
            unchecked.iter().all(|ty| program.subtype(**class, *ty).is_possible())
        };
        let select = |class: &TypeId| Some((selector.select(program, *class)?, *class));
        let mut selected = Vec::from_iter(classes.iter().filter(fits).filter_map(select));
        selected.sort_unstable();
        selected
    }

    pub fn into_findings(self, mut reached: Vec<Reached>) -> Findings {
        let last = |position: u32| self.entries[position as usize].replacement.unwrap_or(position);
        for call in reached.iter_mut().flat_map(|it| &mut it.calls) {
            if let Targets::Shared(position) = &mut call.targets {
                *position = last(*position);
            }
        }
        let included = |entry: &Entry| {
            let (mut targets, mut seen) = (Vec::new(), FxHashSet::default());
            let mut pending = entry.included.clone();
            while let Some(next) = pending.pop().map(last) {
                if seen.insert(next) {
                    targets.extend(&self.entries[next as usize].targets);
                    pending.extend(&self.entries[next as usize].included);
                }
            }
            targets
        };
        let included: Vec<Vec<MethodId>> = self.entries.par_iter().map(included).collect();
        let whole = |(mut entry, included): (Entry, Vec<MethodId>)| {
            entry.targets.extend(included);
            entry.targets
        };
        Findings {
            reached,
            shared_targets: self.entries.into_iter().zip(included).map(whole).collect(),
        }
    }
}
