//! Sets up an analysis, and watches over its budgets and its progress.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{fmt, panic, thread};

use wala_android_model::Placement;
use wala_callgraph::GapKind;
use wala_code::Handle;
use wala_ir::MethodId;

use crate::android::{ExecutionOrder, Setup};
use crate::budget::Budget;
use crate::catalogue::Damaged;
use crate::error::Cause;
use crate::graph::Settings;
use crate::job::{Event, Job};
use crate::plugin::{Bodies, BodyBuilder, Plugin, Recipe};
use crate::points_to::Solved;
use crate::policy::{ContextPolicy, Element, HeapAbstraction};
use crate::strategy::{Custom, Strategy};
use crate::{
    Algorithm, Analysis, CallGraph, Cancellation, Config, Error, Method, Phase, Program, Progress,
    entry, user_data,
};

/// Often enough that memory cannot grow far past its budget unseen.
pub(crate) const CHECK_INTERVAL: Duration = Duration::from_millis(20);

/// An analysis that is yet to start, and takes what a [`Config`] cannot hold.
#[must_use]
pub struct Run<'a> {
    program: &'a Program,
    config: Config,
    custom: Custom,
    entry_points: Option<Vec<MethodId>>,
    placements: Vec<Placement>,
    plugins: Vec<Box<dyn Plugin>>,
    recipes: Vec<Recipe>,
    cancellation: Cancellation,
    report: Box<dyn FnMut(&Progress) + 'a>,
}

impl Program {
    /// Analyses the program with `algorithm`, and otherwise as it was opened.
    pub fn analyse(&self, algorithm: Algorithm) -> Result<Analysis, Error> {
        self.prepare().algo(algorithm).analyse()
    }

    /// An analysis with the settings that the program was opened with.
    pub fn prepare(&self) -> Run<'_> {
        self.prepare_with(self.config())
    }

    /// An analysis as `config` says. Its inputs, libraries, JDK, scope, exclusions and threads are
    /// not looked at: those were settled when the program was opened.
    pub fn prepare_with(&self, config: &Config) -> Run<'_> {
        Run {
            program: self,
            config: config.clone(),
            custom: Custom::default(),
            entry_points: None,
            placements: Vec::new(),
            plugins: Vec::new(),
            recipes: Vec::new(),
            cancellation: Cancellation::new(),
            report: Box::new(|_| {}),
        }
    }
}

impl<'a> Run<'a> {
    /// Chooses the algorithm, in place of the config's.
    pub fn algo(self, algorithm: Algorithm) -> Self {
        Self { config: self.config.algo(algorithm), ..self }
    }

