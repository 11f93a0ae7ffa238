//! Splits a method into the part that each context needs, and the part that all can share.
//!
//! A node *varies* if its objects can differ from one context to the next. That matters only where
//! it is returned, or meets another such node in a store or a call: anywhere else, the union over
//! the contexts has the same effect. So only the nodes that vary and lead to such a place are
//! copied for each context, and the result is that of the policy, exactly. Most methods have none.

use crate::draft::Draft;
use crate::template::{CallTemplate, Linkage, Local, Seed, Use};

/// What the split depends on, beside the method's code.
pub(crate) struct Needs<'a> {
    /// For each call, whether its target's context may depend on the caller's.
    pub reads_context: &'a [bool],
    /// Whether a call throws the same in every context.
    pub pools_exceptions: bool,
    /// Whether every variable is wanted in every context.
    pub keeps_variables: bool,
}

/// Takes the part for each context out of a draft, which keeps the common part. With `None`, the
/// draft is unchanged, and one context serves as well as many.
pub(crate) fn factor(whole: &mut Draft, needs: &Needs) -> Option<Draft> {
    let is_private = private_nodes(whole, needs);
    let differs = is_private.contains(&true)
        || needs.reads_context.contains(&true)
        || !whole.watches.is_empty()
        || whole.seeds.iter().any(|(_, seed)| matches!(seed, Seed::InContext(_)));
    if !differs && !needs.keeps_variables {
        return None;
    }
    let mut split = Split {
        is_private,
        nodes: vec![Nodes::default(); whole.count],
        common: Draft::default(),
        private: Draft::default(),
    };
    split.divide(std::mem::take(whole), needs);
    *whole = split.common;
    Some(split.private)
}

/// The node that a use assigns.
fn assigned(action: Use) -> Option<Local> {
    match action {
        Use::Copy(to) | Use::Filter(to, _) | Use::ClassOf(to) | Use::Load(_, to) => Some(to),
        Use::Store(..) | Use::Call(_) | Use::Watch(_) => None,
    }
}

/// What a callee gives back that can differ between contexts.
fn outputs(linkage: &Linkage, needs: &Needs) -> impl Iterator<Item = Local> + use<> {
    linkage.result.into_iter().chain(linkage.thrown.filter(|_| !needs.pools_exceptions))
}

fn arguments(linkage: &Linkage) -> impl Iterator<Item = Local> {
    linkage.arguments.iter().flatten().copied()
}

fn private_nodes(draft: &Draft, needs: &Needs) -> Vec<bool> {
    let assignments = draft.uses.iter().filter_map(|&(from, it)| Some((from, assigned(it)?)));
    let mut flows: Vec<_> = assignments.filter(|(_, to)| to.is_own()).collect();
    let made = draft.seeds.iter().filter(|(_, seed)| matches!(seed, Seed::InContext(_)));
    let mut sources: Vec<_> =
        draft.parameters.iter().flatten().copied().chain(made.map(|seed| seed.0)).collect();
    for (call, reads_context) in draft.calls.iter().zip(needs.reads_context) {
        match call.receiver {
            _ if *reads_context => sources.extend(outputs(&call.linkage, needs)),
            Some(receiver) => flows.extend(outputs(&call.linkage, needs).map(|to| (receiver, to))),
            None => {}
        }
    }
    sources.extend(draft.watches.iter().flat_map(|watch| outputs(&watch.linkage, needs)));
    let varies = reached(draft.count, &mut flows, sources);
    if needs.keeps_variables {
        return varies;
    }

    let vary = |local: &Local| varies[local.index()];
    let mut sinks = Vec::from_iter(draft.returned);
    sinks.extend(draft.thrown.filter(|_| !needs.pools_exceptions));
    for &(base, action) in &draft.uses {
        if let Use::Store(_, value) = action
            && vary(&base)
            && vary(&value)
        {
            sinks.extend([base, value]);
        }
    }
    for (call, reads_context) in draft.calls.iter().zip(needs.reads_context) {
        let joins = call.receiver.iter().any(vary) && arguments(&call.linkage).any(|it| vary(&it));
        if *reads_context || joins {
            sinks.extend(arguments(&call.linkage).chain(call.receiver));
        }
    }
    sinks.extend(draft.watches.iter().flat_map(|it| arguments(&it.linkage).chain([it.value])));
    sinks.retain(vary);
    flows.retain(|(from, _)| vary(from));
    flows.iter_mut().for_each(|flow| *flow = (flow.1, flow.0));
    reached(draft.count, &mut flows, sinks)
}

