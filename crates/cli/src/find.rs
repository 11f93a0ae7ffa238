//! `wala-rs find`: sequences of instructions.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use wala::edit::Pattern;

use crate::command::{Outcome, Work};
use crate::failure::Failure;
use crate::flags::{ConfigFlag, OutputFlags, ProgramFlags};
use crate::output::{Outputs, write_text};
use crate::session::Session;
use crate::warnings;

/// Find sequences of instructions, by a regular expression over opcodes
#[derive(Args)]
#[command(after_help = "\
A pattern has opcodes (iload, iload_0), families (IfInstruction, InvokeInstruction) and `.` for any
instruction. Each may have an operand in brackets, with `*` for any text, and `!` before it for any
other. They are joined as in a regular expression: ( ) | ? * + {2,5} ^ $.

Examples:
  wala-rs find shop.jar --pattern 'IfInstruction iconst_1 goto iconst_0'
  wala-rs find shop.jar --pattern 'ldc InvokeInstruction[java.lang.Class.forName]' --format tsv
  wala-rs find shop.jar --pattern 'getstatic[*.out] .{1,8}? invokevirtual[print*]'")]
pub struct Find {
    /// The instructions to look for
    #[arg(long, required = true, value_name = "PATTERN")]
    pattern: String,
    /// Search only these methods, which may be a library's too; repeatable [default: the inputs']
    #[arg(long, value_name = "PATTERN")]
    method: Vec<String>,
    #[command(flatten)]
    output: OutputFlags<Format>,
    #[command(flatten)]
    file: ConfigFlag,
    #[command(flatten)]
    program: ProgramFlags,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    #[default]
    Text,
    Tsv,
    Json,
}

impl Find {
    fn pattern(&self) -> Result<Pattern, Failure> {
        Ok(Pattern::new(&self.pattern).map_err(wala::Error::from)?)
    }
}

impl Work for Find {
    fn inputs(&self) -> Vec<PathBuf> {
        self.program.paths()
    }

    fn outputs(&self, inputs: &[PathBuf]) -> Result<Outputs, Failure> {
        self.output.outputs(inputs)
    }

    fn announce(&self, _: &mut Session) -> Result<(), Failure> {
        self.pattern().map(drop)
    }

    fn run(&self, outputs: &Outputs, session: &mut Session) -> Result<Outcome, Failure> {
        let (format, program) = (self.output.format()?, session.program(&self.program)?);
        let matches = program.find_in(&self.pattern()?, &self.method)?;
        warnings::print_some(&matches.warnings());
        outputs.result.write(|out| match format {
            Format::Text => write_text(&matches, out),
            Format::Tsv => matches.write_tsv(out),
            Format::Json => matches.write_json(out),
        })?;
        Ok(if matches.iter().len() > 0 { Outcome::Done } else { Outcome::Negative })
    }
}
