//! Writes call graphs for other programs. Every format streams, since edges can outnumber all else
//! by thousands to one. `docs/formats.md` describes them.

mod document;
mod dot;
mod graphml;
mod html;
mod json;
mod lines;
mod method_name;
pub(crate) mod parquet;
pub(crate) mod probe;
pub(crate) mod saved;
mod view;

use std::io::{self, BufWriter, Write};

pub(crate) use document::Document;
pub(crate) use dot::dot_text;
pub(crate) use method_name::MethodName;
use serde_json::Value;
use view::View;

use crate::CallGraph;

/// A way to write a [`CallGraph`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GraphFormat {
    /// One reachable method a line.
    Methods,
    /// A header, then `caller`, `offset`, `line` and `callee` for each edge.
    Tsv,
    /// The whole graph with its gaps, which [`CallGraph::from_file`] reads back.
    Json,
    /// Graphviz's dot language.
    Dot,
    /// GraphML, for Gephi, yEd, NetworkX and the like.
    GraphMl,
    /// One page for people to explore, which needs no network.
    Html,
    /// The text format of ProBe, which scalacg writes too.
    Probe,
    /// Likewise, with all that is outside the application as one method. It has no other [`Extent`].
    ProbeSummary,
    /// Apache Parquet, with a row for each edge, for DuckDB, pandas and the like.
    Parquet,
}

/// How much of a [`CallGraph`] to write.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Extent {
    /// All of it.
    #[default]
    All,
    /// The application's methods, and the edges with an end among them.
    Application,
}

/// Writers take this type, so that each small write is a copy and not a virtual call.
pub(crate) type Sink<'a> = BufWriter<&'a mut dyn Write>;

/// Runs `write` on a buffer in front of `out`, and flushes both.
pub(crate) fn buffered(
    out: &mut dyn Write,
    write: impl FnOnce(&mut Sink<'_>) -> io::Result<()>,
) -> io::Result<()> {
    let mut sink = BufWriter::with_capacity(1 << 16, out);
    write(&mut sink)?;
    sink.flush()
}

impl CallGraph {
    /// The page of the application's part, which opens on a check's findings.
    pub(crate) fn write_page(&self, findings: &Value, out: &mut Sink<'_>) -> io::Result<()> {
        html::write(&View::new(self, Extent::Application), Some(findings), out)
    }

    /// How many edges [`Extent::Application`] keeps.
    pub(crate) fn app_edges(&self) -> u64 {
        let view = View::new(self, Extent::Application);
        self.data.sites.iter().map(|site| view.targets(site).len() as u64).sum()
    }

    /// Writes the graph. It buffers by itself.
    pub fn write(
        &self,
        format: GraphFormat,
        extent: Extent,
        mut out: impl Write,
    ) -> io::Result<()> {
        buffered(&mut out, |out| match format {
            GraphFormat::Methods => lines::write_methods(self, extent, out),
            GraphFormat::Tsv => lines::write_tsv(&View::new(self, extent), out),
            GraphFormat::Json => json::write(&View::new(self, extent), out),
            GraphFormat::Dot => dot::write(&View::new(self, extent), out),
            GraphFormat::Html => html::write(&View::new(self, extent), None, out),
            GraphFormat::GraphMl => graphml::write(&View::new(self, extent), out),
            GraphFormat::Probe => probe::write(&View::new(self, extent), out),
            GraphFormat::Parquet => parquet::write(&View::new(self, extent), out),
            GraphFormat::ProbeSummary => probe::write_summary(self, out),
        })
    }
}
