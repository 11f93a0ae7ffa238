//! Reads a call graph back from its JSON, and trusts none of its indices or its order.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use flate2::read::GzDecoder;
use rustc_hash::FxHashMap;
use serde::Deserialize;
use wala_callgraph::{
    CallSite, FailingCast, GapKind, GapPlace, GraphArchive, GraphMethod, MethodIndex,
};
use wala_code::Twin;

use super::document::SCHEMA;
use super::json::{KIND, MethodRecord, Only};
use crate::graph::{Origin, Settings};
use crate::text_file::{GZIP_MAGIC, TextFile};
use crate::unreached::Unreached;
use crate::{CallGraph, Error, Role};

const SAVE_AGAIN: &str = "save a graph with `wala-rs cg INPUT -o graph.json`";

/// What every version of every document has.
#[derive(Deserialize)]
struct Heading {
    schema: Option<u64>,
    kind: Option<String>,
}

#[derive(Deserialize)]
struct Saved {
    schema: u32,
    kind: String,
    analysis: Settings,
    only: Option<Only>,
    counts: SavedCounts,
    entry_points: Vec<String>,
    jvm_entry_points: Vec<String>,
    gaps: Vec<GapRecord>,
    may_fail_casts: Vec<CastRecord>,
    methods: Vec<MethodRecord<'static>>,
    target_sets: Vec<Vec<u32>>,
    unreached: Unreached,
}

/// The other counts follow from the graph.
#[derive(Deserialize)]
struct SavedCounts {
    may_fail_casts: u64,
}

#[derive(Deserialize)]
struct GapRecord {
    kind: String,
    subject: String,
    cause: String,
    role: Role,
    distance: Option<u32>,
    places: Vec<PlaceRecord>,
}

#[derive(Deserialize)]
struct PlaceRecord {
    method: String,
    offset: Option<u32>,
    line: Option<u32>,
}

#[derive(Deserialize)]
struct CastRecord {
    method: String,
    offset: u32,
    line: Option<u32>,
    r#type: Box<str>,
}

impl CallGraph {
    /// Reads a graph that was written as [`GraphFormat::Json`](crate::GraphFormat::Json).
    pub fn from_file(path: impl AsRef<Path>) -> Result<CallGraph, Error> {
        parse(&TextFile::read(path.as_ref())?)
    }

    /// Whether `path` is for [`from_file`](Self::from_file), and not for
    /// [`Program::open`](crate::Program::open): a file that starts as JSON does, gzipped or not, or a
    /// pipe.
    #[doc(hidden)]
    pub fn is_saved_in(path: impl AsRef<Path>) -> bool {
        let path = path.as_ref();
        if !path.is_file() {
            return path.exists() && !path.is_dir();
        }
        let mut start = Vec::new();
        _ = File::open(path).and_then(|file| file.take(4096).read_to_end(&mut start));
        if start.starts_with(GZIP_MAGIC) {
            start.clear();
            _ = File::open(path)
                .and_then(|it| GzDecoder::new(it).take(4096).read_to_end(&mut start));
        }
        is_json(&wala_config::decode(start).0)
    }
}

pub(crate) fn is_json(text: &str) -> bool {
    text.trim_start().starts_with('{')
}

pub(crate) fn parse(file: &TextFile) -> Result<CallGraph, Error> {
    file.check_encoding()?;
    let text = file.text.trim_end_matches(|c: char| c.is_whitespace() || c.is_control());
    let damaged = |fault| {
        file.malformed(
            format!("the saved graph is damaged, or from a newer wala-rs: {fault}"),
            SAVE_AGAIN,
        )
    };
    let fault = match serde_json::from_str::<Saved>(text) {
        Ok(saved) if saved.schema == SCHEMA && saved.kind == KIND => {
            return saved.into_graph().map_err(damaged);
        }
        Ok(_) => String::new(),
        Err(error) => error.to_string(),
    };
    Err(match serde_json::from_str(text) {
        Ok(Heading { kind, .. }) if kind.as_deref() != Some(KIND) => {
            file.malformed("it is JSON, but not a call graph", SAVE_AGAIN)
        }
        Ok(Heading { schema: Some(schema), .. }) if schema != u64::from(SCHEMA) => file.malformed(
            format!("it has schema {schema}, and this version reads schema {SCHEMA}"),
            "use the version of wala-rs that wrote it, or save the graph again",
        ),
        _ => damaged(fault),
    })
}

