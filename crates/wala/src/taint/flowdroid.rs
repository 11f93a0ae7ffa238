//! Reads FlowDroid's lists of sources and sinks, whose lines are like
//! `<com.shop.Vault: java.lang.String read(int,byte[])> -> _SOURCE_`.

use wala_checks::taint::{Operand, Sink};
use wala_config::{Fault, Piece, Text, suggestion};

use super::book::{Book, Item};

/// All such files add up to one rule, since sources and sinks often come in a file each.
const ID: &str = "source-to-sink";
const KINDS: [&str; 4] = ["_SOURCE_", "_SINK_", "_BOTH_", "_NONE_"];
#[rustfmt::skip]
const PRIMITIVES: [(&str, char); 9] = [
    ("void", 'V'), ("boolean", 'Z'), ("byte", 'B'), ("char", 'C'), ("short", 'S'), ("int", 'I'),
    ("long", 'J'), ("float", 'F'), ("double", 'D'),
];

/// Outside a string, no line of TOML starts as one of these does.
pub(super) fn is_format_of(file: &Text) -> bool {
    file.path.extension().is_none_or(|ending| ending != "toml")
        && file.lines().any(|line| {
            line.starts_with('%') || line.starts_with('<') && !line.starts_with("<init>")
        })
}

pub(super) fn read<'t>(file: &'t Text, book: &mut Book<'t>) -> Result<(), Fault> {
    let piece = |part: &str| Piece { text: part.to_owned(), file, span: file.span_of(part) };
    let (mut sources, mut sinks) = (Vec::new(), Vec::new());
    for line in file.lines().filter(|line| !line.starts_with('%')) {
        let (signature, kind) = line.split_once("->").unzip();
        let (Some(item), kind) = (member(signature.unwrap_or(line)), kind) else {
            let place = file.place(file.span_of(line).start);
            let form = "<CLASS: TYPE NAME(TYPES)> -> KIND";
            book.warnings.push(format!("{place}: the line is left out, as it is not like {form}"));
            continue;
        };
        let Some(kind) = kind.and_then(|it| it.trim().split(['|', '%', ' ', '\t']).next()) else {
            let place = file.place(file.span_of(line).start);
            book.warnings.push(format!("{place}: the line has no effect without `-> KIND`"));
            continue;
        };
        if !KINDS.contains(&kind) {
            let advice = suggestion(kind, KINDS.into_iter());
            return Err(piece(kind).fault(format!("there is no kind `{kind}`"), advice));
        }
        if matches!(kind, "_SOURCE_" | "_BOTH_") {
            sources.push((piece(line), vec![item.clone()]));
        }
        if matches!(kind, "_SINK_" | "_BOTH_") {
            let mut items = vec![item.clone()];
            if let Item::Method(method) = item {
                items.push(Item::Sink(Sink::Call(method, Operand::Receiver)));
            }
            sinks.push((piece(line), items));
        }
    }
    let Some((first, _)) = sources.first().or(sinks.first()) else {
        let advice = "lines are like `<com.shop.Db: void run(java.lang.String)> -> _SINK_`; \
                      FlowDroid's formats in XML are not read";
        let first = file.lines().next().unwrap_or(&file.content);
        return Err(piece(first).fault("the file has no source and no sink", advice));
    };
    let draft = book.draft(Piece { text: ID.to_owned(), ..first.clone() });
    draft.title.get_or_insert_with(|| "Flow from a source to a sink".to_owned());
    draft.sources.extend(sources);
    draft.sinks.extend(sinks);
    Ok(())
}

/// Permissions may follow the signature. Soot puts a name that is one of its keywords in quotes.
fn member(text: &str) -> Option<Item> {
    let signature = text.strip_prefix('<')?.rsplit_once('>')?.0.replace('\'', "");
    let (class, member) = signature.split_once(':')?;
    let (head, parameters) = member.split_once('(').unzip();
    let words = [class, head.unwrap_or(member)].map(str::split_whitespace);
    let [class, ty, name] = Vec::from_iter(words.into_iter().flatten())[..] else { return None };
    let Some(parameters) = parameters else { return Some(Item::Field(format!("{class}.{name}"))) };
    let parameters = parameters.trim_end().strip_suffix(')')?.trim();
    let parameters = parameters.split(',').filter(|_| !parameters.is_empty()).map(descriptor);
    let (parameters, result) = (parameters.collect::<Option<String>>()?, descriptor(ty)?);
    Some(Item::Method(format!("{class}.{name}({parameters}){result}")))
}

fn descriptor(ty: &str) -> Option<String> {
    let element = ty.trim().trim_end_matches("[]");
    let dimensions = "[".repeat((ty.trim().len() - element.len()) / 2);
    let element = element.trim_end();
    let is_a_name = element.chars().all(|it| it.is_alphanumeric() || "._$".contains(it));
    match PRIMITIVES.iter().find(|it| it.0 == element) {
        Some((_, letter)) => Some(format!("{dimensions}{letter}")),
        None if element.is_empty() || !is_a_name => None,
        None => Some(format!("{dimensions}L{};", element.replace('.', "/"))),
    }
}
