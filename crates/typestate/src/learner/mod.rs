//! Active learning of a Mealy machine on a tree of observations, after L# (Vaandrager et al.,
//! TACAS 2022), with DroidStar's equivalence check.
//!
//! That check runs every word of `bound` inputs after every edge. So each query is padded to a
//! word that the check would run anyway, and few others are run at all.

mod basis;
mod teacher;
mod tree;

use basis::Basis;
use teacher::Teacher;
use tree::{NodeId, Tree};

use crate::{Answer, Error, Input, Machine, Outline, System};

/// A random sequence is this much longer than the machine has states.
const EXTRA_STEPS: usize = 4;
/// One step in so many of a random sequence may be one that ends it.
const STEPS_PER_RISK: usize = 8;

pub struct Options<'a> {
    pub bound: usize,
    pub jobs: usize,
    pub max_states: usize,
    pub max_queries: u64,
    /// How many random sequences must agree with the result.
    pub confirm: usize,
    pub is_cancelled: &'a (dyn Fn() -> bool + Sync),
    /// Hears of the number of states and of the queries run.
    pub on_progress: &'a dyn Fn(usize, u64),
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Counts {
    pub asked: u64,
    /// Those of them that the cache could not answer.
    pub run: u64,
    pub hypotheses: u64,
    /// The shares of the equivalence check.
    pub asked_to_check: u64,
    pub run_to_check: u64,
    /// Further runs, to settle contradictions.
    pub retried: u64,
    /// Further runs, to confirm a hypothesis that has passed the check.
    pub confirming: u64,
    /// The hypotheses that passed the check, and that a longer word then refuted.
    pub refuted: u64,
}

/// Why learning ended early.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    States,
    Queries,
    Cancelled,
}

#[derive(Debug, Clone)]
pub struct Outcome {
    pub machine: Machine,
    pub counts: Counts,
    pub stop: Option<Stop>,
    tree: Tree,
}

enum Interruption {
    Stop(Stop),
    /// An earlier answer was a fluke, so states that rest on it may not exist.
    Forgotten,
    Failure(Error),
}

struct Learner<'a> {
    teacher: Teacher<'a>,
    basis: Basis,
    inputs: usize,
    options: &'a Options<'a>,
    random: fastrand::Rng,
}

/// The queries depend on the answers alone, and not on the number of jobs.
pub fn learn(system: &dyn System, outline: &Outline, options: &Options) -> Result<Outcome, Error> {
    let (teacher, inputs) = (Teacher::new(system, outline, options), outline.input_count());
    let random = fastrand::Rng::with_seed(options.confirm as u64);
    let mut learner = Learner { teacher, basis: Basis::new(), inputs, options, random };
    let stop = loop {
        match learner.run() {
            Ok(()) => break None,
            Err(Interruption::Stop(stop)) => break Some(stop),
            Err(Interruption::Forgotten) => learner.basis = Basis::new(),
            Err(Interruption::Failure(error)) => return Err(error),
        }
    };
    learner.basis.update(&learner.teacher.tree);
    let machine = learner.hypothesis().canonical();
    Ok(Outcome { machine, counts: learner.teacher.counts, stop, tree: learner.teacher.tree })
}

