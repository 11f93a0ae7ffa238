//! The `wala-rs` command: flags, progress and exit codes around the `wala` crate.

mod cg;
mod compare;
mod failure;
mod flags;
mod ir;
mod output;
mod progress;
mod pts;
mod shell;
mod stats;
mod summary;
mod warnings;
mod why;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

// Solvers allocate from every thread at once.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Whole-program static analysis of JVM bytecode
#[derive(Parser)]
#[command(
    name = "wala-rs",
    version,
    max_term_width = 100,
    after_help = "Start with: wala-rs cg app.jar"
)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Cg(cg::Cg),
    Why(why::Why),
    Compare(compare::Compare),
    Ir(ir::Ir),
    Pts(pts::Pts),
}

/// How a command that did its work ends.
#[derive(Clone, Copy)]
enum Outcome {
    Done = 0,
    /// `why` reached nothing, or `compare` found a difference.
    Negative = 1,
    /// A budget ran out.
    Incomplete = 3,
}

const BAD_USAGE_OR_INPUT: u8 = 2;

fn main() -> ExitCode {
    let result = match CommandLine::parse().command {
        Command::Cg(command) => command.run(),
        Command::Why(command) => command.run(),
        Command::Compare(command) => command.run(),
        Command::Ir(command) => command.run(),
        Command::Pts(command) => command.run(),
    };
    ExitCode::from(match result {
        Ok(outcome) => outcome as u8,
        Err(failure) => {
            _ = writeln!(io::stderr(), "error: {failure}");
            BAD_USAGE_OR_INPUT
        }
    })
}

/// Keeps a value until the process ends, which frees big tables much faster than dropping does.
fn keep<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}
