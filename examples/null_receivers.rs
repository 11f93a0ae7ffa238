//! A sparse IFDS analysis: calls on a `null` that the application wrote, with the lines it passes.
//! Arguments: the program.

use std::marker::PhantomData;

use wala::dataflow::{Flow, Node, Problem};
use wala::{Config, Constant, InvokeKind, Op, Program, Role, Value};

/// A fact is a value that may be `null`. It jumps straight to the nodes that use the value.
struct Nulls<'g>(PhantomData<Node<'g>>);

impl<'g> Problem for Nulls<'g> {
    type Node = Node<'g>;
    type Fact = Value<'g>;

    fn normal(&self, from: Node<'g>, to: Node<'g>, flow: &mut Flow<Self>) {
        match from.instruction().map(|it| (it.op(), it.result())) {
            Some((Op::Return { .. }, _)) => flow.keep(),
            Some((Op::Cast { .. }, Some(result))) => flow.add_at(to.uses(result), result, ()),
            _ => copy(from.assignments(), to, flow),
        }
    }
    fn call(&self, call: Node<'g>, entry: Node<'g>, flow: &mut Flow<Self>) {
        copy(call.bindings(entry), entry, flow);
    }
    fn exit(&self, call: Node<'g>, _: Node<'g>, site: Node<'g>, flow: &mut Flow<Self>) {
        if let Some(result) = call.instruction().and_then(|it| it.result()) {
            flow.add_at(site.uses(result), result, ());
        }
    }
    fn call_to_return(&self, _: Node<'g>, _: Node<'g>, _: &mut Flow<Self>) {}
    fn has_unbalanced_returns(&self) -> bool {
        true
    }
}

type Copy<'g> = (Value<'g>, Value<'g>);

fn copy<'g>(copies: impl Iterator<Item = Copy<'g>>, to: Node<'g>, flow: &mut Flow<Nulls<'g>>) {
    let null = *flow.fact();
    for (_, target) in copies.filter(|(source, _)| *source == null) {
        flow.add_at(to.uses(target), target, ());
    }
}

fn main() -> Result<(), wala::Error> {
    let program = Program::open_with(&Config::new(std::env::args_os().skip(1)))?;
    let analysis = program.prepare().analyse()?;
    let (graph, problem) = (analysis.icfg(), Nulls(PhantomData));
    let own = analysis.call_graph().methods().filter(|it| it.role() == Role::Application);
    let nodes = Vec::from_iter(own.flat_map(|method| graph.nodes(method)));
    let results = nodes.iter().filter_map(|node| Some((node, node.instruction()?.result()?)));
    let nulls = results.filter(|(_, value)| value.constant() == Some(Constant::Null));
    let seeds = nulls.flat_map(|(node, null)| node.uses(null).map(move |user| (user, null)));
    let solution = analysis.solve(&graph, &problem, seeds);
    for node in nodes {
        if let Some(Op::Invoke { kind, method, arguments, .. }) =
            node.instruction().map(|it| it.op())
            && kind != InvokeKind::Static
            && let Some(steps) = solution.witness(node, &arguments[0])
        {
            let lines = Vec::from_iter(steps.iter().filter_map(|step| step.node().place().line()));
            println!("{}: {} on null, by lines {lines:?}", node.place(), method.simple_name());
        }
    }
    Ok(())
}