impl Learner<'_> {
    fn run(&mut self) -> Result<(), Interruption> {
        let mut checked_states = 0;
        loop {
            self.basis.update(&self.teacher.tree);
            let states = self.basis.states.len();
            let Counts { run, confirming, .. } = self.teacher.counts;
            (self.options.on_progress)(states, run + confirming);
            if let Some(node) = self.basis.isolated(self.tree()) {
                if states >= self.options.max_states {
                    return Err(Interruption::Stop(Stop::States));
                }
                self.basis.promote(node);
                continue;
            }
            let words = self.to_identify();
            if !words.is_empty() {
                self.teacher.ask(words)?;
                continue;
            }
            self.teacher.counts.hypotheses += u64::from(checked_states != states);
            checked_states = states;
            let words = self.to_check();
            if !words.is_empty() {
                self.check(words)?;
                continue;
            }
            let hypothesis = self.hypothesis();
            let mut counterexample = self.counterexample(&hypothesis);
            if counterexample.is_none() {
                self.confirm(&hypothesis)?;
                counterexample = self.counterexample(&hypothesis);
            }
            let Some(word) = counterexample else { return Ok(()) };
            self.teacher.counts.refuted += 1;
            self.shorten(word, &hypothesis)?;
        }
    }

    fn tree(&self) -> &Tree {
        &self.teacher.tree
    }

    fn hypothesis(&self) -> Machine {
        self.basis.hypothesis(self.tree(), self.inputs)
    }

    /// The node's word and the suffix, with as many more inputs as make it `length` long.
    fn padded(&self, node: NodeId, suffix: &[Input], length: usize) -> Vec<Input> {
        let mut word = self.tree().word(node);
        let end = word.len() + length.max(suffix.len());
        word.extend(suffix);
        word.resize(end, 0);
        word
    }

    /// The edges that have not been run, and for each that may lead to several states, a word that
    /// rules one out.
    fn to_identify(&self) -> Vec<Vec<Input>> {
        let (tree, Basis { states, frontier }) = (self.tree(), &self.basis);
        let edges = states.iter().flat_map(|state| (0..self.inputs).map(|input| (*state, input)));
        let unseen = edges.filter(|(state, input)| tree.child(*state, *input).is_none());
        let unseen = unseen.map(|(state, it)| self.padded(state, &[it], self.options.bound + 1));
        let separators = frontier.iter().filter_map(|(node, candidates)| {
            let [first, second, ..] = candidates[..] else { return None };
            let separator = tree.separator(states[first], states[second])?;
            Some(self.padded(*node, &separator, self.options.bound))
        });
        unseen.chain(separators).collect()
    }

    /// One more word of the equivalence check for each edge. An edge that leads to a new state so
    /// shows it after a few, and the rest are then run one input longer.
    fn to_check(&self) -> Vec<Vec<Input>> {
        let bound = self.options.bound;
        let word = |node: &NodeId| Some(self.padded(*node, &self.tree().gap(*node, bound)?, bound));
        self.basis.frontier.keys().filter_map(word).collect()
    }

    fn check(&mut self, words: Vec<Vec<Input>>) -> Result<(), Interruption> {
        let before = self.teacher.counts;
        let result = self.teacher.ask(words);
        let counts = &mut self.teacher.counts;
        counts.asked_to_check += counts.asked - before.asked;
        counts.run_to_check += counts.run - before.run;
        result
    }

    /// Runs random sequences, and once more each edge that fails: no longer query repeats those.
    fn confirm(&mut self, hypothesis: &Machine) -> Result<(), Interruption> {
        if self.options.confirm == 0 {
            return Ok(());
        }
        let edges = self.basis.states.iter().flat_map(|state| self.tree().children(*state));
        let failing = edges.filter(|(_, child)| *self.tree().answer(*child) == Answer::Err);
        let mut words = Vec::from_iter(failing.map(|(_, child)| self.tree().word(child)));
        words.extend((0..self.options.confirm).map(|_| random_word(hypothesis, &mut self.random)));
        self.teacher.counts.confirming += words.len() as u64;
        self.teacher.run(&words)
    }

    /// A shortest word whose last input the hypothesis answers wrongly.
    fn counterexample(&self, hypothesis: &Machine) -> Option<Vec<Input>> {
        let wrong = self.tree().leaves().filter_map(|mut word| {
            let answers = hypothesis.answers(&word).into_iter().zip(self.tree().answers(&word));
            word.truncate(answers.into_iter().position(|(a, b)| a != b)? + 1);
            Some(word)
        });
        wrong.min_by_key(Vec::len)
    }

    /// Rivest and Schapire's binary search. It moves the difference towards the start, until an
    /// edge is seen not to lead where the hypothesis has it.
    fn shorten(&mut self, mut word: Vec<Input>, hypothesis: &Machine) -> Result<(), Interruption> {
        let mut witness = word.split_off(word.len() - 1);
        loop {
            let is_state = |node: &NodeId| self.basis.states.contains(node);
            let to_frontier = self.tree().walk(&word).take_while(is_state).count() + 1;
            if word.len() <= to_frontier {
                return Ok(());
            }
            let (start, rest) = word.split_at(usize::midpoint(to_frontier, word.len()));
            let state = self.basis.states[hypothesis.state_after(start).expect("it agrees so far")];
            let other = [&self.tree().word(state), rest].concat();
            self.teacher.ask(vec![[&*other, &witness].concat()])?;
            let node = self.tree().find(start).expect("it has been run");
            match self.tree().separator(node, state) {
                Some(separator) => (word, witness) = (start.to_vec(), separator),
                None => word = other,
            }
        }
    }
}

/// It mostly keeps to legal inputs, since nothing follows any other.
fn random_word(machine: &Machine, random: &mut fastrand::Rng) -> Vec<Input> {
    let (mut word, mut state) = (Vec::new(), Some(0));
    while let Some(row) = state.map(|it| &machine.edges[it]) {
        let mut inputs = Vec::from_iter((0..row.len()).filter(|input| row[*input].1.is_some()));
        if inputs.is_empty() || random.usize(..STEPS_PER_RISK) == 0 {
            inputs = (0..row.len()).collect();
        }
        let input = inputs[random.usize(..inputs.len())];
        word.push(input);
        state = row[input].1.filter(|_| word.len() < machine.edges.len() + EXTRA_STEPS);
    }
    word
}

impl From<Error> for Interruption {
    fn from(error: Error) -> Self {
        Self::Failure(error)
    }
}

impl Counts {
    /// The first five are DroidStar's.
    pub fn named(&self) -> [(&'static str, u64); 8] {
        [
            ("mqueries", self.asked),
            ("rmqueries", self.run),
            ("equeries", self.hypotheses),
            ("emqueries", self.asked_to_check),
            ("ermqueries", self.run_to_check),
            ("retried", self.retried),
            ("confirming", self.confirming),
            ("refuted", self.refuted),
        ]
    }
}

impl Outcome {
    /// Each run that is not the start of another, in the order of the words.
    pub fn runs(&self) -> impl Iterator<Item = (Vec<Input>, Vec<Answer>)> {
        self.tree.leaves().map(|word| {
            let answers = self.tree.answers(&word);
            (word, answers)
        })
    }
}
