//! Finds the calls that always return the same number, by their callees' own code.

use std::sync::OnceLock;

use wala_callgraph::{CallSite, EdgeKind, MethodIndex};

use super::Setting;
use crate::taint::folding::Folding;

const MOST_TARGETS: usize = 4;

/// By the index of the method.
pub(in crate::taint) struct Results(Vec<OnceLock<Option<i64>>>);

impl Results {
    pub fn new(methods: usize) -> Self {
        Self(vec![OnceLock::new(); methods])
    }
}

impl Setting<'_> {
    /// `sites` are those of one method.
    pub(super) fn result_at(&self, sites: &[CallSite], offset: u32) -> Option<i64> {
        let sites = &sites[sites.partition_point(|site| site.offset < offset)..];
        let mut sites = sites.iter().take_while(|site| site.offset == offset);
        let targets = self.subject.graph.targets(sites.find(|it| it.kind == EdgeKind::Direct)?);
        let mut results = targets.iter().map(|it| self.result_of(*it));
        let first = (targets.len() <= MOST_TARGETS).then(|| results.next())???;
        results.all(|it| it == Some(first)).then_some(first)
    }

    fn result_of(&self, index: MethodIndex) -> Option<i64> {
        *self.results.0[index.index()].get_or_init(|| {
            let (program, id) = (self.subject.program, self.subject.ids[index.index()]);
            let result = program.signature(program.method(id).descriptor).result?;
            if result.is_reference() || !self.is_entered.contains(index.index()) {
                return None;
            }
            let body = &*program.body(id).ok()??;
            Folding::new(program, body, &|_| None).result(body)
        })
    }
}
