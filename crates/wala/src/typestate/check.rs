//! Checks a program against protocols.

use wala_checks::taint::{Flow, Hop};
use wala_code::Handle;

use super::Protocol;
use crate::error::Cause;
use crate::escape::Printable;
use crate::findings::{Finding, Findings, Rule, Step};
use crate::{Analysis, Error, Method};

impl Analysis {
    /// Finds the calls that break `protocols`: one finding for each protocol, each place where an
    /// object is made, and each call. It runs within what is left of the analysis's budgets.
    ///
    /// It is an error if the algorithm went by types alone, if a protocol names no class, or if two
    /// have one name.
    pub fn typestate<'p>(
        &self,
        protocols: impl IntoIterator<Item = &'p Protocol>,
    ) -> Result<Findings<'_>, Error> {
        self.points_to()?;
        let (program, code, _) = self.call_graph.analysed();
        let protocols = distinct(protocols)?;
        let (outcome, overrun) = self.check(|it| wala_checks::typestate::analyse(it, &protocols));
        let rules = Vec::from_iter(protocols.iter().map(|(it, _)| Rule {
            id: it.name.clone(),
            title: it.title.clone().unwrap_or_else(|| format!("Misuse of {}", it.name)),
            cwe: it.cwe,
        }));
        let step = |it: Hop| Step::new(Method::of(code, it.method), it.offset, it.line, it.action);
        let finding = |flow: Flow| Finding {
            rule: rules[flow.rule].clone(),
            path: flow.path.into_iter().map(step).collect(),
        };

        let (graph, objects, mut warnings) =
            (&self.call_graph, outcome.births.iter().sum(), Vec::new());
        if objects == 0 && overrun.is_none() && graph.is_complete() {
            warnings
                .push("the reachable code makes no object that these protocols are for".to_owned());
        }
        let catalogue = program.catalogue();
        let idle = protocols.iter().map(|it| it.0).zip(&outcome.births).filter(|it| *it.1 == 0);
        for (protocol, class) in
            idle.flat_map(|(it, _)| it.classes.iter().map(move |class| (it, class)))
        {
            // A protocol may be for a library that this program lacks, so only a near miss is told.
            let is_missing = catalogue.class(class).is_none() && !class.starts_with("android.");
            if let Some(near) = is_missing
                .then(|| catalogue.near_classes(class))
                .and_then(|it| it.into_iter().next())
            {
                warnings.push(format!(
                    "{}: there is no class {class}; did you mean {near}?",
                    protocol.name
                ));
            }
        }
        if let Some(first) = outcome.curtailed.first() {
            warnings.push(format!(
                "some objects go too far to be followed everywhere, so misuses of them may \
                 be missed: {} of {objects}, such as that of {}; `--effort` gives them more steps",
                outcome.curtailed.len(),
                step(first.clone()).place(),
            ));
        }
        let curtailed = outcome.curtailed.len() as u64;
        Ok(Findings {
            kind: "typestate",
            graph,
            findings: outcome.flows.into_iter().map(finding).collect(),
            rules,
            counts: vec![
                ("objects", objects),
                ("curtailed", curtailed),
                ("path_edges", outcome.path_edges),
            ],
            warnings: warnings.iter().map(|it| Printable(it).to_string()).collect(),
            overrun,
        })
    }
}

/// One that is given twice counts once.
fn distinct<'p>(
    given: impl IntoIterator<Item = &'p Protocol>,
) -> Result<Vec<(&'p wala_typestate::Protocol, u32)>, Cause> {
    let mut protocols: Vec<(&wala_typestate::Protocol, u32)> = Vec::new();
    for Protocol { automaton: protocol, effort } in given {
        match protocols.iter().map(|it| it.0).find(|it| it.name == protocol.name) {
            _ if protocol.classes.is_empty() => {
                return Err(Cause::ProtocolWithoutClass(protocol.name.clone()));
            }
            Some(other) if other != protocol => {
                return Err(Cause::TwoProtocols(protocol.name.clone()));
            }
            Some(_) => {}
            None => protocols.push((protocol, *effort)),
        }
    }
    Ok(protocols)
}
