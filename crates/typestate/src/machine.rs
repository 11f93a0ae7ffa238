//! The Mealy machine that the learner finds, and the typestate that it stands for.

use std::collections::VecDeque;

use crate::protocol::{Event, Protocol, State, Target};
use crate::{Answer, Input, Outline};

/// The first state is the start.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Machine {
    /// By state and input. An edge has no target if its answer is final, or if learning stopped
    /// before the target was known.
    pub edges: Vec<Vec<(Answer, Option<usize>)>>,
}

impl Machine {
    pub fn answers(&self, word: &[Input]) -> Vec<Answer> {
        let mut state = Some(0);
        let step = |input: &Input| {
            let (answer, next) = &self.edges[state?][*input];
            state = *next;
            Some(answer.clone())
        };
        word.iter().map_while(step).collect()
    }

    pub(crate) fn state_after(&self, word: &[Input]) -> Option<usize> {
        word.iter().try_fold(0, |state, input| self.edges[state][*input].1)
    }

    /// With its states in the order of their first shortest words, so equal machines compare equal.
    #[must_use]
    pub fn canonical(&self) -> Self {
        let (mut numbers, mut queue) = (vec![None; self.edges.len()], VecDeque::from([0]));
        numbers[0] = Some(0);
        let (mut edges, mut count) = (Vec::new(), 1);
        while let Some(state) = queue.pop_front() {
            let mut number = |old: usize| {
                *numbers[old].get_or_insert_with(|| {
                    queue.push_back(old);
                    count += 1;
                    count - 1
                })
            };
            let row = self.edges[state].iter();
            edges.push(row.map(|(answer, next)| (answer.clone(), next.map(&mut number))).collect());
        }
        Self { edges }
    }

    /// Drops the edges that fail and the quiet loops, and labels each `wait` with its callback.
    pub fn typestate(&self, outline: &Outline) -> Protocol {
        let (machine, mut protocol) = (self.canonical(), outline.protocol.clone());
        let mut names = vec!["new".to_owned()];
        for (at, row) in machine.edges.iter().enumerate() {
            let mut state = State { name: names[at].clone(), ..State::default() };
            for (input, (answer, next)) in row.iter().enumerate() {
                let target = next.map_or(Target::Unknown, Target::State);
                let label = match answer {
                    Answer::Callback(name) => name,
                    _ => outline.input_name(input),
                };
                if *next == Some(names.len()) {
                    let mut name =
                        format!("{}-{label}", if at == 0 { "after" } else { &names[at] });
                    while names.contains(&name) {
                        name.push('_');
                    }
                    names.push(name);
                }
                match answer {
                    Answer::Err => state.fails |= input == outline.wait(),
                    Answer::Callback(name) => {
                        state.callbacks.push((position(&mut protocol.callbacks, name), target));
                    }
                    _ if input < outline.wait() => state.callins.push((input, target)),
                    _ => state.wait = Some(target).filter(|it| *it != Target::State(at)),
                }
            }
            protocol.states.push(state);
        }
        protocol
    }
}

/// A driver need not declare its callbacks.
fn position(callbacks: &mut Vec<Event>, name: &str) -> usize {
    callbacks.iter().position(|it| it.name == name).unwrap_or_else(|| {
        callbacks.push(Event::named(name.to_owned()));
        callbacks.len() - 1
    })
}
