//! The values that are still to be used at the start of each block. Facts forget all others, which
//! makes equal facts of paths that differ only in their past.

use wala_ir::ssa::{BlockId, Value};

use super::procedure::Procedure;

/// For each block, sorted. The results of its phis are among them if they are used.
pub(super) struct Liveness(Vec<Vec<Value>>);

impl Liveness {
    /// Walks back from each use to the definition (Boissinot et al., INRIA RR-7503).
    pub fn new(procedure: &Procedure) -> Self {
        let body = &*procedure.body;
        let (mut homes, mut uses) = (vec![(BlockId::ENTRY, true); body.value_count()], Vec::new());
        for (id, block) in body.blocks() {
            for phi in &block.phis {
                homes[phi.result.index()] = (id, true);
                let operands = phi.operands.iter().map(|it| procedure.value(*it).source);
                uses.extend(operands.zip(block.predecessors.iter().copied()));
            }
            for result in body.instructions_of(block).iter().filter_map(|it| it.result) {
                homes[result.index()] = (id, false);
            }
        }
        for node in &procedure.nodes {
            node.action.for_each_operand(|value| uses.push((value, node.block)));
        }
        uses.sort_unstable();
        let (mut live, mut pending) = (vec![Vec::new(); body.blocks().len()], Vec::new());
        for (value, block) in uses {
            let (home, is_at_start) = homes[value.index()];
            pending.push(block);
            while let Some(block) = pending.pop() {
                let values = &mut live[block.index()];
                if values.last() == Some(&value) || block == home && !is_at_start {
                    continue;
                }
                values.push(value);
                if block != home {
                    pending.extend(&body.block(block).predecessors);
                }
            }
        }
        Self(live)
    }

    pub fn at_start(&self, block: BlockId) -> &[Value] {
        &self.0[block.index()]
    }
}
