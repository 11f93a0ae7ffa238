//! What is known of one object at one place, along one path.

use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use wala_callgraph::MethodIndex;
use wala_ir::FieldId;
use wala_ir::ssa::Value;
use wala_typestate::protocol::States;

use super::code::Variable;
use super::procedure::{At, Slot};

/// Each may triple the facts.
const MOST_KNOWN: usize = 3;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Fact {
    /// It is in one of these, as the callbacks happen to come.
    pub states: Arc<States>,
    /// The variables that are the object. No other is.
    pub aliases: Sorted<Value>,
    /// Sorted by [`Hold::key`], with one for each.
    pub holds: SmallVec<[Hold; 1]>,
    /// Whether some values are other than zero, and what some boolean fields are.
    pub values: Sorted<(Value, bool)>,
    pub flags: Sorted<(FieldId, bool)>,
    /// The pairs of parameters that were given one value, the lower first.
    pub twins: Sorted<(Value, Value)>,
    /// Some caller has the object, where this method cannot reach it.
    pub is_held_above: bool,
}

/// The object is in a static field, or in a slot of another: its *holder*.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Hold {
    pub slot: Slot,
    /// Tells the holds of one slot apart.
    pub number: u8,
    /// The caller had it already.
    pub is_inherited: bool,
    /// The holder is among this variable's objects. A static field has none.
    pub holder: Option<Variable>,
    /// The variables that are the holder, or a view of it if it is a collection.
    pub bases: Sorted<Value>,
    /// The fields that are known to have the holder.
    pub via: Sorted<FieldId>,
    /// Another such holder has been made since. This one is now only found through `via`.
    pub is_old: bool,
    /// Where it was last taken as an element. A loop meets each element once.
    pub taken: Option<(MethodIndex, At)>,
}

/// A small set.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Sorted<T>(SmallVec<[T; 2]>);

pub(super) type FactId = u32;

#[derive(Default)]
pub(super) struct Facts(Mutex<Interned>);

#[derive(Default)]
struct Interned {
    all: Vec<Arc<Fact>>,
    ids: FxHashMap<Arc<Fact>, FactId>,
}

impl Fact {
    pub fn new(states: Arc<States>) -> Self {
        let (aliases, holds, values, flags, twins) = <_>::default();
        Self { states, aliases, holds, values, flags, twins, is_held_above: false }
    }

    /// Nothing that runs from here on can reach the object.
    pub fn is_out_of_reach(&self) -> bool {
        self.aliases.is_empty() && self.holds.is_empty()
    }

    /// Whether the value is the object or one of its holders, and so is not `null`.
    pub fn mentions(&self, value: Value) -> bool {
        self.aliases.has(value) || self.holds.iter().any(|hold| hold.bases.has(value))
    }

    /// The same in another method or block, where each new variable is the old one beside it.
    pub fn renamed(&self, pairs: impl Iterator<Item = (Value, Value)> + Clone) -> Self {
        let rename =
            |set: &Sorted<Value>| pairs.clone().filter(|it| set.has(it.1)).map(|it| it.0).collect();
        let hold =
            |hold: &Hold| Hold { bases: rename(&hold.bases), via: hold.via.clone(), ..*hold };
        Self {
            states: self.states.clone(),
            aliases: rename(&self.aliases),
            holds: self.holds.iter().map(hold).collect(),
            values: Sorted::default(),
            flags: self.flags.clone(),
            twins: self.twins.clone(),
            is_held_above: self.is_held_above,
        }
    }

    pub fn are_twins(&self, a: Value, b: Value) -> bool {
        self.twins.has((a.min(b), a.max(b)))
    }

    /// Adds a hold, under a number that is free.
    pub fn add(&mut self, hold: Hold) {
        let is_free = |number: &u8| self.holds.iter().all(|it| it.key() != (hold.slot, *number));
        let hold = Hold { number: (0..).find(is_free).unwrap_or_default(), ..hold };
        self.holds.insert(self.holds.partition_point(|it| it.key() < hold.key()), hold);
    }

    /// Takes over the variables that `keeps` picks, from the fact that this one was renamed from.
    pub fn keep_from(&mut self, other: &Self, keeps: impl Fn(Value) -> bool) {
        self.aliases.extend(other.aliases.iter().filter(|it| keeps(*it)));
        for (hold, old) in self.holds.iter_mut().zip(&other.holds) {
            hold.bases.extend(old.bases.iter().filter(|it| keeps(*it)));
        }
        for (value, truth) in other.values.iter().filter(|it| keeps(it.0)) {
            self.values.set(value, Some(truth));
        }
    }
}

impl Hold {
    pub fn key(&self) -> (Slot, u8) {
        (self.slot, self.number)
    }
}

impl<T: Copy + Ord> Sorted<T> {
    pub fn has(&self, item: T) -> bool {
        self.0.contains(&item)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = T> + Clone {
        self.0.iter().copied()
    }

    pub fn insert(&mut self, item: T) {
        if let Err(at) = self.0.binary_search(&item) {
            self.0.insert(at, item);
        }
    }

    pub fn remove(&mut self, item: T) {
        self.0.retain(|it| *it != item);
    }
}

impl<K: Copy + Ord> Sorted<(K, bool)> {
    pub fn get(&self, key: K) -> Option<bool> {
        self.iter().find(|it| it.0 == key).map(|it| it.1)
    }

    pub fn has_room(&self) -> bool {
        self.len() < MOST_KNOWN
    }

    pub fn set(&mut self, key: K, truth: Option<bool>) {
        self.0.retain(|it| it.0 != key);
        self.extend(truth.map(|truth| (key, truth)));
    }
}

impl<T> Default for Sorted<T> {
    fn default() -> Self {
        Self(SmallVec::new())
    }
}

impl<T: Copy + Ord> Extend<T> for Sorted<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        items.into_iter().for_each(|item| self.insert(item));
    }
}

impl<T: Copy + Ord> FromIterator<T> for Sorted<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut set = Self::default();
        set.extend(items);
        set
    }
}

impl Facts {
    pub fn id(&self, fact: &Fact) -> FactId {
        let Interned { all, ids } = &mut *self.0.lock();
        ids.get(fact).copied().unwrap_or_else(|| {
            let id = FactId::try_from(all.len()).expect("fewer than 2³² facts");
            all.push(Arc::new(fact.clone()));
            ids.insert(all[id as usize].clone(), id);
            id
        })
    }

    pub fn get(&self, id: FactId) -> Arc<Fact> {
        self.0.lock().all[id as usize].clone()
    }
}
