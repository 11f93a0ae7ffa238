//! Using a member that reflection has found: calling it, or reading or writing it.

use rustc_hash::{FxHashMap, FxHashSet};
use wala_callgraph::{Effects, GapKind, Global, Handling, Literal, Slot, Token, Var};
use wala_ir::{FieldId, FieldRef, InvokeKind, MethodId, Program, Role, Subtype, Symbol, TypeId};

use super::api::Site;
use super::knowledge::Likely;
use super::local::{cast_after, elements_of};
use super::members::{Lookup, Member, Parameters, Search, Sort};
use super::question::{Asker, Operand, Question, yield_to};
use super::resolver::{Asked, Doubt, Standing, Told, View};
use crate::lambdas::boxed;

/// With more likely members than this, a site reaches them through a [hub](super::hubs).
const MOST_DIRECT: usize = 512;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Action {
    Call,
    /// Calls that very method, whatever overrides it.
    CallExactly,
    Construct,
    Get,
    Set,
}

pub(crate) struct Use {
    /// The member or handle, and its class. `None` for every likely member.
    pub(super) tool: Option<(Operand, TypeId)>,
    /// `None` for a handle, which knows its own.
    pub(super) action: Option<Action>,
    pub(super) receiver: Option<usize>,
    pub(super) arguments: Arguments,
    pub(super) cast: Option<TypeId>,
    pub(super) subject: &'static str,
}

pub(super) enum Arguments {
    /// Each one's input and declared type.
    Listed(Vec<Option<(usize, Option<TypeId>)>>),
    /// One input has them all.
    Pooled(usize),
}

pub(super) fn ask(site: Site, action: Action, effects: &mut Effects) -> Option<Handling> {
    let (call, code, program) = (site.call, site.call.code, site.call.code.program);
    let (class, subject) = match action {
        Action::Call => ("Method", "java.lang.reflect.Method.invoke"),
        Action::CallExactly => ("Method", "java.lang.reflect.InvocationHandler.invokeDefault"),
        Action::Construct => ("Constructor", "java.lang.reflect.Constructor.newInstance"),
        Action::Get => ("Field", "java.lang.reflect.Field.get"),
        Action::Set => ("Field", "java.lang.reflect.Field.set"),
    };
    let ty = program.type_named(&format!("java/lang/reflect/{class}"));
    let mut asker = Asker::default();
    let tool = Some((site.tool(site.argument(ty)?, ty, &mut asker), ty));
    let receiver = site.argument(TypeId::OBJECT).map(|it| asker.input(it.into()));
    let listed = match site.argument(TypeId::OBJECT_ARRAY) {
        Some(array) => elements_of(code, array).ok_or(array),
        None => Ok(call.arguments.iter().skip(2).copied().map(Some).collect()),
    };
    let arguments = match listed {
        Ok(values) => {
            let mut add = |value| (asker.input(Var::from(value)), code.static_type(value));
            Arguments::Listed(values.into_iter().map(|it| it.map(&mut add)).collect())
        }
        Err(array) => Arguments::Pooled(asker.input(effects.load(array.into(), Slot::Elements))),
    };
    let cast = cast_after(code, call.result);
    let question =
        Question::Use(Use { tool, action: Some(action), receiver, arguments, cast, subject });
    let ask = |effects: &mut Effects| {
        let result = asker.ask(question, effects);
        yield_to(call.result, result, effects);
    };
    if matches!(action, Action::Call | Action::Construct) {
        let thrown = effects.catching(ask);
        throw_wrapped(thrown, effects);
    } else {
        ask(effects);
    }
    Some(Handling::Modelled)
}

fn throw_wrapped(thrown: Var, effects: &mut Effects) {
    let program = effects.program();
    let class = program.type_named("java/lang/reflect/InvocationTargetException");
    let target = FieldRef { class, name: program.symbol("target"), ty: TypeId::THROWABLE };
    if let Some(target) = program.resolve_field(target) {
        let wrapper = effects.allocate(class);
        effects.store(wrapper, Slot::Field(target), thrown);
        effects.throw(wrapper);
    }
}

/// A search through many classes. A site mostly has many look-ups that would make the same one.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Attempt {
    /// The constructors of the set of classes at this address.
    Constructors(usize),
    GuessedConstructors,
    GuessedMethods,
}

