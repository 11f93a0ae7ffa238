//! Reads rules in TOML, as `docs/taint.md` describes them.

use wala_checks::taint::{Operand, Sink, Source, Summary};
use wala_config::toml_tree::{DeValue, Node, parse_root};
use wala_config::{Fault, Piece, Text, suggestion};

use super::book::{Book, Entry, Item, Mention};
use super::braces::expand;
use crate::pattern::without_descriptor;

const TOP_KEYS: [&str; 6] = ["built-in", "skip", "enter", "lists", "rule", "summary"];
const RULE_KEYS: [&str; 7] = ["id", "title", "cwe", "sources", "sinks", "sanitizers", "decoders"];
const ITEM_KEYS: [&str; 12] = [
    "method",
    "argument",
    "on",
    "fills",
    "parameter",
    "key",
    "password",
    "intent",
    "field",
    "annotation",
    "bound-by",
    "returned-by",
];

pub(super) fn read<'t>(file: &'t Text, book: &mut Book<'t>) -> Result<(), Fault> {
    let top = parse_root(file)?;
    for node in Node::root(file, &top, &TOP_KEYS[..3]).members()? {
        match &*node.key.text {
            "built-in" => choose_built_in(&node, book)?,
            "skip" => book.skip.extend(node.names()?),
            "enter" => book.enter.extend(node.names()?),
            "lists" => {
                for list in node.members()? {
                    let entries = entries_of(&list, book)?;
                    book.lists.entry(list.key.text).or_default().extend(entries);
                }
            }
            "rule" => node.each().try_for_each(|table| add_rule(&table, book))?,
            "summary" => node.each().try_for_each(|table| add_summary(&table, book))?,
            key if RULE_KEYS.contains(&key) => {
                let advice = "it belongs in a table `[[rule]]`";
                return Err(node.key.fault(format!("`{key}` cannot stand at the top"), advice));
            }
            _ => return Err(node.unknown(&TOP_KEYS)),
        }
    }
    Ok(())
}

fn choose_built_in(node: &Node, book: &mut Book) -> Result<(), Fault> {
    let ids = book.built_in_ids();
    if let DeValue::Boolean(all) = node.value.get_ref() {
        book.has_all_that_suit |= *all;
        return Ok(());
    }
    for id in node.texts()? {
        if !ids.contains(&id.text) {
            let advice = suggestion(&id.text, ids.iter().map(String::as_str));
            return Err(id.fault(format!("there is no built-in rule `{}`", id.text), advice));
        }
        book.chosen.insert(id.text);
    }
    Ok(())
}

fn add_rule<'t>(table: &Node<'t, '_>, book: &mut Book<'t>) -> Result<(), Fault> {
    let [id, title, cwe, roles @ ..] = table.keyed(RULE_KEYS)?;
    let id =
        id.ok_or_else(|| table.fault("a rule needs an `id`", "add `id = \"my-rule\"`"))?.text()?;
    let roles = roles.map(|node| node.map_or(Ok(Vec::new()), |node| entries_of(&node, book)));
    let draft = book.draft(id);
    draft.title = title.map(|it| it.text()).transpose()?.map(|it| it.text).or(draft.title.take());
    draft.cwe = cwe.map(|it| it.cwe()).transpose()?.or(draft.cwe);
    let known = [&mut draft.sources, &mut draft.sinks, &mut draft.sanitizers, &mut draft.decoders];
    known.into_iter().zip(roles).try_for_each(|(known, more)| more.map(|more| known.extend(more)))
}

fn add_summary(table: &Node, book: &mut Book) -> Result<(), Fault> {
    let [Some(methods), Some(flows)] = table.keyed(["methods", "flows"])? else {
        let advice = "with `flows = []` nothing passes through them";
        return Err(table.fault("a summary needs `methods` and `flows`", advice));
    };
    let flow = |it: Piece| {
        it.text
            .parse()
            .map_err(|error| it.fault(format!("{error}"), "docs/taint.md describes flows"))
    };
    let flows = flows.texts()?.into_iter().map(flow).collect::<Result<_, _>>()?;
    let methods = methods.members_named(book)?;
    book.summaries.push(Summary { methods, flows });
    Ok(())
}

fn entries_of<'t>(list: &Node<'t, '_>, book: &mut Book) -> Result<Vec<Entry<'t>>, Fault> {
    list.each().map(|node| Ok((node.piece(""), items_of(&node, book)?))).collect()
}

