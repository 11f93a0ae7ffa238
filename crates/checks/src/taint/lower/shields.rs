//! Finds the reads that get what their own method has just written.
//!
//! A write to a shared object reaches every read of it, in any order. These reads are exempt, which
//! is what makes an update of a shared object strong. Other threads are not reckoned with.

use rustc_hash::FxHashMap;

use crate::taint::procedure::{Effect, Place, Procedure, What};

pub(super) fn mark(procedure: &mut Procedure) {
    let mut ways_in = vec![0; procedure.blocks.len()];
    for next in procedure.blocks.iter().flat_map(|block| &block.successors) {
        ways_in[*next as usize] += 1;
    }
    let mut last_stored = FxHashMap::default();
    let mut at_start = vec![Vec::<Place>::new(); procedure.blocks.len()];
    for (id, block) in procedure.blocks.iter().enumerate() {
        let mut written = std::mem::take(&mut at_start[id]);
        for node in &mut procedure.nodes[block.nodes.start as usize..block.nodes.end as usize] {
            for effect in &mut node.effects {
                if let Effect::Flow(flow) = effect {
                    flow.is_shielded = written.contains(&flow.from);
                }
            }
            match (node.what, node.flows().next()) {
                (What::Store(_), Some(flow)) => {
                    last_stored.insert(flow.to, (id, flow.from.value));
                }
                (What::Load(_), Some(flow)) if flow.is_shielded => {
                    let stored = last_stored.get(&flow.from).filter(|it| it.0 == id);
                    procedure.variables[flow.to.value.index()].stored = stored.map(|it| it.1);
                }
                _ => {}
            }
            for effect in &node.effects {
                match effect {
                    Effect::Call(_) | Effect::HandOver(_) => written.clear(),
                    Effect::Flow(flow) if !flow.to.slots.is_empty() => {
                        written.retain(|it| it.slots.below(&flow.to.slots).is_none())
                    }
                    _ => {}
                }
            }
            let room = MOST_PLACES - written.len();
            let replaced = node.effects.iter().filter_map(|effect| match effect {
                Effect::Overwrite(place) => Some(*place),
                _ => None,
            });
            written.extend(replaced.take(room));
        }
        for &next in block.successors.iter().filter(|next| ways_in[**next as usize] == 1) {
            at_start[next as usize].clone_from(&written);
        }
    }
}

/// It keeps the initialiser of a large array linear.
const MOST_PLACES: usize = 32;
