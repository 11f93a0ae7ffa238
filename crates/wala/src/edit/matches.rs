//! Searches a program's own classes for a [`Pattern`], and writes what it finds.

use std::fmt;
use std::io::{self, Write};

use rayon::prelude::*;
use serde::Serialize;
use wala_callgraph::GapKind;
use wala_classpath::ProblemKind;

use super::{ClassFile, Code, Handle, Pattern};
use crate::error::Cause;
use crate::escape::{Printable, escape};
use crate::formats::{Document, buffered};
use crate::{Error, Program, Role, pattern};

/// What [`Program::find`] found, by method and offset. It prints for people.
#[derive(Debug, Clone)]
pub struct Matches {
    pattern: String,
    matches: Vec<Match>,
    gaps: Vec<Unread>,
}

/// One sequence of instructions that fits a [`Pattern`].
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Match {
    method: String,
    offset: u32,
    line: Option<u32>,
    #[serde(rename = "match")]
    instructions: Vec<String>,
}

/// Something that could not be searched.
#[derive(Debug, Clone, Serialize)]
struct Unread {
    kind: &'static str,
    subject: String,
    cause: String,
    role: Role,
}

impl Unread {
    fn new(kind: GapKind, subject: impl fmt::Display, cause: impl fmt::Display) -> Self {
        let (subject, cause) = (subject.to_string(), cause.to_string());
        let cause = cause.lines().next().unwrap_or_default();
        let cause = cause.strip_prefix(&format!("{subject}: ")).unwrap_or(cause).to_owned();
        Self { kind: kind.name(), subject, cause, role: Role::Application }
    }
}

impl Match {
    fn new(code: &Code, handles: &[Handle]) -> Self {
        Self {
            method: code.method().to_string(),
            offset: code.original_offset(handles[0]).unwrap_or_default(),
            line: code.line(handles[0]).map(u32::from),
            instructions: handles.iter().map(|&handle| code.spelled(handle)).collect(),
        }
    }

    /// The method that it is in.
    pub fn method(&self) -> &str {
        &self.method
    }

    /// The offset of its first instruction.
    pub fn offset(&self) -> u32 {
        self.offset
    }

    /// The source line of its first instruction.
    pub fn line(&self) -> Option<u32> {
        self.line
    }

    /// Its instructions, as text.
    pub fn instructions(&self) -> impl ExactSizeIterator<Item = &str> {
        self.instructions.iter().map(String::as_str)
    }
}

impl Program {
    /// Searches the application's code, whether it is reachable or not.
    pub fn find(&self, pattern: &Pattern) -> Result<Matches, Error> {
        self.find_in(pattern, [""; 0])
    }

