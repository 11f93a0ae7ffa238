//! The system dependence graph, which unfolds as the tabulation solver walks it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use dashmap::DashMap;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};
use wala_callgraph::MethodIndex;
use wala_ifds::{Exploded, Next};
use wala_ir::MethodId;
use wala_pointsto::{Effect, InstanceId, ObjectSet, Solution};

use super::frame::{Frame, Printers};
use super::heap::Heap;
use super::library::Library;
use super::procedure::{NodeId, Procedure};
use super::{Options, Statement};
use crate::Subject;

/// A node of a frame, or a hub of the heap.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Point {
    /// An instance's id, or beyond those the number of a location.
    owner: u32,
    pub node: NodeId,
}

/// A frame, and a position among its calls.
type Caller = (InstanceId, u32);

pub(super) struct Graph<'a> {
    pub subject: Subject<'a>,
    pub solution: &'a Solution,
    pub library: Library,
    /// By a set of objects, and whether their elements are meant.
    pub printers: DashMap<(ObjectSet, bool), Arc<Printers>, FxBuildHasher>,
    /// Set once a walk needs [`Self::read_everything`], or a budget has run out.
    pub is_interrupted: AtomicBool,
    options: Options,
    indices: FxHashMap<MethodId, MethodIndex>,
    procedures: Vec<OnceLock<Procedure>>,
    /// By instance. `None` for the start of the program.
    frames: Vec<OnceLock<Option<Frame>>>,
    callers: Vec<OnceLock<Vec<Caller>>>,
    everything: OnceLock<Everything>,
}

/// What only a look at all the frames can tell.
struct Everything {
    heap: Heap,
    /// For each `toString`, the calls that print with it.
    printing: FxHashMap<InstanceId, Vec<Caller>>,
}

impl Point {
    pub fn new(frame: InstanceId, node: NodeId) -> Self {
        Self { owner: frame.0, node }
    }
}

fn cells<T>(count: usize) -> Vec<OnceLock<T>> {
    (0..count).map(|_| OnceLock::new()).collect()
}

impl<'a> Graph<'a> {
    pub fn new(subject: Subject<'a>, solution: &'a Solution, options: Options) -> Self {
        let instances = solution.instance_count() as usize;
        Self {
            subject,
            solution,
            library: Library::new(subject.program),
            printers: DashMap::default(),
            is_interrupted: AtomicBool::new(false),
            options,
            indices: subject.ids.iter().copied().zip((0..).map(MethodIndex)).collect(),
            procedures: cells(subject.ids.len()),
            frames: cells(instances),
            callers: cells(instances),
            everything: OnceLock::new(),
        }
    }

    /// The kind of access from which a slice goes into the heap.
    pub fn effect_followed(&self) -> Effect {
        if self.options.is_forward { Effect::Write } else { Effect::Read }
    }

    pub fn hub(&self, location: u32, hub: u32) -> Point {
        Point { owner: self.frames.len() as u32 + location, node: NodeId(hub) }
    }

    /// The method must have an instance.
    pub fn procedure(&self, method: MethodIndex) -> &Procedure {
        self.procedures[method.index()].get_or_init(|| {
            let instance = self.solution.instances_of(self.subject.ids[method.index()])[0];
            let summary = self.solution.part(instance).summary();
            Procedure::new(self.subject, &self.library, self.options, method, summary)
        })
    }

    #[inline]
    fn frame(&self, instance: InstanceId) -> Option<&Frame> {
        let frame = self.frames[instance.index()].get_or_init(|| {
            let method = self.indices.get(&self.solution.method_of(instance)?)?;
            Some(Frame::new(self, instance, *method))
        });
        frame.as_ref()
    }

    pub fn built_frame(&self, instance: InstanceId) -> &Frame {
        self.frame(instance).expect("it was seen before")
    }

    /// `None` for a hub, and if the frame has not been needed.
    pub fn frame_of(&self, point: Point) -> Option<&Frame> {
        self.frames.get(point.owner as usize)?.get()?.as_ref()
    }

    pub fn points_at(&self, statement: &Statement) -> Vec<Point> {
        let mut points = Vec::new();
        for &instance in self.solution.instances_of(self.subject.ids[statement.method.index()]) {
            let nodes = (0..).map(NodeId).zip(&self.procedure(statement.method).nodes);
            let nodes =
                nodes.filter(|it| it.1.offset == Some(statement.offset) && !it.1.is_exceptional);
            points.extend(nodes.map(|(node, _)| Point::new(instance, node)));
        }
        points
    }

