//! What an analysis could not see, and so what its result may lack.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;
use wala_ir::Role;

use crate::{CallGraph, MethodIndex};

/// Declares the kinds, each with its name in output for programs.
macro_rules! gap_kinds {
    ($($kind:ident = $name:literal,)*) => {
        /// `wala::GapKind` says what each means.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum GapKind {
            $($kind,)*
        }

        impl GapKind {
            pub const ALL: &[Self] = &[$(Self::$kind),*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$kind => $name,)*
                }
            }
        }
    };
}

gap_kinds! {
    Budget = "budget",
    NoJdk = "no-jdk",
    ClassPath = "class-path",
    BadClass = "bad-class",
    BadMethod = "bad-method",
    MissingClass = "missing-class",
    MissingMember = "missing-member",
    EntryArgument = "entry-argument",
    Reflection = "reflection",
    Dynamic = "dynamic",
    Native = "native",
    ExcludedClass = "excluded-class",
    BadSignature = "bad-signature",
    ErasedType = "erased-type",
}

impl GapKind {
    /// The others only cost precision.
    pub fn can_hide_calls(self) -> bool {
        !matches!(self, Self::BadSignature | Self::ErasedType)
    }
}

/// One thing that is unknown, with all the reachable code that meets it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Gap {
    pub kind: GapKind,
    /// The class, method or file.
    pub subject: String,
    /// What is wrong with the subject, as a clause: "it is not on the class path".
    pub cause: String,
    /// The role of the place that is nearest to the application.
    pub role: Role,
    /// The fewest calls from a method of the application to one of its places. `None` if no chain
    /// leads there from the application, or it has no place.
    pub distance: Option<u32>,
    /// Nearest to the application first, then by method and offset. There may be none.
    pub places: Vec<GapPlace>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct GapPlace {
    pub method: MethodIndex,
    /// `None` if it concerns the method as a whole.
    pub offset: Option<u32>,
    pub line: Option<u32>,
}

impl CallGraph {
    /// Works out each gap's distance, and puts the gaps and their places in order.
    pub fn rank_gaps(&mut self) {
        let distances = self.distances_from_application();
        let mut gaps = std::mem::take(&mut self.gaps);
        for gap in &mut gaps {
            let distance = |place: &GapPlace| distances[place.method.index()];
            gap.places
                .sort_by_key(|it| (self.role(it.method), distance(it).unwrap_or(u32::MAX), *it));
            gap.places.dedup();
            gap.distance = gap.places.iter().filter_map(distance).min();
        }
        // One with no place is about the whole run.
        let nearness = |gap: &Gap| {
            let distance = gap.distance.unwrap_or(if gap.places.is_empty() { 0 } else { u32::MAX });
            (gap.role, !gap.kind.can_hide_calls(), distance)
        };
        gaps.sort_by(|a, b| {
            (nearness(a), a.kind, &a.subject, &a.cause).cmp(&(
                nearness(b),
                b.kind,
                &b.subject,
                &b.cause,
            ))
        });
        self.gaps = gaps;
    }

    fn distances_from_application(&self) -> Vec<Option<u32>> {
        let all = (0..self.methods.len()).map(MethodIndex::at);
        let mut waiting: VecDeque<_> =
            all.filter(|it| self.role(*it) == Role::Application).collect();
        let mut distances = vec![None; self.methods.len()];
        waiting.iter().for_each(|it| distances[it.index()] = Some(0));
        let sites_of = self.sites_by_caller();
        let mut seen_runs = FxHashSet::default();
        while let Some(caller) = waiting.pop_front() {
            let next = distances[caller.index()].map(|distance| distance + 1);
            let sites = sites_of[caller.index()].iter();
            let sites =
                sites.filter(|it| it.targets.len() < 8 || seen_runs.insert(it.targets.clone()));
            for &callee in sites.flat_map(|site| self.targets(site)) {
                if distances[callee.index()].is_none() {
                    distances[callee.index()] = next;
                    waiting.push_back(callee);
                }
            }
        }
        distances
    }
}
