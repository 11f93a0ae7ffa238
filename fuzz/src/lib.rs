//! What the targets in `bin/` share. `README.md` has the method.

pub mod bundle;
pub mod editing;
pub mod inputs;
pub mod program;
pub mod scala;
mod watch;

pub use watch::{seeds_must, watch};

/// Makes a function of bytes the target of this binary.
#[macro_export]
macro_rules! target {
    ($exercise:expr) => {
        libfuzzer_sys::fuzz_target!(|input: &[u8]| $crate::watch(input, $exercise));
    };
}
