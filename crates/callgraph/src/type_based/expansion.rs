//! What each abstract type stands for in the instantiated classes: `expand` of Ali et al.
//!
//! One class that leaves it open *erases* it: its calls then go by their types in bytecode.

use rustc_hash::{FxHashMap, FxHashSet};
use wala_ir::{Program, TypeId};

use super::questions::narrow;
use super::{Among, Question, Solver, Waiter};
use crate::{AbstractType, Findings, GapKind, Omission, SourceType, Targets};

#[derive(Default)]
pub(super) struct Expansions {
    types: FxHashMap<AbstractType, Expansion>,
    /// Questions, each with a meaning that it has yet to be asked about.
    unasked: Vec<(u32, SourceType)>,
}

#[derive(Default)]
struct Expansion {
    meanings: FxHashSet<SourceType>,
    /// The classes that erase it.
    open_in: Vec<TypeId>,
    questions: Vec<u32>,
    is_awaited: bool,
    /// The calls on it: positions in [`Findings::reached`], and among the calls there.
    calls: Vec<(usize, usize)>,
}

impl Solver<'_> {
    pub(super) fn ask_abstract(&mut self, ty: AbstractType, position: u32) {
        let expansion = self.expansions.types.entry(ty).or_default();
        if !expansion.open_in.is_empty() {
            return self.widen(position);
        }
        expansion.questions.push(position);
        let is_first = !std::mem::replace(&mut expansion.is_awaited, true);
        let meanings = Vec::from_iter(expansion.meanings.iter().cloned());
        if is_first {
            self.wait(ty.owner, Waiter::Expansion(ty));
        }
        self.expansions.unasked.extend(meanings.into_iter().map(|meaning| (position, meaning)));
    }

    pub(super) fn expand(
        &mut self,
        ty: AbstractType,
        found: Vec<(TypeId, Option<Vec<SourceType>>)>,
    ) {
        let expansion = self.expansions.types.entry(ty).or_default();
        expansion.open_in.extend(found.iter().filter(|it| it.1.is_none()).map(|it| it.0));
        if !expansion.open_in.is_empty() {
            let questions = std::mem::take(&mut expansion.questions);
            return questions.into_iter().for_each(|position| self.widen(position));
        }
        for meaning in found.into_iter().filter_map(|it| it.1).flatten() {
            if expansion.meanings.insert(meaning.clone()) {
                self.expansions
                    .unasked
                    .extend(expansion.questions.iter().map(|it| (*it, meaning.clone())));
            }
        }
    }

    /// Asks each question about an abstract type again, about each new meaning of it.
    pub(super) fn ask_meanings(&mut self) {
        while let Some((position, meaning)) = self.expansions.unasked.pop() {
            let Question { selector, mut within, .. } = self.questions.get(position).clone();
            let among = match meaning {
                SourceType::Abstract(ty) => Among::Abstract(ty),
                SourceType::Instances(types) => {
                    types.into_iter().for_each(|ty| narrow(self.program, &mut within, ty));
                    Among::Instantiated
                }
            };
            let part = self.ask(Question { selector, among, within });
            self.questions.include(position, part);
        }
    }
}

impl Expansions {
    pub fn note_call(&mut self, ty: AbstractType, reached: usize, call: usize) {
        self.types.entry(ty).or_default().calls.push((reached, call));
    }

    /// Adds a gap for each erased type, at the calls that it leaves with several targets.
    pub fn report_erased(&self, program: &Program, findings: &mut Findings) {
        let Findings { reached, shared_targets } = findings;
        for (ty, expansion) in self.types.iter().filter(|(_, it)| !it.calls.is_empty()) {
            for (subject, cause) in self.erased_through(*ty).map(|it| self.describe(program, it)) {
                for &(position, call) in &expansion.calls {
                    let call = &reached[position].calls[call];
                    let Targets::Shared(shared) = call.targets else { continue };
                    let targets = &shared_targets[shared as usize];
                    if targets.iter().any(|it| *it != targets[0]) {
                        let (subject, cause, offset) =
                            (subject.clone(), cause.clone(), Some(call.offset));
                        let omission =
                            Omission { kind: GapKind::ErasedType, subject, cause, offset };
                        reached[position].omissions.push(omission);
                    }
                }
            }
        }
    }

    /// The erased types that a type is, or stands for.
    fn erased_through(&self, ty: AbstractType) -> impl Iterator<Item = AbstractType> {
        let (mut seen, mut pending, mut erased) = (FxHashSet::default(), vec![ty], Vec::new());
        while let Some(next) = pending.pop() {
            match self.types.get(&next).filter(|_| seen.insert(next)) {
                Some(it) if !it.open_in.is_empty() => erased.push(next),
                Some(it) => pending.extend(it.meanings.iter().filter_map(|it| match it {
                    SourceType::Abstract(ty) => Some(*ty),
                    SourceType::Instances(_) => None,
                })),
                None => {}
            }
        }
        erased.into_iter()
    }

    fn describe(&self, program: &Program, ty: AbstractType) -> (String, String) {
        let classes = self.types[&ty].open_in.iter();
        let nearest = classes.min_by_key(|it| {
            (program.class(**it).map(|class| class.role), program.internal_name(**it))
        });
        let class = program.type_name(*nearest.expect("some class erases it"));
        (
            format!("{}#{}", program.type_name(ty.owner), program.text(ty.name)),
            format!("no signature says what it is in {class}, so calls on it go by its bound"),
        )
    }
}
