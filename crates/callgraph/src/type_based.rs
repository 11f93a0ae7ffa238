//! The algorithms that need no points-to sets: by name alone, class hierarchy analysis (Dean, Grove
//! and Chambers 1995) and rapid type analysis (Bacon and Sweeney 1996).
//!
//! They differ only in which classes count as having objects, and whether the type that a call
//! names narrows its targets. Each round summarises the new methods in parallel, then dispatches
//! each kind of call on the classes that it has not seen, in parallel too. All the sites of one
//! kind of call share one set of targets.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use wala_ir::{Descriptor, MethodId, Program, Role, Symbol, TypeId};

use crate::{
    Callee, Dispatch, Findings, Fixpoint, FoundCall, Global, Literal, Purpose, Reached, Selector,
    Semantics, Sighting, Sightings, Statement, Summary, Targets, Watch,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TypeAlgorithm {
    /// A call reaches every instance method with its name and descriptor.
    Names,
    /// A call reaches what any concrete subtype would run.
    Hierarchy,
    /// A call reaches what any subtype that reachable code instantiates would run.
    Instantiated,
}

/// Code that has just become reachable.
enum Arrival {
    Start,
    Method(MethodId),
    /// Of the watch at this position.
    Reaction(usize, Sighting),
}

/// The part of a summary that matters here. Its `Targets::Shared` index its own `dispatches`.
struct Digest {
    reached: Reached,
    dispatches: Vec<Dispatch>,
    instantiated: Vec<TypeId>,
    literals: Vec<Literal>,
    takes_classes: bool,
    watches: Vec<Watch>,
}

/// The objects that fit one type, and what waits for them.
#[derive(Default)]
struct Bound {
    types: Vec<TypeId>,
    /// Kinds of call, each with its position among the shared targets.
    dispatches: Vec<(Dispatch, u32)>,
    watches: Vec<usize>,
    /// How many of the three lists had been paired with each other at the end of the last round.
    settled: (usize, usize, usize),
    is_queued: bool,
}

struct Solver<'a> {
    semantics: &'a Semantics<'a>,
    program: &'a Program,
    algorithm: TypeAlgorithm,
    findings: Findings,
    arrivals: Vec<Arrival>,
    reached: FxHashSet<MethodId>,
    instantiated: FxHashSet<TypeId>,
    /// Instantiated types with a missing supertype, which may fit any bound.
    open_types: Vec<TypeId>,
    bounds: FxHashMap<TypeId, Bound>,
    /// The bounds that something waits on.
    awaited: Vec<TypeId>,
    unsettled: Vec<TypeId>,
    dispatches: FxHashMap<Dispatch, u32>,
    /// For `Names`: each selector's methods, and its shared targets once it is called.
    by_name: FxHashMap<(Symbol, Descriptor), (Vec<MethodId>, Option<u32>)>,
    watches: Vec<(Option<MethodId>, Watch)>,
    literals: FxHashSet<Literal>,
    /// Whether reachable code can take any object's class.
    takes_classes: bool,
}

pub fn solve_by_types(semantics: &Semantics, algorithm: TypeAlgorithm) -> Findings {
    let _span = tracing::debug_span!("solve", ?algorithm).entered();
    let mut solver = Solver {
        semantics,
        program: semantics.program,
        algorithm,
        findings: Findings::default(),
        arrivals: vec![Arrival::Start],
        reached: FxHashSet::default(),
        instantiated: FxHashSet::default(),
        open_types: Vec::new(),
        bounds: FxHashMap::default(),
        awaited: Vec::new(),
        unsettled: Vec::new(),
        dispatches: FxHashMap::default(),
        by_name: FxHashMap::default(),
        watches: Vec::new(),
        literals: FxHashSet::default(),
        takes_classes: false,
    };
    // Every array has the same methods, so one type stands for all.
    solver.instantiate(TypeId::OBJECT_ARRAY);
    if algorithm != TypeAlgorithm::Instantiated {
        solver.instantiate_every_class();
    }
    while !solver.arrivals.is_empty() {
        let arrivals = std::mem::take(&mut solver.arrivals);
        let digests: Vec<_> = arrivals.par_iter().map(|arrival| solver.digest(arrival)).collect();
        digests.into_iter().for_each(|digest| solver.absorb(digest));
        solver.settle();
        while solver.arrivals.is_empty() {
            let replies = semantics.resolve(&Literals::new(&solver.literals));
            if replies.is_empty() {
                break;
            }
            for reply in replies {
                solver.absorb(Digest::new(solver.program, algorithm, reply.method, reply.summary));
            }
            solver.settle();
        }
    }
    solver.findings
}

/// The literals of reachable code, by class. Any may reach any value, and so may any other object.
struct Literals(FxHashMap<TypeId, Arc<Sightings>>);

impl Literals {
    fn new(literals: &FxHashSet<Literal>) -> Self {
        let mut by_class = FxHashMap::<_, Vec<_>>::default();
        literals.iter().for_each(|it| by_class.entry(it.ty()).or_default().push(*it));
        let list = |(ty, literals)| (ty, Arc::new(Sightings { literals, types: vec![ty] }));
        Self(by_class.into_iter().map(list).collect())
    }
}