    /// Starts from these methods, and those that the config names, in place of the default ones.
    /// With none, only a [plug-in](Plugin::start) or the JVM starts anything.
    ///
    /// # Panics
    /// If one is of another program.
    pub fn entry_points<'m>(mut self, methods: impl IntoIterator<Item = Method<'m>>) -> Self {
        let methods = self.runnable(methods);
        self.entry_points.get_or_insert_default().extend(methods);
        self
    }

    /// Has an app's [harness](crate::android) call these methods at `order`, and moves those that
    /// it calls already. Each is called on the components that have it, or else on a new object.
    /// It is an error to give one method two orders.
    ///
    /// # Panics
    /// If one is of another program.
    pub fn android_entry_points<'m>(
        mut self,
        methods: impl IntoIterator<Item = Method<'m>>,
        order: impl Into<ExecutionOrder>,
    ) -> Self {
        let (methods, order) = (self.runnable(methods), order.into());
        self.placements.extend(methods.into_iter().map(|method| Placement { method, order }));
        self
    }

    fn runnable<'m>(&self, methods: impl IntoIterator<Item = Method<'m>>) -> Vec<MethodId> {
        let own = &self.program.catalogue().program;
        let can_run = |method: &Method| {
            assert!(method.program().shares_classes_with(own), "{method} is of another program");
            // A class that an earlier analysis has made is not in this one.
            !method.is_abstract() && !method.class().id().is_synthetic()
        };
        methods.into_iter().filter(can_run).map(Method::id).collect()
    }

    /// Chooses contexts by `policy`, in place of the algorithm's own.
    pub fn contexts(mut self, policy: impl ContextPolicy + 'static) -> Self {
        self.custom.contexts = Some(Box::new(policy));
        self
    }

    /// Groups objects by `heap`, in place of the algorithm's own and [`Config::merge`].
    pub fn heap(mut self, heap: impl HeapAbstraction + 'static) -> Self {
        self.custom.heap = Some(Box::new(heap));
        self
    }

    /// Adds a model of a library.
    pub fn plugin(mut self, plugin: impl Plugin + 'static) -> Self {
        self.plugins.push(Box::new(plugin));
        self
    }

    /// Has `write` give the methods that match a [pattern](crate#names-and-patterns) a body in place
    /// of their own, whether or not they are native. The first pattern that matches wins.
    pub fn body(
        self,
        pattern: &str,
        write: impl Fn(&mut BodyBuilder<'_, '_>) + Send + Sync + 'static,
    ) -> Self {
        let mut run = self.body_per_context(pattern, move |_, code| write(code));
        run.recipes.last_mut().into_iter().for_each(|recipe| recipe.is_per_context = false);
        run
    }

    /// Likewise, with one body for each context in which a method is analysed. A context's most
    /// recent element comes first. `write` must take the empty one too, which is the only one
    /// where the algorithm gives the method no others.
    pub fn body_per_context(
        mut self,
        pattern: &str,
        write: impl Fn(&[Element<'_>], &mut BodyBuilder<'_, '_>) + Send + Sync + 'static,
    ) -> Self {
        self.recipes.push(Recipe {
            pattern: pattern.to_owned(),
            is_per_context: true,
            write: Arc::new(write),
        });
        self
    }

    /// Lets another thread, or the [report](Self::on_progress), stop it.
    pub fn cancellation(self, cancellation: &Cancellation) -> Self {
        Self { cancellation: cancellation.clone(), ..self }
    }

    /// Has `report` called on the thread that waits for the result: as each [`Phase`] starts, and
    /// many times a second in between.
    pub fn on_progress(mut self, report: impl FnMut(&Progress) + 'a) -> Self {
        self.report = Box::new(report);
        self
    }

    /// Finds the call graph and, if the algorithm has them, the points-to sets.
    pub fn analyse(self) -> Result<Analysis, Error> {
        self.start(true).map(|(analysis, _)| analysis)
    }

    /// Finds the same call graph alone. With contexts that takes far less time and memory, since
    /// most variables cannot change it.
    pub fn call_graph(self) -> Result<CallGraph, Error> {
        self.start(false).map(|(analysis, _)| analysis.into_call_graph())
    }

    /// Likewise, with when it was found. It waits until the solver has freed its tables, which
    /// would slow whatever is timed next.
    pub(crate) fn call_graph_at_rest(self) -> Result<(CallGraph, Instant), Error> {
        let (analysis, solver) = self.start(false)?;
        let finished = Instant::now();
        solver.join().unwrap_or_else(|cause| panic::resume_unwind(cause));
        Ok((analysis.into_call_graph(), finished))
    }

    fn start(mut self, keeps_variables: bool) -> Result<(Analysis, thread::JoinHandle<()>), Error> {
        let is_custom = self.custom.contexts.is_some()
            || self.custom.heap.is_some()
            || !self.plugins.is_empty()
            || !self.placements.is_empty()
            || !self.recipes.is_empty();
        for entry in self.config.harness_entry.clone() {
            let methods = Vec::from_iter(self.program.methods(&entry.pattern)?);
            if methods.iter().all(|method| method.is_abstract()) {
                return Err(Cause::OnlyAbstract { pattern: entry.pattern }.into());
            }
            self = self.android_entry_points(methods, entry.order);
        }
        let Self {
            program,
            config,
            custom,
            entry_points,
            placements,
            plugins,
            recipes,
            cancellation,
            mut report,
        } = self;
        let (catalogue, started) = (program.catalogue(), Instant::now());
        let budget = Budget::start(&config, cancellation, keeps_variables);
        let strategy = program.in_pool(|| Strategy::choose(catalogue, &config, custom))?;
        let bodies = program.in_pool(|| Bodies::new(catalogue, &recipes))?;
        let mut user = user_data::read(&config)?;
        let mut entries = program.in_pool(|| entry::choose(catalogue, &config, entry_points))?;
        let android = program.in_pool(|| {
            Setup::new(&catalogue.program, &config, entries.rule, placements, &mut user)
        })?;
        tracing::info!(entry_points = entries.methods.len(), rule = ?entries.rule, "solving {}", config.algo);
        let settings = Settings::new(program, &config, entries.rule, is_custom);
        let (damaged, reached) =
            (std::mem::take(&mut entries.damaged), Arc::<wala_callgraph::Progress>::default());
        let job = Job {
            program: program.clone(),
            config,
            strategy,
            user: Arc::new(user),
            android,
            plugins,
            bodies,
            keeps_variables,
            reached: reached.clone(),
        };
        let mut progress = Progress { phase: Phase::Solving, methods: 0 };
        report(&progress);

        // Freeing a solver's tables takes a while. On a thread of its own the solver hands over
        // the graph first, and frees them while the caller goes on, or never if the caller exits.
        let (sender, events) = mpsc::channel();
        let solver = thread::Builder::new().name("wala-solver".into());
        let solver = solver.spawn(move || job.solve(entries, |event| _ = sender.send(event)));
        let solver = solver.map_err(Cause::Threads)?;
        let mut overrun = None;
        let (mut graph, origin, solution, android) = loop {
            overrun =
                overrun.or_else(|| budget.exhausted(reached.methods()).inspect(|_| reached.stop()));
            match events.recv_timeout(CHECK_INTERVAL) {
                Ok(Event::Solved) => {
                    tracing::info!(methods = reached.methods(), time = ?started.elapsed(), "solved");
                    progress.phase = Phase::Assembling;
                }
                Ok(Event::Assembled(result)) => break *result,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    panic::resume_unwind(solver.join().expect_err("only a panic ends it early"))
                }
            }
            progress.methods = reached.methods();
            report(&progress);
        };
        let found = graph.gaps.len();
        graph.gaps.extend(overrun.filter(|_| reached.was_cut_short()));
        add_damaged(&mut graph.gaps, damaged);
        if graph.gaps.len() > found {
            graph.rank_gaps();
        }
        tracing::info!(gaps = graph.gaps.len(), time = ?started.elapsed(), "assembled the graph");
        let mut call_graph = CallGraph::new(graph, settings, origin);
        call_graph.android = android;
        let analysis = Analysis {
            icfg: Default::default(),
            call_graph,
            solved: solution.map(|solution| Solved::new(program.clone(), solution)),
            budget: budget.rest(),
        };
        Ok((analysis, solver))
    }
}

impl fmt::Debug for Run<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Run").field(self.program).field(&self.config).finish()
    }
}

/// Adds the classes that the search for entry points could not load, unless the solver met them.
fn add_damaged(gaps: &mut Vec<wala_callgraph::Gap>, damaged: Vec<Damaged>) {
    let bad_classes = gaps.iter().filter(|gap| gap.kind == GapKind::BadClass);
    let mut known: rustc_hash::FxHashSet<_> = bad_classes.map(|gap| gap.subject.clone()).collect();
    gaps.extend(damaged.into_iter().filter(|it| known.insert(it.class.clone())).map(Damaged::gap));
}
