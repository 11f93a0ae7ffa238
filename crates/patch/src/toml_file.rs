//! Reads a patch file, as `docs/source-patches.md` describes it.

use std::path::Path;
use std::sync::Arc;

use wala_config::toml_tree::{DeValue, Value, entries, items, parse};
use wala_config::{Piece, Text, suggestion};
use wala_edit::{Error, ErrorKind};

use crate::excerpt::{Excerpt, refusal};
use crate::patches::{Action, Lines, Patch};
use crate::{Expression, Patches, Result};

#[rustfmt::skip]
const ACTIONS: [&str; 12] = [
    "before", "after", "finally", "catch", "body", "insert", "replace", "member", "local", "cflow",
    "remove-lines", "shift-lines",
];
const EXPRESSIONS: [(&str, Expression); 6] = [
    ("call", Expression::Call),
    ("read", Expression::Read),
    ("write", Expression::Write),
    ("new", Expression::New),
    ("cast", Expression::Cast),
    ("instanceof", Expression::InstanceOf),
];
/// The other keys, each with the action that it serves.
const DETAILS: [(&str, &str); 4] =
    [("class", "member"), ("exception", "catch"), ("line", "insert"), ("lines", "shift-lines")];
const LAYOUT: &str = "write `[[patch]]` on a line, and below it `method = \"…\"` and what to do, such as `before = '…'`";

struct Entry<'t, 'v> {
    file: &'t Arc<Text>,
    key: Piece<'t>,
    value: &'v Value<'t>,
}

pub fn read(path: &Path) -> Result<Patches> {
    let unreadable = |fault| Error::new(ErrorKind::Input, fault);
    let file = &Arc::new(Text::read(path).map_err(unreadable)?);
    let top = parse(file).map_err(unreadable)?;
    let mut patches = Patches::new();
    for (key, value) in entries(file, &top) {
        for value in items(value) {
            let entry = Entry { file, key: key.clone(), value };
            match &*key.text {
                "imports" => patches.imports.push(entry.text()?),
                "patch" => patches.all.extend(table(&entry)?),
                name if keys().any(|it| it == name) => {
                    return Err(
                        entry.misplaced(format!("`{name}` cannot stand at the top"), LAYOUT)
                    );
                }
                _ => return Err(entry.unknown(["imports", "patch"].into_iter())),
            }
        }
    }
    match patches.all.is_empty() {
        true => Err(Error::new(
            ErrorKind::Input,
            format!("{} has no patches\n  {LAYOUT}", path.display()),
        )),
        false => Ok(patches),
    }
}

fn details() -> impl Iterator<Item = (&'static str, &'static str)> + Clone {
    DETAILS.into_iter().chain(EXPRESSIONS.map(|it| (it.0, "replace")))
}

fn keys() -> impl Iterator<Item = &'static str> + Clone {
    ["method"].into_iter().chain(ACTIONS).chain(details().map(|it| it.0))
}

