//! The application's methods that call each other in a circle, by one of petgraph's algorithms.
//! Arguments: the program.

use wala::petgraph08::algo::kosaraju_scc;
use wala::petgraph08::visit::NodeFiltered;
use wala::{Config, Program, ReachableMethod, Role};

fn main() -> Result<(), wala::Error> {
    let program = Program::open_with(&Config::new(std::env::args_os().skip(1)))?;
    let graph = program.prepare().call_graph()?;
    let own = NodeFiltered(&graph, |method: ReachableMethod| method.role() == Role::Application);
    for mut circle in kosaraju_scc(&own) {
        if circle[0].callees().any(|callee| circle.contains(&callee)) {
            circle.sort();
            println!("{circle:?}");
        }
    }
    Ok(())
}
