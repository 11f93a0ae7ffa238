//! The record of how a graph was made, which JSON has as `analysis`.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::source_view;
use crate::android::HarnessShape;
use crate::config::{ContextRule, HarnessEntry, Startup};
use crate::{Algorithm, Config, EntryRule, Merge, Program, Reflection};

/// It has nothing that cannot change the result, such as the threads. A new member needs a default,
/// for the graphs that earlier releases have saved.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Settings {
    pub inputs: Vec<String>,
    pub jdk_version: Option<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub android_jar: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mapping: Option<String>,
    pub scope: Option<String>,
    pub exclusions: Vec<String>,
    pub exclude: Vec<String>,
    pub entry_rule: EntryRule,
    pub algo: Algorithm,
    pub heap_depth: Option<u32>,
    pub merge: Option<Vec<Merge>>,
    pub contexts: Vec<ContextRule>,
    /// Whether code gave a context policy, a heap abstraction, a plug-in or a body of its own.
    pub custom: bool,
    pub reflection: Reflection,
    pub resources: Vec<String>,
    pub models: Vec<String>,
    pub startup: Startup,
    /// Only for Android.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub harness_shape: Option<HarnessShape>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub harness_entry: Vec<HarnessEntry>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub view: Option<source_view::View>,
}

impl Settings {
    pub fn new(program: &Program, config: &Config, entry_rule: EntryRule, custom: bool) -> Self {
        let shown =
            |paths: &[PathBuf]| Vec::from_iter(paths.iter().map(|it| it.display().to_string()));
        let is_android = program.catalogue().program.class_path().is_android();
        Self {
            inputs: shown(&program.config().inputs),
            jdk_version: program.jdk_version(),
            android_jar: shown(program.config().android_jar.as_slice()).pop(),
            mapping: shown(program.config().mapping.as_slice()).pop(),
            scope: shown(program.config().scope.as_slice()).pop(),
            exclusions: shown(&program.config().exclusions),
            exclude: program.config().exclude.clone(),
            entry_rule,
            algo: config.algo,
            heap_depth: config.heap_depth,
            merge: config.merge.clone(),
            contexts: config.contexts.clone(),
            custom,
            reflection: config.reflection,
            resources: shown(&config.resources),
            models: shown(&config.models),
            startup: if is_android { Startup::Off } else { config.startup },
            harness_shape: is_android.then_some(config.harness_shape),
            harness_entry: config.harness_entry.clone(),
            view: None,
        }
    }
}
