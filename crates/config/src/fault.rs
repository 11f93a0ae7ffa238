//! What is wrong with a file, shown in place.

use std::fmt;
use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use crate::{Text, nearest};

/// The most of a line that is shown on each side of a fault's start.
const REACH: usize = 70;

/// It prints as what is wrong and where, the line if there is one, and what to try.
#[derive(Debug)]
pub struct Fault(String);

impl Fault {
    pub(crate) fn new(message: impl fmt::Display, advice: impl fmt::Display) -> Self {
        Self(format!("{message}\n  {advice}"))
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Fault {}

impl Text {
    pub(crate) fn fault(
        &self,
        span: Range<usize>,
        message: impl fmt::Display,
        advice: impl fmt::Display,
    ) -> Fault {
        let content = &self.content;
        let start = (0..=span.start).rfind(|at| content.is_char_boundary(*at)).unwrap_or(0);
        let before = content[..start].rsplit('\n').next().unwrap_or_default();
        let rest = content[start..].split('\n').next().unwrap_or_default();
        let column = before.chars().count();
        let plain = |it: char| if it.is_control() { ' ' } else { it };
        let before: String = before.chars().skip(column.saturating_sub(REACH)).map(plain).collect();
        let rest: String = rest.chars().take(REACH).map(plain).collect();
        let marked = rest.get(..span.len()).unwrap_or(&rest);
        let marks = " ".repeat(before.width()) + &"^".repeat(marked.width().max(1));
        let place = format!("{}:{}", self.place(start), column + 1);
        Fault::new(format!("{place}: {message}\n  | {before}{rest}\n  | {marks}"), advice)
    }
}

/// The nearest right word, or else all of them.
pub fn suggestion<'a>(wrong: &str, right: impl Iterator<Item = &'a str> + Clone) -> String {
    let plain = |word: &str| word.replace(['-', '_', ' '], "").to_lowercase();
    let starts_alike = |word: &&str| {
        let (word, wrong) = (plain(word), plain(wrong));
        word.len().min(wrong.len()) > 2 && (word.starts_with(&wrong) || wrong.starts_with(&word))
    };
    let near = nearest(wrong.trim_start_matches('-'), right.clone());
    match near.first().map(String::as_str).or_else(|| right.clone().find(starts_alike)) {
        Some(word) => format!("did you mean `{word}`?"),
        None => format!("choose one of {}", Vec::from_iter(right).join(", ")),
    }
}
