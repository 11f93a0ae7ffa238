//! A TOML file as a tree whose parts know their places, so that a fault can be shown there.

use toml::Spanned;
pub use toml::de::{DeTable, DeValue};

use crate::{Fault, Piece, Text};

pub fn parse(file: &Text) -> Result<DeTable<'_>, Fault> {
    DeTable::parse(&file.content).map(Spanned::into_inner).map_err(|error| {
        let advice = match error.message() {
            it if it.contains("escape") || it.contains("unicode") => {
                "put text with backslashes in 'single quotes'"
            }
            _ => "this file is read as TOML: key = \"value\", or key = [\"a\", \"b\"]",
        };
        file.fault(error.span().unwrap_or(0..0), error.message(), advice)
    })
}

pub type Value<'t> = Spanned<DeValue<'t>>;

/// In the file's order.
pub fn entries<'t, 'v>(file: &'t Text, table: &'v DeTable<'t>) -> Vec<(Piece<'t>, &'v Value<'t>)> {
    let name =
        |key: &Spanned<_>| Piece { text: format!("{}", key.get_ref()), file, span: key.span() };
    let mut entries = Vec::from_iter(table.iter().map(|(key, value)| (name(key), value)));
    entries.sort_by_key(|(name, _)| name.span.start);
    entries
}

/// Those of a list, or else the value alone.
pub fn items<'t, 'v>(value: &'v Value<'t>) -> &'v [Value<'t>] {
    if let DeValue::Array(items) = value.get_ref() { items } else { std::slice::from_ref(value) }
}
