//! Removes each phi that merges only itself and one other value, and so is that value.

use bumpalo::collections::Vec as Scratch;
use rustc_hash::FxHashMap;

use super::{BlockId, Value};

/// Plain passes settle nearly every method, but take one for each level of a nest of loops.
const PLAIN_PASSES: usize = 6;

pub(super) struct DraftPhi<'s> {
    pub value: Value,
    pub block: BlockId,
    pub operands: &'s mut [Value],
}

/// What a value turned out to be, in the union-find forest `stands_for`.
#[inline]
pub(super) fn find(stands_for: &mut [Value], mut value: Value) -> Value {
    loop {
        let next = stands_for[value.index()];
        if next == value {
            return value;
        }
        let after = stands_for[next.index()];
        stands_for[value.index()] = after;
        value = after;
    }
}

/// The operands of the phis that remain are roots of `stands_for`.
pub(super) fn remove(phis: &mut Scratch<DraftPhi>, stands_for: &mut [Value]) {
    for pass in 1.. {
        let before = phis.len();
        phis.retain_mut(|phi| {
            phi.operands.iter_mut().for_each(|operand| *operand = find(stands_for, *operand));
            let mut others = phi.operands.iter().filter(|operand| **operand != phi.value);
            match others.next() {
                Some(&first) if others.all(|operand| *operand == first) => {
                    stands_for[phi.value.index()] = first;
                    false
                }
                _ => true,
            }
        });
        if phis.len() == before {
            return;
        }
        if pass == PLAIN_PASSES {
            settle_with_worklist(phis, stands_for);
            phis.retain(|phi| stands_for[phi.value.index()] == phi.value);
        }
    }
}

/// When two values become one, only a phi that mentions both can become trivial. So it is enough
/// to look again at those that mention the rarer, which makes the whole `n log n`.
#[cold]
fn settle_with_worklist(phis: &[DraftPhi], stands_for: &mut [Value]) {
    let mut mentions = FxHashMap::<Value, Vec<u32>>::default();
    for (position, phi) in (0..).zip(phis) {
        for value in phi.operands.iter().chain([&phi.value]) {
            mentions.entry(find(stands_for, *value)).or_default().push(position);
        }
    }
    // For each phi: how many operands are known to be itself or one other value, and that value.
    let mut progress: Vec<_> = phis.iter().map(|phi| (0, phi.value)).collect();
    let mut pending: Vec<u32> = (0..phis.len() as u32).collect();
    while let Some(position) = pending.pop() {
        let (phi, (agreeing, other)) = (&phis[position as usize], &mut progress[position as usize]);
        if stands_for[phi.value.index()] != phi.value {
            continue;
        }
        *other = find(stands_for, *other);
        for operand in &phi.operands[*agreeing..] {
            let operand = find(stands_for, *operand);
            if *other == phi.value {
                *other = operand;
            } else if operand != *other && operand != phi.value {
                break;
            }
            *agreeing += 1;
        }
        if *agreeing == phi.operands.len() && *other != phi.value {
            stands_for[phi.value.index()] = *other;
            let mut rarer = mentions.remove(&phi.value).unwrap_or_default();
            let commoner = mentions.entry(*other).or_default();
            if rarer.len() > commoner.len() {
                std::mem::swap(&mut rarer, commoner);
            }
            pending.extend(&rarer);
            commoner.extend(rarer);
        }
    }
}
