//! The interprocedural CFG, and problems that are solved on it.

use std::collections::BTreeSet;
use std::marker::PhantomData;

use wala::dataflow::{Backward, EdgeKind, Flow, Icfg, Node, NodeKind, Problem, Supergraph};
use wala::{Algorithm, Analysis, Cancellation, Config, GapKind, Jdk, Op, Program, Value};
use wala_testkit::{jdk, repository_root};

use crate::{program, shown};

const KINDS: [EdgeKind; 4] =
    [EdgeKind::Call, EdgeKind::Return, EdgeKind::CallToReturn, EdgeKind::Other];

fn nodes<'g>(analysis: &'g Analysis, pattern: &str) -> Vec<Node<'g>> {
    analysis.call_graph().matching(pattern).flat_map(|it| analysis.icfg().nodes(it)).collect()
}

fn calls_of<'g>(analysis: &'g Analysis, name: &str) -> Vec<Node<'g>> {
    let is_call = |node: &Node| {
        let op = node.instruction().map(|it| it.op());
        matches!(op, Some(Op::Invoke { method, .. }) if method.simple_name() == name)
    };
    nodes(analysis, "p.*").into_iter().filter(is_call).collect()
}

/// Where control can go. `each` sees every edge.
struct Reach<'g, E>(E, PhantomData<Node<'g>>);

impl<'g, E: Fn() + Sync> Problem for Reach<'g, E> {
    type Node = Node<'g>;
    type Fact = ();

    fn normal(&self, _: Node, _: Node, flow: &mut Flow<Self>) {
        self.0();
        flow.keep();
    }

    fn call(&self, _: Node, _: Node, flow: &mut Flow<Self>) {
        flow.keep();
    }

    fn exit(&self, _: Node, _: Node, _: Node, flow: &mut Flow<Self>) {
        flow.keep();
    }

    fn call_to_return(&self, _: Node, _: Node, flow: &mut Flow<Self>) {
        flow.keep();
    }
}

#[test]
fn the_icfg_of_a_whole_jdk_has_every_call_and_instruction_and_the_same_edges_both_ways() {
    let config = Config::new([repository_root().join("examples/shop.jar")]);
    let program = Program::open_with(&config.jdk(Jdk::Home(jdk(17))).startup(false)).unwrap();
    let analysis = program.analyse(Algorithm::ZeroOneCfa).unwrap();
    let (graph, reach) = (analysis.icfg(), Reach(|| {}, PhantomData));
    let reached = analysis.solve(&graph, &reach, graph.starts().map(|start| (start, ())));
    let (mut forward, mut backward) = (Vec::new(), Vec::new());
    for method in analysis.call_graph().methods() {
        let (mut callees, mut instructions) = (BTreeSet::new(), 0);
        for node in graph.nodes(method) {
            for kind in KINDS {
                for to in graph.successors(node, kind) {
                    assert!(graph.has_edge(node, to, kind), "{node} to {to}");
                    forward.push((graph.position(node), graph.position(to), kind));
                }
                let from = graph.predecessors(node, kind);
                backward.extend(from.map(|it| (graph.position(it), graph.position(node), kind)));
            }
            callees.extend(graph.successors(node, EdgeKind::Call).map(Node::method));
            instructions += usize::from(node.instruction().is_some());
            assert!(graph.is_exit(node) || reached.holds(node, &()), "{node}");
        }
        assert!(callees.into_iter().eq(method.callees()), "{method}");
        assert_eq!(instructions, method.instructions().count(), "{method}");
    }
    assert!(forward.len() > 500_000);
    forward.sort_unstable();
    backward.sort_unstable();
    assert!(forward == backward);
}

