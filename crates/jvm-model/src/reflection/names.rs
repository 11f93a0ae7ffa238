//! What a string may be, from the literals and the joins that reach it.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use wala_callgraph::{Literal, Sightings};
use wala_ir::{Program, Shape, Symbol, TypeId};

use super::FEW;
use super::joins::{Part, Piece};
use super::question::{Operand, Question};
use super::resolver::{Asked, View};

/// How deep joins of joins are followed.
const MAX_DEPTH: u32 = 3;
/// The most strings that one join is worked out to.
const MOST_JOINED: usize = 128;

/// Whether a text could be all or part of the name of a class, a member or a resource.
pub(super) fn may_be_in_a_name(text: &str) -> bool {
    let fits = |letter: char| letter.is_alphanumeric() || "_$./-".contains(letter);
    (1..=255).contains(&text.len()) && text.chars().all(fits)
}

/// The class on the class path that `Class.forName` would find.
pub(crate) fn class_named(program: &Program, name: &str) -> Option<TypeId> {
    if name.starts_with('[') {
        let ty = program.type_at_run_time(&name.replace('.', "/"));
        return program.element_type(ty).map(|_| ty);
    }
    let name = Some(name).filter(|it| !it.contains(['/', ' ']))?.replace('.', "/");
    let class_path = program.class_path();
    let original = class_path.name_map().map_or(&*name, |map| map.original(&name));
    let ty = class_path.find(original).map(|_| program.type_named(original))?;
    (program.run_time_class_name(ty) == name).then_some(ty)
}

/// Likewise, but a member class may follow a dot, as in source code and in many files.
pub(crate) fn class_written(program: &Program, name: &str) -> Option<TypeId> {
    class_named(program, name).or_else(|| {
        let (outer, member) = name.rsplit_once('.')?;
        outer.rsplit('.').next().filter(|it| it.starts_with(char::is_uppercase))?;
        class_written(program, &format!("{outer}${member}"))
    })
}

/// A string of which the middle may be unknown.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Outline {
    pub start: String,
    /// What follows the unknown part, if there is one.
    pub end: Option<String>,
}

impl Outline {
    fn unknown() -> Self {
        Self { start: String::new(), end: Some(String::new()) }
    }

    fn exact(text: &str) -> Self {
        Self { start: text.to_owned(), end: None }
    }

    fn then(&self, next: &Self) -> Self {
        match (&self.end, &next.end) {
            (None, end) => Self { start: [&*self.start, &next.start].concat(), end: end.clone() },
            (Some(end), None) => Self { end: Some([&**end, &next.start].concat()), ..self.clone() },
            (Some(_), end) => Self { end: end.clone(), ..self.clone() },
        }
    }

    /// The unknown part of a text that fits.
    pub fn middle_of<'t>(&self, text: &'t str) -> Option<&'t str> {
        text.strip_prefix(&self.start)?.strip_suffix(self.end.as_deref()?)
    }
}

#[derive(Default)]
pub(super) struct Names {
    pub exact: FxHashSet<Symbol>,
    /// Those with an unknown part beside a known one.
    pub partial: Vec<Outline>,
    /// It may be any string at all.
    pub is_open: bool,
    pub is_many: bool,
}

impl Names {
    pub fn is_known(&self) -> bool {
        !self.is_open && self.partial.is_empty()
    }
}

impl View<'_> {
    pub fn names(&self, site: &Asked, operand: Operand) -> Arc<Names> {
        let seen = self.sightings(site, operand, TypeId::STRING);
        self.names.get_or_work_out(&seen, || {
            let (program, is_many) = (self.program, seen.literals.len() > FEW);
            let mut names = Names { is_open: !seen.types.is_empty(), is_many, ..Names::default() };
            let mut outlines = FxHashSet::default();
            for literal in &seen.literals {
                match *literal {
                    Literal::String(text) => _ = names.exact.insert(text),
                    // Among many, a join's own parts are mostly as many, and are not worth reading.
                    token => {
                        outlines.extend(self.joined(token, if is_many { 1 } else { MAX_DEPTH }))
                    }
                }
            }
            for outline in outlines {
                match &outline.end {
                    None => _ = names.exact.insert(program.symbol(&outline.start)),
                    Some(end) if end.is_empty() && outline.start.is_empty() => names.is_open = true,
                    Some(_) => names.partial.push(outline),
                }
            }
            names
        })
    }

    fn joined(&self, token: Literal, depth: u32) -> Vec<Outline> {
        if let Some(known) = self.joins.get(&(token, depth)) {
            return known.clone();
        }
        let mut all = Vec::new();
        for site in self.makers(token) {
            let Question::Join(parts) = &*site.question else { continue };
            all.extend(parts.iter().fold(vec![Outline::default()], |starts, part| {
                let mut choices = self.choices(site, part, depth);
                if starts.len() * choices.len() > MOST_JOINED {
                    choices = vec![Outline::unknown()];
                }
                let joined = starts.iter().flat_map(|it| choices.iter().map(|next| it.then(next)));
                joined.collect::<FxHashSet<_>>().into_iter().collect()
            }));
        }
        self.joins.insert((token, depth), all.clone());
        all
    }

    fn choices(&self, site: &Asked, part: &Part, depth: u32) -> Vec<Outline> {
        let seen: Arc<Sightings> = match part.piece {
            Piece::Text(operand) => self.sightings(site, operand, TypeId::STRING),
            Piece::NameOf(operand) => self.sightings(site, operand, TypeId::CLASS),
            Piece::Unknown => return vec![Outline::unknown()],
        };
        if seen.literals.len() > FEW {
            return vec![Outline::unknown()];
        }
        let mut choices = FxHashSet::from_iter(part.is_optional.then(Outline::default));
        choices.extend((!seen.types.is_empty()).then(Outline::unknown));
        for literal in &seen.literals {
            match *literal {
                Literal::String(text) => choices.extend([Outline::exact(self.program.text(text))]),
                Literal::Class(ty) if self.program.shape(ty) == Shape::Class => {
                    let name = self.program.run_time_class_name(ty).replace('/', ".");
                    choices.extend([Outline::exact(&name)])
                }
                Literal::Class(ty) => choices.extend([Outline::exact(&self.program.type_name(ty))]),
                token if depth > 0 => choices.extend(self.joined(token, depth - 1)),
                _ => choices.extend([Outline::unknown()]),
            }
        }
        choices.into_iter().collect()
    }
}
