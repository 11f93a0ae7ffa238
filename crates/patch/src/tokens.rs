//! Splits Java into tokens (JLS 3), as far as is needed to find names and brackets.

use crate::Result;
use crate::descriptor::PRIMITIVES;
use crate::excerpt::Excerpt;

/// In order.
#[rustfmt::skip]
const KEYWORDS: [&str; 54] = [
    "_", "abstract", "assert", "boolean", "break", "byte", "case", "catch", "char", "class",
    "const", "continue", "default", "do", "double", "else", "enum", "extends", "false", "final",
    "finally", "float", "for", "goto", "if", "implements", "import", "instanceof", "int",
    "interface", "long", "native", "new", "null", "package", "private", "protected", "public",
    "return", "short", "static", "strictfp", "super", "switch", "synchronized", "this", "throw",
    "throws", "transient", "true", "try", "void", "volatile", "while",
];
const PAIRS: [&str; 6] = ["->", "::", "==", "!=", "<=", ">="];

/// The tokens of a snippet, whose brackets are balanced.
pub struct Tokens<'a> {
    pub code: &'a Excerpt,
    all: Vec<Token>,
}

struct Token {
    start: usize,
    end: usize,
    /// The other bracket of a pair, or else the token itself.
    partner: usize,
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '$')
}

/// Whether Java takes it for the name of a variable or a package.
pub fn is_identifier(text: &str) -> bool {
    text.starts_with(|it: char| !it.is_numeric())
        && text.chars().all(is_in_word)
        && KEYWORDS.binary_search(&text).is_err()
}

/// The length of a literal that starts with `quote`.
fn quoted(text: &str, quote: &str) -> Option<usize> {
    let mut characters = text.char_indices().skip(quote.len());
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' => _ = characters.next(),
            '\n' if quote.len() == 1 => return None,
            _ if text[at..].starts_with(quote) => return Some(at + quote.len()),
            _ => {}
        }
    }
    None
}

/// The length of the token, comment or space that a text starts with, unless it has no end.
fn first_length(text: &str) -> Option<usize> {
    let first = text.chars().next()?;
    let until = |ends: &dyn Fn(char) -> bool| Some(text.find(ends).unwrap_or(text.len()));
    match first {
        '"' if text.starts_with("\"\"\"") => quoted(text, &text[..3]),
        '"' | '\'' => quoted(text, &text[..1]),
        '/' if text.starts_with("//") => until(&|it| it == '\n'),
        '/' if text.starts_with("/*") => text[2..].find("*/").map(|at| at + 4),
        '0'..='9' => until(&|it| !is_in_word(it) && it != '.'),
        _ if is_in_word(first) => until(&|it| !is_in_word(it)),
        _ if PAIRS.iter().any(|it| text.starts_with(it)) => Some(2),
        _ => Some(first.len_utf8()),
    }
}

impl<'a> Tokens<'a> {
    /// Refuses what would reach beyond the snippet, into the generated code around it.
    pub fn of(code: &'a Excerpt) -> Result<Self> {
        let (mut all, mut open, mut end) = (Vec::<Token>::new(), Vec::new(), 0);
        while end < code.len() {
            let start = end;
            end += first_length(&code[start..]).ok_or_else(|| {
                let advice = "in a patch file, put Java in '''three single quotes''', which keep its backslashes";
                code.fault_at(start, "this literal or comment has no end", advice)
            })?;
            let (text, mut partner) = (&code[start..end], all.len());
            match text {
                _ if text.trim().is_empty() || text.starts_with("//") || text.starts_with("/*") => {
                    continue;
                }
                "(" => open.push((partner, ")")),
                "[" => open.push((partner, "]")),
                "{" => open.push((partner, "}")),
                ")" | "]" | "}" => {
                    let opening = open.pop().filter(|it| it.1 == text).ok_or_else(|| {
                        code.fault_at(
                            start,
                            format!("this `{text}` closes nothing"),
                            "check the brackets before it",
                        )
                    })?;
                    partner = std::mem::replace(&mut all[opening.0].partner, partner);
                }
                _ => {}
            }
            all.push(Token { start, end, partner });
        }
        match open.pop() {
            Some((token, closing)) => Err(code.fault_at(
                all[token].start,
                "this bracket is never closed",
                format!("add a `{closing}`"),
            )),
            None => Ok(Self { code, all }),
        }
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    /// It is empty past the end.
    pub fn text(&self, token: usize) -> &'a str {
        self.all.get(token).map_or("", |it| &self.code[it.start..it.end])
    }