#[test]
fn a_call_has_two_return_sites_and_an_initialiser_runs_before_its_instruction() {
    let (program, _classes) = program(
        "public class Main {
            static class Late { static int count = Main.weigh(); }
            static native int weigh();
            static void risk() {}
            public static void main(String[] args) {
                try { risk(); } catch (RuntimeException e) { Late.count = 1; }
                ((Runnable) null).run();
            }
        }",
    );
    let analysis = program.analyse(Algorithm::ZeroOneCfa).unwrap();
    let graph = analysis.icfg();
    let after = |node, kind| Vec::from_iter(graph.successors(node, kind));
    let kinds = |nodes: Vec<Node>| Vec::from_iter(nodes.into_iter().map(Node::kind));

    let [risk, weigh, run] = ["risk", "weigh", "run"].map(|name| calls_of(&analysis, name)[0]);
    let [returned, threw] = after(risk, EdgeKind::CallToReturn)[..] else { panic!() };
    assert_eq!([returned.call(), threw.call()], [Some(risk); 2]);
    assert_eq!([returned, threw].map(Node::is_exceptional), [false, true]);
    assert_eq!(kinds(graph.predecessors(returned, EdgeKind::Return).collect()), [NodeKind::Exit]);
    let raised = after(threw, EdgeKind::Other);
    assert!(raised.iter().all(|node| node.is_exceptional()));
    assert_eq!(kinds(raised), [NodeKind::ExceptionalExit, NodeKind::Instruction]);
    assert_eq!(graph.find(risk.instruction().unwrap()), Some(risk));
    assert_eq!([risk, weigh, run].map(Node::is_opaque), [false, true, true]);
    assert_eq!([EdgeKind::Call, EdgeKind::CallToReturn].map(|it| after(run, it).len()), [0, 2]);

    let mut main = nodes(&analysis, "p.Main.main").into_iter();
    let implicit = main.find(|node| node.kind() == NodeKind::ImplicitCall).unwrap();
    assert_eq!(shown(after(implicit, EdgeKind::Call)), ["p.Main$Late.<clinit>()V: entry"]);
    let next = after(implicit, EdgeKind::Other)[0].instruction().unwrap();
    assert!(matches!(next.op(), Op::PutField { .. }));
}

/// The values that a value is a copy of, backwards through phis, calls and returns.
struct Origins<'g> {
    graph: Icfg<'g>,
    is_unbalanced: bool,
}

impl<'g> Problem for Origins<'g> {
    type Node = Node<'g>;
    /// `None` is what the method returns.
    type Fact = Option<Value<'g>>;

    fn normal(&self, _: Node<'g>, to: Node<'g>, flow: &mut Flow<Self>) {
        let assigned = to.assignments().find(|(_, result)| Some(*result) == *flow.fact());
        match (*flow.fact(), to.instruction()) {
            (None, Some(it)) => it.operands().for_each(|returned| flow.add(Some(returned))),
            _ => flow.add(assigned.map(|(operand, _)| operand).or(*flow.fact())),
        }
    }

    fn call(&self, site: Node<'g>, _: Node<'g>, flow: &mut Flow<Self>) {
        let result = site.call().and_then(Node::instruction).and_then(|it| it.result());
        if *flow.fact() == result && !site.is_exceptional() {
            flow.add(None);
        }
    }

    fn exit(&self, _: Node<'g>, entry: Node<'g>, call: Node<'g>, flow: &mut Flow<Self>) {
        assert!(self.graph.has_edge(call, entry, EdgeKind::Call));
        for (argument, parameter) in call.bindings(entry) {
            if *flow.fact() == Some(parameter) {
                flow.add(Some(argument));
            }
        }
    }

    fn call_to_return(&self, _: Node, _: Node, flow: &mut Flow<Self>) {
        flow.keep();
    }

    fn has_unbalanced_returns(&self) -> bool {
        self.is_unbalanced
    }
}

#[test]
fn a_backward_problem_starts_in_the_middle_and_keeps_contexts_apart() {
    let (program, _classes) = program(
        r#"public class Main {
            static String same(String text, int depth) { return depth > 0 ? same(text, depth - 1) : text; }
            static void sink(String text) {}
            static void pass(String text, boolean flag) { same("other", 1); sink(same(flag ? text : "near", 2)); }
            public static void main(String[] args) { pass("far", args == null); same("another", 3); }
        }"#,
    );
    let analysis = program.analyse(Algorithm::Rta).unwrap();
    let (graph, sink) = (analysis.icfg(), calls_of(&analysis, "sink")[0]);
    let backward = Backward::new(&graph);
    for (is_unbalanced, expected) in [(false, &["near"][..]), (true, &["far", "near"])] {
        let problem = Origins { graph, is_unbalanced };
        let seed = (sink, sink.instruction().unwrap().operands().next());
        let solution = analysis.solve(&backward, &problem, [seed]);
        let mut found = Vec::new();
        for node in nodes(&analysis, "p.*") {
            let made = node.instruction().and_then(|it| it.result());
            if let Some(wala::Constant::String(text)) = made.and_then(Value::constant)
                && let Some(steps) = solution.witness(node, &made)
            {
                assert!(solution.facts(node).any(|fact| *fact == made));
                assert_eq!((steps[0].node(), *steps[0].fact()), seed);
                let calls = steps.iter().filter(|step| step.is_call()).count();
                let returns = steps.iter().filter(|step| step.is_return()).count();
                assert_eq!((calls, returns), (1, 1 + usize::from(text == "far")));
                found.push(text);
            }
        }
        assert_eq!(found, expected);
    }
}

