//! Regular expressions over instructions, as in BCEL's `InstructionFinder`.
//!
//! The matcher backtracks, and remembers each state that has failed at an instruction. So its time
//! is at most the pattern's length times the method's.

mod families;
mod operand;
mod syntax;

use std::fmt;
use std::str::FromStr;

use fixedbitset::FixedBitSet;
use operand::Constraint;

use crate::error::{Error, Result};
use crate::{Code, Handle};

/// A regular expression over instructions, such as `IfInstruction iconst_0 goto iconst_1`.
///
/// | write | for |
/// |---|---|
/// | `iload`, `iload_0`, `IfInstruction`, `.` | an opcode in all its forms, one form, a family, anything; in either case |
/// | `invokevirtual[java.io.*.print*]`, `ldc["*secret*"]`, `bipush[10]` | with such an operand |
/// | `!athrow` | any other instruction |
/// | `a b`, `a \| b`, `(…)` | one after the other, either, a group |
/// | `?`, `*`, `+`, `{2,5}` | repetitions, as many as there are; with a `?` after them, as few |
/// | `^`, `$` | the start and the end of the method |
#[derive(Clone)]
pub struct Pattern {
    text: String,
    states: Vec<State>,
    atoms: Vec<Atom>,
}

/// Past the last state, the pattern has matched. The numbers are distances to other states.
#[derive(Debug, Clone, Copy)]
enum State {
    Instruction(usize),
    /// The first is preferred.
    Either(isize, isize),
    Skip(isize),
    Start,
    End,
}

#[derive(Debug, Clone)]
struct Atom {
    opcodes: Box<[bool]>,
    constraint: Option<Constraint>,
    is_negated: bool,
}

impl Atom {
    fn matches(&self, code: &Code, handle: Handle) -> bool {
        let fits = code.opcode(handle).is_some_and(|it| self.opcodes[usize::from(it.byte())])
            && self.constraint.as_ref().is_none_or(|it| it.holds(code, &code[handle]));
        fits != self.is_negated
    }
}

impl Pattern {
    /// The error points at what is wrong.
    pub fn new(text: &str) -> Result<Self> {
        syntax::Parser::compile(text).map(|(states, atoms)| Self {
            text: text.to_owned(),
            states,
            atoms,
        })
    }

    /// The instructions of each match, from first to last. Matches do not overlap, and none is empty.
    pub fn find(&self, code: &Code) -> Vec<Vec<Handle>> {
        self.find_where(code, |_| true)
    }

    /// Those that `accept` agrees to. After one that it refuses, the search goes on from that one's
    /// second instruction.
    pub fn find_where(
        &self,
        code: &Code,
        mut accept: impl FnMut(&[Handle]) -> bool,
    ) -> Vec<Vec<Handle>> {
        let (order, width) = (code.handles(), self.states.len());
        let mut tried = FixedBitSet::with_capacity((order.len() + 1) * width);
        let (mut found, mut start, mut choices) = (Vec::new(), 0, Vec::new());
        while start < order.len() {
            choices.clear();
            choices.push((0, start));
            let Some(end) = self.run(code, &order, start, &mut choices, &mut tried) else {
                start += 1;
                continue;
            };
            // The states on the way to a match have not failed.
            tried.remove_range(start * width..(end + 1) * width);
            if accept(&order[start..end]) {
                found.push(order[start..end].to_vec());
                start = end;
            } else {
                start += 1;
            }
        }
        found
    }

    /// Where the preferred match from `start` ends.
    fn run(
        &self,
        code: &Code,
        order: &[Handle],
        start: usize,
        choices: &mut Vec<(usize, usize)>,
        tried: &mut FixedBitSet,
    ) -> Option<usize> {
        while let Some((state, at)) = choices.pop() {
            let Some(&step) = self.states.get(state) else {
                if at > start {
                    return Some(at);
                }
                continue;
            };
            if tried.put(at * self.states.len() + state) {
                continue;
            }
            let to = |distance| (state.wrapping_add_signed(distance), at);
            match step {
                State::Instruction(atom)
                    if order.get(at).is_some_and(|&it| self.atoms[atom].matches(code, it)) =>
                {
                    choices.push((state + 1, at + 1));
                }
                State::Either(first, second) => choices.extend([to(second), to(first)]),
                State::Skip(distance) => choices.push(to(distance)),
                State::Start if at == 0 => choices.push(to(1)),
                State::End if at == order.len() => choices.push(to(1)),
                _ => {}
            }
        }
        None
    }
}

impl FromStr for Pattern {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::new(text)
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Debug for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Pattern").field(&self.text).finish()
    }
}
