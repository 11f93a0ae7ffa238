//! The text files that users hand in, however an editor or a shell saved them.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::Fault;

/// A file's text, with `\n` at the ends of lines.
#[derive(Debug)]
pub struct Text {
    pub path: PathBuf,
    pub content: String,
}

impl Text {
    /// Refuses a file in a legacy encoding, whose names would silently match nothing.
    pub fn read(path: &Path) -> Result<Self, Fault> {
        let bytes = fs::read(path).map_err(|cause| {
            let message = format!("cannot read {}: {cause}", path.display());
            Fault::new(message, "check the path and its permissions")
        })?;
        let (decoded, is_clean) = decode(bytes);
        let text = Self::new(path, &decoded);
        if let Some(at) = text.content.find('\0') {
            return Err(text.fault(at..at, "it is not text", "check the path"));
        }
        match text.content.find('\u{FFFD}').filter(|_| !is_clean) {
            Some(at) => {
                Err(text.fault(at..at, "it is neither UTF-8 nor UTF-16", "save it as UTF-8"))
            }
            None => Ok(text),
        }
    }

    /// Joined files have a BOM in the middle, and DOS ends a file with a control-Z.
    pub fn new(path: &Path, text: &str) -> Self {
        let text = text.trim_end_matches(['\u{1A}', '\0']).replace('\u{FEFF}', "");
        let content = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
        Self { path: path.to_owned(), content }
    }

    /// The lines that are neither blank nor comments, without their padding.
    pub fn lines(&self) -> impl Iterator<Item = &str> {
        self.content.lines().map(str::trim).filter(|it| !it.is_empty() && !it.starts_with('#'))
    }

    /// The paths in a list of them: one a line, or as `java -cp` takes them.
    pub fn paths(&self) -> Vec<PathBuf> {
        let items = self.lines().flat_map(|line| env::split_paths(line.trim_matches('"')));
        items.filter(|item| !item.as_os_str().is_empty()).map(|it| self.beside(it)).collect()
    }

    /// A path that is relative to the file.
    pub fn beside(&self, path: impl AsRef<Path>) -> PathBuf {
        self.path.parent().unwrap_or(Path::new("")).join(path)
    }

    /// Where a part of the content lies in it.
    pub fn span_of(&self, part: &str) -> Range<usize> {
        let start = part.as_ptr() as usize - self.content.as_ptr() as usize;
        start..start + part.len()
    }

    /// The path and a line's number, as editors take them.
    pub fn place(&self, at: usize) -> String {
        format!("{}:{}", self.path.display(), self.content[..at].matches('\n').count() + 1)
    }
}

/// The text, and whether all of it was valid. UTF-16, which PowerShell's `>` writes, shows by its
/// BOM or by the zero beside an ASCII character.
pub fn decode(bytes: Vec<u8>) -> (String, bool) {
    let unit: Option<fn([u8; 2]) -> u16> = match bytes[..] {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => Some(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => Some(u16::from_be_bytes),
        _ => None,
    };
    let decoded = match unit {
        Some(unit) => {
            let units: Vec<_> =
                bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect();
            String::from_utf16(&units).map_err(|_| String::from_utf16_lossy(&units))
        }
        None => {
            String::from_utf8(bytes).map_err(|it| String::from_utf8_lossy(it.as_bytes()).into())
        }
    };
    let clean = decoded.is_ok();
    let mut text = decoded.unwrap_or_else(|lossy| lossy);
    text.drain(..text.len() - text.trim_start_matches('\u{FEFF}').len());
    (text, clean)
}
