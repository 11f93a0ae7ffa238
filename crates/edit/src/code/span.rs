//! The instructions that a handler or a variable covers.
//!
//! It is a set of handles and not two ends, so it follows them wherever they are moved. The ranges
//! that a class file needs are found when the method is written.

use std::ops::Range;

use smallvec::SmallVec;

use crate::Handle;

/// Ranges of positions in a method, in order.
pub(crate) type Runs = SmallVec<[Range<u32>; 2]>;

/// Sorted ranges of handles' numbers.
#[derive(Debug, Clone, Default)]
pub(crate) struct Span(SmallVec<[Range<u32>; 2]>);

impl Span {
    pub fn of(numbers: Range<u32>) -> Self {
        Self(Some(numbers).filter(|it| !it.is_empty()).into_iter().collect())
    }

    pub fn contains(&self, handle: Handle) -> bool {
        let after = self.0.partition_point(|range| range.start <= handle.0);
        after > 0 && handle.0 < self.0[after - 1].end
    }

    pub fn insert(&mut self, handle: Handle) {
        let after = self.0.partition_point(|range| range.start <= handle.0);
        match after.checked_sub(1).map(|it| &mut self.0[it]) {
            Some(range) if handle.0 <= range.end => range.end = range.end.max(handle.0 + 1),
            _ => self.0.insert(after, handle.0..handle.0 + 1),
        }
    }

    /// Its runs of positions, where each handle's number is its position.
    pub fn numbers(&self) -> Runs {
        self.0.clone()
    }

    /// Its runs of positions, in order. `position` has none for an instruction that is gone.
    #[inline]
    pub fn runs(&self, position: impl Fn(Handle) -> Option<u32>) -> Runs {
        let mut runs = Runs::new();
        for range in &self.0 {
            for position in range.clone().map(Handle).filter_map(&position) {
                match runs.last_mut() {
                    Some(run) if run.end == position => run.end += 1,
                    _ => runs.push(position..position + 1),
                }
            }
        }
        if runs.len() > 1 {
            runs.sort_unstable_by_key(|run| run.start);
            runs.dedup_by(|next, run| {
                let touches = run.end == next.start;
                run.end = if touches { next.end } else { run.end };
                touches
            });
        }
        runs
    }
}

impl FromIterator<Handle> for Span {
    fn from_iter<I: IntoIterator<Item = Handle>>(handles: I) -> Self {
        let mut handles = Vec::from_iter(handles);
        handles.sort_unstable();
        let mut span = Self::default();
        handles.into_iter().for_each(|handle| span.insert(handle));
        span
    }
}
