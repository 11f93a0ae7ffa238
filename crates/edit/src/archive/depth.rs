//! Refuses an archive whose own classes form a hierarchy that is past the limit.

use rustc_hash::FxHashMap;
use wala_classpath::Limit;

use super::Archive;
use crate::error::{Error, Result};
use crate::hierarchy::Header;

impl Archive {
    pub(super) fn check_hierarchy(&self) -> Result<()> {
        let classes =
            || self.entries.iter().filter_map(|it| Some((it, &*it.class.as_ref()?.header)));
        let own = FxHashMap::from_iter(classes().map(|(_, it)| (&*it.name, it)));
        let above = |header: &'_ Header| {
            let names = header.superclass.iter().chain(&header.interfaces);
            Vec::from_iter(names.filter_map(|it| own.get(&**it).copied()))
        };
        // A class has a depth of zero while it is on the path, which ends a circle.
        let mut depths = FxHashMap::<&str, u64>::default();
        for (entry, class) in classes().filter(|(_, it)| !(self.excludes)(&it.name)) {
            let mut path = vec![(class, false)];
            while let Some((class, is_ready)) = path.pop() {
                if is_ready {
                    let deepest = above(class).iter().map(|it| depths[&*it.name]).max();
                    depths.insert(&class.name, deepest.unwrap_or(0) + 1);
                } else if !depths.contains_key(&*class.name) {
                    depths.insert(&class.name, 0);
                    path.push((class, true));
                    path.extend(above(class).into_iter().map(|it| (it, false)));
                }
            }
            let checked = self.allowance.limits.check(Limit::HierarchyDepth, depths[&*class.name]);
            checked
                .map_err(|over| Error::unreadable(over.into()).within(self.locate(&entry.path)))?;
        }
        Ok(())
    }
}