/// A patch for each action in a table.
fn table(header: &Entry) -> Result<Vec<Patch>> {
    let DeValue::Table(table) = header.value.get_ref() else { return Err(header.unfit(LAYOUT)) };
    let entry = |(key, value)| Entry { file: header.file, key, value };
    let all = Vec::from_iter(entries(header.file, table).into_iter().map(entry));
    let get = |name: &str| all.iter().find(|it| it.key.text == name);
    if let Some(wrong) = all.iter().find(|entry| keys().all(|it| it != entry.key.text)) {
        return Err(match &*wrong.key.text {
            "imports" => wrong
                .misplaced("`imports` are for the whole file", "move them above the first table"),
            _ => wrong.unknown(keys()),
        });
    }
    for (detail, action) in details().filter(|it| get(it.1).is_none()) {
        if let Some(idle) = get(detail) {
            let advice = match detail {
                "class" => "other patches take a pattern, such as `method = \"com.shop.Cart.*\"`",
                _ => "add that, or remove this",
            };
            return Err(idle.misplaced(format!("`{detail}` goes with `{action}`"), advice));
        }
    }
    let mut patches = Vec::new();
    for entry in all.iter().filter(|it| ACTIONS.contains(&&*it.key.text)) {
        let name = &*entry.key.text;
        let needed = |key: &str, example: &str| {
            let advice = format!("add a line such as `{key} = {example}`");
            get(key).ok_or_else(|| entry.misplaced(format!("`{name}` needs `{key}`"), advice))
        };
        let target = match name {
            "member" => needed("class", "\"com.shop.Cart\"")?.text()?,
            _ => needed("method", "\"com.shop.Cart.add\"")?.text()?,
        };
        for value in items(entry.value) {
            let entry = Entry { value, key: entry.key.clone(), ..*entry };
            let action = match name {
                "before" => Action::Before(entry.text()?),
                "after" | "finally" => {
                    Action::After { code: entry.text()?, is_finally: name == "finally" }
                }
                "catch" => {
                    let exception = get("exception").map(Entry::text).transpose()?;
                    Action::Catch { code: entry.text()?, exception }
                }
                "body" => Action::Body(entry.text()?),
                "insert" => {
                    Action::Insert { code: entry.text()?, line: needed("line", "42")?.line()? }
                }
                "replace" => {
                    let mut given = EXPRESSIONS.iter().filter_map(|it| Some((it.1, get(it.0)?)));
                    let (Some((expression, pattern)), None) = (given.next(), given.next()) else {
                        let advice = "give one of call, read, write, new, cast and instanceof";
                        return Err(
                            entry.misplaced("`replace` needs one kind of expression", advice)
                        );
                    };
                    Action::Replace { code: entry.text()?, expression, pattern: pattern.text()? }
                }
                "member" => Action::Member(entry.text()?),
                "local" => Action::Local(entry.text()?),
                "cflow" => Action::Cflow(entry.text()?),
                "remove-lines" => Action::RemoveLines(entry.lines()?),
                _ => {
                    let lines = get("lines").map_or(Ok(0..=u16::MAX), Entry::lines)?;
                    let by = entry
                        .plain()
                        .parse()
                        .map_err(|_| entry.unfit("give a number to add, such as 100 or -3"))?;
                    Action::ShiftLines { lines, by }
                }
            };
            patches.push(Patch { target: target.clone(), action });
        }
    }
    if patches.is_empty() {
        let advice = format!("add one of {}", ACTIONS.join(", "));
        return Err(header.here().fault("this patch does nothing", advice));
    }
    match get("method").filter(|_| patches.iter().all(|it| matches!(it.action, Action::Member(_))))
    {
        Some(idle) => Err(idle.misplaced("`method` has no effect on a new member", "remove it")),
        None => Ok(patches),
    }
}

impl Entry<'_, '_> {
    fn here(&self) -> Excerpt {
        Excerpt::in_toml(self.file, self.value.span(), "")
    }

    fn misplaced(&self, message: impl AsRef<str>, advice: impl AsRef<str>) -> Error {
        refusal(self.key.fault(message, advice))
    }

    fn unknown<'a>(&self, keys: impl Iterator<Item = &'a str> + Clone) -> Error {
        let name = &self.key.text;
        self.misplaced(format!("there is no key `{name}` here"), suggestion(name, keys))
    }

    fn unfit(&self, advice: &str) -> Error {
        let kind = self.value.get_ref().type_str();
        self.here().fault(format!("`{}` cannot be this {kind}", self.key.text), advice)
    }

    fn text(&self) -> Result<Excerpt> {
        let text =
            self.value.get_ref().as_str().ok_or_else(|| self.unfit("give a text in quotes"))?;
        Ok(Excerpt::in_toml(self.file, self.value.span(), text))
    }

    /// A number may stand in quotes or not.
    fn plain(&self) -> String {
        match self.value.get_ref() {
            DeValue::Integer(number) => number.to_string(),
            other => other.as_str().unwrap_or_default().trim().to_owned(),
        }
    }

    fn line(&self) -> Result<u16> {
        self.plain().parse().map_err(|_| self.unfit("give a line's number, up to 65535"))
    }

    fn lines(&self) -> Result<Lines> {
        let text = self.plain();
        let (first, last) = text.split_once('-').unwrap_or((&text, &text));
        let lines = first.trim().parse().ok().zip(last.trim().parse().ok()).map(|it| it.0..=it.1);
        lines
            .filter(|it: &Lines| !it.is_empty())
            .ok_or_else(|| self.unfit("give a line's number, or a range such as \"12-14\""))
    }
}
