//! [`Semantics`]: a program together with its plug-ins, as every algorithm sees it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use parking_lot::Mutex;
use wala_ir::ssa::Body;
use wala_ir::{IdCounter, MethodId, Program, Role, TypeId};

use crate::{
    Code, EdgeKind, Effects, Fixpoint, GapKind, Inquiry, Interest, News, Plugin, Purpose, Reply,
    Resolver, Round, Sighting, Statement, Summary, Var, Watch, summarise,
};

/// How far a run has come. Another thread may read it meanwhile, and stop the run.
#[derive(Debug, Default)]
pub struct Progress {
    methods: AtomicU32,
    is_to_stop: AtomicBool,
    was_cut_short: AtomicBool,
}

impl Progress {
    /// The methods reached so far.
    pub fn methods(&self) -> u32 {
        self.methods.load(Ordering::Relaxed)
    }

    /// Asks the algorithm to end soon, with what it has found.
    pub fn stop(&self) {
        self.is_to_stop.store(true, Ordering::Relaxed);
    }

    /// Whether the algorithm left work undone because it was asked to stop.
    pub fn was_cut_short(&self) -> bool {
        self.was_cut_short.load(Ordering::Relaxed)
    }
}

pub struct Semantics<'a> {
    pub program: &'a Program,
    pub(crate) plugins: Vec<Box<dyn Plugin>>,
    progress: &'a Progress,
    pub(crate) ports: IdCounter,
    news: Mutex<News>,
    resolvers: Mutex<Vec<Box<dyn Resolver>>>,
}

impl<'a> Semantics<'a> {
    /// `program` should have an overlay of its own, since plug-ins add classes to it.
    pub fn new(
        program: &'a Program,
        plugins: Vec<Box<dyn Plugin>>,
        progress: &'a Progress,
    ) -> Self {
        let (ports, news, resolvers) = Default::default();
        Self { program, plugins, progress, ports, news, resolvers }
    }

    /// Whether to drop the work at hand. A `true` marks the run as cut short.
    pub fn must_stop(&self) -> bool {
        let must_stop = self.progress.is_to_stop.load(Ordering::Relaxed);
        if must_stop {
            self.progress.was_cut_short.store(true, Ordering::Relaxed);
        }
        must_stop
    }

    /// What runs first. Each pass over the program starts here, and counts its methods afresh.
    pub fn start(&self) -> Summary {
        self.progress.methods.store(0, Ordering::Relaxed);
        *self.news.lock() = News::default();
        *self.resolvers.lock() =
            self.plugins.iter().filter_map(|plugin| plugin.resolver(self.program)).collect();
        let mut effects = Effects::new(self, None, 0, 0);
        effects.tell(|plugin, effects| plugin.start(effects));
        effects.finish()
    }

    /// What a method does. An algorithm asks once for each method that it reaches. Once the run
    /// must stop, every method does nothing.
    pub fn summarise(&self, method: MethodId) -> Summary {
        self.progress.methods.fetch_add(1, Ordering::Relaxed);
        if self.must_stop() {
            return self.without_code(method).summary;
        }
        self.summarise_as(method, self.plugins.iter().find_map(|it| it.body(self.program, method)))
    }

    /// In place of [`Self::summarise`], for a method that has a body for each context. It only
    /// hands its parameters to a watch with [`Purpose::Body`].
    pub fn shell(&self, method: MethodId) -> Summary {
        self.progress.methods.fetch_add(1, Ordering::Relaxed);
        let mut effects = self.without_code(method);
        let inputs = Vec::from_iter((0..effects.summary.parameters).map(Var));
        let (bound, output) = (TypeId::OBJECT, Some(effects.summary.returned));
        let trigger = effects.shared(bound);
        let interest = Interest { tag: 0, bound, purpose: Purpose::Body, inputs: &inputs, output };
        effects.watch(trigger, interest);
        effects.finish()
    }

    /// What a method does whose body could not be made.
    pub fn failure(&self, method: MethodId, cause: String) -> Summary {
        let mut effects = self.without_code(method);
        effects.gap(GapKind::BadMethod, self.program.method_name(method), cause);
        effects.finish()
    }

    fn without_code(&self, method: MethodId) -> Effects<'_> {
        let parameters = self.program.parameter_types(method).count();
        Effects::new(self, Some(method), parameters, parameters)
    }

    /// What a method does with this body, or with none its own.
    pub fn summarise_as(&self, method: MethodId, stand_in: Option<Body>) -> Summary {
        let program = self.program;
        let is_modelled = stand_in.is_some() || program.method(method).class.is_synthetic();
        let body = stand_in.map_or_else(|| program.body(method), |body| Ok(Some(Arc::new(body))));
        match body {
            Ok(Some(body)) => {
                let kind = if is_modelled { EdgeKind::Modelled } else { EdgeKind::Direct };
                return summarise::summarise(self, &Code::new(program, method, &body), kind);
            }
            Err(error) => {
                let location = program.location(program.class_of(method));
                let cause = format!("its code in {location} does not verify: {error}");
                return self.failure(method, cause);
            }
            Ok(None) => {}
        }
        let mut effects = self.without_code(method);
        if (program.method(method).is_native() || program.is_summarised(method))
            && effects.ask(|plugin, effects| plugin.native(method, effects).then_some(())).is_none()
        {
            effects.gap(
                GapKind::Native,
                program.method_name(method),
                "it is native, and has no model",
            );
        }
        effects.finish()
    }

    /// What a watch in `owner` does about one object.
    pub fn react(&self, owner: Option<MethodId>, watch: &Watch, sighting: Sighting) -> Summary {
        let mut effects = Effects::new(self, owner, watch.inputs.len(), watch.inputs.len());
        effects.move_to(watch.offset);
        effects
            .run_as(watch.plugin, |plugin, effects| plugin.sighted(watch.tag, sighting, effects));
        effects.finish()
    }

    /// What to add once an algorithm has run out of work. With no reply, it is done.
    pub fn resolve(&self, fixpoint: &dyn Fixpoint) -> Vec<Reply> {
        if self.must_stop() {
            return Vec::new();
        }
        let (news, round) =
            (std::mem::take(&mut *self.news.lock()), Round { semantics: self, fixpoint });
        self.resolvers.lock().iter_mut().flat_map(|it| it.resolve(&round, &news)).collect()
    }

    /// Notes what a summary brings, for the next round of replies.
    pub(crate) fn announce(&self, owner: Option<MethodId>, summary: &Summary, asked: Vec<Inquiry>) {
        let is_jdk = owner.is_some_and(|it| self.program.class_of(it).role == Role::Jdk);
        let is_shared = |it: &Statement| matches!(it, Statement::Shared { .. });
        if is_jdk && asked.is_empty() && !summary.statements.iter().any(is_shared) {
            return;
        }
        let mut news = self.news.lock();
        news.inquiries.extend(asked);
        news.methods.extend(owner.filter(|_| !is_jdk));
        for statement in &summary.statements {
            match *statement {
                Statement::Shared { ty, .. } => news.shared.push(ty),
                Statement::New { ty, .. } if !is_jdk => news.instantiated.push(ty),
                Statement::Literal { literal, .. } if !is_jdk => news.literals.push(literal),
                _ => {}
            }
        }
    }
}
