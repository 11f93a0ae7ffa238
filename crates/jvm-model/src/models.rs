//! The facts about natives, frameworks and annotations: the files in `data`, and users' own.

use std::collections::BTreeMap;

use serde::Deserialize;

const BUILT_IN: [&str; 2] =
    [include_str!("../data/natives.toml"), include_str!("../data/frameworks.toml")];

/// The built-in files, and then any that were added.
#[derive(Debug)]
pub struct Models {
    pub(crate) files: Vec<ModelFile>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ModelFile {
    pub natives: Natives,
    pub annotations: Annotations,
    pub framework: Vec<Framework>,
}

/// A method as `package.Class.name`, with every overload. The name `*` stands for all.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct MethodName(String);

/// `data/natives.toml` explains each key.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Natives {
    pub complete: Vec<MethodName>,
    pub modelled_at_calls: Vec<MethodName>,
    pub return_receiver: Vec<MethodName>,
    pub return_argument: Vec<MethodName>,
    pub fill_first_argument: Vec<MethodName>,
    pub set_static: BTreeMap<MethodName, String>,
    pub keep: BTreeMap<MethodName, String>,
    pub fetch: BTreeMap<MethodName, String>,
    pub call: BTreeMap<MethodName, Vec<MethodName>>,
}

/// `data/frameworks.toml` explains each key, here and below.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Annotations {
    pub idle: Vec<String>,
    pub compilers: Vec<String>,
    pub need_classes: Vec<String>,
    pub only_refer: Vec<String>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Framework {
    /// For whoever reads the file.
    #[serde(rename = "name")]
    _name: String,
    pub started_by: Vec<MethodName>,
    pub components: Vec<String>,
    pub supertypes: Vec<String>,
    pub callbacks: Vec<String>,
    pub injected: Vec<String>,
    pub implemented: Vec<String>,
    pub scanners: Vec<String>,
    pub markers: Vec<String>,
    pub generated_calls: Vec<MethodName>,
}

impl Default for Models {
    fn default() -> Self {
        let parse = |text| toml::from_str(text).expect("the built-in models are valid");
        Self { files: BUILT_IN.map(parse).into() }
    }
}

impl Models {
    /// Adds a file in the format of the built-in ones. The error shows the place of the fault.
    pub fn add_file(&mut self, text: &str) -> Result<(), String> {
        self.files.push(toml::from_str(text).map_err(|error| error.to_string())?);
        Ok(())
    }

    pub(crate) fn frameworks(&self) -> impl Iterator<Item = &Framework> {
        self.files.iter().flat_map(|file| &file.framework)
    }
}

impl TryFrom<String> for MethodName {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        match text.rsplit_once('.') {
            Some((class, name))
                if !class.is_empty() && !name.is_empty() && !text.contains(['(', ' ']) =>
            {
                Ok(Self(text))
            }
            _ => Err(format!(
                "{text:?} is not a method: write package.Class.name, with no descriptor"
            )),
        }
    }
}

impl AsRef<str> for MethodName {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

/// Each name, and for one in `javax` its twin in `jakarta`.
pub(crate) fn with_twins(names: &[impl AsRef<str>]) -> impl Iterator<Item = String> {
    names.iter().map(AsRef::as_ref).flat_map(|name| {
        let twin = name.strip_prefix("javax.").map(|rest| format!("jakarta.{rest}"));
        [name.to_owned()].into_iter().chain(twin)
    })
}
