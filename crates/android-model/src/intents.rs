//! Delivers intents to the app's own components.
//!
//! An intent is delivered where it gets its address, and not where it is sent. So it arrives
//! however it travels: through a pending intent, a notification, a chooser or a library. If its
//! address is not known, it arrives everywhere.

use std::convert::Infallible;

use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};
use wala_callgraph::{Effects, Global, Interest, Invocation, Literal, Purpose, Sighting, Var};
use wala_ir::ssa::{Op, Value};
use wala_ir::{Class, FieldId, MethodId, Program, Role, SyntheticClass, TypeId};
use wala_pointsto::{Object, ObjectId, Solution};
use wala_resources::App;

use crate::components::{Component, class_named};
use crate::filters::Implicit;
use crate::flows::{CONTENTS, LINK, Operands, slot_named};
use crate::requests::Tag;
use crate::{Kind, Model};

const INTENT: &str = "android/content/Intent";
const FILTER: &str = "android/content/IntentFilter";
const NAME: &str = "android/content/ComponentName";

/// What is known of an intent's address. One abstract intent may have several.
#[derive(Clone, Copy)]
enum Address {
    /// It names a class or the package of this app.
    Own,
    /// It names another class, or one that is not known.
    Foreign,
    /// Its action is the app's own invention, and a component of the app accepts it.
    Matched,
    Unmatched,
}

/// A call that sends an intent or a result away.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Sending {
    Start(Var),
    /// Any app may register for its action.
    Broadcast(Var),
    /// Of this activity, to whoever started it.
    Result(Var),
}

pub(crate) struct Intents {
    /// The intents with each kind of [`Address`].
    addressed: Vec<FieldId>,
    /// Positions among the model's components.
    by_name: FxHashMap<String, Vec<usize>>,
    actions: FxHashSet<String>,
    sendings: Mutex<FxHashSet<(MethodId, u32, Sending)>>,
}

/// What stays within the app.
#[derive(Debug, Default)]
pub struct Confined {
    /// The calls, by method and offset, that hand an intent or a result to no other app.
    pub calls: Vec<(MethodId, u32)>,
    /// The intents that name the app, whichever call sends them.
    pub intents: Vec<Object>,
}

impl Intents {
    pub fn new(program: &Program, host: &Class, app: &App, components: &[Component]) -> Self {
        let Ok(class) = program.synthesise("wala/android/Intents", host, |_| {
            let field = |name| (program.symbol(name), program.type_named(INTENT));
            let fields = ["own", "foreign", "matched", "unmatched"].map(field).into();
            Ok::<_, Infallible>(SyntheticClass { fields, is_static: true, ..Default::default() })
        });
        let mut by_name = FxHashMap::<_, Vec<_>>::default();
        for (at, component) in components.iter().enumerate() {
            component.names.iter().for_each(|it| by_name.entry(it.clone()).or_default().push(at));
        }
        let filters = app.components.iter().flat_map(|it| &it.filters);
        Self {
            addressed: program.class(class).into_iter().flat_map(Class::fields).collect(),
            by_name,
            actions: filters.flat_map(|it| it.actions.iter().cloned()).collect(),
            sendings: Mutex::default(),
        }
    }

    /// Whether a string may address a component.
    pub fn is_address(&self, text: &str) -> bool {
        self.by_name.contains_key(text) || self.actions.contains(text)
    }
}

impl Model {
    /// Gives a component the intents of other apps, and those whose address is not known.
    pub(crate) fn open_inbox(&self, component: &Component, instance: Var, effects: &mut Effects) {
        let Some(link) = slot_named(&self.program, component.class, LINK) else { return };
        // Reflection makes this one, and may address it out of sight.
        let mut arriving = vec![effects.shared(self.ty(INTENT))];
        arriving.push(effects.load_global(self.global("intents for any class")));
        if !component.filters.is_empty() {
            arriving.push(effects.load_global(self.global("intents of any action")));
        }
        arriving.into_iter().for_each(|intents| effects.store(instance, link, intents));
    }

