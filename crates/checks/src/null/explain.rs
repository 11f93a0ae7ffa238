//! Why a claim fails: a way through the needs that fail, to a place where the search ended.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;
use wala_callgraph::MethodIndex;
use wala_ir::{FieldId, MethodRef, Program};

use super::solver::{Goal, Need};
use super::trail::{Event, Hop, Trail};
use super::{Doubt, Reason, Verifier};

/// How many goals are looked at for a null, once another cause is known.
const BREADTH: usize = 24;
/// How many failing needs of one goal are followed at first.
const WIDTH: usize = 3;

/// A goal on the way, with the position of the one before it and the need that leads from there.
struct Visit<'v> {
    goal: Option<Goal>,
    before: Option<(usize, &'v Need)>,
}

impl Verifier<'_> {
    /// For a goal that fails at an instruction, or with `None` one that a budget left undecided.
    pub fn doubt(
        &self,
        goal: Option<Goal>,
        method: MethodIndex,
        offset: u32,
        action: String,
    ) -> Doubt {
        let way = goal.and_then(|it| self.way(it, WIDTH).or_else(|| self.way(it, usize::MAX)));
        let (trail, guesses) =
            way.unwrap_or_else(|| (Trail::of(method, Some(offset), Event::Bound), 0));
        // A cause with no place of its own is told where the way was lost.
        let last = trail.hops().next().map_or((method, Some(offset)), |it| (it.method, it.offset));
        let trail = trail.after(last.0, last.1, Event::Unknown);
        let program = self.code.program;
        let is_shown = |hop: &Hop| {
            hop.event.reason().is_some() || !self.code.graph.method(hop.method).synthetic
        };
        let hops = trail.hops().filter(is_shown);
        let hops = hops.map(|it| (it.method, it.offset, describe(program, it.event)));
        let path = hops.chain([(method, Some(offset), action)]).map(|(method, offset, action)| {
            let line = offset.and_then(|it| self.line(method, it));
            crate::taint::Hop { method: self.code.id(method), offset, line, action }
        });
        Doubt { reason: trail.reason().unwrap_or(Reason::Gap), guesses, path: path.collect() }
    }

    /// In breadth while that may find a null, and then in depth.
    fn way(&self, goal: Goal, width: usize) -> Option<(Trail, usize)> {
        let mut visits = vec![Visit { goal: Some(goal), before: None }];
        let (mut waiting, mut seen) = (VecDeque::from([0]), FxHashSet::from_iter([goal]));
        let (mut best, mut looked_at) = (None::<(Reason, usize)>, 0);
        while let Some(at) = waiting.pop_front() {
            let goal = visits[at].goal?;
            let (means, claim) = self.claim(goal);
            let needs = self.proof(goal, self.telling_proof(*means, claim)).unwrap_or_default();
            let fails = |need: &&Need| need.goal.is_none_or(|it| !self.holds(it));
            let is_deep = looked_at >= BREADTH;
            let mut followed = 0;
            for need in needs.iter().filter(fails) {
                let reason = need.trail.reason().or(need.goal.is_none().then_some(Reason::Gap));
                if reason.is_none() && need.goal.is_some_and(|it| !seen.insert(it)) {
                    continue;
                }
                match reason {
                    Some(reason) if best.is_some_and(|it| it.0 <= reason) => {}
                    Some(reason) => best = Some((reason, visits.len())),
                    None if is_deep => waiting.push_front(visits.len()),
                    None => waiting.push_back(visits.len()),
                }
                visits.push(Visit { goal: need.goal, before: Some((at, need)) });
                followed += 1;
                if followed == width || reason == Some(Reason::Null) {
                    break;
                }
            }
            looked_at += 1;
            if best.is_some_and(|it| it.0 == Reason::Null || looked_at >= BREADTH) {
                break;
            }
        }
        let way = std::iter::successors(visits[best?.1].before, |(at, _)| visits[*at].before);
        let way = Vec::from_iter(way).into_iter().rev();
        let guesses = way.len() - 1;
        Some((way.fold(Trail::default(), |trail, (_, need)| trail.after_all(&need.trail)), guesses))
    }
}

fn short(name: &str) -> &str {
    name.rsplit('/').next().unwrap_or(name)
}

pub(super) fn field_name(program: &Program, field: FieldId) -> String {
    let field = program.field(field);
    format!("{}.{}", short(program.internal_name(field.class)), program.text(field.name))
}

pub(super) fn method_name(program: &Program, method: MethodRef) -> String {
    let class = program.type_name(method.class);
    format!("{}.{}", class.rsplit('.').next().unwrap_or_default(), program.text(method.name))
}

fn describe(program: &Program, event: Event) -> String {
    let (field, method) = (|it| field_name(program, it), |it| method_name(program, it));
    match event {
        Event::Loaded(it) => format!("is read from {}", field(it)),
        Event::Stored(it) => format!("is stored in {}", field(it)),
        Event::LoadedElement => "is read from an array".to_owned(),
        Event::StoredElement => "is stored in an array".to_owned(),
        Event::Passed(it) => format!("is passed to {}", method(it)),
        Event::Returned => "is returned".to_owned(),
        Event::CameBack(it) => format!("comes back from {}", method(it)),
        Event::Null => "is null".to_owned(),
        Event::NeverSet(it) => format!("{} is null in the new object", field(it)),
        Event::SetLate(it) => format!("{} may be read before it is set", field(it)),
        Event::WrittenUnseen(it) => format!("the JVM or reflection writes {}", field(it)),
        Event::Entry => "comes from an entry point's caller".to_owned(),
        Event::CalledUnseen => "comes from the JVM, reflection or missing code".to_owned(),
        Event::FromLibrary => "comes from a library".to_owned(),
        Event::Element => "comes from an array that may hold null".to_owned(),
        Event::LibraryResult(it) => format!("comes from {}, which may return null", method(it)),
        Event::MissingResult(it) => format!("comes from {}, which has no known target", method(it)),
        Event::Unknown => "comes from where the analysis cannot see".to_owned(),
        Event::TooLong(it) => format!("is reached through a chain of {}", field(it)),
        Event::Bound => "was followed no further: a bound or a budget was hit".to_owned(),
    }
}
