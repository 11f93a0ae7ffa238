//! Runs an analysis in view: with a line of progress on a terminal, and a clock on its phases.

use std::time::{Duration, Instant};

use indicatif::{HumanCount, ProgressBar, ProgressFinish, ProgressStyle};
use wala::{CallGraph, Config, Phase, Program};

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

/// Analyses a program, and warns of what was wrong with it.
pub fn analyse(config: &Config) -> Result<Run, Failure> {
    let loading = Instant::now();
    let display = display();
    display.set_message("opening the program");
    let program = keep(Program::open_with(config)?);
    let (mut solving, mut assembling) = (None, None);
    let analysis = program.analyse_with(config, |progress| {
        let (start, doing) = match progress.phase() {
            Phase::Assembling => (&mut assembling, "assembling the graph"),
            _ => (&mut solving, "solving"),
        };
        start.get_or_insert_with(Instant::now);
        display.set_message(format!("{doing}: {} methods", HumanCount(progress.methods())));
    })?;
    drop(display);
    let (graph, writing) = (keep(analysis).call_graph(), Instant::now());
    warnings::print(graph);
    let (solving, assembling) = (solving.unwrap_or(writing), assembling.unwrap_or(writing));
    Ok(Run { program, graph, clock: Clock { loading, solving, assembling, writing } })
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
