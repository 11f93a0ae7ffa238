//! One of the limits on what a program may hold, as flags and files spell it.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use wala_classpath::{Limit as Kind, Limits};

use crate::MemorySize;
use crate::error::{Cause, Error};

/// A limit on what a program may hold, with a value for it. It prints and parses as the command
/// line spells it: `file-size=1g`. docs/limits.md has the defaults.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
#[non_exhaustive]
pub enum Limit {
    /// `file-size`: what one class, dex file or resource inflates to.
    FileSize(MemorySize),
    /// `archive-size`: what one archive inside another inflates to.
    ArchiveSize(MemorySize),
    /// `growth`: how many times its own size an archive unpacks to, beyond `file-size`.
    Growth(u32),
    /// `entries`: the files of one archive or folder.
    Entries(u32),
    /// `nesting`: how many archives lie around one, up to 100.
    Nesting(u32),
    /// `hierarchy-depth`: the longest chain of supertypes above a class.
    HierarchyDepth(u32),
    /// `signature-depth`: the type arguments inside each other in a generic signature, up to 1,000.
    SignatureDepth(u32),
    /// `annotation-depth`: the annotations and arrays inside each other, up to 256.
    AnnotationDepth(u32),
}

impl Limit {
    fn parts(self) -> (Kind, u64) {
        match self {
            Self::FileSize(size) => (Kind::FileSize, size.bytes()),
            Self::ArchiveSize(size) => (Kind::ArchiveSize, size.bytes()),
            Self::Growth(count) => (Kind::Growth, count.into()),
            Self::Entries(count) => (Kind::Entries, count.into()),
            Self::Nesting(count) => (Kind::Nesting, count.into()),
            Self::HierarchyDepth(count) => (Kind::HierarchyDepth, count.into()),
            Self::SignatureDepth(count) => (Kind::SignatureDepth, count.into()),
            Self::AnnotationDepth(count) => (Kind::AnnotationDepth, count.into()),
        }
    }

    fn checked(self) -> Result<Self, Cause> {
        let (kind, value) = self.parts();
        if value <= kind.highest() { Ok(self) } else { Err(bad_count(kind, value)) }
    }
}

/// The defaults, but for these. Of two for one limit the later wins.
pub(crate) fn limits(changed: &[Limit]) -> Result<Limits, Cause> {
    changed.iter().try_fold(Limits::default(), |limits, limit| {
        let (kind, value) = limit.checked()?.parts();
        Ok(limits.with(kind, value))
    })
}

fn bad_count(kind: Kind, value: impl fmt::Display) -> Cause {
    let advice = format!("give a whole number up to {}", kind.highest());
    Cause::Limit { text: format!("{}={value}", kind.name()), advice }
}

impl FromStr for Limit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let parts = text.split_once('=').and_then(|(name, value)| {
            Some((Kind::ALL.into_iter().find(|it| it.name() == name.trim())?, value.trim()))
        });
        let (kind, value) = parts.ok_or_else(|| {
            let names = Kind::ALL.map(Kind::name).join(", ");
            Cause::Limit {
                text: text.to_owned(),
                advice: format!("write NAME=VALUE, with one of {names}"),
            }
        })?;
        let count = || value.parse().map_err(|_| bad_count(kind, value));
        let limit = match kind {
            Kind::FileSize => Self::FileSize(value.parse()?),
            Kind::ArchiveSize => Self::ArchiveSize(value.parse()?),
            Kind::Growth => Self::Growth(count()?),
            Kind::Entries => Self::Entries(count()?),
            Kind::Nesting => Self::Nesting(count()?),
            Kind::HierarchyDepth => Self::HierarchyDepth(count()?),
            Kind::SignatureDepth => Self::SignatureDepth(count()?),
            Kind::AnnotationDepth => Self::AnnotationDepth(count()?),
        };
        Ok(limit.checked()?)
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.parts() {
            (kind, bytes) if kind.is_size() => {
                write!(f, "{}={}", kind.name(), MemorySize::from_bytes(bytes))
            }
            (kind, count) => write!(f, "{}={count}", kind.name()),
        }
    }
}

impl TryFrom<String> for Limit {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}

impl From<Limit> for String {
    fn from(limit: Limit) -> Self {
        limit.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_limit_prints_as_it_parses_and_sets_its_own_value() {
        for kind in Kind::ALL {
            let text = format!("{}=7{}", kind.name(), if kind.is_size() { "b" } else { "" });
            let limit: Limit = text.parse().unwrap();
            assert_eq!(limit.to_string(), text);
            assert_eq!(limits(&[limit]).unwrap(), Limits::default().with(kind, 7));
        }
    }

    #[test]
    fn a_depth_that_could_overflow_a_stack_is_refused_in_code_too() {
        let error = limits(&[Limit::AnnotationDepth(257)]).unwrap_err();
        assert!(error.to_string().contains("up to 256"), "{error}");
    }
}
