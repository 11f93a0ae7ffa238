//! Reads WALA's scope files: `Loader,Language,kind,value` on each line.

use std::path::{Path, PathBuf};

use crate::fault::suggestion;
use crate::{Fault, Text};

const KINDS: [&str; 10] = [
    "jarFile",
    "binaryDir",
    "classFile",
    "classUrl",
    "stdlib",
    "jdkModule",
    "jrt",
    "sourceFile",
    "sourceDir",
    "loaderImpl",
];
const LOADERS: [&str; 4] = ["Primordial", "Extension", "Application", "Synthetic"];

/// Each is the parent of the next, and so hides its classes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Loader {
    Primordial,
    Extension,
    Application,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Scope {
    /// Jars, folders and class files, in the order of search.
    pub code: Vec<(Loader, PathBuf)>,
    /// The only modules of the JDK that are in scope, or `None` for all.
    pub modules: Option<Vec<String>>,
    /// The places of the lines that an analysis cannot use, each with the reason.
    pub skipped: Vec<(String, String)>,
}

impl Scope {
    pub fn read(path: &Path) -> Result<Self, Fault> {
        let file = Text::read(path)?;
        let (mut scope, mut has_whole_jdk) = (Self::default(), false);
        for line in file.lines() {
            let fields = Vec::from_iter(line.split(',').map(str::trim).filter(|it| !it.is_empty()));
            let fault = |part, message: String, advice: String| {
                file.fault(file.span_of(part), message, advice)
            };
            let [loader, _language, kind, value, ..] = *fields else {
                let advice = "write Loader,Language,kind,value: Application,Java,jarFile,shop.jar";
                return Err(fault(
                    line,
                    "the line has fewer than four fields".into(),
                    advice.into(),
                ));
            };
            for (word, what, choices) in [(loader, "loader", &LOADERS[..]), (kind, "kind", &KINDS)]
            {
                if !choices.contains(&word) {
                    let advice = suggestion(word, choices.iter().copied());
                    return Err(fault(word, format!("there is no {what} `{word}`"), advice));
                }
            }
            let mut skip = |reason: &str| {
                scope.skipped.push((file.place(file.span_of(line).start), reason.to_owned()));
            };
            match (kind, value) {
                ("jarFile", _) if value.ends_with("primordial.jar.model") => {}
                _ if loader == "Synthetic" => skip("WALA's own models are not used"),
                ("sourceFile" | "sourceDir", _) => skip("source is not analysed; give its classes"),
                ("loaderImpl", _) => skip("a loader that is written in Java is not used"),
                ("stdlib", "base") => _ = scope.modules.get_or_insert_default(),
                ("stdlib", _) => has_whole_jdk = true,
                ("jdkModule" | "jrt", _) => {
                    scope.modules.get_or_insert_default().push(value.into())
                }
                _ => {
                    let (here, beside) = (PathBuf::from(value), file.beside(value));
                    if matches!((here.canonicalize(), beside.canonicalize()), (Ok(a), Ok(b)) if a != b)
                    {
                        skip(&format!(
                            "{value} is read from the working folder, and not from beside this file"
                        ));
                    }
                    let found = [here, beside].into_iter().find(|path| path.exists());
                    let advice = "it is looked for in the working folder, and beside this file";
                    let missing = || fault(value, format!("{value} does not exist"), advice.into());
                    let loader = match loader {
                        "Primordial" => Loader::Primordial,
                        "Extension" => Loader::Extension,
                        _ => Loader::Application,
                    };
                    scope.code.push((loader, found.ok_or_else(missing)?));
                }
            }
        }
        scope.code.sort_by_key(|(loader, _)| *loader);
        scope.modules.take_if(|_| has_whole_jdk);
        scope.modules.iter_mut().for_each(|modules| modules.push("java.base".to_owned()));
        Ok(scope)
    }
}
