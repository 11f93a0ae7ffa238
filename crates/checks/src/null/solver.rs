//! Decides claims that rest on each other. A claim holds if all the needs of one of its proofs do.
//!
//! Each need is about an earlier moment of a run than its claim, so claims that only rest on each
//! other hold, by induction on the run. The answer is thus the greatest fixpoint. It is unique, and
//! so does not depend on what other threads have decided.

use std::sync::OnceLock;
use std::sync::atomic::Ordering;

use rustc_hash::FxHashMap;

use super::Verifier;
use super::claims::Claim;
use super::trail::Trail;

/// How many ways there can be to prove one claim.
const MOST_PROOFS: usize = 2;

/// A claim with the means that may prove it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Goal(u32);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Means {
    /// Only the producers of values, and the tests that guard each.
    Thin,
    /// Those, and weakest preconditions.
    Full,
}

#[derive(Clone)]
pub(super) struct Need {
    /// `None` never holds.
    pub goal: Option<Goal>,
    /// From the need to the claim.
    pub trail: Trail,
}

pub(super) type Proof = Vec<Need>;

#[derive(Default)]
pub(super) struct Status {
    holds: OnceLock<bool>,
    proofs: [OnceLock<Option<Box<[Need]>>>; MOST_PROOFS],
}

/// A goal whose needs are being looked at.
struct Frame {
    goal: Goal,
    proof: usize,
    need: usize,
    /// Its position among the assumed goals.
    position: usize,
    /// The lowest position of an assumed goal that it rests on.
    lowest: usize,
}

impl Need {
    pub fn never(trail: Trail) -> Self {
        Self { goal: None, trail }
    }
}

impl Verifier<'_> {
    pub fn goal(&self, means: Means, claim: Claim) -> Goal {
        Goal(self.goals.id((means, claim)))
    }

    pub fn need(&self, means: Means, claim: Claim, trail: Trail) -> Need {
        Need { goal: Some(self.goal(means, claim)), trail }
    }

    pub fn claim(&self, goal: Goal) -> &(Means, Claim) {
        self.goals.key(goal.0)
    }

    pub fn holds_thinly(&self, claim: Claim) -> bool {
        self.holds(self.goal(Means::Thin, claim))
    }

    /// `None` past the last.
    pub fn proof(&self, goal: Goal, number: usize) -> Option<&[Need]> {
        let proof = self.goals.value(goal.0).proofs.get(number)?.get_or_init(|| {
            let (means, claim) = self.goals.key(goal.0);
            self.prove(*means, claim, number).map(Vec::into_boxed_slice)
        });
        proof.as_deref()
    }

    /// A search in depth that assumes the goals which it is within. As in Tarjan's algorithm, a goal
    /// that rests on none before it is decided along with all after it.
    pub fn holds(&self, goal: Goal) -> bool {
        let verdict = |goal: Goal| &self.goals.value(goal.0).holds;
        if let Some(known) = verdict(goal).get() {
            return *known;
        }
        let (mut assumed, mut positions) = (vec![goal], FxHashMap::from_iter([(goal, 0)]));
        let mut frames = vec![Frame { goal, proof: 0, need: 0, position: 0, lowest: 0 }];
        while let Some(frame) = frames.last_mut() {
            if self.is_to_stop.load(Ordering::Relaxed) {
                return false;
            }
            let Some(needs) = self.proof(frame.goal, frame.proof) else {
                _ = verdict(frame.goal).set(false);
                assumed.drain(frame.position..).for_each(|it| _ = positions.remove(&it));
                frames.pop();
                continue;
            };
            let Some(need) = needs.get(frame.need) else {
                let Frame { position, lowest, .. } = *frame;
                frames.pop();
                if lowest == position {
                    for proved in assumed.drain(position..) {
                        positions.remove(&proved);
                        _ = verdict(proved).set(true);
                    }
                } else if let Some(parent) = frames.last_mut() {
                    parent.lowest = parent.lowest.min(lowest);
                }
                continue;
            };
            match need.goal.map(|it| (it, verdict(it).get(), positions.get(&it))) {
                None | Some((_, Some(false), _)) => {
                    (frame.proof, frame.need) = (frame.proof + 1, 0)
                }
                Some((_, Some(true), _)) => frame.need += 1,
                Some((_, None, Some(&position))) => {
                    frame.lowest = frame.lowest.min(position);
                    frame.need += 1;
                }
                Some((goal, None, None)) => {
                    let position = assumed.len();
                    assumed.push(goal);
                    positions.insert(goal, position);
                    frames.push(Frame { goal, proof: 0, need: 0, position, lowest: position });
                }
            }
        }
        verdict(goal).get() == Some(&true)
    }
}
