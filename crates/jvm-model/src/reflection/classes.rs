//! Finding a class: by its name, or from another class.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;
use wala_callgraph::{Effects, GapKind, Handling, Invocation, Literal, Slot};
use wala_ir::ssa::{Constant, Op, Value};
use wala_ir::{InvokeKind, Program, Role, TypeId};

use super::api::Site;
use super::names::{Names, Outline, class_named};
use super::question::{Asker, Operand, Question, yield_to};
use super::resolver::{Asked, Doubt, Standing, Told, View};
use super::{FEW, MOST_GUESSES};
use crate::Reflection;

const FOR_NAME: &str = "java.lang.Class.forName";
/// With more parts than this, short literals would spell most names.
const MOST_SPELLED: u32 = 4;

pub(crate) struct Load {
    name: Operand,
    initialises: bool,
    /// The class is loaded only for what its initialiser does, as a JDBC driver is.
    is_dropped: bool,
    subject: &'static str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Relation {
    Superclass,
    Interfaces,
    Members,
}

/// What a `Class` may be. Arrays and missing classes are left out.
#[derive(Default)]
pub(super) struct Classes {
    /// Those outside the JDK.
    pub own: Vec<TypeId>,
    pub jdk: Vec<TypeId>,
    /// It may be any class at all.
    pub is_open: bool,
    above_own: OnceLock<FxHashSet<TypeId>>,
    superclasses: OnceLock<Vec<TypeId>>,
    interfaces: OnceLock<Vec<TypeId>>,
}

impl Classes {
    pub fn len(&self) -> usize {
        self.own.len() + self.jdk.len()
    }

    pub fn is_many(&self) -> bool {
        self.len() > FEW
    }

    pub fn all(&self) -> impl Iterator<Item = TypeId> {
        self.own.iter().chain(&self.jdk).copied()
    }

    /// Whether one of those outside the JDK is a subtype of `ty`.
    pub fn has_own_below(&self, program: &Program, ty: TypeId) -> bool {
        let classes = self.own.iter().filter_map(|ty| program.class(*ty));
        let all = || classes.flat_map(|class| program.supertypes(class)).collect();
        self.above_own.get_or_init(all).contains(&ty)
    }
}

/// The classes that some names stand for.
pub(super) struct Loadable {
    exact: Vec<TypeId>,
    guessed: Vec<TypeId>,
}

pub(super) fn for_name(call: &Invocation, level: Reflection, effects: &mut Effects) -> Handling {
    let (code, program) = (call.code, call.code.program);
    let (caller, callee) = (program.method(code.method), program.method(call.method));
    let (name, initialises) = match *call.arguments {
        // One overload calls another; its own callers have been dealt with.
        _ if (caller.class, caller.name) == (callee.class, callee.name) => return Handling::Normal,
        [name] => (name, true),
        [_module, name] => (name, false),
        [name, flag, ..] => {
            (name, !matches!(code.definition(flag), Some(Op::Constant(Constant::Int(0)))))
        }
        [] => return Handling::Normal,
    };
    if let [_, _, loader, ..] = *call.arguments {
        let descriptor = "(Ljava/lang/String;)Ljava/lang/Class;";
        let load = program.method_ref("java/lang/ClassLoader", "loadClass", descriptor);
        // The literal itself would get into the loader's tables, and from there everywhere.
        let some_name = effects.existing(TypeId::STRING);
        effects.call(InvokeKind::Virtual, load, &[code.var(loader), Some(some_name)]);
    }
    if level == Reflection::Off {
        effects.gap(GapKind::Reflection, FOR_NAME.to_owned(), "reflection is off");
        let class = effects.existing(TypeId::CLASS);
        yield_to(call.result, class, effects);
    } else {
        load(call, name, initialises, FOR_NAME, effects);
    }
    Handling::ResultModelled
}

pub(super) fn load_class(call: &Invocation, effects: &mut Effects) -> Option<Handling> {
    let (code, program) = (call.code, call.code.program);
    let signature = program.signature(call.reference.descriptor);
    let (&[loader, name, ..], [TypeId::STRING, ..]) = (call.arguments, &*signature.parameters)
    else {
        return None;
    };
    // A loader that asks another is only passing on a request, which has been dealt with.
    let is_relay =
        matches!(program.text(program.method(code.method).name), "loadClass" | "findClass");
    if is_relay || program.method(call.method).is_static() {
        return None;
    }
    load(call, name, false, "java.lang.ClassLoader.loadClass", effects);
    let some_name = effects.existing(TypeId::STRING);
    effects.call(InvokeKind::Virtual, call.reference, &[code.var(loader), Some(some_name)]);
    Some(Handling::Modelled)
}

