//! Adds up the built-in rules and the user's files, and then resolves the lists that they refer to.

use std::collections::{BTreeMap, BTreeSet};

use wala_checks::taint::{MAX_RULES, Operand, Rule, Rules, Sink, Source, Summary};
use wala_config::{Fault, Piece, Text, suggestion};

use crate::Error;
use crate::error::Cause;
use crate::pattern::glob;

/// An item of a rule or of a list. A list can serve in any role that its items suit.
#[derive(Clone)]
pub(super) enum Item {
    Method(String),
    Field(String),
    Source(Source),
    Sink(Sink),
    List(String),
}

/// Items, with the place that gives them.
pub(super) type Entry<'t> = (Piece<'t>, Vec<Item>);

/// A rule, as far as it has been read.
pub(super) struct Draft<'t> {
    pub id: Piece<'t>,
    pub title: Option<String>,
    pub cwe: Option<u32>,
    pub sources: Vec<Entry<'t>>,
    pub sinks: Vec<Entry<'t>>,
    pub sanitizers: Vec<Entry<'t>>,
    pub decoders: Vec<Entry<'t>>,
    /// Whether a user's file has a table for it.
    is_mentioned: bool,
    /// What it is for, if it is built in.
    platform: Option<Platform>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Platform {
    Jvm,
    Android,
}

/// A name in a user's file, of which at least one spelling should fit something.
#[derive(Debug, Clone)]
pub(super) struct Mention {
    pub place: String,
    pub text: String,
    pub members: Vec<String>,
}

#[derive(Default)]
pub(super) struct Book<'t> {
    drafts: Vec<Draft<'t>>,
    /// The ids of the built-in rules that a file has asked for.
    pub chosen: BTreeSet<String>,
    /// Whether a file has asked for all those of the program's platform.
    pub has_all_that_suit: bool,
    pub lists: BTreeMap<String, Vec<Entry<'t>>>,
    pub summaries: Vec<Summary>,
    pub skip: Vec<String>,
    pub enter: Vec<String>,
    pub mentions: Vec<Mention>,
    pub warnings: Vec<String>,
}

impl<'t> Book<'t> {
    /// Marks the rules of the file that has just been read as built in.
    pub fn end_built_in(&mut self, platform: Platform) {
        for draft in &mut self.drafts {
            draft.is_mentioned = false;
            draft.platform.get_or_insert(platform);
        }
        self.mentions.clear();
    }

    pub fn built_in_ids(&self) -> Vec<String> {
        let built_in = self.drafts.iter().filter(|draft| draft.platform.is_some());
        built_in.map(|draft| draft.id.text.clone()).collect()
    }

