//! Finds the code in a package that is not on its class path, so that no result is quietly
//! incomplete: native libraries, and dex files that the app would have to load itself.

use std::collections::BTreeMap;

use rayon::prelude::*;
use wala_dex::Dex;

use crate::container::{Container, last_part};
use crate::error::{Problem, ProblemKind};

const ELF: &[u8] = b"\x7FELF";

#[derive(Clone, Copy, PartialEq)]
enum Stray {
    Native,
    AfterGap,
    Elsewhere,
}

/// `files` are named from the top of their package, whose dex files are in `dex_folder`.
pub(super) fn find(container: &Container, files: &[(u32, &str)], dex_folder: &str) -> Vec<Problem> {
    let classify = |&(file, name): &(u32, &str)| {
        let number = name.strip_prefix(dex_folder).and_then(|it| it.strip_prefix("classes"));
        let number = number.and_then(|it| it.strip_suffix(".dex")?.parse::<u32>().ok());
        let stray = match name.rsplit_once('.').map_or("", |(_, ending)| ending) {
            "so" => Stray::Native,
            "dex" if number.is_some_and(|it| it > 1) => Stray::AfterGap,
            "dex" | "jar" | "apk" => Stray::Elsewhere,
            _ if !name.starts_with("assets/") && !name.starts_with("res/raw") => return None,
            // Code that is loaded at run time often goes by another name.
            _ => match container.first_bytes(file)? {
                start if start.starts_with(ELF) => Stray::Native,
                start if Dex::is_recognised(&start) => Stray::Elsewhere,
                _ => return None,
            },
        };
        Some((file, stray))
    };
    let mut found = BTreeMap::new();
    for (file, stray) in files.par_iter().filter_map(classify).collect::<Vec<_>>() {
        // A native library is there once for each kind of processor.
        let name = container.name(file);
        let key = if stray == Stray::Native { last_part(name) } else { name };
        found.entry(key).or_insert((name, stray));
    }
    let report = |(name, stray)| {
        let cause = match stray {
            Stray::Native => "it is native code, which is not analysed",
            Stray::AfterGap => "Android does not load it, since a dex file before it is missing",
            Stray::Elsewhere => {
                "it is code outside the class path; if the app loads it, unpack it and add it as an input"
            }
        };
        Problem::new(ProblemKind::StrayCode, container.locate(name), cause)
    };
    found.into_values().map(report).collect()
}
