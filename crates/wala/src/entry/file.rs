//! NPEDetector's entry-point files: the number of classes, and then one class with a `main` on each
//! line, as `Ltest/Main` or `test/Main`.

use std::path::Path;

use wala_config::Text;

use crate::Error;
use crate::catalogue::Catalogue;
use crate::error::Cause;

const ADVICE: &str =
    "write the number of classes, and then one on each line, such as Lcom/shop/Main";

/// The classes' names, with dots.
pub(crate) fn read(path: &Path, catalogue: &Catalogue) -> Result<Vec<String>, Error> {
    let file = Text::read(path).map_err(Cause::File)?;
    let malformed =
        |fault| Err(Cause::Malformed { path: path.to_owned(), fault, advice: ADVICE }.into());
    let mut lines = file.lines().peekable();
    let count = lines.peek().and_then(|it| it.parse::<usize>().ok());
    let class = |line: &str| {
        let name = line.trim_end_matches(';').replace('/', ".");
        match name.strip_prefix('L') {
            Some(bare) if catalogue.class(bare).is_some() || catalogue.class(&name).is_none() => {
                bare.to_owned()
            }
            _ => name,
        }
    };
    let classes = Vec::from_iter(lines.skip(count.iter().count()).map(class));
    match count {
        _ if classes.is_empty() => malformed("it names no class".to_owned()),
        Some(count) if count != classes.len() => malformed(format!(
            "its first line says {count}, but the classes number {}",
            classes.len()
        )),
        _ => Ok(classes),
    }
}
