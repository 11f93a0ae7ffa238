//! The places that a value which may be null has passed through.

use std::sync::Arc;

use wala_callgraph::MethodIndex;
use wala_ir::{FieldId, MethodRef};

use super::Reason;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Event {
    Loaded(FieldId),
    Stored(FieldId),
    LoadedElement,
    StoredElement,
    Passed(MethodRef),
    Returned,
    CameBack(MethodRef),
    // The rest are where a search ends.
    Null,
    NeverSet(FieldId),
    /// The field is not set before others can read it.
    SetLate(FieldId),
    /// Something that is no instruction writes it.
    WrittenUnseen(FieldId),
    Entry,
    /// The JVM, reflection or missing code calls the method.
    CalledUnseen,
    FromLibrary,
    Element,
    LibraryResult(MethodRef),
    MissingResult(MethodRef),
    Unknown,
    TooLong(FieldId),
    Bound,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Hop {
    pub method: MethodIndex,
    pub offset: Option<u32>,
    pub event: Event,
}

/// A list that grows back in time, and shares its later part with others.
#[derive(Clone, Default)]
pub(super) struct Trail(Option<Arc<(Hop, Trail)>>);

impl Event {
    /// Why nothing was proved, if a search ends here.
    pub fn reason(self) -> Option<Reason> {
        Some(match self {
            Event::Null => Reason::Null,
            Event::NeverSet(_) | Event::SetLate(_) => Reason::UnsetField,
            Event::Entry | Event::CalledUnseen => Reason::Entry,
            Event::Element => Reason::ArrayElement,
            Event::LibraryResult(_) | Event::FromLibrary => Reason::Library,
            Event::WrittenUnseen(_) | Event::MissingResult(_) | Event::Unknown => Reason::Gap,
            Event::TooLong(_) => Reason::RecursiveField,
            Event::Bound => Reason::Bound,
            _ => return None,
        })
    }
}

impl Trail {
    pub fn of(method: MethodIndex, offset: Option<u32>, event: Event) -> Self {
        Self::default().after(method, offset, event)
    }

    /// With an earlier event, unless it already starts where a search ends.
    pub fn after(&self, method: MethodIndex, offset: Option<u32>, event: Event) -> Self {
        match self.reason() {
            Some(_) => self.clone(),
            None => Self(Some(Arc::new((Hop { method, offset, event }, self.clone())))),
        }
    }

    pub fn after_all(&self, earlier: &Self) -> Self {
        if self.0.is_none() {
            return earlier.clone();
        }
        let hops = Vec::from_iter(earlier.hops()).into_iter().rev();
        hops.fold(self.clone(), |trail, hop| trail.after(hop.method, hop.offset, hop.event))
    }

    /// From the earliest.
    pub fn hops(&self) -> impl Iterator<Item = Hop> {
        std::iter::successors(self.0.as_deref(), |link| link.1.0.as_deref()).map(|link| link.0)
    }

    pub fn reason(&self) -> Option<Reason> {
        self.0.as_ref()?.0.event.reason()
    }
}
