//! Writes words so that they can be pasted into a shell.

use std::ffi::OsStr;
use std::fmt::Write;
use std::path::Path;

pub fn quote(word: impl AsRef<OsStr>) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-./:,+@%".contains(c);
    let word = word.as_ref();
    match word.to_str() {
        Some(text) if !text.is_empty() && text.chars().all(is_plain) => text.to_owned(),
        Some(text) if !text.contains(char::is_control) => {
            format!("'{}'", text.replace('\'', r"'\''"))
        }
        // Only this form, which bash, zsh and POSIX.1-2024 have, keeps such bytes off the terminal.
        _ => {
            let mut quoted = "$'".to_owned();
            for &byte in word.as_encoded_bytes() {
                match char::from(byte) {
                    c if is_plain(c) => quoted.push(c),
                    _ => _ = write!(quoted, "\\{byte:03o}"),
                }
            }
            quoted + "'"
        }
    }
}

/// One that starts with `-` would be taken for a flag.
pub fn quote_path(path: &Path) -> String {
    match path.as_os_str().as_encoded_bytes() {
        [b'-', ..] => quote(Path::new(".").join(path)),
        _ => quote(path),
    }
}
