//! Keeps the annotations in a class's `implements` clause with their interfaces (JVMS 4.7.20.1).

use wala_bytecode::{ConstantPool, FormatError, Reader};

use super::Attributes;
use super::references::References;

const ON_SUPERTYPE: u8 = 0x10;
const SUPERCLASS: u16 = u16::MAX;

impl Attributes {
    /// Drops those on the interface that stood at a position. `pool` is the class's own.
    pub(super) fn forget_interface(&mut self, position: u16, pool: ConstantPool) {
        for name in ["RuntimeVisibleTypeAnnotations", "RuntimeInvisibleTypeAnnotations"] {
            if let Some(Ok(rest)) = self.bytes(name).map(|table| without(table, position, pool)) {
                self.set_bytes(name, rest);
            }
        }
    }
}

fn without(table: &[u8], removed: u16, pool: ConstantPool) -> Result<Vec<u8>, FormatError> {
    let (mut walk, mut rest, mut count) =
        (References::new(pool, Reader::new(table)), vec![0; 2], 0);
    for _ in 0..walk.reader.u16()? {
        let start = walk.reader.position();
        walk.target()?;
        walk.path_and_annotation()?;
        let mut row = table[start..walk.reader.position()].to_vec();
        if row[0] == ON_SUPERTYPE {
            let position = u16::from_be_bytes([row[1], row[2]]);
            if position == removed {
                continue;
            }
            let moves = position > removed && position != SUPERCLASS;
            row[1..3].copy_from_slice(&(position - u16::from(moves)).to_be_bytes());
        }
        rest.extend(row);
        count += 1;
    }
    rest[..2].copy_from_slice(&u16::to_be_bytes(count));
    Ok(rest)
}
