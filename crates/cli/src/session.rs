//! Opens programs and analyses them, once for all the commands that ask the same, and in view: with
//! a line of progress on a terminal, and a clock on the phases.

use std::time::{Duration, Instant};

use indicatif::{HumanCount, ProgressBar, ProgressFinish, ProgressStyle};
use wala::table::Table;
use wala::{Algorithm, Analysis, CallGraph, Config, Phase, Program};

use crate::failure::Failure;
use crate::flags::{AnalysisFlags, ProgramFlags};
use crate::{huge_pages, keep, warnings};

#[derive(Default)]
pub struct Session {
    /// Each with how long it took to open.
    programs: Vec<(Config, &'static Program, Duration)>,
    results: Vec<(Config, &'static Analysed)>,
    /// Those whose analysis is to be kept beside its graph.
    kept_whole: Vec<Config>,
    tables: Vec<(Config, Vec<Algorithm>, &'static Table)>,
    /// Of all the checks so far, if there was one.
    pub findings: Option<usize>,
}

/// What a command asks of an analysis.
#[derive(Clone, Copy)]
pub enum Need {
    Graph,
    /// One to run a check on, by any algorithm.
    Analysis,
    PointsTo,
}

pub struct Analysed {
    pub program: &'static Program,
    pub graph: &'static CallGraph,
    /// If a command needs more than the graph.
    pub analysis: Option<&'static Analysis>,
    pub clock: Clock,
}

/// When each phase started.
pub struct Clock {
    pub loading: Instant,
    pub solving: Instant,
    pub assembling: Instant,
    pub writing: Instant,
}

impl Session {
    /// Refuses settings that do not go together, before any command has spent work.
    pub fn expect(
        &mut self,
        program: &ProgramFlags,
        analysis: &AnalysisFlags,
        need: Need,
    ) -> Result<(), Failure> {
        let config = analysis.apply(program.config());
        config.check()?;
        match (need, analysis.algo) {
            (Need::PointsTo, Some(algo)) if !algo.has_points_to() => {
                return Err(Failure::NoPointsTo(algo));
            }
            (Need::Graph, _) => {}
            _ => self.kept_whole.push(config),
        }
        Ok(())
    }

    pub fn first_graph(&self) -> Option<&'static CallGraph> {
        self.results.first().map(|it| it.1.graph)
    }

    /// Tells what was left out of the programs, unless an analysis has.
    pub fn warn_of_unread(&self) {
        if self.results.is_empty() && self.tables.is_empty() {
            self.programs.iter().for_each(|it| warnings::print_some(&it.1.warnings()));
        }
    }

    pub fn program(&mut self, flags: &ProgramFlags) -> Result<&'static Program, Failure> {
        self.open(flags).map(|(program, _)| program)
    }

    fn open(&mut self, flags: &ProgramFlags) -> Result<(&'static Program, Duration), Failure> {
        let (config, started) = (flags.config(), Instant::now());
        if let Some(&(_, program, time)) = self.programs.iter().find(|it| it.0 == config) {
            return Ok((program, time));
        }
        huge_pages::choose_for(&flags.inputs);
        let program = keep(Program::open_with(&config)?);
        self.programs.push((config, program, started.elapsed()));
        Ok((program, started.elapsed()))
    }

    /// It warns of what was wrong with the program.
    pub fn analyse(
        &mut self,
        program: &ProgramFlags,
        analysis: &AnalysisFlags,
    ) -> Result<&'static Analysed, Failure> {
        let config = analysis.apply(program.config());
        if let Some((_, known)) = self.results.iter().find(|it| it.0 == config) {
            return Ok(known);
        }
        let display = display();
        display.set_message("opening the program");
        let (program, opening) = self.open(program)?;
        let (loading, mut solving, mut assembling) = (Instant::now() - opening, None, None);
        let run = program.prepare_with(&config).on_progress(|progress| {
            let (start, doing) = match progress.phase() {
                Phase::Assembling => (&mut assembling, "assembling the graph"),
                _ => (&mut solving, "solving"),
            };
            start.get_or_insert_with(Instant::now);
            huge_pages::note_progress(progress.methods());
            display.set_message(format!("{doing}: {} methods", HumanCount(progress.methods())));
        });
        let (graph, analysis) = if self.kept_whole.contains(&config) {
            let analysis = keep(run.analyse()?);
            (analysis.call_graph(), Some(analysis))
        } else {
            (keep(run.call_graph()?), None)
        };
        drop(display);
        let writing = Instant::now();
        warnings::print(graph);
        let (solving, assembling) = (solving.unwrap_or(writing), assembling.unwrap_or(writing));
        let clock = Clock { loading, solving, assembling, writing };
        let analysed = keep(Analysed { program, graph, analysis, clock });
        self.results.push((config, analysed));
        Ok(analysed)
    }

    /// It shares no program with other commands. What is wrong with the program is told once.
    pub fn table(
        &mut self,
        config: Config,
        algorithms: Vec<Algorithm>,
    ) -> Result<&'static Table, Failure> {
        if let Some(known) = self.tables.iter().find(|it| it.0 == config && it.1 == algorithms) {
            return Ok(known.2);
        }
        let (mut table, mut told) = (Table::new(config.clone()), Vec::new());
        for (index, &algorithm) in algorithms.iter().enumerate() {
            let display = display();
            display.set_message(format!("{algorithm}, {} of {}", index + 1, algorithms.len()));
            let graph = table.measure(algorithm)?;
            drop(display);
            warnings::print_for_row(&graph, &mut told);
        }
        let table = keep(table);
        self.tables.push((config, algorithms, table));
        Ok(table)
    }
}

/// It draws on standard error if that is a terminal, and is wiped when it is dropped.
pub fn display() -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {elapsed:>3} {wide_msg}");
    let display = ProgressBar::new_spinner()
        .with_style(style.expect("the template is valid"))
        .with_finish(ProgressFinish::AndClear);
    if !display.is_hidden() {
        display.enable_steady_tick(Duration::from_millis(100));
    }
    display
}
