//! The limits on what an input may hold, and the error for one that is past a limit.

use std::fmt;

use wala_bytecode::{ClassFile, DEEPEST_ANNOTATION, DEEPEST_SIGNATURE};

/// docs/limits.md says what each counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    FileSize,
    ArchiveSize,
    Growth,
    Entries,
    Nesting,
    HierarchyDepth,
    SignatureDepth,
    AnnotationDepth,
}

impl Limit {
    pub const ALL: [Limit; 8] = [
        Self::FileSize,
        Self::ArchiveSize,
        Self::Growth,
        Self::Entries,
        Self::Nesting,
        Self::HierarchyDepth,
        Self::SignatureDepth,
        Self::AnnotationDepth,
    ];

    /// Its name, its default, and the most that it can be. What is followed by recursion ends where
    /// the smallest stack of a thread still has room.
    const fn row(self) -> (&'static str, u64, u64) {
        const ANY_COUNT: u64 = u32::MAX as u64;
        match self {
            Self::FileSize => ("file-size", 256 << 20, u64::MAX),
            Self::ArchiveSize => ("archive-size", 1 << 30, u64::MAX),
            Self::Growth => ("growth", 100, ANY_COUNT),
            Self::Entries => ("entries", 2_000_000, ANY_COUNT),
            Self::Nesting => ("nesting", 8, 100),
            Self::HierarchyDepth => ("hierarchy-depth", 16_384, ANY_COUNT),
            Self::SignatureDepth => ("signature-depth", 256, DEEPEST_SIGNATURE as u64),
            Self::AnnotationDepth => ("annotation-depth", 64, DEEPEST_ANNOTATION as u64),
        }
    }

    pub const fn name(self) -> &'static str {
        self.row().0
    }

    pub const fn default(self) -> u64 {
        self.row().1
    }

    pub const fn highest(self) -> u64 {
        self.row().2
    }

    /// Whether it counts bytes.
    pub fn is_size(self) -> bool {
        matches!(self, Self::FileSize | Self::ArchiveSize)
    }
}

/// A value for each [`Limit`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits([u64; Limit::ALL.len()]);

impl Default for Limits {
    fn default() -> Self {
        Self(Limit::ALL.map(Limit::default))
    }
}

impl Limits {
    pub fn get(&self, limit: Limit) -> u64 {
        self.0[limit as usize]
    }

    /// A value is cut to the [highest](Limit::highest).
    pub fn with(mut self, limit: Limit, value: u64) -> Self {
        self.0[limit as usize] = value.min(limit.highest());
        self
    }

    /// For the JDK and Android's platform, without which a lowered limit would leave no program.
    pub fn no_lower_than_default(self) -> Self {
        Self(Limit::ALL.map(|limit| self.get(limit).max(limit.default())))
    }

    pub fn check(&self, limit: Limit, found: u64) -> Result<(), OverLimit> {
        let allowed = self.get(limit);
        if found <= allowed { Ok(()) } else { Err(OverLimit { limit, allowed, found }) }
    }

    /// Checks its annotations and its signatures.
    pub fn check_class(&self, class: &ClassFile) -> Result<(), OverLimit> {
        let depths = class.depths();
        self.check(Limit::AnnotationDepth, depths.annotations as u64)?;
        self.check(Limit::SignatureDepth, depths.signatures as u64)
    }
}

/// Something is past a limit. Whoever reports it adds the location.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OverLimit {
    pub limit: Limit,
    pub allowed: u64,
    /// How far it goes, or was followed.
    pub found: u64,
}

impl OverLimit {
    /// The line of what to try, for an error that has one.
    pub const ADVICE: &str =
        "real programs stay far below the default, so be sure of the file first";
}

impl fmt::Display for OverLimit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { limit, allowed, found } = *self;
        match limit {
            Limit::FileSize | Limit::ArchiveSize => {
                write!(f, "it unpacks to {found} bytes, over the limit of {allowed}")
            }
            Limit::Growth => write!(f, "its files grow {found}-fold, over the limit of {allowed}"),
            Limit::Entries => write!(f, "it has more entries than the limit of {allowed}"),
            Limit::Nesting => write!(f, "it is nested {found} deep, over the limit of {allowed}"),
            Limit::HierarchyDepth => {
                write!(f, "its supertypes go deeper than the limit of {allowed}")
            }
            Limit::SignatureDepth => {
                write!(f, "a generic signature nests {found} deep, over the limit of {allowed}")
            }
            Limit::AnnotationDepth => {
                write!(f, "an annotation nests {found} deep, over the limit of {allowed}")
            }
        }?;
        let value = if limit.is_size() { "SIZE" } else { "N" };
        write!(f, "; `--limit {}={value}` raises it", limit.name())?;
        if found > limit.highest() { write!(f, ", up to {}", limit.highest()) } else { Ok(()) }
    }
}

impl std::error::Error for OverLimit {}