fn items_of(node: &Node, book: &mut Book) -> Result<Vec<Item>, Fault> {
    if !node.value.get_ref().is_table() {
        return Ok(match node.text()?.text.strip_prefix('@') {
            Some(list) => vec![Item::List(list.to_owned())],
            None => node.members_named(book)?.into_iter().map(Item::Method).collect(),
        });
    }
    let mut calls =
        |methods: Node, operands: Option<Node>, item: &dyn Fn(String, Operand) -> Item| {
            let operands = operands.map_or(Ok(vec![Operand::Arguments]), |it| it.operands())?;
            let each = |method: String| operands.iter().map(move |&it| item(method.clone(), it));
            Ok(methods.members_named(book)?.into_iter().flat_map(each).collect())
        };
    let annotations =
        |names: Node, item: fn(String) -> Item| Ok(names.names()?.into_iter().map(item).collect());
    let [method, argument, on, fills, parameter, key, password, intent, alone @ ..] =
        node.keyed(ITEM_KEYS)?;
    let operands = [argument, on, fills, parameter];
    let is_plain = operands.iter().chain(&alone).all(Option::is_none);
    let method = match (method, key, password, intent) {
        (method, None, None, None) => method,
        (Some(method), Some(key), None, None) if is_plain => {
            let key = key.text()?.text;
            let source = |method| Item::Source(Source::ResultFor { method, key: key.clone() });
            return calls(method, None, &|method, _| source(method));
        }
        (None, None, Some(method), None) if is_plain => {
            return calls(method, None, &|method, _| Item::Source(Source::Password(method)));
        }
        (None, None, None, Some(method)) if is_plain => {
            return calls(method, None, &|method, _| Item::Sink(Sink::Sent(method)));
        }
        _ => return Err(no_item(node)),
    };
    match (method, operands, alone) {
        (Some(method), [None, None, None, None], [None, None, None, None]) => {
            calls(method, None, &|method, _| Item::Method(method))
        }
        (Some(method), [operands, None, None, None], [None, None, None, None]) => {
            calls(method, operands, &|method, it| Item::Sink(Sink::Call(method, it)))
        }
        (Some(method), [operands, Some(on), None, None], [None, None, None, None]) => {
            let on = on.names()?;
            calls(method, operands, &|method, operand| {
                Item::Sink(Sink::CallOn { method, operand, on: on.clone() })
            })
        }
        (Some(method), [None, None, operands, None], [None, None, None, None]) => {
            calls(method, operands, &|method, it| Item::Source(Source::Output(method, it)))
        }
        (Some(method), [None, None, None, operands], [None, None, None, None]) => {
            calls(method, operands, &|method, it| Item::Source(Source::Parameter(method, it)))
        }
        (None, [None, None, None, None], [Some(field), None, None, None]) => {
            calls(field, None, &|field, _| Item::Field(field))
        }
        (None, [None, None, None, None], [None, Some(names), None, None]) => {
            annotations(names, |it| Item::Source(Source::Annotated(it)))
        }
        (None, [None, None, None, None], [None, None, Some(names), None]) => {
            annotations(names, |it| Item::Source(Source::BoundBy(it)))
        }
        (None, [None, None, None, None], [None, None, None, Some(names)]) => {
            annotations(names, |it| Item::Sink(Sink::Returned(it)))
        }
        _ => Err(no_item(node)),
    }
}

fn no_item(node: &Node) -> Fault {
    node.fault(
        "these keys make no source or sink",
        "give `field`, `annotation`, `bound-by`, `returned-by`, `password` or `intent` alone, or \
         `method` with `fills`, with `parameter`, with `key`, or with `argument` and `on`",
    )
}

/// What only a file of rules has.
trait RuleNode {
    fn names(&self) -> Result<Vec<String>, Fault>;
    fn members_named(&self, book: &mut Book) -> Result<Vec<String>, Fault>;
    fn cwe(&self) -> Result<u32, Fault>;
    fn operands(&self) -> Result<Vec<Operand>, Fault>;
}

impl RuleNode for Node<'_, '_> {
    fn names(&self) -> Result<Vec<String>, Fault> {
        Ok(self.texts()?.iter().map(expand).collect::<Result<Vec<_>, _>>()?.concat())
    }

    /// Names of methods or fields, which the book notes.
    fn members_named(&self, book: &mut Book) -> Result<Vec<String>, Fault> {
        let mut all = Vec::new();
        for piece in self.texts()? {
            let members = expand(&piece)?;
            let is_odd = |name: &&String| {
                let class_and_name = without_descriptor(name);
                let is_whole = name.ends_with('*') || !name.ends_with(['(', ')']);
                name.starts_with(['<', '@'])
                    || !class_and_name.contains(['.', '*'])
                    || !is_whole
                    || class_and_name.contains(['/', '#', ':'])
            };
            if let Some(name) = members.iter().find(is_odd) {
                let advice = "write it as com.shop.Db.run, or com.shop.Db.run(Ljava/lang/String;)V";
                return Err(piece.fault(format!("`{name}` does not name a class's member"), advice));
            }
            all.extend_from_slice(&members);
            let place = piece.file.place(piece.span.start);
            book.mentions.push(Mention { place, text: piece.text, members });
        }
        Ok(all)
    }

    fn cwe(&self) -> Result<u32, Fault> {
        self.word()
            .trim_start_matches("CWE-")
            .parse()
            .map_err(|_| self.unfit("a number, such as 89"))
    }

    fn operands(&self) -> Result<Vec<Operand>, Fault> {
        let operand = |node: Self| match &*node.word() {
            "this" => Ok(Operand::Receiver),
            "args" => Ok(Operand::Arguments),
            number => (number.parse().map(Operand::Argument))
                .map_err(|_| node.unfit("an argument's number from 0, \"this\" or \"args\"")),
        };
        self.each().map(operand).collect()
    }
}
