//! Reads HOCON's syntax into a flat list of assignments.

use std::ops::Range;

use crate::{Fault, Text};

const MOST_DEPTH: usize = 64;
const ADVICE: &str = "this file is read as HOCON: key = \"value\", or key += \"value\"";

/// The parts of one value, which are joined.
pub(super) struct Expression {
    pub parts: Vec<Part>,
    pub span: Range<usize>,
}

pub(super) enum Part {
    Text(String),
    List(Vec<Expression>),
    /// `${path}`, or `${?path}`, which may be undefined.
    Reference {
        path: String,
        is_optional: bool,
    },
    /// Its members are statements of their own, unless it is in a list.
    Object,
}

pub(super) enum Action {
    Set(Expression),
    Append(Expression),
    /// The statements of another file, under the path.
    Include {
        name: String,
        is_required: bool,
    },
}

pub(super) struct Statement {
    /// With dots.
    pub path: String,
    /// Of the key.
    pub span: Range<usize>,
    pub action: Action,
}

pub(super) fn parse(file: &Text) -> Result<Vec<Statement>, Fault> {
    let mut parser = Parser { file, at: 0, depth: 0, statements: Vec::new() };
    parser.skip_blank();
    let end = parser.take("{").then_some("}");
    parser.members("", end)?;
    parser.skip_blank();
    if parser.rest().is_empty() { Ok(parser.statements) } else { Err(parser.expected("the end")) }
}

pub(super) fn joined(prefix: &str, key: &str) -> String {
    if prefix.is_empty() || key.is_empty() {
        [prefix, key].concat()
    } else {
        format!("{prefix}.{key}")
    }
}

struct Parser<'t> {
    file: &'t Text,
    at: usize,
    depth: usize,
    statements: Vec<Statement>,
}

