//! Reads a protocol's file, as `docs/typestate.md` describes it.

use wala_config::toml_tree::{Node, parse_root};
use wala_config::{Fault, Piece, Text, suggestion};

use super::{Event, Protocol, State, Target, VERSION};
use super::{check_class, check_event_name, check_method, is_name};

#[rustfmt::skip]
const KEYS: [&str; 13] = [
    "version", "name", "title", "cwe", "class", "except", "made-by", "guards", "bound", "start",
    "callins", "callbacks", "states",
];
const SEE_DOCS: &str = "docs/typestate.md describes the file";

impl Protocol {
    pub fn read(file: &Text) -> Result<Self, Fault> {
        let tree = parse_root(file)?;
        let top = Node::root(file, &tree, &[]);
        let lacks = |key: &str, example: &str| {
            top.fault(format!("a protocol needs `{key}`"), format!("add `{example}`; {SEE_DOCS}"))
        };
        // A later version may have other keys, so this is the first thing to tell.
        let version = top.members()?.into_iter().find(|it| it.key.text == "version");
        check_version(&version.ok_or_else(|| lacks("version", "version = 1"))?)?;
        let [_, name, title, cwe, class, except, made_by, guards, bound, start, tables @ ..] =
            top.keyed(KEYS)?;
        let [callins, callbacks, states] = tables;
        let name = name.ok_or_else(|| lacks("name", "name = \"my-protocol\""))?.text()?;
        let mut protocol = Self {
            name: plain_name(&name)?,
            title: title.map(|it| it.text()).transpose()?.map(|it| it.text),
            cwe: cwe.map(|it| number(&it)).transpose()?,
            classes: checked(class, check_class)?.unwrap_or_default(),
            except: checked(except, check_class)?.unwrap_or_default(),
            made_by: checked(made_by, check_method)?,
            guards: checked(guards, check_method)?.unwrap_or_default(),
            bound: bound.map(|it| number(&it)).transpose()?,
            callins: events(callins.ok_or_else(|| lacks("callins", "[callins]"))?, true)?,
            callbacks: callbacks.map(|it| events(it, false)).transpose()?.unwrap_or_default(),
            states: Vec::new(),
        };
        let mut states = states.ok_or_else(|| lacks("states", "[states.open]"))?.members()?;
        let start = start.ok_or_else(|| lacks("start", "start = \"open\""))?.text()?;
        let start = find(&start, "state", states.iter().map(|it| &*it.key.text))?;
        states[..=start].rotate_right(1);
        for table in &states {
            protocol.states.push(protocol.read_state(table, &states)?);
        }
        Ok(protocol)
    }

    fn read_state(&self, table: &Node, all: &[Node]) -> Result<State, Fault> {
        let target = |node: &Node| match node.text()? {
            name if name.text == "?" => Ok(Target::Unknown),
            name => find(&name, "state", all.iter().map(|it| &*it.key.text)).map(Target::State),
        };
        let edge = |node: &Node, kind, events: &[Event]| {
            Ok((find(&node.key, kind, events.iter().map(|it| &*it.name))?, target(node)?))
        };
        let mut state = State { name: plain_name(&table.key)?, ..State::default() };
        for member in table.members()? {
            let name = &*member.key.text;
            let is_among = |events: &[Event]| events.iter().any(|it| it.name == name);
            match name {
                "wait" => state.wait = Some(target(&member)?),
                "fails" => state.fails = switch(&member)?,
                "on" => {
                    for callback in member.members()? {
                        state.callbacks.push(edge(&callback, "callback", &self.callbacks)?);
                    }
                }
                _ if is_among(&self.callbacks) && !is_among(&self.callins) => {
                    let message = format!("`{name}` is a callback");
                    return Err(member.key.fault(message, format!("write `on.{name}`")));
                }
                _ => state.callins.push(edge(&member, "callin", &self.callins)?),
            }
        }
        state.callins.sort_by_key(|it| it.0);
        state.callbacks.sort_by_key(|it| it.0);
        Ok(state)
    }
}

fn check_version(node: &Node) -> Result<(), Fault> {
    match node.word().parse() {
        Ok(1..=VERSION) => Ok(()),
        Ok(later @ 1..) => Err(node.fault(
            format!("this protocol has version {later}, and this wala-rs reads up to {VERSION}"),
            "use a later release of wala-rs",
        )),
        _ => Err(node.unfit("a whole number, such as 1")),
    }
}

fn events(table: Node, are_callins: bool) -> Result<Vec<Event>, Fault> {
    let event = |node: Node| {
        let name = node.key.text.clone();
        check_event_name(&name).map_err(|cause| node.key.fault(cause, "choose another"))?;
        let [methods, returns] = match are_callins && node.value.get_ref().is_table() {
            true => node.keyed(["method", "returns"])?,
            false => [Some(node), None],
        };
        let methods = checked(methods, check_method)?.unwrap_or_else(|| vec![name.clone()]);
        Ok(Event { name, methods, returns: returns.as_ref().map(switch).transpose()? })
    };
    table.members()?.into_iter().map(event).collect()
}

fn checked(
    list: Option<Node>,
    check: fn(&str) -> Result<(), String>,
) -> Result<Option<Vec<String>>, Fault> {
    let item = |it: Piece| match check(&it.text) {
        Ok(()) => Ok(it.text),
        Err(cause) => Err(it.fault(cause, SEE_DOCS)),
    };
    list.map(|list| list.texts()?.into_iter().map(item).collect()).transpose()
}

fn find<'a>(
    name: &Piece,
    kind: &str,
    all: impl Iterator<Item = &'a str> + Clone,
) -> Result<usize, Fault> {
    all.clone().position(|it| it == name.text).ok_or_else(|| {
        let advice = match all.clone().next() {
            Some(_) => suggestion(&name.text, all),
            None => format!("declare it in `[{kind}s]`"),
        };
        name.fault(format!("there is no {kind} `{}`", name.text), advice)
    })
}

fn plain_name(name: &Piece) -> Result<String, Fault> {
    match is_name(&name.text) {
        true => Ok(name.text.clone()),
        false => Err(name.fault("this cannot be a name", "use letters, digits, _ and -")),
    }
}

fn number(node: &Node) -> Result<u32, Fault> {
    node.word().trim_start_matches("CWE-").parse().map_err(|_| node.unfit("a whole number"))
}

fn switch(node: &Node) -> Result<bool, Fault> {
    node.value.get_ref().as_bool().ok_or_else(|| node.unfit("true or false"))
}
