//! Writes a protocol as its file.

use std::fmt;

use super::{Event, Protocol, Target, VERSION};

impl fmt::Display for Protocol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "version = {VERSION}\nname = {}", quoted(&self.name))?;
        self.title.iter().try_for_each(|it| writeln!(f, "title = {}", quoted(it)))?;
        self.cwe.iter().try_for_each(|it| writeln!(f, "cwe = {it}"))?;
        let lists = [("class", &self.classes), ("except", &self.except), ("guards", &self.guards)];
        let lists = lists.into_iter().filter(|(_, items)| !items.is_empty());
        for (key, items) in lists.chain(self.made_by.iter().map(|it| ("made-by", it))) {
            writeln!(f, "{key} = {}", list(items))?;
        }
        self.bound.iter().try_for_each(|it| writeln!(f, "bound = {it}"))?;
        self.states
            .iter()
            .take(1)
            .try_for_each(|it| writeln!(f, "start = {}", quoted(&it.name)))?;
        write_events("callins", &self.callins, f)?;
        write_events("callbacks", &self.callbacks, f)?;
        let target = |target| match target {
            Target::State(state) => quoted(&self.states[state].name),
            Target::Unknown => quoted("?"),
        };
        for state in &self.states {
            writeln!(f, "\n[states.{}]", key(&state.name))?;
            for &(callin, next) in &state.callins {
                writeln!(f, "{} = {}", key(&self.callins[callin].name), target(next))?;
            }
            for &(callback, next) in &state.callbacks {
                writeln!(f, "on.{} = {}", key(&self.callbacks[callback].name), target(next))?;
            }
            state.wait.iter().try_for_each(|next| writeln!(f, "wait = {}", target(*next)))?;
            f.write_str(if state.fails { "fails = true\n" } else { "" })?;
        }
        Ok(())
    }
}

fn write_events(table: &str, events: &[Event], f: &mut fmt::Formatter<'_>) -> fmt::Result {
    if !events.is_empty() {
        writeln!(f, "\n[{table}]")?;
    }
    events.iter().try_for_each(|event| {
        let (name, methods) = (key(&event.name), list(&event.methods));
        match event.returns {
            Some(result) => writeln!(f, "{name} = {{ method = {methods}, returns = {result} }}"),
            None => writeln!(f, "{name} = {methods}"),
        }
    })
}

fn quoted(text: &str) -> String {
    toml::Value::from(text).to_string()
}

fn key(name: &str) -> String {
    if name.is_ascii() { name.to_owned() } else { quoted(name) }
}

fn list(items: &[String]) -> String {
    match items {
        [only] => quoted(only),
        _ => format!("[{}]", Vec::from_iter(items.iter().map(|it| quoted(it))).join(", ")),
    }
}
