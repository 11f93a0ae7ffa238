//! Finds what the rules and the summaries say about a member.

use std::sync::Arc;

use dashmap::DashMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use wala_code::pattern::{Pattern, glob};
use wala_ir::{Class, FieldRef, MethodRef, Program, Role, Symbol, TypeId};

use super::path::{Slot, hash};
use super::procedure::Mask;
use super::{Operand, Rules, Sink, Source, Transfer, summaries};

/// What one pattern says about its methods.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Trait {
    Result,
    /// A source if an argument is this key.
    ResultFor(Slot),
    Password,
    Output(Operand),
    Parameter(Operand),
    /// With the position of the list that its receiver must come from.
    Sink(Operand, Option<u8>),
    Sent,
    /// Its mask has a bit for each list that it is in.
    Provider,
    Sanitizer,
    Decoder,
}

#[derive(Clone, Copy)]
enum Meaning {
    Trait(Trait, Mask),
    Summary(Flows),
    /// A position in [`Patterns::transfers`].
    Callback(usize),
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Flows {
    /// A position in [`Patterns::transfers`].
    pub position: usize,
    pub is_users: bool,
}

/// All that is said about one method.
#[derive(Debug, Clone, Default)]
pub(super) struct Traits {
    pub list: Vec<(Trait, Mask)>,
    pub summary: Option<Flows>,
    /// The flows that the library makes when it calls the method, in [`Patterns::transfers`].
    pub callback: Option<usize>,
}

impl Traits {
    pub fn rules(&self, said: Trait) -> Mask {
        self.list.iter().find(|(known, _)| *known == said).map_or(0, |(_, mask)| *mask)
    }

    pub fn add(&mut self, said: Trait, mask: Mask) {
        match self.list.iter_mut().find(|(known, _)| *known == said) {
            Some((_, known)) => *known |= mask,
            None => self.list.push((said, mask)),
        }
    }
}

/// Patterns for the names of fields or annotations, with their rules.
#[derive(Default)]
pub(super) struct Names(Vec<(String, Mask)>);

impl Names {
    fn add(&mut self, pattern: &str, mask: Mask) {
        self.0.push((as_javax(pattern), mask));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn rules_of(&self, name: &str) -> Mask {
        let name = as_javax(name);
        self.0.iter().filter(|(pattern, _)| glob(pattern, &name)).fold(0, |all, it| all | it.1)
    }

    pub fn rules_of_field(&self, program: &Program, field: FieldRef) -> Mask {
        if self.is_empty() { 0 } else { self.rules_of(&program.field_ref_name(field)) }
    }
}

#[derive(Default)]
pub(super) struct Patterns<'a> {
    by_class: FxHashMap<String, Vec<(Pattern, Meaning)>>,
    of_many_classes: Vec<(Pattern, Meaning)>,
    pub transfers: Vec<&'a [Transfer]>,
    pub read_fields: Names,
    pub written_fields: Names,
    pub annotated: Names,
    pub bound_by: Names,
    pub returned_by: Names,
    /// The rules that have a decoder.
    pub decodable: Mask,
    /// The position of the list of password views, if a source needs it.
    pub passwords: Option<u8>,
}

fn as_javax(name: &str) -> String {
    name.replace("jakarta.", "javax.").replace("Ljakarta/", "Ljavax/")
}

impl<'a> Patterns<'a> {
    fn new(rules: &'a Rules, is_android: bool) -> Self {
        let mut all = Self::default();
        let mut lists: Vec<&[String]> = Vec::new();
        for (rule, bit) in rules.rules.iter().zip((0..Mask::BITS).map(|at| 1 << at)) {
            let said = |said| Meaning::Trait(said, bit);
            for source in &rule.sources {
                match source {
                    Source::Result(it) => all.add(it, said(Trait::Result)),
                    Source::ResultFor { method, key } => {
                        all.add(method, said(Trait::ResultFor(Slot::key(hash(key)))))
                    }
                    Source::Password(it) => {
                        all.passwords = Some(all.list_position(&mut lists, &[]));
                        all.add(it, said(Trait::Password));
                    }
                    Source::Output(it, operand) => all.add(it, said(Trait::Output(*operand))),
                    Source::Parameter(it, operand) => all.add(it, said(Trait::Parameter(*operand))),
                    Source::Field(it) => all.read_fields.add(it, bit),
                    Source::Annotated(it) => all.annotated.add(it, bit),
                    Source::BoundBy(it) => all.bound_by.add(it, bit),
                }
            }
            for sink in &rule.sinks {
                match sink {
                    Sink::Call(it, operand) => all.add(it, said(Trait::Sink(*operand, None))),
                    Sink::CallOn { method, operand, on } => {
                        let list = all.list_position(&mut lists, on);
                        all.add(method, said(Trait::Sink(*operand, Some(list))));
                    }
                    Sink::Sent(it) => all.add(it, said(Trait::Sent)),
                    Sink::Field(it) => all.written_fields.add(it, bit),
                    Sink::Returned(it) => all.returned_by.add(it, bit),
                }
            }
            rule.sanitizers.iter().for_each(|it| all.add(it, said(Trait::Sanitizer)));
            rule.decoders.iter().for_each(|it| all.add(it, said(Trait::Decoder)));
            all.decodable |= if rule.decoders.is_empty() { 0 } else { bit };
        }
        let android = is_android.then(|| &*summaries::ANDROID);
        for summary in android.iter().flat_map(|it| &it.callbacks) {
            let meaning = Meaning::Callback(all.transfers.len());
            all.transfers.push(&summary.flows);
            summary.methods.iter().for_each(|it| all.add(it, meaning));
        }
        let built_in =
            android.into_iter().chain([&*summaries::JAVA]).map(|it| (&it.methods, false));
        for (list, is_users) in [(&rules.summaries, true)].into_iter().chain(built_in) {
            for summary in list {
                let flows = Flows { position: all.transfers.len(), is_users };
                all.transfers.push(&summary.flows);
                summary.methods.iter().for_each(|it| all.add(it, Meaning::Summary(flows)));
            }
        }
        all
    }

