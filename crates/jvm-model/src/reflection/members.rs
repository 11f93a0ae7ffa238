//! Finding a method, a constructor or a field of a class.

use std::sync::Arc;

use wala_callgraph::{Code, Effects, Handling, Literal, Slot};
use wala_ir::ssa::{Constant, Op, Value};
use wala_ir::{
    Access, Class, Declared, FieldId, FieldRef, MethodId, Program, Role, Symbol, TypeId,
};

use super::api::Site;
use super::classes::Classes;
use super::invocation::Action;
use super::local::elements_of;
use super::names::Names;
use super::question::{Asker, Operand, Question, yield_to};
use super::resolver::{Asked, Standing, View};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Member {
    Method(MethodId),
    Field(FieldId),
}

impl Member {
    pub fn class(self, program: &Program) -> TypeId {
        match self {
            Member::Method(id) => program.method(id).class,
            Member::Field(id) => program.field(id).class,
        }
    }

    /// As reflection sees it.
    pub fn name(self, program: &Program) -> Symbol {
        program.run_time_symbol(match self {
            Member::Method(id) => Declared::Method(id),
            Member::Field(id) => Declared::Field(id),
        })
    }

    pub fn access(self, program: &Program) -> Access {
        match self {
            Member::Method(id) => program.method(id).access,
            Member::Field(id) => program.field(id).access,
        }
    }