fn load(
    call: &Invocation,
    name: Value,
    initialises: bool,
    subject: &'static str,
    effects: &mut Effects,
) {
    let (code, program) = (call.code, call.code.program);
    let class = if let Some(Literal::String(name)) = code.literal(name) {
        let ty = program.type_at_run_time(&program.text(name).replace('.', "/"));
        effects.report_missing(ty);
        if initialises {
            effects.initialise(ty);
        }
        effects.literal(Literal::Class(ty))
    } else {
        let mut asker = Asker::default();
        let is_dropped =
            call.result.is_none_or(|it| code.def_use().uses(Value(it.0)).next().is_none());
        let load = Load { name: asker.operand(code, name), initialises, is_dropped, subject };
        asker.ask(Question::Load(load), effects)
    };
    yield_to(call.result, class, effects);
}

pub(super) fn ask_related(
    site: Site,
    relation: Relation,
    effects: &mut Effects,
) -> Option<Handling> {
    let call = site.call;
    if call.code.role() == Role::Jdk {
        return None;
    }
    let mut asker = Asker::default();
    let class = site.class(call.arguments[0], &mut asker);
    let mut found = asker.ask(Question::Related(class, relation), effects);
    if relation != Relation::Superclass {
        let array = effects.existing(call.code.program.array_of(TypeId::CLASS));
        effects.store(array, Slot::Elements, found);
        found = array;
    }
    yield_to(call.result, found, effects);
    Some(Handling::ResultModelled)
}

fn give_class(ty: TypeId, told: &mut Told, effects: &mut Effects) {
    if told.types.insert(ty) {
        let class = effects.literal(Literal::Class(ty));
        effects.give_back(class);
    }
}

fn distinct(types: impl Iterator<Item = TypeId>) -> Vec<TypeId> {
    let mut seen = FxHashSet::default();
    types.filter(|ty| seen.insert(*ty)).collect()
}

fn give_unknown(told: &mut Told, effects: &mut Effects) {
    if told.is_first("unknown class") {
        let class = effects.existing(TypeId::CLASS);
        effects.give_back(class);
    }
}

