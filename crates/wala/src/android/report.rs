//! Writes a harness as text, as JSON and as a diagram.

use std::fmt;
use std::io::{self, Write};

use serde_json::{Value, json};
use wala_android_model::Stage;
use wala_code::Handle;

use super::{EntryPoint, Harness, Timing};
use crate::escape::{Escaped, Printable};
use crate::formats::{Document, buffered, dot_text};

const OTHERS: &str = "of no one component";

impl Harness<'_> {
    /// Writes the document that `docs/formats.md` describes.
    pub fn write_json(self, mut out: impl Write) -> io::Result<()> {
        let entry = |it: EntryPoint| {
            json!({
                "method": it.method().to_string(),
                "receiver": it.receiver(),
                "order": it.order().value(),
                "section": it.order().section().to_string(),
                "timing": it.timing(),
                "reason": it.reason(),
            })
        };
        let stage = |it: &Stage| json!({ "entry_point": it.entry, "next": it.next });
        let components = self.components().zip(self.lives()).map(|(it, life)| {
            json!({
                "name": it.name(),
                "kind": it.kind(),
                "exported": it.is_exported(),
                "entry_points": Value::from_iter(it.entry_points().map(entry)),
                "stages": Value::from_iter(life.stages.iter().map(stage)),
            })
        });
        buffered(&mut out, |out| {
            let mut document = Document::start("harness", out)?;
            document.member("analysis", &self.graph().settings)?;
            document.member("complete", &self.graph().is_complete())?;
            document.member("package", &self.modelled().model.app().package)?;
            document.list("components", components)?;
            document.list("other_entry_points", self.other_entry_points().map(entry))?;
            document.list("gaps", self.graph().gaps())?;
            document.finish()
        })
    }

    /// Writes a diagram in Graphviz's dot language, with a box for each component. An arrow leads
    /// from an entry point to each that may come next.
    pub fn write_dot(self, mut out: impl Write) -> io::Result<()> {
        buffered(&mut out, |out| {
            writeln!(out, "digraph harness {{\n  node [shape=box];")?;
            for (at, life) in self.lives().iter().enumerate().filter(|it| !it.1.entries.is_empty())
            {
                let title = dot_text(&self.title(at));
                writeln!(out, "  subgraph cluster_{at} {{\n    label=\"{title}\";")?;
                let entries = Vec::from_iter(self.entries_of(at));
                for (position, stage) in life.stages.iter().enumerate() {
                    let look = match stage.entry.map(|it| entries[it]) {
                        Some(entry) => {
                            let (label, reason) =
                                (dot_text(&self.short_name(at, entry)), dot_text(&entry.reason()));
                            let style =
                                if entry.timing() == Timing::Once { "" } else { ", style=rounded" };
                            format!("label=\"{label}\", tooltip=\"{reason}\"{style}")
                        }
                        None if position == 0 => "shape=circle, label=start".to_owned(),
                        None if stage.next.is_empty() => "shape=doublecircle, label=end".to_owned(),
                        None => "shape=point".to_owned(),
                    };
                    writeln!(out, "    s{at}_{position} [{look}];")?;
                    for next in &stage.next {
                        writeln!(out, "    s{at}_{position} -> s{at}_{next};")?;
                    }
                }
                writeln!(out, "  }}")?;
            }
            writeln!(out, "}}")
        })
    }

    fn title(self, life: usize) -> String {
        self.components().nth(life).map_or(OTHERS.to_owned(), |it| {
            format!(
                "{} {}{}",
                it.kind(),
                it.name(),
                if it.is_exported() { ", exported" } else { "" }
            )
        })
    }

    /// With its receiver's class, unless that is the component. Types go by their simple names.
    fn short_name(self, life: usize, entry: EntryPoint) -> String {
        let program = self.program();
        let method = program.method(entry.method().id());
        let simple = |name: String| name.rsplit('.').next().unwrap_or_default().to_owned();
        let parameters = program.signature(method.descriptor).parameters.iter();
        let parameters = Vec::from_iter(parameters.map(|it| simple(program.type_name(*it))));
        let is_own = self.components().nth(life).is_some_and(|it| it.name() == entry.receiver());
        let class = if is_own { String::new() } else { entry.receiver() + "." };
        format!("{class}{}({})", program.text(method.name), parameters.join(", "))
    }
}

impl fmt::Display for Harness<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries: usize = self.lives().iter().map(|it| it.entries.len()).sum();
        let package = &self.modelled().model.app().package;
        let of =
            if package.is_empty() { String::new() } else { format!(" of {}", Escaped(package)) };
        let components = self.components().len();
        let plural = |count| if count == 1 { "" } else { "s" };
        write!(
            f,
            "The {} harness{of}: {components} component{}, ",
            self.shape(),
            plural(components)
        )?;
        writeln!(f, "{entries} entry point{}", plural(entries))?;
        for (at, life) in self.lives().iter().enumerate() {
            if life.component.is_some() || !life.entries.is_empty() {
                writeln!(f, "\n{}", Printable(&self.title(at)))?;
            }
            let mut section = None;
            for entry in self.entries_of(at) {
                if section.replace(entry.order().section()) != section {
                    writeln!(f, "  {}", entry.order().section())?;
                }
                let (name, reason) = (self.short_name(at, entry), entry.reason());
                writeln!(
                    f,
                    "    {:8}  {}: {}",
                    entry.timing(),
                    Printable(&name),
                    Printable(&reason)
                )?;
            }
        }
        Ok(())
    }
}
