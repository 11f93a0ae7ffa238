//! Fits a mapping file to the dex files of a class path.

use std::path::Path;

use rustc_hash::FxHashSet;
use wala_dex::{Dex, StringIndex};

use super::name_map::{NameMap, Parsed, quoted};
use crate::error::OpenError;
use crate::{Archive, ClassPath};

/// What the file says of the classes that are there. No class gets a name that another has.
pub(crate) fn read_name_map(
    class_path: &ClassPath,
    path: &Path,
    text: &str,
) -> Result<NameMap, OpenError> {
    let Parsed { id, mut classes } = NameMap::parse(text)
        .map_err(|line| OpenError::BadMapping { path: path.to_owned(), line })?;
    let wrong = |cause: String| Err(OpenError::WrongMapping { path: path.to_owned(), cause });
    if class_path.dex_count() == 0 {
        return wrong("names are restored in dex files, and the inputs have none".to_owned());
    }
    let files = class_path.archives().iter().filter_map(Archive::files);
    let ids = Vec::from_iter(files.flat_map(|it| it.dex.files()).flat_map(|dex| map_ids(dex)));
    if let Some((id, own)) = id.zip(ids.first())
        && !ids.iter().any(|it| it.starts_with(&id) || id.starts_with(it))
    {
        return wrong(format!("its id is {id}, and the app's is {own}"));
    }

    let mut seen = FxHashSet::default();
    let is_dex = |name: &str| class_path.find(name).and_then(|it| class_path.dex_class(it));
    classes
        .retain(|class| is_dex(&class.run_time).is_some() && seen.insert(class.run_time.clone()));
    if classes.is_empty() {
        return wrong("it names none of the app's classes".to_owned());
    }
    seen.clear();
    for class in &mut classes {
        let is_free = class_path.find(&class.original).is_none()
            && !class.original.ends_with("module-info")
            && seen.insert(class.original.clone());
        if !is_free {
            class.original = class.run_time.clone();
        }
    }
    Ok(NameMap::new(classes))
}

/// The ids of mapping files in R8's markers, which are strings that sort after all of ASCII.
fn map_ids(dex: &Dex) -> impl Iterator<Item = String> {
    let last_first =
        (0..dex.sizes().strings).rev().map_while(|at| dex.string(StringIndex(at)).ok());
    let markers = last_first.take_while(|text| **text >= *"~~").filter(|it| it.starts_with("~~R8"));
    markers.filter_map(|marker| quoted(&marker, "pg-map-id").map(str::to_owned))
}
