//! Traces an offset, a `VarHandle` or a field updater back to the field that it was made for.
//!
//! It is nearly always made from constants in a class initialiser, and kept in a static field.

use wala_callgraph::{Code, Literal};
use wala_ir::ssa::{Op, Value};
use wala_ir::{Access, Declared, FieldId, FieldRef, Program, TypeId};

use crate::method_table::MethodTable;

/// How many static fields and wrapping calls a trace goes through.
const MAX_STEPS: u32 = 8;

pub(super) struct Origins {
    /// The methods that take a class and a field's name, or something that was made from them.
    makers: MethodTable<()>,
}

impl Origins {
    pub fn new(program: &Program) -> Self {
        let makers = [
            "java/lang/Class.getDeclaredField",
            "java/lang/Class.getField",
            "java/lang/invoke/MethodHandles$Lookup.findStaticVarHandle",
            "java/lang/invoke/MethodHandles$Lookup.findVarHandle",
            "java/lang/invoke/MethodHandles$Lookup.unreflectVarHandle",
            "java/lang/invoke/VarHandle.withInvokeExactBehavior",
            "java/util/concurrent/atomic/AtomicReferenceFieldUpdater.newUpdater",
            "jdk/internal/invoke/MhUtil.findVarHandle",
            "jdk/internal/misc/Unsafe.objectFieldOffset",
            "jdk/internal/misc/Unsafe.staticFieldOffset",
            "sun/misc/Unsafe.objectFieldOffset",
            "sun/misc/Unsafe.staticFieldOffset",
        ];
        Self { makers: MethodTable::new(program, makers.map(|maker| (maker, ()))) }
    }

    pub fn field(&self, code: &Code, locator: Value) -> Option<FieldId> {
        self.trace(code, locator, MAX_STEPS)
    }

    fn trace(&self, code: &Code, value: Value, steps: u32) -> Option<FieldId> {
        let (program, steps) = (code.program, steps.checked_sub(1)?);
        match code.definition(value)? {
            Op::Cast { value, .. } | Op::Convert { value, .. } => self.trace(code, *value, steps),
            Op::GetField { field, object: None } => self.trace_static(program, *field, steps),
            Op::Invoke { method, arguments, .. } => {
                self.makers.get(program, program.resolve_method(*method)?)?;
                named_field(code, arguments).or_else(|| self.trace(code, *arguments.last()?, steps))
            }
            _ => None,
        }
    }

    /// Through a final field that is set in one place.
    fn trace_static(&self, program: &Program, field: FieldRef, steps: u32) -> Option<FieldId> {
        let id = program.resolve_field(field)?;
        if !program.field(id).access.contains(Access::FINAL) {
            return None;
        }
        let initialiser = program.class(program.field(id).class)?.initialiser()?;
        let body = program.body(initialiser).ok()??;
        let mut stored = body.instructions().filter_map(|instruction| match instruction.op {
            Op::PutField { field: written, object: None, value } if written.name == field.name => {
                (program.resolve_field(written) == Some(id)).then_some(value)
            }
            _ => None,
        });
        let only = stored.next().filter(|_| stored.next().is_none())?;
        self.trace(&Code::new(program, initialiser, &body), only, steps)
    }
}

/// The field that a string among the arguments names, in the first class that comes before it, or
/// else in the caller's own class.
fn named_field(code: &Code, arguments: &[Value]) -> Option<FieldId> {
    let program = code.program;
    let (position, name) =
        arguments.iter().enumerate().find_map(|(position, argument)| {
            match code.literal(*argument)? {
                Literal::String(name) => Some((position, name)),
                _ => None,
            }
        })?;
    let holder = arguments[..position]
        .iter()
        .find(|argument| code.static_type(**argument) == Some(TypeId::CLASS));
    let holder = match holder.map(|holder| code.literal(*holder)) {
        Some(Some(Literal::Class(holder))) => holder,
        Some(_) => return None,
        None => program.method(code.method).class,
    };
    let mut fields = program.superclasses(program.class(holder)?).flat_map(|class| class.fields());
    fields.find(|field| program.run_time_symbol(Declared::Field(*field)) == name)
}
