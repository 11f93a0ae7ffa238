//! Pushes a formula backwards through one method's blocks, edges and phis.
//!
//! Where the root cannot be carried on, the walk leaves a need for a claim about its producers.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use wala_ir::ssa::BlockId;

use super::Verifier;
use super::claims::Claim;
use super::effects::Run;
use super::formula::{Base, Condition, Disjunct, Path};
use super::procedure::{Action, Definition, Point, Procedure, Step};
use super::solver::{Means, Need};
use super::trail::{Event, Trail};

/// The most instructions that one walk carries a disjunct over.
const MOST_STEPS: usize = 20_000;
/// With more disjuncts of one root at a block, the next keeps only the conditions that all share.
const MOST_VARIANTS: usize = 4;

#[derive(Clone)]
pub(super) struct State {
    pub formula: Disjunct,
    pub trail: Trail,
}

/// The formula cannot hold where the walk began, if none of `entries` holds at the method's start
/// and all of `needs` do.
#[derive(Default)]
pub(super) struct Outcome {
    pub entries: Vec<State>,
    pub needs: Vec<Need>,
    /// It ran out of steps.
    pub is_cut: bool,
}

pub(super) struct Walk<'w, 'a> {
    pub verifier: &'w Verifier<'a>,
    pub procedure: &'w Procedure,
    /// How many calls deep it may go.
    pub depth: u8,
    /// For a summary: the formula at the exits, and what a recursive call is taken to give for it.
    pub assumed: Option<(&'w Disjunct, &'w Outcome)>,
    pub has_recursed: bool,
    outcome: Outcome,
    is_over: bool,
    steps: usize,
    /// Within a block, each before the step at its position.
    under_way: Vec<(u32, State)>,
    /// At the starts of blocks, after their phis.
    waiting: BTreeMap<BlockId, Vec<State>>,
    seen: FxHashMap<BlockId, Vec<Disjunct>>,
}

impl<'w, 'a> Walk<'w, 'a> {
    pub fn new(verifier: &'w Verifier<'a>, procedure: &'w Procedure, depth: u8) -> Self {
        Self {
            verifier,
            procedure,
            depth,
            assumed: None,
            has_recursed: false,
            outcome: Outcome::default(),
            is_over: false,
            steps: 0,
            under_way: Vec::new(),
            waiting: BTreeMap::new(),
            seen: FxHashMap::default(),
        }
    }

    pub fn start(&mut self, point: Point, mut state: State) {
        if self.settle(point, &mut state) {
            match point {
                Point::Before(position) => self.leave(position, state, false),
                Point::Edge(block, position) => self.cross_edge(block, position, state),
            }
        }
    }

    pub fn finish(&mut self) -> Outcome {
        while !self.is_over {
            if let Some((position, state)) = self.under_way.pop() {
                self.go_on(self.procedure.step(position).block, position, state);
            } else if let Some((block, states)) = self.waiting.pop_last() {
                states.into_iter().for_each(|state| self.cross_phis(block, &state));
            } else {
                break;
            }
        }
        std::mem::take(&mut self.outcome)
    }

    pub fn note(&self, state: &mut State, step: &Step, event: Event) {
        state.trail = state.trail.after(self.procedure.method, Some(step.offset), event);
    }

    pub fn add_need(&mut self, need: Need) {
        if !self.is_over && self.outcome.needs.iter().all(|it| it.goal != need.goal) {
            self.is_over = need.goal.is_none();
            self.outcome.needs.push(need);
        }
    }

    pub fn require(&mut self, claim: Claim, trail: Trail) {
        self.add_need(self.verifier.need(Means::Full, claim, trail));
    }

    /// Goes back from a position up to the next step that matters, or to the block's start.
    fn go_on(&mut self, block: BlockId, end: u32, state: State) {
        let procedure = self.procedure;
        let field = self.field_of_interest(&state.formula);
        for position in (procedure.positions(block).start..end).rev() {
            let step = procedure.step(position);
            self.steps += 1;
            if self.steps > MOST_STEPS && !self.is_over {
                let trail = state.trail.after(procedure.method, Some(step.offset), Event::Bound);
                self.outcome.is_cut = true;
                return self.add_need(Need::never(trail));
            }
            if !step.hidden.is_empty()
                || matches!(step.action, Action::Call(_) | Action::Store { .. })
                || step.result.is_some_and(|it| state.formula.mentions(Base::Value(it)))
                || step.dereferenced.is_some_and(|it| self.shows(it, field))
            {
                return self.cross(position, state);
            }
        }
        self.arrive(block, state);
    }

