//! Reads a call graph in ProBe's format, with any of the three kinds of signature that are in use.

use rustc_hash::FxHashMap;

use super::{CLASS, EDGE, ENTRY_POINT, METHOD};
use crate::Error;
use crate::escape::unescape;
use crate::formats::method_name::{MethodName, after_types, closing};
use crate::text_file::TextFile;

const LAYOUT: &str = "a record of ProBe's is CLASS, METHOD, ENTRYPOINT or CALLEDGE, and then a \
                      line for each field; save the graph again";

/// What a file's signatures hold. A file with several kinds counts as the first of them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Signatures {
    /// scalacg's `x: Int, y: List[A]`.
    SourceTypes,
    /// `ILjava/util/List;`
    Parameters,
    /// `(ILjava/util/List;)V`
    Descriptors,
}

/// Without its weights and contexts.
pub(crate) struct ProbeGraph {
    pub methods: Vec<MethodName<String>>,
    pub signatures: Signatures,
    /// Caller and callee, as positions in `methods`.
    pub edges: Vec<[u32; 2]>,
}

pub(crate) fn starts_record(line: &str) -> bool {
    [CLASS, METHOD, ENTRY_POINT, EDGE].contains(&line)
}

type Line<'f> = (usize, &'f str);

struct Reader<'f, L> {
    file: &'f TextFile,
    lines: L,
    classes: FxHashMap<&'f str, String>,
    method_ids: FxHashMap<&'f str, u32>,
    /// Class, name and signature, as written.
    methods: Vec<(String, &'f str, &'f str)>,
    signatures: Signatures,
    edges: Vec<[u32; 2]>,
}

pub(crate) fn read(file: &TextFile) -> Result<ProbeGraph, Error> {
    file.check_encoding()?;
    let mut reader = Reader {
        file,
        lines: file.all_lines(),
        classes: FxHashMap::default(),
        method_ids: FxHashMap::default(),
        methods: Vec::new(),
        signatures: Signatures::Descriptors,
        edges: Vec::new(),
    };
    while let Some(tag) = reader.lines.next() {
        reader.record(tag)?;
    }
    let Reader { methods, signatures, edges, .. } = reader;
    let methods = methods.iter().map(|(class, name, signature)| {
        // scalacg has no escapes, and Scala has methods called `\\`.
        let plain = |text: &str| match signatures {
            Signatures::SourceTypes => text.to_owned(),
            _ => unescape(text),
        };
        let (parameters, result) = match closing(signature) {
            Some(at) => (&signature[1..at], &signature[at + 1..]),
            None => (*signature, ""),
        };
        MethodName::of_parts(&plain(class), &plain(name), &plain(parameters), &plain(result))
    });
    Ok(ProbeGraph { methods: methods.collect(), signatures, edges })
}

impl<'f, L: Iterator<Item = Line<'f>>> Reader<'f, L> {
    /// An id that is defined again, as in files that were joined, has its new meaning from there on.
    fn record(&mut self, tag: Line<'f>) -> Result<(), Error> {
        match tag.1.trim_start() {
            CLASS => {
                let [id, (_, package), name] = self.fields(tag)?;
                let (id, name) = (self.filled(id, "an id")?, self.filled(name, "a class's name")?);
                let dot = if package.is_empty() { "" } else { "." };
                self.classes.insert(id, [package, dot, name].concat());
            }
            METHOD => {
                let [id, name, signature, class] = self.fields(tag)?;
                let (id, name) = (self.filled(id, "an id")?, self.filled(name, "a method's name")?);
                let kind =
                    kind_of(signature.1).ok_or_else(|| self.bad(signature, "a signature"))?;
                let known = self.classes.get(class.1);
                let class = known.ok_or_else(|| self.bad(class, "the id of a class before it"))?;
                self.signatures = self.signatures.min(kind);
                self.method_ids.insert(id, self.methods.len() as u32);
                self.methods.push((class.clone(), name, signature.1));
            }
            ENTRY_POINT => {
                let [method] = self.fields(tag)?;
                self.method(method)?;
            }
            EDGE => {
                let [caller, callee, weight, _context] = self.fields(tag)?;
                self.edges.push([self.method(caller)?, self.method(callee)?]);
                weight.1.parse::<f64>().map_err(|_| self.bad(weight, "a weight"))?;
            }
            other if other.is_empty() || other.starts_with('#') => {}
            _ => return Err(self.bad(tag, "the start of a record")),
        }
        Ok(())
    }

    fn fields<const N: usize>(&mut self, tag: Line) -> Result<[Line<'f>; N], Error> {
        let mut fields = [(0, ""); N];
        for field in &mut fields {
            let (number, text) = self.lines.next().ok_or_else(|| {
                self.file.malformed(format!("it ends within the record of line {}", tag.0), LAYOUT)
            })?;
            *field = (number, text.trim_start());
        }
        Ok(fields)
    }

    fn filled(&self, line: Line<'f>, expected: &str) -> Result<&'f str, Error> {
        Some(line.1).filter(|text| !text.is_empty()).ok_or_else(|| self.bad(line, expected))
    }

    fn method(&self, id: Line) -> Result<u32, Error> {
        let known = self.method_ids.get(id.1).copied();
        known.ok_or_else(|| self.bad(id, "the id of a method before it"))
    }

    fn bad(&self, line: Line, expected: &str) -> Error {
        match line {
            (number, "") => {
                self.file.malformed(format!("line {number} is empty, and not {expected}"), LAYOUT)
            }
            _ => self.file.bad_line(line, expected, LAYOUT),
        }
    }
}

/// Scala's parameters have a colon, and its type parameters a closing bracket.
fn kind_of(signature: &str) -> Option<Signatures> {
    if closing(signature).is_some() {
        Some(Signatures::Descriptors)
    } else if after_types(signature).is_empty() {
        Some(Signatures::Parameters)
    } else {
        signature.contains([':', ']']).then_some(Signatures::SourceTypes)
    }
}
