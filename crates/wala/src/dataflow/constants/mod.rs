//! Which whole numbers and strings reach each value.

mod arguments;
mod definitions;
mod function;
mod propagation;

use std::fmt;

use rayon::prelude::*;
use wala_code::Handle;
use wala_ifds::Solved;
use wala_ir::ssa;

pub use self::arguments::ConstantArguments;
use self::function::{Few, Known};
use self::propagation::{Fact, Propagation};
use super::Supergraph;
use super::layout::ENTRY;
use crate::{Analysis, Constant, Gap, Value};

/// The `int`s, `long`s and strings that each value of the reachable code can be.
///
/// They are followed through calls and returns with their contexts, through arithmetic with a
/// literal (`+`, `-`, `*`, `<<`), conversions, and concatenations in which one part is not a
/// literal. What is read from a field or an array is unknown.
pub struct Constants<'a> {
    analysis: &'a Analysis,
    /// For each method, by value.
    values: Vec<Vec<(ssa::Value, Few<Known>)>>,
    gap: Option<wala_callgraph::Gap>,
    is_complete: bool,
}

/// What can reach a value.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Reaching<'a> {
    /// One of these, which are at most 16 and in order. There are none if the value is never made.
    OneOf(Vec<Constant<'a>>),
    /// Something that is not known to be one of a few constants.
    Unknown,
}

impl Analysis {
    /// Propagates constants through all reachable code, within what is left of the budgets.
    pub fn constants(&self) -> Constants<'_> {
        let (graph, problem) = (self.icfg(), Propagation::new(self.icfg()));
        let (values, gap) = self.check(|subject| {
            let seeds = problem.seeds().map(|(node, fact)| (graph.position(node), fact));
            let solved = Solved::new(&graph, &problem, seeds.collect(), subject.is_to_stop);
            let of_method = |method: usize| {
                let facts = solved.at(graph.at((method as u32, ENTRY))).into_iter();
                Vec::from_iter(facts.filter_map(|(fact, known)| match fact {
                    Fact::Value(value) => Some((*value, known)),
                    _ => None,
                }))
            };
            let methods = (0..subject.ids.len()).into_par_iter();
            solved.is_complete().then(|| methods.map(of_method).collect())
        });
        let gap = gap.filter(|_| values.is_none());
        let is_complete = values.is_some() && self.call_graph.is_complete();
        Constants { analysis: self, values: values.unwrap_or_default(), gap, is_complete }
    }
}

impl Constants<'_> {
    /// What a value can be, over all the calls of its method. For an argument, take it from
    /// [`Instruction::operands`](crate::Instruction::operands). A `boolean` or a `char` is an `Int`.
    pub fn of(&self, value: Value<'_>) -> Reaching<'_> {
        // A part of the paths would give too few constants.
        if !self.is_complete() {
            return Reaching::Unknown;
        }
        let method = self.analysis.call_graph.find(value.method());
        let values = method.map_or(&[][..], |method| &self.values[method.index.index()]);
        let Ok(index) = values.binary_search_by_key(&value.id().1, |(value, _)| *value) else {
            return Reaching::OneOf(Vec::new());
        };
        let members = values[index].1.members();
        members.map_or(Reaching::Unknown, |it| Reaching::OneOf(it.iter().map(constant).collect()))
    }

    /// `false` if a budget ran out, here or in the analysis. Every value is then unknown.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// The budget that ran out, if one did, and then the gaps of the call graph. A call that the
    /// graph lacks may pass other constants.
    pub fn gaps(&self) -> impl Iterator<Item = Gap<'_>> {
        self.analysis.call_graph.gaps_after(self.gap.as_ref())
    }
}

fn constant(known: &Known) -> Constant<'_> {
    match known {
        Known::Null => Constant::Null,
        Known::Int(number) => Constant::Int(*number),
        Known::Long(number) => Constant::Long(*number),
        Known::Text(text) => Constant::String(text),
    }
}

impl fmt::Debug for Constants<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Constants")
            .field("is_complete", &self.is_complete())
            .finish_non_exhaustive()
    }
}
