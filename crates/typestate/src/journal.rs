//! Notes each answer in a file as it comes, so that an interrupted run resumes.
//!
//! The learner asks the same queries whenever it gets the same answers. So resuming is learning
//! anew, with each query answered from the file for as long as the file has an answer.

use std::collections::VecDeque;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::answer::spell;
use crate::{Answer, Error, Input, Outline, System};

pub struct Journal<'a> {
    system: &'a dyn System,
    outline: &'a Outline,
    path: PathBuf,
    file: Mutex<File>,
    /// A word that was run several times has several answers.
    earlier: Mutex<FxHashMap<Vec<Input>, VecDeque<Vec<Answer>>>>,
    replayed: AtomicU64,
}

impl<'a> Journal<'a> {
    /// A file with another `fingerprint` is of another experiment, and is started afresh.
    pub fn open(
        path: &Path,
        fingerprint: u64,
        outline: &'a Outline,
        system: &'a dyn System,
    ) -> Result<Self, Error> {
        let header = format!("# wala-rs learn, in progress: {fingerprint:016x}\n");
        let bytes = fs::read(path).unwrap_or_default();
        let text = std::str::from_utf8(&bytes).unwrap_or_default();
        let (mut earlier, mut length) = (FxHashMap::<_, VecDeque<_>>::default(), 0);
        if let Some(lines) = text.strip_prefix(&header) {
            length = header.len();
            for line in lines.split_inclusive('\n') {
                let Some((word, answers)) = parse(line, outline) else { break };
                earlier.entry(word).or_default().push_back(answers);
                length += line.len();
            }
        }
        let open = || {
            let mut file = File::options().create(true).append(true).open(path)?;
            file.set_len(length as u64)?;
            file.write_all(if length == 0 { header.as_bytes() } else { b"" }).map(|()| file)
        };
        let file = open().map_err(|cause| Error::Write { path: path.to_owned(), cause })?.into();
        let (path, earlier) = (path.to_owned(), earlier.into());
        Ok(Self { system, outline, path, file, earlier, replayed: 0.into() })
    }

    /// How many queries the file has answered.
    pub fn replayed(&self) -> u64 {
        self.replayed.load(Ordering::Relaxed)
    }

    pub fn remove(self) -> io::Result<()> {
        drop(self.file);
        fs::remove_file(self.path)
    }
}

/// `None` for a line that was cut short.
fn parse(line: &str, outline: &Outline) -> Option<(Vec<Input>, Vec<Answer>)> {
    let (word, answers) = line.strip_suffix('\n')?.split_once(" = ")?;
    let input = |name| (0..outline.input_count()).find(|it| outline.input_name(*it) == name);
    let word = word.split(' ').map(input).collect::<Option<Vec<_>>>()?;
    let answers = answers.split(' ').map(Answer::parse).collect::<Option<_>>()?;
    outline.accept(&word, answers).ok().map(|answers| (word, answers))
}

impl System for Journal<'_> {
    fn run(&self, word: &[Input]) -> Result<Vec<Answer>, Error> {
        if let Some(answers) = self.earlier.lock().get_mut(word).and_then(VecDeque::pop_front) {
            self.replayed.fetch_add(1, Ordering::Relaxed);
            return Ok(answers);
        }
        let answers = self.system.run(word)?;
        let line = format!("{} = {}\n", self.outline.spell(word), spell(&answers));
        let written = self.file.lock().write_all(line.as_bytes());
        written.map(|()| answers).map_err(|cause| Error::Write { path: self.path.clone(), cause })
    }
}