impl<'t> Parser<'t> {
    fn rest(&self) -> &'t str {
        &self.file.content[self.at..]
    }

    fn take(&mut self, start: &str) -> bool {
        let is_there = self.rest().starts_with(start);
        self.at += if is_there { start.len() } else { 0 };
        is_there
    }

    fn take_while(&mut self, fits: impl Fn(&str, char) -> bool) -> &'t str {
        let rest = self.rest();
        let end = rest.char_indices().find(|&(at, letter)| !fits(&rest[at..], letter));
        let taken = &rest[..end.map_or(rest.len(), |(at, _)| at)];
        self.at += taken.len();
        taken
    }

    fn spaces(&mut self) -> &'t str {
        self.take_while(|_, letter| letter.is_whitespace() && letter != '\n')
    }

    fn word(&mut self) -> &'t str {
        self.take_while(|rest, letter| {
            !letter.is_whitespace()
                && !"$\"{}[]:=,+#`^?!@*&\\".contains(letter)
                && !rest.starts_with("//")
        })
    }

    /// Spaces, line ends and comments.
    fn skip_blank(&mut self) {
        self.take_while(|_, letter| letter.is_whitespace());
        while self.take("#") || self.take("//") {
            self.take_while(|_, letter| letter != '\n');
            self.take_while(|_, letter| letter.is_whitespace());
        }
    }

    fn expected(&self, what: &str) -> Fault {
        self.file.fault(self.at..self.at, format!("expected {what}"), ADVICE)
    }

    /// Reads items that commas or line ends keep apart, up to `end` or to that of the file.
    fn separated(
        &mut self,
        end: Option<&str>,
        mut item: impl FnMut(&mut Self) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        self.depth += 1;
        loop {
            self.skip_blank();
            match end {
                _ if self.depth > MOST_DEPTH => return Err(self.expected("less nesting")),
                Some(end) if self.take(end) => break,
                Some(end) if self.rest().is_empty() => {
                    return Err(self.expected(&format!("`{end}`")));
                }
                None if self.rest().is_empty() => break,
                _ => item(self)?,
            }
            self.skip_blank();
            self.take(",");
        }
        self.depth -= 1;
        Ok(())
    }

    fn members(&mut self, prefix: &str, end: Option<&str>) -> Result<(), Fault> {
        self.separated(end, |parser| parser.member(prefix))
    }

    fn member(&mut self, prefix: &str) -> Result<(), Fault> {
        let (start, mut key) = (self.at, String::new());
        loop {
            match self.word() {
                "include" if key.is_empty() && self.is_at_inclusion() => {
                    return self.include(prefix, start);
                }
                "" if self.rest().starts_with('"') => key += &self.quoted()?,
                "" if key.is_empty() => return Err(self.expected("a key")),
                "" => break,
                word => key += word,
            }
        }
        let (path, span) = (joined(prefix, &key), start..self.at);
        self.skip_blank();
        let action = match () {
            _ if self.take("+=") => Action::Append,
            _ if self.take("=") || self.take(":") || self.rest().starts_with('{') => Action::Set,
            _ => return Err(self.expected("`=`, `+=` or `{`")),
        };
        self.skip_blank();
        let value = self.expression(&path)?;
        if !value.parts.iter().all(|part| matches!(part, Part::Object)) {
            self.statements.push(Statement { path, span, action: action(value) });
        }
        Ok(())
    }

    fn is_at_inclusion(&self) -> bool {
        let starts = ["\"", "required(", "file(", "classpath(", "url("];
        starts.iter().any(|start| self.rest().trim_start().starts_with(start))
    }

    fn include(&mut self, prefix: &str, start: usize) -> Result<(), Fault> {
        let wrappers = self.take_while(|_, letter| letter != '"');
        let name = self.quoted()?;
        self.take_while(|_, letter| matches!(letter, ')' | ' '));
        if wrappers.contains("url(") {
            return Err(self.file.fault(start..self.at, "URLs are not read", "include a file"));
        }
        let action = Action::Include { name, is_required: wrappers.contains("required(") };
        self.statements.push(Statement { path: prefix.to_owned(), span: start..self.at, action });
        Ok(())
    }

    fn quoted(&mut self) -> Result<String, Fault> {
        let start = self.at;
        if self.take("\"\"\"") {
            let text = self
                .take_while(|rest, _| !rest.starts_with("\"\"\"") || rest.starts_with("\"\"\"\""));
            return if self.take("\"\"\"") {
                Ok(text.to_owned())
            } else {
                Err(self.expected("`\"\"\"`"))
            };
        }
        self.take("\"");
        while !self.take("\"") {
            self.take("\\");
            match self.rest().chars().next() {
                None | Some('\n') => return Err(self.expected("`\"`")),
                Some(letter) => self.at += letter.len_utf8(),
            }
        }
        serde_json::from_str(&self.file.content[start..self.at]).map_err(|_| {
            let advice = "write a backslash as \\\\, or put the text in \"\"\"triple quotes\"\"\"";
            self.file.fault(start..self.at, "the text has an escape that means nothing", advice)
        })
    }

    fn expression(&mut self, path: &str) -> Result<Expression, Fault> {
        let (start, mut end, mut parts, mut spaces) = (self.at, self.at, Vec::new(), "");
        while let Some(part) = self.part(path)? {
            if !spaces.is_empty() && !matches!(part, Part::List(_) | Part::Object) {
                parts.push(Part::Text(spaces.to_owned()));
            }
            parts.push(part);
            (end, spaces) = (self.at, self.spaces());
        }
        let ends = ["\n", ",", "}", "]", "#", "//"];
        if !self.rest().is_empty() && !ends.iter().any(|it| self.rest().starts_with(it)) {
            let advice = "put the value in \"quotes\"";
            return Err(self.file.fault(self.at..self.at, "this sign cannot stand here", advice));
        }
        if parts.is_empty() {
            Err(self.expected("a value"))
        } else {
            Ok(Expression { parts, span: start..end })
        }
    }

    fn part(&mut self, path: &str) -> Result<Option<Part>, Fault> {
        Ok(Some(if self.rest().starts_with('"') {
            Part::Text(self.quoted()?)
        } else if self.take("${") {
            let is_optional = self.take("?");
            let path = self.take_while(|_, it| !matches!(it, '}' | '\n')).trim().replace('"', "");
            if !self.take("}") {
                return Err(self.expected("`}`"));
            }
            Part::Reference { path, is_optional }
        } else if self.take("{") {
            self.members(path, Some("}"))?;
            Part::Object
        } else if self.take("[") {
            let (mut items, outside) = (Vec::new(), self.statements.len());
            self.separated(Some("]"), |parser| parser.expression(path).map(|it| items.push(it)))?;
            self.statements.truncate(outside);
            Part::List(items)
        } else {
            match self.word() {
                "" => return Ok(None),
                word => Part::Text(word.to_owned()),
            }
        }))
    }
}
