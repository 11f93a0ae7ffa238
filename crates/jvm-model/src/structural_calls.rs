//! Scala's calls on structural types, such as `{ def close(): Unit }`.
//!
//! They compile to reflection, but the name is always a constant. So each object that reaches the
//! receiver gets a call of its public methods of that name.

use wala_callgraph::{
    Code, Effects, Handling, Interest, Invocation, Literal, Plugin, Purpose, Sighting, Slot,
};
use wala_ir::ssa::{Constant, Op, Value};
use wala_ir::{Access, InvokeKind, MethodRef, Program, Symbol, TypeId};

use crate::lambdas::boxed;
use crate::method_table::MethodTable;

#[derive(Clone, Copy)]
enum Form {
    /// Scala 2 invokes the `Method` that a static `reflMethod$…` beside the call looks up.
    Inline,
    /// Scala 3 leaves it all to its library.
    Selectable,
}

struct Site {
    name: Symbol,
    receiver: Value,
    /// An array.
    arguments: Option<Value>,
}

pub(crate) struct StructuralCalls {
    forms: MethodTable<Form>,
}

impl StructuralCalls {
    pub fn new(program: &Program) -> Self {
        let forms = [
            ("java/lang/reflect/Method.invoke", Form::Inline),
            ("scala/reflect/Selectable.applyDynamic", Form::Selectable),
            ("scala/reflect/Selectable.selectDynamic", Form::Selectable),
        ];
        Self { forms: MethodTable::new(program, forms) }
    }
}

impl Plugin for StructuralCalls {
    fn call(&self, call: &Invocation, effects: &mut Effects) -> Handling {
        let (site, handling) = match self.forms.get(call.code.program, call.method) {
            Some(Form::Inline) => (inline(call), Handling::Modelled),
            Some(Form::Selectable) => (selectable(call), Handling::Normal),
            None => return Handling::Normal,
        };
        let Some(Site { name, receiver, arguments }) = site else { return Handling::Normal };
        let arguments = arguments.map(|array| effects.load(array.into(), Slot::Elements));
        let inputs = Vec::from_iter([receiver.into()].into_iter().chain(arguments));
        let (bound, purpose, output) = (TypeId::OBJECT, Purpose::Calls, call.result);
        effects.watch(inputs[0], Interest { tag: name.0, bound, purpose, inputs: &inputs, output });
        handling
    }

    fn sighted(&self, name: u32, sighting: Sighting, effects: &mut Effects) {
        let program = effects.program();
        let ty = match sighting {
            Sighting::Instance(ty) => ty,
            Sighting::Literal(literal) => literal.ty(),
        };
        let class = program.class_with_methods(ty).into_iter();
        let classes =
            class.flat_map(|it| program.supertypes(it)).filter_map(|it| program.class(it));
        for id in classes.flat_map(|class| class.methods_named(Symbol(name))) {
            let method = program.method(id);
            let is_callable = method.access.contains(Access::PUBLIC) && !method.is_static();
            if !is_callable || program.select_method(ty, id) != Some(id) {
                continue;
            }
            let pass = |(position, ty): (usize, TypeId)| {
                let given = effects.parameter(position.min(1));
                ty.is_reference().then(|| effects.filter(given, ty))
            };
            let arguments = Vec::from_iter(program.parameter_types(id).enumerate().map(pass));
            let result = effects.call(InvokeKind::Virtual, method.reference(), &arguments);
            let result = match program.signature(method.descriptor).result {
                Some(ty) if !ty.is_reference() => boxed(ty, effects),
                _ => result,
            };
            effects.give_back(result);
        }
    }
}

fn inline(call: &Invocation) -> Option<Site> {
    let (program, &[method, receiver, arguments]) = (call.code.program, call.arguments) else {
        return None;
    };
    let (finder, _) = result_of(call.code, method, "reflMethod$")?;
    let body = program.body(program.resolve_method(finder)?).ok()??;
    let name = body.instructions().find_map(|instruction| match instruction.op {
        Op::Constant(Constant::String(name)) => Some(name),
        _ => None,
    })?;
    Some(Site { name, receiver, arguments: Some(arguments) })
}

fn selectable(call: &Invocation) -> Option<Site> {
    let (code, &[selectable, name, ref rest @ ..]) = (call.code, call.arguments) else {
        return None;
    };
    let Literal::String(name) = code.literal(name)? else { return None };
    let wrapped = |value, wrapper| result_of(code, value, wrapper)?.1.get(1).copied();
    let receiver = wrapped(selectable, "reflectiveSelectable").unwrap_or(selectable);
    Some(Site { name, receiver, arguments: rest.last().and_then(|it| wrapped(*it, "")) })
}

/// The call that computes a value, if the name of its method starts like this.
fn result_of<'c>(code: &Code<'c>, value: Value, start: &str) -> Option<(MethodRef, &'c [Value])> {
    let Op::Invoke { method, arguments, .. } = code.definition(value)? else { return None };
    code.program.text(method.name).starts_with(start).then_some((*method, arguments))
}
