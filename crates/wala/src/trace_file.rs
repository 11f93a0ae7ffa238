//! Reads what a jar from `edit --trace` records. docs/tracing.md has the format.

use rustc_hash::FxHashSet;
use wala_jvm_model::{Hints, Used};

use crate::Error;
use crate::escape::unescape;
use crate::formats::MethodName;
use crate::text_file::{TextFile, unquoted};

const HEADER: &str = "# wala-rs trace ";
const VERSION: &str = "1";

/// Runs that share a file may repeat an entry.
#[derive(Default)]
pub(crate) struct TraceFile {
    pub methods: Vec<String>,
    /// Each caller, offset and callee.
    pub calls: Vec<(String, u32, String)>,
    /// What reflection did, and in which method.
    reflections: Vec<(String, Reflected, String)>,
}

#[derive(Clone, Copy)]
enum Reflected {
    Class,
    Method,
    Field,
}

impl TraceFile {
    /// Also if it has been sorted or filtered, and so lost its first line.
    pub fn is_in(file: &TextFile) -> bool {
        let starts = [HEADER, "method\t", "call\t"];
        let mut lines = file.all_lines().map(|it| it.1).filter(|line| !line.is_empty());
        let is_entry = |line: &str| line.starts_with('#') || line.contains(')');
        lines.next().is_some_and(|it| is_entry(it) && starts.iter().any(|s| it.starts_with(s)))
    }

    pub fn read(file: &TextFile) -> Result<Self, Error> {
        file.check_encoding()?;
        let mut versions = file.all_lines().filter_map(|line| line.1.strip_prefix(HEADER));
        if let Some(version) = versions.find(|it| *it != VERSION) {
            let fault = format!("it is a trace of version {version}, and this one reads {VERSION}");
            return Err(file.malformed(fault, "use the wala-rs that traced the jar"));
        }
        let mut trace = Self::default();
        for line in file.lines() {
            let advice = "remove that line, or run the traced program again";
            trace.add(line.1).ok_or_else(|| file.bad_line(line, "an entry of a trace", advice))?;
        }
        Ok(trace)
    }

    fn add(&mut self, line: &str) -> Option<()> {
        let method = |cell: &str| {
            let name = MethodName::new(unescape(cell));
            let is_whole = !name.class().is_empty() && name.without_result() != name.whole();
            is_whole.then(|| name.whole().to_owned())
        };
        match line.split('\t').map(unquoted).collect::<Vec<_>>()[..] {
            ["method", name] => self.methods.push(method(name)?),
            [kind, caller, offset, target] => {
                let (caller, offset) = (method(caller)?, offset.parse().ok()?);
                let (kind, target) = match kind {
                    "call" => {
                        self.calls.push((caller, offset, method(target)?));
                        return Some(());
                    }
                    "load" => (Reflected::Class, unescape(target)),
                    "invoke" => (Reflected::Method, method(target)?),
                    "field" if target.contains('.') => (Reflected::Field, unescape(target)),
                    _ => return None,
                };
                self.reflections.push((caller, kind, target));
            }
            _ => return None,
        }
        Some(())
    }

    pub fn add_to(&self, hints: &mut Hints) {
        fn method(name: &str) -> Used<'_> {
            let parts = MethodName::new(name);
            let (class, rest) = name.split_at(parts.class().len());
            let (name, descriptor) = rest[1..].split_at(parts.name().len());
            Used::Method { class, name, descriptor }
        }
        for (caller, kind, target) in &self.reflections {
            let target = match (kind, target.rsplit_once('.')) {
                (Reflected::Method, _) => method(target),
                (Reflected::Field, Some((class, name))) => Used::Field { class, name },
                _ => Used::Class(target),
            };
            hints.add_use(Some(method(caller)), target);
        }
        // Code that was not traced called these, and it may have done so by reflection.
        let called = self.calls.iter().map(|it| &it.2);
        let explained: FxHashSet<_> =
            called.chain(self.reflections.iter().map(|it| &it.2)).collect();
        for name in self.methods.iter().filter(|name| !explained.contains(name)) {
            match method(name) {
                Used::Method { class, name: "<clinit>", .. } => {
                    hints.add_use(None, Used::Class(class))
                }
                used => hints.add_use(None, used),
            }
        }
    }
}
