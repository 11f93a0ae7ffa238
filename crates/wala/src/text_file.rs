//! Reads the text files that users hand in, however an editor or a shell saved them, and gzipped too.

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;
use wala_classpath::Limit;
use wala_config::{Text, decode};

use crate::error::{Cause, Error};

pub(crate) const GZIP_MAGIC: &[u8] = b"\x1F\x8B";

pub(crate) struct TextFile {
    path: PathBuf,
    /// With U+FFFD for whatever could not be decoded.
    pub text: String,
    decoded_cleanly: bool,
}

impl TextFile {
    pub fn read(path: &Path) -> Result<Self, Error> {
        let path = path.to_owned();
        let mut bytes =
            fs::read(&path).map_err(|cause| Cause::Unreadable { path: path.clone(), cause })?;
        if bytes.starts_with(GZIP_MAGIC) {
            bytes = gunzip(&bytes, Limit::ArchiveSize.default()).map_err(|(fault, advice)| {
                Cause::Malformed { path: path.clone(), fault, advice }
            })?;
        }
        let (text, decoded_cleanly) = decode(bytes);
        Ok(Self { path, text, decoded_cleanly })
    }

    /// The numbered lines that are neither blank nor comments, without padding at their end.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &str)> {
        self.all_lines().filter(|(_, line)| !line.is_empty() && !line.trim_start().starts_with('#'))
    }

    /// Likewise, with those too.
    pub fn all_lines(&self) -> impl Iterator<Item = (usize, &str)> {
        let lines = self.text.lines().flat_map(|line| line.trim_end_matches('\r').split('\r'));
        // Joined files have a BOM in the middle, and DOS ends a file with a control-Z.
        let lines = lines.map(|line| line.trim_matches(['\u{FEFF}', '\u{1A}', '\0']).trim_end());
        (1..).zip(lines)
    }

    /// With `\n` at the ends of lines, and without the marks that joining or padding files leaves.
    pub fn plain_text(&self) -> String {
        Text::new(&self.path, &self.text).content
    }

    /// Refuses a file in a legacy encoding, whose names would silently match nothing.
    pub fn check_encoding(&self) -> Result<(), Error> {
        match self.lines().find(|(_, line)| !self.decoded_cleanly && line.contains('\u{FFFD}')) {
            Some((number, _)) => Err(self.malformed(
                format!("line {number} is neither UTF-8 nor UTF-16"),
                "save it as UTF-8",
            )),
            None => Ok(()),
        }
    }

    pub fn malformed(&self, fault: impl Into<String>, advice: &'static str) -> Error {
        Cause::Malformed { path: self.path.clone(), fault: fault.into(), advice }.into()
    }

    /// An error that shows the start of a line, and says what it should have been.
    pub fn bad_line(&self, line: (usize, &str), expected: &str, advice: &'static str) -> Error {
        let shown: String = line.1.trim().chars().take(100).collect();
        self.malformed(format!("line {} is not {expected}: {shown}", line.0), advice)
    }
}

/// It may come to `spare` bytes, or else grow as much as an archive. The error has its advice.
fn gunzip(packed: &[u8], spare: u64) -> Result<Vec<u8>, (String, &'static str)> {
    let (most, mut bytes) = (spare.max(packed.len() as u64 * Limit::Growth.default()), Vec::new());
    match MultiGzDecoder::new(packed).take(most + 1).read_to_end(&mut bytes) {
        Ok(size) if size as u64 <= most => Ok(bytes),
        Ok(_) => Err((
            format!("it is gzipped, and unpacks to over {most} bytes"),
            "if that is right, unpack it with `gunzip` first",
        )),
        Err(cause) => Err((
            format!("it is gzipped, and cannot be unpacked: {cause}"),
            "copy or save it again",
        )),
    }
}

/// A cell or a line without padding, and without the quotes that a spreadsheet or a shell needs.
pub(crate) fn unquoted(text: &str) -> &str {
    let text = text.trim();
    let inside = |quote| text.strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).map_or(text, str::trim)
}

#[cfg(test)]
mod tests {
    use flate2::read::GzEncoder;

    use super::*;

    #[test]
    fn a_gzipped_file_that_swells_is_refused() {
        let (text, mut packed) = (vec![b' '; 1 << 20], Vec::new());
        GzEncoder::new(&*text, flate2::Compression::best()).read_to_end(&mut packed).unwrap();
        assert_eq!(gunzip(&packed, 1 << 20).unwrap(), text);
        assert!(gunzip(&packed, (1 << 20) - 1).unwrap_err().0.contains("over 1048575 bytes"));
    }
}
