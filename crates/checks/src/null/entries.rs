//! The methods that may be called, and the fields that may be written, by what the code does not show.

use std::sync::OnceLock;

use rustc_hash::FxHashSet;
use wala_callgraph::{Gap, GapKind, MethodIndex};
use wala_ir::ssa::{Constant, Op, Value};
use wala_ir::{Access, FieldId, Role, Subtype, Symbol, TypeId};

use super::Verifier;
use super::library::is_written_by_jvm;
use super::procedure::{Definition, Procedure};
use super::trail::Event;

/// What the call graph's gaps may hide.
#[derive(Default)]
pub(super) struct Hidden(OnceLock<Exposure>);

#[derive(Default)]
struct Exposure {
    /// The classes of the objects that are handed to missing code.
    handed_out: FxHashSet<TypeId>,
    /// Reflection makes a call for which the graph has no target at all.
    any_method: bool,
    /// Likewise, but the method's name is a constant.
    names: FxHashSet<Symbol>,
    any_constructor: bool,
    /// It writes a field that is not known.
    any_field: bool,
    /// Objects are read from a stream, with whatever it says in their fields.
    deserialises: bool,
}

impl Exposure {
    /// Notes the names by which a `Method` was looked up. `false` if one is not a constant.
    fn add_names(&mut self, procedure: &Procedure, method: Value) -> bool {
        let (mut waiting, mut seen) = (vec![method], FxHashSet::default());
        while let Some(value) = waiting.pop().map(|it| procedure.uncast(it)) {
            match (procedure.definition(value), procedure.defining_op(value)) {
                _ if !seen.insert(value) => {}
                (Definition::Phi(block, at), _) => {
                    waiting.extend(&procedure.body.block(block).phis[at as usize].operands)
                }
                (_, Some(Op::Constant(Constant::Null))) => {}
                (_, Some(Op::Invoke { method, arguments, .. }))
                    if method.class == TypeId::CLASS && arguments.len() == 3 =>
                {
                    let Some(&Op::Constant(Constant::String(name))) =
                        procedure.defining_op(arguments[1])
                    else {
                        return false;
                    };
                    self.names.insert(name);
                }
                _ => return false,
            }
        }
        true
    }
}

