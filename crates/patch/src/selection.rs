//! Which classes and methods a patch is for, and what to say if there are none.

use std::collections::BTreeSet;

use wala_code::pattern::{Pattern, glob, without_descriptor};
use wala_config::nearest;
use wala_edit::{Access, ClassFile, Constant, Error, Instruction, Method, MethodHandle};

use crate::Result;
use crate::descriptor::dotted;
use crate::patches::{Action, Patch};

/// A patch, and how much of what it asks for has been found so far.
pub struct Selection<'a> {
    pub patch: &'a Patch,
    pattern: Pattern,
    has_methods: bool,
    /// Whether it has been made somewhere.
    pub is_used: bool,
    /// The lines, or the names in the expressions, that its methods have.
    pub present: BTreeSet<String>,
}

impl<'a> Selection<'a> {
    pub fn new(patch: &'a Patch) -> Self {
        let pattern = Pattern::new(patch.target.trim());
        Self { patch, pattern, has_methods: false, is_used: false, present: BTreeSet::new() }
    }

    /// Whether the patch is for places within methods.
    fn is_inside(&self) -> bool {
        use Action::*;
        matches!(
            self.patch.action,
            Insert { .. } | Replace { .. } | RemoveLines(_) | ShiftLines { .. }
        )
    }

    /// Whether a new member is for this class.
    pub fn takes(&self, class: &ClassFile) -> bool {
        let is_made = class.access().contains(Access::SYNTHETIC) || class.name().ends_with("-info");
        glob(self.pattern.text(), &dotted(class.name()))
            && !(is_made && self.pattern.has_wildcard())
    }

    /// The positions of its methods in a class. A wildcard passes over what a compiler made, so that
    /// a patch runs once for a call; but a method's lambdas are places within it.
    pub fn methods(&mut self, class: &ClassFile) -> Result<Vec<usize>> {
        if matches!(self.patch.action, Action::Member(_))
            || !self.pattern.may_match_in(&dotted(class.name()))
        {
            return Ok(Vec::new());
        }
        let is_exact = !self.pattern.has_wildcard();
        let fits = |method: &Method| {
            let is_made = method.access().contains(Access::SYNTHETIC)
                || method.attributes().names().any(|it| it == "Synthetic");
            (method.has_code() || is_exact && matches!(self.patch.action, Action::Body(_)))
                && (!method.access().contains(Access::BRIDGE)
                    || is_exact && self.pattern.text().contains('('))
                && (!is_made || is_exact || self.is_inside())
                && self.pattern.matches(&method.to_string())
        };
        let all = class.methods();
        let mut found = Vec::from_iter((0..all.len()).filter(|&it| fits(&all[it])));
        let mut next = 0;
        while let Some(&method) = found.get(next).filter(|_| self.is_inside()) {
            for lambda in lambdas_in(&all[method], class)? {
                found.extend(Some(lambda).filter(|it| !found.contains(it)));
            }
            next += 1;
        }
        self.has_methods |= !found.is_empty();
        Ok(found)
    }

    /// Why it has not been made anywhere. `classes` are those of the input.
    pub fn miss(&self, classes: &[ClassFile]) -> Error {
        let target = &self.patch.target;
        let ask = |wanted: &str, names: &[String], otherwise: &str| {
            let near = nearest(wanted.trim(), names.iter().map(String::as_str));
            let near = Vec::from_iter(near.iter().map(|it| format!("did you mean {it}?")));
            if near.is_empty() { otherwise.to_owned() } else { near.join("\n  ") }
        };
        match &self.patch.action {
            Action::Member(_) => {
                let names = Vec::from_iter(classes.iter().map(|it| dotted(it.name())));
                target.fault(
                    "no class of the input matches this",
                    ask(target, &names, "write it like com.shop.Cart$Item"),
                )
            }
            _ if !self.has_methods => {
                let names = Vec::from_iter(
                    classes
                        .iter()
                        .flat_map(|it| it.methods())
                        .filter(|it| it.has_code())
                        .map(Method::to_string),
                );
                let wanted = without_descriptor(target);
                let overloads = names.iter().filter(|it| without_descriptor(it) == wanted);
                let overloads = Vec::from_iter(overloads.map(|it| format!("did you mean {it}?")));
                let names =
                    Vec::from_iter(names.iter().map(|it| without_descriptor(it).to_owned()));
                let otherwise = "write it like com.shop.Cart.add, com.shop.Cart.<init>(I)V or com.shop.*; `--nested` looks into the jars inside";
                let advice = if overloads.is_empty() {
                    ask(wanted, &names, otherwise)
                } else {
                    overloads.join("\n  ")
                };
                target.fault("no method with code in the input matches this", advice)
            }
            Action::Replace { pattern, .. } => {
                let otherwise = format!("`wala-rs ir --method '{}'` shows what they do", &**target);
                let advice = ask(
                    without_descriptor(pattern),
                    &Vec::from_iter(self.present.clone()),
                    &otherwise,
                );
                pattern.fault(format!("nothing of this kind in {} matches this", &**target), advice)
            }
            action => {
                let wanted = match action {
                    Action::Insert { line, .. } => *line..=*line,
                    Action::RemoveLines(lines) | Action::ShiftLines { lines, .. } => lines.clone(),
                    _ => 0..=0,
                };
                let lines = BTreeSet::from_iter(
                    self.present.iter().filter_map(|it| it.parse::<u16>().ok()),
                );
                let near = lines
                    .range(..wanted.start())
                    .next_back()
                    .into_iter()
                    .chain(lines.range(wanted.end()..).next());
                let advice = match Vec::from_iter(near.map(u16::to_string)).join(" and ") {
                    near if near.is_empty() => {
                        "it has no line numbers: compile it with -g".to_owned()
                    }
                    near => format!("the nearest code is on {near}"),
                };
                let place = match wanted.into_inner() {
                    (0, u16::MAX) => "any line".to_owned(),
                    (first, last) if first == last => format!("line {first}"),
                    (first, last) => format!("lines {first}-{last}"),
                };
                target.fault(format!("this has no code on {place}"), advice)
            }
        }
    }
}

pub fn is_lambda(method: &Method) -> bool {
    method.access().contains(Access::SYNTHETIC) && method.name().contains("lambda$")
}

fn lambdas_in(method: &Method, class: &ClassFile) -> Result<Vec<usize>> {
    use MethodHandle::*;
    let sites = method.code()?.into_iter().flat_map(|it| it.iter()).filter_map(|it| match it.1 {
        Instruction::InvokeDynamic(site) => Some(site.arguments()),
        _ => None,
    });
    let position = |argument: &Constant| match argument {
        Constant::MethodHandle(
            InvokeStatic(to) | InvokeSpecial(to) | InvokeVirtual(to) | InvokeInterface(to),
        ) if to.owner() == class.name() => class.methods().iter().position(|it| {
            is_lambda(it) && it.name() == to.name() && it.descriptor() == to.descriptor()
        }),
        _ => None,
    };
    Ok(sites.flatten().filter_map(position).collect())
}
