//! The call graph with contexts. Relays, reactions and the common parts of methods do not show.

use wala_callgraph::EdgeKind;

use crate::reactions::Reaction;
use crate::template::{CallTemplate, Kind};
use crate::{InstanceId, Solution};

/// Each instance that is called, with its caller and the call's position there, sorted.
pub(super) struct Callers(Vec<(InstanceId, InstanceId, u32)>);

impl Solution {
    /// The offset, kind and target of an instance's calls. One may stand here more than once.
    pub fn callees(&self, instance: InstanceId) -> Vec<(u32, EdgeKind, InstanceId)> {
        let links = self.with_reactions(instance).into_iter().flat_map(|it| self.links(it));
        links.map(|(call, callee)| (call.offset, call.kind, callee)).collect()
    }

    /// The same for the calls of an instance, with the caller in place of the target.
    pub fn callers(&self, instance: InstanceId) -> Vec<(u32, EdgeKind, InstanceId)> {
        let owner = |frame: &InstanceId| Some(self.index().by_reaction.get(frame)?.owner);
        let outermost = |frame| std::iter::successors(Some(frame), owner).last().unwrap_or(frame);
        let links = self.links_to(instance).into_iter();
        let callers = |frame: InstanceId| match self.instances.get(frame).template.kind {
            Kind::Reaction => self.index().instances[&self.method_of(frame)].clone(),
            _ => vec![frame],
        };
        links
            .flat_map(|(call, frame)| {
                callers(outermost(frame)).into_iter().map(|it| (call.offset, call.kind, it))
            })
            .collect()
    }

    /// The reactions and replies that run directly as a part of an instance.
    pub(super) fn parts_of(&self, owner: InstanceId) -> impl Iterator<Item = InstanceId> {
        let template = &self.instances.get(owner).template;
        let is_method = matches!(template.kind, Kind::Method { .. });
        let replies = self.index().replies.get(&template.method).filter(|_| is_method);
        let reactions = self.reactions_of(owner).iter().map(|reaction| reaction.instance);
        reactions.chain(replies.into_iter().flatten().copied())
    }

    pub(super) fn reactions_of(&self, owner: InstanceId) -> &[Reaction] {
        self.index().by_owner.get(&owner).map_or(&[], Vec::as_slice)
    }

    /// An instance, and all the reactions that run as a part of it.
    pub(super) fn with_reactions(&self, instance: InstanceId) -> Vec<InstanceId> {
        let (mut frames, mut next) = (vec![instance], 0);
        while let Some(frame) = frames.get(next) {
            frames.extend(self.parts_of(*frame));
            next += 1;
        }
        frames
    }

    /// The calls of one method's instance or of one reaction, each with a target.
    pub(super) fn links(&self, frame: InstanceId) -> Vec<(&CallTemplate, InstanceId)> {
        let common = self.instances.get(frame).template.common();
        let mut links = Vec::new();
        for part in [frame].into_iter().chain(common) {
            for (position, call) in (0..).zip(&self.instances.get(part).template.calls) {
                for callee in self.linked(part, position) {
                    match self.instances.get(callee).template.kind {
                        Kind::Relay => links.extend(self.linked(callee, 0).map(|it| (call, it))),
                        _ => links.push((call, callee)),
                    }
                }
            }
        }
        links
    }

    /// The calls of an instance, each with the method's instance or the reaction that makes it.
    pub(super) fn links_to(&self, callee: InstanceId) -> Vec<(&CallTemplate, InstanceId)> {
        let (mut links, mut waiting) = (Vec::new(), vec![callee]);
        let all = &self.callers.get_or_init(|| self.find_callers()).0;
        while let Some(callee) = waiting.pop() {
            let rest = &all[all.partition_point(|link| link.0 < callee)..];
            for &(_, caller, position) in rest.iter().take_while(|link| link.0 == callee) {
                let template = &self.instances.get(caller).template;
                let call = &template.calls[position as usize];
                match (template.kind, template.method) {
                    (Kind::Relay, _) => waiting.push(caller),
                    (Kind::Common, Some(method)) => {
                        links.extend(self.instances_of(method).iter().map(|it| (call, *it)))
                    }
                    _ => links.push((call, caller)),
                }
            }
        }
        links
    }

    /// What the call at a position of an instance's template is linked to, relays included.
    pub(super) fn linked(
        &self,
        id: InstanceId,
        position: u32,
    ) -> impl Iterator<Item = InstanceId> + use<> {
        let mut callees = Vec::new();
        let site = self.instances.callees(self.instances.get(id), position);
        site.lock().ids().for_each(|callee| callees.push(InstanceId(callee)));
        callees.into_iter()
    }

    fn find_callers(&self) -> Callers {
        let mut links = Vec::new();
        for (id, instance) in self.instances.all() {
            for position in 0..instance.template.calls.len() as u32 {
                links.extend(self.linked(id, position).map(|callee| (callee, id, position)));
            }
        }
        links.sort_unstable();
        Callers(links)
    }
}
