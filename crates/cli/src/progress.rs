//! Runs an analysis in view: with a line of progress on a terminal, and a clock on its phases.

use std::time::{Duration, Instant};

use indicatif::{HumanCount, ProgressBar, ProgressFinish, ProgressStyle};
use wala::{Analysis, CallGraph, Config, Phase, Program};

use crate::failure::Failure;
use crate::{keep, warnings};

pub struct Run {
    pub program: &'static Program,
    pub graph: &'static CallGraph,
    pub clock: Clock,
}

/// When each phase started.
pub struct Clock {
    pub loading: Instant,
    pub solving: Instant,
    pub assembling: Instant,
    pub writing: Instant,
}

pub fn call_graph(config: &Config) -> Result<Run, Failure> {
    watch(config, |run| run.call_graph(), |graph| graph).map(|(run, _)| run)
}

/// With the points-to sets too.
pub fn analyse(config: &Config) -> Result<(Run, &'static Analysis), Failure> {
    watch(config, |run| run.analyse(), Analysis::call_graph)
}

/// Analyses a program, and warns of what was wrong with it.
fn watch<T>(
    config: &Config,
    start: fn(wala::Run) -> Result<T, wala::Error>,
    graph_of: fn(&T) -> &CallGraph,
) -> Result<(Run, &'static T), Failure> {
    let loading = Instant::now();
    let display = display();
    display.set_message("opening the program");
    let program = keep(Program::open_with(config)?);
    let (mut solving, mut assembling) = (None, None);
    let result = keep(start(program.prepare(config).on_progress(|progress| {
        let (start, doing) = match progress.phase() {
            Phase::Assembling => (&mut assembling, "assembling the graph"),
            _ => (&mut solving, "solving"),
        };
        start.get_or_insert_with(Instant::now);
        display.set_message(format!("{doing}: {} methods", HumanCount(progress.methods())));
    }))?);
    drop(display);
    let (graph, writing) = (graph_of(result), Instant::now());
    warnings::print(graph);
    let (solving, assembling) = (solving.unwrap_or(writing), assembling.unwrap_or(writing));
    Ok((Run { program, graph, clock: Clock { loading, solving, assembling, writing } }, result))
}

/// It draws on standard error if that is a terminal, and is wiped when it is dropped.
fn display() -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {elapsed:>3} {wide_msg}");
    let display = ProgressBar::new_spinner()
        .with_style(style.expect("the template is valid"))
        .with_finish(ProgressFinish::AndClear);
    if !display.is_hidden() {
        display.enable_steady_tick(Duration::from_millis(100));
    }
    display
}
