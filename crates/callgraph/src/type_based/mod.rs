//! The algorithms that need no points-to sets: by name alone, class hierarchy analysis (Dean, Grove
//! and Chambers 1995), rapid type analysis (Bacon and Sweeney 1996), and the type-compatibility
//! analyses (Ali, Rapoport, Lhoták, Dolby and Tip 2014).
//!
//! They differ in which classes count as having objects, and in what narrows a call's receivers
//! among those. Each round summarises the new methods in parallel, then puts each question to the
//! classes that it has not seen, in parallel too. All the sites that ask one question share one set
//! of targets.

mod by_name;
mod callbacks;
mod digest;
mod expansion;
mod literals;
mod pools;
mod questions;
mod receivers;
mod this_sets;

use by_name::ByName;
use digest::{Ask, Digest, Digester};
use expansion::Expansions;
use literals::Literals;
use pools::{Pool, Pools, Waiter};
use questions::{Among, Question, Questions};
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use this_sets::ThisSets;
use wala_ir::{MethodId, Program, Role, TypeId};

use crate::{
    AbstractType, Findings, Literal, Reached, Semantics, Sighting, SourceType, SourceTypes,
    Targets, Watch,
};

/// From coarse to precise, but that `InstantiatedNames` lies only between `Names` and
/// `Instantiated`, like `Hierarchy`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum TypeAlgorithm {
    /// A call reaches every instance method of its name.
    Names,
    /// A call reaches what any concrete subtype would run.
    Hierarchy,
    /// A call reaches the methods of its name that any instantiated class would run.
    InstantiatedNames,
    /// A call reaches what any subtype that reachable code instantiates would run.
    Instantiated,
    /// Likewise, among the classes that fit the receiver's declared type and all its casts.
    Bounds,
    /// Likewise, where an abstract type stands for what the instantiated classes make of it.
    Expanded,
    /// Likewise, where `this` has only the classes that its method is called on.
    ExpandedThis,
}

/// Code that has just become reachable.
enum Arrival {
    Start,
    Method(MethodId),
    /// Of the watch at this position.
    Reaction(usize, Sighting),
}

/// What a waiter makes of the classes that it has just met.
enum Answer {
    Targets { question: u32, targets: Vec<MethodId>, receivers: Vec<(MethodId, TypeId)> },
    Sightings(Vec<Arrival>),
    Members(Vec<MethodId>),
    Meanings(AbstractType, Vec<(TypeId, Option<Vec<SourceType>>)>),
}

struct Solver<'a> {
    semantics: &'a Semantics<'a>,
    program: &'a Program,
    types: &'a dyn SourceTypes,
    algorithm: TypeAlgorithm,
    found: Vec<Reached>,
    arrivals: Vec<Arrival>,
    reached: FxHashSet<MethodId>,
    instantiated: FxHashSet<TypeId>,
    pools: Pools,
    questions: Questions,
    by_name: ByName,
    expansions: Expansions,
    this_sets: ThisSets,
    watches: Vec<(Option<MethodId>, Watch)>,
    literals: FxHashSet<Literal>,
    /// Whether reachable code can take any object's class.
    takes_classes: bool,
}

pub fn solve_by_types(
    semantics: &Semantics,
    algorithm: TypeAlgorithm,
    types: &dyn SourceTypes,
) -> Findings {
    let _span = tracing::debug_span!("solve", ?algorithm).entered();
    let mut solver = Solver {
        semantics,
        program: semantics.program,
        types,
        algorithm,
        found: Vec::new(),
        arrivals: vec![Arrival::Start],
        reached: FxHashSet::default(),
        instantiated: FxHashSet::default(),
        pools: Pools::default(),
        questions: Questions::default(),
        by_name: ByName::default(),
        expansions: Expansions::default(),
        this_sets: ThisSets::default(),
        watches: Vec::new(),
        literals: FxHashSet::default(),
        takes_classes: false,
    };
    // Every array has the same methods, so one type stands for all.
    solver.instantiate(TypeId::OBJECT_ARRAY);
    match algorithm {
        TypeAlgorithm::Names | TypeAlgorithm::Hierarchy => solver.instantiate_every_class(),
        TypeAlgorithm::InstantiatedNames => solver.wait(TypeId::OBJECT, Waiter::Members),
        _ => {}
    }
    let digester = Digester { program: semantics.program, algorithm, types };
    while !solver.arrivals.is_empty() {
        let arrivals = std::mem::take(&mut solver.arrivals);
        let digests: Vec<_> = arrivals.par_iter().map(|it| solver.digest(&digester, it)).collect();
        digests.into_iter().for_each(|digest| solver.absorb(digest));
        solver.settle();
        while solver.arrivals.is_empty() {
            let replies = semantics.resolve(&Literals::new(&solver.literals));
            if replies.is_empty() {
                break;
            }
            for reply in replies {
                solver.absorb(digester.addition(reply.method, reply.summary));
            }
            solver.settle();
        }
    }
    let mut findings = solver.questions.into_findings(solver.found);
    solver.expansions.report_erased(solver.program, &mut findings);
    findings
}

