//! The [`CallGraph`]: a finished result, in name order, that no longer needs its program.

use std::ops::Range;

use wala_ir::{Role, id};

use crate::Gap;

id! {
    /// A method's position in one call graph. Its order is that of the methods' names.
    pub MethodIndex
}

/// Why an edge is in the graph.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum EdgeKind {
    /// A call instruction names it, or dispatches to it.
    Direct,
    /// The JVM or a library makes this call for the instruction: a class initialiser, say.
    Modelled,
    /// A model could not tell, and chose it.
    Guessed,
}

/// A reachable method.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct GraphMethod {
    /// `java.util.Map$Entry.getKey()Ljava/lang/Object;`
    pub name: Box<str>,
    /// A position in [`CallGraph::archives`].
    pub archive: u32,
    /// It belongs to a class that the analysis made, such as a lambda's.
    pub synthetic: bool,
}

/// A jar, folder or JDK module that methods come from.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct GraphArchive {
    pub name: String,
    pub role: Role,
    /// `group:artifact:version`, where the jar carries them.
    pub coordinates: Option<String>,
}

/// The edges of one kind that leave one instruction. There is at least one.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CallSite {
    pub caller: MethodIndex,
    pub offset: u32,
    pub line: Option<u32>,
    pub kind: EdgeKind,
    /// A sorted run of [`CallGraph::callees`]. Sites with the same targets may share a run.
    pub targets: Range<u32>,
}

/// A call site with one target.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Edge {
    pub caller: MethodIndex,
    pub offset: u32,
    pub line: Option<u32>,
    pub kind: EdgeKind,
    pub callee: MethodIndex,
}

/// A reachable cast that the algorithm cannot prove safe.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct FailingCast {
    pub method: MethodIndex,
    pub offset: u32,
    pub line: Option<u32>,
    pub type_name: Box<str>,
}

/// The sizes by which graphs are compared, all without contexts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Counts {
    pub methods: u64,
    pub app_methods: u64,
    pub edges: u64,
    /// Call instructions that dispatch to more than one method.
    pub poly_calls: u64,
    pub may_fail_casts: u64,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct CallGraph {
    /// Sorted by name.
    pub methods: Vec<GraphMethod>,
    /// Those that hold a reachable method, in class-path order.
    pub archives: Vec<GraphArchive>,
    /// Sorted by caller, offset and kind. The sites of one instruction have no target in common.
    pub sites: Vec<CallSite>,
    /// What the sites' `targets` index.
    pub callees: Vec<MethodIndex>,
    /// The entry points that were asked for, sorted.
    pub entry_points: Vec<MethodIndex>,
    /// What the JVM calls by itself, such as the main class's initialiser, sorted.
    pub jvm_entry_points: Vec<MethodIndex>,
    /// By role, with those that can hide calls first, then by distance from the application, then
    /// by kind and subject.
    pub gaps: Vec<Gap>,
    /// Sorted by method and offset.
    pub failing_casts: Vec<FailingCast>,
}

impl CallGraph {
    pub fn method(&self, index: MethodIndex) -> &GraphMethod {
        &self.methods[index.index()]
    }

    pub fn find(&self, name: &str) -> Option<MethodIndex> {
        self.methods.binary_search_by(|method| (*method.name).cmp(name)).ok().map(MethodIndex::at)
    }

    pub fn archive_of(&self, index: MethodIndex) -> &GraphArchive {
        &self.archives[self.method(index).archive as usize]
    }

    pub fn role(&self, index: MethodIndex) -> Role {
        self.archive_of(index).role
    }

    pub fn sites_of(&self, caller: MethodIndex) -> &[CallSite] {
        let rest = &self.sites[self.sites.partition_point(|site| site.caller < caller)..];
        &rest[..rest.partition_point(|site| site.caller == caller)]
    }

    /// One pass in order is far quicker than a search for each caller's sites.
    pub(crate) fn sites_by_caller(&self) -> Vec<&[CallSite]> {
        let mut sites_of = vec![&self.sites[..0]; self.methods.len()];
        for sites in self.sites.chunk_by(|a, b| a.caller == b.caller) {
            sites_of[sites[0].caller.index()] = sites;
        }
        sites_of
    }

    pub fn targets(&self, site: &CallSite) -> &[MethodIndex] {
        &self.callees[site.targets.start as usize..site.targets.end as usize]
    }

    /// In the order of the sites. There can be hundreds of millions: do not collect them.
    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        self.sites.iter().flat_map(|site| {
            let &CallSite { caller, offset, line, kind, .. } = site;
            self.targets(site).iter().map(move |&callee| Edge {
                caller,
                offset,
                line,
                kind,
                callee,
            })
        })
    }

    pub fn counts(&self) -> Counts {
        let in_application =
            |index: &usize| self.role(MethodIndex::at(*index)) == Role::Application;
        let is_polymorphic =
            |site: &&CallSite| site.kind == EdgeKind::Direct && site.targets.len() > 1;
        Counts {
            methods: self.methods.len() as u64,
            app_methods: (0..self.methods.len()).filter(in_application).count() as u64,
            edges: self.sites.iter().map(|site| site.targets.len() as u64).sum(),
            poly_calls: self.sites.iter().filter(is_polymorphic).count() as u64,
            may_fail_casts: self.failing_casts.len() as u64,
        }
    }
}
