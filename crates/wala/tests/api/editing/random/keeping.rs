//! Random edits after which a method does what it did.

use fastrand::Rng;
use wala::edit::{
    BasicTypes, Code, Error, Fragment, Handle, Instruction, Kind, Label, Opcode, Pass,
};

type Result<T = ()> = std::result::Result<T, Error>;

const PADDING: usize = 33_000;

pub fn scramble(code: &mut Code, edits: usize, random: &mut Rng) -> Result {
    // Room for the edits within 64 KB.
    let length = code.iter().count();
    if length > 4000 {
        return Ok(());
    }
    if random.u8(..8) == 0 {
        (0..130).try_for_each(|_| code.new_local(Kind::Long).map(drop))?;
    }
    for _ in 0..edits {
        let handle = random.choice(code.handles()).unwrap();
        match random.u8(..8) {
            0 => spill(code, handle)?,
            1 => move_away(code, handle, random)?,
            2 => duplicate(code, handle, random)?,
            3 => invert(code, handle, random)?,
            4 => come_and_go(code, handle)?,
            5 => code.insert_before(handle, idle(random)).map(drop)?,
            _ => patch(code, random)?,
        }
    }
    if length < 500 && random.u16(..edits as u16 * 4) > 11 && random.u8(..20) == 0 {
        let padding = vec![Instruction::from(Opcode::NOP); PADDING];
        code.insert_before(random.choice(code.handles()).unwrap(), padding)?;
    }
    Ok(())
}

fn goto(target: impl Into<Label>) -> Instruction {
    Instruction::Jump(Opcode::GOTO, target.into())
}

fn is_of_subroutine(instruction: &Instruction) -> bool {
    matches!(instruction, Instruction::Ret(_) | Instruction::Jump(Opcode::JSR, _))
}

/// Code with no effect, which may need a constant, a frame or a handler.
fn idle(random: &mut Rng) -> Fragment {
    let mut code = Fragment::new();
    let [from, to, end] = [(); 3].map(|()| code.label());
    match random.u8(..5) {
        0 => code.push(Instruction::push(random.i64(..))).push(Opcode::POP2),
        1 => code.push(Instruction::push(format!("é\0{}", random.u8(..)))).push(Opcode::POP),
        2 => {
            code.push(Instruction::push(random.i32(..2))).push(Instruction::Jump(Opcode::IFEQ, end))
        }
        3 => code.push(Instruction::push(1)).push(Instruction::Switch([(1, end)].into(), end)),
        _ => code
            .place(from)
            .push(goto(end))
            .place(to)
            .push(Opcode::ATHROW)
            .catch(from, to, to, None),
    };
    code.place(end);
    code
}

/// Takes the whole stack through new locals.
fn spill(code: &mut Code, handle: Handle) -> Result {
    // A return address cannot be loaded.
    if code.iter().any(|it| is_of_subroutine(it.1)) {
        return Ok(());
    }
    let frames = code.interpret(&mut BasicTypes)?;
    let Some(frame) = frames.before(handle) else { return Ok(()) };
    let locals = frame.stack().map(|&kind| Ok((kind, code.new_local(kind)?)));
    let locals = locals.collect::<Result<Vec<_>>>()?;
    let stores = locals.iter().rev().map(|it| Instruction::Store(it.0, it.1));
    let loads = locals.iter().map(|it| Instruction::Load(it.0, it.1));
    let mut pass = Pass::new();
    pass.before(handle, Fragment::from_iter(stores.chain(loads)));
    code.apply(pass)
}

/// Up to twelve instructions from `first` on, while they fit.
fn range(
    code: &Code,
    first: Handle,
    random: &mut Rng,
    fits: impl Fn(Handle) -> bool,
) -> Vec<Handle> {
    let following = std::iter::successors(Some(first), |&it| code.next(it));
    following.take(random.usize(1..12)).take_while(|&it| fits(it)).collect()
}

/// Moves a range to the end, with jumps there and back.
fn move_away(code: &mut Code, first: Handle, random: &mut Rng) -> Result {
    let last = *range(code, first, random, |_| true).last().unwrap();
    let Some(next) = code.next(last) else { return Ok(()) };
    code.insert_before(first, goto(first))?;
    let back = code.insert_after(last, goto(next))?[0];
    code.move_after(first, back, code.last().unwrap())
}

/// Runs a copy of a range in its place, but for the jumps into it.
fn duplicate(code: &mut Code, first: Handle, random: &mut Rng) -> Result {
    let fits = |it: Handle| {
        let has_same_handlers = code
            .handlers()
            .iter()
            .all(|handler| handler.covers(it) == handler.covers(first) && handler.entry() != it);
        has_same_handlers
            && !matches!(code[it], Instruction::New(_))
            && !is_of_subroutine(&code[it])
    };
    let Some(&last) = range(code, first, random, fits).last() else { return Ok(()) };
    let Some(next) = code.next(last) else { return Ok(()) };
    let mut copy = code.copy(first, last)?;
    copy.push(goto(next));
    code.insert_before(first, copy).map(drop)
}

/// Turns a condition round, or shuffles the cases of a switch.
fn invert(code: &mut Code, from: Handle, random: &mut Rng) -> Result {
    let mut following = std::iter::successors(Some(from), |&it| code.next(it));
    let Some(handle) = following.find(|&it| code[it].targets().next().is_some()) else {
        return Ok(());
    };
    let mut new = Fragment::new();
    match code[handle].clone() {
        Instruction::Switch(mut cases, default) => {
            random.shuffle(&mut cases);
            new.push(Instruction::Switch(cases, default))
        }
        Instruction::Jump(opcode, target) => {
            let (Some(opposite), past) = (opcode.negated(), new.label()) else { return Ok(()) };
            new.push(Instruction::Jump(opposite, past)).push(goto(target)).place(past)
        }
        _ => return Ok(()),
    };
    code.replace(handle, new).map(drop)
}

/// Adds an instruction, takes the jumps over to it and back, and deletes it.
fn come_and_go(code: &mut Code, handle: Handle) -> Result {
    let guest = code.insert_before(handle, Opcode::NOP)?[0];
    code.redirect(handle, guest)?;
    code.redirect(guest, handle)?;
    code.delete(guest, guest)
}

fn patch(code: &mut Code, random: &mut Rng) -> Result {
    let (mut pass, mut handles) = (Pass::new(), code.handles());
    let frames = code.interpret(&mut BasicTypes)?;
    random.shuffle(&mut handles);
    for handle in handles.into_iter().take(3) {
        // No handler may cover `super(…)`.
        let may_catch = frames.before(handle).is_some_and(|it| !it.is_constructing());
        let same = code[handle].clone();
        match (random.u8(..7), code.next(handle)) {
            (0, _) if may_catch => pass.at_start(idle(random)),
            (1, _) if may_catch => pass.before(handle, idle(random)),
            (2, Some(_)) if may_catch && same.falls_through() => pass.after(handle, idle(random)),
            (3, _) => pass.instead(handle, [Opcode::NOP.into(), same]),
            (4, Some(next)) if same.falls_through() => {
                let away = pass.after_body(goto(next));
                pass.after(handle, goto(away))
            }
            (5, _) if may_catch => pass.catch_at(handle, None, Opcode::ATHROW),
            (6, _) => pass.catch_in_method(Some("java/lang/Exception"), Opcode::ATHROW),
            _ => &mut pass,
        };
    }
    code.apply(pass)
}
