//! What an algorithm found, in the program's ids, and its assembly into a [`CallGraph`].

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering};

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use wala_ir::{MethodId, Program, Role, Table, TypeId};

use crate::{
    CallGraph, CallSite, EdgeKind, FailingCast, Gap, GapKind, GapPlace, GraphArchive, GraphMethod,
    MethodIndex, Omission,
};

/// In no order, since the order depends on timing.
#[derive(Debug, Default)]
pub struct Findings {
    /// At least one for each reachable method. Those of the same method add up.
    pub reached: Vec<Reached>,
    pub shared_targets: Vec<Vec<MethodId>>,
}

#[derive(Debug)]
pub struct Reached {
    /// `None` for the start of the program.
    pub method: Option<MethodId>,
    pub calls: Vec<FoundCall>,
    pub omissions: Vec<Omission>,
    /// The offset and type of each cast that may fail. One may stand here more than once.
    pub failing_casts: Vec<(u32, TypeId)>,
}

#[derive(Debug)]
pub struct FoundCall {
    pub offset: u32,
    pub kind: EdgeKind,
    pub targets: Targets,
}

/// A method may stand in a list more than once.
#[derive(Debug)]
pub enum Targets {
    One(MethodId),
    Many(Box<[MethodId]>),
    /// A position in [`Findings::shared_targets`].
    Shared(u32),
}

/// A site's sorted targets.
enum Run {
    One(MethodIndex),
    Many(Vec<MethodIndex>),
    Shared(u32),
}

struct Assembly<'a> {
    program: &'a Program,
    indices: Table<AtomicU32>,
    shared: Vec<Vec<MethodIndex>>,
}

impl CallGraph {
    /// Puts the findings in name order, and adds what the class path lacks to the gaps.
    pub fn assemble(program: &Program, findings: Findings) -> Self {
        Self::assemble_with_ids(program, findings).0
    }

    /// Likewise, with the method at each index.
    pub fn assemble_with_ids(program: &Program, findings: Findings) -> (Self, Vec<MethodId>) {
        let _span = tracing::debug_span!("assemble").entered();
        let Findings { mut reached, shared_targets } = findings;
        reached.par_sort_unstable_by_key(|reached| reached.method);
        let (start, rest) =
            reached.split_at(reached.partition_point(|reached| reached.method.is_none()));
        let groups: Vec<_> = rest.chunk_by(|a, b| a.method == b.method).collect();
        let mut named: Vec<(Box<str>, MethodId, &[Reached])> = groups
            .into_par_iter()
            .filter_map(|group| {
                group[0].method.map(|id| (program.method_name(id).into(), id, group))
            })
            .collect();
        named.par_sort_unstable_by(|a, b| a.0.cmp(&b.0));

        let mut assembly = Assembly { program, indices: Table::default(), shared: Vec::new() };
        for (index, (_, id, _)) in named.iter().enumerate() {
            assembly.indices[id.0].store(index as u32, Ordering::Relaxed);
        }
        assembly.shared =
            shared_targets.par_iter().map(|targets| assembly.sorted(targets)).collect();
        let sites: Vec<_> =
            named.par_iter().map(|(_, id, group)| assembly.sites(*id, group)).collect();

        let casts = named.par_iter().flat_map_iter(|(_, id, group)| assembly.casts(*id, group));
        let mut graph = CallGraph { failing_casts: casts.collect(), ..Self::default() };
        let start_calls = || start.iter().flat_map(|start| &start.calls);
        graph.entry_points =
            assembly.union(start_calls().filter(|call| call.kind == EdgeKind::Direct), &[]);
        graph.jvm_entry_points = assembly.union(start_calls(), &graph.entry_points);
        let ids: Vec<MethodId> = named.iter().map(|named| named.1).collect();
        let ((sites, callees), gaps) =
            rayon::join(|| assembly.share_runs(&sites), || assembly.gaps(&reached, &ids));
        (graph.sites, graph.callees, graph.gaps) = (sites, callees, gaps);
        graph.add_methods(program, named.into_iter().map(|(name, id, _)| (name, id)).collect());
        graph.rank_gaps();
        (graph, ids)
    }

