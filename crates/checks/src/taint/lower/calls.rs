//! What a call does: the code that it enters, its summary, and what the rules say about it.

use smallvec::{SmallVec, smallvec};
use wala_callgraph::{EdgeKind, MethodIndex};
use wala_ir::ssa::Value;
use wala_ir::{Descriptor, InvokeKind, MethodRef, Primitive, Role, Symbol, TypeId};

use super::Lowering;
use crate::taint::Operand;
use crate::taint::matching::{Trait, Traits};
use crate::taint::path::{Path, Slot, hash};
use crate::taint::procedure::{Call, Effect, Flow, Origin, Place, Sight, What};
use crate::taint::transfer::{End, Mode, Part, Root, Transfer};

/// A call with more targets is taken for what it names: what is said of one target says little.
const MOST_TARGETS_TO_MATCH: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Operands<'a> {
    pub receiver: &'a [Value],
    pub arguments: &'a [Value],
}

impl<'a> Operands<'a> {
    pub fn new(all: &'a [Value], has_receiver: bool) -> Self {
        let (receiver, arguments) = all.split_at(has_receiver.into());
        Self { receiver, arguments }
    }

    pub fn get(&self, operand: Operand) -> &'a [Value] {
        match operand {
            Operand::Receiver => self.receiver,
            Operand::Arguments => self.arguments,
            Operand::Argument(at) => self.arguments.get(at.into()..=at.into()).unwrap_or(&[]),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    pub method: MethodRef,
    pub operands: Operands<'a>,
    /// A `boolean` is too small to carry data out of code that is not entered.
    pub result: Option<Value>,
}

impl Lowering<'_> {
    pub(super) fn invoke(
        &mut self,
        kind: InvokeKind,
        method: MethodRef,
        all: &[Value],
        result: Option<Value>,
    ) {
        self.node().what = What::Call(method);
        if let Some((result, &element)) =
            result.and_then(|it| Some(it).zip(self.list_reads.get(&it)))
        {
            self.flow(Flow::moving(Place::whole(element), Place::whole(result)));
            return;
        }
        if self.update(kind, method, all, result).is_some() {
            return;
        }
        let operands = Operands::new(all, kind != InvokeKind::Static);
        let site = Site { method, operands, result: self.carrier(method.descriptor, result) };
        let targets = self.named_targets(method);
        let mut traits = self.traits_of(method, &targets);
        // A static method may share its name with an instance method of a supertype.
        let transfers = &self.setting.matcher.patterns.transfers;
        let has_receiver = |it: &Transfer| [it.from.root, it.to.root].contains(&Root::Receiver);
        traits.summary.take_if(|it| {
            let flows = transfers[it.position];
            kind == InvokeKind::Static && !flows.is_empty() && flows.iter().all(has_receiver)
        });
        let is_replaced = traits.summary.is_some_and(|it| it.is_users)
            || (traits.summary.is_some() && kind == InvokeKind::Static && !self.is_own(&targets));
        let entered = if is_replaced { Box::default() } else { self.entered(&targets) };
        // A stub beside real code stands for a class of the same kind, which does as they do.
        let is_library = |it: &MethodIndex| {
            !self.setting.is_entered.contains(it.index())
                && !self.setting.subject.graph.method(*it).synthetic
        };
        let is_opaque = entered.is_empty() || targets.iter().any(is_library);
        if !entered.is_empty() {
            let inputs = all.iter().copied().map(Place::whole).zip(0..).collect();
            let outputs = result.map(Place::whole).into_iter().collect();
            let call = Call { targets: entered, inputs, outputs, is_certain: !is_opaque };
            self.add(Effect::Call(Box::new(call)));
            result.into_iter().for_each(|result| self.set_origin(result, Origin::Returned));
        }
        if is_opaque && !self.reflective_call(site) {
            match traits.summary.map(|it| transfers[it.position]) {
                flows if self.is_of_platform(method) => self.platform_call(site, flows),
                Some(flows) => self.summary(site, flows),
                None => self.unknown_code(site),
            }
        }
        self.apply_rules(Site { result, ..site }, &traits);
        self.password_view(site);
    }

