//! The parallel tabulation that IFDS and IDE share: Reps, Horwitz and Sagiv (POPL 1995), with the
//! contexts made on demand as in Naeem, Lhoták and Rodriguez (CC 2010).
//!
//! Procedures are dealt to shards. One thread at a time works on a shard, so its tables need no
//! lock, and calls and returns are messages between shards. Every rule only adds, so the order of
//! the messages does not change the tables.

use std::hash::Hash;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{cmp, mem};

use parking_lot::Mutex;
use rayon::ScopeFifo;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::Next;
use crate::tables::{Caller, Context, ContextId, ROOT, SHARDS, ShardId, Tables, shard_of};

/// Messages are sent at least this often, so that other threads have work.
const LONGEST_OUTBOX: usize = 4096;

/// An [`Exploded`](crate::Exploded) graph whose edges have weights. For IFDS they are `()`.
pub(crate) trait Weighted: Sync {
    type Point: Copy + Eq + Hash + Send + Sync;
    type Weight: Clone + Send + Sync;

    fn procedure(&self, point: Self::Point) -> u32;
    fn step(&self, point: Self::Point, next: &mut Edges<Self>);
    fn resume(&self, call: Self::Point, exit: Self::Point, next: &mut Edges<Self>);
    fn leave(&self, exit: Self::Point, next: &mut Edges<Self>);

    fn order(&self, a: Self::Point, b: Self::Point) -> cmp::Ordering;

    /// Where there are no weights: the first of a run of 64 points that tend to be reached
    /// together, and this point's place in it. Such a run takes one entry of a table.
    fn pack(_: Self::Point) -> Option<(Self::Point, u32)> {
        None
    }

    fn unpack(first: Self::Point, _place: u32) -> Self::Point {
        first
    }

    /// The weight of the empty path.
    fn identity() -> Self::Weight;
    /// The weight of one path and then another.
    fn then(first: &Self::Weight, second: &Self::Weight) -> Self::Weight;
    /// Adds another path's weight, and says whether that made a difference.
    fn join(known: &mut Self::Weight, other: Self::Weight) -> bool;
}

pub(crate) type Edges<G> = Next<<G as Weighted>::Point, <G as Weighted>::Weight>;

/// Runs on the current rayon pool.
pub(crate) fn run<G: Weighted>(
    graph: &G,
    seeds: impl IntoIterator<Item = (G::Point, G::Weight)>,
    is_to_stop: &AtomicBool,
) -> Tables<G::Point, G::Weight> {
    let shards = (0..SHARDS).map(|_| Shard::new()).collect();
    let engine = Engine { graph, shards, is_to_stop, has_stopped: AtomicBool::new(false) };
    let mut outbox: Vec<_> = (seeds.into_iter())
        .map(|(seed, weight)| (engine.shard_of(seed), Message::Root(seed, weight)))
        .collect();
    rayon::scope_fifo(|scope| engine.send(&mut outbox, scope));
    let close = |shard: Shard<_, _>| {
        let mut contexts = shard.state.into_inner().contexts;
        contexts.iter_mut().for_each(Context::close);
        contexts
    };
    let shards = engine.shards.into_par_iter().map(close).collect();
    let is_complete = !engine.has_stopped.into_inner();
    Tables { shards, is_complete, unpack: G::unpack }
}

enum Message<P, W> {
    Root(P, W),
    /// A caller comes again when the weight of the path to its call has grown.
    Call {
        entry: P,
        caller: Caller<P, W>,
        is_first: bool,
    },
    /// The weight is that of the paths from `call` to `exit`.
    Return {
        context: ContextId,
        call: P,
        exit: P,
        weight: W,
    },
}

type Outbox<P, W> = Vec<(ShardId, Message<P, W>)>;

struct Inbox<P, W> {
    messages: Vec<Message<P, W>>,
    /// Whether a task is on its way to this shard, or at work on it.
    is_claimed: bool,
}

struct State<P, W> {
    by_entry: FxHashMap<P, ContextId>,
    contexts: Vec<Context<P, W>>,
}

impl<P, W> State<P, W> {
    fn add_context(&mut self, entry: Option<P>) -> ContextId {
        let id = ContextId::try_from(self.contexts.len()).expect("fewer than 2³² contexts");
        self.contexts.push(Context::new(entry));
        id
    }
}

struct Shard<P, W> {
    inbox: Mutex<Inbox<P, W>>,
    state: Mutex<State<P, W>>,
}

impl<P, W> Shard<P, W> {
    fn new() -> Self {
        let state = State { by_entry: Default::default(), contexts: vec![] };
        let inbox = Inbox { messages: Vec::new(), is_claimed: false };
        Self { inbox: Mutex::new(inbox), state: Mutex::new(state) }
    }
}

struct Engine<'a, G: Weighted> {
    graph: &'a G,
    shards: Vec<Shard<G::Point, G::Weight>>,
    is_to_stop: &'a AtomicBool,
    has_stopped: AtomicBool,
}