    pub(crate) fn follow_intents(
        &self,
        call: &Invocation,
        operands: &Operands,
        effects: &mut Effects,
    ) {
        let (program, method) = (&self.program, self.program.method(call.method));
        let (class, name) = (program.internal_name(method.class), program.text(method.name));
        let given = call.arguments.iter().zip(program.parameter_types(call.method));
        let given =
            Vec::from_iter(given.skip(usize::from(!method.is_static())).map(|it| (*it.0, it.1)));
        let Some(subject) = operands.this.or(operands.result).map(|it| it.1) else { return };
        match class {
            INTENT => self.address(call, name, &given, subject, effects),
            NAME if matches!(name, "<init>" | "createRelative") => {
                if let (Some(slot), Some((target, _))) =
                    (slot_named(program, method.class, CONTENTS), given.last())
                {
                    let literal = call.code.literal(*target).map(|it| effects.literal(it));
                    effects.store(subject, slot, literal.unwrap_or(Var::from(*target)));
                }
            }
            FILTER if matches!(name, "<init>" | "addAction" | "create") => {
                if let Some(&(action, TypeId::STRING)) = given.first() {
                    effects.watch_value(call.code, action, interest(Tag::Accepted, &[subject]));
                }
            }
            _ => self.note_sending(call, name, operands, effects.offset()),
        }
        if let Some((ty, result)) = operands.result.filter(|it| it.0 == self.ty(NAME)) {
            let unknown = effects.existing(TypeId::STRING);
            slot_named(program, ty, CONTENTS)
                .into_iter()
                .for_each(|it| effects.store(result, it, unknown));
        }
    }

    fn address(
        &self,
        call: &Invocation,
        name: &str,
        given: &[(Value, TypeId)],
        intent: Var,
        effects: &mut Effects,
    ) {
        let (program, code) = (call.code.program, call.code);
        if let ("<init>" | "setAction", Some(&(action, TypeId::STRING))) = (name, given.first()) {
            if let Some(Literal::String(action)) = code.literal(action) {
                let mut implicit = Implicit::new(program.text(action));
                implicit.add_constants(code, effects.offset(), call.arguments[0]);
                self.deliver_implicit(&implicit, intent, effects);
            } else {
                effects.watch(action.into(), interest(Tag::Action, &[intent]));
            }
        }
        let Some(&(last, ty)) = given.last() else { return };
        match name {
            "setClassName" => effects.watch_value(code, last, interest(Tag::Target, &[intent])),
            "<init>" | "setClass" if ty == TypeId::CLASS => {
                effects.watch_value(code, last, interest(Tag::Target, &[intent]));
            }
            "setPackage" if self.is_own_package(code, last) => {
                self.mark(Address::Own, intent, effects)
            }
            _ if ty == self.ty(NAME) => {
                let Some(slot) = slot_named(program, ty, CONTENTS) else { return };
                let target = effects.load(last.into(), slot);
                effects.watch(target, interest(Tag::Target, &[intent]));
            }
            "<init>" | "parseUri" if given[0].1 == self.ty(INTENT) || name == "parseUri" => {
                effects.store_global(self.global("intents for any class"), intent);
            }
            _ => {}
        }
    }

    fn is_own_package(&self, code: &wala_callgraph::Code, value: Value) -> bool {
        let program = &self.program;
        match (code.literal(value), code.definition(value)) {
            (Some(Literal::String(text)), _) => program.text(text) == self.app.package,
            (_, Some(Op::Invoke { method, .. })) => {
                program.text(method.name) == "getPackageName"
                    && self.is_a(method.class, "android/content/Context")
            }
            _ => false,
        }
    }

    fn mark(&self, address: Address, intent: Var, effects: &mut Effects) {
        effects.store_global(Global::Static(self.intents.addressed[address as usize]), intent);
    }

    fn deliver(&self, component: &Component, intent: Var, effects: &mut Effects) {
        let class = self.program.class(component.class).filter(|it| it.role != Role::Jdk);
        if let Some((class, link)) = class.zip(slot_named(&self.program, component.class, LINK)) {
            let instance = effects.load_global(self.instance_of(class));
            effects.store(instance, link, intent);
        }
    }

    /// Reacts to the class, or the name of one, that an intent is for.
    pub(crate) fn deliver_explicit(&self, target: Sighting, effects: &mut Effects) {
        let (program, intent) = (&self.program, effects.parameter(0));
        let (is_own, reached) = match target {
            Sighting::Literal(Literal::Class(class)) => {
                (true, Vec::from_iter(self.components.iter().filter(|it| it.class == class)))
            }
            Sighting::Literal(Literal::String(name)) => {
                let named = self.intents.by_name.get(program.text(name)).into_iter().flatten();
                let reached = Vec::from_iter(named.map(|at| &self.components[*at]));
                let class = || program.class(class_named(program, program.text(name)));
                (!reached.is_empty() || class().is_some_and(|it| it.role != Role::Jdk), reached)
            }
            unknown => {
                effects.store_global(self.global("intents for any class"), intent);
                (unknown == Sighting::Instance(TypeId::CLASS), Vec::new())
            }
        };
        reached.into_iter().for_each(|component| self.deliver(component, intent, effects));
        self.mark(if is_own { Address::Own } else { Address::Foreign }, intent, effects);
    }

