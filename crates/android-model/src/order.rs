//! [`ExecutionOrder`]: where an entry point stands among the others.

use std::fmt;
use std::str::FromStr;

/// The width of a section.
const WIDTH: i64 = i32::MAX as i64 / 8;

/// A stretch of a harness. The loops of a harness go around whole sections.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Section {
    /// Making the components.
    AtFirst,
    /// Once, before they become visible.
    BeforeLoop,
    /// Becoming visible and active.
    StartOfLoop,
    /// Once while active.
    MiddleOfLoop,
    /// Any number of times while active, as with clicks.
    MultipleTimesInLoop,
    /// Becoming inactive and hidden.
    EndOfLoop,
    /// Once, after they are hidden for good.
    AfterLoop,
    /// Destroying the components.
    AtLast,
}

impl Section {
    const ALL: [(Self, &str); 8] = [
        (Self::AtFirst, "AT_FIRST"),
        (Self::BeforeLoop, "BEFORE_LOOP"),
        (Self::StartOfLoop, "START_OF_LOOP"),
        (Self::MiddleOfLoop, "MIDDLE_OF_LOOP"),
        (Self::MultipleTimesInLoop, "MULTIPLE_TIMES_IN_LOOP"),
        (Self::EndOfLoop, "END_OF_LOOP"),
        (Self::AfterLoop, "AFTER_LOOP"),
        (Self::AtLast, "AT_LAST"),
    ];
}

impl fmt::Display for Section {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(Self::ALL[*self as usize].1)
    }
}

/// The place of an entry point in a harness. Entry points are called in rising order, and those
/// that tie in the order of their names.
///
/// It is one number. Each [`Section`] opens at a multiple of 268,435,455, and converts to the
/// order that opens it. An order prints as its section and how far into that it lies, as in
/// `AT_FIRST+134217727`. It parses from that, from a section's name, or from a number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ExecutionOrder(i32);

/// Why there is no such [`ExecutionOrder`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum OrderError {
    /// The lower bound is above the upper one.
    #[error("nothing can run both after {after} and before {before}")]
    Contradiction {
        /// The greatest of the lower bounds.
        after: ExecutionOrder,
        /// The least of the upper bounds.
        before: ExecutionOrder,
    },
    /// The bounds are neighbours.
    #[error("there is no room between {after} and {before}")]
    NoRoom {
        /// The greatest of the lower bounds.
        after: ExecutionOrder,
        /// The least of the upper bounds.
        before: ExecutionOrder,
    },
    /// The bound lies beyond the last section's end.
    #[error("there is no room after {0}")]
    PastTheEnd(ExecutionOrder),
    /// A list of bounds is empty.
    #[error("an order needs at least one bound on each side")]
    NoBound,
    /// The text is neither a section's name nor a number.
    #[error("{0:?} is not an order: write a number, or a section from AT_FIRST to AT_LAST")]
    UnknownName(String),
}

impl ExecutionOrder {
    /// The start of [`Section::MiddleOfLoop`].
    pub const DEFAULT: Self = Self::opening(Section::MiddleOfLoop);

    pub(crate) const fn opening(section: Section) -> Self {
        Self(section as i32 * WIDTH as i32)
    }

    /// The number.
    pub fn value(self) -> i32 {
        self.0
    }

    /// The last section that opens at it or before it. Negative orders are in the first.
    pub fn section(self) -> Section {
        Section::ALL[(i64::from(self.0) / WIDTH).clamp(0, 7) as usize].0
    }

    /// Halfway from the greatest of `after` to the least of `before`, whatever their sections.
    /// Bounds that are equal give that same order.
    pub fn between(
        after: impl IntoIterator<Item = impl Into<Self>>,
        before: impl IntoIterator<Item = impl Into<Self>>,
    ) -> Result<Self, OrderError> {
        let after = after.into_iter().map(Into::into).max().ok_or(OrderError::NoBound)?;
        let before = before.into_iter().map(Into::into).min().ok_or(OrderError::NoBound)?;
        match i64::from(before.0) - i64::from(after.0) {
            ..=-1 => Err(OrderError::Contradiction { after, before }),
            1 => Err(OrderError::NoRoom { after, before }),
            room => Ok(Self(after.0 + (room / 2) as i32)),
        }
    }

    /// Halfway from the greatest of `bounds` to the end of its section.
    pub fn after(bounds: impl IntoIterator<Item = impl Into<Self>>) -> Result<Self, OrderError> {
        let after: Self = bounds.into_iter().map(Into::into).max().ok_or(OrderError::NoBound)?;
        let end = (i64::from(after.0).div_euclid(WIDTH) + 1) * WIDTH;
        Self::between([after], [i32::try_from(end).map_err(|_| OrderError::PastTheEnd(after))?])
    }

    /// One less. Before the start of a section, that is in the section before it.
    pub fn directly_before(order: impl Into<Self>) -> Self {
        Self(order.into().0.saturating_sub(1))
    }

    /// One more.
    pub fn directly_after(order: impl Into<Self>) -> Self {
        Self(order.into().0.saturating_add(1))
    }
}

impl Default for ExecutionOrder {
    fn default() -> Self {
        Self::DEFAULT
    }
}

impl From<i32> for ExecutionOrder {
    fn from(value: i32) -> Self {
        Self(value)
    }
}

impl From<Section> for ExecutionOrder {
    fn from(section: Section) -> Self {
        Self::opening(section)
    }
}

impl FromStr for ExecutionOrder {
    type Err = OrderError;

    fn from_str(text: &str) -> Result<Self, OrderError> {
        let in_section = |&(section, name): &(Section, &str)| {
            let offset = match text.strip_prefix(name)? {
                "" => 0,
                signed if signed.starts_with(['+', '-']) => signed.parse().ok()?,
                _ => return None,
            };
            Self::opening(section).0.checked_add(offset)
        };
        let value = text.parse().ok().or_else(|| Section::ALL.iter().find_map(in_section));
        value.map(Self).ok_or_else(|| OrderError::UnknownName(text.to_owned()))
    }
}

impl fmt::Display for ExecutionOrder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let section = self.section();
        match self.0 - Self::opening(section).0 {
            0 => section.fmt(f),
            offset => f.pad(&format!("{section}{offset:+}")),
        }
    }
}
