//! The `wala-rs` command: flags, progress and exit codes around the `wala` crate.

mod batch;
mod batch_program;
mod cg;
mod command;
mod compare;
mod configured;
mod constants;
mod edit;
mod ending;
mod failure;
mod find;
mod findings;
mod flags;
mod harness;
mod huge_pages;
mod ir;
mod learn;
mod null;
mod output;
mod pts;
mod run;
mod session;
mod shell;
mod slice;
mod stats;
mod summary;
mod table;
mod taint;
mod typestate;
mod warnings;
mod why;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use clap_complete::Shell;
use tracing_subscriber::filter::LevelFilter;

use crate::command::{Command, Outcome};
use crate::failure::Failure;
use crate::output::Destination;

// Solvers allocate from every thread at once.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Whole-program static analysis of JVM bytecode and Android apps
#[derive(Parser)]
#[command(
    name = "wala-rs",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  wala-rs cg app.jar
  wala-rs cg app.jar --lib lib -o report.html
  wala-rs why app.jar --to 'org.yaml.*.load*'
  wala-rs taint app.war
  wala-rs taint app.apk
  wala-rs run wala.toml"
)]
struct CommandLine {
    #[command(subcommand)]
    request: Request,
    /// Log each phase to standard error; twice for the solver's own steps
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    verbose: u8,
}

#[derive(Subcommand)]
enum Request {
    #[command(flatten)]
    Command(Command),
    Run(run::Run),
    Batch(batch::Batch),
    #[command(hide = true)]
    BatchProgram(batch_program::BatchProgram),
    /// Print the JSON schema of config files, for editors
    #[command(after_help = "Example:\n  wala-rs schema > wala-rs.schema.json")]
    Schema,
    /// Print a script with which a shell completes commands and flags
    #[command(after_help = "\
Examples:
  wala-rs completions bash > ~/.local/share/bash-completion/completions/wala-rs
  wala-rs completions fish > ~/.config/fish/completions/wala-rs.fish")]
    Completions {
        shell: Shell,
    },
}

const BAD_USAGE_OR_INPUT: u8 = 2;

fn main() -> ExitCode {
    ExitCode::from(match run() {
        Ok(outcome) => outcome as u8,
        Err(failure) => {
            _ = writeln!(io::stderr(), "error: {failure}");
            BAD_USAGE_OR_INPUT
        }
    })
}

fn run() -> Result<Outcome, Failure> {
    let matches = CommandLine::command().get_matches();
    let line = CommandLine::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    if line.verbose > 0 {
        let level = if line.verbose == 1 { LevelFilter::INFO } else { LevelFilter::DEBUG };
        let logger = tracing_subscriber::fmt().with_max_level(level).with_writer(io::stderr);
        logger.with_timer(tracing_subscriber::fmt::time::uptime()).init();
    }
    let (name, given) = matches.subcommand().expect("clap demands a command");
    let print = |text: &[u8]| Destination::new(None, &[])?.write(|out| out.write_all(text));
    match line.request {
        Request::Command(command) => configured::run(command, name, given),
        Request::Run(run) => run.run(given),
        Request::Batch(batch) => batch.run(),
        Request::BatchProgram(program) => program.run(given),
        Request::Schema => {
            print(format!("{:#}\n", wala_config::schema()).as_bytes()).map(|()| Outcome::Done)
        }
        Request::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut CommandLine::command(), "wala-rs", &mut script);
            // For a name with a hyphen, clap_complete 4.6 spells the cases of bash's script in two ways.
            let script = String::from_utf8_lossy(&script).replace("wala__subcmd__rs", "wala__rs");
            print(script.as_bytes()).map(|()| Outcome::Done)
        }
    }
}

/// Keeps a value until the process ends, which frees big tables much faster than dropping does.
fn keep<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}
