//! Access paths: the parts of an object that lead to tainted data.

use wala_ir::{FieldRef, Program, TypeId};

/// The longest that a path can be.
pub const MAX_DEPTH: u8 = 8;

/// The same on every run and every machine, unlike an interned id.
pub(super) fn hash(text: &str) -> u64 {
    let mix = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    text.bytes().fold(0xcbf2_9ce4_8422_2325, mix)
}

/// A part of an object. The top two bits give its kind, and the rest are a hash of its name.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Default)]
pub(super) struct Slot(u32);

const KEY: u32 = 1 << 30;
const FIELD: u32 = 2 << 30;
const KIND: u32 = 3 << 30;

impl Slot {
    const NONE: Self = Self(0);
    /// Any element of an array or a collection, any value of a map, or what a stream holds.
    pub const ELEMENTS: Self = Self(1);
    pub const KEYS: Self = Self(2);
    pub const ANY_FIELD: Self = Self(3);
    /// All that Android and the Java library keep in an object, at any depth, but no field of the
    /// app's classes. It ends a path.
    pub const STATE: Self = Self(4);

    fn hashed(kind: u32, hash: u64) -> Self {
        Self(kind | ((hash ^ hash >> 32) as u32 & !KIND))
    }

    /// Where a library's object keeps what it makes from the data that it is given.
    pub fn contents(is_android: bool) -> Self {
        if is_android { Self::STATE } else { Self::ELEMENTS }
    }

    /// The element under a constant key or index.
    pub fn key(hash: u64) -> Self {
        Self::hashed(KEY, hash)
    }

    pub fn index(index: i64) -> Self {
        Self::key(index as u32 as u64)
    }

    /// `field` names the class that declares it.
    pub fn field(program: &Program, field: FieldRef) -> Self {
        Self::field_of(program, field.class, hash(program.text(field.name)))
    }

    /// Likewise by the hash of the field's name.
    pub fn field_of(program: &Program, class: TypeId, name: u64) -> Self {
        Self::hashed(FIELD, hash(program.internal_name(class)).rotate_left(17) ^ name)
    }

    /// A summary's `$store`, which is as a static field.
    pub fn store(hash: u64) -> Self {
        Self::hashed(FIELD, hash)
    }

    /// The field that the updater in this static field works on.
    pub fn updated(self) -> Self {
        Self::hashed(FIELD, (!self.0).into())
    }

    pub fn is_field(self) -> bool {
        self.0 & KIND == FIELD || self == Self::ANY_FIELD
    }

    /// Whether it holds one value, so that a write replaces what was there.
    pub fn is_single(self) -> bool {
        self.0 & KIND != 0
    }

    /// The slot that stands for this one and all of its kind.
    fn widened(self) -> Self {
        match self.0 & KIND {
            KEY => Self::ELEMENTS,
            FIELD => Self::ANY_FIELD,
            _ => self,
        }
    }

    pub fn overlaps(self, other: Self) -> bool {
        self == other || self.widened() == other || other.widened() == self
    }
}

/// All that is at the end of it, or can be reached from there, is tainted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Default)]
pub(super) struct Path([Slot; MAX_DEPTH as usize]);

impl Path {
    pub const EMPTY: Self = Self([Slot::NONE; MAX_DEPTH as usize]);

    /// Of as many of the slots as fit.
    pub fn of(slots: impl IntoIterator<Item = Slot>) -> Self {
        let mut path = Self::EMPTY;
        path.0.iter_mut().zip(slots).for_each(|(place, slot)| *place = slot);
        path
    }

    /// Of the first `most` slots. What ended in a state still does, so that no field is tainted anew.
    pub fn cut(slots: impl Iterator<Item = Slot> + Clone, most: usize) -> Self {
        let mut path = Self::of(slots.clone().take(most));
        if slots.skip(most).last() == Some(Slot::STATE) {
            let end = most - usize::from(!path.0[most - 1].is_field());
            path.0.get_mut(end).into_iter().for_each(|it| *it = Slot::STATE);
        }
        path
    }

    pub fn slots(&self) -> impl Iterator<Item = Slot> + Clone {
        self.0.iter().copied().take_while(|slot| *slot != Slot::NONE)
    }

