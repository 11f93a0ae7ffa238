//! The work of a run, on a thread of its own: the JVM's model, a solver, and the graph.

use std::sync::Arc;

use wala_android_model::AndroidPlugin;
use wala_callgraph::{CallGraph, EntryPoints, Semantics};
use wala_jvm_model::{Callers, UserData, held_outside};
use wala_pointsto::Solution;

use crate::android::{Modelled, Setup};
use crate::config::Startup;
use crate::entry::Entries;
use crate::graph::Origin;
use crate::plugin::{Adapter, Bodies, Plugin};
use crate::strategy::Strategy;
use crate::{Config, EntryRule, Program, Reflection};

pub(crate) enum Event {
    Solved,
    Assembled(Box<(CallGraph, Origin, Option<Solution>, Option<Modelled>)>),
}

/// What the solver's thread is given.
pub(crate) struct Job {
    pub program: Program,
    pub config: Config,
    pub strategy: Strategy,
    pub user: Arc<UserData>,
    pub android: Option<Setup>,
    pub plugins: Vec<Box<dyn Plugin>>,
    pub bodies: Bodies,
    pub keeps_variables: bool,
    pub reached: Arc<wala_callgraph::Progress>,
}

impl Job {
    pub fn solve(self, entries: Entries, send: impl Fn(Event)) {
        let (opened, config) = (&self.program, &self.config);
        let program = self.bodies.overlay(&opened.catalogue().program);
        let mut android = self.android.and_then(|it| it.model(&program));
        let has_frameworks = match entries.rule {
            EntryRule::Android => android.as_ref().is_some_and(|it| it.model.runs_tests()),
            rule => rule != EntryRule::Given,
        };
        let (mut findings, mut solution) = opened.in_pool(|| {
            let reflection = match config.reflection {
                Reflection::Off => wala_jvm_model::Reflection::Off,
                Reflection::Constants => wala_jvm_model::Reflection::Constants,
                Reflection::Full => wala_jvm_model::Reflection::Full,
            };
            let startup = config.startup == Startup::On && android.is_none();
            let options = wala_jvm_model::Options { reflection, startup };
            let mut callers = Callers { frameworks: has_frameworks, ..Callers::default() };
            let mut entry_points =
                EntryPoints::new(entries.methods.clone()).with_launched(entries.launched);
            if let Some(fields) = entries.public_fields {
                callers = Callers { frameworks: true, public_methods: entries.methods };
                entry_points = entry_points.with_callers(held_outside(&program), fields);
            }
            let mut plugins: Vec<Box<dyn wala_callgraph::Plugin>> = Vec::new();
            plugins.extend((!self.bodies.is_empty()).then(|| Box::new(self.bodies.clone()) as _));
            plugins.extend(self.plugins.into_iter().map(|it| Box::new(Adapter::new(it)) as _));
            plugins.extend(android.iter().map(|it| Box::new(AndroidPlugin(it.model.clone())) as _));
            plugins.extend(wala_jvm_model::plugins(&program, options, self.user, callers));
            if self.strategy.keeps_apart(&program, wala_ir::TypeId::STRING) {
                plugins.push(Box::new(wala_jvm_model::StringLiterals));
            }
            if self.strategy.keeps_apart(&program, program.type_named("java/lang/StringBuilder")) {
                plugins.push(Box::new(wala_jvm_model::BuilderChains::new(&program)));
            }
            plugins.push(Box::new(entry_points));
            let semantics = Semantics::new(&program, plugins, &self.reached);
            self.strategy.solve(&semantics, &self.bodies, self.keeps_variables)
        });
        send(Event::Solved);
        android.iter_mut().for_each(|it| it.finish(&mut findings));
        let (graph, ids) = opened.in_pool(|| CallGraph::assemble_with_ids(&program, findings));
        let origin = Origin::Analysed { program: opened.clone(), code: program.clone(), ids };
        let kept = solution.take_if(|_| self.keeps_variables);
        send(Event::Assembled(Box::new((graph, origin, kept, android))));
    }
}
