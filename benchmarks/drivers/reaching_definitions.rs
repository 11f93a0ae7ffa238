//! Interprocedural reaching definitions of static fields, on `wala::dataflow`. `DefinitionsDriver`
//! solves the same problem on WALA, over the supergraph that this program writes.
//!
//! Arguments: `JDK MAIN CLASSPATH SCOPE FORM THREADS ANSWERS_FILE [GRAPH_FILE]`. The scope is
//! `program`, or `application` to leave the JDK out. The form is `dense`, or `sparse` to solve on
//! the thinned graph. It prints its figures as JSON.

use std::collections::BTreeMap;
use std::error::Error;
use std::fmt::Write;
use std::time::Instant;
use std::{env, fs};

use wala::dataflow::{EdgeKind, Flow, Icfg, Node, Position, Problem, Supergraph};
use wala::{Analysis, CallGraph, Config, Jdk, Op, Program, Reflection, Role};

/// The fact that always holds. The others are the numbers of definitions.
const ZERO: u32 = 0;

/// The static fields of the application, as its own code reads and writes them.
struct Definitions<'g> {
    graph: Icfg<'g>,
    /// For each fact, the number of its field.
    fields: Vec<Option<u32>>,
    /// By a node's position: the definition that it makes. Only the application's methods have rows.
    made: Vec<Vec<Option<u32>>>,
    /// Each with the number of its field.
    reads: Vec<(Node<'g>, u32)>,
}

impl<'g> Definitions<'g> {
    fn new(graph: Icfg<'g>, calls: &CallGraph) -> Self {
        let (mut fields, mut made, mut reads) = (vec![None], Vec::new(), Vec::new());
        let mut numbers = BTreeMap::new();
        let mut number = |field: wala::FieldRef<'g>| {
            let next = numbers.len() as u32;
            let own = field.resolve().filter(|field| field.class().role() == Role::Application);
            own.map(|field| *numbers.entry(field).or_insert(next))
        };
        for method in calls.methods() {
            let mut row = Vec::new();
            let nodes = (method.role() == Role::Application).then(|| graph.nodes(method));
            for node in nodes.into_iter().flatten() {
                row.push(match node.instruction().map(|it| it.op()) {
                    Some(Op::PutField { field, object: None, .. }) => number(field).map(|field| {
                        fields.push(Some(field));
                        fields.len() as u32 - 1
                    }),
                    Some(Op::GetField { field, object: None, .. }) => {
                        reads.extend(number(field).map(|field| (node, field)));
                        None
                    }
                    _ => None,
                });
            }
            made.push(row);
        }
        Self { graph, fields, made, reads }
    }

    fn made_at(&self, node: Node<'g>) -> Option<u32> {
        let Position { procedure, index } = self.graph.position(node);
        *self.made.get(procedure as usize)?.get(index as usize)?
    }

    /// The graph in which accesses matter, and the calls that can lead to one or fail to come back.
    fn thinned(&self, analysis: &Analysis) -> impl Supergraph<Node = Node<'g>> {
        let (graph, calls) = (self.graph, analysis.call_graph());
        let method_of = move |node| graph.position(node).procedure as usize;
        let is_access = |node| {
            self.made_at(node).is_some()
                || self.reads.binary_search_by_key(&node, |it| it.0).is_ok()
        };
        let mut is_busy =
            Vec::from_iter(self.made.iter().map(|row| row.iter().any(Option::is_some)));
        self.reads.iter().for_each(|read| is_busy[method_of(read.0)] = true);
        let mut pending =
            Vec::from_iter(calls.methods().zip(&is_busy).filter(|it| *it.1).map(|it| it.0));
        while let Some(method) = pending.pop() {
            for caller in method.callers() {
                let index = graph.entry(caller).map(method_of).expect("it is reachable");
                pending.extend((!std::mem::replace(&mut is_busy[index], true)).then_some(caller));
            }
        }
        // With no definitions, the solver tells which exits of each method can be reached.
        let bare = Self { graph, fields: vec![None], made: Vec::new(), reads: Vec::new() };
        let reached = analysis.solve(&graph, &bare, graph.starts().map(|start| (start, ZERO)));
        for (method, is_busy) in calls.methods().zip(&mut is_busy) {
            *is_busy =
                *is_busy || !graph.nodes(method).skip(1).take(2).all(|it| reached.holds(it, &ZERO));
        }
        graph.thinned(move |node| {
            is_access(node)
                || graph.successors(node, EdgeKind::Call).any(|it| is_busy[method_of(it)])
        })
    }

    /// The answers, and the number of path edges.
    fn solve(
        &self,
        analysis: &Analysis,
        graph: &impl Supergraph<Node = Node<'g>>,
    ) -> Result<(String, u64), Box<dyn Error>> {
        let solution = analysis.solve(graph, self, self.graph.starts().map(|start| (start, ZERO)));
        if !solution.is_complete() {
            return Err("a budget ran out".into());
        }
        let mut answers = String::new();
        for (index, &(node, field)) in self.reads.iter().enumerate() {
            for fact in solution.facts(node).filter(|it| self.fields[**it as usize] == Some(field))
            {
                writeln!(answers, "{index} {fact}")?;
            }
        }
        Ok((answers, solution.path_edges()))
    }

    /// In the form that `DefinitionsDriver` documents.
    fn export(&self, calls: &CallGraph) -> Vec<u8> {
        let (graph, mut words) = (self.graph, vec![calls.methods().len() as u32]);
        words.extend(calls.methods().map(|method| graph.nodes(method).count() as u32));
        let list = |words: &mut Vec<u32>, nodes: &mut dyn Iterator<Item = Node<'g>>| {
            let positions = Vec::from_iter(nodes.map(|node| graph.position(node)));
            words.push(positions.len() as u32);
            words.extend(positions.into_iter().flat_map(|it| [it.procedure, it.index]));
        };
        for node in calls.methods().flat_map(|method| graph.nodes(method)) {
            words.extend([self.made_at(node).unwrap_or(ZERO), node.is_exceptional().into()]);
            for kind in [EdgeKind::Other, EdgeKind::CallToReturn, EdgeKind::Call] {
                list(&mut words, &mut graph.successors(node, kind));
            }
        }
        list(&mut words, &mut graph.starts());
        list(&mut words, &mut self.reads.iter().map(|read| read.0));
        words.extend(self.reads.iter().map(|read| read.1));
        words.push(self.fields.len() as u32 - 1);
        words.extend(self.fields.iter().flatten());
        words.into_iter().flat_map(u32::to_be_bytes).collect()
    }
}

