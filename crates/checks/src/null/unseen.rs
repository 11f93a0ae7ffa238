//! The methods that may be called, and the fields that may be written, by what the code does not show.

use wala_callgraph::{EdgeKind, MethodIndex};
use wala_ir::{Access, FieldId, Role, Symbol};
use wala_pointsto::Object;

use super::Verifier;
use super::exposure::Exposure;
use super::library::is_written_by_jvm;
use super::trail::Event;

impl Verifier<'_> {
    pub fn exposure(&self) -> &Exposure {
        self.exposure.get_or_init(|| Exposure::new(&self.code, &self.heap))
    }

    /// The event that stands for the callers which the method may have beyond its call sites.
    pub fn unseen_caller(&self, method: MethodIndex) -> Option<Event> {
        let (code, graph, id) = (&self.code, self.code.graph, self.code.id(method));
        let is_entry = graph.entry_points.binary_search(&method).is_ok();
        let is_unseen = code.program.method(id).name == Symbol::INITIALISER
            || graph.role(method) != Role::Jdk
                && (self.exposure().reflects(code.program, id)
                    || self.exposure().called_back.contains(&id))
            || !is_entry
                && (graph.jvm_entry_points.binary_search(&method).is_ok()
                    || code.sites_to(method).is_empty());
        match is_unseen {
            true => Some(Event::CalledUnseen),
            false => is_entry.then_some(Event::Entry),
        }
    }

    /// Whether only the call instructions of methods that are entered lead to it.
    pub fn has_plain_callers(&self, method: MethodIndex) -> bool {
        let (code, graph) = (&self.code, self.code.graph);
        let mut sites = code.sites_to(method).iter().map(|it| &graph.sites[*it as usize]);
        self.unseen_caller(method).is_none()
            && sites.all(|it| {
                code.is_entered(it.caller)
                    && (it.kind == EdgeKind::Direct || graph.method(it.caller).synthetic)
            })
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
        is_written_by_jvm(program, field)
            || !is_constant
                && (self.exposure().any_field && !is_jdk
                    || self.exposure().written.contains(&field))
    }

    /// Whether a stream, and not a constructor, may have filled an object.
    pub fn is_deserialised(&self, object: Object) -> bool {
        self.exposure().deserialised.contains(&object)
    }

    /// Whether missing code may change an array or a collection.
    pub fn is_handed_out(&self, object: Object) -> bool {
        let Exposure { handed_out, read, .. } = self.exposure();
        self.is_deserialised(object) || handed_out.contains(&object.ty) || read.contains(&object)
    }
}