    /// Builds every frame, in parallel. It returns `false` if a budget has run out.
    pub fn read_everything(&self) -> bool {
        let is_to_stop = || self.subject.is_to_stop.load(Ordering::Relaxed);
        let instances = |method: &MethodId| self.solution.instances_of(*method);
        self.subject.ids.par_iter().for_each(|method| {
            instances(method)
                .iter()
                .take_while(|_| !is_to_stop())
                .for_each(|it| _ = self.frame(*it));
        });
        if is_to_stop() {
            return false;
        }
        let (mut heap, mut printing) = (Heap::default(), FxHashMap::<_, Vec<_>>::default());
        for &instance in self.subject.ids.iter().flat_map(instances) {
            let frame = self.built_frame(instance);
            heap.add(instance, &frame.touches);
            for call in self.procedure(frame.method).printed.iter().map(|it| it.call) {
                for &printer in frame.targets.of(call) {
                    printing.entry(printer).or_default().push((instance, call));
                }
            }
        }
        self.everything.get_or_init(|| Everything { heap, printing });
        true
    }

    fn everything(&self) -> Option<&Everything> {
        let everything = self.everything.get();
        if everything.is_none() {
            self.is_interrupted.store(true, Ordering::Relaxed);
        }
        everything
    }

    /// Without those that print.
    fn callers(&self, callee: InstanceId) -> &[Caller] {
        self.callers[callee.index()].get_or_init(|| {
            let mut callers = Vec::new();
            for (offset, _, caller) in self.solution.callers(callee) {
                let Some(frame) = self.frame(caller) else { continue };
                let calls = self.procedure(frame.method).calls_for(offset);
                let calls = calls.filter(|it| frame.targets.of(*it).binary_search(&callee).is_ok());
                callers.extend(calls.map(|call| (caller, call)));
            }
            callers
        })
    }

    /// The point in a caller that a callee's formal node is tied to.
    fn actual(&self, (caller, call): Caller, formal: NodeId) -> Option<Point> {
        let call = self.procedure(self.built_frame(caller).method).calls[call as usize];
        call.actual(formal).map(|node| Point::new(caller, node))
    }
}

impl Exploded for Graph<'_> {
    type Point = Point;

    fn procedure(&self, point: Point) -> u32 {
        point.owner
    }

    fn step(&self, point: Point, next: &mut Next<Point>) {
        let Point { owner, node } = point;
        if let Some(location) = owner.checked_sub(self.frames.len() as u32) {
            let successors = self.everything().map(|it| it.heap.successors(self, location, node));
            return successors.into_iter().flatten().for_each(|point| next.within(*point));
        }
        let Some(frame) = self.frame(InstanceId(owner)) else { return };
        let (procedure, is_forward) = (self.procedure(frame.method), self.options.is_forward);
        procedure.edges.of(node.0).iter().for_each(|&node| next.within(Point { owner, node }));
        if node.0 < procedure.formals {
            if node.is_input() != is_forward {
                next.exit();
            }
            if self.subject.is_to_stop.load(Ordering::Relaxed) {
                self.is_interrupted.store(true, Ordering::Relaxed);
            }
            return;
        }
        if let Some(number) = procedure.nodes[node.index()].call
            && let call = procedure.calls[number as usize]
            && call.is_input(node) == is_forward
        {
            for &callee in frame.targets.of(number) {
                let formals =
                    call.formals(node, || self.solution.part(callee).summary().parameters);
                formals.for_each(|formal| next.call(Point::new(callee, NodeId(formal))));
            }
        }
        for touch in frame.touches_of(node).filter(|it| it.effect == self.effect_followed()) {
            let Some(everything) = self.everything() else { return };
            next.restart(everything.heap.enter(self, touch));
        }
    }

    fn resume(&self, call: Point, exit: Point, next: &mut Next<Point>) {
        let caller = InstanceId(call.owner);
        let node = self.procedure(self.built_frame(caller).method).nodes[call.node.index()];
        let actual = node.call.and_then(|call| self.actual((caller, call), exit.node));
        actual.into_iter().for_each(|point| next.within(point));
    }

    fn leave(&self, exit: Point, next: &mut Next<Point>) {
        let callee = InstanceId(exit.owner);
        let method = self.subject.ids[self.built_frame(callee).method.index()];
        let method = self.subject.program.method(method);
        let printing = match (method.name, method.descriptor) == self.library.to_string {
            true => self.everything().and_then(|it| it.printing.get(&callee)),
            false => None,
        };
        for &caller in self.callers(callee).iter().chain(printing.into_iter().flatten()) {
            self.actual(caller, exit.node).into_iter().for_each(|point| next.within(point));
        }
    }
}