    fn add_methods(&mut self, program: &Program, methods: Vec<(Box<str>, MethodId)>) {
        let all = program.class_path().archives();
        let homes: Vec<usize> =
            methods.iter().map(|(_, id)| program.class_of(*id).archive.index()).collect();
        let mut positions = vec![None; all.len()];
        homes.iter().for_each(|home| positions[*home] = Some(0));
        for (archive, position) in
            all.iter().zip(&mut positions).filter(|(_, position)| position.is_some())
        {
            *position = Some(self.archives.len() as u32);
            let (name, role) = (archive.name().to_owned(), archive.role());
            self.archives.push(GraphArchive {
                name,
                role,
                coordinates: archive.maven_coordinates(),
            });
        }
        self.methods.extend(methods.into_iter().zip(homes).map(|((name, id), home)| GraphMethod {
            name,
            archive: positions[home].expect("every home was given a position"),
            synthetic: program.method(id).class.is_synthetic(),
        }));
    }
}

impl Assembly<'_> {
    fn index(&self, method: MethodId) -> MethodIndex {
        MethodIndex(self.indices[method.0].load(Ordering::Relaxed))
    }

    fn sorted(&self, methods: &[MethodId]) -> Vec<MethodIndex> {
        let mut indices: Vec<_> = methods.iter().map(|method| self.index(*method)).collect();
        indices.sort_unstable();
        indices.dedup();
        indices
    }

    fn run(&self, targets: &Targets) -> Run {
        match targets {
            Targets::One(method) => Run::One(self.index(*method)),
            Targets::Many(methods) => Run::Many(self.sorted(methods)),
            Targets::Shared(position) => Run::Shared(*position),
        }
    }

    fn slice<'r>(&'r self, run: &'r Run) -> &'r [MethodIndex] {
        match run {
            Run::One(index) => std::slice::from_ref(index),
            Run::Many(indices) => indices,
            Run::Shared(position) => &self.shared[*position as usize],
        }
    }

    /// The targets of these calls that are not in `taken`, which is sorted.
    fn union<'c>(
        &self,
        calls: impl Iterator<Item = &'c FoundCall>,
        taken: &[MethodIndex],
    ) -> Vec<MethodIndex> {
        let mut union = Vec::new();
        calls.for_each(|call| union.extend(self.slice(&self.run(&call.targets))));
        union.sort_unstable();
        union.dedup();
        union.retain(|index| taken.binary_search(index).is_err());
        union
    }

    /// One method's sites, whose `targets` are not yet set.
    fn sites(&self, method: MethodId, group: &[Reached]) -> Vec<(CallSite, Run)> {
        let mut calls: Vec<&FoundCall> = group.iter().flat_map(|reached| &reached.calls).collect();
        if calls.is_empty() {
            return Vec::new();
        }
        calls.sort_unstable_by_key(|call| (call.offset, call.kind));
        let (caller, lines) = (self.index(method), self.program.line_table(method));
        let mut sites: Vec<(CallSite, Run)> = Vec::with_capacity(calls.len());
        for alike in calls.chunk_by(|a, b| (a.offset, a.kind) == (b.offset, b.kind)) {
            let &FoundCall { offset, kind, ref targets } = alike[0];
            let earlier = sites.iter().rev().take_while(|(site, _)| site.offset == offset);
            let mut taken: Vec<_> = earlier.flat_map(|(_, run)| self.slice(run)).copied().collect();
            taken.sort_unstable();
            let run = match alike {
                [_] if taken.is_empty() => self.run(targets),
                _ => Run::Many(self.union(alike.iter().copied(), &taken)),
            };
            if !self.slice(&run).is_empty() {
                sites.push((
                    CallSite { caller, offset, line: lines.line(offset), kind, targets: 0..0 },
                    run,
                ));
            }
        }
        sites
    }

    fn casts(&self, id: MethodId, group: &[Reached]) -> impl Iterator<Item = FailingCast> {
        let mut casts: Vec<_> = group.iter().flat_map(|it| it.failing_casts.clone()).collect();
        // The copies of a subroutine share their offsets.
        casts.sort_unstable();
        casts.dedup();
        let lines = casts.first().map(|_| self.program.line_table(id)).unwrap_or_default();
        casts.into_iter().map(move |(offset, ty)| FailingCast {
            method: self.index(id),
            offset,
            line: lines.line(offset),
            type_name: self.program.type_name(ty).into(),
        })
    }

    /// Lays out each distinct run once, in the order of first use, after a run of every method.
    fn share_runs(&self, by_caller: &[Vec<(CallSite, Run)>]) -> (Vec<CallSite>, Vec<MethodIndex>) {
        let mut callees: Vec<_> = (0..by_caller.len()).map(MethodIndex::at).collect();
        let mut by_content = FxHashMap::<&[MethodIndex], Range<u32>>::default();
        let mut by_position: Vec<Option<Range<u32>>> = vec![None; self.shared.len()];
        let mut sites = Vec::with_capacity(by_caller.iter().map(Vec::len).sum());
        for (site, run) in by_caller.iter().flatten() {
            let mut place = || match self.slice(run) {
                [only] => only.0..only.0 + 1,
                several => {
                    let range = by_content.entry(several).or_insert_with(|| {
                        let start = MethodIndex::at(callees.len()).0;
                        callees.extend(several);
                        start..MethodIndex::at(callees.len()).0
                    });
                    range.clone()
                }
            };
            let targets = match run {
                Run::Shared(position) => {
                    by_position[*position as usize].get_or_insert_with(place).clone()
                }
                _ => place(),
            };
            sites.push(CallSite { targets, ..*site });
        }
        (sites, callees)
    }

    /// `ids` gives the method at each index.
    fn gaps(&self, reached: &[Reached], ids: &[MethodId]) -> Vec<Gap> {
        let program = self.program;
        let mut places = BTreeMap::<(GapKind, &str, &str), Vec<GapPlace>>::new();
        for Reached { method, omissions, .. } in
            reached.iter().filter(|reached| !reached.omissions.is_empty())
        {
            let lines = method.map(|method| program.line_table(method)).unwrap_or_default();
            for &Omission { kind, ref subject, ref cause, offset } in omissions {
                let line = offset.and_then(|offset| lines.line(offset));
                let place =
                    method.map(|method| GapPlace { method: self.index(method), offset, line });
                places.entry((kind, subject, cause)).or_default().extend(place);
            }
        }
        let role = |place: &GapPlace| program.class_of(ids[place.method.index()]).role;
        let mut gaps = class_path_gaps(program);
        gaps.extend(places.into_iter().map(|((kind, subject, cause), places)| {
            let role = places.iter().map(role).min().unwrap_or(Role::Application);
            let (subject, cause) = (subject.to_owned(), cause.to_owned());
            Gap { kind, subject, cause, role, distance: None, places }
        }));
        gaps
    }
}

fn class_path_gaps(program: &Program) -> Vec<Gap> {
    let gap = |kind, subject: &str, cause: &str| Gap {
        kind,
        subject: subject.to_owned(),
        cause: cause.to_owned(),
        role: Role::Application,
        distance: None,
        places: Vec::new(),
    };
    let class_path = program.class_path();
    let no_jdk = class_path.jdk().home.is_none().then(|| {
        gap(
            GapKind::NoJdk,
            "the Java library",
            "there is no JDK, and the built-in minimum holds few classes",
        )
    });
    let problems = class_path.problems().iter();
    problems
        .map(|problem| gap(GapKind::ClassPath, &problem.location, &problem.cause))
        .chain(no_jdk)
        .collect()
}