impl Verifier<'_> {
    /// The event that stands for the callers which the method may have beyond its call sites.
    pub fn unseen_caller(&self, method: MethodIndex) -> Option<Event> {
        let (code, graph) = (&self.code, self.code.graph);
        if graph.entry_points.binary_search(&method).is_ok() && !self.is_main(method) {
            return Some(Event::Entry);
        }
        let (declared, exposure) = (code.program.method(code.id(method)), self.exposure());
        let is_reflected = match declared.name {
            Symbol::INITIALISER => true,
            _ if graph.role(method) == Role::Jdk => false,
            Symbol::CONSTRUCTOR => exposure.any_constructor,
            name => exposure.any_method || exposure.names.contains(&name),
        };
        if graph.entry_points.binary_search(&method).is_ok() && !is_reflected {
            return Some(Event::Entry);
        }
        let is_unseen = is_reflected
            || graph.jvm_entry_points.binary_search(&method).is_ok()
            || code.sites_to(method).is_empty()
            || self.may_be_called_back(method);
        is_unseen.then_some(Event::CalledUnseen)
    }

    /// Whether the launcher would give it an array of strings.
    pub fn is_main(&self, method: MethodIndex) -> bool {
        self.code.program.method(self.code.id(method)).is_static()
            && self.code.graph.method(method).name.ends_with(".main([Ljava/lang/String;)V")
    }

    pub fn is_written_unseen(&self, field: FieldId) -> bool {
        let (program, declared) = (self.code.program, self.code.program.field(field));
        let is_jdk = program.class(declared.class).is_some_and(|it| it.role == Role::Jdk);
        let is_constant = declared.is_static() && declared.access.contains(Access::FINAL);
        is_written_by_jvm(program, field) || self.exposure().any_field && !is_jdk && !is_constant
    }

    /// Whether objects of a class may come from a stream.
    pub fn is_deserialised(&self, class: TypeId) -> bool {
        let program = self.code.program;
        self.exposure().deserialises
            && program.class(class).is_some_and(|it| !it.access.contains(Access::ENUM))
            && program.subtype(class, TypeId::SERIALIZABLE) != Subtype::No
    }

    /// Whether missing code may call it, as an override of a method that it knows.
    fn may_be_called_back(&self, method: MethodIndex) -> bool {
        let (program, id) = (self.code.program, self.code.id(method));
        let declared = program.method(id);
        if declared.is_static() || declared.is_private() || declared.name == Symbol::CONSTRUCTOR {
            return false;
        }
        let overrides = |ty: &TypeId| {
            let Some(class) = program.class(*ty) else { return false };
            let declares = |it| match program.class(it) {
                Some(above) if above.role == Role::Application => false,
                Some(above) => above.declared_method(declared.name, declared.descriptor).is_some(),
                None => true,
            };
            program.select_method(*ty, id) == Some(id)
                && program.subtype(*ty, declared.class) != Subtype::No
                && program.supertypes(class).any(declares)
        };
        self.code.graph.role(method) != Role::Jdk
            && (!program.class_of(id).missing_supertypes().is_empty()
                || self.exposure().handed_out.iter().any(overrides))
    }

    /// Whether missing code gets an object of this type.
    pub fn is_handed_out(&self, ty: TypeId) -> bool {
        self.exposure().handed_out.contains(&ty)
    }

    fn exposure(&self) -> &Exposure {
        self.hidden.0.get_or_init(|| {
            let mut exposure = Exposure::default();
            let gaps = self.code.graph.gaps.iter().filter(|gap| gap.role != Role::Jdk);
            gaps.for_each(|gap| self.expose(gap, &mut exposure));
            exposure
        })
    }

    fn expose(&self, gap: &Gap, exposure: &mut Exposure) {
        use GapKind::*;
        let (code, program) = (&self.code, self.code.program);
        if !matches!(
            gap.kind,
            MissingClass | ExcludedClass | BadClass | MissingMember | Reflection | Dynamic
        ) {
            return;
        }
        for place in gap.places.iter().filter(|it| code.graph.role(it.method) != Role::Jdk) {
            let Some((procedure, offset)) = code.procedure(place.method).zip(place.offset) else {
                continue;
            };
            for (position, step) in procedure.at_offset(offset) {
                let Op::Invoke { method, arguments, .. } = &procedure.instruction(position).op
                else {
                    continue;
                };
                let runs_own_code = step.hidden.iter().any(|it| {
                    code.graph.role(*it) != Role::Jdk
                        && program.method(code.id(*it)).name != Symbol::INITIALISER
                });
                let is_lost = gap.kind == Reflection && step.hidden.is_empty();
                match (program.internal_name(method.class), program.text(method.name)) {
                    (_, "readObject" | "readUnshared") => exposure.deserialises = true,
                    ("java/lang/reflect/Field", "set") => exposure.any_field = true,
                    ("java/lang/reflect/Method", "invoke") if is_lost => {
                        exposure.any_method |= !exposure.add_names(procedure, arguments[0]);
                    }
                    ("java/lang/reflect/Constructor", "newInstance") => {
                        exposure.any_constructor |= is_lost
                    }
                    ("java/lang/invoke/MethodHandle", _) if !runs_own_code => {
                        (exposure.any_method, exposure.any_constructor) = (true, true)
                    }
                    _ if matches!(gap.kind, Reflection | Dynamic) => {}
                    _ => {
                        for &argument in arguments.iter().filter(|it| procedure.is_reference(**it))
                        {
                            let objects = self.heap.of_value(code, place.method, argument);
                            let objects = self.heap.members(objects).iter();
                            exposure
                                .handed_out
                                .extend(objects.map(|it| self.heap.solution.object(*it).ty));
                        }
                    }
                }
            }
        }
    }
}
