//! Runs queries side by side, keeps their answers, and settles those that contradict each other.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use rustc_hash::FxHashSet;

use super::tree::Tree;
use super::{Counts, Interruption, Options, Stop};
use crate::{Answer, Error, Input, Outline, System};

/// How many runs in a row must agree to settle a contradiction.
const RETRIES: usize = 4;

pub(super) struct Teacher<'a> {
    system: &'a dyn System,
    outline: &'a Outline,
    options: &'a Options<'a>,
    pub tree: Tree,
    pub counts: Counts,
    /// The words whose last answer has been in doubt. None gets a second chance.
    doubted: FxHashSet<Vec<Input>>,
}

impl<'a> Teacher<'a> {
    pub fn new(system: &'a dyn System, outline: &'a Outline, options: &'a Options) -> Self {
        let tree = Tree::new(outline.input_count());
        Self { system, outline, options, tree, counts: <_>::default(), doubted: <_>::default() }
    }

    /// Afterwards the tree knows these words.
    pub fn ask(&mut self, mut words: Vec<Vec<Input>>) -> Result<(), Interruption> {
        self.counts.asked += words.len() as u64;
        words.retain(|word| !self.tree.knows(word));
        words.sort();
        words.dedup_by(|later, earlier| {
            let extends = later.starts_with(earlier);
            if extends {
                std::mem::swap(later, earlier);
            }
            extends
        });
        let left = self.options.max_queries.saturating_sub(self.counts.run);
        let is_too_many = words.len() as u64 > left;
        words.truncate(left.try_into().unwrap_or(usize::MAX));
        self.counts.run += words.len() as u64;
        self.run(&words)?;
        if is_too_many { Err(Interruption::Stop(Stop::Queries)) } else { Ok(()) }
    }

    /// Runs the words, whether or not the tree knows them.
    pub fn run(&mut self, words: &[Vec<Input>]) -> Result<(), Interruption> {
        let mut has_forgotten = false;
        for (word, mut answers) in words.iter().zip(self.run_side_by_side(words)?) {
            while let Err(at) = self.tree.insert(word, &answers) {
                answers = self.retry(word, &answers[..=at])?;
                if self.tree.answers(&word[..=at]) != answers[..=at] {
                    self.tree.forget(&word[..=at]);
                    has_forgotten = true;
                }
            }
        }
        if has_forgotten { Err(Interruption::Forgotten) } else { Ok(()) }
    }

    /// The last of `new` differs from the tree's answer. Runs the word alone, to see which it is.
    fn retry(&mut self, word: &[Input], new: &[Answer]) -> Result<Vec<Answer>, Error> {
        let prefix = &word[..new.len()];
        let old = self.tree.answers(prefix);
        let contradiction = Error::Contradiction {
            name: self.outline.protocol.name.clone(),
            traces: [&old, new].map(|answers| self.outline.trace(prefix, answers)),
        };
        if !self.doubted.insert(prefix.to_vec()) {
            return Err(contradiction);
        }
        self.counts.retried += RETRIES as u64;
        let mut runs =
            (0..RETRIES).map(|_| self.system.run(word)).collect::<Result<Vec<_>, _>>()?;
        let all_say = |answers: &[Answer]| runs.iter().all(|run| run.starts_with(answers));
        if all_say(&old) || all_say(new) { Ok(runs.swap_remove(0)) } else { Err(contradiction) }
    }

    fn run_side_by_side(&self, words: &[Vec<Input>]) -> Result<Vec<Vec<Answer>>, Interruption> {
        let (system, is_cancelled, next) =
            (self.system, self.options.is_cancelled, AtomicUsize::new(0));
        let work = || {
            let mut done = Vec::new();
            loop {
                let at = next.fetch_add(1, Ordering::Relaxed);
                let Some(word) = words.get(at) else { return done };
                let result = match is_cancelled() {
                    true => Err(Interruption::Stop(Stop::Cancelled)),
                    false => system.run(word).map_err(Interruption::from),
                };
                if result.is_err() {
                    next.store(words.len(), Ordering::Relaxed);
                }
                done.push((at, result));
            }
        };
        let mut done = thread::scope(|scope| {
            let others = 1..self.options.jobs.min(words.len());
            let others = Vec::from_iter(others.map(|_| scope.spawn(work)));
            let mut done = work();
            for other in others {
                done.extend(other.join().unwrap_or_else(|it| std::panic::resume_unwind(it)));
            }
            done
        });
        done.sort_by_key(|it| it.0);
        done.into_iter().map(|it| it.1).collect()
    }
}
