//! One element of the class path: a jar, a folder, an APK, a JDK module, or the part of a fat jar
//! that its launcher treats as one.

use std::fmt;
use std::sync::{Arc, OnceLock};

use bytes::Bytes;

use crate::android::DexClasses;
use crate::container::Container;
use crate::error::ReadError;
use crate::jimage::Image;
use crate::maven;

/// Whose code an archive holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Role {
    Application,
    Library,
    Jdk,
}

/// An archive's place in the class path: the same for the same sources.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ArchiveId(pub(crate) u32);

impl ArchiveId {
    /// Its position in [`ClassPath::archives`](crate::ClassPath::archives).
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub struct Archive {
    pub(crate) name: String,
    pub(crate) role: Role,
    pub(crate) content: Content,
    pub(crate) is_android_platform: bool,
}

pub(crate) enum Content {
    Files(Files),
    /// The module that has the archive's name.
    Module(Arc<Image>),
}

/// The files of a container that belong to one archive.
pub(crate) struct Files {
    pub container: Arc<Container>,
    /// Of two with one name, the first wins.
    pub classes: Classes,
    pub dex: DexClasses,
    /// Each resource's file, and where in the file's name the resource's starts. The first wins.
    pub resources: Vec<(u32, usize)>,
    /// Whether the container's Maven metadata is about these files, and not about their neighbours.
    pub owns_metadata: bool,
    sorted_resources: OnceLock<Vec<(u32, usize)>>,
    coordinates: OnceLock<Option<String>>,
}

/// Class names with their files, in one allocation for all the names.
#[derive(Default)]
pub(crate) struct Classes {
    names: String,
    ends_and_files: Vec<(usize, u32)>,
}

impl Classes {
    pub fn push(&mut self, name: &str, file: u32) {
        if name != "module-info" && !name.ends_with("/module-info") {
            self.names.push_str(name);
            self.ends_and_files.push((self.names.len(), file));
        }
    }

    pub fn len(&self) -> usize {
        self.ends_and_files.len()
    }

    pub fn name(&self, class: u32) -> &str {
        let start = class.checked_sub(1).map_or(0, |it| self.ends_and_files[it as usize].0);
        &self.names[start..self.ends_and_files[class as usize].0]
    }

    pub fn file(&self, class: u32) -> u32 {
        self.ends_and_files[class as usize].1
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, &str)> {
        (0..self.len() as u32).map(|class| (class, self.name(class)))
    }
}

impl Files {
    pub fn new(container: Arc<Container>) -> Files {
        Files {
            container,
            classes: Classes::default(),
            dex: DexClasses::default(),
            resources: Vec::new(),
            owns_metadata: true,
            sorted_resources: OnceLock::new(),
            coordinates: OnceLock::new(),
        }
    }

    pub fn resource(&self, name: &str) -> Option<u32> {
        let name_of = |&(file, start): &(u32, usize)| &self.container.name(file)[start..];
        let sorted = self.sorted_resources.get_or_init(|| {
            let mut sorted = self.resources.clone();
            sorted.sort_by_cached_key(name_of);
            sorted
        });
        let found = sorted.get(sorted.partition_point(|it| name_of(it) < name))?;
        (name_of(found) == name).then_some(found.0)
    }
}

impl Archive {
    /// A short name to show: the file's, or the JDK module's.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The file or folder that it was read from, with `!/` before the name of a nested archive.
    pub fn location(&self) -> Option<&str> {
        self.files().map(|files| &*files.container.location)
    }

    pub fn role(&self) -> Role {
        self.role
    }

    /// Whether it is part of Android's own library, of which only the signatures count.
    pub fn is_android_platform(&self) -> bool {
        self.is_android_platform
    }

    /// `group:artifact:version`, if the archive says so itself.
    pub fn maven_coordinates(&self) -> Option<String> {
        let files = self.files().filter(|files| files.owns_metadata)?;
        files.coordinates.get_or_init(|| maven::coordinates(&files.container, &self.name)).clone()
    }

    pub(crate) fn from_files(name: &str, role: Role, files: Files) -> Archive {
        let content = Content::Files(files);
        Archive { name: name.to_owned(), role, content, is_android_platform: false }
    }

    pub(crate) fn files(&self) -> Option<&Files> {
        match &self.content {
            Content::Files(files) => Some(files),
            Content::Module(_) => None,
        }
    }

    pub(crate) fn dex_count(&self) -> usize {
        self.files().map_or(0, |files| files.dex.count())
    }

    /// How many classes the archive lists. A module of an image lists none: the image finds them.
    pub(crate) fn listed_classes(&self) -> usize {
        self.files().map_or(0, |files| files.classes.len())
    }

    /// Any file but a class; `module-info.class` counts as one.
    pub(crate) fn resource(&self, name: &str) -> Option<Result<Bytes, ReadError>> {
        match &self.content {
            Content::Files(files) => Some(files.container.read(files.resource(name)?)),
            Content::Module(image) => Some(image.read(image.find(&self.name, name, "")?)),
        }
    }
}

impl fmt::Debug for Archive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({:?})", self.name, self.role)
    }
}
