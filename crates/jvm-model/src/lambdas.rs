//! Lambdas and method references, as `LambdaMetafactory` specifies them.
//!
//! Each site gets a class of its own, `Host$$Lambda$M$N`, where M is the position of the site's
//! method in its class and N the site's offset. It has a field for each captured value.

use wala_callgraph::{DynamicCall, Effects, GapKind, Plugin, Slot, Var};
use wala_ir::ssa::{BuildError, Builder, Constant, Handle, Op, Value};
use wala_ir::{
    Descriptor, FieldRef, HandleKind, InvokeKind, Kind, MethodRef, Primitive, Program, Signature,
    Symbol, SyntheticClass, TypeId,
};

const SERIALIZABLE: i32 = 1;
const MARKERS: i32 = 2;
const BRIDGES: i32 = 4;

/// In the order of [`Primitive::ALL`].
pub(crate) const BOXES: [&str; 8] = [
    "java/lang/Boolean",
    "java/lang/Character",
    "java/lang/Float",
    "java/lang/Double",
    "java/lang/Byte",
    "java/lang/Short",
    "java/lang/Integer",
    "java/lang/Long",
];

/// Some boxed value of a primitive type.
pub(crate) fn boxed(ty: TypeId, effects: &mut Effects) -> Var {
    let class = ty.as_primitive().map(|it| effects.program().type_named(BOXES[it as usize]));
    effects.existing(class.unwrap_or(ty))
}

pub(crate) struct Lambdas {
    factory: TypeId,
    boxes: [TypeId; 8],
}

/// What a site's bootstrap arguments say.
struct Recipe {
    kind: HandleKind,
    target: MethodRef,
    /// The interface method's types at this site, with generics filled in.
    instantiated: Descriptor,
    descriptors: Vec<Descriptor>,
    interfaces: Vec<TypeId>,
}

impl Recipe {
    fn read(interface: TypeId, arguments: &[Constant]) -> Option<Self> {
        use Constant::{Class, Int, MethodHandle, MethodType};
        let [
            MethodType(erased),
            MethodHandle(Handle::Method(kind, target)),
            MethodType(instantiated),
            rest @ ..,
        ] = arguments
        else {
            return None;
        };
        let mut recipe = Recipe {
            kind: *kind,
            target: *target,
            instantiated: *instantiated,
            descriptors: vec![*erased],
            interfaces: vec![interface],
        };
        let [Int(flags), rest @ ..] = rest else { return Some(recipe) };
        let mut rest = rest.iter();
        for _ in [MARKERS, BRIDGES].into_iter().filter(|list| flags & list != 0) {
            let Int(count) = rest.next()? else { return None };
            for _ in 0..*count {
                match rest.next()? {
                    Class(marker) => recipe.interfaces.push(*marker),
                    MethodType(bridge) if recipe.descriptors.contains(bridge) => {}
                    MethodType(bridge) => recipe.descriptors.push(*bridge),
                    _ => return None,
                }
            }
        }
        recipe.interfaces.extend((flags & SERIALIZABLE != 0).then_some(TypeId::SERIALIZABLE));
        Some(recipe)
    }
}

impl Plugin for Lambdas {
    fn dynamic_call(&self, call: &DynamicCall, effects: &mut Effects) -> bool {
        if call.bootstrap.method.class != self.factory {
            return false;
        }
        let (program, method) = (call.code.program, call.code.method);
        let site = program.signature(call.descriptor);
        let recipe =
            site.result.and_then(|interface| Recipe::read(interface, &call.bootstrap.arguments));
        let Some((recipe, result)) = recipe.zip(call.result) else { return false };
        let host = program.class_of(method);
        let name = format!(
            "{}$$Lambda${}${}",
            program.internal_name(host.id),
            host.method_position(method),
            effects.offset()
        );
        let made =
            program.synthesise(&name, host, |id| self.class(program, id, call.name, site, &recipe));
        let Some(class) = made.ok().and_then(|id| program.class(id)) else {
            let cause = "a lambda or method reference does not fit its interface, or the interface cannot be loaded";
            effects.gap(GapKind::Dynamic, program.method_ref_name(recipe.target), cause);
            return true;
        };
        effects.report_missing(class.id);
        let lambda = effects.allocate(class.id);
        effects.copy(result, lambda);
        for (field, captured) in class.fields().zip(call.arguments) {
            call.code
                .var(*captured)
                .into_iter()
                .for_each(|captured| effects.store(lambda, Slot::Field(field), captured));
        }
        true
    }
}

impl Lambdas {
    pub fn new(program: &Program) -> Self {
        Self {
            factory: program.type_named("java/lang/invoke/LambdaMetafactory"),
            boxes: BOXES.map(|name| program.type_named(name)),
        }
    }