    /// A lambda holds what it captures. Anything else, such as a concatenation, derives from it.
    pub(super) fn invoke_dynamic(&mut self, descriptor: Descriptor, all: &[Value], result: Value) {
        let program = self.program;
        let objects = self.objects(result).into_iter().filter(|ty| ty.is_synthetic());
        if let Some(class) = objects.filter_map(|ty| program.class(ty)).next() {
            self.node().what = What::Capture;
            for (field, value) in class.fields().zip(all) {
                let (_, slot) = self.field(program.field(field).reference());
                self.flow(Flow::moving(Place::whole(*value), Place::slot(result, slot)));
            }
        } else if self.carrier(descriptor, Some(result)).is_some() {
            self.node().what = What::Join;
            all.iter().for_each(|it| self.flow(Flow::deriving(*it, Place::whole(result), true)));
        }
    }

    fn carrier(&self, descriptor: Descriptor, result: Option<Value>) -> Option<Value> {
        let ty = self.program.signature(descriptor).result;
        result.filter(|_| ty != Some(TypeId::primitive(Primitive::Boolean)))
    }

    /// Every edge from a synthetic method is a modelled one, also those that its code spells out.
    fn named_targets(&mut self, method: MethodRef) -> Vec<MethodIndex> {
        let (program, ids) = (self.program, self.setting.subject.ids);
        let is_synthetic = program.method(self.method).class.is_synthetic();
        let mut targets = self.targets(|kind| is_synthetic || kind == EdgeKind::Direct);
        targets.retain(|it| program.method(ids[it.index()]).name == method.name);
        targets.sort_unstable();
        targets
    }

    /// Of the current instruction.
    pub(super) fn targets(&mut self, is_wanted: impl Fn(EdgeKind) -> bool) -> Vec<MethodIndex> {
        let (graph, offset) = (self.setting.subject.graph, self.node().offset);
        let sites = &self.sites[self.sites.partition_point(|site| site.offset < offset)..];
        let sites = sites.iter().take_while(|site| site.offset == offset);
        sites.filter(|it| is_wanted(it.kind)).flat_map(|it| graph.targets(it)).copied().collect()
    }

    pub(super) fn entered(&self, targets: &[MethodIndex]) -> Box<[MethodIndex]> {
        targets.iter().copied().filter(|it| self.setting.is_entered.contains(it.index())).collect()
    }

    fn is_own(&self, targets: &[MethodIndex]) -> bool {
        targets.iter().any(|it| self.setting.subject.graph.role(*it) == Role::Application)
    }

    fn traits_of(&self, method: MethodRef, targets: &[MethodIndex]) -> Traits {
        let (matcher, ids) = (&self.setting.matcher, self.setting.subject.ids);
        let mut traits = Traits::clone(&matcher.traits(method));
        for target in targets.iter().filter(|_| targets.len() <= MOST_TARGETS_TO_MATCH) {
            let more = matcher.traits(self.program.method(ids[target.index()]).reference());
            for &(said, mask) in &more.list {
                // One target that makes data safe does not speak for the others.
                if said != Trait::Sanitizer || targets.len() == 1 {
                    traits.add(said, mask);
                }
            }
        }
        traits
    }

    pub(super) fn apply_rules(&mut self, site: Site, traits: &Traits) {
        let Site { operands, result, .. } = site;
        let made = result.or(operands.receiver.first().copied());
        for &(said, rules) in &traits.list {
            match said {
                Trait::Result => made.into_iter().for_each(|value| self.source(value, rules)),
                Trait::ResultFor(key) => {
                    let is_asked = operands.arguments.iter().any(|it| self.folding.key(*it) == key);
                    made.filter(|_| is_asked).into_iter().for_each(|it| self.source(it, rules))
                }
                Trait::Password => {
                    let list = self.setting.matcher.patterns.passwords;
                    if let (Some(value), on @ Some(_)) =
                        (result, operands.receiver.first().copied().zip(list))
                    {
                        self.add(Effect::Source { to: Place::whole(value), rules, on });
                    }
                }
                Trait::Sent => self.sent_intents(site, rules),
                Trait::Output(operand) => {
                    operands.get(operand).iter().for_each(|value| self.source(*value, rules))
                }
                Trait::Sink(operand, list) => {
                    let on = operands.receiver.first().copied().zip(list);
                    let fills = |flow: &Flow| operands.receiver == [flow.to.value];
                    let is_filled = self.node().flows().any(fills);
                    let sight = match operand {
                        Operand::Receiver if is_filled => Sight::Whole,
                        Operand::Receiver => Sight::Contents,
                        _ => Sight::Fields,
                    };
                    for &value in
                        operands.get(operand).iter().filter(|_| on.is_some() == list.is_some())
                    {
                        // After a cast to `String`, the fields of what it was cast from do not count.
                        let is_plain =
                            sight == Sight::Fields && self.made.variable(value).is_plain();
                        let sight = if is_plain { Sight::Contents } else { sight };
                        self.add(Effect::Sink { value, rules, sight, on });
                    }
                }
                Trait::Provider => made
                    .into_iter()
                    .for_each(|value| self.add(Effect::Provider { value, lists: rules })),
                Trait::Sanitizer => self.node().sanitizes = rules,
                Trait::Decoder => self.node().decodes = rules,
                Trait::Parameter(_) => {}
            }
        }
    }

