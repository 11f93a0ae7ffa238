//! Calls into Android's platform and out of it. Unlike the Java library, it keeps what it is given
//! and returns objects that other code has too.

use rustc_hash::FxHashSet;
use wala_ir::ssa::Value;
use wala_ir::{MethodId, MethodRef, Primitive, Role, Subtype, Symbol, TypeId};
use wala_pointsto::Object;

use super::Lowering;
use super::calls::{Operands, Site};
use crate::AppFacts;
use crate::taint::matching::Trait;
use crate::taint::path::Slot;
use crate::taint::procedure::{Effect, Flow, Mask, Origin, Place};
use crate::taint::transfer::{Mode, Root, Transfer};

/// The class and variation of an `InputType` that hides what is typed, or is meant for a password.
const PASSWORD_INPUT_TYPES: [i64; 4] = [0x81, 0x91, 0xe1, 0x12];
const CLASS_AND_VARIATION: i64 = 0xfff;

const HUBS: [&str; 2] = ["android/view/View", "android/content/Context"];

/// The [`AppFacts`] that lowering looks up.
pub(in crate::taint) struct App<'a> {
    inner_calls: FxHashSet<(MethodId, u32)>,
    inner_intents: FxHashSet<Object>,
    password_views: &'a [u32],
}

impl<'a> App<'a> {
    pub fn new(facts: &'a AppFacts) -> Self {
        Self {
            inner_calls: facts.inner_calls.iter().copied().collect(),
            inner_intents: facts.inner_intents.iter().copied().collect(),
            password_views: &facts.password_views,
        }
    }
}

