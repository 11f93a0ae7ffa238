//! Making an object of a class that reflection has found.

use std::sync::Arc;

use wala_callgraph::{Effects, Handling};
use wala_ir::{Access, Class, Descriptor, InvokeKind, Role, Subtype, Symbol, TypeId};

use super::MOST_GUESSES;
use super::api::Site;
use super::invocation::{Action, Arguments, Attempt, Use, User, has_types};
use super::local::{Factories, cast_after};
use super::members::{Lookup, Member, Search, Sort};
use super::question::{Asker, Operand, Question, yield_to};
use super::resolver::{Asked, Standing, Told, View};

/// `Class.newInstance`, and `Unsafe.allocateInstance`, for which it stands.
pub(super) fn ask(site: Site, effects: &mut Effects) -> Option<Handling> {
    let (call, program) = (site.call, site.call.code.program);
    let is_raw = program.method(call.method).class != TypeId::CLASS;
    let mut finder = Asker::default();
    let class = site.class(site.argument(TypeId::CLASS)?, &mut finder);
    let search = Search { sort: Sort::Constructor, is_inherited: false, handle: None };
    let lookup = Lookup { search, class, name: None, parameters: (!is_raw).then(Vec::new) };
    let ty = program.type_named("java/lang/reflect/Constructor");
    let token = finder.define(ty, Question::Lookup(lookup), effects);
    let mut asker = Asker::default();
    let used = Use {
        tool: Some((Operand::Fixed(token), ty)),
        action: Some(Action::Construct),
        receiver: None,
        arguments: Arguments::Pooled(asker.input(effects.variable())),
        cast: cast_after(call.code, call.result),
        subject: if is_raw {
            "sun.misc.Unsafe.allocateInstance"
        } else {
            "java.lang.Class.newInstance"
        },
    };
    let made = asker.ask(Question::Use(used), effects);
    yield_to(call.result, made, effects);
    Some(Handling::ResultModelled)
}

/// A cast of what a factory returns tells as much as one beside the reflective call itself.
pub(super) fn ask_of_factory(
    site: Site,
    factories: &Factories,
    effects: &mut Effects,
) -> Option<()> {
    let (call, code) = (site.call, site.call.code);
    let signature = code.program.signature(call.reference.descriptor);
    if code.role() == Role::Jdk || signature.result != Some(TypeId::OBJECT) {
        return None;
    }
    let name = site.argument(TypeId::STRING)?;
    let cast = cast_after(code, call.result)?;
    if factories.has(code.program, site.apis, call.method) {
        let mut asker = Asker::default();
        let name = asker.operand(code, name);
        let made = asker.ask(Question::Factory { name, cast }, effects);
        yield_to(call.result, made, effects);
    }
    Some(())
}

impl View<'_> {
    pub fn construct(&self, maker: &Asked, lookup: &Lookup, user: &mut User) {
        let (program, known, site) = (self.program, self.known, user.site);
        let classes = self.classes(maker, lookup.class);
        user.is_in_doubt |= classes.is_many() || classes.is_open;
        let stamp = (classes.len() * 2 + usize::from(classes.is_open), known.version());
        if user.told.stamps.insert(maker.number, stamp) == Some(stamp) {
            return;
        }
        let cast = user.used.cast;
        let fits = |ty| cast.is_some_and(|cast| program.subtype(ty, cast) == Subtype::Yes);
        if !user.is_first(Attempt::Constructors(Arc::as_ptr(&classes) as usize), lookup) {
            return;
        }
        if !classes.is_many() {
            for ty in classes.all() {
                match self.may_run(site, ty) {
                    true => self.construct_class(ty, lookup, false, user),
                    false => user.is_in_doubt = true,
                }
            }
        } else {
            // Most are there because `getClass` was called on an object that was made otherwise.
            let is_meant = |ty| match site.standing {
                _ if cast.is_some() => fits(ty) && self.may_run(site, ty),
                Standing::Own => known.is_mentioned(ty),
                Standing::Jdk => {
                    known.is_wished(ty)
                        || self.is_beside(site, ty)
                        || self.role(ty) != Some(Role::Jdk) && known.is_provider(ty)
                }
                Standing::Core => known.is_wished(ty),
            };
            for ty in classes.all().filter(|ty| is_meant(*ty)) {
                self.construct_class(ty, lookup, true, user);
            }
        }
        if !classes.is_open || !self.guesses || !user.is_first(Attempt::GuessedConstructors, lookup)
        {
            return;
        }
        let is_meant = |ty| match site.standing {
            _ if cast.is_some() => fits(ty),
            Standing::Own => self.role(ty) != Some(Role::Jdk),
            _ => known.is_provider(ty),
        };
        for &ty in known.named.iter().filter(|ty| is_meant(**ty)) {
            self.construct_class(ty, lookup, true, user);
        }
        if site.standing != Standing::Own {
            return;
        }
        if let Some(cast) = cast {
            known
                .subtypes(cast)
                .iter()
                .for_each(|ty| self.construct_class(*ty, lookup, true, user));
        } else if has_types(program, lookup, user.used) {
            let all = program.load_classes(Role::Application).into_iter();
            let is_told = |class: &&Class| {
                let mut constructors = class.methods_named(Symbol::CONSTRUCTOR);
                constructors.any(|it| user.is_told_by_types(lookup, it))
            };
            let told: Vec<_> = all.filter_map(|ty| program.class(ty)).filter(is_told).collect();
            if told.len() <= MOST_GUESSES {
                told.iter().for_each(|class| self.construct_class(class.id, lookup, true, user));
            }
        }
    }

    /// Whether a class is in the same module of the JDK as a site, and outside its core.
    fn is_beside(&self, site: &Asked, ty: TypeId) -> bool {
        let program = self.program;
        let home = site.inquiry.method.map(|method| program.class_of(method).archive);
        program.class(ty).is_some_and(|it| {
            Some(it.archive) == home && Standing::of_class(program, it) == Standing::Jdk
        })
    }

    fn construct_class(&self, ty: TypeId, lookup: &Lookup, is_guess: bool, user: &mut User) {
        let program = self.program;
        let Some(class) = program.class(ty).filter(|it| can_be_made(it)) else { return };
        if is_guess && !class.missing_supertypes().is_empty() {
            return;
        }
        let constructors = class.methods_named(Symbol::CONSTRUCTOR);
        for constructor in constructors.map(Member::Method).filter(|it| lookup.admits(program, *it))
        {
            user.apply(constructor, Action::Construct, is_guess);
        }
    }

    pub fn guess_for_factory(
        &self,
        site: &Asked,
        name: Operand,
        cast: TypeId,
        told: &mut Told,
        effects: &mut Effects,
    ) {
        let program = self.program;
        let names = self.names(site, name);
        let is_a_class = |name: &Symbol| self.known.class_named(*name).is_some();
        // A constant that names no class is a key, under which a property or a file names one.
        if names.is_known() && names.exact.iter().all(is_a_class) || !told.is_first("guess") {
            return;
        }
        for class in self.known.subtypes(cast).iter().filter_map(|ty| program.class(*ty)) {
            let plain = class.declared_method(Symbol::CONSTRUCTOR, Descriptor::NOTHING_TO_VOID);
            let Some(plain) = plain.filter(|_| can_be_made(class)) else { continue };
            effects.guessing(true, |effects| {
                let made = effects.shared(class.id);
                effects.call(InvokeKind::Special, program.method(plain).reference(), &[Some(made)]);
                effects.give_back(made);
            });
        }
    }
}

fn can_be_made(class: &Class) -> bool {
    class.is_concrete() && !class.access.contains(Access::ENUM)
}
