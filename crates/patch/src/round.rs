//! The work on the classes of one folder: declare new members, plan, compile, and splice.

use std::collections::BTreeMap;

use wala_edit::{ClassFile, Error, Text};

use crate::Result;
use crate::classes::Classes;
use crate::compile::java_types::JavaTypes;
use crate::compile::link::Linked;
use crate::compile::{Batch, Compiler};
use crate::excerpt::Excerpt;
use crate::members::{self, NewCode};
use crate::patches::Action;
use crate::selection::{Selection, is_lambda};
use crate::tokens::is_identifier;
use crate::weave::cflow;
use crate::weave::initialisers::Initialisers;
use crate::weave::plan::Plan;
use crate::weave::planner::{Counter, Planner};

pub struct Round<'a, 'p> {
    pub compiler: Compiler<'a>,
    pub selections: &'a mut [Selection<'p>],
    pub counters: &'a mut Vec<Counter>,
    /// Each method that was changed, with the places of its patches.
    pub changed: &'a mut Vec<(String, String)>,
}

/// The numbers of the patches of each method, by its position.
type Matches = BTreeMap<usize, Vec<usize>>;

#[derive(Default)]
struct Plans {
    methods: Vec<(Text, usize, Plan)>,
    initialisers: BTreeMap<String, Initialisers>,
}

/// Names the patches of the method that an error is about, unless it points into one.
pub fn blame(error: Error, changed: &[(String, String)]) -> Error {
    let message = error.to_string();
    let first_line = message.lines().next().filter(|_| !message.contains("\n  | "));
    match changed.iter().find(|it| first_line.is_some_and(|line| line.contains(&it.0))) {
        Some((_, places)) => {
            Error::new(error.kind(), format!("{message}\n  it is patched at {places}"))
        }
        None => error,
    }
}

impl Round<'_, '_> {
    pub fn patch(&mut self, files: &[&ClassFile], classes: &mut Classes) -> Result {
        let declarations = self.declarations(files);
        let new_code = members::declare(&declarations, self.compiler, classes)?;
        let matches =
            files.iter().map(|it| self.matches(it, classes)).collect::<Result<Vec<_>>>()?;
        let (plans, compiled) = classes.with_fallback(|| {
            let (mut batch, mut plans) = (Batch::new(self.compiler), Plans::default());
            for ((class, _), new) in declarations.iter().zip(&new_code) {
                self.plan_new(&JavaTypes::new(classes, class), new, &mut batch, &mut plans)?;
            }
            for (file, matches) in files.iter().zip(&matches).filter(|it| !it.1.is_empty()) {
                self.plan_old(
                    &JavaTypes::new(classes, file.name()),
                    matches,
                    &mut batch,
                    &mut plans,
                )?;
            }
            Ok((plans, batch.compile(classes)?))
        })?;
        let linked = Linked::new(compiled, classes)?;
        for (class, method, plan) in &plans.methods {
            let method = &mut classes.change(class).methods_mut()[*method];
            plan.apply(method, &linked).map_err(|it| blame(it, self.changed))?;
        }
        for (class, initialisers) in &plans.initialisers {
            initialisers.apply(classes.change(class), &linked)?;
        }
        linked.finish(classes)
    }

    /// Each text of new members, with each class that it is for.
    fn declarations(&mut self, files: &[&ClassFile]) -> Vec<(Text, Excerpt)> {
        let mut all = Vec::new();
        for selection in self.selections.iter_mut() {
            let Action::Member(text) = &selection.patch.action else { continue };
            let (before, classes) = (all.len(), files.iter().filter(|it| selection.takes(it)));
            all.extend(classes.map(|it| (it.name().clone(), text.clone())));
            selection.is_used |= all.len() > before;
        }
        all
    }

    fn plan_new(
        &mut self,
        types: &JavaTypes,
        new: &NewCode,
        batch: &mut Batch,
        plans: &mut Plans,
    ) -> Result {
        let class = types.class.name();
        for (position, body) in &new.bodies {
            let method = &types.class.file.methods()[*position];
            let mut planner =
                Planner::new(types, method, &[], self.counters, self.compiler.imports)?;
            planner.body(body, true, batch)?;
            self.changed.push((method.to_string(), body.place()));
            plans.methods.push((class.clone(), *position, planner.finish()));
        }
        for initialiser in &new.initialisers {
            plans.initialisers.entry(class.to_string()).or_default().add(
                initialiser,
                types,
                batch,
            )?;
        }
        Ok(())
    }

    fn plan_old(
        &mut self,
        types: &JavaTypes,
        matches: &Matches,
        batch: &mut Batch,
        plans: &mut Plans,
    ) -> Result {
        for (&position, numbers) in matches {
            let method = &types.class.file.methods()[position];
            let patches = Vec::from_iter(numbers.iter().map(|&it| self.selections[it].patch));
            let actions = Vec::from_iter(patches.iter().map(|it| &it.action));
            let mut planner =
                Planner::new(types, method, &actions, self.counters, self.compiler.imports)?;
            numbers.iter().try_for_each(|&it| planner.add(&mut self.selections[it], batch))?;
            let plan = planner.finish();
            if !plan.is_empty() {
                let mut places = Vec::from_iter(patches.iter().map(|it| it.target.place()));
                places.dedup();
                self.changed.push((method.to_string(), places.join(", ")));
                plans.methods.push((types.class.name().clone(), position, plan));
            }
        }
        Ok(())
    }

    /// Patches that remove lines come first. A `cflow` gets its counter.
    fn matches(&mut self, class: &ClassFile, classes: &mut Classes) -> Result<Matches> {
        let mut matches = Matches::new();
        for (number, selection) in self.selections.iter_mut().enumerate() {
            let mut methods = selection.methods(class)?;
            match &selection.patch.action {
                Action::Cflow(name) if !is_identifier(name.trim()) => {
                    return Err(
                        name.fault("this cannot name a `cflow`", "give a name as for a variable")
                    );
                }
                Action::Cflow(name)
                    if !methods.is_empty()
                        && self.counters.iter().all(|it| it.0 != name.trim()) =>
                {
                    self.counters.push((
                        name.trim().to_owned(),
                        cflow::add_counter(class, name.trim(), classes)?,
                    ));
                }
                // A line that starts a lambda is first a line of the code around it.
                Action::Insert { line, .. } => {
                    let has_line = |&method: &usize| {
                        let code = class.methods()[method].code().ok().flatten();
                        code.is_some_and(|code| {
                            code.iter().any(|it| code.line(it.0) == Some(*line))
                        })
                    };
                    let is_lambda = |&method: &usize| is_lambda(&class.methods()[method]);
                    if methods.iter().any(|it| has_line(it) && !is_lambda(it)) {
                        methods.retain(|it| !is_lambda(it));
                    }
                }
                _ => {}
            }
            methods.into_iter().for_each(|it| matches.entry(it).or_default().push(number));
        }
        let removes = |number: &usize| {
            matches!(self.selections[*number].patch.action, Action::RemoveLines(_))
        };
        matches.values_mut().for_each(|it| it.sort_by_key(|it| !removes(it)));
        Ok(matches)
    }
}
