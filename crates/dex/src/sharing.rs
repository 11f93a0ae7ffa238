//! Refuses a file whose rows share so much that their names would be far larger than the file.
//!
//! Strings, lists and tables are reached by offset, so any number of rows can lead to the same
//! bytes. Compilers write each string once, and all the names come to less than the file's size.

use std::collections::BTreeSet;

use crate::error::{Error, Result};
use crate::tables::MAX_PARAMETERS;
use crate::{Dex, TypeIndex};

const MOST_GROWTH: usize = 16;
const ALWAYS_ALLOWED: usize = 1 << 20;

/// What the dex files of one container may still come to.
pub(crate) struct Sharing {
    length: usize,
    left: usize,
    /// The files of a container may all have one table of strings.
    string_tables: BTreeSet<(u32, u32)>,
}

impl Sharing {
    pub fn new(length: usize) -> Self {
        let left = length.saturating_mul(MOST_GROWTH).saturating_add(ALWAYS_ALLOWED);
        Self { length, left, string_tables: BTreeSet::new() }
    }

    /// A row that cannot be read costs nothing, and is reported when it is used.
    pub fn add(&mut self, dex: &Dex) -> Result<()> {
        self.spend(dex.size_of_tables())?;
        if self.string_tables.insert((dex.strings.offset, dex.strings.count)) {
            (0..dex.strings.count).try_for_each(|index| self.string(dex, index))?;
        }
        for index in 0..dex.classes.count {
            self.ty(dex, TypeIndex(dex.row(&dex.classes, index)?.u32()?))?;
        }
        for index in 0..dex.protos.count {
            let mut row = dex.row(&dex.protos, index)?;
            let (_shorty, result, parameters) = (row.u32()?, TypeIndex(row.u32()?), row.u32()?);
            // A damaged count must not condemn the whole file.
            let parameters = dex.type_list(parameters).into_iter().flatten().take(MAX_PARAMETERS);
            parameters.chain([result]).try_for_each(|ty| self.ty(dex, ty))?;
        }
        Ok(())
    }

    fn ty(&mut self, dex: &Dex, ty: TypeIndex) -> Result<()> {
        dex.row(&dex.types, ty.0)
            .and_then(|mut row| row.u32())
            .map_or(Ok(()), |it| self.string(dex, it))
    }

    /// By its recorded length, of which no more than three times is ever read.
    fn string(&mut self, dex: &Dex, index: u32) -> Result<()> {
        let recorded = || dex.reader(dex.row(&dex.strings, index)?.u32()?).uleb128();
        self.spend(self.length.min(recorded().unwrap_or(0) as usize))
    }

    fn spend(&mut self, size: usize) -> Result<()> {
        self.left = self.left.checked_sub(size).ok_or(Error::TooMuchSharing)?;
        Ok(())
    }
}
