//! What is in only one of two saved graphs or traces?

mod report;
mod side;

use std::cmp::Ordering;
use std::fmt;
use std::path::Path;

use side::{Edge, Form, Names, Side};

use crate::Error;

/// The differences between two files, each a saved call graph or a trace. It prints as text.
///
/// A graph may be in the JSON, TSV or methods format. A trace is what JDK 17 prints with
/// `-XX:+PrintTouchedMethodsAtExit`. Methods are compared always, and edges if both have them.
pub struct Comparison {
    /// Sorted, so that methods' numbers are in name order.
    names: Vec<String>,
    sides: [Side; 2],
    methods: Difference<u32>,
    edges: Option<Difference<Edge>>,
}

struct Difference<T> {
    /// What each side alone has, sorted.
    only: [Vec<T>; 2],
    shared: usize,
}

impl Comparison {
    /// Reads and compares two files, whose forms are told apart by their content.
    pub fn of_files(a: impl AsRef<Path>, b: impl AsRef<Path>) -> Result<Comparison, Error> {
        let mut names = Names::default();
        let mut sides = [Side::read(a.as_ref(), &mut names)?, Side::read(b.as_ref(), &mut names)?];
        if sides.iter().any(|side| side.form == Form::Tsv) {
            sides.iter_mut().for_each(|side| side.keep_methods_with_edges(&names));
        }
        let mut names: Vec<_> = names.0.into_iter().collect();
        names.sort_unstable();
        let mut ranks = vec![0; names.len()];
        (0..).zip(&names).for_each(|(rank, (_, number))| ranks[*number as usize] = rank);
        let rank = |method: u32| ranks[method as usize];
        let rank_edge =
            |edge: Edge| Edge { caller: rank(edge.caller), callee: rank(edge.callee), ..edge };

        let methods = sides.each_mut().map(|side| side.methods.drain(..).map(rank).collect());
        let edges = match sides.each_mut().map(|side| side.edges.take()) {
            [Some(a), Some(b)] => {
                Some([a, b].map(|edges| edges.into_iter().map(rank_edge).collect()))
            }
            _ => None,
        };
        Ok(Comparison {
            names: names.into_iter().map(|(name, _)| name).collect(),
            sides,
            methods: Difference::new(methods),
            edges: edges.map(Difference::new),
        })
    }

    /// Whether either file has a method or an edge that the other lacks.
    pub fn differs(&self) -> bool {
        self.methods.exists() || self.edges.as_ref().is_some_and(Difference::exists)
    }

    fn name(&self, method: u32) -> &str {
        &self.names[method as usize]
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