    /// The result derives from everything. An object that this method has made takes in what it is
    /// given; one from elsewhere, such as a logger or a connection, is taken not to.
    fn unknown_code(&mut self, site: Site) {
        let Site { method, operands, result } = site;
        let receiver = operands.receiver.first().copied();
        let takes_in = receiver.filter(|it| {
            method.name == Symbol::CONSTRUCTOR || self.made.variable(*it).origin == Origin::New
        });
        // A method of an app has no target if the receiver is never of its class.
        let is_entered = |class| self.setting.matcher.enters(class);
        let is_unused =
            self.setting.app.is_some() && self.program.class(method.class).is_some_and(is_entered);
        let derived = result.map(|it| {
            if is_unused { Place::slot(it, Slot::STATE) } else { self.made_by_library(it) }
        });
        let ends = derived.into_iter();
        let ends: SmallVec<[Place; 2]> =
            ends.chain(takes_in.map(|it| Place::slot(it, self.contents()))).collect();
        let is_bare = self.program.signature(method.descriptor).result == Some(TypeId::OBJECT);
        let returned = result
            .map(|it| if is_bare { Place::whole(it) } else { Place::slot(it, Slot::ELEMENTS) });
        for (at, &argument) in operands.arguments.iter().enumerate() {
            if self.callback(site, at, returned.into_iter().collect()) && result.is_some() {
                self.add(Effect::HandOver(argument));
                continue;
            }
            ends.iter().for_each(|to| self.flow(Flow::deriving(argument, *to, true)));
            let variable = self.made.variable(argument);
            if !variable.is_plain() && self.program.element_type(variable.ty).is_none() {
                self.add(Effect::HandOver(argument));
            }
        }
        if let Some(receiver) = receiver {
            derived.into_iter().for_each(|to| self.flow(Flow::deriving(receiver, to, false)));
            // Inherited code may call the methods that override its own, as `Thread.start` does.
            let class = self.program.class(self.made.variable(receiver).ty);
            if method.name != Symbol::CONSTRUCTOR
                && class.is_some_and(|it| self.setting.matcher.enters(it))
            {
                self.add(Effect::HandOver(receiver));
            }
        }
        if let Some(result) = result {
            let is_array = self.program.element_type(self.made.variable(result).ty).is_some();
            self.set_origin(result, if is_array { Origin::New } else { Origin::Unknown });
        }
    }

    pub(super) fn summary(&mut self, site: Site, transfers: &[Transfer]) {
        let is_of_platform = self.is_of_platform(site.method);
        let mut returned = vec![SmallVec::new(); site.operands.arguments.len()];
        let mut is_new = self.node().effects.is_empty();
        for transfer in transfers {
            for to in self.places(site, &transfer.to) {
                let is_result = Some(to.value) == site.result;
                is_new &= !(is_result && to.slots.is_empty() && transfer.mode != Mode::Derive);
                match (transfer.from.parts.first(), transfer.from.root) {
                    (Some(Part::Returned), Root::Argument(at)) => {
                        returned.get_mut(usize::from(at)).into_iter().for_each(|it| it.push(to))
                    }
                    (Some(Part::Returned), _) => returned.iter_mut().for_each(|it| it.push(to)),
                    _ => self.transfer(site, transfer, to),
                }
            }
        }
        for (at, outputs) in returned.into_iter().enumerate() {
            // Android calls a listener later, and not with the elements of what it listens to.
            if is_of_platform && outputs.is_empty() {
                continue;
            }
            if !self.callback(site, at, outputs.clone()) {
                // An unknown function makes its result from the elements that it is given.
                for (&from, to) in site
                    .operands
                    .receiver
                    .iter()
                    .flat_map(|it| outputs.iter().map(move |to| (it, *to)))
                {
                    self.flow(Flow::deriving(from, to, false));
                }
            }
        }
        if let Some(result) = site.result {
            self.set_origin(result, if is_new { Origin::New } else { Origin::Unknown });
        }
    }

