//! Proves that dereferences cannot throw a `NullPointerException`, and explains the rest.
//!
//! ```
//! use wala::null::{Options, Reason};
//! use wala::{Algorithm, Program};
//!
//! # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples")).unwrap();
//! let analysis = Program::open("shop.jar")?.analyse(Algorithm::ZeroOneCfa)?;
//! for it in analysis.dereferences(&Options::new())?.iter() {
//!     if it.reason() == Some(Reason::Null) {
//!         println!("a null may reach {}@{}", it.method(), it.offset());
//!     }
//! }
//! # Ok::<(), wala::Error>(())
//! ```
//!
//! `docs/null.md` says what "safe" assumes.

mod options;
mod reason;
mod report;

use std::fmt;
use std::sync::OnceLock;

pub use options::Options;
use rayon::prelude::*;
pub use reason::Reason;
use wala_checks::null::{Outcome, Verdict};
use wala_code::Handle;

use crate::findings::{Finding, Findings, SourceFiles, Step};
use crate::{Analysis, Error, Method, Program, Role};

/// The verdicts on some dereferences. It prints as [`Format::Text`](crate::findings::Format::Text).
pub struct Dereferences<'a> {
    records: Vec<Record<'a>>,
    findings: Findings<'a>,
    assumed: Vec<Method<'a>>,
    uncalled: OnceLock<Vec<Method<'a>>>,
    program: &'a Program,
    options: Options,
}

/// An instruction that throws if its operand is null: a call on an object, an access to a field or
/// an array, a `throw` or a lock.
#[derive(Debug, Clone, Copy)]
pub struct Dereference<'d, 'a> {
    record: &'d Record<'a>,
    finding: Option<&'d Finding<'a>>,
}

#[derive(Debug)]
struct Record<'a> {
    method: Method<'a>,
    offset: u32,
    line: Option<u32>,
    status: Status,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Status {
    Trivial,
    Local,
    Proved,
    /// With its position among the findings.
    Unproved(Reason, usize),
}

impl Analysis {
    /// Checks the dereferences in the application's reachable methods, or those that `options`
    /// names. It runs within what is left of the analysis's budgets. It is an error if the algorithm
    /// went by types alone.
    pub fn dereferences(&self, options: &Options) -> Result<Dereferences<'_>, Error> {
        self.points_to()?;
        let graph = &self.call_graph;
        let (program, code, ids) = graph.analysed();
        options.check_lists(program)?;
        let places = options.reached_places(graph)?;
        let (Outcome { dereferences, assumed }, overrun) = self.check(|subject| {
            let solution = subject.solution.expect("there are points-to sets");
            wala_checks::null::verify(subject, solution, places.as_deref(), &options.settings)
        });

        let (mut records, mut unproved) = (Vec::new(), Vec::new());
        for found in dereferences {
            let status = match found.verdict {
                Verdict::Trivial => Status::Trivial,
                Verdict::Local => Status::Local,
                Verdict::Proved | Verdict::Unproved(_) => Status::Proved,
            };
            if let Verdict::Unproved(doubt) = found.verdict {
                unproved.push((records.len(), doubt));
            }
            let method = Method::of(code, ids[found.method.index()]);
            records.push(Record { method, offset: found.offset, line: found.line, status });
        }
        unproved.sort_by_key(|(_, it)| (it.reason, it.guesses, it.path.len()));
        for (position, (record, doubt)) in unproved.iter().enumerate() {
            records[*record].status = Status::Unproved(Reason::of(doubt.reason), position);
        }
        let finding = |(_, doubt): (usize, wala_checks::null::Doubt)| {
            let steps = doubt.path.into_iter();
            let steps = steps
                .map(|it| Step::new(Method::of(code, it.method), it.offset, it.line, it.action));
            Finding { rule: Reason::of(doubt.reason).rule(), path: steps.collect() }
        };
        let count = |status| records.iter().filter(|it| it.status == status).count() as u64;
        let counts = vec![
            ("dereferences", records.len() as u64),
            ("trivial", count(Status::Trivial)),
            ("local", count(Status::Local)),
            ("proved", count(Status::Proved)),
        ];
        let findings = Findings {
            kind: "null",
            graph,
            rules: Reason::ALL.map(Reason::rule).into(),
            findings: program.in_pool(|| unproved.into_par_iter().map(finding).collect()),
            counts,
            warnings: options.idle_patterns(graph),
            overrun,
        };
        let assumed = assumed.iter().map(|it| Method::of(code, ids[it.index()])).collect();
        let (uncalled, options) = (OnceLock::new(), options.clone());
        Ok(Dereferences { records, findings, assumed, uncalled, program, options })
    }
}