impl View<'_> {
    pub fn classes(&self, site: &Asked, operand: Operand) -> Arc<Classes> {
        let seen = self.sightings(site, operand, TypeId::CLASS);
        self.classes.get_or_work_out(&seen, || {
            let mut classes = Classes { is_open: !seen.types.is_empty(), ..Classes::default() };
            for literal in &seen.literals {
                let Literal::Class(ty) = *literal else { continue };
                match self.role(ty) {
                    Some(Role::Jdk) => classes.jdk.push(ty),
                    Some(_) => classes.own.push(ty),
                    None => {}
                }
            }
            classes
        })
    }

    pub fn load(&self, site: &Asked, load: &Load, told: &mut Told, effects: &mut Effects) {
        let names = self.names(site, load.name);
        let found = self.loadable(&names);
        let initialise = |ty, is_guess, told: &mut Told, effects: &mut Effects| {
            let is_idle = is_guess && self.role(ty) == Some(Role::Jdk);
            if load.initialises
                && !is_idle
                && self.may_run(site, ty)
                && told.run.insert(ty, is_guess)
            {
                effects.guessing(is_guess, |effects| effects.initialise(ty));
            }
        };
        let logged = self.known.logged_at(site.inquiry.method).iter().filter_map(|it| it.loaded());
        let exact = found.exact.iter().map(|ty| (*ty, names.is_many));
        let guessed = found.guessed.iter().filter(|_| site.standing == Standing::Own);
        for (ty, is_guess) in
            exact.chain(logged.map(|ty| (ty, false))).chain(guessed.map(|ty| (*ty, true)))
        {
            give_class(ty, told, effects);
            initialise(ty, is_guess, told, effects);
        }
        if !names.is_many && site.standing == Standing::Own {
            self.report_absent(&names, told, effects);
        }
        if names.is_known() {
            return;
        }
        self.doubt(site, Doubt::new(load.subject, "the name is not a constant"), told, effects);
        // Where it is used, an unknown class stands for each one that the program names.
        if names.is_open || found.guessed.is_empty() {
            give_unknown(told, effects);
        }
        if self.guesses && load.is_dropped && site.standing == Standing::Own {
            for ty in self.worth_initialising(site) {
                initialise(ty, true, told, effects);
            }
        }
    }

    /// The classes that the program names, or if the site's own are few, all those.
    fn worth_initialising(&self, site: &Asked) -> Vec<TypeId> {
        let program = self.program;
        let mut classes = self.known.named.clone();
        let is_application = |it| program.class_of(it).role == Role::Application;
        if site.inquiry.method.is_some_and(is_application)
            && program.class_path().class_names(Role::Application).len() <= FEW
        {
            classes.extend(program.load_classes(Role::Application));
        }
        classes
    }

    fn report_absent(&self, names: &Names, told: &mut Told, effects: &mut Effects) {
        for name in names.exact.iter().map(|name| self.program.text(*name)) {
            let is_like_a_class = name.rsplit_once('.').is_some_and(|(package, class)| {
                class.starts_with(char::is_uppercase) && !package.contains('/')
            });
            let ty = self.program.type_at_run_time(&name.replace('.', "/"));
            if is_like_a_class && self.role(ty).is_none() && told.types.insert(ty) {
                effects.report_missing(ty);
            }
        }
    }

    fn loadable(&self, names: &Arc<Names>) -> Arc<Loadable> {
        self.loadable.get_or_work_out(names, || {
            let exact = names.exact.iter().filter_map(|name| self.known.class_named(*name));
            let partial = names.partial.iter().filter(|_| self.guesses);
            let guessed = partial.flat_map(|outline| self.fitting(outline, names.is_many));
            let mut exact = Vec::from_iter(exact);
            if names.is_many && !self.round.follows_values() {
                exact.extend(self.spelled_by(names));
            }
            Loadable { exact, guessed: guessed.collect() }
        })
    }

    /// The classes outside the JDK whose names can be joined from a few of these. It stands in for
    /// working out the joins, where any literal may be any part.
    fn spelled_by(&self, names: &Names) -> Vec<TypeId> {
        fn is_joined(rest: &str, texts: &FxHashSet<&str>, parts: u32) -> bool {
            let splits =
                |(at, _)| texts.contains(&rest[..at]) && is_joined(&rest[at..], texts, parts - 1);
            texts.contains(rest) || parts > 1 && rest.char_indices().skip(1).any(splits)
        }
        let texts = FxHashSet::from_iter(names.exact.iter().map(|it| self.program.text(*it)));
        let all = self.known.index.starting_with("");
        let spelled = all.filter(|name| is_joined(&name.replace('/', "."), &texts, MOST_SPELLED));
        spelled.map(|name| self.program.type_named(name)).collect()
    }

    /// The classes that a name with a part missing may stand for.
    fn fitting(&self, outline: &Outline, is_among_many: bool) -> Vec<TypeId> {
        let program = self.program;
        let end = outline.end.as_deref().unwrap_or_default();
        let found: Vec<_> = if outline.start.contains('.') && !(is_among_many && end.is_empty()) {
            let start = outline.start.replace('.', "/");
            // With nothing after it, the missing part is taken for a simple name.
            let fits = |name: &String| {
                outline
                    .middle_of(name)
                    .is_some_and(|it| !(it.contains('$') || end.is_empty() && it.contains('.')))
            };
            let names = self.known.index.starting_with(&start).map(|name| name.replace('/', "."));
            names.filter(fits).filter_map(|name| class_named(program, &name)).collect()
        } else if outline.start.is_empty() && !is_among_many && end.len() > 1 {
            // A companion of a class that is in use, such as its `BeanInfo` or its `Impl`.
            let internal = end.replace('.', "/");
            let stems = self
                .known
                .index
                .starting_with("")
                .filter_map(|it| Some((it, it.strip_suffix(&internal)?)));
            let in_use = stems.filter(|(_, stem)| self.known.is_in_use(program.type_named(stem)));
            in_use.map(|(name, _)| program.type_named(name)).collect()
        } else {
            Vec::new()
        };
        if found.len() > MOST_GUESSES { Vec::new() } else { found }
    }

    pub fn relate(
        &self,
        site: &Asked,
        class: Operand,
        relation: Relation,
        told: &mut Told,
        effects: &mut Effects,
    ) {
        let (program, classes) = (self.program, self.classes(site, class));
        if classes.is_open {
            give_unknown(told, effects);
        }
        if told.stamps.insert(0, (classes.len(), 0)) == Some((classes.len(), 0)) {
            return;
        }
        let all = || classes.all().filter_map(|ty| program.class(ty));
        let members;
        let related = match relation {
            Relation::Superclass => classes.superclasses.get_or_init(|| {
                distinct(all().filter(|it| !it.is_interface()).filter_map(|it| it.superclass))
            }),
            Relation::Interfaces => (classes.interfaces)
                .get_or_init(|| distinct(all().flat_map(|it| it.interfaces.iter().copied()))),
            // The members of many classes would be most of the program.
            Relation::Members if classes.is_many() => return give_unknown(told, effects),
            Relation::Members => {
                members = distinct(classes.all().flat_map(|ty| self.known.member_classes(ty)));
                &members
            }
        };
        related.iter().for_each(|ty| give_class(*ty, told, effects));
    }
}