    /// Lists beyond the bits of a mask share bits, which can only add findings.
    fn list_position(&mut self, lists: &mut Vec<&'a [String]>, on: &'a [String]) -> u8 {
        let known = lists.iter().position(|list| *list == on);
        let position = (known.unwrap_or(lists.len()) % Mask::BITS as usize) as u8;
        if known.is_none() {
            lists.push(on);
            on.iter().for_each(|it| self.add(it, Meaning::Trait(Trait::Provider, 1 << position)));
        }
        position
    }

    fn add(&mut self, text: &str, meaning: Meaning) {
        let pattern = Pattern::new(&as_javax(text));
        // `com.shop.*` may be a package, but `com.shop.Cart.*` is taken to be a class.
        let is_class = |name: &&str| {
            let (last, rest) = (name.rsplit('.').next(), &pattern.text()[name.len() + 1..]);
            !rest.contains('.')
                && (!rest.contains('*')
                    || last.is_some_and(|it| it.starts_with(char::is_uppercase)))
        };
        let list = match pattern.named_class().filter(is_class) {
            Some(class) => self.by_class.entry(class.to_owned()).or_default(),
            None => &mut self.of_many_classes,
        };
        list.push((pattern, meaning));
    }
}

pub(super) struct Matcher<'a> {
    program: &'a Program,
    pub patterns: Patterns<'a>,
    skip: &'a [String],
    is_android: bool,
    known: DashMap<MethodRef, Arc<Traits>, FxBuildHasher>,
}

impl<'a> Matcher<'a> {
    pub fn new(program: &'a Program, rules: &'a Rules, is_android: bool) -> Self {
        let patterns = Patterns::new(rules, is_android);
        Self { program, patterns, skip: &rules.skip, is_android, known: DashMap::default() }
    }

    /// Whether data is followed through the code of a class. The stubs that stand for proxies and
    /// for a container's classes have no code to follow.
    pub fn enters(&self, class: &Class) -> bool {
        let name = self.program.type_name(class.id);
        let is_stub = class.host().is_some() && !name.contains("$$Lambda$");
        match class.role {
            _ if is_stub => false,
            _ if class.is_android_platform() => false,
            // An app has its libraries among its own classes.
            Role::Application if !self.is_android => true,
            Role::Application | Role::Library => {
                let twin = as_javax(&name);
                !self.skip.iter().any(|it| glob(it, &name) || glob(it, &twin))
            }
            Role::Jdk => false,
        }
    }

    pub fn traits(&self, method: MethodRef) -> Arc<Traits> {
        if let Some(known) = self.known.get(&method) {
            return known.clone();
        }
        let traits = Arc::new(self.find(method));
        self.known.insert(method, traits.clone());
        traits
    }

    /// Of several summaries a user's wins, then one that names the class, then the nearest class's,
    /// then the first.
    fn find(&self, method: MethodRef) -> Traits {
        let (mut traits, mut best) = (Traits::default(), None);
        for (distance, class) in self.classes_with(method).into_iter().enumerate() {
            let class_name = as_javax(&self.program.type_name(class));
            let own = self.patterns.by_class.get(&class_name).into_iter().flatten();
            let wide = self.patterns.of_many_classes.iter();
            let wide = wide.filter(|(pattern, _)| pattern.may_match_in(&class_name));
            let mut name = None;
            for ((pattern, meaning), is_wide) in
                own.map(|it| (it, false)).chain(wide.map(|it| (it, true)))
            {
                let spell =
                    || as_javax(&self.program.method_ref_name(MethodRef { class, ..method }));
                if !pattern.matches(name.get_or_insert_with(spell)) {
                    continue;
                }
                match *meaning {
                    Meaning::Trait(said, mask) => traits.add(said, mask),
                    Meaning::Callback(position) => {
                        traits.callback.get_or_insert(position);
                    }
                    Meaning::Summary(flows) => {
                        let rank = (!flows.is_users, is_wide, distance);
                        if best.is_none_or(|best| rank < best) {
                            (best, traits.summary) = (Some(rank), Some(flows));
                        }
                    }
                }
            }
        }
        traits
    }

    /// The method's class, then the supertypes that have a method of its name or are missing, each
    /// before its own supertypes.
    fn classes_with(&self, method: MethodRef) -> Vec<TypeId> {
        let program = self.program;
        let class = program.class_with_methods(method.class);
        let Some(class) = class.filter(|_| method.name != Symbol::CONSTRUCTOR) else {
            return vec![method.class];
        };
        let declares = |ty| {
            let named =
                |class: &Class| class.methods().any(|id| program.method(id).name == method.name);
            program.class(ty).is_none_or(named)
        };
        let has = |ty: &TypeId| {
            program.class(*ty).is_none_or(|class| program.supertypes(class).any(declares))
        };
        let mut above: Vec<_> =
            program.supertypes(class).filter(|ty| *ty != method.class).filter(has).collect();
        above.sort_by_cached_key(|ty| {
            let height = program.class(*ty).map_or(1, |class| program.supertypes(class).count());
            (std::cmp::Reverse(height), program.internal_name(*ty))
        });
        [method.class].into_iter().chain(above).collect()
    }
}
