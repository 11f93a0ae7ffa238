//! What the learner puts its queries to.

use std::ffi::OsString;
use std::fmt;
use std::path::PathBuf;

use wala_typestate::{Answer, Input, Outline, System};

/// Something that makes a new object of a class, gives it inputs, and tells what it did.
#[derive(Debug)]
pub struct Experiment(pub(super) Kind);

#[derive(Debug)]
pub(super) enum Kind {
    Java(PathBuf),
    Command(Vec<OsString>),
    Function(Box<Function>),
}

type Query = dyn Fn(&[&str]) -> Vec<Answer> + Send + Sync;

pub(super) struct Function {
    pub outline: Outline,
    query: Box<Query>,
}

impl Experiment {
    /// A Java file whose class extends `wala.learn.Experiment`. If it imports from `android`, it
    /// runs under Robolectric.
    pub fn java(path: impl Into<PathBuf>) -> Self {
        Self(Kind::Java(path.into()))
    }

    /// A program that speaks the line protocol, and its arguments. No shell reads them.
    pub fn command(words: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        Self(Kind::Command(words.into_iter().map(Into::into).collect()))
    }

    /// A function that answers each of some inputs, which are callins or `wait`, as a new object
    /// does. It may stop after an answer that ends the query.
    pub fn from_fn(
        name: &str,
        callins: impl IntoIterator<Item = impl Into<String>>,
        query: impl Fn(&[&str]) -> Vec<Answer> + Send + Sync + 'static,
    ) -> Self {
        let outline = Outline::new(name, callins.into_iter().map(Into::into));
        Self(Kind::Function(Box::new(Function { outline, query: Box::new(query) })))
    }
}

impl System for Function {
    fn run(&self, word: &[Input]) -> Result<Vec<Answer>, wala_typestate::Error> {
        let names = Vec::from_iter(word.iter().map(|input| self.outline.input_name(*input)));
        self.outline.accept(word, (self.query)(&names))
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.outline.protocol.name.fmt(f)
    }
}
