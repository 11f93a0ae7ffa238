//! The handles for a harness, its components and their entry points.

use std::fmt;

use wala_android_model::{Entry, Life, Reason};
use wala_code::{Handle, Opaque};

use super::{ComponentKind, ExecutionOrder, HarnessShape, Modelled, Timing};
use crate::error::{Cause, Error};
use crate::{CallGraph, Method, ReachableMethod};

/// The synthetic code that stands for Android in an app's call graph. It prints as each
/// component's entry points, in order.
#[derive(Clone, Copy)]
pub struct Harness<'g> {
    graph: Opaque<'g, CallGraph>,
}

/// An object that Android takes through a lifecycle. It prints as its class.
#[derive(Clone, Copy)]
pub struct Component<'g> {
    harness: Harness<'g>,
    life: usize,
}

/// A method that Android calls on the objects of one class. It prints as the method.
#[derive(Clone, Copy)]
pub struct EntryPoint<'g> {
    harness: Harness<'g>,
    life: usize,
    entry: usize,
}

impl CallGraph {
    /// What Android calls. It is an error unless the graph is a new one of an Android program, in
    /// which Android starts or calls back something.
    pub fn harness(&self) -> Result<Harness<'_>, Error> {
        match &self.android {
            Some(Modelled { harness: Some(_), .. }) => Ok(Harness { graph: Opaque::new(self) }),
            Some(_) => Err(Cause::NoHarness.into()),
            None => Err(Cause::NotAndroid.into()),
        }
    }
}

impl<'g> Harness<'g> {
    pub(super) fn graph(self) -> &'g CallGraph {
        self.graph.get()
    }

    pub(super) fn modelled(self) -> &'g Modelled {
        self.graph().android.as_ref().expect("a harness is of an app")
    }

    fn data(self) -> &'g wala_android_model::Harness {
        self.modelled().harness.as_ref().expect("the handle was made for it")
    }

    pub(super) fn program(self) -> &'g wala_ir::Program {
        self.modelled().model.program()
    }

    /// The last has the callbacks of no component.
    pub(super) fn lives(self) -> &'g [Life] {
        &self.data().lives
    }

    pub(super) fn entries_of(self, life: usize) -> impl ExactSizeIterator<Item = EntryPoint<'g>> {
        (0..self.lives()[life].entries.len()).map(move |entry| EntryPoint {
            harness: self,
            life,
            entry,
        })
    }

    /// Which loops it has.
    pub fn shape(self) -> HarnessShape {
        self.modelled().shape
    }

    /// The method that calls all the rest. Its [body](Method::body) has the order as control flow.
    pub fn main(self) -> ReachableMethod<'g> {
        let name = self.program().method_name(self.data().main);
        self.graph().method(&name).expect("the harness is in its graph")
    }

    /// The enabled components of the manifest, and the fragments, by kind and name.
    pub fn components(self) -> impl ExactSizeIterator<Item = Component<'g>> {
        (0..self.lives().len() - 1).map(move |life| Component { harness: self, life })
    }

    /// The entry points of objects that no one component makes: shared listeners, and the views
    /// of layouts.
    pub fn other_entry_points(self) -> impl ExactSizeIterator<Item = EntryPoint<'g>> {
        self.entries_of(self.lives().len() - 1)
    }
}

impl<'g> Component<'g> {
    fn data(self) -> (ComponentKind, wala_ir::TypeId) {
        self.harness.lives()[self.life].component.expect("only the last life has none")
    }

    /// The name of its class, which may be missing from the program.
    pub fn name(self) -> String {
        self.harness.program().type_name(self.data().1)
    }

    /// Which lifecycle it has.
    pub fn kind(self) -> ComponentKind {
        self.data().0
    }

    /// Whether other apps can start it.
    pub fn is_exported(self) -> bool {
        self.harness.lives()[self.life].is_exported
    }

    /// Its own, and those of the listeners that only it makes, in rising order.
    pub fn entry_points(self) -> impl ExactSizeIterator<Item = EntryPoint<'g>> {
        self.harness.entries_of(self.life)
    }
}

impl<'g> EntryPoint<'g> {
    fn data(self) -> &'g Entry {
        &self.harness.lives()[self.life].entries[self.entry]
    }

    /// The method, which the receiver's class may have inherited.
    pub fn method(self) -> Method<'g> {
        Method::of(self.harness.program(), self.data().method)
    }

    /// The name of the receiver's class.
    pub fn receiver(self) -> String {
        self.harness.program().type_name(self.data().class)
    }

    /// Where it stands.
    pub fn order(self) -> ExecutionOrder {
        self.data().order
    }

    /// How often it runs there.
    pub fn timing(self) -> Timing {
        self.data().timing
    }

    /// Why it is an entry point, for people to read.
    pub fn reason(self) -> String {
        let (program, entry) = (self.harness.program(), self.data());
        let app = self.harness.modelled().model.app();
        let layout = |at: usize| &app.layouts[at].name;
        let describe = |reason: &Reason| match *reason {
            Reason::Added => "added by the user".to_owned(),
            Reason::Manifest => "declared in the manifest".to_owned(),
            Reason::Guessed => "may be a component, as no whole manifest tells".to_owned(),
            Reason::Inflated(at) => format!("inflated from {}", layout(at)),
            Reason::NamedInResource(at) => format!("named in {}", app.named_classes[at].place),
            Reason::NamedInCode => "its class is named in the code".to_owned(),
            Reason::Clicked(at) => format!("named by android:onClick in {}", layout(at)),
            Reason::Overrides(_) if entry.is_step => "a step of its lifecycle".to_owned(),
            Reason::Overrides(method) => {
                format!("overrides a method of {}", program.type_name(program.method(method).class))
            }
            Reason::Handed(ty) => format!("given to Android as {}", program.type_name(ty)),
            Reason::Animated => "accesses an animated property".to_owned(),
        };
        let mut reasons = Vec::from_iter(entry.reasons.iter().map(describe));
        reasons.sort();
        reasons.dedup();
        reasons.join("; ")
    }
}

impl fmt::Display for Component<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&crate::escape::escape(&self.name()))
    }
}

impl fmt::Display for EntryPoint<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.method().fmt(f)
    }
}

impl fmt::Debug for Harness<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.components()).finish()
    }
}

impl fmt::Debug for Component<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Debug for EntryPoint<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
