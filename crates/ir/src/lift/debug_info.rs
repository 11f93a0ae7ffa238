//! Source lines and variable names, from the debug tables of a class.

use rustc_hash::FxHashMap;
use wala_bytecode::{Code, LineNumber, LocalVariable};

use super::pool::Pool;
use crate::class::Source;
use crate::dex::LoadedDex;
use crate::{MethodId, Program, Symbol};

/// The source line of each bytecode offset of one method.
#[derive(Debug, Clone, Default)]
pub struct LineTable(Vec<LineNumber>);

impl LineTable {
    pub fn line(&self, offset: u32) -> Option<u32> {
        let row = self.0[..self.0.partition_point(|row| row.start <= offset)].last()?;
        // Line zero stands for code that has no place in the source file.
        (row.line > 0).then_some(row.line)
    }
}

impl Program {
    /// Empty for a method that was compiled without lines, or is synthetic.
    pub fn line_table(&self, method: MethodId) -> LineTable {
        if let Some((loaded, position)) = self.dex_code(method) {
            return LineTable(loaded.lines(self, position));
        }
        let mut rows: Vec<_> = self.code(method).iter().flat_map(Code::line_numbers).collect();
        rows.sort_by_key(|row| row.start);
        LineTable(rows)
    }

    /// Whether a method's debug data names any of its variables.
    pub fn has_variable_names(&self, method: MethodId) -> bool {
        if let Some((loaded, position)) = self.dex_code(method) {
            return loaded.has_variable_names(self, position);
        }
        self.code(method).is_some_and(|code| code.local_variables().next().is_some())
    }

    fn dex_code(&self, method: MethodId) -> Option<(&LoadedDex, usize)> {
        let class = self.class_of(method);
        let (Source::Dex(loaded), None) = (&class.source, self.stand_in(method)) else {
            return None;
        };
        Some((loaded, class.method_position(method)))
    }

    fn code(&self, method: MethodId) -> Option<Code<'_>> {
        let class = self.class_of(method);
        let (Source::File(loaded), None) = (&class.source, self.stand_in(method)) else {
            return None;
        };
        loaded.file.code(loaded.methods[class.method_position(method)]).ok().flatten()
    }
}

/// The source variables of one method, by their slot.
#[derive(Default)]
pub(super) struct VariableNames(FxHashMap<u16, Vec<(LocalVariable, Symbol)>>);

impl VariableNames {
    pub fn read(pool: Pool, code: &Code) -> Self {
        let mut names = Self::default();
        for variable in code.local_variables() {
            if let Ok(name) = pool.symbol(variable.name) {
                names.0.entry(variable.slot).or_default().push((variable, name));
            }
        }
        names
    }

    #[inline]
    pub fn at(&self, slot: u16, offset: u32) -> Option<Symbol> {
        let mut variables = self.0.get(&slot)?.iter();
        variables
            .find(|(variable, _)| (variable.start..variable.end).contains(&offset))
            .map(|found| found.1)
    }
}
