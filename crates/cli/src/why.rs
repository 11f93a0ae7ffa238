//! `wala-rs why`: the shortest call chains to some methods.

use std::path::PathBuf;

use clap::Args;
use wala::{CallGraph, Targets, Verdict};

use crate::failure::Failure;
use crate::flags::{AnalysisFlags, ProgramFlags, Report};
use crate::output::{Destination, choose_format, write_text};
use crate::{Outcome, keep, progress, warnings};

/// Show whether methods can run, with the shortest call chains to them
#[derive(Args)]
#[command(after_help = "\
INPUT may also be a graph that `cg` saved as JSON. The exit code is 1 if no target is reachable.

Examples:
  wala-rs why shop.jar --to 'com.shop.*.pay'
  wala-rs why graph.json --to @vulnerable.txt --format json")]
pub struct Why {
    /// A method pattern, or @FILE for a list of them; repeatable
    #[arg(long, required = true, value_name = "PATTERN")]
    to: Vec<String>,
    /// What to write [default: by the ending of -o, else text]
    #[arg(long, value_name = "NAME")]
    format: Option<Report>,
    /// Write to this file, and not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also write the analysis's counts, times and peak memory to this file, as JSON
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,
    #[command(flatten)]
    program: ProgramFlags,
    #[command(flatten)]
    analysis: AnalysisFlags,
}

impl Why {
    pub fn run(self) -> Result<Outcome, Failure> {
        let mut inputs = [self.program.paths(), self.analysis.paths()].concat();
        inputs.extend(self.to.iter().filter_map(|to| to.strip_prefix('@')).map(PathBuf::from));
        let output = Destination::new(self.output.as_deref(), &inputs)?;
        let stats = output.second(self.stats.as_deref(), &inputs)?;
        let format = choose_format(self.format, self.output.as_deref())?;
        let add = |targets: Targets, to: &String| match to.strip_prefix('@') {
            Some(list) => targets.list(list),
            None => Ok(targets.pattern(to)),
        };
        let targets = self.to.iter().try_fold(Targets::new(), add)?;

        let (graph, run) = match self.saved_graph()? {
            Some(graph) => (graph, None),
            None => {
                let run = progress::call_graph(&self.analysis.apply(self.program.config()))?;
                (run.graph, Some(run))
            }
        };
        let explanation = graph.why(&targets)?;
        output.write(|out| match format {
            Report::Text => write_text(&explanation, out),
            Report::Json => explanation.write_json(out),
        })?;
        if let Some(run) = run {
            stats.iter().try_for_each(|file| file.write(|out| crate::stats::write(&run, out)))?;
            if !graph.is_complete() {
                return Ok(Outcome::Incomplete);
            }
        }
        let reaches = explanation.verdicts().any(|(_, verdict)| verdict == Verdict::Reachable);
        Ok(if reaches { Outcome::Done } else { Outcome::Negative })
    }

    /// Refuses the flags that a saved graph would have to ignore.
    fn saved_graph(&self) -> Result<Option<&'static CallGraph>, Failure> {
        let (program, analysis) = (&self.program, &self.analysis);
        let Some(path) = program.inputs.iter().find(|path| CallGraph::is_saved_in(path)) else {
            return Ok(None);
        };
        let flags = [
            ("another input", program.inputs.len() > 1),
            ("`--lib`", !program.lib.is_empty()),
            ("`--jdk`", program.jdk.is_some()),
            ("`--entry`", !analysis.entry.is_empty()),
            ("`--algo`", analysis.algo.is_some()),
            ("`--heap-depth`", analysis.heap_depth.is_some()),
            ("`--merge`", analysis.merge.is_some()),
            ("`--contexts`", !analysis.contexts.is_empty()),
            ("`--reflection`", analysis.reflection.is_some()),
            ("`--startup`", analysis.startup.is_some()),
            ("`--timeout`", analysis.timeout.is_some()),
            ("`--max-memory`", analysis.max_memory.is_some()),
            ("`--stats`", self.stats.is_some()),
        ];
        if let Some((surplus, _)) = flags.into_iter().find(|&(_, is_given)| is_given) {
            return Err(Failure::SavedGraph { path: path.clone(), surplus });
        }
        let graph = keep(CallGraph::load(path)?);
        warnings::print(graph);
        Ok(Some(graph))
    }
}
