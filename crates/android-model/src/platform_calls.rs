//! Stands for the bodies of the platform's methods, and for the values of its fields.
//!
//! Most of a method's model is written once, as its summary. What would mix up its callers' objects
//! is written at each call.

use wala_callgraph::{Code, Effects, GapKind, Invocation, Slot, Var};
use wala_ir::ssa::{Op, Value};
use wala_ir::{InvokeKind, Method, MethodId, Role, Subtype, Symbol, TypeId};
use wala_jvm_model::fill_fields;

use crate::Model;
use crate::callbacks::SCRIPTED;
use crate::flows::Operands;
use crate::values::{Keeper, Made};

/// How the names of the methods start that return their receiver, if their type allows it.
const CHAINED: [&str; 9] =
    ["add", "append", "clear", "delete", "insert", "put", "remove", "replace", "set"];

impl Model {
    pub(crate) fn summarise_platform_method(&self, id: MethodId, effects: &mut Effects) {
        let (program, method) = (&self.program, self.program.method(id));
        let parameters = (0..program.parameter_types(id).count()).map(|at| effects.parameter(at));
        let (parameters, result) = (Vec::from_iter(parameters), effects.variable());
        let operands = Operands::new(program, id, parameters, Some(result));
        let keeper = self.keeper(id, operands.this.map(|it| it.1));
        let is_android = program.class_of(id).is_android_platform();
        let is_container = matches!(keeper, Keeper::Container(..));
        for (ty, parameter) in operands.references() {
            if program.innermost_type(ty) == TypeId::OBJECT && !is_android {
                self.print(method.class, ty, parameter, effects);
            } else {
                self.hand_over_parameter(ty, parameter, effects);
            }
            if !is_container {
                self.keep(ty, parameter, keeper, effects);
            }
        }
        // Android's constructors may keep their object. Java's do not, but a method that the app
        // inherits may call one that it overrides.
        match (operands.this, is_android, method.name == Symbol::CONSTRUCTOR) {
            (Some((_, this)), true, true) => {
                self.hand_over_constructed(program.class_of(id), this, effects)
            }
            (Some((ty, this)), false, false) if !method.is_abstract() => {
                self.hand_over_parameter(ty, this, effects)
            }
            _ => {}
        }
        if let Some((ty, _)) = operands.result.filter(|_| !is_container && !self.is_chained(method))
        {
            let made = (!self.is_carrier(ty)).then_some(Made::Here);
            self.supply(ty, keeper, made, result, effects);
            effects.give_back(result);
            let is_collection =
                |ty| self.is_a(ty, "java/util/Map") || self.is_a(ty, "java/lang/Iterable");
            if is_collection(method.class)
                && (is_collection(ty) || self.is_a(ty, "java/util/Iterator"))
            {
                self.collect(method.class, keeper.load(effects), effects);
            }
        }
        for ty in program.declared_exceptions(id) {
            self.make_up(ty, Made::Once, effects).into_iter().for_each(|it| effects.throw(it));
        }
    }

    /// What Java's library takes as an `Object`, it may format or log.
    fn print(&self, class: TypeId, ty: TypeId, given: Var, effects: &mut Effects) {
        let (program, class) = (&self.program, self.program.internal_name(class));
        if !class.starts_with("java") || class.starts_with("java/lang/invoke/") {
            return;
        }
        let objects =
            if ty == TypeId::OBJECT { given } else { effects.load(given, Slot::Elements) };
        let to_string = program.method_ref("java/lang/Object", "toString", "()Ljava/lang/String;");
        effects.call(InvokeKind::Virtual, to_string, &[Some(objects)]);
        self.hand_over(self.ty("java/util/Formattable"), objects, effects);
    }

    /// Whether a method returns its receiver, as a builder's do.
    fn is_chained(&self, method: &Method) -> bool {
        let program = &self.program;
        let (class, name) = (program.internal_name(method.class), program.text(method.name));
        let Some(result) = program.signature(method.descriptor).result else { return false };
        !method.is_static()
            && result == method.class
            && (class.ends_with("Builder") || CHAINED.iter().any(|it| name.starts_with(it)))
    }

    pub(crate) fn model_platform_call(&self, call: &Invocation, effects: &mut Effects) {
        let (program, method) = (&self.program, self.program.method(call.method));
        let arguments = call.arguments.iter().map(|it| Var::from(*it));
        let operands = Operands::new(program, call.method, arguments, call.result);
        let this = operands.this.map(|it| it.1);
        let container = this.filter(|_| self.facts.containers.contains(&method.class));
        let container = container.map(|this| self.keeper(call.method, Some(this)));
        if let Some(keeper) = container {
            operands.references().for_each(|(ty, data)| self.keep(ty, data, keeper, effects));
        }
        match (operands.result, this, container) {
            (None, ..) => {}
            (Some((_, result)), Some(this), _) if self.is_chained(method) => {
                effects.copy(result, this)
            }
            (Some((ty, result)), Some(this), Some(keeper)) => {
                self.supply(
                    ty,
                    keeper,
                    (ty != TypeId::OBJECT).then_some(Made::Once),
                    result,
                    effects,
                );
                // As with `clone` and `execute`.
                let itself = effects.filter(this, ty);
                effects.copy(result, itself);
            }
            (Some((ty, result)), ..) if self.is_carrier(ty) => {
                self.make_up_in(ty, Made::Here, result, effects)
            }
            _ => {}
        }
        for flow in self.facts.calls.get(program, method.class, method.name) {
            flow.apply(&operands, effects);
        }
        for cause in self.facts.unmodelled.get(program, method.class, method.name) {
            effects.gap(GapKind::Reflection, program.method_name(call.method), cause.clone());
        }
        if let ("addJavascriptInterface", Some((_, object))) =
            (program.text(method.name), operands.references().next())
        {
            self.hand_over(self.ty(SCRIPTED), object, effects);
        }
        self.follow_intents(call, &operands, effects);
        self.follow_animators(call, effects);
        self.follow_enabling(call, &operands, effects);
    }