impl<G: Weighted> Engine<'_, G> {
    fn shard_of(&self, point: G::Point) -> ShardId {
        shard_of(self.graph.procedure(point))
    }

    fn send<'s>(&'s self, outbox: &mut Outbox<G::Point, G::Weight>, scope: &ScopeFifo<'s>) {
        let mut messages = outbox.drain(..).peekable();
        while let Some((shard, message)) = messages.next() {
            let mut inbox = self.shards[shard as usize].inbox.lock();
            inbox.messages.push(message);
            while let Some((_, message)) = messages.next_if(|(next, _)| *next == shard) {
                inbox.messages.push(message);
            }
            if !mem::replace(&mut inbox.is_claimed, true) {
                drop(inbox);
                // First in, first out: the longer a shard waits, the more it does in one visit.
                scope.spawn_fifo(move |scope| self.visit(shard, scope));
            }
        }
    }

    fn visit<'s>(&'s self, shard: ShardId, scope: &ScopeFifo<'s>) {
        let Shard { inbox, state } = &self.shards[shard as usize];
        let state = &mut *state.lock();
        if state.contexts.is_empty() {
            state.add_context(None);
        }
        let (pending, outbox, next) = Default::default();
        let mut visit = Visit { engine: self, shard, state, pending, outbox, next };
        let mut messages = Vec::new();
        loop {
            {
                let mut inbox = inbox.lock();
                inbox.is_claimed = !inbox.messages.is_empty();
                mem::swap(&mut inbox.messages, &mut messages);
            }
            if messages.is_empty() {
                return;
            }
            for message in messages.drain(..) {
                visit.receive(message);
                while let Some(edge) = visit.pending.pop() {
                    if self.is_to_stop.load(Ordering::Relaxed) {
                        // The shard stays claimed, so that nothing visits it again.
                        return self.has_stopped.store(true, Ordering::Relaxed);
                    }
                    visit.follow(edge);
                    if visit.outbox.len() >= LONGEST_OUTBOX {
                        self.send(&mut visit.outbox, scope);
                    }
                }
            }
            self.send(&mut visit.outbox, scope);
        }
    }
}

/// A path edge that is new, or whose weight has grown.
struct PathEdge<P, W> {
    context: ContextId,
    point: P,
    weight: W,
    is_first: bool,
}

/// One thread's work on one shard.
struct Visit<'a, G: Weighted> {
    engine: &'a Engine<'a, G>,
    shard: ShardId,
    state: &'a mut State<G::Point, G::Weight>,
    pending: Vec<PathEdge<G::Point, G::Weight>>,
    outbox: Outbox<G::Point, G::Weight>,
    next: Edges<G>,
}

impl<G: Weighted> Visit<'_, G> {
    fn receive(&mut self, message: Message<G::Point, G::Weight>) {
        match message {
            Message::Root(point, weight) => self.reach(ROOT, point, weight),
            Message::Call { entry, caller, is_first } => {
                let id = self.enter(entry);
                let callee = &mut self.state.contexts[id as usize];
                let reply = |&exit| Self::reply(&caller, exit, &callee.weight::<G>(exit));
                self.outbox.extend(callee.exits.iter().map(reply));
                if is_first {
                    callee.callers.push(caller);
                }
            }
            Message::Return { context, call, exit, weight } => {
                let before = self.state.contexts[context as usize].weight::<G>(call);
                let weight = G::then(&before, &weight);
                self.next.clear();
                self.engine.graph.resume(call, exit, &mut self.next);
                self.go_on(context, &weight);
            }
        }
    }

    fn enter(&mut self, entry: G::Point) -> ContextId {
        if let Some(&context) = self.state.by_entry.get(&entry) {
            return context;
        }
        let context = self.state.add_context(Some(entry));
        self.state.by_entry.insert(entry, context);
        self.reach(context, entry, G::identity());
        context
    }

    fn reply(
        caller: &Caller<G::Point, G::Weight>,
        exit: G::Point,
        weight: &G::Weight,
    ) -> (ShardId, Message<G::Point, G::Weight>) {
        let (context, call, weight) =
            (caller.context, caller.call, G::then(&caller.weight, weight));
        (caller.shard, Message::Return { context, call, exit, weight })
    }

    #[inline(always)]
    fn reach(&mut self, context: ContextId, point: G::Point, weight: G::Weight) {
        let added = self.state.contexts[context as usize].add::<G>(point, weight);
        if let Some((weight, is_first)) = added {
            self.pending.push(PathEdge { context, point, weight, is_first });
        }
    }

    fn reach_in_root(&mut self, point: G::Point, weight: G::Weight) {
        match self.engine.shard_of(point) {
            shard if shard == self.shard => self.reach(ROOT, point, weight),
            shard => self.outbox.push((shard, Message::Root(point, weight))),
        }
    }

    fn follow(&mut self, edge: PathEdge<G::Point, G::Weight>) {
        let PathEdge { context, point, weight, is_first } = edge;
        self.next.clear();
        self.engine.graph.step(point, &mut self.next);
        while let Some((entry, weight)) = self.next.calls.pop() {
            let caller = Caller { shard: self.shard, context, call: point, weight };
            self.outbox
                .push((self.engine.shard_of(entry), Message::Call { entry, caller, is_first }));
        }
        self.go_on(context, &weight);
        if !self.next.is_exit {
            return;
        }
        if is_first {
            self.state.contexts[context as usize].exits.push(point);
        }
        if context == ROOT {
            self.engine.graph.leave(point, &mut self.next);
            self.go_on(ROOT, &weight);
        } else {
            let callers = self.state.contexts[context as usize].callers.iter();
            self.outbox.extend(callers.map(|caller| Self::reply(caller, point, &weight)));
        }
    }

    /// Extends paths of this weight by the edges in `next` that are not calls.
    #[inline(always)]
    fn go_on(&mut self, context: ContextId, weight: &G::Weight) {
        while let Some((point, edge)) = self.next.within.pop() {
            match context {
                ROOT => self.reach_in_root(point, G::then(weight, &edge)),
                _ => self.reach(context, point, G::then(weight, &edge)),
            }
        }
        while let Some((point, edge)) = self.next.restarts.pop() {
            self.reach_in_root(point, edge);
        }
    }
}
