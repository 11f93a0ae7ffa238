//! Leads between a call graph and the code of its methods.

use wala_code::Handle;
use wala_ir::MethodId;

use super::{Call, CallGraph, Origin, ReachableMethod};
use crate::{Body, Field, FieldRef, Instruction, Method, Op, Program};

impl CallGraph {
    /// A declared method as it stands in the graph, if it is reachable.
    pub fn find(&self, method: Method<'_>) -> Option<ReachableMethod<'_>> {
        self.method(&method.name())
    }

    /// The edges that leave an instruction: to what it calls, and to what the JVM runs for it, such
    /// as a class initialiser.
    pub fn calls_at<'g>(
        &'g self,
        instruction: Instruction<'_>,
    ) -> impl Iterator<Item = Call<'g>> + use<'g> {
        let offset = instruction.offset();
        self.find(instruction.method())
            .into_iter()
            .flat_map(move |it| it.calls_where(move |at| at == offset))
    }
}

impl<'g> ReachableMethod<'g> {
    /// The method as its class declares it. A graph that was [loaded](CallGraph::from_file) has none.
    pub fn declaration(self) -> Option<Method<'g>> {
        let Origin::Analysed { code, .. } = &self.graph.get().origin else { return None };
        Some(Method::of(code, self.id()?))
    }

    /// The [body](Method::body) of its declaration.
    pub fn body(self) -> Option<Body<'g>> {
        self.declaration()?.body()
    }

    /// Those of its body, if it has one.
    pub fn instructions(self) -> impl Iterator<Item = Instruction<'g>> {
        self.body().into_iter().flat_map(Body::instructions)
    }

    /// The fields that its own instructions read, each once, in order.
    pub fn fields_read(self) -> impl ExactSizeIterator<Item = Field<'g>> {
        self.fields(|op| if let Op::GetField { field, .. } = op { Some(field) } else { None })
    }

    /// Those that they write.
    pub fn fields_written(self) -> impl ExactSizeIterator<Item = Field<'g>> {
        self.fields(|op| if let Op::PutField { field, .. } = op { Some(field) } else { None })
    }

    pub(crate) fn id(self) -> Option<MethodId> {
        let Origin::Analysed { ids, .. } = &self.graph.get().origin else { return None };
        Some(ids[self.index.index()])
    }

    fn fields(self, named: fn(Op<'g>) -> Option<FieldRef<'g>>) -> std::vec::IntoIter<Field<'g>> {
        let mut fields =
            Vec::from_iter(self.instructions().filter_map(|it| named(it.op())?.resolve()));
        fields.sort_unstable();
        fields.dedup();
        fields.into_iter()
    }
}

impl CallGraph {
    /// The program, the same with the analysis's own classes, and the id at each method's index.
    /// It is for the graph of an [`Analysis`](crate::Analysis), which is never from a file.
    #[inline]
    pub(crate) fn analysed(&self) -> (&Program, &wala_ir::Program, &[MethodId]) {
        match &self.origin {
            Origin::Analysed { program, code, ids } => (program, code, ids),
            Origin::Saved { .. } => unreachable!("only a call graph alone is read from a file"),
        }
    }
}
