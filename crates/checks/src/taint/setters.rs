//! Makes a call of a setter as strong an update as the assignment in it.

use rayon::prelude::*;
use wala_ir::ssa::Value;

use super::procedure::{Effect, Place, Procedure};

/// Adds to each call the overwrites of parameters' slots that all its targets begin with.
pub(super) fn add_overwrites(procedures: &mut [Option<Procedure>]) {
    let overwritten: Vec<_> =
        procedures.par_iter().map(|it| it.as_ref().map(overwritten).unwrap_or_default()).collect();
    procedures.par_iter_mut().flatten().flat_map_iter(|it| &mut it.nodes).for_each(|node| {
        let Some(call) = node.calls().find(|call| call.is_certain) else { return };
        let mut lists = call.targets.iter().map(|target| &overwritten[target.index()]);
        let first = lists.next().into_iter().flatten();
        let common = first.filter(|place| lists.clone().all(|list| list.contains(place)));
        let given = |place: &Place| {
            let (argument, _) = call.inputs.iter().find(|input| Value(input.1) == place.value)?;
            Some(Effect::Overwrite(Place { value: argument.value, ..*place }))
        };
        let effects: Vec<_> = common.filter_map(given).collect();
        node.effects.extend(effects);
    });
}

fn overwritten(procedure: &Procedure) -> Vec<Place> {
    let entry = &procedure.blocks[0];
    let nodes = entry.nodes.clone().filter(|_| entry.handlers.is_empty());
    let effects = nodes.flat_map(|at| &procedure.node(at).effects);
    let of_parameter = |effect: &Effect| match *effect {
        Effect::Overwrite(place) if place.value.0 < procedure.parameters => Some(place),
        _ => None,
    };
    effects.filter_map(of_parameter).collect()
}
