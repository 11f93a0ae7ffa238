//! Turns entry points in order into a graph of what may come after what.

use std::collections::BTreeSet;

use super::{Entry, Shape, Stage};
use crate::lifecycles::Step;
use crate::{ExecutionOrder, Section, Timing};

/// One place in a life.
pub(super) struct Slot {
    pub step: Option<&'static Step>,
    pub order: ExecutionOrder,
    pub timing: Timing,
    /// Several are overloads, of which one or more run.
    pub entries: Vec<usize>,
}

impl Slot {
    pub fn of_step(step: &'static Step) -> Self {
        Self { step: Some(step), order: step.order, timing: step.timing, entries: Vec::new() }
    }

    pub fn of_entry(entry: usize, order: ExecutionOrder, timing: Timing) -> Self {
        Self { step: None, order, timing, entries: vec![entry] }
    }

    fn is_repeated(&self) -> bool {
        matches!(self.timing, Timing::Repeated | Timing::AnyTime)
    }

    fn is_named(&self, name: &str) -> bool {
        self.step.is_some_and(|step| step.name == name)
    }
}

pub(super) fn of_lifecycle(mut slots: Vec<Slot>) -> Vec<Stage> {
    slots.sort_by_key(|slot| slot.order);
    let any_time = slots.iter().filter(|it| it.timing == Timing::AnyTime);
    let any_time = Vec::from_iter(any_time.flat_map(|it| &it.entries).copied());
    let position = |name| slots.iter().position(|it| it.is_named(name)).unwrap_or(0);
    let alive = position("onCreate")..position("onDestroy");

    let mut graph = Graph::default();
    let (mut last, mut starts, mut jumps) = (graph.add(None), Vec::new(), Vec::new());
    for (at, slot) in slots.iter().enumerate() {
        if !(slot.is_repeated() && at > 0 && slots[at - 1].is_repeated()) {
            last = graph.follow(last, None);
        }
        let start = last;
        starts.push(start);
        if slot.is_repeated() {
            graph.repeat(start, &slot.entries);
            continue;
        }
        let done = graph.one_or_more(start, &slot.entries);
        if slot.timing == Timing::Once && !slot.entries.is_empty() && alive.contains(&at) {
            graph.repeat(done, &any_time);
        }
        let via = slot.step.and_then(|it| it.via.as_deref());
        let leaving =
            via.map_or(done, |name| graph.one_or_more(done, &slots[position(name)].entries));
        jumps
            .extend(slot.step.iter().flat_map(|it| &it.then).map(|name| (leaving, position(name))));
        last = graph.add(None);
        if !slot.step.is_some_and(|it| it.only_then) {
            graph.link(done, last);
        }
        if slot.timing == Timing::Optional {
            graph.link(start, last);
        }
    }
    jumps.into_iter().for_each(|(from, to)| graph.link(from, starts[to]));
    graph.follow(last, None);
    graph.finish()
}

/// `entries` are in rising order.
pub(super) fn of_sections(shape: Shape, entries: &[Entry]) -> Vec<Stage> {
    use Section::*;
    let loops =
        [(MultipleTimesInLoop, MultipleTimesInLoop), (StartOfLoop, EndOfLoop), (AtFirst, AtLast)];
    let loops = match shape {
        Shape::Sequential => &[],
        Shape::SingleStart => &loops[..1],
        Shape::Loop | Shape::Lifecycle => &loops[..2],
        Shape::LoopKill => &loops[..],
    };
    let mut graph = Graph::default();
    let (mut last, mut ends) = (graph.add(None), Vec::new());
    for section in 0..=AtLast as usize {
        let start = graph.follow(last, None);
        let within =
            (0..entries.len()).filter(|at| entries[*at].order.section() as usize == section);
        last = within.fold(start, |last, entry| graph.follow(last, Some(entry)));
        last = graph.follow(last, None);
        ends.push((start, last));
    }
    loops
        .iter()
        .for_each(|(first, last)| graph.link(ends[*last as usize].1, ends[*first as usize].0));
    graph.follow(last, None);
    graph.finish()
}

#[derive(Default)]
struct Node {
    entry: Option<usize>,
    next: BTreeSet<usize>,
    previous: BTreeSet<usize>,
    is_dropped: bool,
}

#[derive(Default)]
struct Graph(Vec<Node>);

impl Graph {
    fn add(&mut self, entry: Option<usize>) -> usize {
        self.0.push(Node { entry, ..Node::default() });
        self.0.len() - 1
    }

    fn link(&mut self, from: usize, to: usize) {
        if from != to || self.0[from].entry.is_some() {
            self.0[from].next.insert(to);
            self.0[to].previous.insert(from);
        }
    }

    fn follow(&mut self, last: usize, entry: Option<usize>) -> usize {
        let node = self.add(entry);
        self.link(last, node);
        node
    }

    fn repeat(&mut self, hub: usize, entries: &[usize]) {
        for &entry in entries {
            let node = self.follow(hub, Some(entry));
            self.link(node, hub);
        }
    }

    /// Gives the node at which they are done.
    fn one_or_more(&mut self, start: usize, entries: &[usize]) -> usize {
        let nodes = Vec::from_iter(entries.iter().map(|entry| self.follow(start, Some(*entry))));
        nodes.windows(2).for_each(|pair| self.link(pair[0], pair[1]));
        let done = self.add(None);
        let ends = if nodes.is_empty() { vec![start] } else { nodes };
        ends.into_iter().for_each(|end| self.link(end, done));
        done
    }

    /// Drops the meeting points that save no edges.
    fn finish(mut self) -> Vec<Stage> {
        while (1..self.0.len() - 1).filter(|at| self.bypass(*at)).count() > 0 {}
        let kept = Vec::from_iter((0..self.0.len()).filter(|at| !self.0[*at].is_dropped));
        let position = |node: &usize| kept.partition_point(|it| it < node);
        let stage = |node: &Node| Stage {
            entry: node.entry,
            next: node.next.iter().map(position).collect(),
        };
        kept.iter().map(|at| stage(&self.0[*at])).collect()
    }

    fn bypass(&mut self, at: usize) -> bool {
        let node = &mut self.0[at];
        let (ins, outs) = (node.previous.len(), node.next.len());
        if node.is_dropped || node.entry.is_some() || ins * outs > ins + outs {
            return false;
        }
        let Node { next, previous, .. } =
            std::mem::replace(node, Node { is_dropped: true, ..Node::default() });
        next.iter().for_each(|to| _ = self.0[*to].previous.remove(&at));
        for &from in &previous {
            self.0[from].next.remove(&at);
            next.iter().for_each(|to| self.link(from, *to));
        }
        true
    }
}