    fn class(
        &self,
        program: &Program,
        id: TypeId,
        name: Symbol,
        site: &Signature,
        recipe: &Recipe,
    ) -> Result<SyntheticClass, BuildError> {
        let numbered = (1..).zip(&site.parameters);
        let fields: Vec<_> =
            numbered.map(|(number, ty)| (program.symbol(&format!("arg${number}")), *ty)).collect();
        let method = |&descriptor: &Descriptor| {
            let erased = program.signature(descriptor);
            let parameters = [&[id], &*erased.parameters].concat();
            let body = Builder::build(program, &parameters, erased.result, |builder| {
                let captured = fields.iter().map(|&(name, ty)| FieldRef { class: id, name, ty });
                Forwarder { program, boxes: &self.boxes, builder }.write(captured, erased, recipe);
            });
            body.map(|body| (name, descriptor, body))
        };
        let methods = recipe.descriptors.iter().map(method).collect::<Result<_, _>>()?;
        Ok(SyntheticClass {
            is_static: false,
            superclass: None,
            interfaces: recipe.interfaces.clone(),
            fields,
            methods,
        })
    }
}

/// Writes the method that passes the captured values and its own arguments to the target.
struct Forwarder<'a, 'b> {
    program: &'a Program,
    boxes: &'a [TypeId; 8],
    builder: &'a mut Builder<'b>,
}

impl Forwarder<'_, '_> {
    fn write(
        &mut self,
        captured: impl Iterator<Item = FieldRef>,
        erased: &Signature,
        recipe: &Recipe,
    ) {
        let this = Some(self.builder.parameter(0));
        let mut given: Vec<_> = captured
            .map(|field| (self.builder.value(Op::GetField { field, object: this }), field.ty))
            .collect();
        let instantiated = self.program.signature(recipe.instantiated);
        for (index, (declared, actual)) in
            (1..).zip(erased.parameters.iter().zip(&instantiated.parameters))
        {
            given.push((self.adapt(self.builder.parameter(index), *declared, *actual), *actual));
        }

        let (kind, takes_receiver) = match recipe.kind {
            HandleKind::InvokeVirtual => (InvokeKind::Virtual, true),
            HandleKind::InvokeInterface => (InvokeKind::Interface, true),
            HandleKind::InvokeSpecial => (InvokeKind::Special, true),
            _ => (InvokeKind::Static, false),
        };
        let target = self.program.signature(recipe.target.descriptor);
        let mut needed =
            takes_receiver.then_some(&recipe.target.class).into_iter().chain(&target.parameters);
        // A wrong number of arguments goes through, for the builder to refuse.
        let adapt =
            |(value, ty)| needed.next().map_or(value, |needed| self.adapt(value, ty, *needed));
        let arguments: Vec<_> = given.into_iter().map(adapt).collect();
        let result = match recipe.kind {
            HandleKind::NewInvokeSpecial => {
                Some((self.builder.construct(recipe.target, &arguments), recipe.target.class))
            }
            _ => self.builder.call(kind, recipe.target, &arguments).zip(target.result),
        };
        let result =
            result.zip(erased.result).map(|((value, from), to)| self.adapt(value, from, to));
        self.builder.emit(Op::Return(result));
    }

    /// Casts, boxes, unboxes or widens.
    fn adapt(&mut self, value: Value, from: TypeId, to: TypeId) -> Value {
        let program = self.program;
        match (from.as_primitive(), to.as_primitive()) {
            _ if from == to => value,
            (None, None) if to == TypeId::OBJECT => value,
            (None, None) => self.builder.value(Op::Cast { ty: to, value }),
            (Some(from), Some(to)) if from.kind() == to.kind() => value,
            (Some(from), Some(to)) => {
                self.builder.value(Op::Convert { from: from.kind(), to, value })
            }
            (Some(from), None) => {
                let boxed = self.unboxed(to).unwrap_or(from);
                let value = self.adapt(value, TypeId::primitive(from), TypeId::primitive(boxed));
                let class = BOXES[boxed as usize];
                let method =
                    program.method_ref(class, "valueOf", &format!("({})L{class};", boxed.letter()));
                self.builder.value(Op::Invoke {
                    kind: InvokeKind::Static,
                    method,
                    arguments: [value][..].into(),
                })
            }
            (None, Some(to)) => {
                let is_number =
                    to.kind() != Kind::Int || !matches!(to, Primitive::Boolean | Primitive::Char);
                let (class, boxed) = match self.unboxed(from) {
                    Some(boxed) => (BOXES[boxed as usize], boxed),
                    None if is_number => ("java/lang/Number", to),
                    None => (BOXES[to as usize], to),
                };
                let method = program.method_ref(
                    class,
                    &format!("{}Value", boxed.name()),
                    &format!("(){}", boxed.letter()),
                );
                let arguments = [self.adapt(value, from, method.class)][..].into();
                let value =
                    self.builder.value(Op::Invoke { kind: InvokeKind::Virtual, method, arguments });
                self.adapt(value, TypeId::primitive(boxed), TypeId::primitive(to))
            }
        }
    }

    fn unboxed(&self, ty: TypeId) -> Option<Primitive> {
        self.boxes.iter().position(|boxed| *boxed == ty).map(|position| Primitive::ALL[position])
    }
}
