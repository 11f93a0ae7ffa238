//! A body that is kept, with the tables that questions about it need.

use std::sync::{Arc, OnceLock};

use super::def_use::Chains;
use super::{Body, Dominators, Listing, Types};
use crate::{LiftError, LineTable, MethodId, Program};

/// With its source names. Each further table is made when it is first needed.
pub struct IndexedBody {
    pub body: Arc<Body>,
    pub lines: LineTable,
    chains: OnceLock<Chains>,
    types: OnceLock<Types>,
    dominators: OnceLock<Dominators>,
}

pub(crate) type Kept = OnceLock<Result<Option<Box<IndexedBody>>, Box<LiftError>>>;

impl IndexedBody {
    pub fn chains(&self) -> &Chains {
        self.chains.get_or_init(|| Chains::new(&self.body))
    }

    pub fn types(&self, program: &Program) -> &Types {
        self.types.get_or_init(|| Types::infer(program, &self.body))
    }

    pub fn dominators(&self) -> &Dominators {
        self.dominators.get_or_init(|| Dominators::new(&self.body))
    }

    pub fn listing<'a>(&'a self, program: &'a Program, method: MethodId) -> Listing<'a> {
        Listing::with_tables(program, method, &self.body, self.types(program), &self.lines)
    }
}

impl Program {
    /// As [`Program::body_with_names`], but lifted once and kept.
    pub fn indexed_body(&self, method: MethodId) -> Result<Option<&IndexedBody>, &LiftError> {
        let layer = match self.stand_in(method) {
            Some(_) => &self.overlay,
            None => self.layer(method.0),
        };
        let kept = layer.bodies[method.0].get_or_init(|| {
            let body = self.body_with_names(method).map_err(Box::new)?;
            Ok(body.map(|body| {
                let (lines, (chains, types, dominators)) =
                    (self.line_table(method), <_>::default());
                Box::new(IndexedBody { body, lines, chains, types, dominators })
            }))
        });
        kept.as_ref().map(Option::as_deref).map_err(|error| &**error)
    }
}
