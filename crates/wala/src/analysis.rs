//! Runs an analysis: entry points, the JVM's model, a solver, and the graph.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{panic, thread};

use wala_callgraph::{EntryPoints, GapKind, Semantics, TypeAlgorithm, solve_by_types};
use wala_pointsto::{ContextPolicy, Flavour, Limited};

use crate::budget::Budget;
use crate::catalogue::Damaged;
use crate::config::Startup;
use crate::entry::{self, Entries};
use crate::error::Cause;
use crate::graph::{Origin, Settings};
use crate::{Algorithm, CallGraph, Config, Error, Program, Reflection};

/// Often enough that memory cannot grow far past its budget unseen.
const CHECK_INTERVAL: Duration = Duration::from_millis(20);

/// The result of analysing a [`Program`].
#[derive(Debug)]
pub struct Analysis {
    call_graph: CallGraph,
}

impl Analysis {
    /// Which methods can run, and which call which.
    pub fn call_graph(&self) -> &CallGraph {
        &self.call_graph
    }

    /// Keeps the call graph alone.
    pub fn into_call_graph(self) -> CallGraph {
        self.call_graph
    }
}

/// A step of an analysis.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Phase {
    /// Finding what is reachable, and reading classes on the way.
    Solving,
    /// Putting the call graph in order.
    Assembling,
}

/// How far an analysis has come.
#[derive(Debug)]
pub struct Progress {
    phase: Phase,
    methods: u32,
}

impl Progress {
    /// The step that it is at.
    pub fn phase(&self) -> Phase {
        self.phase
    }

    /// How many methods it has reached.
    pub fn methods(&self) -> u64 {
        self.methods.into()
    }
}

enum Event {
    Solved,
    Assembled(Box<wala_callgraph::CallGraph>),
}

impl Program {
    /// Analyses the program with `algorithm`, and otherwise as it was opened.
    pub fn analyse(&self, algorithm: Algorithm) -> Result<Analysis, Error> {
        self.analyse_with(&self.config().clone().algo(algorithm), |_| {})
    }

    /// Analyses the program as `config` says. Its inputs, libraries, JDK and threads are not
    /// looked at: those were settled when the program was opened.
    ///
    /// `report` is called on the calling thread as each [`Phase`] starts, and many times a
    /// second in between.
    pub fn analyse_with(
        &self,
        config: &Config,
        mut report: impl FnMut(&Progress),
    ) -> Result<Analysis, Error> {
        // Only code can ask for a depth of 0, which has no name on the command line.
        if let Algorithm::CallSite(0) | Algorithm::Object(0) | Algorithm::Type(0) = config.algo {
            return Err(Cause::NoDepth.into());
        }
        let budget = Budget::start(config);
        let Entries { rule, methods, launched, damaged } =
            self.in_pool(|| entry::choose(self.catalogue(), &config.entry))?;
        let entry_points = EntryPoints::new(methods).with_launched(launched);
        let settings = Settings::new(self, config, rule);
        let mut progress = Progress { phase: Phase::Solving, methods: 0 };
        report(&progress);

        // Freeing a solver's tables takes a while. On a thread of its own the solver hands over
        // the graph first, and frees them while the caller goes on, or never if the caller exits.
        let reached = Arc::new(wala_callgraph::Progress::default());
        let (sender, events) = mpsc::channel();
        let job = (self.clone(), config.clone(), reached.clone());
        let solver = thread::Builder::new().name("wala-solver".into()).spawn(move || {
            solve(&job.0, &job.1, entry_points, &job.2, |event| _ = sender.send(event));
        });
        let solver = solver.map_err(Cause::Threads)?;
        let mut overrun = None;
        let mut graph = loop {
            overrun =
                overrun.or_else(|| budget.exhausted(reached.methods()).inspect(|_| reached.stop()));
            match events.recv_timeout(CHECK_INTERVAL) {
                Ok(Event::Solved) => progress.phase = Phase::Assembling,
                Ok(Event::Assembled(graph)) => break *graph,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    panic::resume_unwind(solver.join().expect_err("only a panic ends it early"))
                }
            }
            progress.methods = reached.methods();
            report(&progress);
        };
        graph.gaps.extend(overrun.filter(|_| reached.was_cut_short()));
        add_damaged(&mut graph.gaps, damaged);
        Ok(Analysis { call_graph: CallGraph::new(graph, settings, Origin::Analysed(self.clone())) })
    }
}

fn solve(
    opened: &Program,
    config: &Config,
    entry_points: EntryPoints,
    progress: &wala_callgraph::Progress,
    send: impl Fn(Event),
) {
    let program = opened.catalogue().program.with_new_overlay();
    let semantics = opened.in_pool(|| {
        let reflection = match config.reflection {
            Reflection::Off => wala_jvm_model::Reflection::Off,
            Reflection::Constants => wala_jvm_model::Reflection::Constants,
        };
        let options =
            wala_jvm_model::Options { reflection, startup: config.startup == Startup::On };
        let mut plugins = wala_jvm_model::plugins(&program, options);
        plugins.push(Box::new(entry_points));
        Semantics::new(&program, plugins, progress)
    });
    let finish = |findings| {
        send(Event::Solved);
        let graph = opened.in_pool(|| wala_callgraph::CallGraph::assemble(&program, findings));
        send(Event::Assembled(Box::new(graph)));
    };
    let by_types = |algorithm| finish(opened.in_pool(|| solve_by_types(&semantics, algorithm)));
    let by_points_to = |options| {
        let solution = opened.in_pool(|| wala_pointsto::solve(&semantics, &options));
        finish(opened.in_pool(|| solution.findings()));
    };
    let by_policy = |policy: &dyn ContextPolicy| {
        let options = wala_pointsto::Options::by_site();
        let solution = opened.in_pool(|| wala_pointsto::solve_with(&semantics, &options, policy));
        finish(opened.in_pool(|| solution.findings()));
    };
    let in_contexts = |flavour, depth: u32| {
        by_policy(&Limited { flavour, depth: depth as usize, heap_depth: depth as usize - 1 });
    };
    match config.algo {
        Algorithm::Ra => by_types(TypeAlgorithm::Names),
        Algorithm::Cha => by_types(TypeAlgorithm::Hierarchy),
        Algorithm::Rta => by_types(TypeAlgorithm::Instantiated),
        Algorithm::ZeroCfa => by_points_to(wala_pointsto::Options::by_class()),
        Algorithm::ZeroOneCfa => by_points_to(wala_pointsto::Options::by_site()),
        Algorithm::ZeroOneContainerCfa => by_policy(&wala_jvm_model::Containers::new(&program)),
        Algorithm::CallSite(depth) => in_contexts(Flavour::CallSite, depth),
        Algorithm::Object(depth) => in_contexts(Flavour::Object, depth),
        Algorithm::Type(depth) => in_contexts(Flavour::Type, depth),
    }
}

/// Adds the classes that the search for entry points could not load, unless the solver met them.
fn add_damaged(gaps: &mut Vec<wala_callgraph::Gap>, damaged: Vec<Damaged>) {
    let bad_classes = gaps.iter().filter(|gap| gap.kind == GapKind::BadClass);
    let mut known: rustc_hash::FxHashSet<_> = bad_classes.map(|gap| gap.subject.clone()).collect();
    gaps.extend(damaged.into_iter().filter(|it| known.insert(it.class.clone())).map(Damaged::gap));
    gaps.sort_by(|a, b| (a.role, a.kind, &a.subject).cmp(&(b.role, b.kind, &b.subject)));
}
