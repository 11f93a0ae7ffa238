//! Reads one side of a comparison: a saved graph in any of four formats, or a trace.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use crate::escape::unescape;
use crate::formats::probe::{self, BLOB, Signatures};
use crate::formats::{MethodName, saved};
use crate::text_file::{TextFile, unquoted};
use crate::trace_file::TraceFile;
use crate::{CallGraph, Error, Role};

/// It follows whatever the program printed, so it may start in the middle of a line.
const TOUCHED_HEADER: &str = "# Method::print_touched_methods";
const FORMS: &str = "give what `wala-rs cg` writes as json, tsv, methods or probe, what a jar \
                     from `edit --trace` writes, or the output of \
                     `java -XX:+PrintTouchedMethodsAtExit`";

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Form {
    Json,
    Tsv,
    Methods,
    /// What a jar from `edit --trace` writes.
    Trace,
    /// The JVM's own list.
    TouchedMethods,
    Probe,
    ProbeSummary,
}

/// Lines are left out: they move with every edit, and one side may lack them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Edge {
    pub caller: u32,
    pub offset: Option<u32>,
    pub callee: u32,
}

/// Numbers the methods of a side.
#[derive(Default)]
struct Names(FxHashMap<String, u32>);

pub(super) struct Side {
    pub file: String,
    pub form: Form,
    /// What `methods` and `edges` index. Several may be one method to the other side.
    pub names: Vec<MethodName<String>>,
    pub signatures: Signatures,
    pub methods: Vec<u32>,
    pub edges: Option<Vec<Edge>>,
    /// The methods whose calls a trace has recorded.
    traced: Vec<u32>,
    /// Kept for its gaps.
    pub graph: Option<CallGraph>,
}

impl Names {
    fn number(&mut self, name: &str) -> u32 {
        self.0.get(name).copied().unwrap_or_else(|| {
            let number = u32::try_from(self.0.len()).expect("fewer than 2^32 methods");
            self.0.insert(name.to_owned(), number);
            number
        })
    }

    /// Numbers a name as the line formats write it, if it is one.
    fn written(&mut self, text: &str) -> Option<u32> {
        is_method(text).then(|| match text.contains('\\') {
            true => self.number(&unescape(text)),
            false => self.number(text),
        })
    }

    fn in_order(self) -> Vec<MethodName<String>> {
        let mut names = Vec::from_iter(self.0);
        names.sort_unstable_by_key(|(_, number)| *number);
        names.into_iter().map(|(name, _)| MethodName::new(name)).collect()
    }
}

impl Form {
    pub fn is_probe(self) -> bool {
        matches!(self, Self::Probe | Self::ProbeSummary)
    }

    pub fn is_of_a_run(self) -> bool {
        matches!(self, Self::Trace | Self::TouchedMethods)
    }
}

impl Side {
    pub fn read(path: &Path) -> Result<Side, Error> {
        let file = TextFile::read(path)?;
        let mut form = form_of(&file)?;
        let (mut numbered, mut signatures) = (Names::default(), Signatures::Descriptors);
        let (mut names, mut edges, mut graph) = (Vec::new(), None, None);
        let mut traced = Vec::new();
        match form {
            Form::Json => {
                let data = &graph.insert(saved::parse(&file)?).data;
                names.extend(data.methods.iter().map(|it| MethodName::new(it.name.to_string())));
                edges = Some(Vec::from_iter(data.edges().map(|edge| Edge {
                    caller: edge.caller.0,
                    offset: Some(edge.offset),
                    callee: edge.callee.0,
                })));
            }
            Form::Probe | Form::ProbeSummary => {
                let read = probe::read(&file)?;
                let edge = |[caller, callee]: [u32; 2]| Edge { caller, offset: None, callee };
                edges = Some(read.edges.into_iter().map(edge).collect());
                (names, signatures) = (read.methods, read.signatures);
                let blob = MethodName::new(BLOB);
                if names.iter().any(|name| name.without_result() == blob.without_result()) {
                    form = Form::ProbeSummary;
                }
            }
            Form::Tsv => edges = Some(read_tsv(&file, &mut numbered)?),
            Form::Methods => read_methods(&file, &mut numbered)?,
            Form::TouchedMethods => read_touched(&file, &mut numbered)?,
            Form::Trace => {
                let trace = TraceFile::read(&file)?;
                traced.extend(trace.methods.iter().map(|name| numbered.number(name)));
                edges = Some(Vec::from_iter(trace.calls.iter().map(|(caller, offset, callee)| {
                    let [caller, callee] = [caller, callee].map(|name| numbered.number(name));
                    Edge { caller, offset: Some(*offset), callee }
                })));
            }
        }
        names.extend(numbered.in_order());
        let (file, methods) = (path.display().to_string(), (0..names.len() as u32).collect());
        Ok(Side { file, form, names, signatures, methods, edges, traced, graph })
    }

    /// Reduces a graph to the edges that a trace would have if they had run.
    pub fn keep_edges_traced_by(&mut self, trace: &Side) {
        let callers = trace.traced.iter().map(|it| trace.names[*it as usize].without_result());
        let callers: FxHashSet<_> = callers.collect();
        let is_traced =
            Vec::from_iter(self.names.iter().map(|it| callers.contains(it.without_result())));
        let is_initialiser = |method: u32| self.names[method as usize].name() == "<clinit>";
        if let Some(edges) = &mut self.edges {
            edges.retain(|edge| is_traced[edge.caller as usize] && !is_initialiser(edge.callee));
        }
    }