/// For each node, whether edges lead to it from any of `waiting`.
fn reached(count: usize, edges: &mut [(Local, Local)], mut waiting: Vec<Local>) -> Vec<bool> {
    edges.sort_unstable();
    let mut is_reached = vec![false; count];
    while let Some(node) = waiting.pop() {
        if !std::mem::replace(&mut is_reached[node.index()], true) {
            let rest = &edges[edges.partition_point(|edge| edge.0 < node)..];
            waiting.extend(rest.iter().take_while(|edge| edge.0 == node).map(|edge| edge.1));
        }
    }
    is_reached
}

/// What has become of one node of the whole method. Each is made when it is first needed.
#[derive(Clone, Copy, Default)]
struct Nodes {
    /// The node itself, in its own part.
    home: Option<Local>,
    /// A copy of it in the other part. That of a private node is its union over the contexts.
    twin: Option<Local>,
    /// For a private node: a common one that flows into it in every context.
    feed: Option<Local>,
}

struct Split {
    is_private: Vec<bool>,
    nodes: Vec<Nodes>,
    common: Draft,
    private: Draft,
}

fn fresh(part: &mut Draft) -> Local {
    part.count += 1;
    Local::own(part.count - 1)
}

impl Split {
    fn is_private(&self, local: Local) -> bool {
        local.is_own() && self.is_private[local.index()]
    }

    fn home(&mut self, local: Local) -> Local {
        if !local.is_own() {
            return local;
        }
        let part = if self.is_private(local) { &mut self.private } else { &mut self.common };
        *self.nodes[local.index()].home.get_or_insert_with(|| fresh(part))
    }

    /// The node itself, as the private part names it.
    fn seen_privately(&mut self, local: Local) -> Local {
        let home = self.home(local);
        if self.is_private(local) || !local.is_own() { home } else { home.in_common() }
    }

    /// A private node with the objects of `local`.
    fn read_privately(&mut self, local: Local) -> Local {
        let home = self.home(local);
        if self.is_private(local) {
            return home;
        }
        *self.nodes[local.index()].twin.get_or_insert_with(|| {
            let twin = fresh(&mut self.private);
            self.private.seeds.push((twin, Seed::From(home.in_common())));
            twin
        })
    }

    /// A common node with the objects that `local` has in any context.
    fn read_commonly(&mut self, local: Local) -> Local {
        let home = self.home(local);
        if !self.is_private(local) {
            return home;
        }
        *self.nodes[local.index()].twin.get_or_insert_with(|| {
            let twin = fresh(&mut self.common);
            self.private.uses.push((home, Use::Copy(twin.in_common())));
            twin
        })
    }

    /// A common node whose objects `local` has in every context.
    fn write_commonly(&mut self, local: Local) -> Local {
        let home = self.home(local);
        if !self.is_private(local) {
            return home;
        }
        *self.nodes[local.index()].feed.get_or_insert_with(|| {
            let feed = fresh(&mut self.common);
            self.private.seeds.push((home, Seed::From(feed.in_common())));
            feed
        })
    }