    /// A class's own methods and fields, without its constructors and its initialiser.
    pub fn all_of<'p>(program: &'p Program, class: &Class) -> impl Iterator<Item = Self> + use<'p> {
        let is_plain = |id: &MethodId| {
            !matches!(program.method(*id).name, Symbol::CONSTRUCTOR | Symbol::INITIALISER)
        };
        class
            .methods()
            .filter(is_plain)
            .map(Member::Method)
            .chain(class.fields().map(Member::Field))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Sort {
    Method,
    Constructor,
    Field,
    /// The accessor of a record's component.
    Component,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Search {
    pub sort: Sort,
    /// Whether inherited members are found too. Unless it makes a handle, only public ones then are.
    pub is_inherited: bool,
    /// What the handle that it makes does.
    pub handle: Option<Action>,
}

/// A method's parameter types, as far as they are known.
pub(super) type Parameters = Vec<Option<TypeId>>;

pub(crate) struct Lookup {
    pub(super) search: Search,
    pub(super) class: Operand,
    /// `None` for all members.
    pub(super) name: Option<Operand>,
    pub(super) parameters: Option<Parameters>,
}

impl Lookup {
    /// Whether a member passes, but for its name and its class.
    pub(super) fn admits(&self, program: &Program, member: Member) -> bool {
        let Search { sort, is_inherited, handle } = self.search;
        if is_inherited && handle.is_none() && !member.access(program).contains(Access::PUBLIC) {
            return false;
        }
        let Member::Method(id) = member else { return sort == Sort::Field };
        let declared = &program.signature(program.method(id).descriptor).parameters;
        let fits = |wanted: &Parameters| {
            wanted.len() == declared.len()
                && wanted.iter().zip(declared).all(|(it, ty)| it.is_none_or(|it| it == *ty))
        };
        sort != Sort::Field && self.parameters.as_ref().is_none_or(fits)
    }
}

/// What a look-up of methods or fields finds.
#[derive(Default)]
pub(super) struct Members {
    /// Each with whether it is a guess.
    pub found: Vec<(Member, bool)>,
    /// Neither the class nor the name tells much, so it may be any member that looks likely.
    pub is_vague: bool,
    pub is_complete: bool,
}

pub(super) fn ask(site: Site, search: Search, effects: &mut Effects) -> Option<Handling> {
    let (call, code, program) = (site.call, site.call.code, site.call.code.program);
    if search.handle.is_some() && code.role() == Role::Jdk {
        return None;
    }
    let mut asker = Asker::default();
    let class = match site.argument(TypeId::CLASS) {
        Some(class) => site.class(class, &mut asker),
        None => {
            let receiver = site.argument(TypeId::OBJECT)?.into();
            super::handles::bind(receiver, effects);
            Asker::default().ask(Question::Adapted, effects);
            Operand::Input(asker.input(effects.class_of(receiver)))
        }
    };
    let name = site.argument(TypeId::STRING).map(|name| asker.operand(code, name));
    let parameters = match site.argument(TypeId::METHOD_TYPE) {
        _ if search.sort == Sort::Component => Some(Vec::new()),
        Some(ty) => parameters_in_type(code, ty),
        None => site.argument(program.array_of(TypeId::CLASS)).and_then(|it| classes_in(code, it)),
    };
    let result = program.signature(call.reference.descriptor).result?;
    let made = program.innermost_type(result);
    let ty = match search.sort {
        Sort::Component => program.type_named("java/lang/reflect/Method"),
        _ => made,
    };
    let token =
        asker.define(ty, Question::Lookup(Lookup { search, class, name, parameters }), effects);
    let mut found = effects.literal(token);
    if ty != made {
        let accessor = FieldRef { class: made, name: program.symbol("accessor"), ty };
        let component = effects.existing(made);
        effects.store(component, Slot::Field(program.resolve_field(accessor)?), found);
        found = component;
    }
    if made != result {
        let array = effects.existing(result);
        effects.store(array, Slot::Elements, found);
        found = array;
    }
    yield_to(call.result, found, effects);
    // The library's own object comes out too, and has the fields.
    Some(Handling::Normal)
}

fn class_literal(code: &Code, value: Value) -> Option<TypeId> {
    match code.literal(value)? {
        Literal::Class(ty) => Some(ty),
        _ => None,
    }
}

fn classes_in(code: &Code, array: Value) -> Option<Parameters> {
    Some(elements_of(code, array)?.into_iter().map(|it| class_literal(code, it?)).collect())
}

/// From a `MethodType` that is a constant, or is made beside the call.
fn parameters_in_type(code: &Code, ty: Value) -> Option<Parameters> {
    let program = code.program;
    match code.definition(ty)? {
        Op::Constant(Constant::MethodType(descriptor)) => {
            Some(program.signature(*descriptor).parameters.iter().copied().map(Some).collect())
        }
        Op::Invoke { method, arguments, .. }
            if method.class == TypeId::METHOD_TYPE && program.text(method.name) == "methodType" =>
        {
            let given = arguments.iter().zip(&program.signature(method.descriptor).parameters);
            let parts = given.skip(1).map(|(value, declared)| match *declared {
                TypeId::CLASS => Some(vec![class_literal(code, *value)]),
                _ => classes_in(code, *value),
            });
            Some(parts.collect::<Option<Vec<_>>>()?.concat())
        }
        _ => None,
    }
}

impl View<'_> {
    pub fn members(&self, site: &Asked, lookup: &Lookup) -> Arc<Members> {
        if let Some(known) = self.members.get(&site.number) {
            return known.clone();
        }
        let classes = self.classes(site, lookup.class);
        let names = lookup.name.map(|name| self.names(site, name));
        let names = names.as_deref();
        let mut members = Members::default();
        if !classes.is_many() {
            for class in classes.all().filter_map(|ty| self.program.class(ty)) {
                self.find_in(class, site, lookup, names, &mut members);
            }
        }
        let has_name = names.is_some_and(|it| it.is_known() && !it.is_many);
        if classes.is_many() || classes.is_open {
            self.find_by_name(&classes, lookup, names, &mut members);
            members.is_vague = self.guesses && !has_name;
        } else {
            members.is_complete = names.is_none_or(Names::is_known) || self.guesses;
        }
        self.members.entry(site.number).or_insert(Arc::new(members)).clone()
    }

    fn find_in(
        &self,
        class: &Class,
        site: &Asked,
        lookup: &Lookup,
        names: Option<&Names>,
        members: &mut Members,
    ) {
        let program = self.program;
        let above = program.supertypes(class).filter_map(|ty| program.class(ty));
        for declaring in above.filter(|it| lookup.search.is_inherited || it.id == class.id) {
            for member in
                Member::all_of(program, declaring).filter(|it| lookup.admits(program, *it))
            {
                let name = member.name(program);
                let is_exact = names.is_some_and(|names| names.exact.contains(&name));
                let may_fit = |names: &Names| {
                    let fits =
                        |it: &super::names::Outline| it.middle_of(program.text(name)).is_some();
                    self.guesses && (names.is_open || names.partial.iter().any(fits))
                };
                // What the JDK declares is guessed only for code that asks for that very class.
                let is_meant = declaring.role != Role::Jdk
                    || declaring.id == class.id
                        && class.id != TypeId::OBJECT
                        && site.standing == Standing::Own;
                if is_exact || is_meant && names.is_none_or(may_fit) {
                    members.found.push((member, !is_exact));
                }
            }
        }
    }

    /// Where the class tells little. The receiver at the use narrows what is found.
    fn find_by_name(
        &self,
        classes: &Classes,
        lookup: &Lookup,
        names: Option<&Names>,
        members: &mut Members,
    ) {
        let program = self.program;
        let Some(names) = names.filter(|it| !it.is_many || !self.guesses) else { return };
        for member in names.exact.iter().flat_map(|name| self.known.members_named(*name)) {
            let class = member.class(program);
            let may_be_unknown = self.guesses
                && classes.is_open
                && (self.known.is_named(class) || !member.access(program).contains(Access::STATIC));
            if lookup.admits(program, *member)
                && (may_be_unknown || classes.has_own_below(program, class))
            {
                members.found.push((*member, true));
            }
        }
    }
}
