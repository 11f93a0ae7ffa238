//! Generated Java, whose places lead back to the user's text.

use std::ops::Range;
use std::rc::Rc;

use crate::excerpt::Excerpt;

#[derive(Default)]
pub struct Source {
    pub text: String,
    marks: Vec<Mark>,
}

/// The user's text, and the method or class that it is compiled for.
pub struct Origin {
    pub code: Excerpt,
    pub context: String,
}

struct Mark {
    start: usize,
    origin: Rc<Origin>,
    offset: usize,
    role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// The user's own text.
    Verbatim,
    Generated,
    /// Generated, with types from class files.
    Declaration,
}

impl Source {
    /// Adds generated text, whose faults are blamed on one place in the user's.
    pub fn generate(&mut self, origin: &Rc<Origin>, offset: usize, text: &str) {
        self.push(origin, offset, text, Role::Generated);
    }

    pub fn declare(&mut self, origin: &Rc<Origin>, text: &str) {
        self.push(origin, 0, text, Role::Declaration);
    }

    pub fn quote(&mut self, origin: &Rc<Origin>, range: Range<usize>) {
        self.push(origin, range.start, &origin.code[range], Role::Verbatim);
    }

    /// Adds all of the user's text, with other text in the place of some ranges, which are in order.
    pub fn quote_with(&mut self, origin: &Rc<Origin>, changes: &[(Range<usize>, String)]) {
        let mut done = 0;
        for (range, text) in changes {
            self.quote(origin, done..range.start);
            self.generate(origin, range.start, text);
            done = range.end;
        }
        self.quote(origin, done..origin.code.len());
    }

    pub fn append(&mut self, other: Source) {
        let shift = self.text.len();
        self.marks.extend(other.marks.into_iter().map(|it| Mark { start: it.start + shift, ..it }));
        self.text += &other.text;
    }

    /// Lines count from 1, and columns from 0 in UTF-16.
    pub fn origin_of(&self, line: usize, column: usize) -> Option<(&Origin, usize, Role)> {
        let start: usize =
            self.text.split_inclusive('\n').take(line.checked_sub(1)?).map(str::len).sum();
        let mut units = 0;
        let width = self.text[start..].find(|it: char| {
            units += it.len_utf16();
            units > column
        });
        let at = start + width.unwrap_or(0);
        let mark = &self.marks[self.marks.partition_point(|it| it.start <= at).checked_sub(1)?];
        let within = if mark.role == Role::Verbatim { at - mark.start } else { 0 };
        Some((&mark.origin, mark.offset + within, mark.role))
    }

    fn push(&mut self, origin: &Rc<Origin>, offset: usize, text: &str, role: Role) {
        self.marks.push(Mark { start: self.text.len(), origin: origin.clone(), offset, role });
        self.text += text;
    }
}