impl Lowering<'_> {
    pub(super) fn is_of_platform(&self, method: MethodRef) -> bool {
        let declared = self.setting.app.as_ref().and_then(|_| self.program.resolve_method(method));
        declared.is_some_and(|id| self.program.class_of(id).is_android_platform())
    }

    /// Whether it is a class of Android or of the library beneath it, or an array of one, that does
    /// not stand for just any object.
    pub(super) fn is_opaque(&self, ty: TypeId) -> bool {
        let class = self
            .setting
            .app
            .as_ref()
            .and_then(|_| self.program.class(self.program.innermost_type(ty)));
        class.is_some_and(|it| {
            it.role == Role::Jdk && ![TypeId::OBJECT, TypeId::STRING].contains(&it.id)
        })
    }

    /// What is tainted in a value that is made from tainted data. Were it the whole, then so would be
    /// each field of each of the app's classes that the value may seem to have.
    pub(super) fn made_by_library(&self, value: Value) -> Place {
        match self.is_opaque(self.made.variable(value).ty) {
            true => Place::slot(value, Slot::STATE),
            false => Place::whole(value),
        }
    }

    /// Whether the method takes it as one of the platform's types, such as a `Context` or a
    /// listener. The platform knows none of the fields that the app adds to those.
    pub(super) fn is_platform_argument(&self, site: Site, value: Value) -> bool {
        let declared = &self.program.signature(site.method.descriptor).parameters;
        let mut arguments = site.operands.arguments.iter().zip(declared);
        self.setting.app.is_some()
            && arguments.any(|(it, ty)| {
                *it == value && self.program.class(*ty).is_some_and(|it| it.is_android_platform())
            })
    }

    pub(super) fn platform_call(&mut self, site: Site, summary: Option<&[Transfer]>) {
        let Site { method, operands, result } = site;
        match summary {
            Some(flows) => self.summary(site, flows),
            None => self.unknown_platform_code(site),
        }
        let flows = summary.unwrap_or_default();
        for (at, &argument) in (0..).zip(operands.arguments) {
            let is_placed = flows.iter().any(|it| {
                it.mode != Mode::Derive
                    && [Root::Argument(at), Root::Arguments].contains(&it.from.root)
            });
            let variable = self.made.variable(argument);
            if is_placed || variable.is_plain() || self.program.element_type(variable.ty).is_some()
            {
                continue;
            }
            self.add(Effect::HandOver(argument));
            if self.is_platform_argument(site, argument) {
                self.add(Effect::Send(argument));
            }
        }
        if let ([receiver], true) = (operands.receiver, method.name != Symbol::CONSTRUCTOR) {
            let is_filled = self.node().flows().any(|it| it.to.value == *receiver);
            let is_shared = summary.is_none() || self.may_have_own_code(*receiver);
            if summary.is_none() || (is_shared && is_filled) {
                self.add(Effect::Send(*receiver));
            }
            if is_shared {
                self.add(Effect::HandOver(*receiver));
            }
        }
        if let Some(result) = result {
            let is_array = self.program.element_type(self.made.variable(result).ty).is_some();
            self.set_origin(result, if is_array { Origin::New } else { Origin::Unknown });
        }
    }

    /// The result derives from everything, and the receiver of all but a getter takes in what it
    /// is given. Views and contexts are linked with so much that only summaries speak for them.
    fn unknown_platform_code(&mut self, Site { method, operands, result }: Site) {
        let returned = self.program.signature(method.descriptor).result;
        let is_getter = returned
            .is_some_and(|it| it != method.class && it != TypeId::primitive(Primitive::Boolean));
        let hubs = HUBS.map(|name| self.program.type_named(name));
        let is_data = |value: &Value| {
            let ty = self.made.variable(*value).ty;
            hubs.iter().all(|hub| self.program.subtype(ty, *hub) != Subtype::Yes)
        };
        let receiver = operands.receiver.first().copied().filter(is_data);
        let result = result.filter(is_data).map(|it| self.made_by_library(it));
        let takes_in = receiver.filter(|_| !is_getter).map(|it| Place::slot(it, Slot::STATE));
        for argument in Vec::from_iter(operands.arguments.iter().copied().filter(is_data)) {
            for to in result.into_iter().chain(takes_in) {
                self.flow(Flow::deriving(argument, to, false));
            }
        }
        if let Some((receiver, result)) = receiver.zip(result) {
            self.flow(Flow::deriving(receiver, result, false));
        }
    }

    /// Whether the platform may call code that is entered on it.
    fn may_have_own_code(&self, value: Value) -> bool {
        let is_entered = |ty| {
            let class = self.program.class(ty);
            class.is_some_and(|it| self.setting.matcher.enters(it))
        };
        is_entered(self.made.variable(value).ty) || self.objects(value).into_iter().any(is_entered)
    }

    /// What the platform gives to this method as it starts, or does with the value that it returns.
    pub(super) fn called_back(&mut self, result: Option<Value>) {
        let (method, matcher) = (self.program.method(self.method), &self.setting.matcher);
        let flows =
            self.setting.app.as_ref().and_then(|_| matcher.traits(method.reference()).callback);
        let Some(flows) = flows.map(|position| matcher.patterns.transfers[position]) else {
            return;
        };
        let values: Vec<_> = (0..self.body.parameters().len()).map(Value::at).collect();
        let operands = Operands::new(&values, !method.is_static());
        let site = Site { method: method.reference(), operands, result };
        for flow in flows.iter().filter(|it| (it.from.root == Root::Result) == result.is_some()) {
            for from in self.places(site, &flow.from) {
                for to in self.places(site, &flow.to) {
                    self.flow(Flow::moving(from, to));
                }
            }
        }
    }

    /// Makes a sink of each intent of the call that may leave the app.
    pub(super) fn sent_intents(&mut self, site: Site, rules: Mask) {
        let (program, setting, offset) = (self.program, self.setting, self.node().offset);
        let Some(app) = &setting.app else { return };
        if app.inner_calls.contains(&(self.method, offset)) {
            return;
        }
        let intent = program.type_named("android/content/Intent");
        let declared = &program.signature(site.method.descriptor).parameters;
        for (&value, &ty) in site.operands.arguments.iter().zip(declared) {
            if program.innermost_type(ty) == intent && !self.is_inner(app, value) {
                self.sink(value, rules & !self.rules_passed_on(value));
            }
        }
    }

    fn is_inner(&self, app: &App, intent: Value) -> bool {
        let Some(solution) = self.setting.subject.solution else { return false };
        let objects = solution.points_to(solution.instances_of(self.method), &[intent.into()]);
        !objects.is_empty()
            && objects.iter().all(|it| app.inner_intents.contains(&solution.object(*it)))
    }

    /// The rules for which this method is itself a sink of the intent, and adds nothing to it. Its
    /// callers have the findings.
    fn rules_passed_on(&self, intent: Value) -> Mask {
        let flows = self.made.nodes.iter().flat_map(|it| it.flows());
        let mut filled = flows.map(|it| it.to.value).filter(|it| *it == intent);
        if intent.0 >= self.made.parameters || filled.next().is_some() {
            return 0;
        }
        self.setting.matcher.traits(self.program.method(self.method).reference()).rules(Trait::Sent)
    }

    /// Notes the view that a call finds by a password field's id, or makes into such a field.
    pub(super) fn password_view(&mut self, Site { method, operands, result }: Site) {
        let (program, setting) = (self.program, self.setting);
        let (Some(app), Some(list)) = (&setting.app, setting.matcher.patterns.passwords) else {
            return;
        };
        let mut numbers = operands.arguments.iter().filter_map(|it| self.folding.number(*it));
        let view = if program.text(method.name) == "setInputType" {
            let hides =
                numbers.any(|it| PASSWORD_INPUT_TYPES.contains(&(it & CLASS_AND_VARIATION)));
            operands.receiver.first().copied().filter(|_| hides)
        } else {
            let is_named = numbers.any(|it| app.password_views.contains(&(it as u32)));
            let is_view = |value: &Value| {
                let (ty, view) = (self.made.variable(*value).ty, "android/view/View");
                ty == TypeId::OBJECT
                    || program.subtype(ty, program.type_named(view)) == Subtype::Yes
            };
            result.filter(|_| is_named).filter(is_view)
        };
        view.into_iter().for_each(|value| self.add(Effect::Provider { value, lists: 1 << list }));
    }
}
