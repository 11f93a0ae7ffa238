//! Angluin's L* for Mealy machines, with the bounded equivalence check: the learner's slow twin.
//! Its cache answers every prefix of a run, and every word that extends a failure.

use std::collections::HashMap;

use wala_typestate::{Answer, Input, Machine, System};

use crate::machines::words;

struct Cache<'a>(&'a dyn System, HashMap<Vec<Input>, Vec<Answer>>);

impl Cache<'_> {
    fn answers(&mut self, word: &[Input]) -> Vec<Answer> {
        let failed = |end| self.1.get(&word[..end]).filter(|answers| ends(answers));
        if let Some(known) = (1..word.len()).find_map(failed).or(self.1.get(word)) {
            return known.clone();
        }
        let answers = self.0.run(word).unwrap();
        for end in 1..=answers.len() {
            self.1.insert(word[..end].to_vec(), answers[..end].to_vec());
        }
        answers
    }

    fn after(&mut self, word: &[Input], suffix: &[Input]) -> Vec<Answer> {
        self.answers(&[word, suffix].concat()).split_off(word.len())
    }
}

fn ends(answers: &[Answer]) -> bool {
    matches!(answers.last(), Some(Answer::Err | Answer::Skip))
}

pub fn learn(system: &dyn System, inputs: usize, bound: usize) -> Machine {
    let (mut cache, mut suffixes) = (Cache(system, HashMap::new()), words(inputs, 1));
    let mut states = vec![vec![]];
    loop {
        let row = |cache: &mut Cache, word: &[Input]| {
            Vec::from_iter(suffixes.iter().map(|suffix| cache.after(word, suffix)))
        };
        let mut rows = Vec::from_iter(states.iter().map(|word| row(&mut cache, word)));
        let mut machine = Machine::default();
        while let Some(state) = states.get(machine.edges.len()).cloned() {
            let edges = (0..inputs).map(|input| {
                let (answers, word) = (cache.after(&state, &[input]), [&*state, &[input]].concat());
                let target = (!ends(&answers)).then(|| {
                    let row = row(&mut cache, &word);
                    rows.iter().position(|it| *it == row).unwrap_or_else(|| {
                        rows.push(row);
                        states.push(word);
                        states.len() - 1
                    })
                });
                (answers[0].clone(), target)
            });
            machine.edges.push(edges.collect());
        }
        let edges =
            (0..states.len()).flat_map(|state| (0..inputs).map(move |input| (state, input)));
        let mut differences = edges.filter_map(|(state, input)| {
            let target = &states[machine.edges[state][input].1?];
            let word = [&*states[state], &[input]].concat();
            let mut all = (1..=bound).flat_map(|length| words(inputs, length));
            (word != *target)
                .then(|| all.find(|it| cache.after(&word, it) != cache.after(target, it)))?
        });
        match differences.next() {
            Some(suffix) => suffixes.push(suffix),
            None => return machine.canonical(),
        }
    }
}
