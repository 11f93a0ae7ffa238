//! The reachable code as procedures, which are made on demand, with who calls each.

use std::ops::Range;
use std::sync::OnceLock;

use wala_callgraph::{CallGraph, CallSite, MethodIndex};
use wala_ir::{Class, MethodId, Program, Role, Table, TypeId};

use super::Options;
use super::library::Library;
use super::procedure::{Procedure, Targets};
use crate::Subject;

pub(super) struct Code<'a> {
    pub program: &'a Program,
    pub graph: &'a CallGraph,
    pub library: Library,
    ids: &'a [MethodId],
    indices: Table<Option<MethodIndex>>,
    sites: Vec<Range<u32>>,
    procedures: Vec<OnceLock<Option<Box<Procedure>>>>,
    callers: OnceLock<Callers>,
}

/// The positions of the call sites that lead to each method.
struct Callers {
    starts: Vec<u32>,
    sites: Vec<u32>,
}

impl<'a> Code<'a> {
    pub fn new(subject: Subject<'a>, options: &Options) -> Self {
        let Subject { program, graph, ids, .. } = subject;
        let mut indices = Table::default();
        (0..).zip(ids).for_each(|(index, id)| indices[id.0] = Some(MethodIndex(index)));
        let (mut sites, mut start) = (vec![0..0; ids.len()], 0);
        for own in graph.sites.chunk_by(|a, b| a.caller == b.caller) {
            sites[own[0].caller.index()] = start..start + own.len() as u32;
            start += own.len() as u32;
        }
        Self {
            program,
            graph,
            library: Library::new(graph, options),
            ids,
            indices,
            sites,
            procedures: ids.iter().map(|_| OnceLock::new()).collect(),
            callers: OnceLock::new(),
        }
    }

    pub fn methods(&self) -> impl Iterator<Item = MethodIndex> + use<> {
        (0..self.ids.len()).map(MethodIndex::at)
    }

    pub fn id(&self, method: MethodIndex) -> MethodId {
        self.ids[method.index()]
    }

    /// `None` if it is not reachable.
    pub fn index(&self, method: MethodId) -> Option<MethodIndex> {
        self.indices[method.0]
    }

    pub fn sites_of(&self, method: MethodIndex) -> &'a [CallSite] {
        let Range { start, end } = self.sites[method.index()];
        &self.graph.sites[start as usize..end as usize]
    }

    pub fn callees(&self, method: MethodIndex) -> impl Iterator<Item = MethodIndex> {
        self.sites_of(method).iter().flat_map(|site| self.graph.targets(site)).copied()
    }

    /// The positions, in order, of the graph's sites that have the method as a target.
    pub fn sites_to(&self, method: MethodIndex) -> &[u32] {
        let Callers { starts, sites } = self.callers.get_or_init(|| Callers::new(self.graph));
        &sites[starts[method.index()] as usize..starts[method.index() + 1] as usize]
    }

    /// `None` if it has no code, or only a model's sketch of it.
    pub fn procedure(&self, method: MethodIndex) -> Option<&Procedure> {
        let made = self.procedures[method.index()].get_or_init(|| {
            let class = self.program.method(self.id(method)).class;
            let is_sketch = self.graph.role(method) == Role::Jdk
                && self.program.class_path().jdk().home.is_none();
            if is_sketch || class.is_synthetic() && !self.is_lambda(class) {
                return None;
            }
            let body = self.program.body(self.id(method)).ok()??;
            Some(Box::new(Procedure::new(self, method, body)))
        });
        made.as_deref()
    }

    pub fn is_lambda(&self, class: TypeId) -> bool {
        class.is_synthetic() && self.program.internal_name(class).contains("$$Lambda$")
    }

    /// Whether formulas are carried through its code.
    pub fn is_entered(&self, method: MethodIndex) -> bool {
        self.graph.role(method) == Role::Application || self.library.entered.has(method)
    }

    /// The initialisers that may run when a method uses a class. The call graph has an edge only
    /// at the method's first use of it, which need not be the first to run.
    pub fn initialisers(&self, user: MethodIndex, class: TypeId) -> Targets {
        let running = self.program.class_of(self.id(user));
        match self.program.class(class) {
            Some(class) if !self.program.extends(running, class) && running.id != class.id => {
                let own = class.initialiser().and_then(|it| self.index(it));
                own.into_iter().chain(self.initialisers_above(class)).collect()
            }
            _ => Targets::new(),
        }
    }

    /// Those of a class's supertypes.
    pub fn initialisers_above(&self, class: &'a Class) -> impl Iterator<Item = MethodIndex> {
        let interfaces = class.all_interfaces().iter().filter_map(|it| self.program.class(*it));
        let above = self.program.superclasses(class).skip(1).chain(interfaces);
        above.filter_map(|it| self.index(it.initialiser()?))
    }
}

impl Callers {
    fn new(graph: &CallGraph) -> Self {
        let mut starts = vec![0u32; graph.methods.len() + 1];
        graph.edges().for_each(|edge| starts[edge.callee.index()] += 1);
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut sites = vec![0; total as usize];
        for (position, site) in graph.sites.iter().enumerate().rev() {
            for callee in graph.targets(site) {
                starts[callee.index()] -= 1;
                sites[starts[callee.index()] as usize] = position as u32;
            }
        }
        Self { starts, sites }
    }
}
