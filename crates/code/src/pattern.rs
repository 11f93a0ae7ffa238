//! Method patterns: a method's name with `*` for any text, and an optional descriptor.

use crate::escape::unescape;

#[derive(Debug)]
pub struct Pattern {
    text: String,
    /// The position of the dot before the method's own name, if the pattern pins it. Otherwise
    /// `*.run*` would match all of the package `java.lang.runtime`.
    last_dot: Option<usize>,
}

impl Pattern {
    /// Takes names as the line formats write them, escapes included.
    pub fn new(text: &str) -> Self {
        let text = unescape(text);
        let pins = |&dot: &usize| text[..dot].contains('*') && !text[dot + 1..].starts_with('*');
        Self { last_dot: text.rfind('.').filter(pins), text }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// What every match starts with.
    pub fn prefix(&self) -> &str {
        self.text.split('*').next().unwrap_or_default()
    }

    pub fn has_wildcard(&self) -> bool {
        self.text.contains('*')
    }

    /// The one class, if any, whose name ends within the prefix and whose methods can match.
    pub fn named_class(&self) -> Option<&str> {
        self.prefix().rsplit_once('.').map(|(class, _)| class)
    }

    /// `false` only if no method of the class can match.
    pub fn may_match_in(&self, class: &str) -> bool {
        match self.last_dot {
            Some(dot) => glob(&self.text[..dot], class),
            None => {
                self.named_class() == Some(class)
                    || (self.has_wildcard() && class.starts_with(self.prefix()))
            }
        }
    }

    pub fn matches(&self, method: &str) -> bool {
        let member = method.rfind('.').map_or(0, |dot| dot + 1);
        let (pattern, start) = match self.last_dot {
            None => (&*self.text, 0),
            Some(dot) if glob(&self.text[..=dot], &method[..member]) => {
                (&self.text[dot + 1..], member)
            }
            Some(_) => return false,
        };
        // A name may hold a parenthesis too, so any of them may start the descriptor.
        let mut ends = method[member..].match_indices('(').map(|(at, _)| member + at);
        ends.any(|end| glob(pattern, &method[start..end]))
            || (pattern.contains(['(', ')']) && glob(pattern, &method[start..]))
    }

    /// The part of a list, sorted by name, in which every match lies.
    pub fn candidates<T>(&self, sorted: &[T], name: impl Fn(&T) -> &str) -> std::ops::Range<usize> {
        let prefix = self.prefix();
        let start = sorted.partition_point(|item| name(item) < prefix);
        start..start + sorted[start..].partition_point(|item| name(item).starts_with(prefix))
    }
}

/// The class in a method's name.
pub fn class_of(method: &str) -> &str {
    method.rsplit_once('.').map_or(method, |(class, _)| class)
}

/// A method's name up to its descriptor.
pub fn without_descriptor(method: &str) -> &str {
    method.rsplit_once('(').map_or(method, |(name, _)| name)
}

/// Whether a text matches, with `*` for any part of it.
pub fn glob(pattern: &str, text: &str) -> bool {
    let Some((first, rest)) = pattern.split_once('*') else { return pattern == text };
    let (middle, last) = rest.rsplit_once('*').unwrap_or(("", rest));
    let between = text.strip_prefix(first).and_then(|text| text.strip_suffix(last));
    let skip = |text, part| str::split_once(text, part).map(|(_, after)| after);
    between.and_then(|text| middle.split('*').try_fold(text, skip)).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    const METHOD: &str = "com.shop.runtime.Cart.checkout(Lcom/shop/Payment;)V";

    #[test]
    fn patterns_that_match() {
        let exact = ["com.shop.runtime.Cart.checkout", METHOD];
        let wild = ["*", "com.shop.*", "com.shop.*.check*", "com.shop.runtime.Ca*", "*out"];
        for text in exact.into_iter().chain(wild).chain(["*.checkout(*)V", "*)V", "*.Cart.*"]) {
            let pattern = Pattern::new(text);
            assert!(pattern.matches(METHOD), "{text}");
            assert!(pattern.may_match_in(class_of(METHOD)), "{text}");
        }
    }

    #[test]
    fn patterns_that_do_not() {
        for text in
            ["", "checkout", "com.shop.runtime.Cart", "*.run*", "*Payment*", "*.checkout()V"]
        {
            assert!(!Pattern::new(text).matches(METHOD), "{text}");
        }
    }

    #[test]
    fn a_name_may_hold_a_parenthesis() {
        assert!(Pattern::new("A.adds (twice)").matches("A.adds (twice)()V"));
    }

    #[test]
    fn a_prefix_rules_classes_out() {
        assert!(!Pattern::new("com.shop.*").may_match_in("java.lang.String"));
        assert!(!Pattern::new("*.Cart.add").may_match_in("java.lang.String"));
    }
}