/// Writes one round's reply to a [`Use`].
pub(super) struct User<'u, 'e> {
    pub site: &'u Asked,
    pub used: &'u Use,
    pub told: &'u mut Told,
    pub effects: &'u mut Effects<'e>,
    /// Something is not known.
    pub is_in_doubt: bool,
    filtered: FxHashMap<(Var, TypeId), Var>,
    tried: FxHashSet<(Attempt, Search, Option<Parameters>)>,
}

impl<'u, 'e> User<'u, 'e> {
    pub fn new(
        site: &'u Asked,
        used: &'u Use,
        told: &'u mut Told,
        effects: &'u mut Effects<'e>,
    ) -> Self {
        let (filtered, tried) = Default::default();
        Self { site, used, told, effects, is_in_doubt: false, filtered, tried }
    }

    /// Whether this reply has not made the attempt for any look-up that admits the same members.
    pub fn is_first(&mut self, attempt: Attempt, lookup: &Lookup) -> bool {
        self.tried.insert((attempt, lookup.search, lookup.parameters.clone()))
    }

    /// Whether the arguments can be passed to a method, by their number and their declared types.
    pub fn fits(&self, method: MethodId) -> bool {
        let Arguments::Listed(listed) = &self.used.arguments else { return true };
        let program = self.effects.program();
        let declared = &program.signature(program.method(method).descriptor).parameters;
        let may_pass = |given: TypeId, wanted: TypeId| {
            let is_loose = |ty| program.class(ty).is_none_or(|class| class.is_interface());
            !wanted.is_reference()
                || is_loose(given)
                || is_loose(wanted)
                || program.subtype(given, wanted).is_possible()
                || program.subtype(wanted, given).is_possible()
        };
        let given = listed.iter().map(|it| it.and_then(|it| it.1));
        listed.len() == declared.len()
            && given.zip(declared).all(|(it, wanted)| it.is_none_or(|it| may_pass(it, *wanted)))
    }

    /// Whether a method takes a class outside the JDK that the look-up or an argument also has.
    /// Few methods do, so that says much about an unknown one.
    pub fn is_told_by_types(&self, lookup: &Lookup, method: MethodId) -> bool {
        let program = self.effects.program();
        let declared = &program.signature(program.method(method).descriptor).parameters;
        declared.iter().enumerate().any(|(position, &wanted)| {
            let given = match (&lookup.parameters, &self.used.arguments) {
                (Some(parameters), _) => parameters.get(position).copied().flatten(),
                (None, Arguments::Listed(listed)) => listed.get(position).and_then(|it| (*it)?.1),
                _ => None,
            };
            given.is_some_and(|given| program.subtype(given, wanted) == Subtype::Yes)
                && program.class(wanted).is_some_and(|class| class.role != Role::Jdk)
        })
    }

    pub fn apply(&mut self, member: Member, action: Action, is_guess: bool) {
        let applies = match (member, action) {
            (Member::Field(_), action) => matches!(action, Action::Get | Action::Set),
            (Member::Method(method), _) => {
                !matches!(action, Action::Get | Action::Set) && self.fits(method)
            }
        };
        if !applies || !self.told.members.insert((member, action), is_guess) {
            return;
        }
        match member {
            Member::Method(method) => self.call(method, action, is_guess),
            Member::Field(field) => self.access(field, action, is_guess),
        }
    }

    fn narrowed(&mut self, input: usize, ty: TypeId) -> Var {
        let all = self.effects.parameter(input);
        *self.filtered.entry((all, ty)).or_insert_with(|| self.effects.filter(all, ty))
    }

    fn argument(&mut self, position: usize, ty: TypeId) -> Option<Var> {
        let input = match &self.used.arguments {
            Arguments::Listed(listed) => (*listed.get(position)?)?.0,
            Arguments::Pooled(input) => *input,
        };
        ty.is_reference().then(|| self.narrowed(input, ty))
    }

