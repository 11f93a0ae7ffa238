//! Several named files as one input. With no sizes or checksums, any mutation gives some files.

use std::collections::BTreeMap;

use wala_testkit::{Packing, zip_bytes};

pub type Files = Vec<(String, Vec<u8>)>;

/// It stands before each name, and a line break after it.
const MARK: &[u8] = b"\n\x1Cfile ";

pub fn join(files: &[(String, Vec<u8>)]) -> Vec<u8> {
    files.iter().flat_map(|(name, bytes)| [MARK, name.as_bytes(), b"\n", bytes].concat()).collect()
}

/// The bundle's files as a zip archive.
pub fn zipped(input: &[u8]) -> Vec<u8> {
    let parts = input.split(|&byte| byte == MARK[1]);
    let mut starts = Vec::new();
    let mut at = 0;
    for part in parts {
        if at >= 2 && input[at - 2..].starts_with(MARK) {
            starts.push(at - 2);
        }
        at += part.len() + 1;
    }
    starts.push(input.len());
    let files = starts.windows(2).filter_map(|ends| {
        let file = input.get(ends[0] + MARK.len()..ends[1])?;
        let end = file.iter().take(256).position(|&byte| byte == b'\n')?;
        Some((String::from_utf8_lossy(&file[..end]), &file[end + 1..]))
    });
    zip_bytes(&Vec::from_iter(BTreeMap::from_iter(files)), Packing::Stored)
}
