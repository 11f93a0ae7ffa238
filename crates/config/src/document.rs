//! A config file as checked settings, whichever syntax it had.

use std::env;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::fault::suggestion;
use crate::keys::{ALGORITHMS, formats};
use crate::{BATCH, COMMANDS, Expressions, Fault, KEYS, Key, Shape, Text, facade, toml_file};

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Document {
    pub settings: Vec<Setting>,
    /// In the file's order.
    pub tasks: Vec<Task>,
    /// The keys of its table `[batch]`, if it has one.
    pub batch: Vec<Setting>,
    /// What the file names and an analysis cannot use, each with the reason.
    pub skipped: Vec<(String, String)>,
    /// The file itself, and those that it includes.
    pub files: Vec<PathBuf>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Setting {
    pub key: &'static Key,
    /// As the flag would take them, with paths made relative to the working folder. A switch has
    /// `true` or `false`.
    pub values: Vec<String>,
}

/// One command that the file asks for.
#[derive(Debug, PartialEq, Eq)]
pub struct Task {
    pub command: &'static str,
    pub settings: Vec<Setting>,
}

impl Document {
    /// The ending tells TOML from HOCON, and else the content does.
    pub fn read(path: &Path) -> Result<Self, Fault> {
        let text = Text::read(path)?;
        let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let starts_hocon = |line: &str| {
            let rest = line.trim_start_matches(['{', ' ', '"']).strip_prefix("wala");
            rest.is_some_and(|it| it.starts_with(['.', ' ', '{', ':', '=', '"']))
        };
        match ending != "toml" && (ending == "hocon" || text.lines().any(starts_hocon)) {
            true => facade::read(text),
            false if ending == "conf" && text.lines().any(|it| it.starts_with("include ")) => {
                facade::read(text)
            }
            false => toml_file::read(&text),
        }
    }
}

/// A piece of a file: a key, or one value of it.
#[derive(Clone)]
pub struct Piece<'t> {
    pub text: String,
    pub file: &'t Text,
    pub span: Range<usize>,
}

