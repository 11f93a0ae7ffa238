//! Turns a snippet into plain Java for its host: `$0` and its kin are written out, and the names
//! that the patched class sees in the classes around it are qualified.

use std::ops::Range;

use wala_edit::Access;

use super::java_types::OBJECT;
use super::{Host, Scope, Variable};
use crate::Result;
use crate::classes::Class;
use crate::descriptor::{self, class_in, dotted, package_of};
use crate::tokens::Tokens;

pub struct Expansion<'a> {
    scope: &'a Scope<'a>,
    tokens: &'a Tokens<'a>,
    declared: Vec<&'a str>,
    host: String,
    proceed: Option<String>,
    /// The variables that the snippet uses.
    pub used: Vec<&'a Variable>,
    pub changes: Vec<(Range<usize>, String)>,
}

/// What a class has under a name.
enum Member {
    Class,
    Static,
    Instance,
}

fn member(class: &Class, name: &str, is_called: bool) -> Option<Member> {
    let methods = class
        .file
        .methods()
        .iter()
        .filter(|it| is_called && it.name() == name)
        .map(|it| it.access());
    let fields = class
        .file
        .fields()
        .iter()
        .filter(|it| !is_called && it.name() == name)
        .map(|it| it.access());
    match methods.chain(fields).map(|it| it.contains(Access::STATIC)).min() {
        Some(true) => Some(Member::Static),
        Some(false) => Some(Member::Instance),
        None => class.member_class(name).map(|_| Member::Class),
    }
}

impl<'a> Expansion<'a> {
    /// `proceed` is the host's method that stands for `$proceed`.
    pub fn of(
        scope: &'a Scope,
        tokens: &'a Tokens,
        host: &Host,
        proceed: Option<String>,
    ) -> Result<Self> {
        let (declared, host) = (tokens.declared(), host.name());
        let mut expansion =
            Self { scope, tokens, declared, host, proceed, used: Vec::new(), changes: Vec::new() };
        let (mut token, mut end_of_class) = (0, 0);
        while token < tokens.len() {
            if tokens.opens_class(token) {
                end_of_class = end_of_class.max(tokens.partner(token));
            }
            if let Some((count, text)) = expansion.expand(token, token < end_of_class)? {
                expansion.changes.push((tokens.start(token)..tokens.end(token + count - 1), text));
                token += count - 1;
            }
            token += 1;
        }
        Ok(expansion)
    }

    /// How many tokens to replace, and with what.
    fn expand(&mut self, token: usize, is_in_class: bool) -> Result<Option<(usize, String)>> {
        let (tokens, scope) = (self.tokens, self.scope);
        let (text, next) = (tokens.text(token), tokens.text(token + 1));
        let one = |text: String| Ok(Some((1, text)));
        match text {
            // The host's base has the constructors that `this(…)` means.
            "this" if next == "(" && token == 0 => return one("super".to_owned()),
            "this" if !is_in_class && tokens.before(token) != "." => return one(self.this(next)),
            // Without arguments, `f(a, $$)` and `f($$, a)` lose their comma.
            "," if next == "$$" && scope.arguments.is_empty() => {
                return Ok(Some((2, String::new())));
            }
            "$$" if next == "," && scope.arguments.is_empty() => {
                return Ok(Some((2, String::new())));
            }
            _ if !tokens.is_simple_name(token) => return Ok(None),
            _ => {}
        }
        let literal = |descriptor: &str| format!("{}.class", scope.types.spell(descriptor, None));
        match text {
            "$0" if scope.proceed.is_none() => one(self.this(next)),
            "$0" if !self.uses("$0") => one(format!("(({OBJECT}) null)")),
            "$$" => one(self.arguments()),
            "$args" => one(format!("(new {OBJECT}[] {{{}}})", self.arguments())),
            "$sig" => {
                let types = Vec::from_iter(scope.arguments.iter().map(|it| literal(it)));
                one(format!("(new java.lang.Class<?>[] {{{}}})", types.join(", ")))
            }
            "$type" => one(literal(&scope.value)),
            "$class" => one(match scope.proceed.as_ref().and_then(|it| it.owner()) {
                Some(owner) => literal(&descriptor::of_class(owner)),
                None => format!("{}.class", self.host),
            }),
            "$r" if scope.value != "V" => one(scope.types.spell(&scope.value, None)),
            "$r" | "$w" => one(OBJECT.to_owned()),
            "$method" => one(string_literal(&scope.method.to_string())),
            "$cflow" => self.cflow(token).map(Some),
            "$proceed" if next == "(" && self.proceed.is_some() => {
                let is_empty = tokens.text(token + 2) == ")"
                    || tokens.text(token + 2) == "$$"
                        && tokens.text(token + 3) == ")"
                        && scope.arguments.is_empty();
                let receiver = if !self.uses("$0") {
                    ""
                } else if is_empty {
                    "$0"
                } else {
                    "$0, "
                };
                Ok(self.proceed.as_ref().map(|name| (2, format!("{name}({receiver}"))))
            }
            _ if self.declared.contains(&text) || next != "(" && self.uses(text) => Ok(None),
            _ if next == "." && tokens.text(token + 2) == "this" => {
                Ok(self.outer_this(text, tokens.text(token + 3)).map(|it| (3, it)))
            }
            _ if tokens.before(token) == "case" && matches!(next, ":" | "->" | ",") => Ok(None),
            _ => Ok(self
                .qualified(text, next == "(" && tokens.before(token) != "new")
                .map(|it| (1, it))),
        }
    }

