//! What a batch and the process of one program, `wala-rs batch-program`, agree on. It is no part of
//! the API. The two may be of different releases, so none of it may change.

use std::time::Duration;

use crate::MemorySize;

/// The budgets of a command for which neither the batch nor the config has any.
pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(600);
pub const DEFAULT_MEMORY: MemorySize = MemorySize::from_bytes(4 << 30);

/// The exit code of a process whose budget has failed to hold its memory.
pub const PAST_MEMORY: i32 = 4;
/// The exit code of one that has nowhere to write, for which its program is not to blame.
pub const OUTPUT_FAILED: i32 = 5;

/// The process writes its figures there, and the batch then the whole record.
pub const RECORD: &str = "record.json";
/// Its standard output.
pub const OUTPUT: &str = "output.txt";
/// Its standard error.
pub const LOG: &str = "log.txt";
/// How the name of a file starts while it is being written.
pub const UNFINISHED: &str = ".wala-rs-";