    fn call(&mut self, id: MethodId, action: Action, is_guess: bool) {
        let program = self.effects.program();
        let (method, receiver) = (program.method(id), self.used.receiver);
        let signature = program.signature(method.descriptor);
        let mut arguments = Vec::with_capacity(signature.parameters.len() + 1);
        let mut made = None;
        let kind = if method.is_static() {
            InvokeKind::Static
        } else if method.name == Symbol::CONSTRUCTOR {
            made = Some(self.effects.guessing(is_guess, |effects| effects.shared(method.class)));
            arguments.push(made);
            InvokeKind::Special
        } else {
            arguments.push(receiver.map(|it| self.narrowed(it, method.class)));
            if action == Action::CallExactly { InvokeKind::Special } else { InvokeKind::Virtual }
        };
        for (position, ty) in signature.parameters.iter().enumerate() {
            arguments.push(self.argument(position, *ty));
        }
        let result =
            self.effects.guessing(is_guess, |it| it.call(kind, method.reference(), &arguments));
        match signature.result {
            Some(ty) => self.give(result, ty),
            None => made.into_iter().for_each(|made| self.effects.give_back(made)),
        }
    }

    fn access(&mut self, id: FieldId, action: Action, is_guess: bool) {
        let field = self.effects.program().field(id);
        let written = self.argument(0, field.ty).filter(|_| action == Action::Set);
        let read = if field.is_static() {
            self.effects.guessing(is_guess, |effects| effects.initialise(field.class));
            written.into_iter().for_each(|it| self.effects.store_global(Global::Static(id), it));
            match self.effects.program().constant_value(id) {
                Some(wala_ir::ssa::Constant::String(it)) => {
                    self.effects.literal(Literal::String(it))
                }
                _ => self.effects.load_global(Global::Static(id)),
            }
        } else {
            let Some(receiver) = self.used.receiver else { return };
            let holder = self.narrowed(receiver, field.class);
            written.into_iter().for_each(|it| self.effects.store(holder, Slot::Field(id), it));
            if field.ty.is_reference() {
                self.effects.load(holder, Slot::Field(id))
            } else {
                holder
            }
        };
        if action == Action::Get {
            self.give(read, field.ty);
        }
    }

    fn give(&mut self, value: Var, ty: TypeId) {
        let value = match ty.as_primitive() {
            None => value,
            Some(_) if self.told.types.insert(ty) => boxed(ty, self.effects),
            Some(_) => return,
        };
        self.effects.give_back(value);
    }
}

