//! Where each value is defined, and where it is used.

use super::{BlockId, Body, Instruction, Value};

/// A place in a body.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Parameter(u32),
    Phi { block: BlockId, position: u32 },
    Instruction { block: BlockId, position: u32 },
}

/// The def-use chains of one body, as places in it.
#[derive(Debug, Clone)]
pub struct Chains {
    definitions: Vec<Place>,
    /// Sorted by value.
    uses: Vec<(Value, Place)>,
}

/// A body with its chains, which so lead to its instructions.
#[derive(Debug, Clone)]
pub struct DefUse<'b> {
    body: &'b Body,
    chains: Chains,
}

impl Chains {
    pub fn new(body: &Body) -> Self {
        // Values are numbered in the order in which they are defined.
        let mut definitions: Vec<_> =
            (0..body.parameters().len() as u32).map(Place::Parameter).collect();
        let mut uses = Vec::new();
        for (id, block) in body.blocks() {
            for (position, phi) in (0..).zip(&block.phis) {
                let place = Place::Phi { block: id, position };
                definitions.push(place);
                uses.extend(phi.operands.iter().map(|operand| (*operand, place)));
            }
            for (position, instruction) in (0..).zip(body.instructions_of(block)) {
                let place = Place::Instruction { block: id, position };
                definitions.extend(instruction.result.map(|_| place));
                uses.extend(instruction.op.operands().into_iter().map(|operand| (operand, place)));
            }
        }
        uses.sort_by_key(|(value, _)| *value);
        uses.dedup();
        Self { definitions, uses }
    }

    pub fn definition(&self, value: Value) -> Place {
        self.definitions[value.index()]
    }

    /// Each place that uses a value, once, in reading order.
    pub fn uses(&self, value: Value) -> impl Iterator<Item = Place> {
        let from = self.uses.partition_point(|(used, _)| *used < value);
        self.uses[from..].iter().take_while(move |(used, _)| *used == value).map(|entry| entry.1)
    }
}

impl std::ops::Deref for DefUse<'_> {
    type Target = Chains;

    fn deref(&self) -> &Chains {
        &self.chains
    }
}

impl<'b> DefUse<'b> {
    pub fn new(body: &'b Body) -> Self {
        Self { body, chains: Chains::new(body) }
    }

    /// The instruction that computes a value, unless it is a parameter or a phi.
    pub fn defining_instruction(&self, value: Value) -> Option<&'b Instruction> {
        self.instruction(self.definition(value))
    }

    pub fn instruction(&self, place: Place) -> Option<&'b Instruction> {
        let Place::Instruction { block, position } = place else { return None };
        Some(&self.body.instructions_of(self.body.block(block))[position as usize])
    }
}