    pub fn before(&self, token: usize) -> &'a str {
        token.checked_sub(1).map_or("", |it| self.text(it))
    }

    pub fn start(&self, token: usize) -> usize {
        self.all.get(token).map_or(self.code.len(), |it| it.start)
    }

    pub fn end(&self, token: usize) -> usize {
        self.all.get(token).map_or(self.code.len(), |it| it.end)
    }

    pub fn partner(&self, token: usize) -> usize {
        self.all.get(token).map_or(token, |it| it.partner)
    }

    pub fn contains(&self, text: &str) -> bool {
        (0..self.len()).any(|it| self.text(it) == text)
    }

    /// Whether a token is a name that nothing qualifies.
    pub fn is_simple_name(&self, token: usize) -> bool {
        is_identifier(self.text(token)) && !matches!(self.before(token), "." | "::")
    }

    /// Whether a token starts the declaration of a class or its kin.
    pub fn declares_class(&self, token: usize) -> bool {
        match self.text(token) {
            "class" | "interface" | "enum" => self.before(token) != ".",
            "record" => {
                is_identifier(self.text(token + 1)) && matches!(self.text(token + 2), "(" | "<")
            }
            _ => false,
        }
    }

    /// Whether a token opens the body of a local or anonymous class.
    pub fn opens_class(&self, token: usize) -> bool {
        if self.text(token) != "{" {
            return false;
        }
        let mut header =
            (0..token).rev().take_while(|&it| !matches!(self.text(it), ";" | "{" | "}"));
        let is_of_type = |it: &&str| is_identifier(it) || ".<>,?[]".contains(it);
        let is_anonymous = || {
            let mut name = (0..self.partner(token - 1)).rev().map(|it| self.text(it));
            name.find(|it| !is_of_type(it)) == Some("new")
        };
        header.any(|it| self.declares_class(it)) || self.before(token) == ")" && is_anonymous()
    }

    /// The names that it gives to variables, methods and classes of its own.
    pub fn declared(&self) -> Vec<&'a str> {
        let mut names = Vec::new();
        for token in 0..self.len() {
            let (before, text, after) =
                (self.before(token), self.text(token), self.text(token + 1));
            let follows_type = match before {
                "yield" | "when" => false,
                "]" | "class" | "interface" | "enum" => true,
                ">" => after == "=",
                _ => is_identifier(before) || PRIMITIVES.iter().any(|it| it.1 == before),
            };
            if text == ")" && after == "->" {
                let inside = self.partner(token)..token;
                let parameters = inside.filter(|it| matches!(self.text(it + 1), "," | ")"));
                names.extend(parameters.map(|it| self.text(it)));
            } else if follows_type || after == "->" && before != "case" {
                names.push(text);
            }
        }
        names
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn literals_and_comments_are_opaque() {
        let code =
            Excerpt::alone("a", "f('}', \"\\\" $1)\") /* ( */ // {\n\"\"\"\n\"$$\" \"\"\" 1.5f");
        let tokens = Tokens::of(&code).unwrap();
        let texts = Vec::from_iter((0..tokens.len()).map(|it| tokens.text(it)));
        assert_eq!(
            texts,
            ["f", "(", "'}'", ",", "\"\\\" $1)\"", ")", "\"\"\"\n\"$$\" \"\"\"", "1.5f"]
        );
    }

    #[test]
    fn declarations_are_told_from_uses() {
        let code =
            "int a = u; List<T> b = v > w; for (var c : x) f(d -> y, (e, g) -> z); return t;";
        let code = Excerpt::alone("a", code);
        let mut declared = Tokens::of(&code).unwrap().declared();
        declared.retain(|it| is_identifier(it));
        assert_eq!(declared, ["a", "b", "c", "d", "e", "g"]);
    }
}
