//! The text format of ProBe (Lhoták, *Comparing Call Graphs*, PASTE 2007), as scalacg writes it. A
//! record is a line with its tag, and then a line for each field.

mod read;
mod write;

pub(crate) use read::{Signatures, read, starts_record};
pub(super) use write::{write, write_summary};

const CLASS: &str = "CLASS";
const METHOD: &str = "METHOD";
const ENTRY_POINT: &str = "ENTRYPOINT";
const EDGE: &str = "CALLEDGE";

/// In a summary, the method that stands for everything outside the application.
pub(crate) const BLOB: &str = "ca.uwaterloo.scalacg.Library.blob()V";
