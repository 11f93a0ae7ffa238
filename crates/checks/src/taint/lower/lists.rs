//! Follows the positions in a list that one method makes, fills and reads with constant indices.
//!
//! A summary cannot, because `add` and `remove` move the other elements.

use rustc_hash::FxHashMap;
use wala_ir::Program;
use wala_ir::ssa::{BlockId, Body, DefUse, Op, Place, Value};

use crate::taint::folding::Folding;

const LISTS: [&str; 3] = ["java/util/ArrayList", "java/util/LinkedList", "java/util/Vector"];

/// The results of `get`, each with the value that was put there.
pub(super) fn reads(program: &Program, body: &Body, folding: &Folding) -> FxHashMap<Value, Value> {
    let (mut reads, mut chains) = (FxHashMap::default(), None);
    for instruction in body.instructions() {
        if let (&Op::New(class), Some(list)) = (&instruction.op, instruction.result)
            && LISTS.contains(&program.internal_name(class))
        {
            let chains = chains.get_or_insert_with(|| DefUse::new(body));
            let mut found = Vec::new();
            if replay(program, body, chains, folding, list, &mut found).is_some() {
                reads.extend(found);
            }
        }
    }
    reads
}

/// It is `None` unless every use of the list is understood, and each runs once, in reading order.
fn replay(
    program: &Program,
    body: &Body,
    chains: &DefUse,
    folding: &Folding,
    list: Value,
    reads: &mut Vec<(Value, Value)>,
) -> Option<()> {
    let Place::Instruction { block: mut current, .. } = chains.definition(list) else {
        return None;
    };
    let mut elements = Vec::new();
    for place in chains.uses(list) {
        let Place::Instruction { block, .. } = place else { return None };
        while current != block {
            current = sole_successor(body, current)?;
        }
        let instruction = chains.instruction(place)?;
        let Op::Invoke { method, arguments, .. } = &instruction.op else { return None };
        let (_, given) = arguments.split_first().filter(|(_, given)| !given.contains(&list))?;
        let index = |below: usize| {
            usize::try_from(folding.number(given[0])?).ok().filter(|index| *index < below)
        };
        match (program.text(method.name), program.descriptor_text(method.descriptor)) {
            ("<init>", "()V" | "(I)V") | ("size" | "isEmpty", _) => {}
            ("add", "(Ljava/lang/Object;)Z") => elements.push(given[0]),
            ("add", "(ILjava/lang/Object;)V") => {
                elements.insert(index(elements.len() + 1)?, given[1])
            }
            ("get", _) => reads.push((instruction.result?, elements[index(elements.len())?])),
            ("remove", "(I)Ljava/lang/Object;") => {
                reads.push((instruction.result?, elements.remove(index(elements.len())?)))
            }
            ("set", _) => {
                let at = index(elements.len())?;
                reads.push((instruction.result?, std::mem::replace(&mut elements[at], given[1])));
            }
            _ => return None,
        }
    }
    Some(())
}

fn sole_successor(body: &Body, block: BlockId) -> Option<BlockId> {
    let [next] = body.block(block).successors[..] else { return None };
    (next > block && body.block(next).predecessors.len() == 1).then_some(next)
}
