//! References that are read and written without a field instruction: through `Unsafe`, a
//! `VarHandle` or an `AtomicReferenceFieldUpdater`. Each access is modelled at its call.
//!
//! The field is found by tracing the offset or handle back to where it was made. Failing that, the
//! access may be to any reference field of the holder; in the JDK, of its static type.

mod origin;

use origin::Origins;
use wala_callgraph::{
    Effects, GapKind, Global, Handling, Interest, Invocation, Plugin, Purpose, Sighting, Slot, Var,
};
use wala_ir::ssa::Value;
use wala_ir::{FieldId, Program, Role, TypeId};

use crate::method_table::MethodTable;

/// The watches' tags.
const READS: u32 = 0;
const WRITES: u32 = 1;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Tool {
    Unsafe,
    VarHandle,
    Updater,
}

pub(crate) struct RawAccess {
    tools: MethodTable<Tool>,
    origins: Origins,
}

/// One call, taken apart.
struct Access {
    /// The offset, handle or updater.
    locator: Value,
    /// `None` for a static field's handle.
    holder: Option<Value>,
    written: Option<Var>,
    read: Option<Var>,
}

impl RawAccess {
    pub fn new(program: &Program) -> Self {
        let tools = [
            ("sun/misc/Unsafe.*", Tool::Unsafe),
            ("jdk/internal/misc/Unsafe.*", Tool::Unsafe),
            ("java/lang/invoke/VarHandle.*", Tool::VarHandle),
            ("java/util/concurrent/atomic/AtomicReferenceFieldUpdater.*", Tool::Updater),
        ];
        Self { tools: MethodTable::new(program, tools), origins: Origins::new(program) }
    }
}

impl Access {
    /// `None` if the call is not an access.
    fn of(tool: Tool, call: &Invocation) -> Option<Self> {
        let (code, program) = (call.code, call.code.program);
        let name = program.text(program.method(call.method).name);
        let compares = name.starts_with("compareAnd") || name.starts_with("weakCompareAnd");
        let writes = compares
            || ["put", "set", "lazySet", "getAnd"].iter().any(|start| name.starts_with(start));
        let (locator, holder) = match (tool, call.arguments) {
            (Tool::Unsafe, &[_, holder, offset, ..])
                if name.contains("Object") || name.contains("Reference") =>
            {
                (offset, Some(holder))
            }
            (Tool::VarHandle, &[handle, ref rest @ ..])
                if program.is_signature_polymorphic(call.method) =>
            {
                let coordinates =
                    rest.len().checked_sub(usize::from(writes) + usize::from(compares))?;
                (handle, rest[..coordinates].first().copied())
            }
            // The methods that take a function are left to their own code, which calls these.
            (Tool::Updater, &[updater, holder, ..])
                if program.method(call.method).is_abstract() || name == "getAndSet" =>
            {
                (updater, Some(holder))
            }
            _ => return None,
        };
        let written = call.arguments.last().filter(|_| writes).and_then(|value| code.var(*value));
        holder.is_none_or(|holder| code.var(holder).is_some()).then_some(Access {
            locator,
            holder,
            written,
            read: call.result,
        })
    }

    fn apply(&self, holder: Var, slot: Slot, effects: &mut Effects) {
        if let Some(read) = self.read {
            let value = effects.load(holder, slot);
            effects.copy(read, value);
        }
        if let Some(written) = self.written {
            store(holder, slot, written, effects);
        }
    }

    fn apply_to_static(&self, field: FieldId, effects: &mut Effects) {
        let declared = effects.program().field(field);
        effects.initialise(declared.class);
        if let Some(read) = self.read {
            let value = effects.load_global(Global::Static(field));
            effects.copy(read, value);
        }
        if let Some(written) = self.written {
            let fitting = effects.filter(written, declared.ty);
            effects.store_global(Global::Static(field), fitting);
        }
    }
}

/// Nothing checks the type of a raw write, but a program that runs writes only what fits.
fn store(holder: Var, slot: Slot, value: Var, effects: &mut Effects) {
    let fitting = match slot {
        Slot::Field(field) => effects.filter(value, effects.program().field(field).ty),
        Slot::Elements => value,
    };
    effects.store(holder, slot, fitting);
}

impl Plugin for RawAccess {
    fn call(&self, call: &Invocation, effects: &mut Effects) -> Handling {
        let (code, program) = (call.code, call.code.program);
        let Some(&tool) = self.tools.get(program, call.method) else { return Handling::Normal };
        if let (Tool::Unsafe, &[_, thrown]) = (tool, call.arguments)
            && program.text(call.reference.name) == "throwException"
        {
            effects.throw(thrown.into());
        }
        let Some(access) = Access::of(tool, call) else { return Handling::Normal };
        // These only pass an access on, which has been modelled where it began.
        let caller = program.class_of(code.method);
        let is_relay = program.superclasses(caller).any(|class| {
            class.methods().next().and_then(|any| self.tools.get(program, any)).is_some()
        });
        if access.read.is_none() && access.written.is_none()
            || is_relay
                && (tool == Tool::Unsafe || caller.role == Role::Jdk && tool != Tool::Updater)
        {
            return Handling::Modelled;
        }

        let holder_type = access.holder.and_then(|holder| code.static_type(holder));
        let is_array = holder_type.is_some_and(|ty| program.element_type(ty).is_some());
        let field = if is_array { None } else { self.origins.field(code, access.locator) };
        let by_type = holder_type.map(|ty| Slot::all_of(program, ty)).unwrap_or_default();
        match (field, access.holder.map(Var::from)) {
            (Some(field), _) if !program.field(field).ty.is_reference() => {}
            (Some(field), _) if program.field(field).is_static() => {
                access.apply_to_static(field, effects)
            }
            (Some(field), Some(holder)) => access.apply(holder, Slot::Field(field), effects),
            (None, Some(holder)) if is_array || caller.role == Role::Jdk && !by_type.is_empty() => {
                by_type.into_iter().for_each(|slot| access.apply(holder, slot, effects));
            }
            // In the JDK this is reflection and serialization, which would join every field of
            // every object.
            (None, Some(holder)) if caller.role != Role::Jdk || tool == Tool::Updater => {
                let inputs = Vec::from_iter([holder].into_iter().chain(access.written));
                let tag = if access.written.is_some() { WRITES } else { READS };
                let purpose = Purpose::Flows;
                effects.watch(
                    holder,
                    Interest {
                        tag,
                        bound: TypeId::OBJECT,
                        purpose,
                        inputs: &inputs,
                        output: access.read,
                    },
                );
            }
            _ => {
                let subject = program.type_name(program.method(call.method).class);
                effects.gap(
                    GapKind::Dynamic,
                    subject,
                    "the field that it reads or writes is not worked out",
                );
            }
        }
        Handling::Modelled
    }

    fn sighted(&self, tag: u32, sighting: Sighting, effects: &mut Effects) {
        let Sighting::Instance(ty) = sighting else { return };
        let holder = effects.parameter(0);
        for slot in Slot::all_of(effects.program(), ty) {
            let value = effects.load(holder, slot);
            effects.give_back(value);
            if tag == WRITES {
                store(holder, slot, effects.parameter(1), effects);
            }
        }
    }
}
