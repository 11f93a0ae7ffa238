//! The solver's part in inquiries: it shows its sets at a fixpoint, and starts the replies.

use std::sync::Arc;

use dashmap::DashMap;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;
use wala_callgraph::{Fixpoint, Global, Reply, Sighting, Sightings};
use wala_ir::TypeId;

use crate::contexts::ContextId;
use crate::draft::Draft;
use crate::id_set::Ids;
use crate::schedule::{Task, Urgency};
use crate::shared_sets::SetId;
use crate::solver::Solver;
use crate::template::{Kind, Template};

struct Settled<'a> {
    solver: &'a Solver<'a>,
    shared: DashMap<SetId, Arc<Sightings>, FxBuildHasher>,
}

impl Settled<'_> {
    fn list(&self, objects: Ids) -> Arc<Sightings> {
        let mut found = Sightings::default();
        objects.for_each(|id| match self.solver.heap.entry(id).object.sighting() {
            Some(Sighting::Literal(literal)) => found.literals.push(literal),
            Some(Sighting::Instance(ty)) => found.types.push(ty),
            None => {}
        });
        found.types.sort_unstable();
        found.types.dedup();
        Arc::new(found)
    }
}

impl Fixpoint for Settled<'_> {
    fn sightings(&self, port: Global, _: TypeId) -> Arc<Sightings> {
        let Solver { graph, sets, .. } = self.solver;
        let Some(node) = graph.used_global(port) else { return Arc::default() };
        // Once a node has passed on all that it has, its objects are in one place or the other.
        match graph.tag(node).shared() {
            SetId::EMPTY => self.list(graph.lock(node).own.ids()),
            set => self.shared.entry(set).or_insert_with(|| self.list(sets.get(set).ids())).clone(),
        }
    }
}

impl Solver<'_> {
    /// Whether there was any reply.
    pub fn answer_inquiries(&mut self) -> bool {
        let replies = self.semantics.resolve(&Settled { solver: self, shared: DashMap::default() });
        let start = |Reply { method, summary }| {
            let template = Template::new(method, Kind::Reaction, Draft::new(self, method, summary));
            let instance = self.instances.add(template, ContextId::EMPTY, &self.graph);
            self.schedule.add(Task::Start(instance), Urgency::NOW);
            instance
        };
        let started: Vec<_> = replies.into_par_iter().map(start).collect();
        self.replies.extend(&started);
        !started.is_empty()
    }
}
