//! Spells out a name with choices in it, such as `java.sql.Statement.{execute,addBatch}`.

use wala_config::{Fault, Piece};

const MOST_NAMES: usize = 10_000;

/// Spaces and line ends around a choice do not count, and nor does a comma before a line end and `}`.
pub(super) fn expand(piece: &Piece) -> Result<Vec<String>, Fault> {
    let unpaired =
        || piece.fault("its braces do not pair", "write choices as `{a,b}`, side by side");
    let (mut names, mut rest) = (vec![String::new()], piece.text.trim());
    while !rest.is_empty() {
        let (choices, after) = match rest.strip_prefix('{') {
            Some(inner) => inner.split_once('}').ok_or_else(unpaired)?,
            None => rest.split_at(rest.find('{').unwrap_or(rest.len())),
        };
        if choices.contains(['{', '}']) {
            return Err(unpaired());
        }
        let choices = match rest.starts_with('{') {
            true => choices
                .split(',')
                .filter(|it| !it.contains('\n') || !it.trim().is_empty())
                .collect(),
            false => vec![choices],
        };
        if names.len() * choices.len() > MOST_NAMES {
            return Err(piece.fault(format!("it stands for over {MOST_NAMES} names"), "use `*`"));
        }
        let longer = |name| choices.iter().map(move |choice| format!("{name}{}", choice.trim()));
        (names, rest) = (names.iter().flat_map(longer).collect(), after);
    }
    Ok(names)
}
