//! Seeded Mealy machines to learn.

use std::collections::HashSet;
use std::sync::atomic::{AtomicU64, Ordering};

use wala_typestate::{Answer, Error, Input, Machine, Outline, System};

/// Counts the queries that it runs, and their inputs.
pub struct Counted<'a> {
    machine: &'a Machine,
    queries: AtomicU64,
    steps: AtomicU64,
}

impl<'a> Counted<'a> {
    pub fn new(machine: &'a Machine) -> Self {
        Self { machine, queries: 0.into(), steps: 0.into() }
    }

    pub fn queries(&self) -> u64 {
        self.queries.load(Ordering::Relaxed)
    }

    pub fn steps(&self) -> u64 {
        self.steps.load(Ordering::Relaxed)
    }
}

impl System for Counted<'_> {
    fn run(&self, word: &[Input]) -> Result<Vec<Answer>, Error> {
        let answers = self.machine.answers(word);
        self.queries.fetch_add(1, Ordering::Relaxed);
        self.steps.fetch_add(answers.len() as u64, Ordering::Relaxed);
        Ok(answers)
    }
}

pub fn outline(machine: &Machine) -> Outline {
    Outline::new("random", (1..machine.edges[0].len()).map(|at| format!("call{at}")))
}

/// All words of this length.
pub fn words(inputs: usize, length: usize) -> Vec<Vec<Input>> {
    (0..length).fold(vec![vec![]], |words, _| {
        let longer = |word: Vec<_>| (0..inputs).map(move |input| [&*word, &[input]].concat());
        words.into_iter().flat_map(longer).collect()
    })
}

/// It has 3 to 12 states, any two of which differ on a word of `bound` inputs.
pub fn random(seed: u64, bound: usize) -> Machine {
    let mut random = fastrand::Rng::with_seed(seed);
    let (states, callins) = (random.usize(3..=12), random.usize(2..=5));
    loop {
        let mut edge = |input| {
            let next = Some(random.usize(..states));
            match (input < callins, random.u8(..20)) {
                (true, 0..6) | (false, 0) => (Answer::Err, None),
                (true, 6) => (Answer::Skip, None),
                (true, _) => (Answer::Ok, next),
                (false, 1..10) => (Answer::Quiet, next),
                (false, kind) => (Answer::Callback(format!("back{}", kind % 3)), next),
            }
        };
        let edges = (0..states).map(|_| (0..=callins).map(&mut edge).collect()).collect();
        let machine = Machine { edges }.canonical();
        if machine.edges.len() == states && differ_within(&machine, bound) {
            return machine;
        }
    }
}

fn differ_within(machine: &Machine, bound: usize) -> bool {
    let words = words(machine.edges[0].len(), bound);
    let answers = |start: usize, word: &Vec<Input>| {
        let mut state = Some(start);
        Vec::from_iter(word.iter().map_while(|input| {
            let (answer, next) = &machine.edges[state?][*input];
            state = *next;
            Some(answer)
        }))
    };
    let row = |state| Vec::from_iter(words.iter().map(|word| answers(state, word)));
    HashSet::<_>::from_iter((0..machine.edges.len()).map(row)).len() == machine.edges.len()
}
