//! Runs an analysis: entry points, the JVM's model, a solver under its budgets, and the graph.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{fmt, panic, thread};

use wala_callgraph::{EntryPoints, GapKind, Semantics};
use wala_jvm_model::{Callers, UserData, held_outside};
use wala_pointsto::Solution;

use crate::budget::Budget;
use crate::catalogue::Damaged;
use crate::config::Startup;
use crate::entry::{self, Entries};
use crate::error::Cause;
use crate::graph::{Origin, Settings};
use crate::points_to::Solved;
use crate::policy::{ContextPolicy, HeapAbstraction};
use crate::strategy::{Custom, Strategy};
use crate::{
    Algorithm, Analysis, CallGraph, Config, EntryRule, Error, Phase, Program, Progress, Reflection,
    user_data,
};

/// Often enough that memory cannot grow far past its budget unseen.
const CHECK_INTERVAL: Duration = Duration::from_millis(20);

/// An analysis that is yet to start, and takes what a [`Config`] cannot hold.
#[must_use]
pub struct Run<'a> {
    program: &'a Program,
    config: &'a Config,
    custom: Custom,
    report: Box<dyn FnMut(&Progress) + 'a>,
}

enum Event {
    Solved,
    Assembled(Box<(wala_callgraph::CallGraph, Option<Solution>)>),
}

impl Program {
    /// Analyses the program with `algorithm`, and otherwise as it was opened.
    pub fn analyse(&self, algorithm: Algorithm) -> Result<Analysis, Error> {
        self.prepare(&self.config().clone().algo(algorithm)).analyse()
    }

    /// An analysis as `config` says. Its inputs, libraries, JDK and threads are not looked at:
    /// those were settled when the program was opened.
    pub fn prepare<'a>(&'a self, config: &'a Config) -> Run<'a> {
        Run { program: self, config, custom: Custom::default(), report: Box::new(|_| {}) }
    }
}

impl<'a> Run<'a> {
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

    /// Has `report` called on the thread that waits for the result: as each [`Phase`] starts, and
    /// many times a second in between.
    pub fn on_progress(mut self, report: impl FnMut(&Progress) + 'a) -> Self {
        self.report = Box::new(report);
        self
    }

    /// Finds the call graph and, if the algorithm has them, the points-to sets.
    pub fn analyse(self) -> Result<Analysis, Error> {
        self.start(true)
    }

    /// Finds the same call graph alone. With contexts that takes far less time and memory, since
    /// most variables cannot change it.
    pub fn call_graph(self) -> Result<CallGraph, Error> {
        self.start(false).map(Analysis::into_call_graph)
    }

    fn start(self, keeps_variables: bool) -> Result<Analysis, Error> {
        let Self { program, config, custom, mut report } = self;
        let budget = Budget::start(config, keeps_variables);
        let is_custom = custom.contexts.is_some() || custom.heap.is_some();
        let strategy = program.in_pool(|| Strategy::choose(program.catalogue(), config, custom))?;
        let user = Arc::new(user_data::read(config)?);
        let mut entries = program.in_pool(|| entry::choose(program.catalogue(), &config.entry))?;
        let (rule, damaged) = (entries.rule, std::mem::take(&mut entries.damaged));
        let job = Job {
            program: program.clone(),
            config: config.clone(),
            strategy,
            user,
            keeps_variables,
            reached: Arc::default(),
        };
        let reached = job.reached.clone();
        let mut progress = Progress { phase: Phase::Solving, methods: 0 };
        report(&progress);

        // Freeing a solver's tables takes a while. On a thread of its own the solver hands over
        // the graph first, and frees them while the caller goes on, or never if the caller exits.
        let (sender, events) = mpsc::channel();
        let solver = thread::Builder::new().name("wala-solver".into());
        let solver = solver.spawn(move || job.solve(entries, |event| _ = sender.send(event)));
        let solver = solver.map_err(Cause::Threads)?;
        let mut overrun = None;
        let (mut graph, solution) = loop {
            overrun =
                overrun.or_else(|| budget.exhausted(reached.methods()).inspect(|_| reached.stop()));
            match events.recv_timeout(CHECK_INTERVAL) {
                Ok(Event::Solved) => progress.phase = Phase::Assembling,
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
        let settings = Settings::new(program, config, rule, is_custom);
        Ok(Analysis {
            call_graph: CallGraph::new(graph, settings, Origin::Analysed(program.clone())),
            solved: solution.map(|solution| Solved::new(program.clone(), solution)),
        })
    }
}

impl fmt::Debug for Run<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Run").field(self.program).field(self.config).finish()
    }
}

/// What the solver's thread is given.
struct Job {
    program: Program,
    config: Config,
    strategy: Strategy,
    user: Arc<UserData>,
    keeps_variables: bool,
    reached: Arc<wala_callgraph::Progress>,
}

impl Job {
    fn solve(self, entries: Entries, send: impl Fn(Event)) {
        let (opened, config) = (&self.program, &self.config);
        let program = opened.catalogue().program.with_new_overlay();
        let (findings, mut solution) = opened.in_pool(|| {
            let reflection = match config.reflection {
                Reflection::Off => wala_jvm_model::Reflection::Off,
                Reflection::Constants => wala_jvm_model::Reflection::Constants,
                Reflection::Full => wala_jvm_model::Reflection::Full,
            };
            let options =
                wala_jvm_model::Options { reflection, startup: config.startup == Startup::On };
            let mut callers =
                Callers { frameworks: entries.rule != EntryRule::Given, ..Callers::default() };
            let mut entry_points =
                EntryPoints::new(entries.methods.clone()).with_launched(entries.launched);
            if let Some(fields) = entries.public_fields {
                callers = Callers { frameworks: true, public_methods: entries.methods };
                entry_points = entry_points.with_callers(held_outside(&program), fields);
            }
            let mut plugins =
                wala_jvm_model::plugins(&program, options, self.user.clone(), callers);
            if self.strategy.keeps_strings_apart(&program) {
                plugins.push(Box::new(wala_jvm_model::StringLiterals));
            }
            plugins.push(Box::new(entry_points));
            let semantics = Semantics::new(&program, plugins, &self.reached);
            self.strategy.solve(&semantics, self.keeps_variables)
        });
        send(Event::Solved);
        let graph = opened.in_pool(|| wala_callgraph::CallGraph::assemble(&program, findings));
        send(Event::Assembled(Box::new((graph, solution.take_if(|_| self.keeps_variables)))));
    }
}

/// Adds the classes that the search for entry points could not load, unless the solver met them.
fn add_damaged(gaps: &mut Vec<wala_callgraph::Gap>, damaged: Vec<Damaged>) {
    let bad_classes = gaps.iter().filter(|gap| gap.kind == GapKind::BadClass);
    let mut known: rustc_hash::FxHashSet<_> = bad_classes.map(|gap| gap.subject.clone()).collect();
    gaps.extend(damaged.into_iter().filter(|it| known.insert(it.class.clone())).map(Damaged::gap));
}