    /// The rule with this id, which is new if there was none.
    pub fn draft(&mut self, id: Piece<'t>) -> &mut Draft<'t> {
        let known = self.drafts.iter().position(|draft| draft.id.text == id.text);
        let at = known.unwrap_or(self.drafts.len());
        if known.is_none() {
            let [sources, sinks, sanitizers, decoders] = Default::default();
            let (title, cwe, is_mentioned, platform) = Default::default();
            self.drafts.push(Draft {
                id,
                title,
                cwe,
                sources,
                sinks,
                sanitizers,
                decoders,
                is_mentioned,
                platform,
            });
        }
        self.drafts[at].is_mentioned = true;
        &mut self.drafts[at]
    }

    /// `files` are the user's.
    pub fn terms(&self, files: &[Text], platform: Platform) -> Result<Rules, Error> {
        let drafts = self.drafts.iter().filter(|it| {
            it.is_mentioned
                || self.chosen.contains(&it.id.text)
                || (self.has_all_that_suit && it.platform == Some(platform))
        });
        if let Some(surplus) = drafts.clone().nth(MAX_RULES) {
            let message = format!("there are more than {MAX_RULES} rules");
            Err(Cause::File(surplus.id.fault(message, "join some, or check them in two runs")))?;
        }
        let rules = drafts.map(|draft| self.rule(draft)).collect::<Result<Vec<_>, _>>();
        let rules = rules.map_err(Cause::File)?;
        if rules.is_empty() {
            Err(Cause::Malformed {
                path: files.first().map_or("rules".into(), |file| file.path.clone()),
                fault: "there is no rule to check".to_owned(),
                advice: "add a table `[[rule]]`, or start with `built-in = true`",
            })?;
        }
        let is_kept = |skipped: &&String| !self.enter.iter().any(|it| glob(it, skipped));
        let skip = self.skip.iter().filter(is_kept).cloned().collect();
        Ok(Rules { rules, summaries: self.summaries.clone(), skip })
    }

    fn rule(&self, draft: &Draft) -> Result<Rule, Fault> {
        let source = |item: &Item| match item.clone() {
            Item::Method(method) => Some(Source::Result(method)),
            Item::Field(field) => Some(Source::Field(field)),
            Item::Source(source) => Some(source),
            _ => None,
        };
        let sink = |item: &Item| match item.clone() {
            Item::Method(method) => Some(Sink::Call(method, Operand::Arguments)),
            Item::Field(field) => Some(Sink::Field(field)),
            Item::Sink(sink) => Some(sink),
            _ => None,
        };
        let method =
            |item: &Item| if let Item::Method(it) = item { Some(it.clone()) } else { None };
        let rule = Rule {
            id: draft.id.text.clone(),
            title: draft.title.clone().unwrap_or_else(|| draft.id.text.clone()),
            cwe: draft.cwe,
            sources: self.resolve(&draft.sources, "source", source)?,
            sinks: self.resolve(&draft.sinks, "sink", sink)?,
            sanitizers: self.resolve(&draft.sanitizers, "sanitizer", method)?,
            decoders: self.resolve(&draft.decoders, "decoder", method)?,
        };
        if rule.sources.is_empty() || rule.sinks.is_empty() {
            let lacking = if rule.sources.is_empty() { "sources" } else { "sinks" };
            let near =
                wala_config::nearest(&rule.id, self.built_in_ids().iter().map(String::as_str));
            let advice =
                near.first().map_or("a rule needs both sources and sinks".to_owned(), |id| {
                    format!("to add to a built-in rule, call it `{id}`")
                });
            return Err(draft.id.fault(format!("the rule `{}` has no {lacking}", rule.id), advice));
        }
        Ok(rule)
    }

    /// Each list is taken once, so lists may refer to each other.
    fn resolve<T>(
        &self,
        entries: &[Entry],
        role: &str,
        convert: impl Fn(&Item) -> Option<T>,
    ) -> Result<Vec<T>, Fault> {
        let (mut terms, mut taken, mut pending) = (Vec::new(), BTreeSet::new(), vec![entries]);
        while let Some(entries) = pending.pop() {
            for (piece, item) in
                entries.iter().flat_map(|(at, items)| items.iter().map(move |it| (at, it)))
            {
                let Item::List(name) = item else {
                    let unfit = || {
                        piece.fault(
                            format!("this cannot be a {role}"),
                            "docs/taint.md has the forms of each",
                        )
                    };
                    terms.push(convert(item).ok_or_else(unfit)?);
                    continue;
                };
                let list = self.lists.get(name).ok_or_else(|| {
                    let advice = suggestion(name, self.lists.keys().map(String::as_str));
                    piece.fault(format!("there is no list `{name}`"), advice)
                })?;
                pending.extend(taken.insert(name).then_some(&list[..]));
            }
        }
        Ok(terms)
    }

    /// Warns of the lists that nothing refers to, such as a built-in one with a slip in its name.
    pub fn warn_of_unused_lists(&mut self) {
        let drafts = self
            .drafts
            .iter()
            .flat_map(|it| [&it.sources, &it.sinks, &it.sanitizers, &it.decoders]);
        let items = drafts.chain(self.lists.values()).flatten().flat_map(|entry| &entry.1);
        let used =
            items.filter_map(|it| if let Item::List(name) = it { Some(&**name) } else { None });
        let used = BTreeSet::from_iter(used);
        for (name, entries) in self.lists.iter().filter(|it| !used.contains(&**it.0)) {
            let Some((first, _)) = entries.first() else { continue };
            let (place, advice) =
                (first.file.place(first.span.start), suggestion(name, used.iter().copied()));
            self.warnings.push(format!("{place}: no rule uses the list `{name}`; {advice}"));
        }
    }
}
