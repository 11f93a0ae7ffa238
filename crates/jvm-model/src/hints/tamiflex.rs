//! The log that TamiFlex's Play-out agent writes: `KIND;TARGET;CALLER;LINE;…` on each line.
//!
//! A target is a class, or a member as Soot spells it: `<p.C: int size(java.lang.String)>`.

use super::{Logged, Record};

const KINDS: [&str; 5] = ["Array.", "Class.", "Constructor.", "Field.", "Method."];

fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = text.lines().flat_map(|line| line.trim_end_matches('\r').split('\r'));
    let lines = lines.map(|line| line.trim_matches(['\u{FEFF}', '\u{1A}', '\0']).trim());
    (1..).zip(lines).filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

pub(super) fn is_log(text: &str) -> bool {
    let is_entry =
        |line: &str| KINDS.iter().any(|it| line.starts_with(it)) && line.split(';').count() > 3;
    lines(text).next().is_some_and(|(_, line)| is_entry(line))
}

pub(super) fn read(text: &str) -> Result<Vec<Logged>, String> {
    let entry = |(number, line)| {
        entry(line).ok_or_else(|| {
            format!("line {number} is not KIND;TARGET;CALLER;LINE, as in a log of TamiFlex")
        })
    };
    lines(text).filter_map(|line| entry(line).transpose()).collect()
}

/// `Some(None)` for a kind of call that runs no code.
fn entry(line: &str) -> Option<Option<Logged>> {
    let mut cells = line.split(';').map(str::trim);
    let (kind, target, caller) = (cells.next()?, cells.next()?, cells.next()?);
    let target = match kind {
        "Class.forName" => Record::of_class(target),
        "Class.newInstance" => method(target, "<init>", Some(Vec::new())),
        "Constructor.newInstance" | "Method.invoke" | "Field.get*" | "Field.set*" => {
            member(target)?
        }
        _ => return Some(None),
    };
    let (class, name) = caller.rsplit_once('.')?;
    Some(Some(Logged { caller: method(class, name, None), target }))
}

fn method(class: &str, name: &str, parameters: Option<Vec<String>>) -> Record {
    Record { methods: vec![(name.to_owned(), parameters)], ..Record::of_class(class) }
}

fn member(text: &str) -> Option<Record> {
    let (class, rest) = text.strip_prefix('<')?.strip_suffix('>')?.split_once(": ")?;
    let (_, rest) = rest.split_once(' ')?;
    let Some((name, parameters)) = rest.split_once('(') else {
        return Some(Record { fields: vec![rest.to_owned()], ..Record::of_class(class) });
    };
    let parameters =
        parameters.strip_suffix(')')?.split(',').map(str::trim).filter(|it| !it.is_empty());
    Some(method(class, name, Some(parameters.map(str::to_owned).collect())))
}
