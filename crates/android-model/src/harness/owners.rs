//! Tells which component a listener belongs to: the one whose code alone constructs it.

use rustc_hash::FxHashMap;
use wala_callgraph::Findings;
use wala_ir::{MethodId, Program, Role, Symbol, TypeId};

use super::synthesis::targets;
use crate::events::Event;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Method(MethodId),
    Class(TypeId),
}

/// `lives` numbers the classes of the components. So does the result, for other classes.
pub(super) fn of_classes(
    program: &Program,
    findings: &Findings,
    lives: &FxHashMap<TypeId, usize>,
    events: &FxHashMap<MethodId, Event>,
) -> FxHashMap<TypeId, usize> {
    let is_own = |method: &MethodId| program.class_of(*method).role != Role::Jdk;
    let home = |method: &MethodId| {
        lives.get(&events.get(method).map_or(program.method(*method).class, |it| it.class)).copied()
    };
    let (mut edges, mut pending) = (FxHashMap::<_, Vec<_>>::default(), Vec::new());
    for reached in &findings.reached {
        let Some(caller) = reached.method.filter(is_own) else { continue };
        pending.extend(home(&caller).map(|life| (Node::Method(caller), Some(life))));
        let callees =
            reached.calls.iter().flat_map(|call| targets(&call.targets, &findings.shared_targets));
        let callees = callees.filter(|it| is_own(it) && home(it).is_none());
        let next = edges.entry(Node::Method(caller)).or_default();
        next.extend(callees.map(|it| Node::Method(*it)));
        let method = program.method(caller);
        next.extend((method.name == Symbol::CONSTRUCTOR).then_some(Node::Class(method.class)));
    }
    for (id, event) in events.iter().filter(|it| home(it.0).is_none()) {
        edges.entry(Node::Class(event.class)).or_default().push(Node::Method(*id));
    }

    // `None` stands for several.
    let mut owners = FxHashMap::<Node, Option<usize>>::default();
    while let Some((node, arriving)) = pending.pop() {
        let joined = match owners.get(&node) {
            None => arriving,
            Some(&known) if known.is_none() || known == arriving => continue,
            Some(_) => None,
        };
        owners.insert(node, joined);
        pending.extend(edges.get(&node).into_iter().flatten().map(|next| (*next, joined)));
    }
    let of_class = |(node, owner)| match node {
        Node::Class(class) => Some((class, owner?)),
        Node::Method(_) => None,
    };
    owners.into_iter().filter_map(of_class).collect()
}
