//! The values that a method's own code shows not to be null: `this`, new objects and constants, and
//! those that were tested or dereferenced on every way to a point. It is a forward analysis that
//! knows nothing of fields or of other methods.

use fixedbitset::FixedBitSet;
use wala_ir::ssa::{BlockId, Value};

use super::procedure::{Action, Point, Procedure};

/// The most bits for one method's blocks. Past it, each block starts with what always holds.
const MOST_BITS: usize = 1 << 28;

#[derive(Default)]
pub(super) struct LocalFacts {
    always: FixedBitSet,
    /// After each block's phis. Empty if the method is too large.
    at_start: Vec<FixedBitSet>,
}

impl LocalFacts {
    pub fn new(procedure: &Procedure, has_this: bool) -> Self {
        let body = &procedure.body;
        let mut always = FixedBitSet::with_capacity(body.value_count());
        if has_this {
            always.insert(0);
        }
        for step in &procedure.steps {
            if matches!(step.action, Action::New(_) | Action::NewArray | Action::Sure) {
                always.extend(step.result.map(Value::index));
            }
        }
        let count = body.blocks().len();
        if count == 1 || count.saturating_mul(body.value_count()) > MOST_BITS {
            return Self { always, at_start: Vec::new() };
        }
        let mut everything = always.clone();
        everything.insert_range(..);
        let mut at_start = vec![everything; count];
        at_start[0].clone_from(&always);
        let (mut known, mut is_changed) = (always.clone(), true);
        while std::mem::take(&mut is_changed) {
            for (id, block) in body.blocks() {
                for (position, &from) in block.predecessors.iter().enumerate() {
                    known.clone_from(&at_start[from.index()]);
                    known.extend(learnt(procedure, from, id).map(Value::index));
                    let phis = Vec::from_iter(block.phis.iter().map(|phi| {
                        (phi.result, known[procedure.uncast(phi.operands[position]).index()])
                    }));
                    phis.into_iter().for_each(|(result, is_set)| known.set(result.index(), is_set));
                    if !at_start[id.index()].is_subset(&known) {
                        at_start[id.index()].intersect_with(&known);
                        is_changed = true;
                    }
                }
            }
        }
        Self { always, at_start }
    }

    pub fn always_knows(&self, value: Value) -> bool {
        self.always[value.index()]
    }

    fn knows_at_start(&self, block: BlockId, value: Value) -> bool {
        self.at_start.get(block.index()).is_some_and(|known| known[value.index()])
    }
}

/// What the steps of one block, and its edge to another, show not to be null.
fn learnt(procedure: &Procedure, from: BlockId, to: BlockId) -> impl Iterator<Item = Value> {
    let mut done = procedure.positions(from);
    let test = match procedure.is_handler(to) {
        true => done.next_back().and(None),
        false => procedure.test(from, to).filter(|it| !it.is_null),
    };
    done.filter_map(|it| procedure.step(it).dereferenced).chain(test.map(|it| it.value))
}

impl Procedure {
    /// Whether a value without casts is surely not null.
    pub fn knows(&self, point: Point, value: Value) -> bool {
        if self.local.always_knows(value) {
            return true;
        }
        match point {
            Point::Before(position) => {
                let block = self.step(position).block;
                let mut earlier = (self.positions(block).start..position).rev();
                self.local.knows_at_start(block, value)
                    || earlier.any(|it| self.step(it).dereferenced == Some(value))
            }
            Point::Edge(to, position) => {
                let from = self.body.block(to).predecessors[position as usize];
                self.local.knows_at_start(from, value)
                    || learnt(self, from, to).any(|it| it == value)
            }
        }
    }
}
