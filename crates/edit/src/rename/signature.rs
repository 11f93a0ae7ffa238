//! Changes the classes in descriptors and generic signatures (JVMS 4.3 and 4.7.9.1).
//!
//! The JVM does not check signatures, so a malformed one gives `None`, and is left as it is.

use wala_bytecode::DEEPEST_SIGNATURE;

struct Rewriter<'a, F> {
    rest: &'a str,
    out: String,
    rename: F,
}

impl<'a, F: Fn(&str) -> Option<String>> Rewriter<'a, F> {
    fn new(signature: &'a str, rename: F) -> Self {
        Self { rest: signature, out: String::with_capacity(signature.len()), rename }
    }

    fn copy_if(&mut self, wanted: char) -> bool {
        let rest = self.rest.strip_prefix(wanted);
        self.out.extend(rest.map(|_| wanted));
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    fn until(&mut self, ends: &[char]) -> Option<&'a str> {
        let name;
        (name, self.rest) = self.rest.split_at(self.rest.find(ends)?);
        Some(name)
    }

    fn type_parameters(&mut self) -> Option<()> {
        if self.copy_if('<') {
            while !self.copy_if('>') {
                let name = self.until(&[':'])?;
                self.out.push_str(name);
                while self.copy_if(':') {
                    if self.rest.starts_with(['L', 'T', '[']) {
                        self.one_type(0)?;
                    }
                }
            }
        }
        Some(())
    }

    /// With the brackets, parentheses and marks before it.
    fn one_type(&mut self, depth: u32) -> Option<()> {
        while "[+-()^".chars().any(|mark| self.copy_if(mark)) {}
        let letter = self.rest.chars().next().filter(|_| depth <= DEEPEST_SIGNATURE)?;
        self.copy_if(letter);
        match letter {
            'L' => self.class(depth),
            'T' => {
                let name = self.until(&[';'])?;
                self.out.push_str(name);
                self.copy_if(';').then_some(())
            }
            _ => "BCDFIJSZV*".contains(letter).then_some(()),
        }
    }

    fn class(&mut self, depth: u32) -> Option<()> {
        let (mut old, mut outer) = (String::new(), None::<String>);
        loop {
            old.push_str(self.until(&['<', '.', ';'])?);
            let new = (self.rename)(&old).unwrap_or_else(|| old.clone());
            self.out.push_str(match &outer {
                None => &new,
                Some(outer) => inner_name(outer, &new),
            });
            if self.copy_if('<') {
                while !self.copy_if('>') {
                    self.one_type(depth + 1)?;
                }
            }
            if !self.copy_if('.') {
                return self.copy_if(';').then_some(());
            }
            old.push('$');
            outer = Some(new);
        }
    }
}

/// The simple name of a class within another.
pub(super) fn inner_name<'a>(outer: &str, inner: &'a str) -> &'a str {
    let own = inner.strip_prefix(outer).and_then(|it| it.strip_prefix('$'));
    own.unwrap_or_else(|| inner.rsplit(['$', '/']).next().unwrap_or(inner))
}

/// `None` if nothing changes.
pub(super) fn renamed(signature: &str, rename: impl Fn(&str) -> Option<String>) -> Option<String> {
    let mut rewriter = Rewriter::new(signature, rename);
    rewriter.type_parameters()?;
    while !rewriter.rest.is_empty() {
        rewriter.one_type(0)?;
    }
    Some(rewriter.out).filter(|it| it != signature)
}

/// A class's signature with another text for one of its supertypes, of which the superclass is first.
fn with_supertype(signature: &str, position: usize, new: &str) -> Option<String> {
    let mut rewriter = Rewriter::new(signature, |_: &str| None);
    rewriter.type_parameters()?;
    (0..position).try_for_each(|_| rewriter.one_type(0))?;
    let before = rewriter.out.len();
    rewriter.one_type(0)?;
    Some(format!("{}{new}{}", &signature[..before], rewriter.rest))
}

pub(crate) fn with_superclass(signature: &str, name: &str) -> Option<String> {
    with_supertype(signature, 0, &format!("L{name};"))
}

pub(crate) fn without_interface(signature: &str, position: usize) -> Option<String> {
    with_supertype(signature, position + 1, "")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_classes_are_renamed() {
        let rename = |name: &str| match name {
            "a/L" => Some("b/M".to_owned()),
            "a/L$In" => Some("b/M$Side".to_owned()),
            _ => None,
        };
        let old = "<L:La/L;:La/LL;T::La/L<*>;>(TL;[La/L<+TT;>.In<La/L;>;J)V^La/L;";
        let new = "<L:Lb/M;:La/LL;T::Lb/M<*>;>(TL;[Lb/M<+TT;>.Side<Lb/M;>;J)V^Lb/M;";
        assert_eq!(renamed(old, rename).as_deref(), Some(new));
        for unchanged in ["", "La/LL;", "La/L", "<La/L;", "(La/L<;)V", "é"] {
            assert_eq!(renamed(unchanged, rename), None, "{unchanged}");
        }
    }

    #[test]
    fn supertypes_are_replaced_and_removed() {
        let old = "<T:LA;>LB<TT;>;LC<LD;>;LE;";
        assert_eq!(with_superclass(old, "F").unwrap(), "<T:LA;>LF;LC<LD;>;LE;");
        assert_eq!(without_interface(old, 0).unwrap(), "<T:LA;>LB<TT;>;LE;");
    }
}
