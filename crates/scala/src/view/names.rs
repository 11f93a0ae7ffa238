//! Undoes the compilers' encoding of names.

use std::borrow::Cow;

#[rustfmt::skip]
const OPERATORS: [(&str, char); 18] = [
    ("amp", '&'), ("at", '@'), ("bang", '!'), ("bar", '|'), ("bslash", '\\'), ("colon", ':'),
    ("div", '/'), ("eq", '='), ("greater", '>'), ("hash", '#'), ("less", '<'), ("minus", '-'),
    ("percent", '%'), ("plus", '+'), ("qmark", '?'), ("tilde", '~'), ("times", '*'), ("up", '^'),
];
const CLOSURE: &str = "$anonfun$";

/// `a/Outer$$anon$1` is `a.Outer.<anon-1>`. An object, and the code of a trait, get the name of
/// the class or the trait.
pub(super) fn class(internal: &str) -> String {
    let (package, simple) = internal.rsplit_once('/').unwrap_or(("", internal));
    let simple = without_specialisation(simple);
    let simple = simple.strip_suffix("$class").or(simple.strip_suffix('$')).unwrap_or(&simple);
    let mut path = Vec::from_iter(package.split_terminator('/').map(|it| decoded(it).into_owned()));
    let mut pieces = simple.split("$$anonfun$");
    push_nested(pieces.next().unwrap_or_default(), &mut path);
    // What a package object or the top level of a file declares is a member of its package.
    if !package.is_empty() && path.last().is_some_and(|it| it == "package") {
        path.truncate(package.split('/').count());
    }
    for piece in pieces {
        let (closure, nested) = numbered_closure(piece);
        path.push(closure);
        push_nested(nested, &mut path);
    }
    path.join(".")
}

/// Scala 2.11 has one for each closure, and later versions for partial functions.
pub(super) fn is_closure_class(internal: &str) -> bool {
    let last = internal.rsplit_once("$$anonfun$").map(|(_, last)| last);
    last.is_some_and(|it| {
        numbered_closure(it).1.split('$').all(|it| it.is_empty() || is_number(it))
    })
}

/// `main.<closure-1>` for the body of a closure: `$anonfun$main$1`, or `main$$anonfun$1`.
pub(super) fn closure(method: &str) -> Option<String> {
    let (owner, rest) = method.split_once(CLOSURE)?;
    let owner = owner.strip_suffix('$').unwrap_or(owner);
    let owner = (!owner.is_empty())
        .then(|| if owner == "$init$" { "<init>".into() } else { member(owner) });
    let closures = rest.split("$$anonfun$").map(|piece| match numbered_closure(piece) {
        (closure, "") => closure,
        (closure, number) => format!("{closure}#{}", number.replace('$', "#")),
    });
    Some(Vec::from_iter(owner.into_iter().chain(closures)).join("."))
}

/// `run$1` is the local `run#1`, and `run$default$2` is `run.<default-2>`.
pub(super) fn member(name: &str) -> String {
    let name = without_specialisation(unexpanded(name));
    match name.rsplit_once('$').filter(|(start, number)| !start.is_empty() && is_number(number)) {
        Some((start, number)) => match start.strip_suffix("$default") {
            Some(method) => format!("{}.<default-{number}>", decoded(method)),
            None => format!("{}#{number}", decoded(start)),
        },
        None => decoded(&name).into_owned(),
    }
}

/// The code that computes a lazy value is part of that value.
pub(super) fn without_lazy_ending(name: &str) -> &str {
    let end = name.find("$lzycompute").or_else(|| name.find("$lzyINIT"));
    end.map_or(name, |end| &name[..end])
}

/// A private member that is used from another class gets its owner in front: `a$Owner$$name`.
pub(super) fn unexpanded(name: &str) -> &str {
    match name.rfind("$$") {
        Some(at) if name[..at].ends_with('$') => &name[at + 1..],
        Some(at) if at > 0 && at + 2 < name.len() => &name[at + 2..],
        _ => name,
    }
}

/// Takes out each part such as `$mcII$sp`, or `$mDcI$sp` for a method with type parameters.
pub(super) fn without_specialisation(name: &str) -> Cow<'_, str> {
    let mut name = Cow::Borrowed(name);
    while let Some(end) = name.rfind("$sp")
        && let Some(start) = name[..end].rfind("$m")
        && name[start + 2..end].contains('c')
        && name[start + 2..end].chars().all(|it| "cBCDFIJLSVZ".contains(it))
    {
        name.to_mut().replace_range(start..end + 3, "");
    }
    name
}

