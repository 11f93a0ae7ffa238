//! Reads one side of a comparison: a saved graph in any of three formats, or a JVM's trace.

use std::path::Path;

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::escape::unescape;
use crate::formats::saved;
use crate::text_file::{TextFile, unquoted};
use crate::{CallGraph, Error};

/// It follows whatever the program printed, so it may start in the middle of a line.
const TRACE_HEADER: &str = "# Method::print_touched_methods";
const FORMS: &str = "give what `wala-rs cg` writes as json, tsv or methods, or the output of \
                     `java -XX:+PrintTouchedMethodsAtExit`";

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Form {
    Json,
    Tsv,
    Methods,
    Trace,
}

/// Lines are left out: they move with every edit, and one side may lack them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Edge {
    pub caller: u32,
    pub offset: u32,
    pub callee: u32,
}

/// Numbers the methods of both sides.
#[derive(Default)]
pub(super) struct Names(pub FxHashMap<String, u32>);

pub(super) struct Side {
    pub file: String,
    pub form: Form,
    pub methods: Vec<u32>,
    pub edges: Option<Vec<Edge>>,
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
}

impl Side {
    pub fn read(path: &Path, names: &mut Names) -> Result<Side, Error> {
        let file = TextFile::read(path)?;
        let form = form_of(&file)?;
        let (mut methods, mut edges, mut graph) = (Vec::new(), None, None);
        match form {
            Form::Json => {
                let data = &graph.insert(saved::parse(&file)?).data;
                methods.extend(data.methods.iter().map(|method| names.number(&method.name)));
                let numbered = data.edges().map(|edge| Edge {
                    caller: methods[edge.caller.index()],
                    offset: edge.offset,
                    callee: methods[edge.callee.index()],
                });
                edges = Some(numbered.collect());
            }
            Form::Tsv => edges = Some(read_tsv(&file, names)?),
            Form::Methods => methods = read_methods(&file, names)?,
            Form::Trace => methods = read_trace(&file, names)?,
        }
        let mut side = Side { file: path.display().to_string(), form, methods, edges, graph };
        if form == Form::Tsv {
            side.keep_methods_with_edges(names);
        }
        Ok(side)
    }

    /// Reduces it to the methods that TSV can show.
    pub fn keep_methods_with_edges(&mut self, names: &Names) {
        let Some(edges) = &self.edges else { return };
        let mut has_edge = vec![false; names.0.len()];
        for end in edges.iter().flat_map(|edge| [edge.caller, edge.callee]) {
            has_edge[end as usize] = true;
        }
        self.methods =
            (0..).zip(has_edge).filter_map(|(method, has)| has.then_some(method)).collect();
    }
}

fn form_of(file: &TextFile) -> Result<Form, Error> {
    if file.text.contains(TRACE_HEADER) {
        return Ok(Form::Trace);
    }
    if file.text.starts_with("PK\u{3}\u{4}") {
        return Err(file.malformed("it is an archive, and not a saved graph or a trace", FORMS));
    }
    let (_, first) = file.lines().next().ok_or_else(|| file.malformed("it is empty", FORMS))?;
    Ok(match unquoted(first) {
        _ if saved::is_json(first) => Form::Json,
        first if first.contains('\t') => Form::Tsv,
        first if traced_method(first).is_some() => Form::Trace,
        _ => Form::Methods,
    })
}

fn read_methods(file: &TextFile, names: &mut Names) -> Result<Vec<u32>, Error> {
    file.check_encoding()?;
    let method = |line: (usize, &str)| {
        names.written(unquoted(line.1)).ok_or_else(|| file.bad_line(line, "a method", FORMS))
    };
    file.lines().map(method).collect()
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
            offset: cells.get(offset)?.parse().ok()?,
            callee: names.written(cells.get(callee)?)?,
        })
    };
    // Joined files repeat the header.
    let rows = lines.filter(|line| line.1 != header.1);
    rows.map(|row| edge(row.1).ok_or_else(|| file.bad_line(row, "an edge", FORMS))).collect()
}

/// Passes over what else the program and the JVM printed, and over hidden classes, such as those
/// of lambdas, whose names hold an address.
fn read_trace(file: &TextFile, names: &mut Names) -> Result<Vec<u32>, Error> {
    let list = file.text.split_once(TRACE_HEADER).map_or(&*file.text, |(_, list)| list);
    let methods = list.split(['\n', '\r']).filter_map(|line| traced_method(line.trim()));
    let methods = methods.filter(|name| !name.contains("+0x")).map(|name| names.number(&name));
    let methods: Vec<_> = methods.collect();
    if methods.is_empty() {
        let advice = "run java with -Xint -XX:+UnlockDiagnosticVMOptions -XX:+LogTouchedMethods \
                      -XX:+PrintTouchedMethodsAtExit";
        return Err(file.malformed("the trace lists no methods", advice));
    }
    Ok(methods)
}

/// Respells `java/lang/Object.<init>:()V`.
fn traced_method(line: &str) -> Option<String> {
    let (name, descriptor) = line.split_once(":(")?;
    Some(format!("{}({descriptor}", name.replace('/', "."))).filter(|name| is_method(name))
}

/// Whether it has a class, a name and a whole descriptor.
fn is_method(text: &str) -> bool {
    let Some((class, member)) = text.rsplit_once('.') else { return false };
    let ends_parameters = |at: usize| {
        let result = member[at + 1..].trim_start_matches('[');
        member[..at].contains('(')
            && match result.as_bytes() {
                [letter] => b"VZBCSIJFD".contains(letter),
                [b'L', name @ .., b';'] => !name.contains(&b';'),
                _ => false,
            }
    };
    !class.contains(['/', ';'])
        && !text.contains('\t')
        && member.rmatch_indices(')').any(|(at, _)| ends_parameters(at))
}
