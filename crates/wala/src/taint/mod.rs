//! Taint analysis: which data can flow from a source to a sink, and by what path.
//!
//! ```
//! use wala::taint::Rules;
//! use wala::{Algorithm, Program};
//!
//! # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples")).unwrap();
//! let analysis = Program::open("shop.jar")?.analyse(Algorithm::ZeroOneCfa)?;
//! for finding in analysis.taint(&Rules::built_in())?.iter() {
//!     println!("{} in {}", finding.rule().title(), finding.end().method());
//! }
//! # Ok::<(), wala::Error>(())
//! ```
//!
//! `docs/taint.md` describes the built-in rules, and the files in which you write your own.

mod book;
mod braces;
mod flowdroid;
mod idle_names;
mod toml_file;

use std::path::Path;

use book::{Book, Mention, Platform};
use wala_checks::taint::{Flow, Hop};
use wala_code::Handle;
use wala_config::Text;

use crate::error::Cause;
use crate::escape::Printable;
use crate::findings::{Finding, Findings, Rule, Step};
use crate::{Analysis, Error, Method};

const BUILT_IN: [(Platform, &str); 2] = [
    (Platform::Jvm, include_str!("built_in.toml")),
    (Platform::Android, include_str!("android.toml")),
];
const DEFAULT_DEPTH: u8 = 5;
const COARSE: &str = "tainted data is in too many fields to tell apart, so it was followed as with \
    a depth of 1; more of the findings may be false";

/// Where data comes from, where it must not go, and what makes it safe.
#[derive(Debug, Clone)]
#[must_use]
pub struct Rules {
    for_jvm: wala_checks::taint::Rules,
    for_android: wala_checks::taint::Rules,
    depth: u8,
    /// What the user's files name.
    mentions: Vec<Mention>,
    warnings: Vec<String>,
}

impl Rules {
    /// For web applications: what a request brings, reaching SQL, commands, paths, HTML, LDAP,
    /// XPath, redirects, requests and deserialization. For Android apps: private data, reaching
    /// logs, text messages, files, the network, other apps and command lines.
    pub fn built_in() -> Self {
        Self::parse("built-in = true").expect("the built-in rules are valid")
    }

    /// Reads files in TOML, or FlowDroid's lists of sources and sinks. They add up, and have the
    /// built-in rules only if one of them asks for those.
    pub fn from_files(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self, Error> {
        let files = paths.into_iter().map(|path| Text::read(path.as_ref()));
        Self::of(&files.collect::<Result<Vec<_>, _>>().map_err(Cause::File)?)
    }

    /// Likewise for the text of one such file.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::of(&[Text::new(Path::new("rules"), text)])
    }

    /// Sets how many fields deep data is told apart, by default 5. A number outside 1 to 8
    /// counts as the nearest one. Deeper data is followed without regard to order or caller.
    pub fn depth(self, depth: u8) -> Self {
        Self { depth, ..self }
    }

    fn of(files: &[Text]) -> Result<Self, Error> {
        let built_in =
            BUILT_IN.map(|(it, text)| (it, Text::new(Path::new("built-in rules"), text)));
        let mut book = Book::default();
        for (platform, file) in &built_in {
            toml_file::read(file, &mut book).map_err(Cause::File)?;
            book.end_built_in(*platform);
        }
        for file in files {
            let read =
                if flowdroid::is_format_of(file) { flowdroid::read } else { toml_file::read };
            read(file, &mut book).map_err(Cause::File)?;
        }
        let for_jvm = book.terms(files, Platform::Jvm)?;
        let for_android = book.terms(files, Platform::Android)?;
        book.warn_of_unused_lists();
        let Book { mentions, warnings, .. } = book;
        Ok(Self { for_jvm, for_android, depth: DEFAULT_DEPTH, mentions, warnings })
    }
}

impl Analysis {
    /// Finds the flows that break `rules`: one finding for each rule, source and sink. It runs
    /// within what is left of the analysis's budgets. It is an error if the algorithm went by types
    /// alone.
    pub fn taint(&self, rules: &Rules) -> Result<Findings<'_>, Error> {
        self.points_to()?;
        let (program, code, _) = self.call_graph.analysed();
        let ((terms, outcome), overrun) = self.check(|subject| {
            let terms = if subject.app.is_some() { &rules.for_android } else { &rules.for_jvm };
            (terms, wala_checks::taint::analyse(subject, terms, rules.depth))
        });
        let checked = terms.rules.iter();
        let checked =
            checked.map(|it| Rule { id: it.id.clone(), title: it.title.clone(), cwe: it.cwe });
        let checked = Vec::from_iter(checked);
        let step = |it: Hop| Step::new(Method::of(code, it.method), it.offset, it.line, it.action);
        let finding = |flow: Flow| Finding {
            rule: checked[flow.rule].clone(),
            path: flow.path.into_iter().map(step).collect(),
        };
        let mut warnings = rules.warnings.clone();
        let (catalogue, graph) = (program.catalogue(), &self.call_graph);
        warnings.extend(program.in_pool(|| idle_names::find(&rules.mentions, catalogue, graph)));
        warnings.extend(outcome.is_coarse.then(|| COARSE.to_owned()));
        let counts = [("sources", outcome.sources), ("sinks", outcome.sinks)];
        let lacking =
            counts.iter().find(|it| it.1 == 0 && overrun.is_none() && graph.is_complete());
        warnings.extend(
            lacking.map(|(what, _)| format!("the reachable code has no {what} of these rules")),
        );
        Ok(Findings {
            kind: "taint",
            graph,
            findings: outcome.flows.into_iter().map(finding).collect(),
            rules: checked,
            counts: [&counts[..], &[("path_edges", outcome.path_edges)]].concat(),
            warnings: warnings.iter().map(|it| Printable(it).to_string()).collect(),
            overrun,
        })
    }
}
