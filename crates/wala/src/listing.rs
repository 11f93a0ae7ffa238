//! Shows methods in SSA form: as text, and as control-flow graphs.

use std::fmt;
use std::io::{self, Write};

use wala_ir::{MethodId, ssa};

use crate::catalogue::{Found, near_methods};
use crate::error::Cause;
use crate::escape::{Escaped, Printable};
use crate::formats::{buffered, dot_text};
use crate::graph::Origin;
use crate::pattern::Pattern;
use crate::{CallGraph, Error, Program, ReachableMethod};

/// The SSA form of some methods. It prints as text, and says so where a method has no body.
pub struct Listing<'p> {
    program: &'p wala_ir::Program,
    found: Found,
}

impl Program {
    /// The SSA form of the methods that match a [pattern](crate#names-and-patterns), in name order.
    /// It is an error if there are none.
    pub fn listing(&self, pattern: &str) -> Result<Listing<'_>, Error> {
        let (catalogue, pattern) = (self.catalogue(), Pattern::new(pattern));
        let found = self.in_pool(|| catalogue.search(&pattern));
        if found.methods.is_empty() {
            return Err(self.in_pool(|| catalogue.no_match(&pattern, &found)));
        }
        Ok(Listing { program: &catalogue.program, found })
    }
}

impl CallGraph {
    /// As [`Program::listing`], among the reachable methods. So it has those that the analysis
    /// made, such as an app's harness and the classes of lambdas.
    pub fn listing(&self, pattern: &str) -> Result<Listing<'_>, Error> {
        let Origin::Analysed { code, ids, .. } = &self.origin else {
            return Err(Cause::NoCodeToView.into());
        };
        let named = |it: ReachableMethod| (it.name().to_owned(), ids[it.index.index()]);
        let methods = Vec::from_iter(self.matching(pattern).map(named));
        if methods.is_empty() {
            let near =
                near_methods(&Pattern::new(pattern), self.methods().map(ReachableMethod::name));
            let (program, pattern) = ("the call graph".to_owned(), pattern.to_owned());
            return Err(Cause::NoMethod { program, pattern, near }.into());
        }
        Ok(Listing { program: code, found: Found { methods, damaged: Vec::new() } })
    }
}

impl Listing<'_> {
    /// Writes each method's control-flow graph in Graphviz's dot language. It buffers by itself.
    pub fn write_dot(&self, mut out: impl Write) -> io::Result<()> {
        let note = |name: &str, why: &str| {
            let (name, why) = (dot_text(name), dot_text(why));
            format!("digraph \"{name}\" {{\n  note [shape=note, label=\"{name}\\n{why}\"];\n}}\n")
        };
        buffered(&mut out, |out| {
            self.parts(|it| it.dot(), note).try_for_each(|part| out.write_all(part.as_bytes()))
        })
    }

    /// Lifts one method at a time, so that a wide pattern streams.
    fn parts(
        &self,
        show: fn(&ssa::Listing) -> String,
        note: fn(&str, &str) -> String,
    ) -> impl Iterator<Item = String> {
        let methods = self.found.methods.iter().map(move |(name, method)| {
            self.lifted(*method, show).unwrap_or_else(|why| note(name, &why))
        });
        let damaged = self.found.damaged.iter();
        methods.chain(
            damaged.map(move |it| note(&it.class, &format!("cannot be loaded: {}", it.cause))),
        )
    }

    /// The body as `show` gives it, or why there is none.
    fn lifted(
        &self,
        method: MethodId,
        show: fn(&ssa::Listing) -> String,
    ) -> Result<String, String> {
        let program = self.program;
        match program.body_with_names(method) {
            Ok(Some(body)) => Ok(show(&ssa::Listing::new(program, method, &body))),
            Ok(None) if program.method(method).is_native() => {
                Err("is native: it has no bytecode".into())
            }
            Ok(None) => Err("is abstract: it has no body".into()),
            Err(cause) => {
                let location = program.location(program.class_of(method));
                Err(format!("cannot be lifted from {location}: {cause}"))
            }
        }
    }
}

impl fmt::Display for Listing<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let note = |name: &str, why: &str| format!("{}\n  {}\n", Escaped(name), Printable(why));
        let mut parts = self.parts(|it| it.text(), note).enumerate();
        parts.try_for_each(|(number, part)| {
            write!(f, "{}{part}", if number > 0 { "\n" } else { "" })
        })
    }
}

impl fmt::Debug for Listing<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.found.methods.iter().map(|(name, _)| name)).finish()
    }
}
