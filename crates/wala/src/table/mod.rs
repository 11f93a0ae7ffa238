//! Measures several algorithms on one program, as the tables in papers on call graphs do.

mod report;

use std::time::{Duration, Instant};

pub use report::Format;
pub(crate) use report::csv_text;
use serde_json::Value;

use crate::{Algorithm, CallGraph, Config, Counts, Error, Program};

/// The sizes of one program's call graphs, and the time that each took.
///
/// ```
/// use wala::table::{Format, Table};
/// use wala::{Algorithm, Config};
///
/// # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples")).unwrap();
/// let mut table = Table::new(Config::new(["shop.jar"]).startup(false));
/// for algorithm in [Algorithm::Rta, Algorithm::ZeroOneCfa] {
///     table.measure(algorithm)?;
/// }
/// table.write(Format::Markdown, std::io::stdout())?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Table {
    config: Config,
    rows: Vec<Row>,
}

/// One algorithm's figures in a [`Table`].
#[derive(Debug)]
pub struct Row {
    algorithm: Algorithm,
    counts: Counts,
    app_edges: u64,
    time: Duration,
    is_complete: bool,
    /// As JSON has them, since the graph is not kept.
    gaps: Vec<Value>,
}

impl Table {
    /// One without rows. Each will have all the settings of `config`, budgets included, but for its
    /// algorithm.
    pub fn new(config: Config) -> Self {
        Self { config, rows: Vec::new() }
    }

    /// Adds a row, and returns its graph. The program is opened afresh, within the row's time, so
    /// that no algorithm profits from the classes that another has read.
    pub fn measure(&mut self, algorithm: Algorithm) -> Result<CallGraph, Error> {
        let started = Instant::now();
        let program = Program::open_with(&self.config)?;
        let (graph, finished) = program.prepare().algo(algorithm).call_graph_at_rest()?;
        let gap = |gap| serde_json::to_value(gap).expect("a gap's keys are strings");
        self.rows.push(Row {
            algorithm,
            counts: graph.counts(),
            app_edges: graph.app_edges(),
            time: finished - started,
            is_complete: graph.is_complete(),
            gaps: graph.gaps().map(gap).collect(),
        });
        Ok(graph)
    }

    /// In the order in which they were measured.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &Row> {
        self.rows.iter()
    }
}

impl Row {
    /// What was measured.
    pub fn algorithm(&self) -> Algorithm {
        self.algorithm
    }

    /// The size of its graph.
    pub fn counts(&self) -> Counts {
        self.counts
    }

    /// The edges with an end in the application.
    pub fn app_edges(&self) -> u64 {
        self.app_edges
    }

    /// From opening the program to the finished graph.
    pub fn time(&self) -> Duration {
        self.time
    }

    /// `false` if a budget ended the analysis.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }
}