impl<'g> Problem for Definitions<'g> {
    type Node = Node<'g>;
    type Fact = u32;

    fn normal(&self, from: Node<'g>, to: Node<'g>, flow: &mut Flow<Self>) {
        let Some(made) = self.made_at(from).filter(|_| !to.is_exceptional()) else {
            return flow.keep();
        };
        let fact = *flow.fact();
        if fact == ZERO {
            flow.add(made);
        }
        if self.fields[fact as usize] != self.fields[made as usize] {
            flow.keep();
        }
    }

    fn call(&self, _: Node, _: Node, flow: &mut Flow<Self>) {
        flow.keep();
    }

    fn exit(&self, _: Node, _: Node, _: Node, flow: &mut Flow<Self>) {
        flow.keep();
    }

    fn call_to_return(&self, call: Node<'g>, _: Node, flow: &mut Flow<Self>) {
        if self.graph.successors(call, EdgeKind::Call).next().is_none() {
            flow.keep();
        }
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Vec::from_iter(env::args().skip(1));
    let [jdk, main, class_path, scope, form, threads, answers_file, graph_file @ ..] =
        &arguments[..]
    else {
        return Err("usage: JDK MAIN CLASSPATH SCOPE FORM THREADS ANSWERS_FILE [GRAPH_FILE]".into());
    };
    let jars = Vec::from_iter(env::split_paths(class_path));
    let jdk = if scope == "application" { Jdk::None } else { Jdk::Home(jdk.into()) };
    let config = jars[1..].iter().fold(Config::new(&jars[..1]), Config::lib).jdk(jdk).entry(main);
    let config = config.reflection(Reflection::Off).startup(false).threads(threads.parse()?);
    let analysis = Program::open_with(&config)?.prepare().analyse()?;

    let started = Instant::now();
    let (graph, calls) = (analysis.icfg(), analysis.call_graph());
    let problem = Definitions::new(graph, calls);
    let (answers, path_edges) = match &**form {
        "sparse" => problem.solve(&analysis, &problem.thinned(&analysis))?,
        _ => problem.solve(&analysis, &graph)?,
    };
    let seconds = started.elapsed().as_secs_f64();

    fs::write(answers_file, answers)?;
    if let [file] = graph_file {
        fs::write(file, problem.export(calls))?;
    }
    let (methods, definitions) = (calls.methods().len(), problem.fields.len() - 1);
    println!(
        r#"{{"seconds": {seconds}, "path_edges": {path_edges}, "methods": {methods}, "definitions": {definitions}}}"#
    );
    Ok(())
}