    fn arrive(&mut self, block: BlockId, mut state: State) {
        let (seen, formula) = (self.seen.entry(block).or_default(), &mut state.formula);
        let root = formula.root;
        let alike = || seen.iter().filter(|it| it.root == root);
        if alike().count() >= MOST_VARIANTS {
            formula.conditions.retain(|own| alike().all(|it| it.conditions.contains(own)));
        }
        // A condition and its opposite cancel out.
        let has_twin = |at: &usize| {
            let mut twin = formula.clone();
            twin.conditions[*at].is_equal ^= true;
            alike().any(|it| it.subsumes(&twin))
        };
        if let Some(at) = (0..formula.conditions.len()).find(has_twin) {
            formula.conditions.remove(at);
        }
        if !seen.iter().any(|it| it.subsumes(formula)) {
            seen.push(formula.clone());
            let waiting = self.waiting.entry(block).or_default();
            waiting.retain(|it| !formula.subsumes(&it.formula));
            waiting.push(state);
        }
    }

    fn cross_phis(&mut self, id: BlockId, state: &State) {
        let procedure = self.procedure;
        if id == BlockId::ENTRY {
            return self.outcome.entries.push(state.clone());
        }
        let block = procedure.body.block(id);
        let phi = |path: &Path| match path.base {
            Base::Value(value) => match procedure.definition(value) {
                Definition::Phi(own, position) if own == id => Some(&block.phis[position as usize]),
                _ => None,
            },
            _ => None,
        };
        let is_changed = state.formula.paths().any(|it| phi(it).is_some());
        for position in 0..block.predecessors.len() as u32 {
            let mut state = state.clone();
            let renamed = state.formula.map(|mut path| {
                if let Some(phi) = phi(&path) {
                    path.base = Base::Value(procedure.uncast(phi.operands[position as usize]));
                }
                Ok(path)
            });
            let point = Point::Edge(id, position);
            let is_possible = match state.formula.root.and_then(|it| it.as_value()) {
                _ if is_changed => self.settle(point, &mut state),
                Some(root) => !procedure.knows(point, root),
                None => true,
            };
            if renamed.is_ok() && is_possible {
                self.cross_edge(id, position, state);
            }
        }
    }

    fn cross_edge(&mut self, to: BlockId, position: u32, mut state: State) {
        let procedure = self.procedure;
        let from = procedure.body.block(to).predecessors[position as usize];
        let end = procedure.positions(from).end;
        if procedure.is_handler(to) {
            return self.leave(end - 1, state, true);
        }
        if let Some(test) = procedure.test(from, to) {
            state
                .formula
                .conditions
                .push(Condition::is_null(Path::value(test.value), test.is_null));
            if !self.settle(Point::Before(end - 1), &mut state) {
                return;
            }
        }
        self.go_on(from, end, state);
    }

    /// After the step's own effect has been undone.
    pub fn resume(&mut self, position: u32, mut state: State, mut is_changed: bool) {
        let field = self.field_of_interest(&state.formula);
        let dereferenced = self.procedure.step(position).dereferenced;
        if let Some(value) = dereferenced.filter(|it| self.shows(*it, field)) {
            state.formula.conditions.push(Condition::is_null(Path::value(value), false));
            is_changed = true;
        }
        if !is_changed || self.settle(Point::Before(position), &mut state) {
            self.leave(position, state, false);
        }
    }

    /// Steps over what an instruction triggers and, if it threw, over its call.
    fn leave(&mut self, position: u32, mut state: State, has_thrown: bool) {
        let (procedure, step) = (self.procedure, self.procedure.step(position));
        if !self.step_over(Run { procedure, step, is_whole: has_thrown }, &mut state) {
            return;
        }
        if !state.formula.is_true() {
            self.under_way.push((position, state));
        } else if !self.is_over {
            self.is_over = true;
            self.outcome = Outcome { entries: vec![state], ..Outcome::default() };
        }
    }
}