    fn make_up_in(&self, ty: TypeId, made: Made, target: Var, effects: &mut Effects) {
        self.make_up(ty, made, effects).into_iter().for_each(|it| effects.copy(target, it));
    }

    /// Gives objects to the platform's fields that some code reads.
    pub(crate) fn fill_platform_fields(&self, code: &Code, effects: &mut Effects) {
        let program = &self.program;
        for instruction in code.body.instructions() {
            if let Op::GetField { field, .. } = instruction.op
                && let Some(result) = instruction.result.and_then(|it| code.var(it))
                && program
                    .resolve_field(field)
                    .is_some_and(|it| self.is_platform(program.field(it).class))
            {
                effects.move_to(instruction.offset);
                self.make_up_in(field.ty, Made::Once, result, effects);
            }
        }
    }

    /// Gives objects to what the app's code expects of the platform: the types that it casts to,
    /// and the exceptions that it catches.
    pub(crate) fn meet_expectations(&self, code: &Code, effects: &mut Effects) {
        let program = &self.program;
        for instruction in code.body.instructions() {
            effects.move_to(instruction.offset);
            match (&instruction.op, instruction.result.and_then(|it| code.var(it))) {
                (Op::Constant(constant), Some(_)) => self.make_named_in_code(constant, effects),
                (&Op::Cast { ty, value }, Some(result)) => {
                    self.meet_cast(code, ty, value, result, effects)
                }
                (&Op::PutField { field, object: None, value }, _)
                    if program.text(field.name) == "CREATOR" && field.ty.is_reference() =>
                {
                    self.hand_over(self.ty("android/os/Parcelable$Creator"), value.into(), effects);
                }
                _ => {}
            }
        }
        for handler in code.body.handler_lists().iter().flatten() {
            let catch = &code.body.instructions_of(code.body.block(handler.block))[0];
            if let Some((ty, caught)) =
                handler.class.filter(|it| self.is_platform(*it)).zip(catch.result)
            {
                effects.move_to(catch.offset);
                self.make_up_in(ty, Made::Once, caught.into(), effects);
            }
        }
    }

    fn meet_cast(&self, code: &Code, ty: TypeId, value: Value, result: Var, effects: &mut Effects) {
        let program = &self.program;
        let called = match code.definition(value) {
            Some(Op::Invoke { method, .. }) => {
                program.resolve_method(*method).map(|it| program.method(it))
            }
            _ => None,
        };
        let is_reflective =
            |it: &Method| program.internal_name(it.class) == "java/lang/reflect/Method";
        let is_argument = (1..code.body.parameters().len()).contains(&value.index())
            && self.overridden(program.method(code.method).class, code.method).is_some();
        let is_platforms = is_argument || called.is_some_and(|it| self.is_platform(it.class));
        let is_given = is_platforms || called.is_some_and(is_reflective);
        if self.view_id(code, value).is_some() {
            // Its id tells it from the others.
        } else if self.is_carrier(ty) {
            if is_given {
                self.make_up_in(ty, Made::Here, result, effects);
            }
        } else if self.is_platform(ty) || is_platforms {
            self.make_up_in(ty, Made::Once, result, effects);
        }
        // Its initialiser hands over the `CREATOR` that reads it from a parcel.
        if is_given && program.subtype(ty, self.ty("android/os/Parcelable")) == Subtype::Yes {
            effects.initialise(ty);
        }
        let returned = called.and_then(|it| program.signature(it.descriptor).result);
        if is_platforms && returned == Some(TypeId::SERIALIZABLE) {
            self.deserialise(ty, result, effects);
        }
    }

    /// Gives an object of the app's class that another process has written.
    fn deserialise(&self, ty: TypeId, result: Var, effects: &mut Effects) {
        let Some(class) = self.program.class(ty).filter(|it| it.role != Role::Jdk) else { return };
        if class.is_concrete() {
            let object = effects.shared(ty);
            fill_fields(object, ty, effects);
            effects.copy(result, object);
        }
        let cause = "another process may send a subclass, or fill its fields with any objects";
        effects.gap(GapKind::Reflection, self.program.type_name(ty), cause);
    }
}