    /// Tells whether there is such a variable.
    fn uses(&mut self, name: &str) -> bool {
        let variable = self.scope.variable(name);
        self.used.extend(variable.filter(|_| self.used.iter().all(|it| it.name != name)));
        variable.is_some()
    }

    fn arguments(&mut self) -> String {
        let names = Vec::from_iter((1..=self.scope.arguments.len()).map(|it| format!("${it}")));
        names.iter().for_each(|it| _ = self.uses(it));
        names.join(", ")
    }

    /// As a value it has the patched class's type, so that it can be cast and switched on.
    fn this(&self, next: &str) -> String {
        match next {
            "." | "::" => format!("{}.this", self.host),
            _ => format!(
                "(({}) {}.this)",
                self.scope.types.own(&self.scope.type_parameters),
                self.host
            ),
        }
    }

    fn cflow(&self, token: usize) -> Result<(usize, String)> {
        let (tokens, counters) = (self.tokens, &self.scope.counters);
        let is_whole = tokens.text(token + 1) == "(" && tokens.text(token + 3) == ")";
        let name = tokens.text(token + 2);
        let Some((_, class, is_counted)) = counters.iter().find(|it| is_whole && it.0 == name)
        else {
            let advice = "add a patch with `cflow = \"name\"` for the methods to count, and write `$cflow(name)`";
            return Err(tokens.code.fault_at(
                tokens.start(token),
                "this names no `cflow` patch",
                advice,
            ));
        };
        Ok((4, format!("({}.add(0) - {})", dotted(class), u8::from(*is_counted))))
    }

    /// The expression for the object of a class around the patched one.
    fn path_to(&self, outer: &str) -> Option<String> {
        let classes = self.scope.types.classes;
        let mut path = format!("{}.this", self.host);
        for class in classes.outwards(self.scope.types.class.name()) {
            if class.name() == outer {
                return Some(path);
            }
            let mut fields = class.file.fields().iter();
            let link = fields
                .find(|it| it.name().starts_with("this$") && class_in(it.descriptor()).is_some())?;
            path = format!("{path}.{}", link.name());
        }
        None
    }

    fn outer_this(&self, name: &str, next: &str) -> Option<String> {
        let types = &self.scope.types;
        let outer =
            types.classes.outwards(types.class.name()).find(|it| it.simple_name() == name)?;
        if outer.name() == types.class.name() {
            Some(self.this(next))
        } else {
            self.path_to(outer.name())
        }
    }

    /// A name as the host must write it, unless the host inherits what it stands for.
    fn qualified(&self, name: &str, is_called: bool) -> Option<String> {
        let types = &self.scope.types;
        for (depth, class) in types.classes.outwards(types.class.name()).enumerate() {
            let supertypes = types.classes.supertypes(class.name());
            let captured = format!("val${name}");
            match supertypes.iter().find_map(|it| member(it, name, is_called)) {
                Some(Member::Static) if is_called && class.is_interface() => {}
                Some(_) if depth == 0 => return None,
                Some(Member::Instance) if self.path_to(class.name()).is_some() => {
                    return Some(format!("{}.{name}", self.path_to(class.name())?));
                }
                Some(_) => {}
                None if !is_called && member(&class, &captured, false).is_some() => {
                    return Some(format!("{}.{captured}", self.path_to(class.name())?));
                }
                None if class.is_local() && class.simple_name() == name && !is_called => {
                    return Some(class.name()[package_of(class.name()).len()..].to_owned());
                }
                None => continue,
            }
            return Some(format!("{}.{name}", types.name(class.name())?));
        }
        None
    }
}

fn string_literal(text: &str) -> String {
    let escaped = text.chars().map(|it| match it {
        '"' | '\\' | '\0'..' ' => format!("\\{:03o}", u32::from(it)),
        _ => it.to_string(),
    });
    format!("\"{}\"", String::from_iter(escaped))
}
