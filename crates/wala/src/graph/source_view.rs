//! A call graph as Scala's source has it.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use wala_callgraph::Folding;
use wala_scala::source_folding;

use super::{CallGraph, Origin, Settings};
use crate::Extent;
use crate::error::{Cause, Error};
use crate::unreached::Unreached;

/// Of a graph that does not show the bytecode as it is.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum View {
    Source,
}

impl CallGraph {
    /// The same graph without what Scala's compilers add: forwarders, bridges, accessors, boxing and
    /// specialised copies. Scala's methods are named as in its source, such as `shop.Cart.+=(Int)`,
    /// and those of other languages stay as they are.
    ///
    /// It needs the code, so it is an error on a graph that was [read](Self::from_file). The result is
    /// like such a graph: its methods have no [declaration](crate::ReachableMethod::declaration).
    pub fn source_view(&self) -> Result<CallGraph, Error> {
        let Origin::Analysed { program, code, ids } = &self.origin else {
            return Err(Cause::NoCodeToView.into());
        };
        program.in_pool(|| {
            let foldings: Vec<_> = ids.par_iter().map(|id| source_folding(code, *id)).collect();
            let data = self.data.folded(&foldings);
            let name = |id| match source_folding(code, id) {
                Folding::Named(name) => Some(name.into()),
                Folding::Skipped | Folding::Dropped => None,
            };
            let unreached = Unreached::list(program.catalogue(), &data, Extent::All, name);
            let may_fail_casts = data.failing_casts.len() as u64;
            let settings = Settings { view: Some(View::Source), ..self.settings.clone() };
            let origin = Origin::Saved { is_whole: true, may_fail_casts, unreached };
            Ok(CallGraph::new(data, settings, origin))
        })
    }
}
