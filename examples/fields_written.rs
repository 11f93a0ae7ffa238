//! The fields that are written by code reachable from methods named `bar`, each with the names of
//! the variable that is stored. Arguments: the program.

use std::collections::BTreeSet;

use wala::{Algorithm, Config, Op, Program};

fn main() -> Result<(), wala::Error> {
    let program = Program::open_with(&Config::new(std::env::args_os().skip(1)))?;
    let analysis = program.analyse(Algorithm::CallSite(2))?;
    let writes: BTreeSet<_> = (analysis.reachable_from("*.bar")?)
        .flat_map(|method| method.instructions())
        .filter_map(|instruction| match instruction.op() {
            Op::PutField { field, value, .. } => Some((field.resolve()?, value.names())),
            _ => None,
        })
        .collect();

    writes.iter().for_each(|(field, names)| println!("{field} = {}", names.join(", ")));
    Ok(())
}
