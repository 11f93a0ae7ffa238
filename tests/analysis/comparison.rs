//! Holds all that the solver finds, contexts included, against the Datalog reference.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fmt::Debug;
use std::hash::Hash;

use wala_callgraph::{CallGraph, Counts, EntryPoints, Progress, Semantics, Slot};
use wala_ir::ssa::Value;
use wala_ir::{MethodId, Program};
use wala_jvm_model::{Containers, Merging};
use wala_pointsto::policy::{self, ByClass, BySite, ContextPolicy, HeapAbstraction, Limited};
use wala_pointsto::{InstanceId, Move, ObjectId, Options, Origin, Selection, Solution, solve};

use crate::chooser::{Context, Policy, is_odd};
use crate::datalog::{self, Answer, Heap, Thing};
use crate::facts::Facts;
use crate::fixture::{assert_same, named_edges, named_methods, on_threads};

/// Thread counts, each with a seed for the order of work or with the solver's own order.
const SCHEDULES: [(usize, Option<u64>); 6] =
    [(1, None), (2, None), (8, None), (1, Some(1)), (2, Some(2)), (8, Some(3))];

/// A program with its facts.
pub struct Subject<'p> {
    pub name: String,
    pub program: &'p Program,
    pub facts: Facts,
    pub entry: MethodId,
}

fn abstraction(heap: Heap) -> &'static dyn HeapAbstraction {
    match heap {
        Heap::ByClass => &ByClass,
        Heap::BySite => &BySite,
        Heap::MergingExceptions => {
            &Merging { strings: false, builders: false, exceptions: true, primitive_holders: false }
        }
    }
}

/// The product's policy of the same name.
fn twin<'a>(program: &Program, policy: &Policy<'a>) -> Box<dyn ContextPolicy + 'a> {
    match *policy {
        Policy::Insensitive | Policy::OwnClass => Box::new(policy::Insensitive),
        Policy::CallSites(depth, heap) => {
            Box::new(Limited::call_sites(depth).with_heap_depth(heap))
        }
        Policy::Objects(depth, heap) => Box::new(Limited::objects(depth).with_heap_depth(heap)),
        Policy::Types(depth, heap) => Box::new(Limited::types(depth).with_heap_depth(heap)),
        Policy::Containers => Box::new(Containers::new(program)),
        Policy::Selected(selection, _) => Box::new(selection),
        Policy::Mixed(odd, even) => {
            let picks = |method: policy::Method| is_odd(&method.to_string());
            Box::new(twin(program, odd).only_in(picks, twin(program, even)))
        }
    }
}