impl<'a> Dereferences<'a> {
    /// By method and offset.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Dereference<'_, 'a>> {
        self.records.iter().map(|record| {
            let finding = match record.status {
                Status::Unproved(_, position) => Some(&self.findings.findings[position]),
                _ => None,
            };
            Dereference { record, finding }
        })
    }

    /// The unproved ones, with a rule for each [`Reason`]. Those that a `null` reaches come first,
    /// and of those the ones with the surest and shortest paths. It also has the gaps, and the counts
    /// `dereferences`, `trivial`, `local` and `proved`.
    pub fn findings(&self) -> &Findings<'a> {
        &self.findings
    }

    /// The library methods that the checked code calls, and about which something was taken on
    /// trust: those with a built-in summary, and those that were [skipped](Options::skip). Sorted.
    pub fn assumed(&self) -> impl ExactSizeIterator<Item = Method<'a>> {
        self.assumed.iter().copied()
    }

    /// The application's methods with code that no entry point reaches, and which so have no
    /// verdicts. Sorted. There are none if [places](Options::at) were named.
    pub fn uncalled(&self) -> impl ExactSizeIterator<Item = Method<'a>> {
        let find = || {
            let graph = &self.findings.graph.data;
            let classes = self.program.classes(Role::Application);
            let methods = classes.flat_map(|class| class.methods());
            let is_uncalled = |it: &Method| {
                !it.is_abstract() && !it.is_native() && graph.find(&it.name()).is_none()
            };
            let mut methods = Vec::from_iter(methods.filter(is_uncalled));
            methods.sort_by_cached_key(|it| it.name());
            methods
        };
        let is_whole = self.options.places.is_empty();
        self.uncalled.get_or_init(|| if is_whole { find() } else { Vec::new() }).iter().copied()
    }

    /// As [`Findings::with_source_files`].
    #[must_use]
    pub fn with_source_files(self, files: &SourceFiles) -> Self {
        Self { findings: self.findings.with_source_files(files), ..self }
    }
}

impl fmt::Debug for Dereferences<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(&self.records).finish()
    }
}

impl<'d, 'a> Dereference<'d, 'a> {
    /// The method that it is in.
    pub fn method(self) -> Method<'a> {
        self.record.method
    }

    /// The instruction's offset.
    pub fn offset(self) -> u32 {
        self.record.offset
    }

    /// The source line, if it is known.
    pub fn line(self) -> Option<u32> {
        self.record.line
    }

    /// Whether no run can throw there for a null.
    pub fn is_safe(self) -> bool {
        self.finding.is_none()
    }

    /// Whether it is safe for being of `this`, or of an object that its method has made.
    pub fn is_trivial(self) -> bool {
        self.record.status == Status::Trivial
    }

    /// Why it is unproved, or `None` if it is safe.
    pub fn reason(self) -> Option<Reason> {
        match self.record.status {
            Status::Unproved(reason, _) => Some(reason),
            _ => None,
        }
    }

    /// From where the search for a proof ended to the dereference. It is empty if that is safe.
    pub fn path(self) -> &'d [Step<'a>] {
        self.finding.map_or(&[], Finding::path)
    }
}
