//! Reads the text files that users hand in, however an editor or a shell saved them, and gzipped too.

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;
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
            let packed = std::mem::take(&mut bytes);
            MultiGzDecoder::new(&*packed).read_to_end(&mut bytes).map_err(|cause| {
                let fault = format!("it is gzipped, and cannot be unpacked: {cause}");
                Cause::Malformed { path: path.clone(), fault, advice: "copy or save it again" }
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

/// A cell or a line without padding, and without the quotes that a spreadsheet or a shell needs.
pub(crate) fn unquoted(text: &str) -> &str {
    let text = text.trim();
    let inside = |quote| text.strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).map_or(text, str::trim)
}
