//! Reads and writes through an `AtomicReferenceFieldUpdater`, in which Kotlin's coroutines keep
//! their states. The static field that holds an updater stands for the field that it updates.

use wala_ir::ssa::Value;
use wala_ir::{Access, InvokeKind, MethodRef};

use super::Lowering;
use crate::taint::procedure::{Flow, Origin, Place};

const UPDATER: &str = "java/util/concurrent/atomic/AtomicReferenceFieldUpdater";
/// Of the method that D8 calls in place of `compareAndSet`.
const FORWARDER: &str = "(Ljava/util/concurrent/atomic/AtomicReferenceFieldUpdater;\
    Ljava/lang/Object;Ljava/lang/Object;Ljava/lang/Object;)Z";

impl Lowering<'_> {
    /// `None` if the call is something else, or its updater is not known.
    pub(super) fn update(
        &mut self,
        kind: InvokeKind,
        method: MethodRef,
        all: &[Value],
        result: Option<Value>,
    ) -> Option<()> {
        let program = self.program;
        let (&updater, &object) = self.setting.app.as_ref().and(all.first().zip(all.get(1)))?;
        let Origin::Loaded { base, field } = self.made.variable(updater).origin else {
            return None;
        };
        let is_forwarder = || {
            kind == InvokeKind::Static
                && program.descriptor_text(method.descriptor) == FORWARDER
                && program
                    .class(method.class)
                    .is_some_and(|it| it.access.contains(Access::SYNTHETIC))
        };
        (base == self.made.statics()).then_some(())?;
        let name = match program.internal_name(method.class) {
            UPDATER => program.text(method.name),
            _ => is_forwarder().then_some("compareAndSet")?,
        };
        let (written, read) = match (name, &all[2..]) {
            ("get", []) => (None, result),
            ("set" | "lazySet" | "getAndSet", &[value]) => (Some(value), result),
            ("compareAndSet" | "weakCompareAndSet", &[_, value]) => (Some(value), None),
            _ => return None,
        };
        let place = Place::slot(object, field.updated());
        written.into_iter().for_each(|it| self.flow(Flow::moving(Place::whole(it), place)));
        read.into_iter().for_each(|it| self.flow(Flow::moving(place, Place::whole(it))));
        Some(())
    }
}
