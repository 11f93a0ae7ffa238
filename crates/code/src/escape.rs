//! Keeps names as text. A class file allows nearly any character in a name, and none may break a
//! line or a column, or steer a terminal.

use std::borrow::Cow;
use std::fmt::{self, Write};

/// Prints a name so that [`unescape`] gives it back.
pub struct Escaped<'a>(pub &'a str);

/// Prints text for people. It leaves backslashes alone, as Windows paths have them.
pub struct Printable<'a>(pub &'a str);

/// Controls, line separators, marks that reorder text or pass for a BOM, and what XML forbids.
fn is_unsafe(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
        || matches!(c, '\u{FEFF}' | '\u{FFFE}' | '\u{FFFF}')
}

/// Readers of lists and tables take these, at the start, for padding, a comment or quoting.
fn is_unsafe_first(c: char) -> bool {
    c.is_whitespace() || matches!(c, '#' | '"')
}

fn write_escape(c: char, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    match c {
        '\t' => f.write_str("\\t"),
        '\n' => f.write_str("\\n"),
        '\r' => f.write_str("\\r"),
        '\\' => f.write_str("\\\\"),
        _ => write!(f, "\\u{:04x}", u32::from(c)),
    }
}

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.char_indices().try_for_each(|(at, c)| {
            if c == '\\' || is_unsafe(c) || (at == 0 && is_unsafe_first(c)) {
                write_escape(c, f)
            } else {
                f.write_char(c)
            }
        })
    }
}

impl fmt::Display for Printable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match is_unsafe(c) {
            true => write_escape(c, f),
            false => f.write_char(c),
        })
    }
}

/// What [`Escaped`] prints, without a copy for an ordinary name.
pub fn escape(name: &str) -> Cow<'_, str> {
    // No early exit, so that the scan is vectorised.
    let plain =
        name.bytes().fold(true, |plain, byte| plain & matches!(byte, b'$'..=b'[' | b']'..=b'~'));
    if plain { name.into() } else { Escaped(name).to_string().into() }
}

/// Undoes [`escape`]. A backslash that starts no escape stands for itself.
pub fn unescape(text: &str) -> String {
    let (mut name, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once('\\') {
        let code = || char::from_u32(u32::from_str_radix(after.get(1..5)?, 16).ok()?);
        let (c, length) = match after.bytes().next() {
            Some(b't') => ('\t', 1),
            Some(b'n') => ('\n', 1),
            Some(b'r') => ('\r', 1),
            Some(b'\\') => ('\\', 1),
            Some(b'u') => code().map_or(('\\', 0), |c| (c, 5)),
            _ => ('\\', 0),
        };
        name.push_str(before);
        name.push(c);
        rest = &after[length..];
    }
    name + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_come_back() {
        for name in ["a.B.c()V", "a\tb\nc\r", "\\u0041\\", "#é", " x", "\"\u{1b}[2J\u{202e}\0"] {
            assert!(!escape(name).contains(is_unsafe));
            assert_eq!(unescape(&escape(name)), name);
        }
        assert_eq!(unescape("a\\x\\u12é\\"), "a\\x\\u12é\\");
    }
}
