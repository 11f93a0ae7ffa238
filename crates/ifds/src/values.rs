//! The second phase of IDE: the value with which each context is entered.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::EdgeFunction;
use crate::engine::Weighted;
use crate::tables::{ShardId, Tables};

pub(crate) struct EntryValues<V> {
    /// For each shard, the index of its first context in `values`.
    starts: Vec<usize>,
    /// Empty if the facts have no values.
    values: Vec<Option<V>>,
    pub is_complete: bool,
}

impl<V: Clone + PartialEq> EntryValues<V> {
    pub fn new<G: Weighted<Weight: EdgeFunction<Value = V>>>(
        tables: &Tables<G::Point, G::Weight>,
        is_to_stop: &AtomicBool,
    ) -> Self {
        let sizes = tables.shards.iter().map(Vec::len);
        let starts = sizes.scan(0, |end, size| Some(std::mem::replace(end, *end + size))).collect();
        let mut this = Self { starts, values: Vec::new(), is_complete: true };
        if size_of::<V>() == 0 {
            return this;
        }
        let contexts = Vec::from_iter(tables.contexts());
        let mut calls = vec![Vec::new(); contexts.len()];
        for (callee, context) in contexts.iter().enumerate() {
            for caller in &context.callers {
                calls[this.index(caller.shard, caller.context as usize)].push((caller, callee));
            }
        }
        let mut is_pending = Vec::from_iter(contexts.iter().map(|it| it.entry.is_none()));
        let mut pending: VecDeque<_> = (0..contexts.len()).filter(|&at| is_pending[at]).collect();
        this.values = is_pending.iter().map(|root| root.then(G::Weight::seed_value)).collect();
        while let Some(context) = pending.pop_front() {
            is_pending[context] = false;
            let value = this.values[context].clone().expect("it is pending since it has a value");
            for &(caller, callee) in &calls[context] {
                let known = &mut this.values[callee];
                // After a stop, each context still gets a first value.
                if known.is_some() && is_to_stop.load(Ordering::Relaxed) {
                    this.is_complete = false;
                    continue;
                }
                let at_call = contexts[context].weight::<G>(caller.call).apply(&value);
                if merge::<G::Weight>(known, caller.weight.apply(&at_call))
                    && !std::mem::replace(&mut is_pending[callee], true)
                {
                    pending.push_back(callee);
                }
            }
        }
        this
    }

    /// `None` if a stop came between entering the context and recording its caller.
    pub fn of<F: EdgeFunction<Value = V>>(&self, shard: ShardId, context: usize) -> Option<V> {
        let value = self.values.get(self.index(shard, context));
        value.cloned().unwrap_or_else(|| Some(F::seed_value()))
    }

    fn index(&self, shard: ShardId, context: usize) -> usize {
        self.starts[shard as usize] + context
    }
}

/// Says whether that made a difference.
fn merge<F: EdgeFunction>(known: &mut Option<F::Value>, value: F::Value) -> bool {
    let joined = match known {
        Some(known) => F::join_values(known, &value),
        None => value,
    };
    known.replace(joined) != *known
}