    pub fn first(&self) -> Option<Slot> {
        self.slots().next()
    }

    pub fn is_empty(&self) -> bool {
        self.first().is_none()
    }

    pub fn starts_with_field(&self) -> bool {
        self.0[0].is_field()
    }

    /// What is tainted in the value that `read` leads to, if anything is.
    pub fn below(&self, read: &Self) -> Option<Self> {
        let mut own = self.slots().peekable();
        for read in read.slots() {
            let agrees = match own.next_if(|it| *it != Slot::STATE) {
                Some(own) => own.overlaps(read),
                None => own.peek().is_none() || !read.is_field(),
            };
            agrees.then_some(())?;
        }
        Some(Self::of(own))
    }

    pub fn has_field(&self) -> bool {
        self.slots().any(Slot::is_field)
    }

    /// The slots up to its last field, or its first slot if it has none; and the slots from there,
    /// with at most two levels of containers.
    pub fn split_at_last_field(&self) -> (Self, Self) {
        let last = self.slots().enumerate().filter(|it| it.1.is_field()).last().map(|it| it.0);
        let (start, kept) = last.map_or((0, 2), |last| (last, 3));
        (Self::of(self.slots().take(start + 1)), Self::cut(self.slots().skip(start), kept))
    }

    pub fn starts_with(&self, start: &Self) -> bool {
        start.slots().zip(self.0).all(|(wanted, own)| wanted == own)
    }

    /// `self`, then `rest`, cut to `depth`. It is `None` if the cut would lose a field, and so
    /// taint the other fields too, or if a field would occur twice, as in a linked list.
    pub fn join(&self, rest: &Self, depth: u8) -> Option<Self> {
        let is_ended = self.slots().last() == Some(Slot::STATE);
        let joined = self.slots().chain(rest.slots().filter(|_| !is_ended));
        let repeats = |slot: Slot| slot.is_field() && rest.slots().any(|it| it == slot);
        let is_lossy = joined.clone().skip(depth.into()).any(Slot::is_field);
        (!is_lossy && !self.slots().any(repeats)).then(|| Self::cut(joined, depth.into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fields<const N: usize>(names: [u64; N]) -> Path {
        Path::of(names.map(Slot::store))
    }

    #[test]
    fn all_below_a_tainted_value_is_tainted() {
        assert_eq!(fields([1]).below(&fields([1, 2])), Some(Path::EMPTY));
        assert_eq!(fields([1, 2]).below(&fields([1])), Some(fields([2])));
        assert_eq!(fields([1, 2]).below(&fields([2])), None);
    }

    #[test]
    fn an_unknown_index_may_be_any_index_and_is_no_field() {
        assert!(Slot::ELEMENTS.overlaps(Slot::index(3)) && Slot::index(3).overlaps(Slot::ELEMENTS));
        assert!(!Slot::index(3).overlaps(Slot::index(4)));
        assert!(!Slot::ELEMENTS.overlaps(Slot::store(1)) && !Slot::KEYS.overlaps(Slot::index(2)));
    }

    #[test]
    fn a_state_goes_down_through_containers_and_into_no_field() {
        let state = Path::of([Slot::STATE]);
        assert_eq!(state.below(&Path::of([Slot::index(1), Slot::KEYS])), Some(state));
        assert_eq!(state.below(&fields([1])), None);
        assert_eq!(Path::of([Slot::index(1)]).below(&state), None);
        assert_eq!(Path::of([Slot::ELEMENTS]).join(&state, 1), Some(state));
        assert_eq!(fields([1]).join(&state, 1).unwrap().below(&fields([1, 2])), None);
    }

    #[test]
    fn a_cut_loses_no_field() {
        assert_eq!(fields([1]).join(&fields([2]), 2), Some(fields([1, 2])));
        assert_eq!(fields([1]).join(&fields([2, 3]), 2), None);
        assert_eq!(fields([1]).join(&fields([1]), 5), None);
        assert_eq!(fields([1]).join(&Path::of([Slot::ELEMENTS]), 1), Some(fields([1])));
    }
}