/// Reads `main$1` or `1`, and gives back what follows.
fn numbered_closure(piece: &str) -> (String, &str) {
    let mut start = 0;
    for part in piece.split('$') {
        if is_number(part) {
            let rest = piece.get(start + part.len() + 1..).unwrap_or_default();
            let owner = match &piece[..start.saturating_sub(1)] {
                "" => String::new(),
                "new" => "<init>.".to_owned(),
                owner => member(owner) + ".",
            };
            return (format!("{owner}<closure-{part}>"), rest);
        }
        start += part.len() + 1;
    }
    (decoded(piece).into_owned(), "")
}

/// Adds the classes in a name such as `Outer$Inner$1`. An operator is part of a name where an
/// identifier may have one: at its start, after `_`, or after another.
fn push_nested(name: &str, path: &mut Vec<String>) {
    let (mut starts_name, mut takes_operator) = (true, false);
    let mut parts = name.split('$').peekable();
    while let Some(part) = parts.next() {
        let operator = OPERATORS.iter().find(|it| takes_operator && it.0 == part);
        match (operator, path.last_mut()) {
            _ if part.is_empty() => {}
            (Some((_, sign)), Some(last)) if !starts_name => last.push(*sign),
            (Some((_, sign)), _) => path.push(sign.to_string()),
            (_, Some(last)) if is_number(part) => *last += &format!("#{part}"),
            _ => match parts.next_if(|number| part == "anon" && is_number(number)) {
                Some(number) => path.push(format!("<anon-{number}>")),
                None => path.push(part.to_owned()),
            },
        }
        starts_name = part.is_empty();
        takes_operator = starts_name || operator.is_some() || part.ends_with('_');
    }
}

/// Dots and parentheses stay encoded, since they part a method's whole name.
fn decoded(name: &str) -> Cow<'_, str> {
    let Some((start, rest)) = name.split_once('$') else { return name.into() };
    let mut text = start.to_owned();
    for part in rest.split('$') {
        let operator =
            OPERATORS.iter().find_map(|(word, sign)| Some((*sign, part.strip_prefix(word)?)));
        let unicode = || {
            let (digits, rest) = part.strip_prefix('u')?.split_at_checked(4)?;
            let letter = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
            (!".()".contains(letter)).then_some((letter, rest))
        };
        let (letter, rest) = operator.or_else(unicode).unwrap_or(('$', part));
        text.push(letter);
        text += rest;
    }
    text.into()
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|it| it.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn classes() {
        for (internal, source) in [
            ("a/Main$", "a.Main"),
            ("Queue$class", "Queue"),
            ("a/Outer$Inner$", "a.Outer.Inner"),
            ("a/Outer$less", "a.Outer.less"),
            ("a/$colon$colon", "a.::"),
            ("a/Parsers$$tilde", "a.Parsers.~"),
            ("a/Cell$mcI$sp", "a.Cell"),
            ("a/Main$Local$2", "a.Main.Local#2"),
            ("a/Main$$anon$1", "a.Main.<anon-1>"),
            ("a/b/package$", "a.b"),
            ("a/b/Tools$package$", "a.b"),
            ("a/Main$$anonfun$run$1$$anonfun$2", "a.Main.run.<closure-1>.<closure-2>"),
            ("a/Main$$anonfun$run$1$$anon$3", "a.Main.run.<closure-1>.<anon-3>"),
        ] {
            assert_eq!(class(internal), source);
        }
        assert!(
            is_closure_class("a/Main$$anonfun$run$1")
                && !is_closure_class("a/Main$$anonfun$1$$anon$3")
        );
    }

    #[test]
    fn members() {
        for (name, source) in [
            ("$plus$eq", "+="),
            ("size_$eq", "size_="),
            ("a$Owner$$secret", "secret"),
            ("a$Owner$$$bar", "|"),
            ("two$u0020words$u002E", "two words$u002E"),
            ("swap$mDcI$sp", "swap"),
            ("run$1", "run#1"),
            ("$lessinit$greater$default$1", "<init>.<default-1>"),
        ] {
            assert_eq!(member(name), source);
        }
        assert_eq!(closure("$anonfun$$plus$2").unwrap(), "+.<closure-2>");
        assert_eq!(closure("run$$anonfun$1$$anonfun$2").unwrap(), "run.<closure-1>.<closure-2>");
        assert_eq!(closure("run"), None);
    }
}
