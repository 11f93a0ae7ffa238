//! The application's methods that nothing calls. Arguments: the program.

use wala::{Config, Program, Role};

fn main() -> Result<(), wala::Error> {
    let program = Program::open_with(&Config::new(std::env::args_os().skip(1)))?;
    let graph = program.prepare().call_graph()?;
    for method in program.classes(Role::Application).flat_map(|class| class.methods()) {
        if !method.is_abstract() && !method.is_synthetic() && graph.find(method).is_none() {
            println!("{method}");
        }
    }
    // Where the analysis could not see, a method may only look dead.
    for gap in graph.gaps().filter(|gap| gap.role() != Role::Jdk) {
        eprintln!("but see {gap}");
    }
    Ok(())
}