impl Saved {
    fn into_graph(mut self) -> Result<CallGraph, String> {
        let mut data = wala_callgraph::CallGraph::default();
        let runs = add_target_sets(&mut data, self.target_sets, self.methods.len())?;
        add_methods(&mut data, self.methods, &runs)?;
        data.entry_points = find_all(&data, &self.entry_points)?;
        data.jvm_entry_points = find_all(&data, &self.jvm_entry_points)?;
        data.gaps = self.gaps.into_iter().map(|it| gap(&data, it)).collect::<Result<_, _>>()?;
        data.failing_casts =
            self.may_fail_casts.into_iter().map(|it| cast(&data, it)).collect::<Result<_, _>>()?;
        data.failing_casts.sort();
        for jar in &mut self.unreached.jars {
            jar.methods.sort();
            jar.abstract_methods.sort();
        }
        let origin = Origin::Saved {
            is_whole: self.only.is_none(),
            may_fail_casts: self.counts.may_fail_casts,
            unreached: self.unreached,
        };
        Ok(CallGraph::new(data, self.analysis, origin))
    }
}

fn add_target_sets(
    data: &mut wala_callgraph::CallGraph,
    sets: Vec<Vec<u32>>,
    methods: usize,
) -> Result<Vec<Range<u32>>, String> {
    let add = |(number, mut set): (usize, Vec<u32>)| {
        set.sort_unstable();
        set.dedup();
        if set.last().is_none_or(|&last| last as usize >= methods) {
            return Err(format!("target set {number} is empty, or has an id of no method"));
        }
        let start = data.callees.len() as u32;
        data.callees.extend(set.into_iter().map(MethodIndex));
        Ok(start..u32::try_from(data.callees.len()).map_err(|_| "it has too many targets")?)
    };
    sets.into_iter().enumerate().map(add).collect()
}

fn add_methods(
    data: &mut wala_callgraph::CallGraph,
    methods: Vec<MethodRecord>,
    runs: &[Range<u32>],
) -> Result<(), String> {
    let mut archives = FxHashMap::default();
    for MethodRecord { id, name, jar, coordinates, role, synthetic, mut calls } in methods {
        let follows = data.methods.last().is_none_or(|last| *last.name < *name);
        if id as usize != data.methods.len() || !follows {
            return Err(format!("method {id}, {name:?}, is out of order"));
        }
        calls.sort_by_key(|call| (call.offset, call.kind.internal()));
        for call in calls {
            let targets = runs.get(call.targets as usize).cloned();
            let targets =
                targets.ok_or_else(|| format!("there is no target set {}", call.targets))?;
            let (offset, line, kind) = (call.offset, call.line, call.kind.internal());
            data.sites.push(CallSite { caller: MethodIndex(id), offset, line, kind, targets });
        }
        let archive = *archives.entry((jar, coordinates, role)).or_insert_with_key(|key| {
            let (name, coordinates) = (key.0.to_string(), key.1.as_deref().map(str::to_owned));
            data.archives.push(GraphArchive { name, role: role.internal(), coordinates });
            data.archives.len() as u32 - 1
        });
        data.methods.push(GraphMethod { name: name.into(), archive, synthetic });
    }
    Ok(())
}

fn find_all(
    data: &wala_callgraph::CallGraph,
    names: &[String],
) -> Result<Vec<MethodIndex>, String> {
    let find = |name: &String| {
        data.find(name).ok_or_else(|| format!("the entry point {name:?} is not among its methods"))
    };
    let mut found = names.iter().map(find).collect::<Result<Vec<_>, _>>()?;
    found.sort();
    Ok(found)
}

fn cast(data: &wala_callgraph::CallGraph, record: CastRecord) -> Result<FailingCast, String> {
    let CastRecord { method: name, offset, line, r#type: type_name } = record;
    let method =
        data.find(&name).ok_or_else(|| format!("a cast is in {name:?}, which it lacks"))?;
    Ok(FailingCast { method, offset, line, type_name })
}

/// A graph of the application alone lacks some of the places' methods.
fn gap(data: &wala_callgraph::CallGraph, record: GapRecord) -> Result<wala_callgraph::Gap, String> {
    let GapRecord { kind, subject, cause, role, distance, places } = record;
    let known = GapKind::ALL.iter().copied().find(|known| known.name() == kind);
    let kind = known.ok_or_else(|| format!("this version knows no gap of the kind {kind:?}"))?;
    let place = |PlaceRecord { method, offset, line }| {
        Some(GapPlace { method: data.find(&method)?, offset, line })
    };
    let places = places.into_iter().filter_map(place).collect();
    Ok(wala_callgraph::Gap { kind, subject, cause, role: role.internal(), distance, places })
}