impl Solver<'_> {
    fn instantiate_every_class(&mut self) {
        let program = self.program;
        let types =
            [Role::Application, Role::Library, Role::Jdk].map(|role| program.load_classes(role));
        for class in types.into_iter().flatten().filter_map(|ty| program.class(ty)) {
            if class.is_concrete() {
                self.instantiate(class.id);
            } else {
                self.index_declared_methods(class.id);
            }
        }
    }

    fn digest(&self, digester: &Digester, arrival: &Arrival) -> Digest {
        let mut digest = match *arrival {
            Arrival::Start => digester.addition(None, self.semantics.start()),
            Arrival::Method(method) => digester.method(method, self.semantics.summarise(method)),
            Arrival::Reaction(watch, sighting) => {
                let (owner, watch) = &self.watches[watch];
                digester.addition(*owner, self.semantics.react(*owner, watch, sighting))
            }
        };
        digest.instantiated.retain(|ty| !self.instantiated.contains(ty));
        digest
    }

    fn absorb(&mut self, digest: Digest) {
        let Digest {
            mut reached,
            is_own_code,
            asked,
            this,
            instantiated,
            literals,
            takes_classes,
            watches,
        } = digest;
        let mut asked = asked.into_iter();
        for (number, call) in reached.calls.iter_mut().enumerate() {
            match &mut call.targets {
                Targets::Shared(position) => {
                    *position = match asked.next().expect("one for each shared call") {
                        Ask::Name(name) => self.ask_name(name),
                        Ask::Question(question) => {
                            if let Among::Abstract(ty) = question.among {
                                self.expansions.note_call(ty, self.found.len(), number);
                            }
                            self.ask(question)
                        }
                    }
                }
                Targets::One(method) => self.reach(*method),
                Targets::Many(_) => unreachable!("a digest lists no targets itself"),
            }
        }
        self.pass_this(this);
        instantiated.into_iter().for_each(|ty| self.instantiate(ty));
        literals.into_iter().for_each(|literal| self.add_literal(literal));
        if takes_classes && !std::mem::replace(&mut self.takes_classes, true) {
            let types: Vec<_> = self.instantiated.iter().copied().collect();
            types.into_iter().for_each(|ty| self.add_literal(Literal::Class(ty)));
        }
        watches.into_iter().for_each(|watch| self.add_watch(reached.method, watch));
        // Most reactions to a watch on a wide type do nothing.
        if is_own_code || !reached.calls.is_empty() || !reached.omissions.is_empty() {
            self.found.push(reached);
        }
    }

    fn reach(&mut self, method: MethodId) {
        if self.reached.insert(method) {
            self.arrivals.push(Arrival::Method(method));
        }
    }

    fn wait(&mut self, bound: TypeId, waiter: Waiter) {
        self.pools.wait(self.program, Pool::Instances(bound), waiter);
    }

    /// The position of its targets.
    fn ask(&mut self, question: Question) -> u32 {
        let (among, narrowest) = (question.among, question.within[0]);
        let (position, is_new) = self.questions.intern(question);
        match among {
            _ if !is_new => {}
            Among::Instantiated => self.wait(narrowest, Waiter::Question(position)),
            Among::Abstract(ty) => self.ask_abstract(ty, position),
            Among::This(method) => self.ask_this(method, position),
        }
        position
    }

    /// Has a question stand for the same one about all instantiated classes.
    fn widen(&mut self, position: u32) {
        let question = self.questions.get(position).clone();
        let wider = self.ask(Question { among: Among::Instantiated, ..question });
        self.questions.replace(position, wider);
    }

    fn instantiate(&mut self, ty: TypeId) {
        if !self.instantiated.insert(ty) {
            return;
        }
        if self.takes_classes {
            self.add_literal(Literal::Class(ty));
        }
        if ty == TypeId::OBJECT_ARRAY || self.program.element_type(ty).is_none() {
            self.pools.add_instance(self.program, ty);
            self.index_declared_methods(ty);
            self.add_callbacks(ty);
        }
    }

    /// A watch hears of every literal in reachable code that fits it, since any may flow there.
    fn add_watch(&mut self, owner: Option<MethodId>, watch: Watch) {
        let position = self.watches.len();
        let fitting = self.literals.iter().filter(|literal| fits(self.program, **literal, &watch));
        self.arrivals.extend(
            fitting.map(|literal| Arrival::Reaction(position, Sighting::Literal(*literal))),
        );
        self.wait(watch.bound, Waiter::Watch(position));
        self.watches.push((owner, watch));
    }

    fn add_literal(&mut self, literal: Literal) {
        if self.literals.insert(literal) {
            let watches = self.watches.iter().enumerate();
            let fitting = watches.filter(|(_, (_, watch))| fits(self.program, literal, watch));
            self.arrivals.extend(
                fitting
                    .map(|(position, _)| Arrival::Reaction(position, Sighting::Literal(literal))),
            );
            self.instantiate(literal.ty());
        }
    }

    /// Has every waiter meet all the classes of its pool.
    fn settle(&mut self) {
        loop {
            self.ask_meanings();
            let Some(meetings) = self.pools.take_meetings() else { return };
            let answer = |it: &pools::Meeting| self.answer(it.waiter, self.pools.classes(it));
            let answers: Vec<_> = meetings.par_iter().map(answer).collect();
            for answer in answers {
                match answer {
                    Answer::Targets { question, targets, receivers } => {
                        self.add_targets(question, &targets);
                        receivers.into_iter().for_each(|(to, class)| self.add_this(to, class));
                    }
                    Answer::Sightings(arrivals) => self.arrivals.extend(arrivals),
                    Answer::Members(methods) => methods.into_iter().for_each(|it| self.index(it)),
                    Answer::Meanings(ty, meanings) => self.expand(ty, meanings),
                }
            }
        }
    }

    fn answer(&self, waiter: Waiter, classes: &[TypeId]) -> Answer {
        match waiter {
            Waiter::Question(question) => {
                let mut receivers = self.questions.dispatch(self.program, question, classes);
                let mut targets = Vec::from_iter(receivers.iter().map(|(target, _)| *target));
                targets.dedup();
                let follows_this = self.algorithm == TypeAlgorithm::ExpandedThis;
                receivers.retain(|(to, class)| follows_this && self.this_sets.lacks(*to, *class));
                receivers.shrink_to_fit();
                Answer::Targets { question, targets, receivers }
            }
            Waiter::Watch(watch) => {
                let sighting = |ty: &TypeId| Arrival::Reaction(watch, Sighting::Instance(*ty));
                Answer::Sightings(classes.iter().map(sighting).collect())
            }
            Waiter::Members => Answer::Members(self.by_name.new_members(self.program, classes)),
            Waiter::Expansion(ty) => {
                let meaning = |class: &TypeId| (*class, self.types.meaning(*class, ty));
                Answer::Meanings(ty, classes.iter().map(meaning).collect())
            }
        }
    }

    fn add_targets(&mut self, position: u32, targets: &[MethodId]) {
        targets.iter().for_each(|target| self.reach(*target));
        self.questions.add_targets(position, targets);
    }
}

fn fits(program: &Program, literal: Literal, watch: &Watch) -> bool {
    program.subtype(literal.ty(), watch.bound).is_possible()
}
