//! `wala-rs why`: the shortest call chains to some methods.

use std::path::PathBuf;

use clap::Args;
use wala::CallGraph;
use wala::why::{Targets, Verdict};

use crate::command::{Outcome, Work};
use crate::failure::Failure;
use crate::flags::{CommonFlags, Report};
use crate::output::{Outputs, write_text};
use crate::session::{Need, Session};
use crate::{keep, warnings};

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
    #[command(flatten)]
    common: CommonFlags<Report>,
}

impl Work for Why {
    fn inputs(&self) -> Vec<PathBuf> {
        let lists = self.to.iter().filter_map(|to| to.strip_prefix('@'));
        lists.map(PathBuf::from).chain(self.common.paths()).collect()
    }

    fn outputs(&self, inputs: &[PathBuf]) -> Result<Outputs, Failure> {
        self.common.outputs(inputs)
    }

    fn announce(&self, session: &mut Session) -> Result<(), Failure> {
        match self.common.program.inputs.iter().any(CallGraph::is_saved_in) {
            true => Ok(()),
            false => session.expect(&self.common.program, &self.common.analysis, Need::Graph),
        }
    }

    fn run(&self, outputs: &Outputs, session: &mut Session) -> Result<Outcome, Failure> {
        let CommonFlags { output, program, analysis, .. } = &self.common;
        let add = |targets: Targets, to: &String| match to.strip_prefix('@') {
            Some(list) => targets.list(list),
            None => Ok(targets.pattern(to)),
        };
        let (format, targets) = (output.format()?, self.to.iter().try_fold(Targets::new(), add)?);

        let (graph, run) = match self.saved_graph()? {
            Some(graph) => (graph, None),
            None => session.analyse(program, analysis).map(|run| (run.graph, Some(run)))?,
        };
        let explanation = graph.why(&targets)?;
        outputs.result.write(|out| match format {
            Report::Text => write_text(&explanation, out),
            Report::Json => explanation.write_json(out),
        })?;
        let analysed = run.map_or(Ok(Outcome::Done), |run| outputs.finish(run))?;
        let reaches = explanation.verdicts().any(|(_, verdict)| verdict == Verdict::Reachable);
        Ok(analysed.max(if reaches { Outcome::Done } else { Outcome::Negative }))
    }
}

impl Why {
    /// Refuses the flags that a saved graph would have to ignore.
    fn saved_graph(&self) -> Result<Option<&'static CallGraph>, Failure> {
        let CommonFlags { program, analysis, stats, .. } = &self.common;
        let Some(path) = program.inputs.iter().find(|path| CallGraph::is_saved_in(path)) else {
            return Ok(None);
        };
        let mut words = [program.words(), analysis.words()].concat();
        words.extend(analysis.startup.map(|_| "--startup".to_owned()));
        words.extend(stats.as_ref().map(|_| "--stats".to_owned()));
        if let Some(word) = words.get(1) {
            let flag = word.split(' ').next().filter(|_| program.inputs.len() == 1);
            let surplus = flag.map_or("another input".to_owned(), |flag| format!("`{flag}`"));
            return Err(Failure::SavedGraph { path: path.clone(), surplus });
        }
        let graph = keep(CallGraph::from_file(path)?);
        warnings::print(graph);
        Ok(Some(graph))
    }
}
