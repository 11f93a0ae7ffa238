//! Works out the values in a HOCON file, with their places.
//!
//! It follows the HOCON specification, but for references to whole objects and for URLs. The crates
//! for HOCON keep no positions, which a fault needs to be shown in place.

mod syntax;

use std::cell::Cell;
use std::env;
use std::path::PathBuf;

use syntax::{Action, Expression, Part, Statement, joined};

use crate::document::Piece;
use crate::{Fault, Text};

const MOST_FILES: usize = 64;
/// References and lists may nest this deep, and references be followed this often, which ends
/// cycles and explosions.
const MOST_DEPTH: usize = 64;
const MOST_REFERENCES: usize = 10_000;
/// In bytes. Each reference copies its value.
const MOST_COPIED: usize = 64 << 20;

pub(crate) enum Value<'t> {
    One(Piece<'t>),
    List(Vec<Piece<'t>>),
}

impl<'t> Value<'t> {
    fn size(&self) -> usize {
        let size = |piece: &Piece| size_of::<Piece>() + piece.text.len();
        match self {
            Value::One(piece) => size(piece),
            Value::List(pieces) => pieces.iter().map(size).sum(),
        }
    }

    pub fn into_pieces(self) -> Vec<Piece<'t>> {
        match self {
            Value::One(piece) => vec![piece],
            Value::List(pieces) => pieces,
        }
    }
}

#[derive(Default)]
pub(crate) struct Hocon {
    files: Vec<Text>,
    /// Each with its file, and with inclusions replaced by what they include.
    statements: Vec<(usize, Statement)>,
    references: Cell<usize>,
    copied: Cell<usize>,
    /// The places of the inclusions that found no file, each with a remark.
    pub not_included: Vec<(String, String)>,
}

impl Hocon {
    /// Adds a file, whose assignments win over earlier ones.
    pub fn add(&mut self, file: Text, prefix: &str) -> Result<(), Fault> {
        let (statements, number) = (syntax::parse(&file)?, self.files.len());
        self.files.push(file);
        for statement in statements {
            let (path, file) = (joined(prefix, &statement.path), &self.files[number]);
            let Action::Include { name, is_required } = &statement.action else {
                // A value in an object's place takes the object away.
                let inside = format!("{path}.");
                self.statements.retain(|(_, earlier)| !earlier.path.starts_with(&inside));
                self.statements.push((number, Statement { path, ..statement }));
                continue;
            };
            let fault =
                |message: &str| file.fault(statement.span.clone(), message, "check the name");
            let tries = ["", ".conf", ".json"].map(|ending| file.beside(format!("{name}{ending}")));
            match tries.iter().find(|path| path.is_file()) {
                _ if self.files.len() > MOST_FILES => {
                    return Err(fault("files include each other"));
                }
                Some(found) => self.add(Text::read(found)?, &path)?,
                None if *is_required => return Err(fault("there is no such file")),
                None => self.not_included.push((
                    file.place(statement.span.start),
                    format!("there is no {name} to include"),
                )),
            }
        }
        Ok(())
    }

    /// Each file that has been added or included.
    pub fn paths(&self) -> impl Iterator<Item = PathBuf> {
        self.files.iter().map(|file| file.path.clone())
    }

    /// The paths that start with `prefix`, without it, each at its last assignment.
    pub fn keys(&self, prefix: &str) -> Vec<Piece<'_>> {
        let mut keys: Vec<Piece> = Vec::new();
        for (file, statement) in &self.statements {
            if let Some(rest) = statement.path.strip_prefix(prefix) {
                keys.retain(|key| key.text != rest);
                let (file, span) = (&self.files[*file], statement.span.clone());
                keys.push(Piece { text: rest.to_owned(), file, span });
            }
        }
        keys
    }

    /// `None` if it is `null`, or is not defined.
    pub fn value(&self, path: &str) -> Result<Option<Value<'_>>, Fault> {
        self.value_before(path, self.statements.len(), 0)
    }

    fn value_before(
        &self,
        path: &str,
        end: usize,
        depth: usize,
    ) -> Result<Option<Value<'_>>, Fault> {
        let (mut appended, mut base) = (Vec::new(), None);
        for position in (0..end).rev().filter(|it| self.statements[*it].1.path == path) {
            match &self.statements[position].1.action {
                Action::Append(item) => appended.extend(self.evaluate(item, position, depth)?),
                Action::Set(value) if self.is_null(value, position) => break,
                Action::Set(value) => base = self.evaluate(value, position, depth)?,
                Action::Include { .. } => {}
            }
            if base.is_some() {
                break;
            }
        }
        if appended.is_empty() {
            return Ok(base);
        }
        let all = base.into_iter().chain(appended.into_iter().rev());
        Ok(Some(Value::List(all.flat_map(Value::into_pieces).collect())))
    }

    fn is_null(&self, value: &Expression, position: usize) -> bool {
        &self.files[self.statements[position].0].content[value.span.clone()] == "null"
    }

    fn evaluate(
        &self,
        value: &Expression,
        position: usize,
        depth: usize,
    ) -> Result<Option<Value<'_>>, Fault> {
        let (file, statement) = &self.statements[position];
        let whole =
            Piece { text: String::new(), file: &self.files[*file], span: value.span.clone() };
        let one = |text: String| Value::One(Piece { text, ..whole.clone() });
        let mut parts = Vec::new();
        for part in &value.parts {
            parts.extend(match part {
                Part::Text(text) => Some(one(text.clone())),
                Part::Object => return Err(whole.fault("an object cannot stand here", "give text")),
                Part::List(items) => {
                    let items = items.iter().map(|item| self.evaluate(item, position, depth + 1));
                    let items = items.collect::<Result<Vec<_>, _>>()?.into_iter().flatten();
                    Some(Value::List(items.flat_map(Value::into_pieces).collect()))
                }
                Part::Reference { path, is_optional } => {
                    self.references.set(self.references.get() + 1);
                    if depth > MOST_DEPTH || self.references.get() > MOST_REFERENCES {
                        return Err(
                            whole.fault("references lead in a circle", "write out one of them")
                        );
                    }
                    let end =
                        if *path == statement.path { position } else { self.statements.len() };
                    let found = self.value_before(path, end, depth + 1)?;
                    let found = found.or_else(|| from_outside(path).map(one));
                    self.copied.set(self.copied.get() + found.as_ref().map_or(0, Value::size));
                    if self.copied.get() > MOST_COPIED {
                        return Err(whole.fault("references make too much text", "refer to less"));
                    }
                    if found.is_none() && !is_optional {
                        let advice = "set it in this file, or in the environment";
                        return Err(whole
                            .fault(format!("`{path}` is not defined as text or a list"), advice));
                    }
                    found
                }
            });
        }
        let has_list = parts.iter().any(|part| matches!(part, Value::List(_)));
        let is_padding = |it: &Value| matches!(it, Value::One(it) if it.text.trim().is_empty());
        parts.retain(|part| !(has_list && is_padding(part)));
        let is_undefined = parts.is_empty();
        let pieces = parts.into_iter().flat_map(Value::into_pieces);
        Ok(match has_list {
            _ if is_undefined => None,
            true => Some(Value::List(pieces.collect())),
            false => Some(one(pieces.map(|piece| piece.text).collect())),
        })
    }
}

