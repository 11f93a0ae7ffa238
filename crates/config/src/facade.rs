//! Reads a config in HOCON: WALAFacade's keys under `wala`, and beside them the flags' names.

use std::path::{Path, PathBuf};

use crate::document::Piece;
use crate::fault::suggestion;
use crate::hocon::{Hocon, Value};
use crate::{Document, Fault, KEYS, Key, Setting, Text};

const OWN_KEYS: [&str; 8] = [
    "jre-lib-path",
    "dependencies.binary",
    "dependencies.jar",
    "dependencies.source",
    "exclusions",
    "entry.class",
    "entry.method",
    "entry.signature-pattern",
];
/// The packages that WALAFacade leaves out unless it is told otherwise.
const EXCLUDED: [&str; 8] =
    ["java/awt", "javax", "com/sun", "com/apple", "sun", "apple", "org/eclipse", "apache"];

pub(crate) fn read(file: Text) -> Result<Document, Fault> {
    // As assignments, so that `+=` and `${wala.exclusions}` add to them.
    let excluded: String = EXCLUDED.iter().map(|package| format!("{package}/.*\\n")).collect();
    let defaults = format!(
        "wala {{ exclusions = \"{excluded}\", dependencies {{ binary = [], jar = [], source = [] }} }}"
    );
    let path = file.path.clone();
    let mut hocon = Hocon::default();
    hocon.add(Text::new(Path::new("the defaults"), &defaults), "")?;
    hocon.add(file, "")?;
    let keys = hocon.keys("wala.");
    if keys.iter().all(|key| key.file.path.as_os_str() == "the defaults") {
        let message = format!("{} sets nothing under `wala`", path.display());
        return Err(Fault::new(message, "in HOCON, write wala.dependencies.jar += \"shop.jar\""));
    }
    let strays = hocon
        .keys("")
        .into_iter()
        .filter(|it| Key::named(&it.text).is_some_and(|key| key.fits(None)));
    let strays = strays.map(|it| {
        (it.file.place(it.span.start), format!("`{}` is outside `wala`, and is not read", it.text))
    });
    let skipped = strays.chain(hocon.not_included.clone()).collect();
    let document =
        Document { skipped, files: hocon.paths().skip(1).collect(), ..Document::default() };
    let mut reader = Reader { hocon: &hocon, document };
    keys.iter().try_for_each(|key| reader.read(key))?;
    Ok(reader.document)
}

struct Reader<'h> {
    hocon: &'h Hocon,
    document: Document,
}

impl<'h> Reader<'h> {
    fn value(&self, key: &str) -> Result<Option<Value<'h>>, Fault> {
        self.hocon.value(&format!("wala.{key}"))
    }

    fn read(&mut self, name: &Piece) -> Result<(), Fault> {
        let Some(value) = self.value(&name.text)? else { return Ok(()) };
        if !OWN_KEYS.contains(&&*name.text) && Key::named(&name.text).is_none() {
            let flags = KEYS.iter().filter(|key| key.fits(None)).map(|key| key.name);
            let advice = suggestion(&name.text, OWN_KEYS.into_iter().chain(flags));
            return Err(name.fault(format!("there is no key `wala.{}`", name.text), advice));
        }
        let is_list = matches!(value, Value::List(_));
        let pieces = value.into_pieces();
        let checked = |key: &str, pieces: &[Piece]| {
            Setting::checked(&Piece { text: key.to_owned(), ..name.clone() }, None, pieces)
        };
        let setting = match &*name.text {
            "jre-lib-path" => with("jdk", pieces.iter().map(library).collect::<Result<_, _>>()?),
            "dependencies.binary" | "dependencies.jar" => {
                with("inputs", pieces.iter().map(existing).collect::<Result<_, _>>()?)
            }
            "dependencies.source" => {
                let skipped = pieces
                    .into_iter()
                    .map(|it| (it.text, "source is not analysed; give its classes".into()));
                self.document.skipped.extend(skipped);
                return Ok(());
            }
            "exclusions" => {
                let mut setting =
                    checked("exclude", &Vec::from_iter(pieces.iter().flat_map(lines)))?;
                let defaults = EXCLUDED.iter().filter(|_| is_list).map(|it| format!("{it}/.*"));
                let lacking = Vec::from_iter(defaults.filter(|it| !setting.values.contains(it)));
                setting.values.splice(0..0, lacking);
                setting
            }
            "entry.class" => with("entry", self.entries(name, &pieces)?),
            "entry.method" if self.value("entry.class")?.is_some() => return Ok(()),
            "entry.method" => return Err(name.fault("it has no class", "add wala.entry.class")),
            "entry.signature-pattern" => checked("entry-regex", &pieces)?,
            key => checked(key, &pieces)?,
        };
        let settings = &mut self.document.settings;
        match settings.iter_mut().find(|earlier| earlier.key == setting.key) {
            Some(earlier) if setting.key.shape.is_list() => earlier.values.extend(setting.values),
            Some(earlier) => *earlier = setting,
            None => settings.push(setting),
        }
        Ok(())
    }

    /// `Lcom/shop/Main` with a selector is a method; without one, it is the class's `main`.
    fn entries(&self, name: &Piece, classes: &[Piece]) -> Result<Vec<String>, Fault> {
        let selector = match self.value("entry.method")? {
            Some(Value::One(selector)) => format!(".{}", selector.text),
            Some(Value::List(_)) => return Err(name.fault("it has several methods", "give it one")),
            None => String::new(),
        };
        let entry = |class: &Piece| {
            let text = class.text.trim_end_matches(';');
            let internal = text.strip_prefix('L').filter(|it| !it.contains('.')).unwrap_or(text);
            internal.replace('/', ".") + &selector
        };
        Ok(classes.iter().map(entry).collect())
    }
}

fn with(key: &str, values: Vec<String>) -> Setting {
    Setting { key: Key::named(key).expect("a key of the table"), values }
}

/// The lines of an exclusions file's text.
fn lines<'t>(whole: &Piece<'t>) -> Vec<Piece<'t>> {
    let text = Text::new(Path::new(""), &whole.text);
    text.lines().map(|line| Piece { text: line.to_owned(), ..whole.clone() }).collect()
}

/// WALAFacade takes paths from the working folder, so that is tried after the file's own.
fn find(path: &Piece) -> Option<PathBuf> {
    [path.file.beside(&path.text), path.text.clone().into()].into_iter().find(|it| it.exists())
}

/// A path that is in neither place is an error only once it is used, since a flag may replace it.
fn existing(path: &Piece) -> Result<String, Fault> {
    path.path(find(path).unwrap_or_else(|| path.file.beside(&path.text)))
}

/// From JDK 9 on there is no `rt.jar`, and the folder that would hold it has the library.
fn library(path: &Piece) -> Result<String, Fault> {
    let home = ["/jre/lib/rt.jar", "/lib/rt.jar"].iter().find_map(|it| path.text.strip_suffix(it));
    let home = home.map(|home| Piece { text: home.to_owned(), ..path.clone() });
    existing(
        home.as_ref().filter(|home| find(path).is_none() && find(home).is_some()).unwrap_or(path),
    )
}
