//! Fills a [`Config`] from a file.

use std::path::Path;

use serde_json::{Map, Value};
use wala_config::{Document, Group, Setting, Shape};

use crate::error::Cause;
use crate::{Config, Error};

impl Config {
    /// Reads the program and the analysis from a config file, in TOML or in WALAFacade's HOCON.
    /// Its paths are relative to it. What it says of output, and its tables, are for `wala-rs run`.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        let document = Document::read(path.as_ref()).map_err(Cause::File)?;
        let is_own = |it: &&Setting| matches!(it.key.group, Group::Program | Group::Analysis);
        let settings = document.settings.iter().filter(is_own);
        let members = Map::from_iter(settings.map(|it| (it.key.name.to_owned(), value(it))));
        let config = serde_json::from_value(members.into()).map_err(|fault| Cause::Malformed {
            path: path.as_ref().to_owned(),
            fault: fault.to_string(),
            advice: "docs/config.md lists the keys",
        })?;
        Ok(Self { skipped: document.skipped, ..config })
    }
}

fn value(setting: &Setting) -> Value {
    match (setting.key.shape, &*setting.values) {
        (Shape::Count(..), [count]) => count.parse::<u32>().ok().into(),
        (Shape::Seconds, [seconds]) => seconds.parse::<f64>().ok().into(),
        (shape, [only]) if !shape.is_list() => only.as_str().into(),
        (_, all) => all.into(),
    }
}
