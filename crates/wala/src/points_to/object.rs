//! Abstract objects, and the heap graph between them.

use std::fmt;

use rayon::prelude::*;
use wala_callgraph::Slot;
use wala_code::Handle;
use wala_ir::TypeId;
use wala_pointsto::{ObjectId, Origin};

use super::{Context, Location, PointsTo, Variable, compared, sorted};
use crate::escape::Escaped;
use crate::{Place, Type};

/// An abstract object, which stands for any number of real ones.
#[derive(Clone, Copy)]
pub struct Object<'a> {
    pub(super) points_to: PointsTo<'a>,
    pub(super) rank: u32,
    /// If it is in one context.
    copy: Option<ObjectId>,
}

compared!(Object);

impl<'a> Object<'a> {
    pub(super) fn new(points_to: PointsTo<'a>, object: wala_pointsto::Object) -> Self {
        Self { points_to, rank: points_to.object_table().ranks[&object], copy: None }
    }

    pub(super) fn listed(points_to: PointsTo<'a>, ids: Vec<ObjectId>, apart: bool) -> Vec<Self> {
        let object = |id| Self {
            copy: apart.then_some(id),
            ..Self::new(points_to, points_to.solution().object(id))
        };
        let mut objects = Vec::from_iter(ids.into_iter().map(object));
        objects.sort_by_cached_key(Self::order);
        objects.dedup();
        objects
    }

    /// Its exact type.
    pub fn ty(self) -> Type<'a> {
        Type::of(self.points_to.program(), self.plain().ty)
    }

    /// The name of that: `java.util.HashMap$Node[]`.
    pub fn type_name(self) -> &'a str {
        &self.points_to.object_table().by_rank[self.rank as usize].0
    }

    /// The instruction that makes it. There is none for a literal, for an object that stands for
    /// its whole class, or for one that an entry point is given.
    pub fn place(self) -> Option<Place<'a>> {
        self.points_to.place_of(self.plain())
    }

    /// For a string literal that is kept apart, its text; for a `Class`, the name of its class.
    pub fn literal(self) -> Option<String> {
        self.points_to.literal(self.plain())
    }

    /// `None` if it stands for all its contexts.
    pub fn context(self) -> Option<Context<'a>> {
        let steps = self.points_to.solution().context_of_object(self.copy?);
        Some(Context::new(self.points_to, steps))
    }

    /// One object for each context that it stands for.
    pub fn in_contexts(self) -> Vec<Self> {
        Self::listed(self.points_to, self.copies().to_vec(), true)
    }

    /// The object that stands for it in all contexts.
    pub fn without_context(self) -> Self {
        Self { copy: None, ..self }
    }

    /// Its fields of reference type in name order, or its elements if it is an array of references.
    pub fn parts(self) -> Vec<Location<'a>> {
        sorted(self.slots().into_iter().map(|slot| self.part(slot)))
    }

    /// Its field of reference type with this name. Of two, it is the one that hides the other.
    pub fn field(self, name: &str) -> Option<Location<'a>> {
        let mut parts = self.slots().into_iter().map(|slot| self.part(slot));
        parts.find(|part| matches!(part, Location::Field(_, field) if field.simple_name() == name))
    }

    /// The objects that its parts may point to.
    pub fn successors(self) -> Vec<Self> {
        sorted(self.parts().into_iter().flat_map(Location::objects))
    }

    /// The variables, fields, array elements and statics that may point to it. Each call looks
    /// through the whole program.
    pub fn referrers(self) -> Vec<Location<'a>> {
        let (points_to, copies) = (self.points_to, self.copies());
        let solution = points_to.solution();
        let in_method = |method| {
            let holding = solution.instances_of(method).iter().copied();
            let holding = holding.filter(|instance| solution.method_holds(*instance, copies));
            let variables = holding.flat_map(move |instance| {
                Variable::all_of(points_to, points_to.method(method), Some(instance))
            });
            variables.filter(|variable| variable.holds(copies)).map(|variable| {
                Location::Variable(if self.is_apart() {
                    variable
                } else {
                    variable.without_context()
                })
            })
        };
        let in_object = |id| {
            let holder = Self::listed(points_to, vec![id], self.is_apart())[0];
            let slots = holder.slots().into_iter();
            slots
                .filter(move |it| solution.slot_holds(id, *it, copies))
                .map(move |it| holder.part(it))
        };
        let statics = solution.statics().filter(|field| solution.static_holds(*field, copies));
        let mut referrers =
            Vec::from_iter(statics.map(|field| Location::of_static(points_to, field)));
        let (methods, objects) =
            (Vec::from_iter(solution.methods()), Vec::from_iter(solution.objects()));
        points_to.opened().in_pool(|| {
            referrers.par_extend(methods.into_par_iter().flat_map_iter(in_method));
            referrers.par_extend(objects.into_par_iter().flat_map_iter(in_object));
        });
        sorted(referrers.into_iter())
    }

    pub(super) fn is_apart(self) -> bool {
        self.copy.is_some()
    }

    pub(super) fn copies(&self) -> &[ObjectId] {
        match &self.copy {
            Some(copy) => std::slice::from_ref(copy),
            None => self.points_to.solution().copies_of(self.plain()),
        }
    }

    pub(super) fn part(self, slot: Slot) -> Location<'a> {
        match slot {
            Slot::Field(field) => Location::Field(self, self.points_to.field(field)),
            Slot::Elements => Location::Elements(self),
        }
    }

    /// Those of a subclass first.
    fn slots(self) -> Vec<Slot> {
        Slot::all_of(self.points_to.program(), self.plain().ty)
    }

    fn plain(self) -> wala_pointsto::Object {
        self.points_to.object_table().by_rank[self.rank as usize].1
    }

    fn identity(&self) -> (u32, Option<ObjectId>) {
        (self.rank, self.copy)
    }

    fn order(&self) -> (u32, Option<Context<'a>>) {
        (self.rank, self.context())
    }
}

impl fmt::Display for Object<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (object, class) = (self.plain(), Escaped(self.type_name()));
        match (self.literal(), self.place()) {
            (Some(text), _) if object.ty == TypeId::STRING => write!(f, "\"{}\"", Escaped(&text))?,
            (Some(name), _) => write!(f, "{}.class", Escaped(&name))?,
            (None, Some(place)) => write!(f, "{class} from {}", place.brief())?,
            (None, None) if object.origin == Origin::Anywhere => write!(f, "any {class}")?,
            (None, None) => write!(f, "{class} from the start")?,
        }
        let context = self.context().filter(|context| !context.elements().is_empty());
        context.map_or(Ok(()), |context| write!(f, " in {context}"))
    }
}
