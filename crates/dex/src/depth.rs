//! Measures how deep a dex file's annotations and arrays of constants nest, without recursion.

use crate::Dex;
use crate::error::Result;
use crate::reader::Reader;

// The kinds of item in the map list.
const ANNOTATIONS: u16 = 0x2004;
const ENCODED_ARRAYS: u16 = 0x2005;

/// The values that are left at each level, and whether they have names.
#[derive(Default)]
struct Levels {
    open: Vec<(u32, bool)>,
    deepest: usize,
}

impl Dex {
    /// Each annotation and array is a level. What is damaged counts as far as it can be read.
    pub fn annotation_depth(&self) -> usize {
        let mut levels = Levels::default();
        for kind in [ANNOTATIONS, ENCODED_ARRAYS] {
            let Some((count, mut data)) = self.section(kind) else { continue };
            _ = (0..count).try_for_each(|_| {
                if kind == ANNOTATIONS {
                    let (_visibility, _interface) = (data.u8()?, data.uleb128()?);
                }
                levels.step_over(&mut data, kind == ANNOTATIONS)
            });
        }
        levels.deepest
    }
}

impl Levels {
    /// Steps over a count, and that many values.
    fn step_over(&mut self, data: &mut Reader, are_named: bool) -> Result<()> {
        self.open.clear();
        self.open.push((data.uleb128()?, are_named));
        loop {
            self.deepest = self.deepest.max(self.open.len());
            let Some((left, are_named)) = self.open.last_mut() else { return Ok(()) };
            if *left == 0 {
                self.open.pop();
                continue;
            }
            *left -= 1;
            if *are_named {
                data.uleb128()?;
            }
            let head = data.u8()?;
            match head & 0x1f {
                0x1c => self.open.push((data.uleb128()?, false)),
                0x1d => self.open.push((data.uleb128().and_then(|_| data.uleb128())?, true)),
                0x1e | 0x1f => {}
                _ => _ = data.take(usize::from(head >> 5) + 1)?,
            }
        }
    }
}