    fn divide(&mut self, whole: Draft, needs: &Needs) {
        for (local, seed) in whole.seeds {
            if self.is_private(local) || matches!(seed, Seed::InContext(_)) {
                let local = self.seen_privately(local);
                self.private.seeds.push((local, seed));
            } else {
                let local = self.home(local);
                self.common.seeds.push((local, seed));
            }
        }
        whole.uses.into_iter().for_each(|(from, action)| self.place_use(from, action));
        for (call, reads_context) in whole.calls.into_iter().zip(needs.reads_context) {
            self.place_call(call, *reads_context, needs);
        }
        for mut watch in whole.watches {
            watch.value = self.read_privately(watch.value);
            self.link_privately(&mut watch.linkage, needs);
            self.private.watches.push(watch);
        }
        for (offset, operand, ty) in whole.casts {
            let home = self.home(operand);
            let part = if self.is_private(operand) { &mut self.private } else { &mut self.common };
            part.casts.push((offset, home, ty));
        }
        self.common.omissions = whole.omissions;

        let mut seen = |local: Option<Local>| local.map(|local| self.seen_privately(local));
        let parameters = whole.parameters.into_iter().map(&mut seen).collect();
        let (returned, thrown) = (seen(whole.returned), seen(whole.thrown));
        let mut source = whole.source;
        source.iter_mut().flat_map(|it| &mut it.locals).for_each(|local| *local = seen(*local));
        self.private.thrown = match needs.pools_exceptions {
            true => whole.thrown.map(|local| self.read_commonly(local).in_common()),
            false => thrown,
        };
        (self.private.parameters, self.private.returned) = (parameters, returned);
        self.private.source = source;
        for local in whole.exception_nodes {
            let Nodes { home, twin, feed } = self.nodes[local.index()];
            if self.is_private(local) {
                self.private.exception_nodes.extend(home);
                self.common.exception_nodes.extend(twin.into_iter().chain(feed));
            } else {
                self.common.exception_nodes.extend(home);
            }
        }
    }

    fn place_use(&mut self, from: Local, action: Use) {
        let (other, rebuilt): (_, &dyn Fn(Local) -> Use) = match action {
            Use::Copy(to) => (to, &Use::Copy),
            Use::Filter(to, filter) => (to, &move |to| Use::Filter(to, filter)),
            Use::ClassOf(to) => (to, &Use::ClassOf),
            Use::Load(place, to) => (to, &move |to| Use::Load(place, to)),
            Use::Store(place, value) => (value, &move |value| Use::Store(place, value)),
            Use::Call(_) | Use::Watch(_) => unreachable!("a draft lists these apart"),
        };
        if self.is_private(from) && (self.is_private(other) || matches!(action, Use::Copy(_))) {
            let placed = (self.home(from), rebuilt(self.seen_privately(other)));
            return self.private.uses.push(placed);
        }
        let other = match action {
            Use::Store(..) => self.read_commonly(other),
            _ => self.write_commonly(other),
        };
        let placed = (self.read_commonly(from), rebuilt(other));
        self.common.uses.push(placed);
    }

    fn place_call(&mut self, mut call: CallTemplate, reads_context: bool, needs: &Needs) {
        let others = || arguments(&call.linkage).chain(outputs(&call.linkage, needs));
        // Where every context is wanted, so are the targets of the call in each.
        let meets_another = needs.keeps_variables || others().any(|it| self.is_private(it));
        let joins = meets_another && call.receiver.is_some_and(|it| self.is_private(it));
        if reads_context || joins {
            call.receiver = call.receiver.map(|it| self.read_privately(it));
            self.link_privately(&mut call.linkage, needs);
            return self.private.calls.push(call);
        }
        let Linkage { arguments, result, thrown } = &mut call.linkage;
        for input in arguments.iter_mut().chain([&mut call.receiver]).flatten() {
            *input = self.read_commonly(*input);
        }
        for output in [result, thrown].into_iter().flatten() {
            *output = self.write_commonly(*output);
        }
        self.common.calls.push(call);
    }

    fn link_privately(&mut self, linkage: &mut Linkage, needs: &Needs) {
        for local in linkage.arguments.iter_mut().chain([&mut linkage.result]).flatten() {
            *local = self.seen_privately(*local);
        }
        linkage.thrown = linkage.thrown.map(|local| match needs.pools_exceptions {
            true => self.write_commonly(local).in_common(),
            false => self.seen_privately(local),
        });
    }
}