impl View<'_> {
    pub fn use_members(&self, site: &Asked, used: &Use, told: &mut Told, effects: &mut Effects) {
        let mut user = User::new(site, used, told, effects);
        let Some(tool) = used.tool else {
            return self.use_likely(used.action.unwrap_or(Action::Call), &mut user);
        };
        self.follow(site, tool, used.action, &mut user);
        for member in self.known.logged_at(site.inquiry.method).iter().filter_map(|it| it.member())
        {
            let is_constructor = member.name(self.program) == Symbol::CONSTRUCTOR;
            let action = used.action.filter(|it| (*it == Action::Construct) == is_constructor);
            action.into_iter().for_each(|action| user.apply(member, action, false));
        }
        if user.is_in_doubt {
            let doubt = match used.action {
                Some(Action::Construct) => Doubt::new(used.subject, "its class is not known"),
                Some(Action::Get | Action::Set) => {
                    Doubt::new(used.subject, "the field is not known")
                }
                Some(_) => Doubt::new(used.subject, "the method is not known"),
                None => Doubt {
                    kind: GapKind::Dynamic,
                    ..Doubt::new(used.subject, "the handle's target is not known")
                },
            };
            self.doubt(site, doubt, told, effects);
        }
    }

    /// Applies what each token in a value at `holder` stands for.
    fn follow(
        &self,
        holder: &Asked,
        tool: (Operand, TypeId),
        action: Option<Action>,
        user: &mut User,
    ) {
        let seen = self.sightings(holder, tool.0, tool.1);
        user.is_in_doubt |= seen.literals.is_empty() && !seen.types.is_empty();
        for &token in &seen.literals {
            match token {
                Literal::Token(_, Token::Method(method)) if user.site.standing == Standing::Own => {
                    user.apply(Member::Method(method), action.unwrap_or(Action::Call), false)
                }
                _ => {}
            }
            for maker in self.makers(token) {
                match *maker.question {
                    Question::Lookup(ref lookup) if self.shares(user.site, maker) => {
                        let action = lookup.search.handle.or(action).unwrap_or(Action::Call);
                        self.use_found(maker, lookup, action, user)
                    }
                    Question::Lookup(_) => user.is_in_doubt = true,
                    Question::Unreflect(member, ty, action) if tool.1 == TypeId::METHOD_HANDLE => {
                        self.follow(maker, (member, ty), Some(action), user)
                    }
                    Question::Adapted => super::handles::feed_back(user),
                    _ => {}
                }
            }
        }
    }

    /// Members get from one part of the JDK to another mostly through caches that all parts share.
    /// So its code uses only those that its own package has looked up.
    fn shares(&self, user: &Asked, maker: &Asked) -> bool {
        let package = |site: &Asked| {
            let class = self.program.method(site.inquiry.method?).class;
            self.program.internal_name(class).rsplit_once('/').map(|it| it.0)
        };
        match user.standing {
            Standing::Own => maker.standing != Standing::Core,
            _ => package(user) == package(maker),
        }
    }

    fn use_likely(&self, action: Action, user: &mut User) {
        let list = match action {
            Action::Get => Likely::Read,
            Action::Set => Likely::Written,
            _ => Likely::Called,
        };
        let likely = self.known.likely(list);
        let needs_hub = likely.len() > MOST_DIRECT && user.used.tool.is_some();
        // By types, the direct edges stay: a finer algorithm may find few enough members for them,
        // and its graph has to lie within this one.
        if !needs_hub || !self.round.follows_values() {
            let had = std::mem::replace(&mut user.told.likely[list as usize], likely.len());
            likely[had..].iter().for_each(|member| user.apply(*member, action, true));
        }
        if needs_hub && user.told.is_first(["calls", "reads", "writes"][list as usize]) {
            let inputs = match &user.used.arguments {
                Arguments::Listed(listed) => listed.iter().flatten().map(|it| it.0).collect(),
                Arguments::Pooled(input) => vec![*input],
            };
            let effects = &mut *user.effects;
            let (all, receiver) =
                (effects.variable(), user.used.receiver.map(|it| effects.parameter(it)));
            inputs.into_iter().for_each(|input| effects.copy(all, effects.parameter(input)));
            let result = super::hubs::call(action, receiver, all, effects);
            result.into_iter().for_each(|result| effects.give_back(result));
        }
    }

    fn use_found(&self, maker: &Asked, lookup: &Lookup, action: Action, user: &mut User) {
        let program = self.program;
        if lookup.search.sort == Sort::Constructor {
            return self.construct(maker, lookup, user);
        }
        let members = self.members(maker, lookup);
        user.is_in_doubt |= !members.is_complete;
        let is_own = user.site.standing == Standing::Own;
        for &(member, is_guess) in &members.found {
            // The JDK's own guesses would be about whatever class is in its caches.
            let is_idle = is_guess
                && !is_own
                && (lookup.name.is_none() || user.site.standing == Standing::Core);
            if !is_idle && self.may_run(user.site, member.class(program)) {
                user.apply(member, action, is_guess);
            } else {
                user.is_in_doubt = true;
            }
        }
        if !members.is_vague || !is_own {
            return;
        }
        self.use_likely(action, user);
        if action == Action::Call
            && has_types(program, lookup, user.used)
            && user.is_first(Attempt::GuessedMethods, lookup)
        {
            for &method in self.known.application_methods() {
                if user.is_told_by_types(lookup, method)
                    && lookup.admits(program, Member::Method(method))
                {
                    user.apply(Member::Method(method), action, true);
                }
            }
        }
    }
}

/// Whether the look-up or the arguments name a class outside the JDK.
pub(super) fn has_types(program: &Program, lookup: &Lookup, used: &Use) -> bool {
    let is_own = |ty: TypeId| program.class(ty).is_some_and(|class| class.role != Role::Jdk);
    match (&lookup.parameters, &used.arguments) {
        (Some(parameters), _) => parameters.iter().flatten().copied().any(is_own),
        (None, Arguments::Listed(listed)) => {
            listed.iter().flatten().filter_map(|it| it.1).any(is_own)
        }
        _ => false,
    }
}
