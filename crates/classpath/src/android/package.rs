//! The files that ship beside Android code: a manifest, layouts and a resource table. This crate
//! finds them, and leaves their meaning to others.

use std::fmt;
use std::sync::{Arc, OnceLock};

use bytes::Bytes;

use crate::archive::Role;
use crate::container::Container;
use crate::error::ReadError;

/// The form of a package, which tells where its manifest is and how its XML is encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PackageKind {
    /// A whole or a base APK: binary XML in `AndroidManifest.xml`, and `resources.arsc`.
    Apk,
    /// An APK that adds a feature or a configuration to a base.
    Split,
    /// A module of an AAB: protocol buffers in `manifest/AndroidManifest.xml` and `resources.pb`.
    BundleModule,
    /// A library: XML as text, and `R.txt`.
    Aar,
}

/// An APK, a split, a module of an AAB, or an AAR.
pub struct AndroidPackage {
    name: String,
    kind: PackageKind,
    role: Role,
    container: Arc<Container>,
    /// Empty, or a module's folder with its `/`.
    prefix: String,
    by_name: OnceLock<Vec<u32>>,
}

impl AndroidPackage {
    pub(crate) fn new(
        name: &str,
        kind: PackageKind,
        role: Role,
        container: Arc<Container>,
        prefix: String,
    ) -> AndroidPackage {
        let name = name.to_owned();
        AndroidPackage { name, kind, role, container, prefix, by_name: OnceLock::new() }
    }

    /// The file's name, or the module's.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn kind(&self) -> PackageKind {
        self.kind
    }

    pub fn role(&self) -> Role {
        self.role
    }

    /// Its files, sorted. A module's are named from the module's folder.
    pub fn entry_names(&self) -> impl Iterator<Item = &str> {
        self.by_name().iter().map(|&file| self.name_of(file))
    }

    /// The file of this name, if there is one.
    pub fn read(&self, name: &str) -> Option<Result<Bytes, ReadError>> {
        let files = self.by_name();
        let found = files.binary_search_by(|&file| self.name_of(file).cmp(name)).ok()?;
        Some(self.container.read(files[found]))
    }

    /// Where a file is, for messages: `app.apk!/res/layout/main.xml`.
    pub fn location(&self, name: &str) -> String {
        self.container.locate(&format!("{}{name}", self.prefix))
    }

    fn name_of(&self, file: u32) -> &str {
        &self.container.name(file)[self.prefix.len()..]
    }

    fn by_name(&self) -> &[u32] {
        self.by_name.get_or_init(|| {
            let own = self.container.files().filter(|(_, name)| name.starts_with(&self.prefix));
            let mut own: Vec<_> = own.map(|(file, name)| (name, file)).collect();
            own.sort_unstable();
            own.dedup_by_key(|it| it.0);
            own.into_iter().map(|(_, file)| file).collect()
        })
    }
}

impl fmt::Debug for AndroidPackage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({:?})", self.name, self.kind)
    }
}