impl Subject<'_> {
    pub fn with_semantics<T>(&self, work: impl FnOnce(&Semantics) -> T) -> T {
        let (program, progress) = (self.program.with_new_overlay(), Progress::default());
        let entry = Box::new(EntryPoints::new(vec![self.entry]));
        work(&Semantics::new(&program, vec![entry], &progress))
    }

    fn solve(&self, threads: usize, options: &Options) -> (Solution, CallGraph) {
        on_threads(threads, || {
            let solution = self.with_semantics(|semantics| solve(semantics, options));
            let graph = CallGraph::assemble(solution.program(), solution.findings());
            (solution, graph)
        })
    }

    /// It also checks that the selection does not depend on the order of work.
    pub fn select(&self, heap: Heap, depth: usize) -> Selection {
        let options = Options::new(abstraction(heap)).with_contexts(&policy::Insensitive);
        let [first, second] = [(1, options), (8, options.shuffled(4))].map(|(threads, it)| {
            Selection::new(&self.solve(threads, &it).0, Limited::objects(depth))
        });
        assert!(first == second, "the selection for {} varies", self.name);
        first
    }

    pub fn counts(&self, heap: Heap, policy: &Policy) -> Counts {
        let policy = twin(self.program, policy);
        self.solve(1, &Options::new(abstraction(heap)).with_contexts(&*policy)).1.counts()
    }

    /// Returns the graph's counts, and the size of the largest points-to set.
    pub fn compare(&self, heap: Heap, policy: &Policy) -> (Counts, usize) {
        let answer = datalog::solve(self.program, &self.facts, self.entry, heap, policy);
        let expected = Expected::new(&answer);
        let contexts = twin(self.program, policy);
        let plain = match policy {
            Policy::Insensitive => Options::new(abstraction(heap)),
            _ => Options::new(abstraction(heap)).with_contexts(&*contexts),
        };
        let (mut graphs, mut chains) = (Vec::new(), Vec::new());
        for (threads, seed) in SCHEDULES {
            let options = seed.map_or(plain, |seed| plain.shuffled(seed));
            let run = format!("{} with {heap:?} on {threads} threads, seed {seed:?}", self.name);
            graphs.push(self.solve(threads, &options).1);
            // Checking every fact is slow, so each thread count has it once.
            if (threads == 1) == seed.is_some() {
                continue;
            }
            let (solution, graph) = self.solve(threads, &options.keeping_variables());
            let matched = Matched::new(&solution, &expected, &run);
            matched.check_variables(&run);
            matched.check_heap(&run);
            matched.check_calls(&run);
            chains.push(matched.sample_chains(&run));
            graphs.push(graph);
        }
        self.check_graph(&graphs[0], &answer);
        assert!(graphs.iter().all(|graph| *graph == graphs[0]), "{} varies", self.name);
        assert!(chains.iter().all(|it| *it == chains[0]), "the chains of {} vary", self.name);
        (graphs[0].counts(), expected.sets.values().map(HashSet::len).max().unwrap())
    }

    fn check_graph(&self, graph: &CallGraph, answer: &Answer) {
        let (name, run) = (|method| self.program.method_name(method), &self.name);
        let methods: BTreeSet<_> = answer.reachable.iter().map(|row| name(row.0)).collect();
        let edges: HashSet<_> = answer.edges.iter().map(|row| (row.0, row.2)).collect();
        let named = edges.iter().map(|&((from, offset), to)| (name(from), offset, name(to)));
        assert_same(&named_methods(graph), &methods, &format!("the methods of {run}"));
        assert_same(&named_edges(graph), &named.collect(), &format!("the edges of {run}"));
        assert_eq!(graph.counts().edges, edges.len() as u64, "an edge repeats in {run}");
        let casts = graph
            .failing_casts
            .iter()
            .map(|it| (graph.method(it.method).name.to_string(), it.offset));
        let failing = answer.may_fail_casts.iter().map(|site| (name(site.0), site.1));
        assert_same(&casts.collect(), &failing.collect(), &format!("the casts of {run}"));
    }
}

struct Expected<'a> {
    answer: &'a Answer,
    sets: HashMap<(MethodId, Context, Value), HashSet<Thing>>,
}

impl<'a> Expected<'a> {
    fn new(answer: &'a Answer) -> Self {
        let mut sets = HashMap::<_, HashSet<_>>::new();
        for &((method, value), context, thing) in &answer.points_to {
            sets.entry((method, context, value)).or_default().insert(thing);
        }
        Self { answer, sets }
    }
}

/// A solution, with the reference's name for each of its instances and objects.
struct Matched<'a> {
    solution: &'a Solution,
    expected: &'a Expected<'a>,
    instances: HashMap<InstanceId, (MethodId, Context)>,
    things: HashMap<ObjectId, Thing>,
}

#[track_caller]
fn assert_equal<T: Eq + Hash + Debug>(found: &HashSet<T>, expected: &HashSet<T>, what: impl Debug) {
    assert!(
        found == expected,
        "{what:?} lacks {:?}, and should not have {:?}",
        Vec::from_iter(expected.difference(found).take(5)),
        Vec::from_iter(found.difference(expected).take(5)),
    );
}

impl<'a> Matched<'a> {
    fn new(solution: &'a Solution, expected: &'a Expected<'a>, run: &str) -> Self {
        let Answer { objects, contexts, reachable, .. } = expected.answer;
        let contexts: HashMap<_, _> = contexts.iter().zip((0..).map(Context)).collect();
        let objects: HashMap<_, _> = objects.iter().zip(0..).collect();
        let context = |steps: Vec<_>| {
            *contexts.get(&steps).unwrap_or_else(|| panic!("{run} has the context {steps:?}"))
        };
        let instances = solution.methods().flat_map(|method| {
            let named =
                move |id: &InstanceId| (*id, (method, context(solution.context_of(*id).collect())));
            solution.instances_of(method).iter().map(named)
        });
        let instances: HashMap<_, _> = instances.collect();
        assert_equal(&instances.values().collect(), &reachable.iter().collect(), run);
        assert_eq!(instances.len(), reachable.len(), "{run} repeats an instance");
        let thing = |id| {
            let context = context(solution.context_of_object(id).collect());
            (id, (objects[&solution.object(id)], context))
        };
        Self { solution, expected, instances, things: solution.objects().map(thing).collect() }
    }

