//! The methods that a question is about: patterns, and files that list them.

use std::path::Path;

use crate::Error;
use crate::text_file::{TextFile, unquoted};

/// The methods to ask [`CallGraph::why`](crate::CallGraph::why) about.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[must_use]
pub struct Targets(pub(super) Vec<Target>);

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Target {
    pub pattern: String,
    /// A list is written for many programs, so it is no mistake if one of them lacks a method.
    pub may_be_absent: bool,
}

const ONE_A_LINE: &str = "write one pattern a line, such as com.shop.Cart.add or com.shop.Cart.*; \
                          `#` starts a comment";

impl Targets {
    /// No targets yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a [pattern](crate#names-and-patterns). It is an error if it matches no method.
    pub fn pattern(mut self, pattern: impl Into<String>) -> Self {
        self.0.push(Target { pattern: pattern.into(), may_be_absent: false });
        self
    }

    /// Adds a file's patterns, one a line, where `#` starts a comment. One that matches no method
    /// is [`Verdict::Absent`](super::Verdict::Absent).
    pub fn list(mut self, path: impl AsRef<Path>) -> Result<Self, Error> {
        let (file, before) = (TextFile::read(path.as_ref())?, self.0.len());
        file.check_encoding()?;
        for (number, line) in file.lines() {
            let comment =
                line.match_indices('#').find(|(at, _)| line[..*at].ends_with([' ', '\t']));
            let pattern = unquoted(comment.map_or(line, |(at, _)| &line[..at]));
            if !is_plausible(pattern) {
                return Err(file.bad_line((number, line), "a method pattern", ONE_A_LINE));
            }
            self.0.push(Target { pattern: pattern.to_owned(), may_be_absent: true });
        }
        if self.0.len() == before {
            return Err(file.malformed("it lists no methods", ONE_A_LINE));
        }
        Ok(self)
    }
}

/// A line in another notation would be called absent, which reads as "safe".
fn is_plausible(pattern: &str) -> bool {
    let (name, descriptor) = pattern.rsplit_once('(').unwrap_or((pattern, "*"));
    let has_result = descriptor.split_once(')').is_some_and(|(_, result)| !result.is_empty());
    name.contains(['.', '*'])
        && !name.contains(['/', ';', '[', ':', '#'])
        && !name.ends_with('.')
        && (has_result || (descriptor.ends_with('*') && !name.contains([' ', ','])))
        && !descriptor.contains(['.', ',', ' '])
        && !pattern.contains(char::is_control)
}
