//! Encodes a `StackMapTable` (JVMS 4.7.4), each frame as its difference from the one before.

use wala_bytecode::Kind;

use super::Put;
use super::instructions::Layout;
use crate::error::{Error, Result};
use crate::interpret::flow::Flow;
use crate::interpret::frame::{Slot, Tag};
use crate::interpret::walk::Solution;
use crate::{Frame, Type};

const SAME_BUT_ONE: u8 = 64;
const FAR_SAME_BUT_ONE: u8 = 247;
/// With up to three locals fewer or more, it is that much lower or higher.
const FAR_SAME: u8 = 251;
const FULL: u8 = 255;

type Item<'a> = Option<&'a Slot<Type>>;

/// `None` if the method needs no frame. `class` gives a type's index in the pool.
pub(super) fn encode(
    flow: &Flow,
    solution: &Solution<Type>,
    layout: &Layout,
    mut class: impl FnMut(Type) -> Result<u16>,
) -> Result<Option<Vec<u8>>> {
    if flow.blocks.len() == 1 && !solution.is_target[0] {
        return Ok(None);
    }
    let mut put = |item: Item, out: &mut Vec<u8>| {
        let Some(slot) = item else {
            out.push(0);
            return Ok(());
        };
        let (tag, operand) = match slot.tag {
            Tag::Address(_) => (0, None),
            Tag::Ready(Kind::Int) => (1, None),
            Tag::Ready(Kind::Float) => (2, None),
            Tag::Ready(Kind::Double) => (3, None),
            Tag::Ready(Kind::Long) => (4, None),
            Tag::Ready(Kind::Reference) if slot.value.is_null() => (5, None),
            Tag::FreshThis => (6, None),
            Tag::Ready(Kind::Reference) => (7, Some(class(slot.value)?)),
            Tag::Fresh(new) => (8, Some(layout.offset(flow.target(new.into())))),
        };
        out.push(tag);
        operand.into_iter().for_each(|it| out.u16(it));
        Ok::<_, Error>(())
    };
    let (mut before, mut locals) = (Vec::new(), Vec::new());
    list_locals(&solution.initial, &mut before);
    let (mut out, mut count, mut next) = (vec![0; 2], 0u16, 0);
    for (number, (block, entry)) in flow.blocks.iter().zip(&solution.entries).enumerate() {
        // A far conditional jump has become one that skips a `goto_w`, and so leads to what follows.
        let follows_far_jump = block.start.checked_sub(1).is_some_and(|it| layout.is_far(it));
        let Some(frame) = entry.as_ref().filter(|_| solution.is_target[number] || follows_far_jump)
        else {
            continue;
        };
        let here = |error| flow.code.fault(flow.order[block.start], error);
        list_locals(frame, &mut locals);
        if frame.is_constructing() && !locals.iter().flatten().any(|it| it.tag == Tag::FreshThis) {
            return Err(here(Error::unverifiable(
                "paths from both before and after `super(…)` or `this(…)` lead here, as to a handler that covers the call",
            )));
        }
        let offset = layout.offset(block.start);
        let written = put_frame(offset - next, &before, &locals, &frame.stack, &mut put, &mut out);
        written.map_err(here)?;
        (next, count) = (offset + 1, count + 1);
        std::mem::swap(&mut before, &mut locals);
    }
    out[..2].copy_from_slice(&count.to_be_bytes());
    Ok((count > 0).then_some(out))
}

/// With one item for a long or a double, and up to the last that has a value.
fn list_locals<'a>(frame: &'a Frame<Type>, items: &mut Vec<Item<'a>>) {
    items.clear();
    let mut local = 0;
    while let Some(slot) = frame.locals.get(local) {
        items.push(slot.as_ref());
        local += slot.as_ref().map_or(1, |it| it.tag.width() as usize);
    }
    items.truncate(items.iter().rposition(Option::is_some).map_or(0, |last| last + 1));
}

fn put_frame(
    distance: u16,
    before: &[Item],
    locals: &[Item],
    stack: &[Slot<Type>],
    put: &mut impl FnMut(Item, &mut Vec<u8>) -> Result<()>,
    out: &mut Vec<u8>,
) -> Result<()> {
    let starts_alike = before.iter().zip(locals).all(|(old, new)| old == new);
    let growth = locals.len() as isize - before.len() as isize;
    let kind = match (starts_alike, growth, stack.len(), distance) {
        (true, 0, 0, ..64) => distance as u8,
        (true, 0, 1, ..64) => SAME_BUT_ONE + distance as u8,
        (true, 0, 1, _) => FAR_SAME_BUT_ONE,
        (true, -3..=3, 0, _) => FAR_SAME.wrapping_add_signed(growth as i8),
        _ => FULL,
    };
    out.push(kind);
    if kind >= FAR_SAME_BUT_ONE {
        out.u16(distance);
    }
    if kind == FULL {
        out.count(locals.len(), "locals")?;
        locals.iter().try_for_each(|&it| put(it, out))?;
        out.count(stack.len(), "words of stack")?;
    } else {
        locals.iter().skip(before.len()).try_for_each(|&it| put(it, out))?;
    }
    stack.iter().try_for_each(|it| put(Some(it), out))
}
