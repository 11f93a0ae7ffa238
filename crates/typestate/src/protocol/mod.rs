//! A callback typestate (Radhakrishna et al., ICSE 2018): an automaton over the calls that an
//! object takes and the callbacks that it makes. A callin with no edge is illegal.

mod read;
mod write;

use std::collections::BTreeSet;

/// Of the file's format. Every release reads all earlier versions.
pub const VERSION: i64 = 1;

/// Keys of a state's table, or inputs, that mean something else.
const RESERVED: [&str; 3] = ["on", "wait", "fails"];

/// It prints as its file.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Protocol {
    pub name: String,
    pub title: Option<String>,
    pub cwe: Option<u32>,
    /// It holds for these classes and their subclasses.
    pub classes: Vec<String>,
    /// And not for these, or theirs.
    pub except: Vec<String>,
    /// The library's methods that return a new object. With `None`, all that are declared to.
    pub made_by: Option<Vec<String>>,
    /// Methods that tell the state, after which the program is trusted to know it.
    pub guards: Vec<String>,
    /// If it was learned: the length of the words that were to tell its states apart.
    pub bound: Option<u32>,
    pub callins: Vec<Event>,
    pub callbacks: Vec<Event>,
    /// The first is the start.
    pub states: Vec<State>,
}

/// A callin or a callback.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Event {
    pub name: String,
    /// Names without a class, perhaps with `*` and with a descriptor.
    pub methods: Vec<String>,
    /// A callin may be only those calls that give this result.
    pub returns: Option<bool>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct State {
    pub name: String,
    /// By the positions of the events, in rising order.
    pub callins: Vec<(usize, Target)>,
    pub callbacks: Vec<(usize, Target)>,
    /// Where time alone leads.
    pub wait: Option<Target>,
    /// An error is on its way, as a callback.
    pub fails: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Target {
    State(usize),
    /// The event is not known to be illegal, and may lead anywhere.
    Unknown,
}

/// The states that an object may be in.
pub type States = BTreeSet<usize>;

impl Event {
    /// It stands for the methods of its name.
    pub fn named(name: String) -> Self {
        Self { methods: vec![name.clone()], name, returns: None }
    }
}

impl Protocol {
    pub fn all_states(&self) -> States {
        (0..self.states.len()).collect()
    }

    /// Where any of some callins leads from any of some states. It is empty if all are illegal.
    pub fn after_callins(&self, states: &States, callins: &[usize]) -> States {
        let edges = states.iter().flat_map(|it| &self.states[*it].callins);
        let mut next = self.targets(edges.filter(|it| callins.contains(&it.0)).map(|it| it.1));
        next.retain(|it| !self.states[*it].fails);
        next
    }

    pub fn after_callback(&self, states: &States, callback: usize) -> States {
        let edges = states.iter().flat_map(|it| &self.states[*it].callbacks);
        self.targets(edges.filter(|it| it.0 == callback).map(|it| it.1))
    }

    /// These states, and all to which callbacks and time lead.
    pub fn after_waiting(&self, states: &States) -> States {
        let mut all = states.clone();
        loop {
            let sources = all.iter().map(|it| &self.states[*it]);
            let edges = sources.flat_map(|it| it.callbacks.iter().map(|it| it.1).chain(it.wait));
            let next = self.targets(edges);
            if next.is_subset(&all) {
                return all;
            }
            all.extend(next);
        }
    }

    fn targets(&self, targets: impl Iterator<Item = Target>) -> States {
        let known = targets.map(|target| match target {
            Target::State(state) => Some(state),
            Target::Unknown => None,
        });
        known.collect::<Option<_>>().unwrap_or_else(|| self.all_states())
    }

    pub(crate) fn check_names(&self) -> Result<(), String> {
        self.classes.iter().chain(&self.except).try_for_each(|it| check_class(it))?;
        let methods = self.callins.iter().chain(&self.callbacks).flat_map(|it| &it.methods);
        let others = self.made_by.iter().flatten().chain(&self.guards);
        methods.chain(others).try_for_each(|it| check_method(it))
    }
}

/// Whether it can name a protocol, a state or an event, and so a file too.
pub(crate) fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|it| it.is_alphanumeric() || "_-".contains(it))
}

pub(crate) fn check_event_name(name: &str) -> Result<(), String> {
    match name {
        _ if !is_name(name) => Err(format!("the name `{name}` is not of letters, digits, _ and -")),
        _ if RESERVED.contains(&name) => Err(format!("the name `{name}` is reserved")),
        _ => Ok(()),
    }
}

fn check_class(name: &str) -> Result<(), String> {
    let is_odd = |it: char| it.is_whitespace() || "/;[(<*".contains(it);
    match name.is_empty() || name.contains(is_odd) {
        true => Err(format!("`{name}` is not a class's name, such as java.util.Map$Entry")),
        false => Ok(()),
    }
}

fn check_method(pattern: &str) -> Result<(), String> {
    let name = pattern.split('(').next().unwrap_or_default();
    let is_odd = name.is_empty() || name.contains(['.', '/', '#', ':', '<']);
    match is_odd || pattern.contains(char::is_whitespace) || pattern.ends_with(['(', ')']) {
        true => Err(format!("`{pattern}` is not a method's name, such as close, read* or get()I")),
        false => Ok(()),
    }
}