    fn transfer(&mut self, site: Site, transfer: &Transfer, mut to: Place) {
        let is_argument = matches!(transfer.from.root, Root::Argument(_) | Root::Arguments);
        let derives = transfer.mode == Mode::Derive;
        if derives && to.slots.is_empty() && Some(to.value) != site.result {
            to.slots = Path::of([self.contents()]);
        } else if derives && to.slots.is_empty() {
            to = self.made_by_library(to.value);
        }
        for from in self.places(site, &transfer.from) {
            let is_any_field = |place: Place| place.slots.first() == Some(Slot::ANY_FIELD);
            // Which objects a library's reflection meets is too uncertain to go by.
            if (is_any_field(from) || is_any_field(to)) && !self.is_own(&[self.index]) {
                continue;
            }
            if transfer.mode == Mode::Same {
                self.identify(site, from.value, to.value);
            } else {
                let is_text = derives
                    && is_argument
                    && (self.made.variable(from.value).is_plain()
                        || self.call_to_string(site, from.value, to));
                let is_deep =
                    is_argument && !is_text && !self.is_platform_argument(site, from.value);
                self.flow(Flow { derives, is_deep, ..Flow::moving(from, to) });
            }
        }
        if transfer.mode == Mode::Replace {
            self.overwrite(to);
        }
    }

    fn contents(&self) -> Slot {
        Slot::contents(self.setting.app.is_some())
    }

    fn identify(&mut self, site: Site, known: Value, new: Value) {
        let is_constructed = Some(new) != site.result;
        // A subclass's constructor, or an object made before what it wraps, keeps its own name.
        if is_constructed && self.made.variable(new).origin != Origin::New {
            return self.flow(Flow::deriving(known, Place::slot(new, Slot::ELEMENTS), true));
        }
        let mut first = known;
        while self.same_as[first.index()] != first {
            first = self.same_as[first.index()];
        }
        if first != new {
            self.same_as[new.index()] = first;
        }
        let result = self.program.signature(site.method.descriptor).result;
        let is_fluent = site.operands.receiver == [known] && result == Some(site.method.class);
        if !is_fluent {
            self.add(Effect::View(known));
        }
    }

    pub(super) fn places(&self, site: Site, end: &End) -> SmallVec<[Place; 2]> {
        let store = match end.root {
            Root::Store(name) => Some(Slot::store(name)),
            _ => None,
        };
        let slot = |part: &Part| match *part {
            Part::Elements | Part::Returned => Slot::ELEMENTS,
            Part::At(at) => {
                let key = site.operands.get(Operand::Argument(at)).first();
                key.map_or(Slot::ELEMENTS, |key| self.folding.key(*key))
            }
            Part::Named(name) => Slot::key(!name),
            Part::Field(name) => self.named_field(site, end.root, name),
            Part::Keys => Slot::KEYS,
            Part::Fields => Slot::ANY_FIELD,
        };
        let slots = Path::of(store.into_iter().chain(end.parts.iter().map(slot)));
        let values: SmallVec<[Value; 4]> = match end.root {
            Root::Receiver => site.operands.receiver.into(),
            Root::Argument(at) => site.operands.get(Operand::Argument(at)).into(),
            Root::Arguments => site.operands.arguments.into(),
            Root::Result => site.result.into_iter().collect(),
            Root::Store(_) => smallvec![self.made.statics()],
        };
        let has_slots =
            |value: &Value| slots.is_empty() || self.made.variable(*value).ty.is_reference();
        values.into_iter().filter(has_slots).map(|value| Place { value, slots }).collect()
    }

    /// Of the class that the method declares for `root`, which may inherit it.
    fn named_field(&self, site: Site, root: Root, name: u64) -> Slot {
        let (program, signature) = (self.program, self.program.signature(site.method.descriptor));
        let declared = match root {
            Root::Argument(at) => signature.parameters.get(usize::from(at)).copied(),
            Root::Result => signature.result,
            _ => None,
        };
        let declared = declared.unwrap_or(site.method.class);
        let is_named = |id| hash(program.text(program.field(id).name)) == name;
        let mut classes =
            program.class(declared).into_iter().flat_map(|it| program.superclasses(it));
        let owner = classes.find(|class| class.fields().any(is_named));
        Slot::field_of(program, owner.map_or(declared, |class| class.id), name)
    }
}
