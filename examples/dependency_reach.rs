//! The methods of each dependency that can be reached. Arguments: the program, then its libraries.

use std::collections::BTreeMap;

use wala::{Config, Program, Role};

fn main() -> Result<(), wala::Error> {
    let mut arguments = std::env::args_os().skip(1);
    let application = Config::new(arguments.next());
    let program = Program::open_with(&arguments.fold(application, Config::lib))?;
    let graph = program.prepare().call_graph()?;

    let mut by_jar = BTreeMap::<_, Vec<_>>::new();
    for class in program.classes(Role::Library) {
        by_jar
            .entry(class.jar())
            .or_default()
            .extend(class.methods().filter(|it| !it.is_abstract()));
    }
    for (jar, methods) in by_jar {
        let reached: Vec<_> = methods.iter().filter_map(|method| graph.find(*method)).collect();
        println!("{jar}: {} of {} methods", reached.len(), methods.len());
        for method in reached {
            let user = method.callers().find(|caller| caller.role() == Role::Application);
            println!("  {method}{}", user.map_or(String::new(), |it| format!(", from {it}")));
        }
    }
    Ok(())
}