    /// Searches the methods that these [patterns](crate#names-and-patterns) name, which may be in
    /// libraries and the JDK too. With none, it is [`find`](Self::find).
    pub fn find_in(
        &self,
        pattern: &Pattern,
        methods: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Matches, Error> {
        let class_path = self.catalogue().program.class_path();
        let mut wanted = Vec::new();
        for methods in methods {
            wanted.extend(
                self.methods(methods.as_ref())?.map(|method| {
                    self.catalogue().program.method_name(wala_code::Handle::id(method))
                }),
            );
        }
        wanted.sort();
        let mut classes =
            Vec::from_iter(wanted.iter().map(|it| pattern::class_of(it).replace('.', "/")));
        if wanted.is_empty() {
            let all = self.in_pool(|| class_path.class_names(wala_classpath::Role::Application));
            classes.extend(all.into_iter().map(str::to_owned));
        }
        classes.sort();
        classes.dedup();
        let entries = Vec::from_iter(classes.iter().filter_map(|name| class_path.find(name)));
        if entries.iter().any(|&entry| class_path.dex_class(entry).is_some()) {
            return Err(Cause::DexPatterns.into());
        }
        let read = |entry| -> Result<ClassFile, Box<dyn std::error::Error>> {
            let bytes = class_path.read(entry).map_err(|error| error.cause)?;
            let class = ClassFile::parse(bytes.clone())?;
            class_path.check_class(entry, &wala_bytecode::ClassFile::parse(bytes)?)?;
            Ok(class)
        };
        let search = |&entry| match read(entry) {
            Ok(class) => search(&class, pattern, &wanted),
            Err(cause) => {
                let location = class_path.location(entry);
                vec![Err(Unread::new(GapKind::BadClass, location, cause.to_string()))]
            }
        };
        let found: Vec<_> = self.in_pool(|| entries.par_iter().flat_map_iter(search).collect());
        let problems =
            class_path.problems().iter().filter(|it| it.kind != ProblemKind::MissingLibrary);
        let mut gaps = Vec::from_iter(
            problems.map(|it| Unread::new(GapKind::ClassPath, &it.location, &it.cause)),
        );
        let mut matches = Vec::from_iter(
            found.into_iter().filter_map(|it| it.map_err(|gap| gaps.push(gap)).ok()),
        );
        self.in_pool(|| matches.par_sort_unstable());
        Ok(Matches { pattern: pattern.to_string(), matches, gaps })
    }
}

/// `wanted` is sorted, and empty for all methods.
fn search(class: &ClassFile, pattern: &Pattern, wanted: &[String]) -> Vec<Result<Match, Unread>> {
    let mut found = Vec::new();
    for method in class.methods() {
        if wanted.is_empty() || wanted.binary_search(&method.to_string()).is_ok() {
            match method.code() {
                Ok(None) => {}
                Ok(Some(code)) => {
                    found.extend(pattern.find(code).iter().map(|it| Ok(Match::new(code, it))))
                }
                Err(error) => found.push(Err(Unread::new(GapKind::BadMethod, method, error))),
            }
        }
    }
    found
}

impl Matches {
    /// By method and offset.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Match> {
        self.matches.iter()
    }

    /// What could not be searched, a line for each.
    pub fn warnings(&self) -> Vec<String> {
        self.gaps
            .iter()
            .map(|it| format!("{}: {}", Printable(&it.subject), Printable(&it.cause)))
            .collect()
    }

    /// Writes a header, and then a line for each match, in byte order. It buffers by itself.
    pub fn write_tsv(&self, mut out: impl Write) -> io::Result<()> {
        let mut lines = Vec::from_iter(self.iter().map(|it| {
            let line = it.line.map(|line| line.to_string()).unwrap_or_default();
            format!(
                "{}\t{}\t{line}\t{}",
                escape(&it.method),
                it.offset,
                Printable(&it.instructions.join("; "))
            )
        }));
        lines.sort_unstable();
        buffered(&mut out, |out| {
            writeln!(out, "method\toffset\tline\tmatch")?;
            lines.iter().try_for_each(|line| writeln!(out, "{line}"))
        })
    }

    /// Writes a JSON document. It buffers by itself.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        buffered(&mut out, |out| {
            let mut document = Document::start("find", out)?;
            document.member("pattern", &self.pattern)?;
            document.list("matches", self.iter())?;
            document.list("gaps", self.gaps.iter())?;
            document.finish()
        })
    }
}

impl fmt::Display for Matches {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let methods = self.matches.chunk_by(|a, b| a.method == b.method);
        for matches in methods.clone() {
            writeln!(f, "{}", escape(&matches[0].method))?;
            for found in matches {
                let line = found.line.map(|line| format!(" line {line}")).unwrap_or_default();
                writeln!(
                    f,
                    "  @{}{line}: {}",
                    found.offset,
                    Printable(&found.instructions.join("; "))
                )?;
            }
        }
        match (self.matches.len(), methods.count()) {
            (0, _) => writeln!(f, "nothing matches"),
            (1, _) => writeln!(f, "\n1 match"),
            (matches, 1) => writeln!(f, "\n{matches} matches in 1 method"),
            (matches, methods) => writeln!(f, "\n{matches} matches in {methods} methods"),
        }
    }
}