    fn named(&self, objects: Vec<ObjectId>) -> HashSet<Thing> {
        objects.into_iter().map(|id| self.things[&id]).collect()
    }

    fn check_variables(&self, run: &str) {
        let (program, nothing) = (self.solution.program(), HashSet::new());
        for method in self.solution.methods() {
            let values = program.body(method).unwrap().map_or(0, |body| body.value_count());
            let name = program.method_name(method);
            for &instance in self.solution.instances_of(method) {
                for value in (0..values).map(Value::at) {
                    let found = self.named(self.solution.points_to(&[instance], &[value.into()]));
                    let wanted =
                        self.expected.sets.get(&(method, self.instances[&instance].1, value));
                    assert_equal(&found, wanted.unwrap_or(&nothing), (run, &name, value));
                }
            }
        }
    }

    fn check_heap(&self, run: &str) {
        let (solution, answer) = (self.solution, self.expected.answer);
        let is_literal = |it: &Thing| matches!(answer.objects[it.0].origin, Origin::Literal(_));
        let mut found = HashSet::new();
        for (&id, &holder) in self.things.iter().filter(|(_, holder)| !is_literal(holder)) {
            for slot in Slot::all_of(solution.program(), solution.object(id).ty) {
                let held = self.named(solution.in_slot(&[id], slot));
                found.extend(held.into_iter().map(|held| (holder, slot, held)));
            }
        }
        let fields = answer.fields.iter().map(|row| (row.0, Slot::Field(row.1), row.2));
        let elements = answer.elements.iter().map(|row| (row.0, Slot::Elements, row.1));
        let parts = fields.chain(elements).filter(|row| !is_literal(&row.0));
        assert_equal(&found, &parts.collect(), (run, "the heap"));
        let statics = solution.statics().flat_map(|field| {
            self.named(solution.in_static(field)).into_iter().map(move |held| (field, held))
        });
        assert_equal(
            &statics.collect(),
            &answer.globals.iter().copied().collect(),
            (run, "statics"),
        );
    }

    fn check_calls(&self, run: &str) {
        let edge = |caller, offset, callee| {
            let ((method, context), callee) =
                (*self.instances.get(&caller)?, self.instances[&callee]);
            Some(((method, offset), context, callee.0, callee.1))
        };
        let (mut forwards, mut backwards) = (HashSet::new(), HashSet::new());
        for &id in self.instances.keys() {
            forwards.extend(
                self.solution.callees(id).into_iter().filter_map(|it| edge(id, it.0, it.2)),
            );
            backwards.extend(
                self.solution.callers(id).into_iter().filter_map(|it| edge(it.2, it.0, id)),
            );
        }
        let expected = self.expected.answer.edges.iter().copied().collect();
        assert_equal(&forwards, &expected, (run, "the callees"));
        assert_equal(&backwards, &expected, (run, "the callers"));
    }

    /// Each of some facts has a chain, from where its object is made to its variable.
    fn sample_chains(&self, run: &str) -> Vec<Vec<wala_pointsto::Assignment>> {
        let instances: HashMap<_, _> = self.instances.iter().map(|(id, it)| (*it, *id)).collect();
        let objects: HashMap<_, _> = self.things.iter().map(|(id, it)| (*it, *id)).collect();
        let facts = &self.expected.answer.points_to;
        let chain = |&((method, value), context, thing): &((MethodId, Value), Context, Thing)| {
            let (instance, object) = (instances[&(method, context)], objects[&thing]);
            let chain = self.solution.derivation(&[instance], &[value.into()], object);
            let chain =
                chain.unwrap_or_else(|| panic!("{run}: no chain to {value:?} of {method:?}"));
            assert_eq!(
                (chain[0].action, chain[chain.len() - 1].target),
                (Move::Made, Some(value.into()))
            );
            if let Origin::Site { method, offset, .. } = self.solution.object(object).origin {
                assert_eq!((chain[0].method, chain[0].offset), (method, Some(offset)));
            }
            chain
        };
        facts.iter().step_by(facts.len().div_ceil(8)).map(chain).collect()
    }
}
