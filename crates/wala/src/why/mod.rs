//! Can these methods run, and through which calls?
//!
//! ```no_run
//! use wala::why::{Targets, Verdict};
//!
//! let graph = wala::Program::open("shop.jar")?.prepare().call_graph()?;
//! let explanation = graph.why(&Targets::new().pattern("com.shop.*.pay"))?;
//! for (method, _) in explanation.verdicts().filter(|it| it.1 == Verdict::Reachable) {
//!     explanation.chain(method).iter().flatten().for_each(|call| println!("{call}"));
//! }
//! # Ok::<(), wala::Error>(())
//! ```

mod chains;
mod doubt;
mod report;
mod targets;

use std::fmt;

pub(crate) use chains::Chains;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
pub use targets::Targets;

use crate::catalogue::near_methods;
use crate::error::Cause;
use crate::graph::Origin;
use crate::pattern::Pattern;
use crate::unreached::Unreached;
use crate::{Call, CallGraph, Error, Gap, ReachableMethod, Role};

/// Whether a method can run.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// A chain of calls leads to it from an entry point.
    Reachable,
    /// No chain does, and no gap is likely to hide one.
    Unreached,
    /// No chain does, but a gap could hide one, or the method is abstract or cannot be loaded.
    Unknown,
    /// The program has no such method.
    Absent,
}

/// A [`Verdict`] on each target, with its call chain or its gaps. It prints as text for people.
pub struct Explanation<'g> {
    graph: &'g CallGraph,
    chains: Chains<'g>,
    /// The gaps that could hide a method of each class that has an unreached target.
    doubts: FxHashMap<String, Vec<Gap<'g>>>,
    answers: Vec<Answer<'g>>,
}

struct Answer<'g> {
    /// The method, or the pattern if no method is known.
    name: String,
    pattern: String,
    /// The jar, and its coordinates.
    home: Option<(String, Option<String>)>,
    finding: Finding<'g>,
}

impl Answer<'_> {
    fn class(&self) -> &str {
        let name = self.name.split('(').next().unwrap_or_default();
        name.rsplit_once('.').map_or(name, |(class, _)| class)
    }
}

enum Finding<'g> {
    Reached(ReachableMethod<'g>),
    NotReached(Role),
    /// It is not in a saved graph, and would be in the JDK if it exists.
    NotReachedInJdk,
    Abstract,
    /// Its class cannot be loaded, for this cause.
    Damaged(String),
    /// Reachable code refers to it or to its class in vain.
    Missing(Vec<Gap<'g>>),
    Absent,
}

impl CallGraph {
    /// Says for each method among `targets` whether it can run, and why.
    ///
    /// A gap makes an unreached method [`Verdict::Unknown`] if it lies in the application, or in a
    /// library that could lead to the method. Those inside the JDK, which every run has, do not.
    pub fn why(&self, targets: &Targets) -> Result<Explanation<'_>, Error> {
        if !self.is_whole() {
            return Err(Cause::PartialGraph.into());
        }
        let (mut answers, mut answered) = (Vec::new(), FxHashSet::default());
        for target in &targets.0 {
            let found = answer(self, &target.pattern);
            // A class without its `.*` is a slip even in a list, where `absent` would read as safe.
            let is_a_class = || !is_absent(&answer(self, &format!("{}.*", target.pattern)));
            if is_absent(&found) && (!target.may_be_absent || is_a_class()) {
                return Err(no_method(self, &Pattern::new(&target.pattern)));
            }
            answers.extend(found.into_iter().filter(|it| answered.insert(it.name.clone())));
        }
        let (chains, mut doubts) = (Chains::new(&self.data), FxHashMap::default());
        for answer in &answers {
            let role = match answer.finding {
                Finding::NotReached(role) => role,
                Finding::NotReachedInJdk => Role::Jdk,
                _ => continue,
            };
            let class = answer.class();
            doubts.entry(class.to_owned()).or_insert_with(|| doubt::about_class(self, class, role));
        }
        Ok(Explanation { graph: self, chains, doubts, answers })
    }
}

impl<'g> Explanation<'g> {
    /// Each method's name and verdict: pattern by pattern, then by name. Where no method is known,
    /// the pattern stands for it.
    pub fn verdicts(&self) -> impl ExactSizeIterator<Item = (&str, Verdict)> {
        self.answers.iter().map(|answer| (answer.name.as_str(), self.verdict(answer)))
    }

