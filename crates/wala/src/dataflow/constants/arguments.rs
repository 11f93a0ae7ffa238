//! The constants that the calls of some methods pass, as text and as JSON.

use std::fmt;
use std::io::{self, Write};

use rayon::prelude::*;
use serde::Serialize;
use serde_json::Value as Json;

use super::{Constants, Reaching};
use crate::escape::{Escaped, Printable};
use crate::formats::{Document, buffered};
use crate::pattern::{Pattern, without_descriptor};
use crate::{Constant, Error, Instruction, Op, Place, ReachableMethod, Role, Type};

/// What some calls can pass. It prints as text for people.
#[derive(Debug)]
pub struct ConstantArguments<'a> {
    constants: &'a Constants<'a>,
    calls: Vec<CallRecord<'a>>,
}

#[derive(Debug, Serialize)]
struct CallRecord<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    /// As the instruction names it.
    callee: String,
    /// Without the receiver. Each has its constants, if they are known.
    arguments: Vec<Option<Vec<Json>>>,
}

impl Constants<'_> {
    /// The arguments of each reachable call outside the JDK that names, or may run, a method of
    /// these [patterns](crate#names-and-patterns). It is an error if one matches neither such a call
    /// nor a method of the program.
    pub fn arguments(
        &self,
        patterns: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<ConstantArguments<'_>, Error> {
        let graph = &self.analysis.call_graph;
        let (program, ..) = graph.analysed();
        let callers = Vec::from_iter(graph.methods().filter(|it| it.role() != Role::Jdk));
        let mut calls = Vec::new();
        for text in patterns {
            let pattern = Pattern::new(text.as_ref());
            let calls_in = |&caller| self.calls_in(caller, &pattern);
            let found: Vec<_> =
                program.in_pool(|| callers.par_iter().flat_map_iter(calls_in).collect());
            if found.is_empty() {
                _ = program.methods(text.as_ref())?;
            }
            calls.extend(found);
        }
        calls.sort_by_key(|call| call.place);
        calls.dedup_by(|a, b| (a.place, &a.arguments) == (b.place, &b.arguments));
        Ok(ConstantArguments { constants: self, calls })
    }

    fn calls_in<'a>(&self, caller: ReachableMethod<'a>, pattern: &Pattern) -> Vec<CallRecord<'a>> {
        let record = |instruction: Instruction| {
            let Op::Invoke { method, arguments, .. } = instruction.op() else { return None };
            let callee = method.name();
            // An instruction also has edges to what the JVM runs for it, such as an initialiser.
            let member = &callee[without_descriptor(&callee).rfind('.')?..];
            let runs = |name: &str| name.ends_with(member) && pattern.matches(name);
            let offset = instruction.offset();
            if !pattern.matches(&callee)
                && !method.resolve().is_some_and(|it| pattern.matches(&it.name()))
                && !caller.calls_where(|at| at == offset).any(|call| runs(call.callee().name()))
            {
                return None;
            }
            let passed =
                &arguments[arguments.len().saturating_sub(method.parameter_types().len())..];
            let known = |(value, ty)| match self.of(value) {
                Reaching::OneOf(all) => Some(all.iter().map(|it| as_json(it, ty)).collect()),
                Reaching::Unknown => None,
            };
            let arguments =
                passed.iter().copied().zip(method.parameter_types()).map(known).collect();
            let place = Place::new(caller, Some(offset), instruction.line());
            Some(CallRecord { place, callee, arguments })
        };
        caller.instructions().filter_map(record).collect()
    }
}

/// A `boolean` and a `char` are numbers in the code, and only the parameter's type tells.
fn as_json(constant: &Constant, parameter: Type) -> Json {
    match (constant, &*parameter.name()) {
        (&Constant::Int(number), "boolean") => (number != 0).into(),
        (&Constant::Int(number), "char") => {
            char::from_u32(number as u32).map_or(number.into(), |it| it.to_string().into())
        }
        (&Constant::Int(number), _) => number.into(),
        (&Constant::Long(number), _) => number.into(),
        (&Constant::String(text), _) => text.into(),
        _ => Json::Null,
    }
}

impl ConstantArguments<'_> {
    /// Writes it as a JSON document. It buffers by itself.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        buffered(&mut out, |out| {
            let mut document = Document::start("constants", out)?;
            document.member("analysis", &self.constants.analysis.call_graph.settings)?;
            document.member("complete", &self.constants.is_complete())?;
            document.list("calls", self.calls.iter())?;
            document.list("gaps", self.constants.gaps())?;
            document.finish()
        })
    }
}

impl fmt::Display for ConstantArguments<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = |argument: &Option<Vec<Json>>| match argument.as_deref() {
            None => "?".to_owned(),
            Some([]) => "nothing".to_owned(),
            Some(all) => Vec::from_iter(all.iter().map(Json::to_string)).join(" or "),
        };
        for call in &self.calls {
            let arguments = Vec::from_iter(call.arguments.iter().map(shown)).join(", ");
            let (place, callee) = (call.place.brief(), without_descriptor(&call.callee));
            writeln!(f, "{place}: {}({})", Escaped(callee), Printable(&arguments))?;
        }
        if self.calls.is_empty() {
            writeln!(f, "no reachable code outside the JDK makes such a call")?;
        }
        match self.constants.is_complete() {
            true => Ok(()),
            false => writeln!(f, "Incomplete: the analysis was stopped early"),
        }
    }
}
