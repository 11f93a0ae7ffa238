//! Lists the files under a folder, following links but never in a circle.

use std::collections::VecDeque;
use std::fs;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::error::{Fault, Problem, ProblemKind};
use crate::limits::{Limit, Limits};

pub(crate) struct Folder {
    pub root: PathBuf,
    /// Paths below the root, with `/` between their parts, sorted.
    pub files: Vec<String>,
}

impl Folder {
    /// Lists `root`, shallow folders first, and stops after about `enough` names.
    pub fn walk(
        root: &Path,
        enough: Option<usize>,
        limits: &Limits,
        problems: &mut Vec<Problem>,
    ) -> Result<Folder, Fault> {
        let mut files = Vec::new();
        let mut seen = FxHashSet::default();
        let mut real = VecDeque::from([String::new()]);
        // Links wait for the real folders, so that a folder reached both ways keeps its own name.
        let mut linked = VecDeque::new();
        while let Some(prefix) = real.pop_front().or_else(|| linked.pop_front()) {
            if let Some(enough) = enough.filter(|&it| files.len() + seen.len() > it) {
                let cause = format!("only the first {enough} files of this folder were searched");
                problems.push(Problem::new(ProblemKind::UnreadableArchive, root.display(), cause));
                break;
            }
            let folder = root.join(&prefix);
            let children = match children(&folder, &mut seen) {
                Ok(children) => children,
                Err(fault) if prefix.is_empty() => return Err(fault),
                Err(fault) => {
                    let kind = ProblemKind::UnreadableArchive;
                    problems.push(Problem::new(kind, folder.display(), fault));
                    continue;
                }
            };
            for (name, kind) in children {
                let queue = if kind.is_dir() {
                    &mut real
                } else if kind.is_symlink() && folder.join(&name).is_dir() {
                    &mut linked
                } else {
                    files.push(format!("{prefix}{name}"));
                    continue;
                };
                // No package starts with a dot, and `.git` is large.
                if !name.starts_with('.') {
                    queue.push_back(format!("{prefix}{name}/"));
                }
            }
            limits.check(Limit::Entries, files.len() as u64)?;
        }
        files.sort_unstable();
        Ok(Folder { root: root.to_owned(), files })
    }
}

/// What is in `folder`, by name; nothing if it or a folder inside it has been listed before.
fn children(
    folder: &Path,
    seen: &mut FxHashSet<PathBuf>,
) -> Result<Vec<(String, fs::FileType)>, Fault> {
    let real = folder.canonicalize()?;
    let leads_up = folder.components().as_path().is_symlink()
        && seen.iter().any(|listed| listed.starts_with(&real));
    let mut children = Vec::new();
    if !leads_up && seen.insert(real) {
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            if let Ok(name) = entry.file_name().into_string() {
                children.push((name, entry.file_type()?));
            }
        }
    }
    children.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    Ok(children)
}
