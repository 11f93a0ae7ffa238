//! A method's name in the parts that ProBe's format keeps on separate lines.

/// `com.shop.Cart.add(I)V`, with the places at which it comes apart.
pub(crate) struct MethodName<T> {
    text: T,
    /// Where the method's own name starts, where its parameters do, and where they end.
    name: usize,
    open: usize,
    close: usize,
}

impl<T: AsRef<str>> MethodName<T> {
    /// A name may hold parentheses itself, so its descriptor is the first that is well-formed.
    pub fn new(text: T) -> Self {
        let whole = text.as_ref();
        let name = whole.rfind('.').map_or(0, |dot| dot + 1);
        let mut opens = whole[name..].match_indices('(').map(|(at, _)| name + at);
        let found = opens.find_map(|open| Some((open, open + closing(&whole[open..])?)));
        // A source view has no descriptors, and ends a name with its parameters.
        let of_source =
            || Some((name + whole[name..].strip_suffix(')')?.rfind('(')?, whole.len() - 1));
        let (open, close) = found.or_else(of_source).unwrap_or((whole.len(), whole.len()));
        Self { text, name, open, close }
    }

    pub fn whole(&self) -> &str {
        self.text.as_ref()
    }

    /// With its package.
    pub fn class(&self) -> &str {
        &self.whole()[..self.name.saturating_sub(1)]
    }

    pub fn name(&self) -> &str {
        &self.whole()[self.name..self.open]
    }

    /// Without the parentheses.
    pub fn parameters(&self) -> &str {
        self.whole().get(self.open + 1..self.close).unwrap_or_default()
    }

    pub fn without_result(&self) -> &str {
        self.whole().get(..=self.close).unwrap_or(self.whole())
    }
}

impl MethodName<String> {
    pub fn of_parts(class: &str, name: &str, parameters: &str, result: &str) -> Self {
        let open = class.len() + 1 + name.len();
        let text = format!("{class}.{name}({parameters}){result}");
        Self { text, name: class.len() + 1, open, close: open + 1 + parameters.len() }
    }
}

/// Where the parameters of a method descriptor end, if the text is one.
pub(crate) fn closing(descriptor: &str) -> Option<usize> {
    let result = after_types(descriptor.strip_prefix('(')?).strip_prefix(')')?;
    (result == "V" || after_type(result) == Some("")).then(|| descriptor.len() - result.len() - 1)
}

/// What follows the field descriptors at the start of a text.
pub(crate) fn after_types(mut text: &str) -> &str {
    while let Some(rest) = after_type(text) {
        text = rest;
    }
    text
}

fn after_type(text: &str) -> Option<&str> {
    let element = text.trim_start_matches('[');
    match element.strip_prefix('L') {
        Some(class) => Some(class.split_once(';')?.1),
        None => element.strip_prefix(['Z', 'B', 'C', 'S', 'I', 'J', 'F', 'D']),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_come_apart_at_their_descriptor() {
        for [class, name, parameters, result] in [
            ["a.B", "c", "", "V"],
            ["a.B", "+=", "Int, Array[Cart]", ""],
            ["B$C", "<init>", "I[[La/B;J", "[La/B;"],
            ["a.B", "adds (I) twice", "I", "V"],
            ["a.(B)", "f(I)V", "La/(B);", "La/(B);"],
        ] {
            let built = MethodName::of_parts(class, name, parameters, result);
            let parsed = MethodName::new(built.whole());
            assert_eq!(
                [parsed.class(), parsed.name(), parsed.parameters()],
                [class, name, parameters]
            );
            assert_eq!(parsed.without_result(), built.without_result());
        }
        let bare = MethodName::new("f");
        assert_eq!(
            [bare.class(), bare.name(), bare.parameters(), bare.without_result()],
            ["", "f", "", "f"]
        );
    }
}
