//! The source variable that each register holds at each offset.

use rustc_hash::FxHashMap;
use wala_dex::{Code, Name};

use super::pool::Pool;
use crate::{MethodId, Symbol};

/// For each register, the offsets from which it has another name, in order.
#[derive(Default)]
pub(super) struct RegisterNames(FxHashMap<u32, Vec<(u32, Option<Symbol>)>>);

impl RegisterNames {
    pub fn read(pool: Pool, method: MethodId, code: &Code) -> Self {
        let (mut names, program) = (Self::default(), pool.program);
        let Ok(Some(info)) = code.debug_info() else { return names };
        let receiver = (!program.method(method).is_static()).then(|| Some(program.symbol("this")));
        let listed = info.parameters.iter().map(|name| pool.symbol((*name)?).ok());
        let mut register = u32::from(code.registers - code.arguments);
        let mut parameters = FxHashMap::default();
        for (ty, name) in program.parameter_types(method).zip(receiver.into_iter().chain(listed)) {
            parameters.insert(register, name);
            names.0.insert(register, vec![(0, name)]);
            register += u32::from(ty.kind().width());
        }
        for naming in info.namings {
            let name = match naming.name {
                Name::None => None,
                Name::Text(text) => pool.symbol(text).ok(),
                Name::Parameter => parameters.get(&naming.register).copied().flatten(),
            };
            names.0.entry(naming.register).or_default().push((naming.start, name));
        }
        names
    }

    #[inline]
    pub fn at(&self, register: u32, offset: u32) -> Option<Symbol> {
        let changes = self.0.get(&register)?;
        changes[..changes.partition_point(|change| change.0 <= offset)].last()?.1
    }
}
