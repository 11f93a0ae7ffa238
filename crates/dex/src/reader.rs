//! A checked cursor over little-endian bytes and LEB128 numbers.

use crate::error::{Error, Result};

#[derive(Debug, Clone)]
pub(crate) struct Reader<'a> {
    rest: &'a [u8],
}

impl<'a> Reader<'a> {
    /// A position past the end is not an error until something is read there.
    #[inline]
    pub fn at(bytes: &'a [u8], position: usize) -> Self {
        Self { rest: bytes.get(position..).unwrap_or_default() }
    }

    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    #[inline]
    pub fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        let Some((taken, rest)) = self.rest.split_at_checked(length) else {
            return Err(Error::Truncated);
        };
        self.rest = rest;
        Ok(taken)
    }

    /// The bytes of `count` rows of `width` bytes each.
    #[inline]
    pub fn rows(&mut self, count: u32, width: usize) -> Result<&'a [u8]> {
        self.take((count as usize).saturating_mul(width))
    }

    #[inline]
    pub fn chunks<const N: usize>(&mut self, count: u32) -> Result<&'a [[u8; N]]> {
        Ok(self.rows(count, N)?.as_chunks().0)
    }

    #[inline]
    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut array = [0; N];
        array.copy_from_slice(self.take(N)?);
        Ok(array)
    }

    #[inline]
    pub fn u8(&mut self) -> Result<u8> {
        self.array().map(u8::from_le_bytes)
    }

    #[inline]
    pub fn u16(&mut self) -> Result<u16> {
        self.array().map(u16::from_le_bytes)
    }

    #[inline]
    pub fn u32(&mut self) -> Result<u32> {
        self.array().map(u32::from_le_bytes)
    }

    /// The number, and how many bits it was written in. Like Android, this stops at the fifth byte
    /// whatever that says.
    #[inline]
    fn leb128(&mut self) -> Result<(u32, u32)> {
        let (mut number, mut bits) = (0, 0);
        loop {
            let byte = self.u8()?;
            number |= u32::from(byte & 0x7f) << bits;
            bits += 7;
            if byte < 0x80 || bits > 32 {
                return Ok((number, bits));
            }
        }
    }

    #[inline]
    pub fn uleb128(&mut self) -> Result<u32> {
        Ok(self.leb128()?.0)
    }

    pub fn sleb128(&mut self) -> Result<i32> {
        let (number, bits) = self.leb128()?;
        let missing = 32u32.saturating_sub(bits);
        Ok((number << missing) as i32 >> missing)
    }
}