    /// Reacts to an intent's action.
    pub(crate) fn deliver_by_action(&self, action: Sighting, effects: &mut Effects) {
        let intent = effects.parameter(0);
        if let Sighting::Literal(Literal::String(action)) = action {
            return self.deliver_implicit(
                &Implicit::new(self.program.text(action)),
                intent,
                effects,
            );
        }
        effects.store_global(self.global("intents of any action"), intent);
        self.mark(Address::Unmatched, intent, effects);
    }

    fn deliver_implicit(&self, implicit: &Implicit, intent: Var, effects: &mut Effects) {
        let mut address = Address::Unmatched;
        for component in &self.components {
            if component.filters.iter().any(|filter| implicit.may_match(filter)) {
                self.deliver(component, intent, effects);
                if !implicit.action.starts_with("android.") {
                    address = Address::Matched;
                }
            }
        }
        self.mark(address, intent, effects);
        effects.store_global(self.global(format_args!("intents of {}", implicit.action)), intent);
        effects.store_global(self.global("intents of known actions"), intent);
    }

    /// Reacts to an action of a filter that code makes. The filter holds what it lets through.
    pub(crate) fn accept(&self, action: Sighting, effects: &mut Effects) {
        let Some(slot) = slot_named(&self.program, self.ty(FILTER), CONTENTS) else { return };
        let accepted = match action {
            Sighting::Literal(Literal::String(it)) => {
                self.global(format_args!("intents of {}", self.program.text(it)))
            }
            _ => self.global("intents of known actions"),
        };
        for intents in [accepted, self.global("intents of any action")] {
            let intents = effects.load_global(intents);
            effects.store(effects.parameter(0), slot, intents);
        }
    }

    fn note_sending(&self, call: &Invocation, name: &str, operands: &Operands, offset: u32) {
        let Some((_, intent)) = operands.references().find(|it| it.0 == self.ty(INTENT)) else {
            return;
        };
        let sending = match operands.this {
            Some((_, activity)) if name == "setResult" => Sending::Result(activity),
            _ if name.starts_with("send") => Sending::Broadcast(intent),
            _ if name.starts_with("start") || name.starts_with("bind") => Sending::Start(intent),
            _ => return,
        };
        self.intents.sendings.lock().insert((call.code.method, offset, sending));
    }

    pub fn confined(&self, solution: &Solution) -> Confined {
        let with = |address: Address| {
            FxHashSet::from_iter(solution.in_static(self.intents.addressed[address as usize]))
        };
        let [own, foreign, matched, unmatched] =
            [Address::Own, Address::Foreign, Address::Matched, Address::Unmatched].map(with);
        let is_own = |it: &ObjectId| own.contains(it) && !foreign.contains(it);
        let is_matched = |it: &ObjectId| {
            matched.contains(it) && !unmatched.contains(it) && !foreign.contains(it)
        };
        let is_private = |it: &ObjectId| {
            let is_it = |component: &&Component| component.class == solution.object(*it).ty;
            let component = self.components.iter().find(is_it);
            component.is_some_and(|it| it.kind == Kind::Activity && !it.is_exported)
        };
        let is_confined = |&(method, _, sending): &(MethodId, u32, Sending)| {
            let all = |var, test: &dyn Fn(&ObjectId) -> bool| {
                let objects = solution.points_to(solution.instances_of(method), &[var]);
                !objects.is_empty() && objects.iter().all(test)
            };
            match sending {
                Sending::Start(intent) => all(intent, &|it| is_own(it) || is_matched(it)),
                Sending::Broadcast(intent) => all(intent, &is_own),
                Sending::Result(activity) => all(activity, &is_private),
            }
        };
        let sendings = self.intents.sendings.lock();
        let is_always_own = |it: &Object| solution.copies_of(*it).iter().all(is_own);
        Confined {
            calls: sendings.iter().copied().filter(is_confined).map(|it| (it.0, it.1)).collect(),
            intents: own.iter().map(|it| solution.object(*it)).filter(is_always_own).collect(),
        }
    }
}

fn interest(tag: Tag, inputs: &[Var]) -> Interest<'_> {
    Interest {
        tag: tag.encode(),
        bound: TypeId::OBJECT,
        purpose: Purpose::Flows,
        inputs,
        output: None,
    }
}
