//! Finds the instructions that `CLASS:LINE` or `METHOD@OFFSET` means, or tells why there are none.

use wala_checks::slice::Statement;
use wala_ir::MethodId;

use crate::catalogue::Catalogue;
use crate::error::{Cause, Error};
use crate::escape::{escape, unescape};
use crate::pattern::{Pattern, without_descriptor};
use crate::{CallGraph, Program};

/// The kind of instruction that a place must have.
pub(crate) struct Sought {
    /// Those of a method, or `None` for one whose code is not entered.
    pub offsets: fn(&wala_ir::Program, MethodId) -> Option<Vec<u32>>,
    pub noun: &'static str,
    /// Advice for a line that has none.
    pub on_lines: &'static str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Line,
    Offset,
}

/// A place as a user wrote it.
struct Wanted<'a> {
    text: &'a str,
    /// The class, or the pattern of the method.
    owner: &'a str,
    sort: Sort,
    number: u32,
    sought: &'a Sought,
}

/// An instruction of the kind that is sought. Its method may not be reachable.
struct Candidate {
    method: MethodId,
    offset: u32,
    line: Option<u32>,
}

impl Sought {
    /// Refuses a place that is misspelt or has no such instruction.
    pub fn check(&self, program: &Program, place: &str) -> Result<(), Error> {
        Wanted::parse(place, self)?.find(program).map(drop)
    }

    /// With a graph that a budget has cut short, there may be none.
    pub fn reached(&self, graph: &CallGraph, place: &str) -> Result<Vec<Statement>, Error> {
        let (program, _, _) = graph.analysed();
        let found = Wanted::parse(place, self)?.find(program)?;
        let name = |it: &Candidate| program.catalogue().program.method_name(it.method);
        let reached = found.iter().filter_map(|it| {
            Some(Statement {
                method: graph.data.find(&name(it))?,
                offset: it.offset,
                line: it.line,
            })
        });
        match Vec::from_iter(reached) {
            none if none.is_empty() && graph.is_complete() => {
                Err(Cause::PlaceUnreached { place: place.to_owned(), method: name(&found[0]) }
                    .into())
            }
            reached => Ok(reached),
        }
    }

    fn candidates(&self, catalogue: &Catalogue, methods: &[MethodId]) -> Vec<Candidate> {
        let of_method = |&method: &MethodId| {
            let lines = catalogue.program.line_table(method);
            let offsets = (self.offsets)(&catalogue.program, method).into_iter().flatten();
            offsets.map(move |offset| Candidate { method, offset, line: lines.line(offset) })
        };
        methods.iter().flat_map(of_method).collect()
    }
}

impl<'a> Wanted<'a> {
    fn parse(text: &'a str, sought: &'a Sought) -> Result<Self, Error> {
        let wanted = text.rfind([':', '@']).filter(|mark| *mark > 0).and_then(|mark| {
            let sort = if text[mark..].starts_with(':') { Sort::Line } else { Sort::Offset };
            let number = text[mark + 1..].trim().parse().ok()?;
            Some(Self { text, owner: text[..mark].trim(), sort, number, sought })
        });
        wanted.ok_or_else(|| Cause::NotAPlace(text.to_owned()).into())
    }

    /// There is at least one.
    fn find(&self, program: &Program) -> Result<Vec<Candidate>, Error> {
        let catalogue = program.catalogue();
        program.in_pool(|| {
            let methods = match self.sort {
                Sort::Offset => catalogue.methods(&Pattern::new(self.owner))?,
                Sort::Line => self.methods_of_class(catalogue)?,
            };
            let mut all = self.sought.candidates(catalogue, &methods);
            if self.sort == Sort::Line && !all.iter().any(|it| self.is_at(it)) {
                // A reader of the source cannot tell what javac calls an anonymous class.
                let nested = catalogue.search(&Pattern::new(&format!("{}$*", self.owner)));
                let nested = Vec::from_iter(nested.methods.into_iter().map(|it| it.1));
                all.extend(self.sought.candidates(catalogue, &nested));
            }
            if !all.iter().any(|it| self.is_at(it)) {
                return Err(self.no_code(catalogue, &methods, &all));
            }
            all.retain(|it| self.is_at(it));
            Ok(all)
        })
    }

    fn methods_of_class(&self, catalogue: &Catalogue) -> Result<Vec<MethodId>, Error> {
        let name = unescape(self.owner);
        match catalogue.class(&name) {
            Some(Ok(class)) => Ok(class.methods().collect()),
            Some(Err(damaged)) => Err(Error::from(&damaged)),
            None => {
                let near = catalogue.near_classes(name.trim_end_matches(".java"));
                Err(Cause::NoClass { program: catalogue.title.clone(), name, near }.into())
            }
        }
    }

    fn number_of(&self, candidate: &Candidate) -> Option<u32> {
        if self.sort == Sort::Line { candidate.line } else { Some(candidate.offset) }
    }

    fn is_at(&self, candidate: &Candidate) -> bool {
        self.number_of(candidate) == Some(self.number)
    }

    fn no_code(&self, catalogue: &Catalogue, methods: &[MethodId], all: &[Candidate]) -> Error {
        let mut numbers = Vec::from_iter(all.iter().filter_map(|it| self.number_of(it)));
        numbers.sort_unstable();
        numbers.dedup();
        let (before, after) = numbers.split_at(numbers.partition_point(|it| *it < self.number));
        let near = before.last().into_iter().chain(after.first());
        let mark = if self.sort == Sort::Line { ':' } else { '@' };
        let near = near.map(|number| format!("{}{mark}{number}", self.owner)).collect();
        let program = &catalogue.program;
        let advice = match all.first() {
            _ if methods.iter().any(|it| (self.sought.offsets)(program, *it).is_none()) => {
                "slices do not enter the code of strings, builders and numbers".to_owned()
            }
            None => "its methods have none, or do not verify".to_owned(),
            Some(first) if numbers.is_empty() => format!(
                "the class was compiled without line numbers: name an offset, as in {}@{}",
                escape(without_descriptor(&program.method_name(first.method))),
                first.offset
            ),
            Some(_) if self.sort == Sort::Line => self.sought.on_lines.to_owned(),
            Some(_) => "`wala-rs ir` lists a method's instructions with their offsets".to_owned(),
        };
        Cause::NoCode { noun: self.sought.noun, place: self.text.to_owned(), near, advice }.into()
    }
}
