//! What is in only one of two saved graphs or traces?

mod detail;
mod report;
mod side;

use std::cmp::Ordering;
use std::fmt;
use std::path::Path;

use detail::Detail;
use side::{Edge, Form, Side};

use crate::Error;
use crate::error::Cause;

/// The differences between two files, each a saved call graph or a trace. It prints as text.
///
/// A graph may be in the JSON, TSV, methods or ProBe format. A trace is what a traced jar writes,
/// or what JDK 17 prints with `-XX:+PrintTouchedMethodsAtExit`. Either may be gzipped. Methods are
/// compared always, and edges if both have them, each in as much detail as both have.
pub struct Comparison {
    /// Sorted, so that methods' numbers are in name order.
    names: Vec<String>,
    detail: Detail,
    sides: [Side; 2],
    methods: Difference<u32>,
    edges: Option<Difference<Edge>>,
}

type NamedEdge<'a> = (&'a str, Option<u32>, &'a str);

struct Difference<T> {
    /// What each side alone has, sorted.
    only: [Vec<T>; 2],
    shared: usize,
}

impl Comparison {
    /// Reads and compares two files, whose forms are told apart by their content.
    pub fn from_files(a: impl AsRef<Path>, b: impl AsRef<Path>) -> Result<Comparison, Error> {
        let mut sides = [Side::read(a.as_ref())?, Side::read(b.as_ref())?];
        keep_what_both_show(&mut sides)?;
        let detail = Detail::shared_by(sides.each_ref().map(|side| side.signatures));
        let has_offsets = sides.iter().all(|side| !side.form.is_probe());
        let spelled = sides.each_mut().map(|side| {
            Vec::from_iter(std::mem::take(&mut side.names).iter().map(|name| detail.spell(name)))
        });
        let mut names = spelled.concat();
        names.sort_unstable();
        names.dedup();
        let [(methods_a, edges_a), (methods_b, edges_b)] = [0, 1].map(|index| {
            let rank = |name| names.partition_point(|other| other < name) as u32;
            let (side, ranks) =
                (&mut sides[index], Vec::from_iter(spelled[index].iter().map(rank)));
            let rank = |method: u32| ranks[method as usize];
            let rank_edge = |Edge { caller, offset, callee }| Edge {
                caller: rank(caller),
                offset: offset.filter(|_| has_offsets),
                callee: rank(callee),
            };
            let edges = side.edges.take().map(|edges| edges.into_iter().map(rank_edge).collect());
            (side.methods.drain(..).map(rank).collect(), edges)
        });
        let methods = Difference::new([methods_a, methods_b]);
        let edges = edges_a.zip(edges_b).map(|(a, b)| Difference::new([a, b]));
        Ok(Comparison { names, detail, sides, methods, edges })
    }

    /// Whether either file has a method or an edge that the other lacks.
    pub fn differs(&self) -> bool {
        self.methods.exists() || self.edges.as_ref().is_some_and(Difference::exists)
    }

    /// The methods that only the first file has, and those that only the second has, in name order.
    pub fn method_differences(&self) -> [Vec<&str>; 2] {
        self.methods.only.each_ref().map(|only| only.iter().map(|&it| self.name(it)).collect())
    }

    /// The same of edges, if both have them: each a caller, an offset and a callee. There are no
    /// offsets against ProBe's format.
    pub fn edge_differences(&self) -> Option<[Vec<NamedEdge<'_>>; 2]> {
        let named = |edge: &Edge| (self.name(edge.caller), edge.offset, self.name(edge.callee));
        Some(self.edges.as_ref()?.only.each_ref().map(|only| only.iter().map(named).collect()))
    }

    /// Of a trace and a graph, the share of the methods that ran and are in the graph.
    pub fn method_recall(&self) -> Option<f64> {
        self.methods.share_of(self.run()?)
    }

    /// The same of edges, if both have them.
    pub fn edge_recall(&self) -> Option<f64> {
        self.edges.as_ref()?.share_of(self.run()?)
    }

    /// The side that is a trace, if the other is a graph.
    fn run(&self) -> Option<usize> {
        let [a, b] = self.sides.each_ref().map(|side| side.form.is_of_a_run());
        (a != b).then_some(usize::from(b))
    }

    fn name(&self, method: u32) -> &str {
        &self.names[method as usize]
    }
}

/// Leaves out of each side what the other's format cannot show.
fn keep_what_both_show(sides: &mut [Side; 2]) -> Result<(), Cause> {
    let forms = sides.each_ref().map(|side| side.form);
    if forms.contains(&Form::Tsv) {
        sides.iter_mut().for_each(Side::keep_methods_with_edges);
    } else if forms.iter().any(|form| form.is_probe()) {
        sides.iter_mut().for_each(Side::keep_methods_of_probe);
    }
    match sides {
        [trace, graph] | [graph, trace]
            if trace.form == Form::Trace && graph.form != Form::Trace =>
        {
            graph.keep_edges_traced_by(trace)
        }
        _ => {}
    }
    match forms.iter().position(|&form| form == Form::ProbeSummary) {
        Some(summary) if !sides[1 - summary].summarise() => Err(Cause::Malformed {
            path: sides[summary].file.clone().into(),
            fault: format!(
                "it is an application's summary, and {} does not tell the application from the library",
                sides[1 - summary].file
            ),
            advice: "compare it with another summary, or with a graph in JSON",
        }),
        _ => Ok(()),
    }
}

impl<T: Ord + Copy> Difference<T> {
    fn new(mut sides: [Vec<T>; 2]) -> Self {
        for side in &mut sides {
            side.sort_unstable();
            side.dedup();
        }
        let mut difference = Self { only: [Vec::new(), Vec::new()], shared: 0 };
        let [mut a, mut b] = sides.map(|side| side.into_iter().peekable());
        while let (Some(first), Some(second)) = (a.peek(), b.peek()) {
            match first.cmp(second) {
                Ordering::Less => difference.only[0].extend(a.next()),
                Ordering::Greater => difference.only[1].extend(b.next()),
                Ordering::Equal => {
                    _ = (a.next(), b.next());
                    difference.shared += 1;
                }
            }
        }
        difference.only[0].extend(a);
        difference.only[1].extend(b);
        difference
    }

    fn exists(&self) -> bool {
        self.only.iter().any(|only| !only.is_empty())
    }

    /// How much of one side the other has too.
    fn share_of(&self, side: usize) -> Option<f64> {
        (self.total(side) > 0).then(|| self.shared as f64 / self.total(side) as f64)
    }

    /// How many one side has.
    fn total(&self, side: usize) -> usize {
        self.shared + self.only[side].len()
    }
}

impl fmt::Debug for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Comparison").field(&self.sides[0].file).field(&self.sides[1].file).finish()
    }
}
