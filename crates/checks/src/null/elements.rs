//! Proves an array's element by an earlier test, dereference or write of the same element.
//!
//! No access path goes through an array, so this is a search of its own, within one method.

use fixedbitset::FixedBitSet;
use wala_callgraph::Slot;
use wala_ir::ssa::{BlockId, Constant, Op, Value};
use wala_ir::{BinaryOp, FieldRef};

use super::claims::Claim;
use super::effects::Run;
use super::procedure::{Definition, Procedure};
use super::proofs::Prover;
use super::solver::Proof;
use super::trail::Event;

/// How deep an expression goes.
const DEEPEST: u8 = 4;
/// The most steps back that the search goes.
const MOST_STEPS: usize = 2_000;

/// How an array or an index is computed, in the heap as it is at one point.
#[derive(PartialEq)]
enum Term {
    Value(Value),
    Number(i32),
    Field(FieldRef, Option<Box<Term>>),
    Binary(BinaryOp, Box<[Term; 2]>),
}

impl Term {
    fn of(procedure: &Procedure, value: Value, position: u32, depth: u8) -> Self {
        let value = procedure.uncast(value);
        let (Definition::Step(defined), Some(depth)) =
            (procedure.definition(value), depth.checked_sub(1))
        else {
            return Self::Value(value);
        };
        let part = |it| Self::of(procedure, it, position, depth);
        match procedure.instruction(defined).op {
            Op::Constant(Constant::Int(number)) => Self::Number(number),
            Op::GetField { field, object } if is_fresh(procedure, defined, position) => {
                Self::Field(field, object.map(|it| part(it).into()))
            }
            Op::Binary { op, left, right, .. } if is_fresh(procedure, defined, position) => {
                Self::Binary(op, [part(left), part(right)].into())
            }
            _ => Self::Value(value),
        }
    }

    fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Field(_, Some(base)) => base.any(test),
                Self::Binary(_, parts) => parts.iter().any(|it| it.any(test)),
                _ => false,
            }
    }
}

/// Whether one step runs straight on to another, with nothing written between them.
fn is_fresh(procedure: &Procedure, from: u32, to: u32) -> bool {
    let is_quiet = |position: u32| {
        let (step, before) = (procedure.step(position), procedure.step(position - 1));
        let is_straight = step.block == before.block
            || procedure.body.block(step.block).predecessors[..] == [before.block]
                && !procedure.is_handler(step.block);
        // A class that was just used is not initialised again.
        let triggers = step.hidden.iter().any(|it| !procedure.step(from).hidden.contains(it));
        let writes = matches!(
            procedure.instruction(position).op,
            Op::PutField { .. }
                | Op::ArrayStore { .. }
                | Op::Invoke { .. }
                | Op::InvokeDynamic { .. }
        );
        is_straight && !triggers && (position == to || !writes)
    };
    from <= to && (from + 1..=to).all(is_quiet)
}

/// The array and the index that a step names, as of a later or the same position.
fn element(procedure: &Procedure, step: u32, position: u32) -> Option<[Term; 2]> {
    match procedure.instruction(step).op {
        Op::ArrayLoad { element: None, array, index }
        | Op::ArrayStore { element: None, array, index, .. }
            if is_fresh(procedure, step, position) =>
        {
            Some([array, index].map(|it| Term::of(procedure, it, position, DEEPEST)))
        }
        _ => None,
    }
}

impl Prover<'_, '_> {
    /// For the step at a position, which reads from `array`.
    pub fn guarded_element(&self, procedure: &Procedure, load: u32, array: Value) -> Option<Proof> {
        let (verifier, code, body) = (self.verifier, &self.verifier.code, &procedure.body);
        let wanted = element(procedure, load, load)?;
        let holders = verifier.heap.of_value(code, procedure.method, array);
        let has = |test: &dyn Fn(&Term) -> bool| wanted.iter().any(|it| it.any(&test));
        let is_it = |value, position| match procedure.definition(value) {
            Definition::Step(step) => element(procedure, step, position).as_ref() == Some(&wanted),
            _ => false,
        };
        let (mut proof, mut seen) = (Proof::new(), FixedBitSet::with_capacity(body.blocks().len()));
        let (mut runs_code, mut steps) = (false, 0);
        // Each with whether its last step may have been left undone.
        let mut waiting = vec![(procedure.step(load).block, load + 1, true)];
        'blocks: while let Some((block, end, is_undone)) = waiting.pop() {
            for position in (procedure.positions(block).start..end).rev() {
                let (step, is_done) = (procedure.step(position), !is_undone || position + 1 < end);
                let op = &procedure.instruction(position).op;
                let run = Run { procedure, step, is_whole: true };
                if verifier.runs_program(run) {
                    let changes = |it: &Term| match *it {
                        Term::Field(field, _) => {
                            let tracked = code
                                .program
                                .resolve_field(field)
                                .filter(|_| field.ty.is_reference());
                            tracked.is_none_or(|it| verifier.may_write(run, it))
                        }
                        _ => false,
                    };
                    if has(&changes) {
                        return None;
                    }
                    runs_code = true;
                }
                steps += 1;
                match *op {
                    _ if steps > MOST_STEPS => return None,
                    _ if !is_done => {}
                    _ if step.result.is_some_and(|value| has(&|it| *it == Term::Value(value))) => {
                        return None;
                    }
                    Op::PutField { field, .. }
                        if has(
                            &|it| matches!(it, Term::Field(own, _) if own.name == field.name),
                        ) =>
                    {
                        return None;
                    }
                    Op::ArrayStore { element: None, array, value, .. } => {
                        let objects = verifier.heap.of_value(code, procedure.method, array);
                        if verifier.heap.may_alias(holders, objects) {
                            let value = procedure.uncast(value);
                            proof.extend(self.at(
                                procedure,
                                position,
                                value,
                                None,
                                Event::StoredElement,
                            ));
                        }
                        if element(procedure, position, position).as_ref() == Some(&wanted) {
                            continue 'blocks;
                        }
                    }
                    _ => {}
                }
                if is_done && step.dereferenced.is_some_and(|it| is_it(it, position)) {
                    continue 'blocks;
                }
            }
            let entered = body.block(block);
            if block == BlockId::ENTRY
                || entered.phis.iter().any(|phi| has(&|it| *it == Term::Value(phi.result)))
            {
                return None;
            }
            if seen.put(block.index()) {
                continue;
            }
            for &from in &entered.predecessors {
                let (end, is_handler) =
                    (procedure.positions(from).end, procedure.is_handler(block));
                let test = procedure.test(from, block).filter(|it| !is_handler && !it.is_null);
                if !test.is_some_and(|it| is_it(it.value, end - 1)) {
                    waiting.push((from, end, is_handler));
                }
            }
        }
        let stored = Claim::Stored { slot: Slot::Elements, holders, suffix: None };
        proof.extend(runs_code.then(|| self.need(stored)));
        Some(proof)
    }
}
