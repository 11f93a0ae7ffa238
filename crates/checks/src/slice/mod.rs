//! Slices, as reachability along realizable paths in a system dependence graph (Horwitz, Reps and
//! Binkley, TOPLAS 1990). Thin slices follow Sridharan, Fink and Bodík (PLDI 2007).
//!
//! A [`procedure`] has the dependences within one method, and a [`frame`] ties it to the callees and
//! the objects of one context. A dependence through the [`heap`] forgets the callers.

mod frame;
mod graph;
mod heap;
mod library;
mod procedure;

use std::sync::atomic::Ordering;

use fixedbitset::FixedBitSet;
use graph::{Graph, Point};
use rayon::prelude::*;
use wala_callgraph::MethodIndex;
use wala_ifds::{Tabulation, tabulate};
use wala_ir::{MethodId, Program};
use wala_pointsto::Solution;

use crate::Subject;

/// Which dependences a slice follows.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Options {
    /// To what the criterion affects, and not to what affects it.
    pub is_forward: bool,
    /// Only along the values themselves: not to branches, base pointers or indices.
    pub is_thin: bool,
    /// An instruction that may throw counts as a branch.
    pub follows_exceptions: bool,
}

/// An instruction of a reachable method.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Statement {
    pub method: MethodIndex,
    pub offset: u32,
    pub line: Option<u32>,
}

/// The offsets in a method at which a slice can start, sorted. `None` for a method that slices know
/// by what it does, and not by its code.
pub fn offsets(program: &Program, method: MethodId) -> Option<Vec<u32>> {
    if library::Library::new(program).is_opaque(program, method) {
        return None;
    }
    let code = procedure::Code::lift(program, method);
    let instructions = code.iter().flat_map(|code| code.body.instructions());
    let mut offsets = Vec::from_iter(instructions.map(|it| it.offset));
    offsets.sort_unstable();
    offsets.dedup();
    Some(offsets)
}

/// The slice from some instructions, which it includes, sorted.
pub fn slice(
    subject: Subject<'_>,
    solution: &Solution,
    criterion: &[Statement],
    options: Options,
) -> Vec<Statement> {
    let graph = Graph::new(subject, solution, options);
    let seeds = Vec::from_iter(criterion.iter().flat_map(|it| graph.points_at(it)));
    // Until a slice meets the heap, it reads only the methods that it passes through.
    let mut found = tabulate(&graph, &seeds, &graph.is_interrupted);
    if graph.is_interrupted.load(Ordering::Relaxed) && graph.read_everything() {
        found = tabulate(&graph, &seeds, subject.is_to_stop);
    }
    tracing::info!(path_edges = found.path_edges(), "sliced");
    let mut statements = statements(&graph, &found);
    statements.extend(criterion);
    statements.par_sort();
    statements.dedup();
    statements
}

/// Those of class files.
fn statements(graph: &Graph, found: &Tabulation<Point>) -> Vec<Statement> {
    let Subject { program, ids, graph: calls, .. } = graph.subject;
    let mut reached = vec![FixedBitSet::new(); ids.len()];
    for point in found.visits() {
        if let Some(frame) = graph.frame_of(point) {
            reached[frame.method.index()].grow_and_insert(point.node.index());
        }
    }
    let is_shown = |(index, nodes): &(usize, &FixedBitSet)| {
        !nodes.is_empty() && !calls.methods[*index].synthetic
    };
    let of_method = |(index, nodes): (usize, &FixedBitSet)| {
        let (method, lines) = (MethodIndex::at(index), program.line_table(ids[index]));
        let nodes = nodes.ones().map(|node| &graph.procedure(method).nodes[node]);
        let mut offsets = Vec::from_iter(nodes.filter_map(|node| node.offset));
        offsets.sort_unstable();
        offsets.dedup();
        offsets.into_iter().map(move |offset| Statement {
            method,
            offset,
            line: lines.line(offset),
        })
    };
    reached.par_iter().enumerate().filter(is_shown).flat_map_iter(of_method).collect()
}