#[test]
fn a_value_s_uses_are_its_instructions_and_the_jumps_that_assign_it() {
    let (program, _classes) = program(
        "public class Main { public static void main(String[] args) {
            Object either = args.length > 0 ? args : null;
            for (int i = 0; i < 2; i++) { main((String[]) either); }
        } }",
    );
    let analysis = program.analyse(Algorithm::Cha).unwrap();
    let all = nodes(&analysis, "p.Main.main");
    assert!(all.iter().any(|node| node.assignments().next().is_some()));
    for value in all[0].method().body().unwrap().values() {
        let reads = |node: &&Node| {
            node.instruction().is_some_and(|it| it.operands().any(|operand| operand == value))
                || node.assignments().any(|(operand, _)| operand == value)
        };
        let expected = BTreeSet::from_iter(all.iter().filter(reads).copied());
        assert_eq!(BTreeSet::from_iter(all[0].uses(value)), expected, "{value}");
    }
}

#[test]
fn a_cancelled_solver_gives_what_it_has_and_a_gap() {
    let body = "args = args.clone();".repeat(300);
    let (program, _classes) = program(&format!(
        "public class Main {{ public static void main(String[] args) {{ {body} }} }}"
    ));
    let cancellation = Cancellation::new();
    let analysis = program.prepare().cancellation(&cancellation).analyse().unwrap();
    let slow = || {
        cancellation.cancel();
        std::thread::sleep(std::time::Duration::from_millis(20));
    };
    let (graph, reach) = (analysis.icfg(), Reach(slow, PhantomData));
    let main = nodes(&analysis, "p.Main.main");
    let solution = analysis.solve(&graph, &reach, [(main[0], ())]);
    assert!(!solution.is_complete());
    assert_eq!(solution.gaps().next().unwrap().kind(), GapKind::Budget);
    assert!(solution.holds(main[0], &()) && !solution.holds(main[1], &()));
}

#[test]
fn a_thinned_graph_has_the_same_facts_where_they_matter_and_fewer_path_edges() {
    let config = Config::new([repository_root().join("examples/shop.jar")]).jdk(Jdk::None);
    let analysis = Program::open_with(&config).unwrap().analyse(Algorithm::ZeroOneCfa).unwrap();
    let (whole, all) = (analysis.icfg(), nodes(&analysis, "*"));
    let is_store =
        |node: Node| matches!(node.instruction().map(|it| it.op()), Some(Op::PutField { .. }));
    let matters = |node| is_store(node) || whole.successors(node, EdgeKind::Call).next().is_some();
    let thinned = whole.thinned(matters);
    for &node in &all {
        for kind in [EdgeKind::Call, EdgeKind::Return, EdgeKind::CallToReturn, EdgeKind::Other] {
            for next in thinned.successors(node, kind) {
                assert!(thinned.predecessors(next, kind).any(|it| it == node), "{node} to {next}");
                assert!(thinned.has_edge(node, next, kind), "{node} to {next}");
            }
        }
    }

    let (problem, seeds) = (Stores(whole), || whole.starts().map(|start| (start, None)));
    let dense = analysis.solve(&whole, &problem, seeds());
    let sparse = analysis.solve(&thinned, &problem, seeds());
    for &node in all.iter().filter(|it| matters(**it) || whole.is_exit(**it)) {
        assert!(dense.facts(node).eq(sparse.facts(node)), "{node}");
    }
    assert!(all.iter().any(|node| dense.facts(*node).len() > 1));
    assert!(sparse.path_edges() < dense.path_edges());
}

/// The last store of a field that has run.
struct Stores<'g>(Icfg<'g>);

impl<'g> Problem for Stores<'g> {
    type Node = Node<'g>;
    type Fact = Option<Node<'g>>;

    fn normal(&self, from: Node<'g>, to: Node<'g>, flow: &mut Flow<Self>) {
        match from.instruction().map(|it| it.op()) {
            Some(Op::PutField { .. }) if !to.is_exceptional() => flow.add(Some(from)),
            _ => flow.keep(),
        }
    }

    fn call(&self, _: Node, _: Node, flow: &mut Flow<Self>) {
        flow.keep();
    }

    fn exit(&self, _: Node, _: Node, _: Node, flow: &mut Flow<Self>) {
        flow.keep();
    }

    fn call_to_return(&self, call: Node<'g>, _: Node, flow: &mut Flow<Self>) {
        if self.0.successors(call, EdgeKind::Call).next().is_none() {
            flow.keep();
        }
    }
}
