//! What an inquiry sees where no values are followed.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use wala_ir::TypeId;

use crate::{Fixpoint, Global, Literal, Sightings};

/// The literals of reachable code, by class. Any may reach any value, and so may any other object.
pub(super) struct Literals(FxHashMap<TypeId, Arc<Sightings>>);

impl Literals {
    pub fn new(literals: &FxHashSet<Literal>) -> Self {
        let mut by_class = FxHashMap::<_, Vec<_>>::default();
        literals.iter().for_each(|it| by_class.entry(it.ty()).or_default().push(*it));
        let list = |(ty, literals)| (ty, Arc::new(Sightings { literals, types: vec![ty] }));
        Self(by_class.into_iter().map(list).collect())
    }
}

impl Fixpoint for Literals {
    fn sightings(&self, _: Global, bound: TypeId) -> Arc<Sightings> {
        let none = || Arc::new(Sightings { literals: Vec::new(), types: vec![bound] });
        self.0.get(&bound).cloned().unwrap_or_else(none)
    }

    fn follows_values(&self) -> bool {
        false
    }
}
