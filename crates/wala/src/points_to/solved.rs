//! The solver's result, with the tables that lead between its ids and the public handles.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use wala_callgraph::{Literal, MethodIndex, Token};
use wala_ir::{LineTable, MethodId, Table};
use wala_pointsto::{ModRef, Object, Origin, Solution};

use super::PointsTo;
use super::variable::{Declared, declared_in};
use crate::{Place, Program, ReachableMethod};

/// Each table is filled when it is first needed.
pub(crate) struct Solved {
    opened: Program,
    pub solution: Solution,
    indices: OnceLock<FxHashMap<MethodId, MethodIndex>>,
    objects: OnceLock<Objects>,
    mod_ref: OnceLock<ModRef>,
    /// By position in the graph.
    variables: Table<OnceLock<Vec<Declared>>>,
    lines: Table<OnceLock<LineTable>>,
    /// For each object, the ranks of those that hold it.
    #[cfg(feature = "petgraph08")]
    pub(super) holders: OnceLock<Vec<Vec<u32>>>,
    #[cfg(feature = "petgraph08")]
    pub(super) numbering: OnceLock<super::graphs::Numbering>,
}

/// The objects without their contexts, in the order in which they are listed.
pub(super) struct Objects {
    pub by_rank: Vec<(Box<str>, Object)>,
    pub ranks: FxHashMap<Object, u32>,
}

impl Solved {
    pub fn new(opened: Program, solution: Solution) -> Self {
        let (indices, objects, mod_ref, variables, lines) = Default::default();
        Self {
            opened,
            solution,
            indices,
            objects,
            mod_ref,
            variables,
            lines,
            #[cfg(feature = "petgraph08")]
            holders: OnceLock::new(),
            #[cfg(feature = "petgraph08")]
            numbering: OnceLock::new(),
        }
    }
}

impl<'a> PointsTo<'a> {
    pub(super) fn solution(self) -> &'a Solution {
        &self.solved.get().solution
    }

    pub(super) fn opened(self) -> &'a Program {
        &self.solved.get().opened
    }

    pub(super) fn program(self) -> &'a wala_ir::Program {
        self.solution().program()
    }

    /// For a method of this analysis's graph.
    pub(super) fn id_of(self, method: ReachableMethod<'a>) -> MethodId {
        method.id().expect("a graph with points-to sets was not loaded from a file")
    }

    /// For a reachable method.
    pub(super) fn method(self, id: MethodId) -> ReachableMethod<'a> {
        let all = self.graph.get().methods().map(|method| (self.id_of(method), method.index));
        self.graph.get().at(self.solved.get().indices.get_or_init(|| all.collect())[&id])
    }

    pub(super) fn place(self, id: MethodId, offset: Option<u32>) -> Place<'a> {
        let method = self.method(id);
        let lines =
            self.solved.get().lines[method.index.0].get_or_init(|| self.program().line_table(id));
        Place::new(method, offset, offset.and_then(|offset| lines.line(offset)))
    }

    /// Where an object is made, if that is one instruction.
    pub(super) fn place_of(self, object: Object) -> Option<Place<'a>> {
        match object.origin {
            Origin::Site { method, offset, .. } => Some(self.place(method?, Some(offset))),
            Origin::Literal(Literal::Token(_, Token::Site(method, offset))) => {
                Some(self.place(method, Some(offset)))
            }
            _ => None,
        }
    }

    pub(super) fn literal(self, object: Object) -> Option<String> {
        match object.origin {
            Origin::Literal(Literal::String(text)) => Some(self.program().text(text).to_owned()),
            Origin::Literal(Literal::Class(class) | Literal::Token(_, Token::Type(class))) => {
                Some(self.program().type_name(class))
            }
            Origin::Literal(Literal::Token(_, Token::Method(id))) => {
                Some(self.program().method_name(id))
            }
            _ => None,
        }
    }

    pub(super) fn declared(self, method: ReachableMethod<'a>) -> &'a [Declared] {
        self.solved.get().variables[method.index.0]
            .get_or_init(|| declared_in(self, self.id_of(method)))
    }

    pub(super) fn mod_ref(self) -> &'a ModRef {
        self.solved.get().mod_ref.get_or_init(|| ModRef::new(self.solution()))
    }

    pub(super) fn object_table(self) -> &'a Objects {
        self.solved.get().objects.get_or_init(|| {
            let (solution, program) = (self.solution(), self.program());
            let mut ranks: FxHashMap<_, _> =
                solution.objects().map(|id| (solution.object(id), 0)).collect();
            let mut by_rank: Vec<(Box<str>, Object)> =
                ranks.keys().map(|object| (program.type_name(object.ty).into(), *object)).collect();
            by_rank.sort_by_cached_key(|(name, object)| {
                let site = match object.origin {
                    Origin::Site { method, offset, is_empty } => {
                        Some((method.map(|id| self.method(id).index), offset, is_empty))
                    }
                    Origin::Literal(Literal::Token(_, Token::Site(method, offset))) => {
                        Some((Some(self.method(method).index), offset, true))
                    }
                    _ => None,
                };
                (name.clone(), self.literal(*object), site)
            });
            ranks.extend(by_rank.iter().map(|(_, object)| *object).zip(0..));
            Objects { by_rank, ranks }
        })
    }
}
