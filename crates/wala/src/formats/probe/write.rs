//! Writes a call graph, or its application's summary, in ProBe's format.

use std::borrow::Cow;
use std::io::{self, Write};

use wala_callgraph::{CallSite, MethodIndex};
use wala_code::Handle;
use wala_ir::Role;

use super::{BLOB, CLASS, EDGE, ENTRY_POINT, METHOD};
use crate::escape::escape;
use crate::formats::{MethodName, Sink, View};
use crate::{CallGraph, Extent};

/// ProBe takes it to equal any other.
const NO_CONTEXT: &str = "unknown: -1";

pub(in crate::formats) fn write(view: &View, out: &mut Sink) -> io::Result<()> {
    Records::new(view, false).write(out)
}

pub(in crate::formats) fn write_summary(graph: &CallGraph, out: &mut Sink) -> io::Result<()> {
    Records::new(&View::new(graph, Extent::Application), true).write(out)
}

struct Records<'v, 'g> {
    view: &'v View<'g>,
    is_summary: bool,
    entry_points: Vec<MethodIndex>,
    /// By class, name and parameters. Methods that differ only in their result are one.
    methods: Vec<MethodName<&'g str>>,
    /// For each method of the graph that is listed, its position in `methods`.
    positions: Vec<Option<u32>>,
}

impl<'v, 'g> Records<'v, 'g> {
    fn new(view: &'v View<'g>, is_summary: bool) -> Self {
        let data = &view.graph.data;
        let is_own = |method: MethodIndex| data.role(method) == Role::Application;
        let mut is_listed = vec![false; data.methods.len()];
        for (site, targets) in view.kept(&data.sites) {
            is_listed[site.caller.index()] = true;
            targets.iter().for_each(|target| is_listed[target.index()] = true);
        }
        let mut entry_points = [&*data.entry_points, &data.jvm_entry_points].concat();
        entry_points.retain(|&it| {
            is_own(it) || !is_summary && (view.scope == Extent::All || is_listed[it.index()])
        });
        entry_points.iter().for_each(|method| is_listed[method.index()] = true);

        let listed = view.graph.methods().filter(|it| is_listed[it.index.index()]);
        let name = |method: MethodIndex| match is_summary && !is_own(method) {
            true => MethodName::new(BLOB),
            false => MethodName::new(&*data.method(method).name),
        };
        let mut named = Vec::from_iter(listed.map(|it| (name(it.index), Some(it.index))));
        // It marks the file as a summary, so it is there even if nothing calls the library.
        named.extend(is_summary.then(|| (MethodName::new(BLOB), None)));
        named.sort_by(|a, b| key(&a.0).cmp(&key(&b.0)));
        let (mut methods, mut positions) = (Vec::new(), vec![None; data.methods.len()]);
        for (name, method) in named {
            if methods.last().is_none_or(|last| key(last) != key(&name)) {
                methods.push(name);
            }
            method.inspect(|it| positions[it.index()] = Some(methods.len() as u32 - 1));
        }
        Self { view, is_summary, entry_points, methods, positions }
    }

    fn position(&self, method: MethodIndex) -> u32 {
        self.positions[method.index()].expect("entry points and ends of edges are listed")
    }

    /// Methods have the ids from 1, and classes those after them.
    fn write(&self, out: &mut Sink) -> io::Result<()> {
        let classes = || self.methods.chunk_by(|a, b| a.class() == b.class());
        let class_ids = || self.methods.len() + 1..;
        for (id, methods) in class_ids().zip(classes()) {
            let class = methods[0].class();
            let (package, name) = class.rsplit_once('.').unwrap_or(("", class));
            writeln!(out, "{CLASS}\nid{id}\n{}\n{}", field(package), field(name))?;
        }
        let methods =
            class_ids().zip(classes()).flat_map(|(id, all)| all.iter().map(move |it| (it, id)));
        for (id, (method, class)) in (1..).zip(methods) {
            let (name, parameters) = (field(method.name()), field(method.parameters()));
            writeln!(out, "{METHOD}\nid{id}\n{name}\n{parameters}\nid{class}")?;
        }
        let mut entry_points =
            Vec::from_iter(self.entry_points.iter().map(|&it| self.position(it)));
        entry_points.sort_unstable();
        entry_points.dedup();
        entry_points.iter().try_for_each(|at| writeln!(out, "{ENTRY_POINT}\nid{}", at + 1))?;
        self.write_edges(out)
    }

    /// By caller, line and callee. Calls that agree in all three are one edge.
    fn write_edges(&self, out: &mut Sink) -> io::Result<()> {
        let data = &self.view.graph.data;
        let place = |site: &CallSite| {
            let is_blob = self.is_summary && data.role(site.caller) != Role::Application;
            (self.position(site.caller), site.line.filter(|_| !is_blob))
        };
        let mut sites = Vec::from_iter(self.view.kept(&data.sites));
        sites.sort_by_key(|(site, _)| place(site));
        let ids = Vec::from_iter((1..=self.methods.len()).map(|id| format!("id{id}\n")));
        let (mut is_called, mut callees) = (vec![false; self.methods.len()], Vec::new());
        for together in sites.chunk_by(|a, b| place(a.0) == place(b.0)) {
            let targets = together.iter().flat_map(|(_, targets)| *targets);
            let targets = targets.map(|&target| self.position(target) as usize);
            callees.extend(targets.filter(|&at| !std::mem::replace(&mut is_called[at], true)));
            callees.sort_unstable();
            let site = together[0].0;
            let (caller, line) = place(site);
            let before = format!("{EDGE}\n{}", ids[caller as usize]);
            let after = match line {
                Some(line) => format!("0.0\n{} : {line}\n", field(&self.source_file(site.caller))),
                None => format!("0.0\n{NO_CONTEXT}\n"),
            };
            for callee in callees.drain(..) {
                is_called[callee] = false;
                [&before, &ids[callee], &after]
                    .iter()
                    .try_for_each(|it| out.write_all(it.as_bytes()))?;
            }
        }
        Ok(())
    }

    /// A graph that was loaded knows none.
    fn source_file(&self, method: MethodIndex) -> String {
        let declared = self.view.graph.at(method).declaration();
        declared.map_or("unknown".to_owned(), |it| it.program().source_path(it.class().id()))
    }
}

fn key<'n>(method: &'n MethodName<&str>) -> [&'n str; 3] {
    [method.class(), method.name(), method.parameters()]
}

/// The format has no escapes of its own. Ours keep a name on its line, and its last space from
/// being taken for padding.
fn field(text: &str) -> Cow<'_, str> {
    let escaped = escape(text);
    match escaped.char_indices().next_back() {
        Some((at, last)) if last.is_whitespace() => {
            format!("{}\\u{:04x}", &escaped[..at], u32::from(last)).into()
        }
        _ => escaped,
    }
}
