//! Reads a batch's list: one program a line, with its libraries after tabs.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use rustc_hash::FxHashSet;

use crate::Error;
use crate::text_file::{TextFile, unquoted};

pub(super) struct Listed {
    /// Its line, without quotes and padding.
    pub name: String,
    pub input: PathBuf,
    pub libraries: Vec<PathBuf>,
}

/// A line that comes twice counts once.
pub(super) fn read(path: &Path) -> Result<Vec<Listed>, Error> {
    let file = TextFile::read(path)?;
    let advice = "write the path of one program on each line";
    if file.text.starts_with("PK\u{3}\u{4}") {
        return Err(file.malformed("it is an archive, and not a list of programs", advice));
    }
    let folder = path.parent().unwrap_or(Path::new(""));
    let find = |cell: &&str| match (folder.join(cell), Path::new(cell)) {
        (beside, here) if !beside.exists() && here.exists() => here.to_owned(),
        (beside, _) => beside,
    };
    let mut seen = FxHashSet::default();
    let programs = Vec::from_iter(file.lines().filter_map(|(_, line)| {
        let cells = Vec::from_iter(line.split('\t').map(unquoted).filter(|it| !it.is_empty()));
        let (name, (input, libraries)) = (cells.join("\t"), cells.split_first()?);
        let is_new = seen.insert(name.clone());
        is_new.then(|| Listed {
            name,
            input: find(input),
            libraries: libraries.iter().map(find).collect(),
        })
    }));
    if programs.is_empty() {
        return Err(file.malformed("it lists no programs", advice));
    }
    Ok(programs)
}

impl Listed {
    /// Where its results lie in the batch's folder. No name can lead out of that, and no folder
    /// gets more than a few thousand of a million programs.
    pub fn folder(&self) -> String {
        // FNV-1a, which must stay the same for stored results to be found.
        let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        let hash = self.name.bytes().fold(0xcbf2_9ce4_8422_2325, step);
        let input = self.name.split('\t').next().unwrap_or_default().trim_end_matches(['/', '\\']);
        let name = input.rsplit(['/', '\\']).next().unwrap_or_default();
        let plain = |c: char| if c.is_ascii_alphanumeric() || "-.".contains(c) { c } else { '_' };
        let name =
            String::from_iter(name.trim_start_matches(['.', '-']).chars().map(plain).take(80));
        format!("programs/{:02x}/{name}-{hash:016x}", hash as u8)
    }

    /// The size and the time of each of its files, unless the input is not there.
    pub fn stamp(&self) -> Option<Vec<[u64; 2]>> {
        let stamp = |path: &PathBuf| {
            let found = fs::metadata(path).ok()?;
            Some([found.len(), found.modified().ok()?.duration_since(UNIX_EPOCH).ok()?.as_secs()])
        };
        Some(
            [stamp(&self.input)?]
                .into_iter()
                .chain(self.libraries.iter().filter_map(stamp))
                .collect(),
        )
    }
}
