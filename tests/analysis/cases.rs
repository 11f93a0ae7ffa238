//! Compiles the programs of `tests/cases`, whose right call graphs are known.
//!
//! Each one's `Main` is renamed after its folder, so that one run of `javac` serves them all, and
//! one analysis can start from any number of them.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use wala_ir::{MethodId, Program};
use wala_testkit::{TempDir, compile_with, files_under, repository_root};

use crate::fixture;

/// The first of the tests' JDKs with the language and the library that a case uses.
pub fn oldest_jdk(case: &str) -> u32 {
    match case {
        "pattern-switch" | "virtual-threads" => 25,
        "atomics-var-handles" | "dynamic-proxy" | "forced-initialisation" | "interface-methods" => {
            17
        }
        "records" | "sealed-enum-switch" | "serialized-records" | "service-loader" => 17,
        "stack-walker" | "streams-comparators" => 17,
        _ => 8,
    }
}

pub struct Case {
    /// Its folder.
    pub name: String,
    pub main_class: String,
    pub main: MethodId,
    /// The methods named `hit…`, which run, and `miss…`, which do not.
    pub hits: BTreeSet<MethodId>,
    pub misses: BTreeSet<MethodId>,
}

/// The cases that one JDK compiles, on its library.
pub struct Cases {
    pub program: Program,
    pub classes: TempDir,
    pub all: Vec<Case>,
}

impl Cases {
    /// For JDK 8, 17 or 25.
    pub fn on_jdk(version: u32) -> &'static Self {
        static COMPILED: [OnceLock<Cases>; 3] = [const { OnceLock::new() }; 3];
        let position = [8, 17, 25].iter().position(|known| *known == version).unwrap();
        COMPILED[position].get_or_init(|| Self::compile(version))
    }

    pub fn named(&self, name: &str) -> &Case {
        self.all.iter().find(|case| case.name == name).expect("such a case")
    }

    pub fn mains(&self) -> Vec<MethodId> {
        self.all.iter().map(|case| case.main).collect()
    }

    fn compile(version: u32) -> Self {
        let (mut sources, mut top_classes) = (Vec::new(), Vec::new());
        for (path, bytes) in files_under(repository_root().join("tests/cases")) {
            let (name, path) = path.split_once('/').expect("a file in a case's folder");
            if version < oldest_jdk(name) {
                continue;
            }
            let (path, text) = (rename(path, name), rename(str::from_utf8(&bytes).unwrap(), name));
            // A file may hold more classes than the one that it is named for.
            let others =
                text.lines().filter_map(|line| line.strip_prefix("class ")?.split(' ').next());
            let tops = path.strip_suffix(".java").into_iter().chain(others);
            top_classes.extend(tops.map(|top| (name.to_owned(), top.to_owned())));
            sources.push((path, text));
        }
        let sources: Vec<_> = sources.iter().map(|it| (&*it.0, &*it.1)).collect();
        // The last lets a case use `sun.misc.Unsafe` without a warning.
        let options = ["-Xlint", "-Werror", "-XDignore.symbol.file"];
        let classes = compile_with(version, &sources, &options);
        let program = fixture::open(classes.path(), Some(version));
        let names: BTreeSet<_> = top_classes.iter().map(|(name, _)| name).collect();
        let case = |name: &String| {
            let own = top_classes.iter().filter(|it| it.0 == *name).map(|it| &*it.1);
            Case::read(&program, name, &Vec::from_iter(own))
        };
        Self { all: names.into_iter().map(case).collect(), program, classes }
    }
}

impl Case {
    fn read(program: &Program, name: &str, top_classes: &[&str]) -> Self {
        let mut classes = program.load_classes(wala_ir::Role::Application);
        classes.retain(|ty| top_classes.contains(&top_class(program.internal_name(*ty))));
        let starting = |start: &str| {
            let methods = classes.iter().flat_map(|ty| program.class(*ty).unwrap().methods());
            methods.filter(|id| program.text(program.method(*id).name).starts_with(start)).collect()
        };
        let main_class = main_class(name);
        let main = fixture::method(program, &main_class, "main");
        Self {
            name: name.to_owned(),
            main_class,
            main,
            hits: starting("hit"),
            misses: starting("miss"),
        }
    }

    /// Whether a method, as a graph names it, is in the main class or one nested in it.
    pub fn owns(&self, method: &str) -> bool {
        top_class(method) == self.main_class
    }
}

fn main_class(case: &str) -> String {
    format!("Main_{}", case.replace('-', "_"))
}

fn rename(text: &str, case: &str) -> String {
    let words = text.split_inclusive(|letter: char| !letter.is_alphanumeric());
    let rename = |word: &str| match word.strip_prefix("Main") {
        Some(end) if !end.starts_with(char::is_alphanumeric) => main_class(case) + end,
        _ => word.to_owned(),
    };
    words.map(rename).collect()
}

fn top_class(name: &str) -> &str {
    name.split(['$', '.']).next().unwrap()
}
