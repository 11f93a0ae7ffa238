//! Which methods of the JDK are reflective, and what each does.

use wala_callgraph::{Code, Invocation, Literal, Token};
use wala_ir::ssa::{Op, Value};
use wala_ir::{MethodId, Program, Symbol, TypeId};

use super::classes::Relation;
use super::handles::Operation;
use super::invocation::Action;
use super::joins::Way;
use super::members::{Search, Sort};
use super::names::class_named;
use super::question::{Asker, Operand};
use crate::method_table::MethodTable;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Api {
    ForName,
    LoadClass,
    Related(Relation),
    Join(Way),
    Find(Search),
    Use(Action),
    /// Makes an object of a class, with no `Constructor` between.
    NewInstance,
    Handle(Operation),
    Proxy,
    Services,
    Bundle,
    Annotations,
}

pub(super) struct Apis {
    table: MethodTable<Api>,
    load_class: Symbol,
    loader: TypeId,
    /// The methods from which a `ServiceLoader`'s user gets the providers.
    pub service_outlets: MethodTable<()>,
}

impl Apis {
    pub fn new(program: &Program) -> Self {
        use {Action::*, Api::*};
        let find = |sort, is_inherited| Find(Search { sort, is_inherited, handle: None });
        let handle = |sort, it| Find(Search { sort, is_inherited: true, handle: Some(it) });
        let annotations = "getAnnotation getAnnotations getAnnotationsByType \
            getDeclaredAnnotation getDeclaredAnnotations getDeclaredAnnotationsByType \
            getParameterAnnotations";
        let (class, lookup) = ("java/lang/Class", "java/lang/invoke/MethodHandles$Lookup");
        let method_handle = "java/lang/invoke/MethodHandle";
        let entries = [
            (class, "forName", ForName),
            (lookup, "findClass", LoadClass),
            (class, "getSuperclass", Related(Relation::Superclass)),
            (class, "getInterfaces", Related(Relation::Interfaces)),
            (class, "getClasses getDeclaredClasses", Related(Relation::Members)),
            (class, "getName getCanonicalName getTypeName", Join(Way::ClassName)),
            ("java/lang/String", "concat", Join(Way::Concat)),
            ("java/lang/StringBuilder", "toString", Join(Way::Builder)),
            ("java/lang/StringBuffer", "toString", Join(Way::Builder)),
            (class, "getMethod getMethods", find(Sort::Method, true)),
            (class, "getDeclaredMethod getDeclaredMethods", find(Sort::Method, false)),
            (class, "getField getFields", find(Sort::Field, true)),
            (class, "getDeclaredField getDeclaredFields", find(Sort::Field, false)),
            (class, "getConstructor getConstructors", find(Sort::Constructor, true)),
            (
                class,
                "getDeclaredConstructor getDeclaredConstructors",
                find(Sort::Constructor, false),
            ),
            (class, "getRecordComponents", find(Sort::Component, false)),
            (lookup, "findStatic findVirtual bind", handle(Sort::Method, Call)),
            (lookup, "findSpecial", handle(Sort::Method, CallExactly)),
            (lookup, "findConstructor", handle(Sort::Constructor, Construct)),
            (lookup, "findGetter findStaticGetter", handle(Sort::Field, Get)),
            (lookup, "findSetter findStaticSetter", handle(Sort::Field, Set)),
            ("java/lang/reflect/Method", "invoke", Use(Call)),
            ("java/lang/reflect/InvocationHandler", "invokeDefault", Use(CallExactly)),
            ("java/lang/reflect/Constructor", "newInstance", Use(Construct)),
            ("java/lang/reflect/Field", "get", Use(Get)),
            ("java/lang/reflect/Field", "set", Use(Set)),
            (class, "newInstance", NewInstance),
            ("sun/misc/Unsafe", "allocateInstance", NewInstance),
            (lookup, "unreflect", Handle(Operation::Unreflect(Call))),
            (lookup, "unreflectSpecial", Handle(Operation::Unreflect(CallExactly))),
            (lookup, "unreflectConstructor", Handle(Operation::Unreflect(Construct))),
            (lookup, "unreflectGetter", Handle(Operation::Unreflect(Get))),
            (lookup, "unreflectSetter", Handle(Operation::Unreflect(Set))),
            (method_handle, "invoke invokeExact invokeWithArguments", Handle(Operation::Invoke)),
            (method_handle, "*", Handle(Operation::Adapt)),
            ("java/lang/invoke/MethodHandles", "*", Handle(Operation::Adapt)),
            (
                "java/lang/invoke/MethodHandleProxies",
                "asInterfaceInstance",
                Handle(Operation::Wrap),
            ),
            ("java/lang/invoke/MutableCallSite", "*", Handle(Operation::Retarget)),
            ("java/lang/invoke/VolatileCallSite", "*", Handle(Operation::Retarget)),
            ("java/lang/invoke/CallSite", "*", Handle(Operation::Retarget)),
            ("java/lang/reflect/Proxy", "newProxyInstance", Proxy),
            ("java/util/ServiceLoader", "load loadInstalled", Services),
            ("java/util/ResourceBundle", "getBundle", Bundle),
            (class, annotations, Annotations),
        ];
        let annotated = "AccessibleObject AnnotatedElement Constructor Executable Field Method \
            Parameter RecordComponent";
        let annotated = annotated.split(' ').map(|it| format!("java/lang/reflect/{it}"));
        let annotated: Vec<_> = annotated.collect();
        let entries = entries.into_iter();
        let entries = entries.chain(annotated.iter().map(|it| (&**it, annotations, Annotations)));
        let entries = entries.flat_map(|(class, names, api)| {
            names.split(' ').map(move |name| (format!("{class}.{name}"), api))
        });
        let outlets = [
            "java/util/ServiceLoader$LazyIterator.nextService",
            "java/util/ServiceLoader$ProviderImpl.get",
        ];
        Self {
            table: MethodTable::new(program, entries),
            load_class: program.symbol("loadClass"),
            loader: program.type_named("java/lang/ClassLoader"),
            service_outlets: MethodTable::new(program, outlets.map(|it| (it, ()))),
        }
    }

