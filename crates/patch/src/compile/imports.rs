//! The imports of a set of patches, and the classes that a snippet's names may stand for.

use std::rc::Rc;

use super::java_types::JavaTypes;
use super::source::Origin;
use crate::Result;
use crate::classes::{Class, Classes};
use crate::descriptor::{dotted, package_of};
use crate::excerpt::Excerpt;
use crate::tokens::{Tokens, is_identifier};

pub struct Imports(Vec<Import>);

struct Import {
    origin: Rc<Origin>,
    /// Without `static` and `.*`.
    name: String,
    is_static: bool,
    is_on_demand: bool,
}

impl Import {
    /// It may be written as in a source file.
    fn parse(text: &Excerpt) -> Result<Self> {
        let plain = text.trim().trim_end_matches(';');
        let plain = plain.strip_prefix("import ").unwrap_or(plain).trim();
        let whole = plain.strip_prefix("static ").unwrap_or(plain).trim();
        let name = whole.strip_suffix(".*").unwrap_or(whole);
        if !name.split('.').all(is_identifier) {
            let advice = "write it like java.util.List, java.util.* or static java.lang.Math.max";
            return Err(text.fault("this is no import", advice));
        }
        let origin = Rc::new(Origin { code: text.clone(), context: "the imports".to_owned() });
        Ok(Self {
            origin,
            name: name.to_owned(),
            is_static: whole != plain,
            is_on_demand: name != whole,
        })
    }
}

impl Imports {
    pub fn parse(texts: &[Excerpt]) -> Result<Self> {
        texts.iter().map(Import::parse).collect::<Result<_>>().map(Self)
    }

    /// The class of a simple or qualified name, in the order in which Java searches.
    pub fn find(&self, name: &str, types: &JavaTypes) -> Option<Rc<Class>> {
        let (classes, first) = (types.classes, name.split('.').next()?);
        let around = classes.outwards(types.class.name()).map(|it| format!("{}.", it.name()));
        let single = self.0.iter().filter(|it| !it.is_on_demand);
        let single =
            single.filter_map(|it| it.name.strip_suffix(first).filter(|it| it.ends_with('.')));
        let on_demand =
            self.0.iter().filter(|it| it.is_on_demand).map(|it| format!("{}.", it.name));
        let mut prefixes = (around.chain(single.map(str::to_owned)))
            .chain([package_of(types.class.name()).to_owned()])
            .chain(on_demand)
            .chain(["java.lang.".to_owned(), String::new()]);
        prefixes.find_map(|prefix| classes.qualified(&format!("{prefix}{name}")))
    }

    /// Looks up whatever may be a class, which puts it on the class path of `javac`.
    pub fn look_up(&self, tokens: &Tokens, types: &JavaTypes) {
        for mut token in (0..tokens.len()).filter(|&it| tokens.is_simple_name(it)) {
            let mut name = tokens.text(token).to_owned();
            self.find(&name, types);
            while tokens.text(token + 1) == "." && is_identifier(tokens.text(token + 2)) {
                token += 2;
                name = format!("{name}/{}", tokens.text(token));
                types.classes.get(&name);
            }
        }
    }

    /// As declarations. `javac` would refuse a package of which it is given no class.
    pub fn in_use(&self, classes: &Classes) -> Vec<(Rc<Origin>, String)> {
        let seen = classes.seen();
        let declare = |Import { origin, name, is_static, is_on_demand }: &Import| {
            let holder = name.rsplit_once('.').filter(|_| *is_static && !is_on_demand);
            let is_class = classes.qualified(holder.map_or(name, |it| it.0)).is_some();
            let package = format!("{name}.");
            let is_used = || seen.iter().any(|it| dotted(package_of(it.name())) == package);
            let (keyword, star) =
                (if *is_static { "static " } else { "" }, if *is_on_demand { ".*" } else { "" });
            (is_class || *is_static || !is_on_demand || name.starts_with("java.") || is_used())
                .then(|| (origin.clone(), format!("import {keyword}{name}{star};\n")))
        };
        self.0.iter().filter_map(declare).collect()
    }
}