    /// The shortest chain of calls from an entry point to the method of this whole name, or `None`
    /// if it is not reachable. That of an entry point is empty.
    pub fn chain(&self, method: &str) -> Option<Vec<Call<'g>>> {
        let target = self.graph.method(method)?.index;
        let sites = self.chains.to(target);
        let callees = sites.iter().skip(1).map(|site| site.caller).chain([target]);
        let call = |(site, callee)| Call::new(self.graph, site, callee);
        Some(sites.iter().copied().zip(callees).map(call).collect())
    }

    fn verdict(&self, answer: &Answer<'g>) -> Verdict {
        match answer.finding {
            Finding::Reached(_) => Verdict::Reachable,
            Finding::NotReached(_) | Finding::NotReachedInJdk if self.gaps(answer).is_empty() => {
                Verdict::Unreached
            }
            Finding::Absent => Verdict::Absent,
            _ => Verdict::Unknown,
        }
    }

    /// The gaps that could hide it.
    fn gaps<'a>(&'a self, answer: &'a Answer<'g>) -> &'a [Gap<'g>] {
        match &answer.finding {
            Finding::NotReached(_) | Finding::NotReachedInJdk => &self.doubts[answer.class()],
            Finding::Missing(gaps) => gaps,
            _ => &[],
        }
    }
}

/// At least one answer, sorted by name.
fn answer<'g>(graph: &'g CallGraph, text: &str) -> Vec<Answer<'g>> {
    let pattern = Pattern::new(text);
    let mut rest = match &graph.origin {
        Origin::Analysed { program: it, .. } => {
            it.in_pool(|| Unreached::search(it.catalogue(), &graph.data, &pattern))
        }
        Origin::Saved { unreached, .. } => unreached.matching(&pattern),
    };
    let reached: Vec<_> = graph.matching(text).collect();
    if pattern.prefix().is_empty() {
        // A search of the program stops at the nearest role, and a saved graph has to agree.
        let roles = reached.iter().map(|it| it.role()).chain(rest.jars.iter().map(|it| it.role));
        let nearest = roles.min();
        rest.jars.retain(|jar| Some(jar.role) == nearest);
    }
    let answer = |name: &str, home: Option<(&str, Option<&str>)>, finding| Answer {
        name: name.to_owned(),
        pattern: text.to_owned(),
        home: home.map(|(jar, coordinates)| (jar.to_owned(), coordinates.map(str::to_owned))),
        finding,
    };
    let reached = reached.into_iter();
    let reached = reached
        .map(|it| answer(it.name(), Some((it.jar_name(), it.coordinates())), Finding::Reached(it)));
    let (mut answers, mut abstracts): (Vec<_>, Vec<_>) = (reached.collect(), Vec::new());
    for jar in &rest.jars {
        let home = Some((jar.jar.as_str(), jar.coordinates.as_deref()));
        answers.extend(
            jar.methods.iter().map(|name| answer(name, home, Finding::NotReached(jar.role))),
        );
        abstracts
            .extend(jar.abstract_methods.iter().map(|name| answer(name, home, Finding::Abstract)));
    }
    if answers.is_empty() {
        answers = abstracts;
    }
    // A pattern that starts with `*` fits any class, so it says nothing about a damaged one.
    for damaged in rest.damaged.into_iter().filter(|_| !pattern.prefix().is_empty()) {
        let is_named = pattern.named_class() == Some(&damaged.class);
        let name = if is_named { pattern.text().to_owned() } else { damaged.class + ".*" };
        answers.push(answer(&name, None, Finding::Damaged(damaged.cause)));
    }
    if answers.is_empty() {
        let finding = match doubt::about_undeclared(graph, &pattern) {
            gaps if !gaps.is_empty() => Finding::Missing(gaps),
            _ if !rest.jdk_packages.is_empty() => Finding::NotReachedInJdk,
            _ => Finding::Absent,
        };
        answers.push(answer(pattern.text(), None, finding));
    }
    answers.sort_by(|a, b| a.name.cmp(&b.name));
    answers
}

fn is_absent(answers: &[Answer]) -> bool {
    matches!(answers, [Answer { finding: Finding::Absent, .. }])
}

fn no_method(graph: &CallGraph, pattern: &Pattern) -> Error {
    match &graph.origin {
        Origin::Analysed { program, .. } => {
            program.in_pool(|| program.catalogue().no_method(pattern))
        }
        Origin::Saved { unreached, .. } => {
            let rest = unreached.jars.iter().flat_map(|jar| &jar.methods).map(String::as_str);
            let near =
                near_methods(pattern, graph.methods().map(ReachableMethod::name).chain(rest));
            let (program, pattern) = ("the saved graph".to_owned(), pattern.text().to_owned());
            Cause::NoMethod { program, pattern, near }.into()
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Verdict::Reachable => "reachable",
            Verdict::Unreached => "unreached",
            Verdict::Unknown => "unknown",
            Verdict::Absent => "absent",
        })
    }
}

impl fmt::Debug for Explanation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.verdicts()).finish()
    }
}
