//! Every interface that a class inherits, as a sorted list.
//!
//! The lists of a hierarchy add up to the square of its depth. So a long one is kept as links to
//! the sets that it includes, and is written out only if it is asked for.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;

use crate::TypeId;

const LONGEST_EAGER_LIST: usize = 256;

#[derive(Default)]
pub(crate) struct InterfaceSet {
    sorted: OnceLock<Box<[TypeId]>>,
    declared: Vec<TypeId>,
    included: Vec<Arc<InterfaceSet>>,
}

impl InterfaceSet {
    pub fn new(declared: &[TypeId], included: &[&Arc<InterfaceSet>]) -> Arc<Self> {
        if let ([], &[only]) = (declared, included) {
            return only.clone();
        }
        let lists = || included.iter().map(|set| set.sorted.get());
        let length: Option<usize> = lists().map(|list| Some(list?.len())).sum();
        let mut set = Self::default();
        if length.is_some_and(|length| length <= LONGEST_EAGER_LIST) {
            let all = lists().flatten().flatten().chain(declared);
            set.sorted = sorted(all.copied().collect()).into();
        } else {
            set.declared = declared.to_vec();
            set.included = included.iter().copied().cloned().collect();
        }
        Arc::new(set)
    }

    #[inline]
    pub fn sorted(&self) -> &[TypeId] {
        self.sorted.get_or_init(|| self.write_out())
    }

    #[cold]
    fn write_out(&self) -> Box<[TypeId]> {
        let (mut all, mut pending, mut seen) = (Vec::new(), vec![self], FxHashSet::default());
        while let Some(set) = pending.pop() {
            if let Some(list) = set.sorted.get() {
                all.extend(list);
            } else {
                all.extend(&set.declared);
                let unseen = set.included.iter().filter(|set| seen.insert(Arc::as_ptr(set)));
                pending.extend(unseen.map(|set| &**set));
            }
        }
        sorted(all)
    }
}

fn sorted(mut types: Vec<TypeId>) -> Box<[TypeId]> {
    types.sort();
    types.dedup();
    types.into()
}

/// The default would recurse as deep as the hierarchy.
impl Drop for InterfaceSet {
    fn drop(&mut self) {
        while let Some(included) = self.included.pop() {
            if let Some(mut last_owner) = Arc::into_inner(included) {
                self.included.append(&mut last_owner.included);
            }
        }
    }
}
