//! Java's regular expressions, as WALA's exclusions and entry points have them.

use std::path::Path;

use fancy_regex::Regex;

use crate::{Fault, Text};

/// Some expressions, each of which must match a whole name.
#[derive(Debug, Default)]
pub struct Expressions(Vec<(String, Regex)>);

impl Expressions {
    /// The error says what is wrong with which.
    pub fn new<'a>(expressions: impl IntoIterator<Item = &'a str>) -> Result<Self, String> {
        let named = |java: &str| match compile(java) {
            Ok(expression) => Ok((java.to_owned(), expression)),
            Err(cause) => Err(format!("`{java}` is not a regular expression: {cause}")),
        };
        expressions.into_iter().map(named).collect::<Result<_, _>>().map(Self)
    }

    /// Adds those of an exclusions file, which has one a line.
    pub fn add_file(&mut self, path: &Path) -> Result<(), Fault> {
        let file = Text::read(path)?;
        for line in file.lines() {
            let advice = "each line is one, for a whole class name with slashes: java/awt/.*";
            let fault = |cause| file.fault(file.span_of(line), cause, advice);
            self.0.extend(Self::new([line]).map_err(fault)?.0);
        }
        Ok(())
    }

    /// Those that are written as no class's name with slashes is, by the usual slips.
    pub fn doubtful(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(java, _)| &**java).filter(|java| {
            let is_a_descriptor = java
                .strip_prefix('L')
                .is_some_and(|it| it.starts_with(char::is_lowercase) && it.contains('/'));
            is_a_descriptor
                || java.contains([' ', ';'])
                || java.contains("\\.")
                || java.ends_with("/*")
                || java.ends_with(".class")
        })
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// An expression that needs more than a million steps of backtracking does not match.
    pub fn matches(&self, name: &str) -> bool {
        self.0.iter().any(|(_, expression)| expression.is_match(name).unwrap_or(false))
    }
}

fn compile(java: &str) -> Result<Regex, String> {
    let translated = translate(java);
    // Alone first, since `a)(b` would be mended by the parentheses around it.
    let tree = fancy_regex::Expr::parse_tree(&translated).map_err(reason)?;
    // The library writes each call out, which for a group that calls itself takes gigabytes.
    if tree.contains_subroutines {
        return Err("in Java, a group cannot be called".to_owned());
    }
    Regex::new(&format!("^(?:{translated})$")).map_err(reason)
}

fn reason(error: fancy_regex::Error) -> String {
    match error {
        fancy_regex::Error::ParseError(_, cause) => cause.to_string().to_lowercase(),
        other => other.to_string().lines().last().unwrap_or_default().to_lowercase(),
    }
}

/// Java has `\Q…\E`, and takes a backslash before any sign for that sign: `\<` is no word boundary.
fn translate(java: &str) -> String {
    let (mut out, mut rest) = (String::new(), java);
    while let Some((before, after)) = rest.split_once('\\') {
        out.push_str(before);
        let (escaped, tail) = after.split_at(after.chars().next().map_or(0, char::len_utf8));
        rest = tail;
        match escaped {
            "Q" => {
                let (quoted, tail) = tail.split_once("\\E").unwrap_or((tail, ""));
                out.push_str(&fancy_regex::escape(quoted));
                rest = tail;
            }
            "<" | ">" | "/" => out.push_str(escaped),
            _ => out.extend(["\\", escaped]),
        }
    }
    out + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_whole_name_must_match_as_in_java() {
        for (expression, matching, other) in [
            (r"java\/awt\/.*", "java/awt/image/Raster", "my/java/awt/X"),
            ("java.awt.*", "java/awt/Frame", "java/util/List"),
            (
                "java/io/ObjectStreamClass*",
                "java/io/ObjectStreamClass",
                "java/io/ObjectStreamClass$1",
            ),
            ("a/B|c/D", "c/D", "a/Bc/D"),
            ("sun/(?!misc/).*", "sun/awt/X", "sun/misc/Unsafe"),
            (r"\Qa/B$C\E.*", "a/B$C$1", "a/B"),
            (r".*\<init\>.*", "a.B.<init>()V", "a.B.init()V"),
        ] {
            let expressions = Expressions::new([expression]).unwrap();
            assert!(expressions.matches(matching) && !expressions.matches(other), "{expression}");
        }
    }

    #[test]
    fn calls_of_groups_are_refused_as_in_java() {
        for expression in [r"a\g0\g0\g0", r"(a\g<1>?)", r"(?<n>a)\g<n>", "(?P<n>a)(?P>n)"] {
            let refusal = Expressions::new([expression]).unwrap_err();
            assert!(refusal.ends_with("a group cannot be called"), "{refusal}");
        }
    }

    #[test]
    fn a_broken_one_is_refused() {
        for expression in ["a)(b", "[a", "*.java", "a\\"] {
            assert!(
                Expressions::new([expression]).unwrap_err().contains(expression),
                "{expression}"
            );
        }
    }
}