    #[inline]
    pub fn get(&self, program: &Program, id: MethodId) -> Option<Api> {
        let method = program.method(id);
        if method.name == self.load_class
            && program.subtype(method.class, self.loader).is_possible()
        {
            return Some(Api::LoadClass);
        }
        self.table.get(program, id).copied()
    }

    /// The reflective call that computes a value, with its arguments and its offset.
    pub fn computing<'c>(&self, code: &Code<'c>, value: Value) -> Option<(Api, &'c [Value], u32)> {
        let instruction = code.def_use().defining_instruction(value)?;
        let Op::Invoke { method, arguments, .. } = &instruction.op else { return None };
        let api = self.get(code.program, code.program.resolve_method(*method)?)?;
        Some((api, arguments, instruction.offset))
    }
}

/// A call of a reflective method.
#[derive(Clone, Copy)]
pub(super) struct Site<'a, 'c> {
    pub call: &'a Invocation<'c>,
    pub apis: &'a Apis,
}

impl Site<'_, '_> {
    /// The first argument of a declared class, the receiver included.
    pub fn argument(self, ty: TypeId) -> Option<Value> {
        let types = self.call.code.program.parameter_types(self.call.method);
        types.zip(self.call.arguments).find(|(declared, _)| *declared == ty).map(|it| *it.1)
    }

    /// A `Class`. One that the code beside the call shows is exact under every algorithm.
    pub fn class(self, value: Value, asker: &mut Asker) -> Operand {
        let code = self.call.code;
        if let Some((Api::ForName, &[name, ..], _)) = self.apis.computing(code, value)
            && let Some(Literal::String(name)) = code.literal(name)
            && let Some(ty) = class_named(code.program, code.program.text(name))
        {
            return Operand::Fixed(Literal::Class(ty));
        }
        asker.operand(code, value)
    }

    /// A member or a handle of class `ty`, likewise.
    pub fn tool(self, value: Value, ty: TypeId, asker: &mut Asker) -> Operand {
        match self.apis.computing(self.call.code, value) {
            Some((Api::Find(_), _, offset)) => {
                let token = Token::Site(self.call.code.method, offset);
                Operand::Fixed(Literal::Token(ty, token))
            }
            _ => Operand::Input(asker.input(value.into())),
        }
    }
}
