//! The instructions of source lines.

use std::mem::discriminant;

use rustc_hash::FxHashSet;
use wala_edit::{Code, Frames, Handle, Instruction, Label, Opcode};

use super::values::Value;
use crate::patches::Lines;

/// The stretches of instructions that are on these lines.
pub fn runs(code: &Code, lines: &Lines) -> Vec<Vec<Handle>> {
    let is_on = |it: &Handle| code.line(*it).is_some_and(|line| lines.contains(&line));
    let handles = code.handles();
    handles
        .chunk_by(|one, next| is_on(one) == is_on(next))
        .filter(|it| is_on(&it[0]))
        .map(<[_]>::to_vec)
        .collect()
}

/// Where a line starts: once, and again in each copy that a compiler made of a `finally` block.
pub fn starts(code: &Code, line: u16, frames: &Frames<Value>) -> Vec<Handle> {
    let mut runs = runs(code, &(line..=line));
    runs.retain(|it| frames.before(it[0]).is_some());
    let work = |run: &[Handle]| {
        let is_glue = |it: &&Instruction| {
            matches!(it, Instruction::Load(..) | Instruction::Store(..)) || !it.falls_through()
        };
        let instructions = run.iter().map(|it| &code[*it]).filter(|it| !is_glue(it));
        Vec::from_iter(
            instructions.map(|it| (discriminant(it), it.targets().next().is_none().then_some(it))),
        )
    };
    let has_finally = code.handlers().iter().any(|it| it.class().is_none());
    let copies = runs
        .iter()
        .skip(1)
        .filter(|it| has_finally && work(it) == work(&runs[0]) && !work(it).is_empty());
    runs.first().into_iter().chain(copies).map(|it| it[0]).collect()
}

/// Each instruction to remove, with the one to go on at. The error says why the lines cannot go.
pub fn removal(
    code: &Code,
    lines: &Lines,
    frames: &Frames<Value>,
) -> Result<Vec<(Handle, Handle)>, &'static str> {
    let mut runs = runs(code, lines);
    // The `return` that ends a method without a result is no statement.
    if let Some(run) = runs.last_mut() {
        run.pop_if(|it| Some(*it) == code.last() && code[*it] == Instruction::return_of(None));
    }
    runs.retain(|it| !it.is_empty());
    let doomed = FxHashSet::from_iter(runs.iter().flatten().copied());
    let height = |handle| frames.before(handle).map(|it| it.stack().len());
    let stays = |handle: &Handle| !doomed.contains(handle);
    let is_split = |opcode: Opcode| {
        let uses = code.iter().filter(|it| *it.1 == opcode.into());
        let (gone, kept): (Vec<_>, Vec<_>) = uses.partition(|it| doomed.contains(&it.0));
        (!gone.is_empty(), !kept.is_empty())
    };
    let (enters, exits) = (is_split(Opcode::MONITORENTER), is_split(Opcode::MONITOREXIT));
    if enters != exits {
        return Err("they hold only a part of a `synchronized` block");
    }
    for handler in code.handlers().iter().filter(|it| !stays(&it.entry())) {
        let covered = code.iter().filter(|it| handler.covers(it.0));
        if covered.into_iter().any(|it| stays(&it.0)) {
            return Err("they hold the start of a `catch` or `finally`, but not all of its `try`");
        }
    }
    let mut removal = Vec::new();
    for run in &runs {
        let next = continuation(code, run, &doomed).ok_or("the method would have no end")?;
        let is_entry = |handle: Handle| {
            handle == run[0] && code.handlers().iter().all(|it| it.entry() != handle)
                || code.jumps_to(handle).any(|it| stays(&it))
        };
        let ends = run.iter().copied().filter(|it| is_entry(*it)).chain([next]);
        if ends.filter_map(height).any(|it| it > 0) {
            return Err("they hold only a part of a statement");
        }
        removal.extend(run.iter().map(|&it| (it, next)));
    }
    Ok(removal)
}

/// What follows some statements. That is not always the next instruction, since the jump over an
/// `else`, or back to a loop's start, is on the line of the last statement before it.
fn continuation(code: &Code, run: &[Handle], doomed: &FxHashSet<Handle>) -> Option<Handle> {
    let last = *run.last()?;
    let next = code.next(last);
    let targets = run.iter().flat_map(|it| code[*it].targets()).filter_map(Label::handle);
    let exits = Vec::from_iter(targets.filter(|it| !doomed.contains(it)));
    // A `break` or a `continue`, which goes with its line.
    let is_statement = run.len() == 1
        || exits.len() == 1
            && code[last].targets().next().is_some()
            && code.line(last) != code.line(run[run.len() - 2])
            && code.jumps_to(last).next().is_none();
    match exits.last() {
        Some(&exit)
            if !code[last].falls_through()
                && !is_statement
                && !exits.iter().any(|it| Some(*it) == next) =>
        {
            Some(exit)
        }
        _ => next,
    }
}
