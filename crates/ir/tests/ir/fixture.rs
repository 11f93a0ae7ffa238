//! Opens programs for the tests, and finds things in them by name.

use std::ops::Deref;
use std::path::Path;
use std::sync::Arc;

use wala_classpath::{ClassPath, JdkChoice, Sources};
use wala_ir::ssa::{self, Body};
use wala_ir::{LiftError, MethodId, Program, TypeId};
use wala_testkit::assembler::Assembler;
use wala_testkit::{Packing, TempDir, compile, jdk, zip_bytes};

/// With the library of a JDK, or with the built-in minimum.
pub fn open(inputs: &[&Path], jdk_version: Option<u32>) -> Program {
    let sources = Sources {
        inputs: inputs.iter().map(|path| path.to_path_buf()).collect(),
        libraries: Vec::new(),
        scoped: Vec::new(),
        limits: Default::default(),
        android_jar: None,
        jdk: jdk_version.map_or(JdkChoice::None, |version| JdkChoice::Home(jdk(version))),
    };
    Program::new(ClassPath::open(&sources).expect("a class path that opens"))
}

/// A small program, with the files that it reads.
pub struct Fixture {
    pub program: Program,
    pub folder: TempDir,
}

impl Deref for Fixture {
    type Target = Program;

    fn deref(&self) -> &Program {
        &self.program
    }
}

impl Fixture {
    /// The source of `T.java`, on JDK 17.
    pub fn compiled(source: &str) -> Self {
        let folder = compile(17, &[("T.java", source)]);
        Self { program: open(&[folder.path()], Some(17)), folder }
    }

    /// In `app.jar`, on the built-in library.
    pub fn from_files(files: &[(String, Vec<u8>)]) -> Self {
        let folder = TempDir::new().unwrap();
        let jar = folder.path().join("app.jar");
        std::fs::write(&jar, zip_bytes(files, Packing::Stored)).unwrap();
        Self { program: open(&[&jar], None), folder }
    }

    pub fn assembled(classes: impl IntoIterator<Item = Assembler>) -> Self {
        Self::from_files(&classes.into_iter().map(Assembler::file).collect::<Vec<_>>())
    }

    /// Classes without members.
    pub fn of_headers(headers: &[&str]) -> Self {
        Self::assembled(headers.iter().map(|header| Assembler::new(header)))
    }

    /// A class `T` with one static method `f`.
    pub fn of_code(descriptor: &str, code: &str) -> Self {
        Self::assembled([Assembler::new("T").method(&format!("static f{descriptor}"), code)])
    }

    pub fn ty(&self, name: &str) -> TypeId {
        self.type_named(name)
    }

    /// The first method that `p/A.f` can mean.
    pub fn find(&self, name: &str) -> MethodId {
        let (class, method) = name.split_once('.').unwrap();
        let mut methods = self.class(self.ty(class)).expect("a class that loads").methods();
        methods.find(|id| self.text(self.method(*id).name) == method).expect("such a method")
    }

    pub fn lift(&self, name: &str) -> Result<Arc<Body>, LiftError> {
        self.body_with_names(self.find(name)).map(|body| body.expect("a method with code"))
    }

    /// A body that lifts and passes the checker.
    pub fn checked(&self, name: &str) -> Arc<Body> {
        let body = self.lift(name).unwrap_or_else(|error| panic!("{name}: {error}"));
        ssa::check(self, &body).unwrap_or_else(|error| panic!("{name}: {error}"));
        body
    }
}

/// The texts for `0..count`, on a line each.
pub fn repeat(count: usize, text: impl FnMut(usize) -> String) -> String {
    (0..count).map(text).collect::<Vec<_>>().join("\n")
}
