//! The parts of a class path.

use std::{fmt, io};

use wala_ir::ArchiveId;

use crate::escape::escape;
use crate::handle::keyed;
use crate::{Handle, Role, Twin, Type, handle};

handle! {
    /// A jar, a folder of classes or a module of the JDK. It prints as its name, and compares by
    /// its place on the class path.
    Jar(ArchiveId)
}
keyed!(Jar);

impl<'p> Jar<'p> {
    /// The file's or the module's name, without its folder.
    pub fn name(self) -> &'p str {
        self.program().class_path().archive(self.id).name()
    }

    /// Whose code it holds.
    pub fn role(self) -> Role {
        Role::of(self.program().class_path().archive(self.id).role())
    }

    /// Its `group:artifact:version`, if it carries them.
    pub fn coordinates(self) -> Option<String> {
        self.program().class_path().archive(self.id).maven_coordinates()
    }

    /// The content of a file that is not a class, such as `META-INF/MANIFEST.MF`, if it has one.
    pub fn resource(self, name: &str) -> Option<io::Result<Vec<u8>>> {
        let read = self.program().class_path().resource(self.id, name)?;
        Some(read.map(|bytes| bytes.to_vec()).map_err(io::Error::other))
    }

    /// The names of those files, in order. A module of the JDK's image lists none.
    pub fn resource_names(self) -> Vec<&'p str> {
        let mut names = Vec::from_iter(self.program().class_path().resource_names(self.id));
        names.sort_unstable();
        names.dedup();
        names
    }

    /// Each service and provider that its `module-info` pairs.
    pub fn module_providers(self) -> Vec<(Type<'p>, Type<'p>)> {
        let program = self.program();
        let ty = |name: &str| Type::of(program, program.type_named(name));
        let pairs = program.class_path().module_providers(self.id);
        pairs.iter().map(|(service, provider)| (ty(service), ty(provider))).collect()
    }

    fn key(self) -> (ArchiveId, &'p str) {
        (self.id, self.name())
    }
}

impl fmt::Display for Jar<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&escape(self.name()))
    }
}
