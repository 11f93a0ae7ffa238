//! What a check reports: places where a rule is broken, each with the path that leads there.

pub(crate) mod json;
pub(crate) mod sarif;
mod source_files;
mod text;

use std::fmt;
use std::io::{self, Write};
use std::path::Path;

pub use source_files::SourceFiles;
use wala_code::Handle;

use crate::formats::buffered;
use crate::{CallGraph, Gap, GapKind, Method};

/// The result of a check. It prints as [`Format::Text`].
pub struct Findings<'a> {
    /// The check's name.
    pub(crate) kind: &'static str,
    pub(crate) graph: &'a CallGraph,
    pub(crate) rules: Vec<Rule>,
    pub(crate) findings: Vec<Finding<'a>>,
    pub(crate) counts: Vec<(&'static str, u64)>,
    pub(crate) warnings: Vec<String>,
    /// The budget that ended the check.
    pub(crate) overrun: Option<wala_callgraph::Gap>,
}

/// Something that a check looks for.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Rule {
    pub(crate) id: String,
    pub(crate) title: String,
    pub(crate) cwe: Option<u32>,
}

/// One way in which a rule is broken.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Finding<'a> {
    pub(crate) rule: Rule,
    /// Never empty.
    pub(crate) path: Vec<Step<'a>>,
}

/// A place on a finding's path.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Step<'a> {
    method: Method<'a>,
    offset: Option<u32>,
    line: Option<u32>,
    action: String,
    file: String,
    text: Option<String>,
}

/// A way to write [`Findings`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// For people: the shortest path to each place that breaks a rule, and then the counts.
    Text,
    /// The rules, the findings and the gaps.
    Json,
    /// SARIF 2.1.0, with each path as a code flow.
    Sarif,
    /// One page with the findings and the application's call graph, which needs no network.
    Html,
}

impl<'a> Findings<'a> {
    /// In a fixed order: but for [dereferences](crate::null), by where they end, then by rule, then by where they start.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Finding<'a>> + Clone {
        self.findings.iter()
    }

    /// Whether nothing was found.
    pub fn is_empty(&self) -> bool {
        self.findings.is_empty()
    }

    /// All that were checked, broken or not.
    pub fn rules(&self) -> impl ExactSizeIterator<Item = &Rule> {
        self.rules.iter()
    }

    /// The check's sizes by name: `findings` and `path_edges`; for taint `sources` and `sinks`; for
    /// protocols `objects`, and `curtailed` for those of them that were not followed everywhere.
    pub fn counts(&self) -> impl Iterator<Item = (&'static str, u64)> {
        [("findings", self.findings.len() as u64)].into_iter().chain(self.counts.iter().copied())
    }

    /// Signs of a mistake in the rules, such as a name that fits nothing in the program.
    pub fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }

    /// Those of the call graph, after the budget that ended the check, if one did.
    pub fn gaps(&self) -> impl Iterator<Item = Gap<'_>> {
        self.graph.gaps_after(self.overrun.as_ref().filter(|_| self.graph.is_complete()))
    }

    /// `false` if a budget or a cancellation ended the analysis or the check.
    pub fn is_complete(&self) -> bool {
        self.gaps().all(|gap| gap.kind() != GapKind::Budget)
    }

    /// Gives each step whose source is among `files` its [real file](Step::file) and its
    /// [text](Step::text).
    #[must_use]
    pub fn with_source_files(mut self, files: &SourceFiles) -> Self {
        let mut read = rustc_hash::FxHashMap::default();
        for step in self.findings.iter_mut().flat_map(|finding| &mut finding.path) {
            let class = step.method.class();
            let name = class.program().source_path(class.id());
            let found = read.entry(name).or_insert_with_key(|name| files.read(name));
            if let Some((path, lines)) = found {
                step.file = path.display().to_string();
                let line = step.line.and_then(|line| lines.get(line.checked_sub(1)? as usize));
                step.text = line.filter(|line| !line.is_empty()).cloned();
            }
        }
        self
    }

    /// Writes them. It buffers by itself.
    pub fn write(&self, format: Format, mut out: impl Write) -> io::Result<()> {
        buffered(&mut out, |out| match format {
            Format::Text => write!(out, "{self}"),
            Format::Json => json::write(self, out),
            Format::Sarif => sarif::write(self, out),
            Format::Html => self.graph.write_page(&json::for_page(self), out),
        })
    }
}

impl fmt::Debug for Findings<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(&self.findings).finish()
    }
}

impl Rule {
    /// Such as `sql-injection`.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Such as `SQL injection`.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// Its number in the Common Weakness Enumeration.
    pub fn cwe(&self) -> Option<u32> {
        self.cwe
    }
}

impl<'a> Finding<'a> {
    /// The rule that is broken.
    pub fn rule(&self) -> &Rule {
        &self.rule
    }

    /// From its start to its end.
    pub fn path(&self) -> &[Step<'a>] {
        &self.path
    }

    /// The first step: for taint, the source.
    pub fn start(&self) -> &Step<'a> {
        &self.path[0]
    }

    /// The last step, where the rule is broken: for taint, the sink.
    pub fn end(&self) -> &Step<'a> {
        &self.path[self.path.len() - 1]
    }
}

impl<'a> Step<'a> {
    pub(crate) fn new(
        method: Method<'a>,
        offset: Option<u32>,
        line: Option<u32>,
        action: String,
    ) -> Self {
        let file = method.program().source_path(method.class().id());
        Self { method, offset, line, action, file, text: None }
    }

    /// The method that it is in.
    pub fn method(&self) -> Method<'a> {
        self.method
    }

    /// The instruction's offset, or `None` for the method's start.
    pub fn offset(&self) -> Option<u32> {
        self.offset
    }

    /// The source line, if it is known.
    pub fn line(&self) -> Option<u32> {
        self.line
    }

    /// What happens there, for people.
    pub fn action(&self) -> &str {
        &self.action
    }

    /// The source file if it was [found](Findings::with_source_files), and else its name under its
    /// package's folders: `com/shop/Cart.java`.
    pub fn file(&self) -> &Path {
        Path::new(&self.file)
    }

    /// The text of that line without its indentation, if the file was found.
    pub fn text(&self) -> Option<&str> {
        self.text.as_deref()
    }
}