    /// Reduces it to the methods that TSV can show.
    pub fn keep_methods_with_edges(&mut self) {
        let Some(edges) = &self.edges else { return };
        let mut has_edge = vec![false; self.names.len()];
        for end in edges.iter().flat_map(|edge| [edge.caller, edge.callee]) {
            has_edge[end as usize] = true;
        }
        self.methods.retain(|&method| has_edge[method as usize]);
    }

    /// Reduces a graph in JSON to the methods that ProBe's format lists.
    pub fn keep_methods_of_probe(&mut self) {
        let Some(CallGraph { data, .. }) = &self.graph else { return };
        let entry_points = [&*data.entry_points, &data.jvm_entry_points].concat();
        self.keep_methods_with_edges();
        self.methods.extend(entry_points.iter().map(|method| method.0));
    }

    /// Makes one method of all that is outside the application, if it tells what that is.
    pub fn summarise(&mut self) -> bool {
        let Some(graph) = &self.graph else { return self.form == Form::ProbeSummary };
        let blob = self.names.len() as u32;
        self.names.push(MethodName::new(BLOB.to_owned()));
        let own = graph.methods().map(|it| (it.role() == Role::Application).then_some(it.index.0));
        let folded = Vec::from_iter(own.map(|own| own.unwrap_or(blob)));
        self.methods.iter_mut().for_each(|method| *method = folded[*method as usize]);
        self.methods.push(blob);
        self.edges.iter_mut().for_each(|edges| {
            edges.retain_mut(|Edge { caller, callee, .. }| {
                (*caller, *callee) = (folded[*caller as usize], folded[*callee as usize]);
                [*caller, *callee] != [blob; 2]
            });
        });
        true
    }
}

fn form_of(file: &TextFile) -> Result<Form, Error> {
    if TraceFile::is_in(file) {
        return Ok(Form::Trace);
    }
    if file.text.contains(TOUCHED_HEADER) {
        return Ok(Form::TouchedMethods);
    }
    if file.text.starts_with("PK\u{3}\u{4}") {
        return Err(file.malformed("it is an archive, and not a saved graph or a trace", FORMS));
    }
    let (_, first) = file.lines().next().ok_or_else(|| file.malformed("it is empty", FORMS))?;
    Ok(match unquoted(first) {
        _ if saved::is_json(first) => Form::Json,
        first if probe::starts_record(first) => Form::Probe,
        first if first.contains('\t') => Form::Tsv,
        first if traced_method(first).is_some() => Form::TouchedMethods,
        _ => Form::Methods,
    })
}

fn read_methods(file: &TextFile, names: &mut Names) -> Result<(), Error> {
    file.check_encoding()?;
    for line in file.lines() {
        names.written(unquoted(line.1)).ok_or_else(|| file.bad_line(line, "a method", FORMS))?;
    }
    Ok(())
}

fn read_tsv(file: &TextFile, names: &mut Names) -> Result<Vec<Edge>, Error> {
    file.check_encoding()?;
    let mut lines = file.lines();
    let header = lines.next().unwrap_or_default();
    let column = |name: &str| {
        let found = header.1.split('\t').position(|it| unquoted(it).eq_ignore_ascii_case(name));
        found.ok_or_else(|| file.bad_line(header, "a header with caller, offset and callee", FORMS))
    };
    let [caller, offset, callee] = [column("caller")?, column("offset")?, column("callee")?];
    let (mut cells, columns) = (Vec::new(), header.1.split('\t').count());
    let mut edge = |row| {
        cells.clear();
        cells.extend(str::split(row, '\t').map(unquoted));
        (cells.len() <= columns).then_some(Edge {
            caller: names.written(cells.get(caller)?)?,
            offset: Some(cells.get(offset)?.parse().ok()?),
            callee: names.written(cells.get(callee)?)?,
        })
    };
    // Joined files repeat the header.
    let rows = lines.filter(|line| line.1 != header.1);
    rows.map(|row| edge(row.1).ok_or_else(|| file.bad_line(row, "an edge", FORMS))).collect()
}

/// Passes over what else the program and the JVM printed, and over hidden classes, such as those
/// of lambdas, whose names hold an address.
fn read_touched(file: &TextFile, names: &mut Names) -> Result<(), Error> {
    let list = file.text.split_once(TOUCHED_HEADER).map_or(&*file.text, |(_, list)| list);
    let methods = list.split(['\n', '\r']).filter_map(|line| traced_method(line.trim()));
    methods.filter(|name| !name.contains("+0x")).for_each(|name| _ = names.number(&name));
    if names.0.is_empty() {
        let advice = "run java with -Xint -XX:+UnlockDiagnosticVMOptions -XX:+LogTouchedMethods \
                      -XX:+PrintTouchedMethodsAtExit";
        return Err(file.malformed("the trace lists no methods", advice));
    }
    Ok(())
}

/// Respells `java/lang/Object.<init>:()V`.
fn traced_method(line: &str) -> Option<String> {
    let (name, descriptor) = line.split_once(":(")?;
    Some(format!("{}({descriptor}", name.replace('/', "."))).filter(|name| is_method(name))
}

/// Whether it has a class, a name and a whole descriptor, or parameters as a source view has them.
fn is_method(text: &str) -> bool {
    let Some((class, member)) = text.rsplit_once('.') else { return false };
    let ends_parameters = |at: usize| {
        let result = member[at + 1..].trim_start_matches('[');
        member[..at].contains('(')
            && match result.as_bytes() {
                [] => at + 1 == member.len() && !member.contains(';'),
                [letter] => b"VZBCSIJFD".contains(letter),
                [b'L', name @ .., b';'] => !name.contains(&b';'),
                _ => false,
            }
    };
    !class.contains(['/', ';'])
        && !text.contains('\t')
        && member.rmatch_indices(')').any(|(at, _)| ends_parameters(at))
}
