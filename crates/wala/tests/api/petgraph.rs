//! petgraph's algorithms on each graph, as it is.

use std::collections::BTreeSet;
use std::fmt::Debug;

use wala::petgraph08::Direction::Incoming;
use wala::petgraph08::algo::{
    dijkstra, dominators, has_path_connecting, is_cyclic_directed, kosaraju_scc,
};
use wala::petgraph08::dot::Dot;
use wala::petgraph08::visit::*;
use wala::*;

use crate::{program, shown};

const SOURCE: &str = "
    public class Main {
        static class Link { Object next; }
        static boolean even(int n) { return n == 0 || odd(n - 1); }
        static boolean odd(int n) { return n != 0 && even(n - 1); }
        static Link link(Object next) { Link link = new Link(); link.next = next; return link; }
        static int loops(int n) { try { while (even(n)) n--; } catch (RuntimeException e) { n = 1; } return n; }
        public static void main(String[] args) {
            Main end = new Main();
            Link outer = link(link(end));
            loops(3);
        }
    }";

/// Nodes number densely, and the edges forwards are the edges backwards.
fn assert_consistent<G>(graph: G)
where
    G: IntoEdgesDirected + IntoNodeIdentifiers + NodeCompactIndexable,
    G::NodeId: Ord + Debug,
{
    let nodes = graph.node_identifiers();
    assert!(nodes.map(|node| graph.to_index(node)).eq(0..graph.node_count()));
    let ends = |edge: G::EdgeRef| (edge.source(), edge.target());
    let backwards = graph.node_identifiers().flat_map(|node| graph.edges_directed(node, Incoming));
    let forwards = BTreeSet::from_iter(graph.edge_references().map(ends));
    assert_eq!(forwards.len(), graph.edge_references().count());
    assert!(!forwards.is_empty() && forwards == backwards.map(ends).collect());
}

#[test]
fn call_graphs_and_control_flow() {
    let (program, _classes) = program(SOURCE);
    let graph = &program.prepare().call_graph().unwrap();
    assert_consistent(graph);
    let named = |name| graph.matching(name).next().unwrap();
    let circle = kosaraju_scc(graph).into_iter().find(|it| it.contains(&named("*.odd"))).unwrap();
    assert_eq!(shown(BTreeSet::from_iter(circle)), ["p.Main.even(I)Z", "p.Main.odd(I)Z"]);
    assert_eq!(dijkstra(graph, named("*.main"), None, |_| 1)[&named("*.odd")], 3);
    assert!(has_path_connecting(Reversed(graph), named("*.odd"), named("*.main"), None));

    let body = named("*.loops").body().unwrap();
    assert_consistent(body);
    assert!(is_cyclic_directed(body) && !is_cyclic_directed(named("*.odd").body().unwrap()));
    assert!(format!("{:?}", Dot::new(body)).contains("b1"));
    let theirs = dominators::simple_fast(body, body.entry());
    for block in body.blocks() {
        let ours = BTreeSet::from_iter(body.blocks().filter(|it| it.dominates(block)));
        assert_eq!(ours, theirs.dominators(block).unwrap().collect());
    }
}

#[test]
fn the_heap_and_the_graph_with_contexts() {
    let (program, _classes) = program(SOURCE);
    let analysis = program.analyse(Algorithm::CallSite(1)).unwrap();
    let points_to = analysis.points_to().unwrap();
    let main = analysis.call_graph().matching("*.main").next().unwrap();
    let [end, outer] =
        ["end", "outer"].map(|it| points_to.variable(main, it).unwrap().objects()[0]);
    let heap = points_to.heap_graph();
    assert_consistent(heap);
    assert!(
        has_path_connecting(heap, outer, end, None) && !has_path_connecting(heap, end, outer, None)
    );

    let contexts = points_to.context_graph();
    assert_consistent(contexts);
    let reached = Dfs::new(contexts, points_to.nodes(main)[0]).iter(contexts);
    assert_eq!(reached.filter(|node| node.method().name().contains("Main.link(")).count(), 2);
}
