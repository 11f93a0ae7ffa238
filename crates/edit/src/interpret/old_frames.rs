//! The stack map frames (JVMS 4.7.4) that a method was read with.
//!
//! They are asked only where a missing class hides what two types have in common.

use rustc_hash::FxHashMap;
use wala_bytecode::{FormatError, PoolIndex, Reader};

use super::Join;
use crate::error::Result;
use crate::source::Source;
use crate::{Code, Text, descriptor};

/// One byte of a table can repeat 65,535 locals, so only this many are read in all.
const MOST_LOCALS: usize = 1 << 22;

#[derive(Clone)]
enum Item {
    Class(Text),
    Narrow,
    Wide,
}

/// The locals and the stack, by offset.
#[derive(Default)]
pub(super) struct OldFrames(FxHashMap<u32, (Vec<Item>, Vec<Item>)>);

impl OldFrames {
    /// A damaged table counts as far as it can be read.
    pub fn of(code: &Code) -> Self {
        let mut frames = Self::default();
        _ = frames.read(code);
        frames
    }

    fn read(&mut self, code: &Code) -> Result<()> {
        let Some(stored) = &code.old_frames else { return Ok(()) };
        let (method, reader) = (&code.head.method, &mut Reader::new(stored.bytes()));
        let receiver = (!code.head.is_static).then(|| Item::Class(method.owner().clone()));
        let parameters = method.parameters().map(|it| match descriptor::class_in(it) {
            Some(class) => Item::Class(class.into()),
            None if matches!(it, "J" | "D") => Item::Wide,
            None => Item::Narrow,
        });
        let (mut locals, mut next) = (Vec::from_iter(receiver.into_iter().chain(parameters)), 0);
        let items = |reader: &mut Reader, count: u16| {
            (0..count).map(|_| item(&stored.source, reader)).collect::<Result<Vec<_>>>()
        };
        let mut total = 0;
        for _ in 0..reader.u16()? {
            let kind = u16::from(reader.u8()?);
            let distance = if kind < 128 { kind % 64 } else { reader.u16()? };
            let mut stack = Vec::new();
            match kind {
                64..=127 | 247 => stack = items(reader, 1)?,
                248..=250 => locals.truncate(locals.len().saturating_sub((251 - kind).into())),
                252..=254 => locals.extend(items(reader, kind - 251)?),
                255 => {
                    locals = reader.u16().map(|count| items(reader, count))??;
                    stack = reader.u16().map(|count| items(reader, count))??;
                }
                _ => {}
            }
            total += locals.len();
            if total > MOST_LOCALS {
                break;
            }
            self.0.insert(next + u32::from(distance), (locals.clone(), stack));
            next = next.saturating_add(u32::from(distance) + 1).min(u16::MAX.into());
        }
        Ok(())
    }

    /// The class that the compiler gave a value there.
    pub fn class_at(&self, join: &Join) -> Option<&Text> {
        let (locals, stack) = self.0.get(&join.flow.code.original_offset(join.handle())?)?;
        let halves = |item| std::iter::repeat_n(item, 1 + usize::from(matches!(item, &Item::Wide)));
        let item = match join.height() {
            Some(height) => stack.get(height),
            None => locals.iter().flat_map(halves).nth(join.slot),
        };
        if let Item::Class(name) = item? { Some(name) } else { None }
    }
}

fn item(source: &Source, reader: &mut Reader) -> Result<Item> {
    Ok(match reader.u8()? {
        3 | 4 => Item::Wide,
        0..=6 => Item::Narrow,
        7 => Item::Class(source.class(PoolIndex(reader.u16()?))?),
        8 => reader.u16().map(|_| Item::Narrow)?,
        _ => return Err(FormatError::Truncated.into()),
    })
}
