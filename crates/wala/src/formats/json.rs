//! Writes a call graph as JSON: the one format that holds all of it, and that `saved` reads back.

use std::borrow::Cow;
use std::io;

use serde::{Deserialize, Serialize};
use wala_callgraph::MethodIndex;

use super::view::TargetSets;
use super::{Document, Sink, View};
use crate::{CallKind, Extent, ReachableMethod, Role};

pub(super) const KIND: &str = "call-graph";

#[derive(Serialize, Deserialize)]
pub(super) struct MethodRecord<'a> {
    /// Its position in `methods`.
    pub id: u32,
    pub name: Cow<'a, str>,
    pub jar: Cow<'a, str>,
    pub coordinates: Option<Cow<'a, str>>,
    pub role: Role,
    pub synthetic: bool,
    pub calls: Vec<CallRecord>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct CallRecord {
    pub offset: u32,
    pub line: Option<u32>,
    pub kind: CallKind,
    /// A position in `target_sets`.
    pub targets: u32,
}

/// The value of `only` in a graph that is not whole.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Only {
    App,
}

pub(super) fn write(view: &View, out: &mut Sink) -> io::Result<()> {
    let (graph, methods) = (view.graph, view.methods());
    let mut ids = vec![None; graph.data.methods.len()];
    (0..).zip(&methods).for_each(|(id, method)| ids[method.index.index()] = Some(id));
    let is_kept = |method: &ReachableMethod| ids[method.index.index()].is_some();

    let mut document = Document::start(KIND, out)?;
    let is_whole = view.scope == Extent::All && graph.is_whole();
    document.member("analysis", &graph.settings)?;
    document.member("only", &(!is_whole).then_some(Only::App))?;
    document.member("complete", &graph.is_complete())?;
    document.member("counts", &graph.counts())?;
    document
        .list("entry_points", graph.entry_points().filter(is_kept).map(ReachableMethod::name))?;
    document.list(
        "jvm_entry_points",
        graph.jvm_entry_points().filter(is_kept).map(ReachableMethod::name),
    )?;
    document.list("gaps", graph.gaps())?;
    let casts = graph.may_fail_casts().filter(|cast| is_kept(&cast.place().method()));
    document.list("may_fail_casts", casts)?;

    let mut sets = TargetSets::default();
    let record = |(id, method): (u32, &ReachableMethod<'_>)| {
        let calls =
            view.kept(graph.data.sites_of(method.index)).map(|(site, targets)| CallRecord {
                offset: site.offset,
                line: site.line,
                kind: CallKind::of(site.kind),
                targets: sets.number(targets),
            });
        let method = graph.at(method.index);
        MethodRecord {
            id,
            name: method.name().into(),
            jar: method.jar_name().into(),
            coordinates: method.coordinates().map(Cow::from),
            role: method.role(),
            synthetic: method.is_made_by_analysis(),
            calls: calls.collect(),
        }
    };
    document.list("methods", (0..).zip(&methods).map(record))?;
    let as_ids = |set: &[MethodIndex]| set.iter().map(|it| ids[it.index()]).collect::<Vec<_>>();
    document.list("target_sets", sets.sets.into_iter().map(as_ids))?;

    document.tall_member("unreached", &view.unreached())?;
    document.finish()
}