impl Fixpoint for Literals {
    fn sightings(&self, _: Global, bound: TypeId) -> Arc<Sightings> {
        let none = || Arc::new(Sightings { literals: Vec::new(), types: vec![bound] });
        self.0.get(&bound).cloned().unwrap_or_else(none)
    }

    fn follows_values(&self) -> bool {
        false
    }
}

impl Digest {
    fn new(
        program: &Program,
        algorithm: TypeAlgorithm,
        method: Option<MethodId>,
        summary: Summary,
    ) -> Self {
        let mut dispatches = Vec::new();
        let calls = summary.calls.iter().map(|call| {
            let targets = match call.callee {
                Callee::Static(method) => Targets::One(method),
                Callee::Instance(Dispatch { bound, selector: Selector::Fixed(method) })
                    if algorithm != TypeAlgorithm::Instantiated
                        || program.method(method).name == Symbol::CONSTRUCTOR
                        || program.element_type(bound).is_some() =>
                {
                    Targets::One(method)
                }
                Callee::Instance(dispatch) => {
                    dispatches.push(dispatch);
                    Targets::Shared(dispatches.len() as u32 - 1)
                }
            };
            FoundCall { offset: call.offset, kind: call.kind, targets }
        });
        let failing_casts = summary.casts.iter().map(|cast| (cast.offset, cast.ty)).collect();
        let reached =
            Reached { method, calls: calls.collect(), omissions: summary.omissions, failing_casts };
        let mut digest = Digest {
            reached,
            dispatches,
            instantiated: Vec::new(),
            literals: Vec::new(),
            takes_classes: false,
            watches: summary
                .watches
                .into_iter()
                .filter(|watch| watch.purpose == Purpose::Calls)
                .collect(),
        };
        for statement in summary.statements {
            match statement {
                Statement::New { ty, .. } | Statement::Shared { ty, .. } => {
                    digest.instantiated.push(ty)
                }
                Statement::Literal { literal, .. } => digest.literals.push(literal),
                Statement::ClassOf { .. } => digest.takes_classes = true,
                _ => {}
            }
        }
        digest.instantiated.sort_unstable();
        digest.instantiated.dedup();
        digest
    }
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
                self.index_by_name(class.id);
            }
        }
    }

    fn digest(&self, arrival: &Arrival) -> Digest {
        let (method, summary) = match *arrival {
            Arrival::Start => (None, self.semantics.start()),
            Arrival::Method(method) => (Some(method), self.semantics.summarise(method)),
            Arrival::Reaction(watch, sighting) => {
                let (owner, watch) = &self.watches[watch];
                (*owner, self.semantics.react(*owner, watch, sighting))
            }
        };
        let mut digest = Digest::new(self.program, self.algorithm, method, summary);
        digest.instantiated.retain(|ty| !self.instantiated.contains(ty));
        digest
    }

    fn absorb(&mut self, digest: Digest) {
        let Digest { mut reached, dispatches, instantiated, literals, takes_classes, watches } =
            digest;
        for call in &mut reached.calls {
            match &mut call.targets {
                Targets::Shared(position) => {
                    *position = self.shared_targets(dispatches[*position as usize])
                }
                Targets::One(method) => self.reach(*method),
                Targets::Many(_) => unreachable!("a digest lists no targets itself"),
            }
        }
        instantiated.into_iter().for_each(|ty| self.instantiate(ty));
        literals.into_iter().for_each(|literal| self.add_literal(literal));
        if takes_classes && !std::mem::replace(&mut self.takes_classes, true) {
            let types: Vec<_> = self.instantiated.iter().copied().collect();
            types.into_iter().for_each(|ty| self.add_literal(Literal::Class(ty)));
        }
        watches.into_iter().for_each(|watch| self.add_watch(reached.method, watch));
        self.findings.reached.push(reached);
    }

    fn reach(&mut self, method: MethodId) {
        if self.reached.insert(method) {
            self.arrivals.push(Arrival::Method(method));
        }
    }

    /// A bound that has something new.
    fn unsettle(&mut self, ty: TypeId) -> &mut Bound {
        let bound = self.bounds.entry(ty).or_default();
        if !std::mem::replace(&mut bound.is_queued, true) {
            self.unsettled.push(ty);
        }
        bound
    }

    /// A bound that something is about to wait on.
    fn await_bound(&mut self, ty: TypeId) -> &mut Bound {
        let bound = self.unsettle(ty);
        if bound.dispatches.is_empty() && bound.watches.is_empty() {
            self.awaited.push(ty);
            let open_types = self.open_types.iter().copied();
            let maybe: Vec<_> = open_types.filter(|open| self.may_only_fit(*open, ty)).collect();
            self.unsettle(ty).types.extend(maybe);
        }
        self.unsettle(ty)
    }

    fn may_only_fit(&self, ty: TypeId, bound: TypeId) -> bool {
        self.program.subtype(ty, bound) == wala_ir::Subtype::Maybe
    }

    fn instantiate(&mut self, ty: TypeId) {
        if !self.instantiated.insert(ty) {
            return;
        }
        let program = self.program;
        if self.takes_classes {
            self.add_literal(Literal::Class(ty));
        }
        if ty != TypeId::OBJECT_ARRAY && program.element_type(ty).is_some() {
            return;
        }
        let class = program.class(ty);
        let mut fitting: Vec<_> = match class {
            Some(class) => program.supertypes(class).collect(),
            None if ty == TypeId::OBJECT_ARRAY => {
                vec![ty, TypeId::OBJECT, TypeId::CLONEABLE, TypeId::SERIALIZABLE]
            }
            None => vec![ty, TypeId::OBJECT],
        };
        if class.map_or(ty != TypeId::OBJECT_ARRAY, |class| !class.missing_supertypes().is_empty())
        {
            fitting.extend(self.awaited.iter().filter(|bound| self.may_only_fit(ty, **bound)));
            self.open_types.push(ty);
        }
        fitting.into_iter().for_each(|bound| self.unsettle(bound).types.push(ty));
        self.index_by_name(ty);
    }

    fn index_by_name(&mut self, ty: TypeId) {
        let program = self.program;
        let Some(class) = program.class(ty).filter(|_| self.algorithm == TypeAlgorithm::Names)
        else {
            return;
        };
        for id in class.methods() {
            let method = program.method(id);
            if method.is_static() || method.is_abstract() || method.is_private() {
                continue;
            }
            let (methods, shared) =
                self.by_name.entry((method.name, method.descriptor)).or_default();
            methods.push(id);
            if let Some(shared) = *shared {
                self.findings.shared_targets[shared as usize].push(id);
                self.reach(id);
            }
        }
    }

    fn shared_targets(&mut self, dispatch: Dispatch) -> u32 {
        let fresh = self.findings.shared_targets.len() as u32;
        if self.algorithm == TypeAlgorithm::Names {
            let (methods, shared) =
                self.by_name.entry(dispatch.selector.name(self.program)).or_default();
            if let Some(shared) = shared {
                return *shared;
            }
            *shared = Some(fresh);
            let methods = methods.clone();
            methods.iter().for_each(|method| self.reach(*method));
            self.findings.shared_targets.push(methods);
            return fresh;
        }
        let position = *self.dispatches.entry(dispatch).or_insert(fresh);
        if position == fresh {
            self.findings.shared_targets.push(Vec::new());
            self.await_bound(dispatch.bound).dispatches.push((dispatch, position));
        }
        position
    }

    /// A watch hears of every literal in reachable code that fits it, since any may flow there.
    fn add_watch(&mut self, owner: Option<MethodId>, watch: Watch) {
        let position = self.watches.len();
        let fitting = self.literals.iter().filter(|literal| fits(self.program, **literal, &watch));
        self.arrivals.extend(
            fitting.map(|literal| Arrival::Reaction(position, Sighting::Literal(*literal))),
        );
        self.await_bound(watch.bound).watches.push(position);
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

    /// Pairs what waits on each bound with the types that it has not met.
    fn settle(&mut self) {
        let unsettled = std::mem::take(&mut self.unsettled);
        let mut jobs = Vec::new();
        for bound in unsettled.iter().map(|ty| &self.bounds[ty]) {
            let (types, dispatches, watches) = bound.settled;
            let unmet = |is_old: bool| &bound.types[if is_old { types } else { 0 }..];
            for (number, (dispatch, position)) in bound.dispatches.iter().enumerate() {
                jobs.extend(
                    Some((*dispatch, *position, unmet(number < dispatches)))
                        .filter(|job| !job.2.is_empty()),
                );
            }
            for (number, watch) in bound.watches.iter().enumerate() {
                let sightings = unmet(number < watches).iter().map(|ty| Sighting::Instance(*ty));
                self.arrivals.extend(sightings.map(|sighting| Arrival::Reaction(*watch, sighting)));
            }
        }
        let select = |(dispatch, position, types): (Dispatch, u32, &[TypeId])| {
            let mut targets: Vec<_> =
                types.iter().filter_map(|ty| dispatch.selector.select(self.program, *ty)).collect();
            targets.sort_unstable();
            targets.dedup();
            (position, targets)
        };
        let selected: Vec<_> = jobs.into_par_iter().map(select).collect();
        for (position, targets) in selected {
            targets.iter().for_each(|target| self.reach(*target));
            self.findings.shared_targets[position as usize].extend(targets);
        }
        for ty in unsettled {
            let bound = self.bounds.entry(ty).or_default();
            bound.settled = (bound.types.len(), bound.dispatches.len(), bound.watches.len());
            bound.is_queued = false;
        }
    }
}

fn fits(program: &Program, literal: Literal, watch: &Watch) -> bool {
    program.subtype(literal.ty(), watch.bound).is_possible()
}
