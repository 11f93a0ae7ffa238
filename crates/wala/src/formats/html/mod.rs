//! Writes a call graph as one page that works offline.
//!
//! The graph goes into the page as JSON, gzipped and in base64. That keeps a large one small, and
//! leaves no character of a name where a browser could take it for markup. The scripts put names
//! into the page only as text.

use std::io::{self, BufWriter, Write};

use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;
use flate2::Compression;
use flate2::write::GzEncoder;
use rustc_hash::FxHashMap;
use serde::Serialize;
use serde_json::Value;
use wala_callgraph::{CallSite, MethodIndex};

use super::view::TargetSets;
use super::{Sink, View};
use crate::escape::{Printable, escape};
use crate::graph::Settings;
use crate::why::Chains;
use crate::{Counts, Extent, Gap, ReachableMethod, Role};

const PAGE: &str = include_str!("page.html");
const STYLE: &str = include_str!("page.css");
const SCRIPTS: [&str; 9] = [
    include_str!("elements.js"),
    include_str!("model.js"),
    include_str!("search.js"),
    include_str!("graph_view.js"),
    include_str!("method_view.js"),
    include_str!("packages_view.js"),
    include_str!("gaps_view.js"),
    include_str!("findings_view.js"),
    include_str!("main.js"),
];

/// A method's id is its position in `names`. A line of 0 is not known, and a kind is a position
/// among direct, modelled and guessed.
#[derive(Serialize)]
struct Data<'g> {
    analysis: &'g Settings,
    complete: bool,
    whole: bool,
    counts: Counts,
    /// Each a name, a role and its coordinates.
    jars: Vec<(String, Role, Option<String>)>,
    /// The reachable methods, and then the others.
    names: Vec<String>,
    reachable: usize,
    /// Each method's position in `jars`.
    homes: Vec<usize>,
    /// For each reachable method, a position in `sets`, a line and a kind for each call.
    calls: Vec<Vec<u32>>,
    sets: Vec<Vec<u32>>,
    /// For each that is no entry point: the method before it on its chain, the line and kind of
    /// that call, and how many methods between them are not in the page.
    via: Vec<Option<[u32; 4]>>,
    entries: Vec<u32>,
    gaps: Vec<GapRecord>,
    /// What a check found: `rules` and `findings` as in its JSON, and `stopped` if it ended early.
    /// It may have `notes`, and `lists` of a title and methods each.
    check: Option<&'g Value>,
}

#[derive(Serialize)]
struct GapRecord {
    hides: bool,
    kind: String,
    role: Role,
    subject: String,
    cause: String,
    remedy: Option<&'static str>,
    /// Each a method's name and a line.
    places: Vec<(String, u32)>,
}

pub(super) fn write(view: &View, check: Option<&Value>, out: &mut Sink) -> io::Result<()> {
    let page = PAGE.replace("/* style */", STYLE).replace("/* scripts */", &SCRIPTS.concat());
    let (before, after) = page.split_once("/* data */").expect("the page has a place for data");
    out.write_all(before.as_bytes())?;
    let packed = GzEncoder::new(EncoderWriter::new(&mut *out, &STANDARD), Compression::new(3));
    let mut packed = BufWriter::with_capacity(1 << 16, packed);
    serde_json::to_writer(&mut packed, &Data { check, ..data(view) })?;
    packed.into_inner()?.finish()?.finish()?;
    out.write_all(after.as_bytes())
}

fn data<'g>(view: &View<'g>) -> Data<'g> {
    let (graph, methods) = (view.graph, view.methods());
    let mut ids = vec![None; graph.data.methods.len()];
    (0..).zip(&methods).for_each(|(id, method)| ids[method.index.index()] = Some(id));
    let id = |index: &MethodIndex| ids[index.index()];
    let (mut sets, chains) = (TargetSets::default(), Chains::new(&graph.data));
    let calls = methods.iter().map(|method| {
        let sites = view.kept(graph.data.sites_of(method.index));
        sites
            .flat_map(|(it, targets)| [sets.number(targets), it.line.unwrap_or(0), it.kind as u32])
            .collect()
    });
    let via = |method: &ReachableMethod| {
        let before = |site: &&CallSite| chains.via(site.caller);
        let mut sites = (0..).zip(std::iter::successors(chains.via(method.index), before));
        sites.find_map(|(left_out, it)| {
            Some([id(&it.caller)?, it.line.unwrap_or(0), it.kind as u32, left_out])
        })
    };
    let mut data = Data {
        analysis: &graph.settings,
        complete: graph.is_complete(),
        whole: view.scope == Extent::All && graph.is_whole(),
        counts: graph.counts(),
        jars: Vec::new(),
        names: Vec::new(),
        reachable: methods.len(),
        homes: Vec::new(),
        calls: calls.collect(),
        sets: sets.sets.iter().map(|set| set.iter().filter_map(id).collect()).collect(),
        via: methods.iter().map(via).collect(),
        entries: graph.data.entry_points.iter().filter_map(id).collect(),
        gaps: graph.gaps().map(GapRecord::of).collect(),
        check: None,
    };
    let (unreached, mut positions) = (view.unreached(), FxHashMap::default());
    let reached = methods.iter().map(|it| (it.name(), it.jar_name(), it.role(), it.coordinates()));
    let rest = unreached.jars.iter().flat_map(|it| {
        it.methods.iter().map(|name| (&**name, &*it.jar, it.role, it.coordinates.as_deref()))
    });
    for (name, jar, role, coordinates) in reached.chain(rest) {
        data.names.push(escape(name).into_owned());
        data.homes.push(*positions.entry((jar, role)).or_insert_with(|| {
            data.jars.push((escape(jar).into_owned(), role, coordinates.map(str::to_owned)));
            data.jars.len() - 1
        }));
    }
    data
}

impl GapRecord {
    fn of(gap: Gap) -> Self {
        let places = gap.places().map(|it| (it.method().to_string(), it.line().unwrap_or(0)));
        Self {
            kind: gap.kind().to_string(),
            hides: gap.kind().can_hide_calls(),
            role: gap.role(),
            subject: Printable(gap.subject()).to_string(),
            cause: Printable(gap.cause()).to_string(),
            remedy: gap.remedy(),
            places: places.collect(),
        }
    }
}
