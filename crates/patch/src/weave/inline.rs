//! Turns a compiled snippet into instructions for its place.

use rustc_hash::FxHashMap;
use wala_edit::{Code, Constant, Fragment, Instruction, Kind, Label, Opcode};

use crate::compile::MARKS;

/// The snippet's parameters become the `bound` locals, and its other locals those from `free` on.
/// Where it ends, whatever follows goes on.
pub fn snippet(code: &Code, bound: &[(Kind, u16)], free: u16) -> Fragment {
    let parameters =
        Vec::from_iter(bound.iter().flat_map(|&(kind, local)| local..local + kind.width()));
    let local = |old: u16| match parameters.get(usize::from(old)) {
        Some(&bound) => bound,
        None => (old - parameters.len() as u16).saturating_add(free),
    };
    copy(code, local, |it| it.method().is_some_and(|it| it.owner() == MARKS))
}

/// A whole method, after which whatever follows goes on.
pub fn without_returns(code: &Code) -> Fragment {
    copy(code, |it| it, Instruction::is_return)
}

fn copy(
    code: &Code,
    local: impl Fn(u16) -> u16,
    is_end: impl Fn(&Instruction) -> bool,
) -> Fragment {
    let (mut fragment, handles) = (Fragment::new(), code.handles());
    let labels = FxHashMap::from_iter(handles.iter().map(|&it| (it, fragment.label())));
    let end = fragment.label();
    let label = |old: &Label| old.handle().map_or(end, |it| labels[&it]);
    for (handle, instruction) in code.iter() {
        fragment.place(labels[&handle]).push(match instruction {
            _ if is_end(instruction) => Instruction::Jump(Opcode::GOTO, end),
            Instruction::Load(kind, old) => Instruction::Load(*kind, local(*old)),
            Instruction::Store(kind, old) => Instruction::Store(*kind, local(*old)),
            Instruction::Increment(old, step) => Instruction::Increment(local(*old), *step),
            Instruction::Jump(opcode, target) => Instruction::Jump(*opcode, label(target)),
            Instruction::Switch(cases, default) => Instruction::Switch(
                cases.iter().map(|it| (it.0, label(&it.1))).collect(),
                label(default),
            ),
            other => other.clone(),
        });
    }
    fragment.place(end);
    for handler in code.handlers() {
        let runs = handles.chunk_by(|&one, &next| handler.covers(one) == handler.covers(next));
        for run in runs.filter(|run| handler.covers(run[0])) {
            let after = code.next(run[run.len() - 1]).map_or(end, |it| labels[&it]);
            fragment.catch(
                labels[&run[0]],
                after,
                labels[&handler.entry()],
                handler.class().map(|it| &**it),
            );
        }
    }
    fragment
}

/// Sets a local to 0 or `null`.
pub fn clear(kind: Kind, local: u16) -> [Instruction; 2] {
    let zero = match kind {
        Kind::Int => Constant::Int(0),
        Kind::Long => Constant::Long(0),
        Kind::Float => Constant::Float(0.0),
        Kind::Double => Constant::Double(0.0),
        Kind::Reference => Constant::Null,
    };
    [Instruction::Push(zero), Instruction::Store(kind, local)]
}

/// Gives values their places in a row of locals, and moves `free` past them.
pub fn in_a_row(kinds: impl Iterator<Item = Kind>, free: &mut u16) -> Vec<(Kind, u16)> {
    let place = |kind: Kind| (kind, std::mem::replace(free, free.saturating_add(kind.width())));
    kinds.map(place).collect()
}
