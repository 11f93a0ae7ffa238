//! An IDE analysis: how often a run that ends normally can call some methods, at least and at most.
//! Arguments: a pattern of methods, and the program.

use wala::dataflow::{EdgeFunction, EdgeKind, Flow, Icfg, Node, NodeKind, Problem, Supergraph};
use wala::{Config, Program, ReachableMethod};

/// Counts end here, so that loops do.
const MANY: u8 = 9;

/// The fewest and the most calls: so far as a value, and to be added as a function.
#[derive(Clone, PartialEq)]
struct Count(u8, u8);

impl EdgeFunction for Count {
    type Value = Count;

    fn identity() -> Self {
        Count(0, 0)
    }
    fn then(&self, next: &Self) -> Self {
        Count(MANY.min(self.0 + next.0), MANY.min(self.1 + next.1))
    }
    fn join(&self, other: &Self) -> Self {
        Count(self.0.min(other.0), self.1.max(other.1))
    }
    fn apply(&self, value: &Count) -> Count {
        value.then(self)
    }
    fn seed_value() -> Count {
        Count(0, 0)
    }
    fn join_values(one: &Count, other: &Count) -> Count {
        one.join(other)
    }
}

struct Calls<'g>(Icfg<'g>, Vec<ReachableMethod<'g>>);

impl<'g> Problem<Count> for Calls<'g> {
    type Node = Node<'g>;
    type Fact = ();

    fn normal(&self, _: Node, _: Node, flow: &mut Flow<Self, Count>) {
        flow.keep();
    }
    fn call(&self, _: Node, entry: Node, flow: &mut Flow<Self, Count>) {
        let calls = u8::from(self.1.contains(&entry.method()));
        flow.add_with((), Count(calls, calls));
    }
    fn exit(&self, _: Node, _: Node, _: Node, flow: &mut Flow<Self, Count>) {
        flow.keep();
    }
    fn call_to_return(&self, call: Node<'g>, _: Node, flow: &mut Flow<Self, Count>) {
        if self.0.successors(call, EdgeKind::Call).next().is_none() {
            flow.keep();
        }
    }
}

fn main() -> Result<(), wala::Error> {
    let pattern = std::env::args().nth(1).unwrap_or_default();
    let program = Program::open_with(&Config::new(std::env::args_os().skip(2)))?;
    let analysis = program.prepare().analyse()?;
    let (graph, calls) = (analysis.icfg(), analysis.call_graph());
    let problem = Calls(graph, calls.matching(&pattern).collect());
    for main in calls.entry_points() {
        let solution = analysis.solve(&graph, &problem, graph.entry(main).map(|entry| (entry, ())));
        let exit = graph.nodes(main).find(|node| node.kind() == NodeKind::Exit);
        if let Some(Count(least, most)) = exit.and_then(|exit| solution.value(exit, &())) {
            println!("{main}: {least} to {most}{}", if most == MANY { " or more" } else { "" });
        }
    }
    Ok(())
}
