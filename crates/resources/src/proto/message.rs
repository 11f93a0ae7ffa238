//! The wire format of protocol buffers, read in place, so that what is skipped costs nothing.

use std::iter;
use std::sync::Arc;

use crate::damage::Damage;

#[derive(Clone, Copy, Default)]
pub(super) struct Message<'a>(pub &'a [u8]);

#[derive(Clone, Copy)]
pub(super) enum Field<'a> {
    Number(u64),
    /// Or a string, which looks the same.
    Message(Message<'a>),
    Fixed,
}

impl<'a> Message<'a> {
    /// Each field with its number, up to the first broken one.
    pub fn fields(self) -> impl Iterator<Item = Result<(u64, Field<'a>), Damage>> {
        let mut rest = self.0;
        iter::from_fn(move || {
            (!rest.is_empty()).then(|| take_field(&mut rest).inspect_err(|_| rest = &[]))
        })
    }

    pub fn repeated(self, number: u64) -> impl Iterator<Item = Result<Message<'a>, Damage>> {
        self.fields().filter_map(move |field| match field {
            Ok((found, Field::Message(message))) if found == number => Some(Ok(message)),
            Ok(_) => None,
            Err(damage) => Some(Err(damage)),
        })
    }

    pub fn optional(self, number: u64) -> Result<Option<Message<'a>>, Damage> {
        self.repeated(number).next().transpose()
    }

    /// A field that is left out is empty, or zero.
    pub fn message(self, number: u64) -> Result<Message<'a>, Damage> {
        Ok(self.optional(number)?.unwrap_or_default())
    }

    pub fn text(self, number: u64) -> Result<Arc<str>, Damage> {
        Ok(String::from_utf8_lossy(self.message(number)?.0).into())
    }

    pub fn number(self, number: u64) -> Result<u32, Damage> {
        for field in self.fields() {
            match field? {
                (found, Field::Number(value)) if found == number => return Ok(value as u32),
                _ => {}
            }
        }
        Ok(0)
    }
}

fn take_field<'a>(rest: &mut &'a [u8]) -> Result<(u64, Field<'a>), Damage> {
    let tag = take_number(rest)?;
    let field = match tag & 7 {
        0 => Field::Number(take_number(rest)?),
        1 => take(rest, 8).map(|_| Field::Fixed)?,
        2 => {
            let length = take_number(rest)?;
            Field::Message(Message(take(rest, length)?))
        }
        5 => take(rest, 4).map(|_| Field::Fixed)?,
        _ => return Err(Damage::WrongFormat("a protocol buffer")),
    };
    Ok((tag >> 3, field))
}

fn take<'a>(rest: &mut &'a [u8], length: u64) -> Result<&'a [u8], Damage> {
    let length = usize::try_from(length).map_err(|_| Damage::CutShort)?;
    rest.split_off(..length).ok_or(Damage::CutShort)
}

fn take_number(rest: &mut &[u8]) -> Result<u64, Damage> {
    let mut number = 0;
    for shift in (0..64).step_by(7) {
        let byte = take(rest, 1)?[0];
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Ok(number);
        }
    }
    Err(Damage::WrongFormat("a protocol buffer"))
}
