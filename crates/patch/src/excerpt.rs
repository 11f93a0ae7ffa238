//! A piece of the user's text that knows where it stands, so that an error can point into it.

use std::fmt::Display;
use std::ops::{Deref, Range};
use std::path::Path;
use std::sync::Arc;

use wala_config::{Fault, Piece, Text};
use wala_edit::{Error, ErrorKind};

#[derive(Debug, Clone)]
pub struct Excerpt {
    text: Arc<str>,
    file: Arc<Text>,
    /// The place in the file of each byte, and of the end.
    places: Arc<[usize]>,
}

pub fn refusal(fault: Fault) -> Error {
    Error::new(ErrorKind::Invalid, fault)
}

impl Excerpt {
    /// A text that came from no file. `label` stands for the file's name.
    pub fn alone(label: &str, text: &str) -> Self {
        let file = Arc::new(Text::new(Path::new(label), text));
        Self { text: (*file.content).into(), places: (0..=file.content.len()).collect(), file }
    }

    /// A TOML value: `text` is what the characters at `span` mean.
    pub fn in_toml(file: &Arc<Text>, span: Range<usize>, text: &str) -> Self {
        let raw = &file.content[span.clone()];
        let mut openings = ["\"\"\"\n", "'''\n", "\"\"\"", "'''", "\"", "'"].into_iter();
        let mut rest = openings.find_map(|it| raw.strip_prefix(it)).unwrap_or(raw);
        let escape = |rest: &'_ str| rest.starts_with('\\') && raw.starts_with('"');
        let mut places = Vec::new();
        for character in text.chars() {
            while escape(rest) && rest[1..].starts_with([' ', '\t', '\n']) {
                rest = rest[1..].trim_start_matches([' ', '\t', '\n']);
            }
            places.extend(std::iter::repeat_n(span.end - rest.len(), character.len_utf8()));
            let length = match rest.as_bytes().get(1).filter(|_| escape(rest)) {
                Some(b'x') => 4,
                Some(b'u') => 6,
                Some(b'U') => 10,
                Some(_) => 2,
                None => character.len_utf8(),
            };
            rest = rest.get(length..).unwrap_or_default();
        }
        places.push(span.end - rest.len());
        // `javac` would count a carriage return as the end of a line.
        Self { text: text.replace('\r', " ").into(), file: file.clone(), places: places.into() }
    }

    pub fn part(&self, range: Range<usize>) -> Self {
        let places = self.places[range.start..=range.end].into();
        Self { text: self.text[range].into(), file: self.file.clone(), places }
    }

    /// The file and the line of its start.
    pub fn place(&self) -> String {
        self.file.place(self.places[0])
    }

    /// An error that points at one of its bytes.
    pub fn fault_at(&self, at: usize, message: impl Display, advice: impl Display) -> Error {
        let place = self.places[at.min(self.len())];
        self.fault_in(place..place, message, advice)
    }

    /// An error that marks all of it.
    pub fn fault(&self, message: impl Display, advice: impl Display) -> Error {
        self.fault_in(self.places[0]..self.places[self.len()], message, advice)
    }

    fn fault_in(&self, span: Range<usize>, message: impl Display, advice: impl Display) -> Error {
        let piece = Piece { text: String::new(), file: &self.file, span };
        refusal(piece.fault(message.to_string(), advice.to_string()))
    }
}

impl Deref for Excerpt {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}
