//! The files that DroidStar writes of a run: a diagram, the counts and the log.

use std::io::{self, Write};
use std::time::{Duration, SystemTime};

use crate::learner::Outcome;
use crate::protocol::{Protocol, Target};
use crate::{Answer, Outline};

const DOT_KEYWORDS: [&str; 6] = ["digraph", "edge", "graph", "node", "strict", "subgraph"];

/// States are numbered, and the start is 0. What was not tried leads to a node `?`.
pub fn diagram(protocol: &Protocol, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "digraph {} {{", dot_name(&protocol.name))?;
    for (at, state) in protocol.states.iter().enumerate() {
        writeln!(out, "{at}[tooltip={}];", dot_name(&state.name))?;
        let callins =
            state.callins.iter().map(|(it, to)| (protocol.callins[*it].name.clone(), *to));
        let callbacks =
            state.callbacks.iter().map(|(it, to)| (&*protocol.callbacks[*it].name, *to));
        let waits = callbacks.chain(state.wait.map(|to| ("beta", to)));
        for (label, target) in callins.chain(waits.map(|(it, to)| (format!("delta_{it}"), to))) {
            let label = dot_name(&label);
            match target {
                Target::State(next) => writeln!(out, "{at} -> {next}[label={label}];")?,
                Target::Unknown => writeln!(out, "{at} -> \"?\"[label={label},style=dashed];")?,
            }
        }
    }
    writeln!(out, "}}")
}

/// Names have no quotes or backslashes.
fn dot_name(name: &str) -> String {
    let is_plain = name.starts_with(|it: char| it.is_ascii_alphabetic())
        && name.chars().all(|it| it.is_ascii_alphanumeric() || it == '_')
        && !DOT_KEYWORDS.iter().any(|it| it.eq_ignore_ascii_case(name));
    if is_plain { name.to_owned() } else { format!("\"{name}\"") }
}

pub fn data(
    protocol: &Protocol,
    outcome: &Outcome,
    (started, time): (SystemTime, Duration),
    out: &mut dyn Write,
) -> io::Result<()> {
    let date = started.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
    writeln!(out, "- class: {}", protocol.name)?;
    writeln!(out, "  date: {}\n  time: {}", date.as_millis(), time.as_millis())?;
    for (key, count) in outcome.counts.named() {
        writeln!(out, "  {key}: {count}")?;
    }
    writeln!(out, "  states: {}", protocol.states.len())?;
    protocol.bound.iter().try_for_each(|bound| writeln!(out, "  bound: {bound}"))?;
    writeln!(out, "  complete: {}", outcome.stop.is_none())
}

/// Each run that is not the start of another, without an input that was skipped.
pub fn log(outline: &Outline, outcome: &Outcome, out: &mut dyn Write) -> io::Result<()> {
    let name = |input| if input == outline.wait() { "delta" } else { outline.input_name(input) };
    let mut last = String::new();
    for (word, answers) in outcome.runs() {
        let steps = word.iter().zip(&answers).filter(|(_, answer)| **answer != Answer::Skip);
        let inputs = Vec::from_iter(steps.clone().map(|(input, _)| name(*input)));
        let outputs = steps.map(|(input, answer)| match answer {
            Answer::Callback(callback) => format!("delta, {callback}"),
            Answer::Quiet => "delta, beta".to_owned(),
            _ => format!("{}, +", name(*input)),
        });
        let result = match answers.last() {
            Some(Answer::Err) => "ERROR".to_owned(),
            _ => format!("[{}]", Vec::from_iter(outputs).join(", ")),
        };
        let line = format!("[{}] ==> {result}", inputs.join(", "));
        if !inputs.is_empty() && line != last {
            writeln!(out, "{line}")?;
            last = line;
        }
    }
    Ok(())
}