/// An environment variable, or one of the JVM's properties that say where things are.
fn from_outside(name: &str) -> Option<String> {
    match name {
        "java.home" => env::var("JAVA_HOME").ok(),
        "user.home" => env::var("HOME").ok(),
        "user.dir" => env::current_dir().ok()?.into_os_string().into_string().ok(),
        _ => env::var(name).ok(),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn values(text: &str) -> Result<Vec<String>, Fault> {
        let mut hocon = Hocon::default();
        hocon.add(Text::new("a.conf".as_ref(), text), "")?;
        let value = hocon.value("a.b")?;
        Ok(value.into_iter().flat_map(Value::into_pieces).map(|piece| piece.text).collect())
    }

    #[test]
    fn values_are_as_the_specification_has_them() {
        for (text, expected) in [
            ("a.b = x", &["x"][..]),
            ("{ \"a\": { \"b\": [\"x\", 1.5] } }", &["x", "1.5"]),
            ("a { b: one  two // three\n c = 1 }", &["one  two"]),
            ("a.b = 1, a { b = 2 }", &["2"]),
            ("a.b += x\na.b += \"y#z\" # a comment", &["x", "y#z"]),
            ("a.b = [\n x\n y,\n] [z]", &["x", "y", "z"]),
            ("a.b = ${home}\"/lib\"\nhome = /opt", &["/opt/lib"]),
            ("a.b = [x]\na.b = ${a.b} [y]", &["x", "y"]),
            ("a.b = x\na.b = ${?surely.not.set}", &["x"]),
            ("a.b = x\na.b = null", &[]),
            ("a.b = x\na = null", &[]),
            ("a.b = \"\"\"x\\/\n\"y\"\"\"\"", &["x\\/\n\"y\""]),
            ("include \"gone\"\nother = [{ a.b = 1 }]\na.b = \"\\u00e9\"", &["é"]),
        ] {
            assert_eq!(values(text).unwrap(), expected, "{text}");
        }
    }

    #[test]
    fn a_fault_has_its_place() {
        for (text, expected) in [
            ("a {\n b = 1\n", "a.conf:3:1: expected `}`"),
            ("a.b = .*Foo", "a.conf:1:8: this sign cannot"),
            ("\na.b = \"x\\/y\\q\"", "a.conf:2:7: the text has an escape"),
            ("a.b = ${gone.away}", "`gone.away` is not defined"),
            ("a.b = ${c}\nc = ${a.b}", "in a circle"),
            (&"a {".repeat(1000), "less nesting"),
            (
                &"a.b = [${c}]\nc = [${a.b}]"
                    .replace('[', &"[".repeat(60))
                    .replace(']', &"]".repeat(60)),
                "in a circle",
            ),
            (
                &format!("a.b = {}\nc = {}", "${c}".repeat(9000), "x".repeat(100_000)),
                "too much text",
            ),
        ] {
            let fault = values(text).unwrap_err().to_string();
            assert!(fault.contains(expected), "{fault}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(5), cases: 2000, ..<_>::default() })]

        #[test]
        fn any_text_gives_values_or_a_fault_with_a_place(
            text in "(a\\.b|include|\\$\\{a\\.b\\}|\"\"\"|[\\[\\]{}=+\"\\\\$?#,é \n]){0,12}"
        ) {
            if let Err(fault) = values(&text) {
                prop_assert!(fault.to_string().starts_with("a.conf:"));
            }
        }
    }
}
