//! Dominators and def-use chains equal their definitions, on seeded code.

use std::sync::Arc;

use fastrand::Rng;
use wala_ir::ssa::{BlockId, Body, DefUse, Dominators, Place, Value};
use wala_testkit::assembler::Assembler;

use crate::fixture::{Fixture, repeat};
use crate::generated_bytecode::{subroutines, tangle};

/// Long chains of back edges, which make the removal of trivial phis take many rounds.
fn loop_nest(rng: &mut Rng) -> String {
    let heads =
        repeat(30, |n| format!("l{n}: {}", if rng.u32(..15) == 0 { "iinc 1 1" } else { "nop" }));
    let tails = repeat(30, |n| {
        format!("iload_0 ifeq l{}", if rng.u32(..15) == 0 { rng.usize(..30) } else { 29 - n })
    });
    format!("iinc 0 1 {heads} {tails} iload_1 i2l lreturn")
}

fn bodies() -> Vec<Arc<Body>> {
    let class = (0..150).fold(Assembler::new("T"), |class, seed| {
        let code = [tangle, loop_nest, subroutines][seed % 3](&mut Rng::with_seed(seed as u64));
        class.method(&format!("static f{seed}(II)J"), &code)
    });
    let program = Fixture::assembled([class]);
    let bodies = (0..150).map(|n| program.checked(&format!("T.f{n}")));
    bodies.filter(|body| body.blocks().len() < 300).collect()
}

/// For each block, whether `gate` is on every path to it.
fn behind(body: &Body, gate: BlockId) -> Vec<bool> {
    let (mut unreached, mut pending) = (vec![true; body.blocks().len()], vec![BlockId::ENTRY]);
    while let Some(block) = pending.pop() {
        if block != gate && std::mem::take(&mut unreached[block.index()]) {
            pending.extend(body.all_successors(body.block(block)));
        }
    }
    unreached
}

#[test]
fn a_block_dominates_what_cannot_be_reached_without_it() {
    for body in bodies() {
        let (tree, ids) = (Dominators::new(&body), || body.blocks().map(|(id, _)| id));
        let table: Vec<_> = ids().map(|gate| behind(&body, gate)).collect();
        for block in ids() {
            let dominates = |gate: &BlockId| table[gate.index()][block.index()];
            assert!(ids().all(|gate| tree.dominates(gate, block) == dominates(&gate)));
            let strict = ids().filter(|gate| *gate != block).filter(dominates);
            let nearest = strict.reduce(|a, b| if table[a.index()][b.index()] { b } else { a });
            assert_eq!(tree.immediate(block), nearest);
        }
    }
}

#[test]
fn def_use_chains_list_what_a_search_finds() {
    for body in bodies() {
        let mut places = Vec::new();
        for (block, content) in body.blocks() {
            for (position, phi) in (0..).zip(&content.phis) {
                places.push((
                    Place::Phi { block, position },
                    Some(phi.result),
                    phi.operands.to_vec(),
                ));
            }
            for (position, it) in (0..).zip(body.instructions_of(content)) {
                places.push((
                    Place::Instruction { block, position },
                    it.result,
                    it.op.operands().to_vec(),
                ));
            }
        }
        let chains = DefUse::new(&body);
        for value in (0..body.value_count()).map(Value::at) {
            let definition = places.iter().find(|place| place.1 == Some(value));
            assert_eq!(
                chains.definition(value),
                definition.map_or(Place::Parameter(value.0), |place| place.0)
            );
            assert!(chains.defining_instruction(value).is_none_or(|it| it.result == Some(value)));
            let uses = places.iter().filter(|place| place.2.contains(&value));
            assert!(chains.uses(value).eq(uses.map(|place| place.0)));
        }
    }
}
