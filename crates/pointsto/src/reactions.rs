//! The solver's rule for watches: a plug-in's reaction to an object is linked like a callee, in
//! the context of the watch.

use std::sync::Arc;

use wala_callgraph::{Purpose, Sighting, TypeFilter};
use wala_ir::MethodId;

use crate::contexts::ContextId;
use crate::draft::Draft;
use crate::instances::{Instance, InstanceId};
use crate::schedule::{Task, Urgency};
use crate::template::{Kind, Template, WatchTemplate};
use crate::worker::{Objects, Worker};

/// The instance that the watch at a position of its owner has made for one sighting.
#[derive(Clone, Copy)]
pub(crate) struct Reaction {
    pub owner: InstanceId,
    pub position: u32,
    pub instance: InstanceId,
}

impl Worker<'_> {
    pub fn watch(&mut self, owner: InstanceId, position: u32, objects: Objects) {
        let solver = self.solver;
        let instance = solver.instances.get(owner);
        let watch = &instance.template.watches[position as usize];
        self.with_filtered(objects, TypeFilter::Is(watch.watch.bound), |worker, objects| {
            worker.ids(objects).for_each(|object| {
                if let Some(sighting) = solver.heap.entry(object).object.sighting()
                    && solver.sighted.insert((owner, position, sighting))
                    && let Some(template) = worker.reaction(instance, watch, sighting)
                {
                    let reaction = solver.instances.add(template, instance.context, &solver.graph);
                    solver.reactions.lock().push(Reaction { owner, position, instance: reaction });
                    worker.agenda.push(Task::Start(reaction), Urgency::NOW);
                    worker.link(instance, &watch.linkage, reaction);
                }
            });
        });
    }

    /// `None` if the plug-in does nothing. Every instance of the watch shares the answer.
    fn reaction(
        &self,
        owner: &Instance,
        watch: &WatchTemplate,
        sighting: Sighting,
    ) -> Option<Arc<Template>> {
        let method = owner.template.method;
        if watch.watch.purpose == Purpose::Body {
            return self.body_in(method?, owner.context);
        }
        if let Some(known) = watch.reactions.lock().get(&sighting) {
            return known.clone();
        }
        let summary = self.solver.semantics.react(method, &watch.watch, sighting);
        let template = (!summary.is_empty())
            .then(|| Draft::new(self.solver, method, summary))
            .map(|draft| Template::new(method, Kind::Reaction, draft));
        watch.reactions.lock().entry(sighting).or_insert(template).clone()
    }

    fn body_in(&self, method: MethodId, context: ContextId) -> Option<Arc<Template>> {
        let (solver, semantics) = (self.solver, self.solver.semantics);
        let steps = solver.contexts.get(context).steps();
        let context = Vec::from_iter(steps.map(|step| step.element(semantics.program)));
        let summary = match solver.options.bodies?.body(semantics.program, method, &context) {
            Ok(body) => semantics.summarise_as(method, Some(body)),
            Err(cause) => semantics.failure(method, cause),
        };
        Some(Template::new(Some(method), Kind::Reaction, Draft::new(solver, Some(method), summary)))
    }
}