impl Piece<'_> {
    pub fn fault(&self, message: impl AsRef<str>, advice: impl AsRef<str>) -> Fault {
        self.file.fault(self.span.clone(), message.as_ref(), advice.as_ref())
    }

    /// The key that it names in a command's table, or with `None` at the top.
    pub fn key(&self, command: Option<&str>) -> Result<&'static Key, Fault> {
        let name = &self.text;
        match Key::named(name) {
            Some(key) if key.fits(command) => Ok(key),
            Some(key) => {
                let mut homes = COMMANDS.into_iter().chain([BATCH]);
                let home = homes.find(|it| key.fits(Some(it)) && !key.fits(None));
                let advice = home.map_or("move it above the first table".to_owned(), |home| {
                    format!("it belongs in a table `{}`", header(home))
                });
                let place =
                    command.map_or("at the top".to_owned(), |it| format!("in `{}`", header(it)));
                Err(self.fault(format!("`{name}` cannot stand {place}"), advice))
            }
            None => {
                let keys = KEYS.iter().filter(|key| key.fits(command)).map(|key| key.name);
                let tables = COMMANDS.into_iter().chain([BATCH]).filter(|_| command.is_none());
                Err(self.fault(
                    format!("there is no key `{name}`"),
                    suggestion(name, keys.chain(tables)),
                ))
            }
        }
    }

    pub fn path(&self, path: PathBuf) -> Result<String, Fault> {
        if self.text.is_empty() {
            return Err(self.fault("the path is empty", "name a file or a folder"));
        }
        let advice = "move the file, or run from its folder";
        let fault = |_| self.fault("the name of this file's folder is not UTF-8", advice);
        path.into_os_string().into_string().map_err(fault)
    }

    fn beside(&self, path: impl AsRef<Path>) -> Result<String, Fault> {
        self.path(self.file.beside(path))
    }

    fn word(&self, word: &str, key: &Key, choices: &[&str]) -> Result<String, Fault> {
        let digits = word.trim_matches(|it: char| !it.is_ascii_digit());
        let count = digits.parse::<u32>().ok().filter(|_| !digits.starts_with('0'));
        let spelled = choices.iter().map(|it| it.replace('K', &count.unwrap_or(2).to_string()));
        let spelled = Vec::from_iter(spelled);
        if spelled.iter().any(|choice| choice == word) {
            return Ok(word.to_owned());
        }
        let advice = suggestion(word, spelled.iter().map(String::as_str));
        Err(self.fault(format!("`{}` cannot be `{word}`", key.name), advice))
    }

    /// What it gives as a value of `key`.
    fn values(&self, key: &Key, command: Option<&str>) -> Result<Vec<String>, Fault> {
        let text = self.text.as_str();
        let expect =
            |holds: bool, what: &str| match holds {
                true => Ok(text.to_owned()),
                false => Err(self
                    .fault(format!("`{}` cannot be `{text}`", key.name), format!("give {what}"))),
            };
        Ok(vec![match key.shape {
            Shape::PathOr(word) if text == word => text.to_owned(),
            Shape::Libraries | Shape::Targets if text.starts_with('@') => {
                format!("@{}", self.beside(&text[1..])?)
            }
            Shape::Libraries if !self.file.beside(text).exists() => {
                let items = env::split_paths(text).filter(|item| !item.as_os_str().is_empty());
                let items = Vec::from_iter(items.map(|item| self.file.beside(item)));
                self.path(
                    env::join_paths(items).map_or_else(|_| self.file.beside(text), Into::into),
                )?
            }
            Shape::Path | Shape::PathOr(_) | Shape::Paths | Shape::Libraries => {
                self.beside(text)?
            }
            Shape::Text | Shape::Texts | Shape::Targets => text.to_owned(),
            Shape::Expressions => {
                Expressions::new([text])
                    .map_err(|cause| self.fault(cause, "write it as for Java"))?;
                text.to_owned()
            }
            Shape::Word(["on", "off"]) if text == "true" => "on".to_owned(),
            Shape::Word(["on", "off"]) if text == "false" => "off".to_owned(),
            Shape::Word(choices) => self.word(text, key, choices)?,
            Shape::Words(_) if text == "none" => return Ok(Vec::new()),
            Shape::Words(choices) => {
                return text.split(',').map(|it| self.word(it.trim(), key, choices)).collect();
            }
            Shape::Algorithms => {
                return text.split(',').map(|it| self.word(it.trim(), key, ALGORITHMS)).collect();
            }
            Shape::Rules => match text.rsplit_once('=') {
                Some((_, algo)) => {
                    self.word(algo.trim(), key, ALGORITHMS).map(|_| text.to_owned())?
                }
                None => expect(false, "a pattern, `=` and an algorithm, such as com.shop.*=2cfa")?,
            },
            Shape::Format => self.word(text, key, formats(command))?,
            Shape::Count(least, most) => {
                let fits = text.parse().is_ok_and(|count: u32| (least..=most).contains(&count));
                let limit = if most < u32::MAX { format!(" to {most}") } else { String::new() };
                expect(fits, &format!("a whole number from {least}{limit}"))?
            }
            Shape::Seconds => {
                let fits = text.parse().is_ok_and(|seconds: f64| (1e-9..1e18).contains(&seconds));
                expect(fits, "a number of seconds above zero")?
            }
            Shape::Size => {
                expect(is_size(text), "a number and a unit, such as \"512m\" or \"4g\"")?
            }
            Shape::Switch => expect(matches!(text, "true" | "false"), "true or false")?,
        }])
    }
}

/// How a table starts. A command may come many times.
pub(crate) fn header(table: &str) -> String {
    if table == BATCH { format!("[{table}]") } else { format!("[[{table}]]") }
}

fn is_size(text: &str) -> bool {
    let number = text.trim().trim_end_matches(char::is_alphabetic);
    let unit = text.trim()[number.len()..].to_lowercase();
    let ending = unit.strip_prefix(['k', 'm', 'g', 't']);
    number.trim().chars().all(|it| it.is_ascii_digit() || it == '.')
        && number.trim().parse().is_ok_and(|number: f64| number > 0.0)
        && ending.map_or(unit == "b", |ending| ["", "b", "ib"].contains(&ending))
}

impl Setting {
    /// The value of a key that takes one, if it is among `settings`.
    pub fn value<'s>(settings: &'s [Self], name: &str) -> Option<&'s str> {
        settings.iter().find(|it| it.key.name == name)?.values.first().map(String::as_str)
    }

    /// `name` is where the file has the key.
    pub(crate) fn checked(
        name: &Piece,
        command: Option<&str>,
        pieces: &[Piece],
    ) -> Result<Self, Fault> {
        let key = name.key(command)?;
        let is_needed = command.is_some_and(|command| key.is_needed_by(command));
        if pieces.len() != 1 && !key.shape.is_list() || pieces.is_empty() && is_needed {
            let message = format!("`{}` has {} values", key.name, pieces.len());
            return Err(name.fault(message, "give it one"));
        }
        let values = pieces.iter().map(|piece| piece.values(key, command));
        Ok(Self { key, values: values.collect::<Result<Vec<_>, _>>()?.concat() })
    }
}
