//! Gives a native method a body: `Scanner.listen` calls its listener back with each code that it
//! reads. Arguments: the program in `till/`.

use wala::plugin::BodyBuilder;
use wala::{Config, Program};

fn listen(code: &mut BodyBuilder) {
    code.repeat(|code| {
        let digits = code.unknown("long");
        let barcode = code.construct("com.till.Barcode.<init>", &[digits]);
        code.call("com.till.Scanner$Listener.onScan", &[code.parameter(0), barcode]);
    });
}

fn main() -> Result<(), wala::Error> {
    let program = Program::open_with(&Config::new(std::env::args_os().skip(1)))?;
    let graph = program.prepare().body("com.till.Scanner.listen", listen).call_graph()?;
    for method in graph.reachable_from("com.till.Scanner.listen")? {
        if method.class_name().starts_with("com.till") && !method.is_made_by_analysis() {
            println!("{method}");
        }
    }
    Ok(())
}
