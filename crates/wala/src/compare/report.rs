//! Writes a [`Comparison`] as text and as JSON.

use std::fmt;
use std::io::{self, Write};

use serde::Serialize;

use super::{Comparison, Detail, Difference, Form};
use crate::Gap;
use crate::escape::{Printable, escape};
use crate::formats::{Document, buffered};

const KEYS: [&str; 2] = ["a", "b"];
/// As `diff` has them.
const MARKS: [char; 2] = ['<', '>'];

#[derive(Serialize)]
struct SideRecord<'a> {
    file: &'a str,
    format: Form,
    methods: usize,
    edges: Option<usize>,
}

#[derive(Serialize)]
struct EdgeRecord<'a> {
    caller: &'a str,
    offset: Option<u32>,
    callee: &'a str,
}

#[derive(Serialize)]
struct RecallRecord {
    methods: f64,
    edges: Option<f64>,
}

#[derive(Serialize)]
struct GapRecord<'a> {
    side: &'a str,
    #[serde(flatten)]
    gap: Gap<'a>,
}

impl Comparison {
    /// Writes it as a JSON document. It buffers by itself.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        buffered(&mut out, |out| {
            let mut document = Document::start("comparison", out)?;
            for (index, side) in self.sides.iter().enumerate() {
                let methods = self.methods.total(index);
                let edges = self.edges.as_ref().map(|edges| edges.total(index));
                let record = SideRecord { file: &side.file, format: side.form, methods, edges };
                document.member(KEYS[index], &record)?;
            }
            document.member("detail", &self.detail)?;
            let record = |methods| RecallRecord { methods, edges: self.edge_recall() };
            document.member("recall", &self.method_recall().map(record))?;
            for (key, only) in KEYS.iter().zip(&self.methods.only) {
                let names = only.iter().map(|&method| self.name(method));
                document.list(&format!("methods_only_in_{key}"), names)?;
            }
            for (index, key) in KEYS.map(|key| format!("edges_only_in_{key}")).iter().enumerate() {
                let Some(edges) = &self.edges else {
                    document.member(key, &())?;
                    continue;
                };
                let records = edges.only[index].iter().map(|edge| EdgeRecord {
                    caller: self.name(edge.caller),
                    offset: edge.offset,
                    callee: self.name(edge.callee),
                });
                document.list(key, records)?;
            }
            let gaps = KEYS.iter().zip(&self.sides).flat_map(|(side, read)| {
                read.graph.iter().flat_map(|graph| graph.gaps()).map(|gap| GapRecord { side, gap })
            });
            document.list("gaps", gaps)?;
            document.finish()
        })
    }

    fn write_counts<T>(
        &self,
        what: &str,
        of: &Difference<T>,
        f: &mut fmt::Formatter,
    ) -> fmt::Result {
        let [a, b] = [0, 1].map(|side| {
            format!(
                "{} only in {} ({})",
                of.only[side].len(),
                Printable(&self.sides[side].file),
                MARKS[side]
            )
        });
        writeln!(f, "{what}: {} in both, {a}, {b}", of.shared)
    }
}

/// The counts come last, where a long list leaves them on the screen.
impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = self.names.iter().map(|name| escape(name)).collect();
        let name = |method: u32| &names[method as usize];
        for (mark, only) in MARKS.iter().zip(&self.methods.only) {
            only.iter().try_for_each(|&method| writeln!(f, "{mark} {}", name(method)))?;
        }
        for (mark, only) in MARKS.iter().zip(self.edges.iter().flat_map(|edges| &edges.only)) {
            for edge in only {
                write!(f, "{mark} {}", name(edge.caller))?;
                edge.offset.iter().try_for_each(|offset| write!(f, "@{offset}"))?;
                writeln!(f, " -> {}", name(edge.callee))?;
            }
        }
        if self.differs() {
            writeln!(f)?;
        }
        if self.detail == Detail::Name {
            writeln!(f, "overloads: not told apart, since only one side has Scala's source types")?;
        }
        self.write_counts("methods", &self.methods, f)?;
        match &self.edges {
            Some(edges) => self.write_counts("edges", edges, f)?,
            None => writeln!(f, "edges: not compared, since a list of methods has none")?,
        }
        // Rounded down, so that 100% means all.
        let percent = |share: f64| format!("{:.2}%", (share * 10_000.0).floor() / 100.0);
        if let Some(methods) = self.method_recall().map(percent) {
            let edges = self.edge_recall().map(|it| format!(", and {} of the edges", percent(it)));
            writeln!(f, "recall: {methods} of the methods that ran{}", edges.unwrap_or_default())?;
        }
        Ok(())
    }
}
