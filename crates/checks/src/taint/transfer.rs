//! One line of a summary, such as `1 -> this[0]`.

use std::str::FromStr;

use super::path::hash;

/// A value of a call.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Root {
    Receiver,
    Argument(u8),
    Arguments,
    Result,
    /// One object for the whole program, such as the session, by a hash of its name.
    Store(u64),
}

/// What an object of a library holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part {
    /// `[]`: any element, or any value of a map.
    Elements,
    /// `[0]`: the one under the key that this argument gives.
    At(u8),
    /// `[action]`: the one that summaries keep under this name, by its hash.
    Named(u64),
    /// `.obj`: a field, by the hash of its name.
    Field(u64),
    /// `.keys`
    Keys,
    /// `.*`: any field.
    Fields,
    /// `()`: what the argument, a function, returns.
    Returned,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct End {
    pub root: Root,
    pub parts: Vec<Part>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// `->`: the very value, with whatever is tainted in it.
    Move,
    /// `~>`: something made from it, which is tainted as a whole.
    Derive,
    /// `=>`: as `->`, and what was there is gone.
    Replace,
    /// `==`: the result, or what a constructor makes, is the same object or a view of it.
    Same,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Transfer {
    pub from: End,
    pub mode: Mode,
    pub to: End,
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum TransferError {
    #[error("a flow needs one of the arrows `->`, `~>`, `=>` and `==`, as in `0 -> this[]`")]
    NoArrow,
    #[error("`{0}` is not `this`, `result`, `args`, an argument's number or a `$store`")]
    Root(String),
    #[error("`{0}` is not `[]`, `[N]`, `[name]`, `.name`, `.keys`, `.*` or `()`")]
    Part(String),
    #[error("a flow cannot start from `result`")]
    FromResult,
    #[error("`==` joins two whole values, as in `this == result` or `0 == this`")]
    Same,
    #[error("`()` stands straight after an argument, before the arrow, as in `0() -> result[]`")]
    Returned,
}

impl FromStr for Transfer {
    type Err = TransferError;

    fn from_str(text: &str) -> Result<Self, TransferError> {
        let transfer = Self::built_in(text)?;
        if transfer.from.root == Root::Result {
            return Err(TransferError::FromResult);
        }
        Ok(transfer)
    }
}

impl Transfer {
    /// It may start from the result: that of a callback, or a shared one that is filled later.
    pub(super) fn built_in(text: &str) -> Result<Self, TransferError> {
        let arrows =
            [("->", Mode::Move), ("~>", Mode::Derive), ("=>", Mode::Replace), ("==", Mode::Same)];
        let split = |(arrow, mode)| Some((text.split_once::<&str>(arrow)?, mode));
        let ((from, to), mode) =
            arrows.into_iter().find_map(split).ok_or(TransferError::NoArrow)?;
        let (from, to): (End, End) = (from.trim().parse()?, to.trim().parse()?);
        let is_function = matches!(from.root, Root::Argument(_) | Root::Arguments);
        let mut later = from.parts.iter().skip(is_function.into()).chain(&to.parts);
        if later.any(|part| *part == Part::Returned) {
            return Err(TransferError::Returned);
        }
        let joins_values = matches!(
            (from.root, to.root),
            (Root::Receiver | Root::Argument(_), Root::Result)
                | (Root::Argument(_), Root::Receiver)
        ) && from.parts.is_empty()
            && to.parts.is_empty();
        if mode == Mode::Same && !joins_values {
            return Err(TransferError::Same);
        }
        Ok(Self { from, mode, to })
    }
}

const STARTS_OF_PARTS: [char; 3] = ['[', '.', '('];

fn is_name(text: &str) -> bool {
    text.starts_with(|it: char| !it.is_numeric())
        && text.chars().all(|it| it.is_alphanumeric() || "_$".contains(it))
}

impl FromStr for End {
    type Err = TransferError;

    fn from_str(text: &str) -> Result<Self, TransferError> {
        let (root, mut rest) = text.split_at(text.find(STARTS_OF_PARTS).unwrap_or(text.len()));
        let root = match root {
            "this" => Root::Receiver,
            "result" => Root::Result,
            "args" => Root::Arguments,
            _ if root.len() > 1 && root.starts_with('$') => Root::Store(hash(root)),
            _ => Root::Argument(root.parse().map_err(|_| TransferError::Root(root.into()))?),
        };
        let mut parts = Vec::new();
        while !rest.is_empty() {
            let indexed = || match rest.strip_prefix('[')?.split_once(']')? {
                ("", after) => Some((Part::Elements, after)),
                (name, after) if is_name(name) => Some((Part::Named(hash(name)), after)),
                (number, after) => Some((Part::At(number.parse().ok()?), after)),
            };
            let dotted = || {
                let rest = rest.strip_prefix('.')?;
                match rest.split_at(rest.find(STARTS_OF_PARTS).unwrap_or(rest.len())) {
                    ("keys", after) => Some((Part::Keys, after)),
                    ("*", after) => Some((Part::Fields, after)),
                    (name, after) => is_name(name).then(|| (Part::Field(hash(name)), after)),
                }
            };
            let returned = rest.strip_prefix("()").map(|after| (Part::Returned, after));
            let next = returned.or_else(dotted).or_else(indexed);
            let (part, after) = next.ok_or_else(|| TransferError::Part(rest.into()))?;
            parts.push(part);
            rest = after;
        }
        Ok(Self { root, parts })
    }
}
