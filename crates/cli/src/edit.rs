//! `wala-rs edit`: a jar in, and a changed jar out.

use std::path::{Path, PathBuf};

use clap::Args;
use wala::edit::{Archive, Patches, Renaming};

use crate::command::{Outcome, Work};
use crate::failure::Failure;
use crate::flags::{ConfigFlag, ProgramFlags};
use crate::output::{Destination, Outputs};
use crate::session::{Session, display};
use crate::{keep, warnings};

/// Write a changed copy of a jar, whose classes are verified
#[derive(Args)]
#[command(after_help = "\
The input is never changed. Resources, and classes that nothing edits, are copied byte for byte.

Examples:
  wala-rs edit shop.jar --patch timing.toml -o timed.jar
  wala-rs edit shop.jar --rebuild -o rebuilt.jar
  wala-rs edit shop.jar --trace -o traced.jar
  wala-rs edit shop.jar --rename com.shop.Cart=com.shop.Basket -o renamed.jar
  wala-rs edit signed.jar --lib lib --rebuild --unsign -o rebuilt.jar")]
pub struct Edit {
    /// A TOML file of patches in Java source; repeatable, and each sees what the last one did
    #[arg(long, value_name = "FILE")]
    patch: Vec<PathBuf>,
    /// Verify every method, and compute its offsets, sizes and frames anew
    #[arg(long)]
    rebuild: bool,
    /// Make it record the methods and calls that run, in wala-trace.txt, for `compare` and `--resources`
    #[arg(long)]
    trace: bool,
    /// Rename a class, or a member such as com.shop.Cart.add=put, with all its uses; repeatable
    #[arg(long, value_name = "OLD=NEW", value_parser = old_and_new)]
    rename: Vec<(String, String)>,
    /// Also edit the jars inside the input, such as the libraries of a war or of Spring Boot
    #[arg(long)]
    nested: bool,
    /// Remove the signature of a signed jar, which any edit would break
    #[arg(long)]
    unsign: bool,
    /// The jar to write; or a class file for a class file, and a new folder for a folder
    #[arg(short, long, value_name = "OUT", required_unless_present = "config")]
    output: Option<PathBuf>,
    #[command(flatten)]
    file: ConfigFlag,
    #[command(flatten)]
    program: ProgramFlags,
}

fn old_and_new(text: &str) -> Result<(String, String), &'static str> {
    let (old, new) = text.split_once('=').ok_or("give the old name, `=` and the new one")?;
    Ok((old.trim().to_owned(), new.trim().to_owned()))
}

impl Edit {
    fn output(&self) -> Result<&Path, Failure> {
        self.output.as_deref().ok_or(Failure::NoOutput)
    }

    fn unsign(&self, archive: &mut Archive) -> Result<(), wala::Error> {
        archive.unsign();
        if self.nested { archive.edit_nested(|nested| self.unsign(nested)) } else { Ok(()) }
    }

    /// The jars inside come first, since they look up the old names in the one around them.
    fn rename(&self, archive: &mut Archive, renaming: &Renaming) -> Result<(), wala::edit::Error> {
        if self.nested {
            archive.edit_nested(|nested| self.rename(nested, renaming))?;
        }
        archive.rename(renaming)
    }

    /// All else that the flags ask of the input, or of one jar inside it.
    fn change(&self, archive: &mut Archive) -> Result<(), wala::Error> {
        if self.trace {
            archive.trace()?;
        }
        // Without a rebuild, each class is still read and written, so that damage shows.
        if self.rebuild { archive.rebuild() } else { archive.edit(|_| Ok(())) }?;
        if self.nested {
            archive.edit_nested(|nested| self.change(nested))?;
        }
        Ok(())
    }
}

impl Work for Edit {
    fn inputs(&self) -> Vec<PathBuf> {
        [self.program.paths(), self.patch.clone()].concat()
    }

    fn outputs(&self, inputs: &[PathBuf]) -> Result<Outputs, Failure> {
        Ok(Outputs { result: Destination::for_code(self.output()?, inputs)?, stats: None })
    }

    fn run(&self, outputs: &Outputs, session: &mut Session) -> Result<Outcome, Failure> {
        let progress = display().with_message("editing");
        let patches = self.patch.iter().map(Patches::from_file).collect::<Result<Vec<_>, _>>();
        let (patches, program) =
            (patches.map_err(wala::Error::from)?, session.program(&self.program)?);
        let (mut archive, mut notes) = (program.edit()?, Vec::new());
        if self.unsign {
            self.unsign(&mut archive)?;
        }
        for patches in patches {
            notes.extend(program.patch(&mut archive, &patches.nested(self.nested))?);
        }
        if !self.rename.is_empty() {
            let hierarchy = archive.hierarchy();
            (self.rename.iter())
                .try_fold(Renaming::new(), |all, (old, new)| all.spelled(old, new, &hierarchy))
                .and_then(|renaming| self.rename(&mut archive, &renaming))
                .map_err(wala::Error::from)?;
        }
        self.change(&mut archive)?;
        let archive = keep(archive);
        if outputs.result.is_file() {
            archive.save(self.output()?).map_err(wala::Error::from)?;
        } else {
            let bytes = archive.to_bytes().map_err(wala::Error::from)?;
            outputs.result.write(|out| out.write_all(&bytes))?;
        }
        drop(progress);
        warnings::print_some(&[notes, archive.warnings()].concat());
        Ok(Outcome::Done)
    }
}
