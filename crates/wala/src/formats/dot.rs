//! Writes a call graph in Graphviz's dot language.

use std::io::{self, Write};

use wala_callgraph::EdgeKind;

use super::{Sink, View};
use crate::Role;
use crate::escape::escape;

pub(super) fn write(view: &View, out: &mut Sink) -> io::Result<()> {
    writeln!(out, "digraph calls {{\n  rankdir=LR;\n  node [shape=box];")?;
    let ids: Vec<_> = (0..view.graph.data.methods.len()).map(|id| format!("m{id}")).collect();
    for method in view.methods() {
        let style = if method.role() == Role::Application { ", style=bold" } else { "" };
        let (label, jar) = (dot_text(method.name()), dot_text(method.jar_name()));
        let id = &ids[method.index.index()];
        writeln!(out, "  {id} [label=\"{label}\", tooltip=\"{jar}\"{style}];")?;
    }
    for (site, targets) in view.kept(&view.graph.data.sites) {
        let start = format!("  {} -> ", ids[site.caller.index()]);
        let style = match site.kind {
            EdgeKind::Direct => "",
            EdgeKind::Modelled => ", style=dashed",
            EdgeKind::Guessed => ", style=dotted",
        };
        let line = site.line.map(|line| format!(", line={line}")).unwrap_or_default();
        let end = format!(" [offset={}{line}{style}];\n", site.offset);
        for target in targets {
            [&start, &ids[target.index()], &end]
                .iter()
                .try_for_each(|it| out.write_all(it.as_bytes()))?;
        }
    }
    writeln!(out, "}}")
}

/// For a quoted label, in which Graphviz reads both escapes and HTML entities.
pub(crate) fn dot_text(text: &str) -> String {
    escape(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
