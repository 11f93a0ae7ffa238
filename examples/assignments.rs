//! Where each field and each variable is defined and assigned. Arguments: a jar or a folder,
//! compiled with `-g`.

use std::collections::{BTreeMap, BTreeSet};

use wala::Program;
use wala::edit::{Code, Error, Handle, Instruction, Producer, Sources};

fn main() -> Result<(), wala::Error> {
    let jar = Program::open(std::env::args_os().nth(1).unwrap_or_default())?.edit()?;
    let classes = jar.classes().collect::<Result<Vec<_>, _>>()?;
    let methods = classes.iter().flat_map(|class| class.methods());
    let bodies = methods.filter_map(|it| it.code().transpose()).collect::<Result<Vec<_>, _>>()?;

    let (hierarchy, mut writes) = (jar.hierarchy(), BTreeMap::<_, Vec<_>>::new());
    for code in &bodies {
        for (handle, instruction) in code.iter() {
            if let Instruction::PutField(field) | Instruction::PutStatic(field) = instruction {
                let place = format!("{}:{}", code.method().name(), line(code, handle));
                writes.entry(&**field.name()).or_default().push((field.owner(), place));
            }
        }
    }
    for class in &classes {
        for field in class.fields() {
            // An instruction may name the field through a subclass.
            let named = writes.get(&**field.name()).into_iter().flatten();
            let own = named.filter(|(owner, _)| hierarchy.is_subtype(owner, class.name()));
            let places = Vec::from_iter(own.map(|(_, place)| place.as_str())).join(", ");
            println!("{}.{field:?} is assigned in [{places}]", class.name().replace('/', "."));
        }
    }
    Ok(bodies.into_iter().try_for_each(variables)?)
}

/// Variables share locals, so a store belongs to the one in whose scope its value is held.
fn variables(code: &Code) -> Result<(), Error> {
    let frames = code.interpret(&mut Sources)?;
    for variable in code.variables() {
        let scope = code.iter().filter(|(handle, _)| variable.covers(*handle));
        let held = scope.filter_map(|(handle, _)| frames.before(handle)?.local(variable.local()));
        let producers = BTreeSet::from_iter(held.flat_map(|value| value.iter()));
        let lines = Vec::from_iter(producers.iter().filter_map(|producer| match producer {
            Producer::Instruction(store) => Some(line(code, *store)),
            _ => None,
        }));
        let definition = match producers.first() {
            Some(Producer::Instruction(_)) => format!("is defined on line {}", lines[0]),
            Some(_) => "is a parameter".to_owned(),
            None => continue,
        };
        let (method, name) = (code.method(), variable.name());
        println!("{method}: {name} {definition}, and assigned on lines {lines:?}");
    }
    Ok(())
}

fn line(code: &Code, handle: Handle) -> u16 {
    code.line(handle).unwrap_or_default()
}
