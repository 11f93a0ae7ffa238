//! A TOML file as a tree whose parts know their places, so that a fault can be shown there.

use toml::Spanned;
pub use toml::de::{DeTable, DeValue};

use crate::{Fault, Piece, Text, suggestion};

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

/// The whole file as one value, for [`Node::root`].
pub fn parse_root(file: &Text) -> Result<Value<'_>, Fault> {
    parse(file).map(|table| Spanned::new(0..0, DeValue::Table(table)))
}

/// A value, or an item of one, with its key.
pub struct Node<'t, 'v> {
    pub key: Piece<'t>,
    pub value: &'v Value<'t>,
    top_keys: &'static [&'static str],
}

impl<'t, 'v> Node<'t, 'v> {
    /// `top_keys` are those that stand above the first table, and so are easily put below it.
    pub fn root(file: &'t Text, value: &'v Value<'t>, top_keys: &'static [&'static str]) -> Self {
        Self { key: Piece { text: String::new(), file, span: 0..0 }, value, top_keys }
    }

    pub fn piece(&self, text: &str) -> Piece<'t> {
        Piece { text: text.to_owned(), file: self.key.file, span: self.value.span() }
    }

    pub fn fault(&self, message: impl AsRef<str>, advice: impl AsRef<str>) -> Fault {
        self.piece("").fault(message, advice)
    }

    pub fn unfit(&self, wanted: &str) -> Fault {
        let message =
            format!("`{}` cannot be this {}", self.key.text, self.value.get_ref().type_str());
        self.fault(message, format!("give {wanted}"))
    }

    pub fn unknown(&self, keys: &[&str]) -> Fault {
        let name = &self.key.text;
        let advice = match self.top_keys.contains(&&**name) {
            true => "move it above the first table".to_owned(),
            false => suggestion(name, keys.iter().copied()),
        };
        self.key.fault(format!("there is no key `{name}` here"), advice)
    }

    pub fn each(&self) -> impl Iterator<Item = Self> {
        items(self.value).iter().map(|value| Node {
            key: self.key.clone(),
            value,
            top_keys: self.top_keys,
        })
    }

    pub fn members(&self) -> Result<Vec<Self>, Fault> {
        let table = self.value.get_ref().as_table().ok_or_else(|| self.unfit("a table"))?;
        Ok(entries(self.key.file, table)
            .into_iter()
            .map(|(key, value)| Node { key, value, top_keys: self.top_keys })
            .collect())
    }

    /// The table's value for each of these keys. It may have no others.
    pub fn keyed<const N: usize>(&self, keys: [&str; N]) -> Result<[Option<Self>; N], Fault> {
        let mut values = [const { None }; N];
        for member in self.members()? {
            let at = keys.iter().position(|key| *key == member.key.text);
            let at = at.ok_or_else(|| member.unknown(&keys))?;
            values[at] = Some(member);
        }
        Ok(values)
    }

    pub fn text(&self) -> Result<Piece<'t>, Fault> {
        let text = self.value.get_ref().as_str().map(str::trim).filter(|it| !it.is_empty());
        text.map(|it| self.piece(it)).ok_or_else(|| self.unfit("text in quotes that is not empty"))
    }

    pub fn texts(&self) -> Result<Vec<Piece<'t>>, Fault> {
        self.each().map(|node| node.text()).collect()
    }

    /// A number or a text, as it is written.
    pub fn word(&self) -> String {
        match self.value.get_ref() {
            DeValue::Integer(number) => number.to_string(),
            other => other.as_str().unwrap_or_default().to_owned(),
        }
    }
}
