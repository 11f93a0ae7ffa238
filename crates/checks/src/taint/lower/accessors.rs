//! Sees through what a compiler adds so that nested classes can reach each other's private fields.

use wala_ir::ssa::{Instruction, Op, Value};
use wala_ir::{Access, FieldRef, InvokeKind, Symbol};

use super::Lowering;

impl Lowering<'_> {
    /// The read or the write of a field that a call stands for, if it only calls an accessor.
    pub(super) fn accessed(&mut self, call: &Instruction) -> Option<Op> {
        let program = self.program;
        let Op::Invoke { kind: InvokeKind::Static, method, arguments } = &call.op else {
            return None;
        };
        let id =
            program.resolve_method(*method).filter(|it| self.setting.entered.contains_key(it))?;
        program.method(id).access.contains(Access::SYNTHETIC).then_some(())?;
        let body = program.body(id).ok()??;
        let [access, end] = Vec::from_iter(body.instructions().take(3))[..] else { return None };
        let given = |parameter: Value| arguments.get(parameter.index()).copied();
        let base = |object: Option<Value>| object.map_or(Some(None), |it| given(it).map(Some));
        match (&access.op, &end.op) {
            (&Op::GetField { field, object }, &Op::Return(read)) if read == access.result => {
                Some(Op::GetField { field, object: base(object)? })
            }
            (&Op::PutField { field, object, value }, &Op::Return(returned))
                if returned.is_none_or(|it| it == value) =>
            {
                let (object, value) = (base(object)?, given(value)?);
                call.result.into_iter().for_each(|result| self.same_as[result.index()] = value);
                Some(Op::PutField { field, object, value })
            }
            _ => None,
        }
    }

    /// An earlier read in this block of a field such as `this$0`, which never changes.
    pub(super) fn read_before(
        &mut self,
        base: Value,
        field: FieldRef,
        read: Value,
    ) -> Option<Value> {
        let program = self.program;
        let access = program.field(program.resolve_field(field)?).access;
        let is_fixed = access.contains(Access::SYNTHETIC) && access.contains(Access::FINAL);
        (is_fixed && program.method(self.method).name != Symbol::CONSTRUCTOR).then_some(())?;
        let block = self.node().block;
        Some(*self.fixed_reads.entry((block, base, field)).or_insert(read)).filter(|it| *it != read)
    }
}
