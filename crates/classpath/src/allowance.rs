//! What one archive may unpack to, given where it lies.
//!
//! An input may unpack to `file-size` and `growth` times its own size. An archive inside it gets
//! the share of that which it takes of the input's bytes. So each level of nesting as a whole stays
//! within the input's allowance, whatever the order in which threads open its archives.

use crate::limits::{Limit, Limits, OverLimit};

/// Deflate cannot make more of a byte.
pub(crate) const GREATEST_GROWTH: u64 = 1032;

#[derive(Clone, Copy, Debug, Default)]
pub struct Allowance {
    pub limits: Limits,
    /// How many archives lie around it.
    depth: u64,
    /// `None` for one that is a file of its own.
    share: Option<Share>,
}

#[derive(Clone, Copy, Debug)]
struct Share {
    /// How many of the input's bytes it takes.
    packed: u64,
    /// Its part of `file-size`.
    spare: u64,
}

impl Allowance {
    /// That of an input.
    pub fn new(limits: Limits) -> Self {
        Self { limits, depth: 0, share: None }
    }

    /// That of an archive in this folder.
    pub fn inside(self) -> Self {
        Self { depth: self.depth + 1, share: None, ..self }
    }

    /// That of an archive which takes `part` of `whole` in this one, which has `size` bytes.
    pub(crate) fn shared(self, size: u64, part: u64, whole: u64) -> Self {
        let Share { packed, spare } = self.share_of(size);
        let part_of = |all| {
            (u128::from(all) * u128::from(part.min(whole))).div_ceil(whole.max(1).into()) as u64
        };
        Self {
            share: Some(Share { packed: part_of(packed), spare: part_of(spare) }),
            ..self.inside()
        }
    }

    pub(crate) fn check_nesting(&self) -> Result<(), OverLimit> {
        self.limits.check(Limit::Nesting, self.depth)
    }

    /// For an archive of `size` bytes.
    pub(crate) fn check_growth(&self, size: u64, unpacked: u64) -> Result<(), OverLimit> {
        let Share { packed, spare } = self.share_of(size);
        let growth = |bytes: u64| bytes.div_ceil(packed.max(1));
        let checked = self.limits.check(Limit::Growth, growth(unpacked.saturating_sub(spare)));
        checked.map_err(|over| OverLimit { found: growth(unpacked), ..over })
    }

    fn share_of(&self, size: u64) -> Share {
        self.share.unwrap_or(Share { packed: size, spare: self.limits.get(Limit::FileSize) })
    }
}
