//! Keeps apart the callers of the application's static methods, and counts the casts that this
//! proves safe. Arguments: the program.

use wala::policy::{Allocation, Basis, CallSite, Context, ContextPolicy};
use wala::{CallGraph, Config, Method, Program, Role};

struct Factories;

impl ContextPolicy for Factories {
    fn basis(&self, callee: Method) -> Basis {
        let is_factory = callee.is_static() && callee.class().is_in_application();
        if is_factory { Basis::Call } else { Basis::Nothing }
    }

    fn at_call(&self, call: CallSite, caller: &Context, _: Method) -> Context {
        caller.after(call, 1)
    }

    fn heap_depth(&self, _: Allocation) -> usize {
        1
    }
}

fn main() -> Result<(), wala::Error> {
    let program = Program::open_with(&Config::new(std::env::args_os().skip(1)))?;
    let casts = |graph: CallGraph| {
        graph.may_fail_casts().filter(|it| it.place().method().role() == Role::Application).count()
    };
    let before = casts(program.prepare().call_graph()?);
    let after = casts(program.prepare().contexts(Factories).call_graph()?);
    println!("casts that may fail: {before} without contexts, {after} with them");
    Ok(())
}
