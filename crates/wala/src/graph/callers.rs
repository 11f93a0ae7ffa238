//! The edges backwards. Sites share runs of targets, so this is as small as the graph itself.

use rustc_hash::FxHashMap;
use wala_callgraph::{CallGraph, MethodIndex};

pub(super) struct Callers {
    /// For each method, the runs that hold it.
    runs_of: Vec<Vec<u32>>,
    /// For each run, the methods with a site that has it.
    users: Vec<Vec<MethodIndex>>,
}

impl Callers {
    pub fn new(graph: &CallGraph) -> Self {
        let mut callers =
            Self { runs_of: vec![Vec::new(); graph.methods.len()], users: Vec::new() };
        let mut numbers = FxHashMap::default();
        for site in &graph.sites {
            let run = *numbers.entry(site.targets.clone()).or_insert_with(|| {
                let run = u32::try_from(callers.users.len()).expect("fewer runs than targets");
                graph.targets(site).iter().for_each(|it| callers.runs_of[it.index()].push(run));
                callers.users.push(Vec::new());
                run
            });
            callers.users[run as usize].push(site.caller);
        }
        callers
    }

    /// In no order, and with repeats.
    pub fn of(&self, callee: MethodIndex) -> impl Iterator<Item = MethodIndex> {
        self.runs_of[callee.index()].iter().flat_map(|&run| &self.users[run as usize]).copied()
    }
}
