//! Reading dex files, checked against Android's own disassembler.

mod dexdump;
mod headers;

use std::path::PathBuf;

fn every_opcode() -> PathBuf {
    wala_testkit::android::smali(&[include_str!("every_opcode.smali")])
}
