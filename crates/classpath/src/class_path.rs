//! The opened class path: the JDK, the application and its libraries as one space of names.

use std::fmt;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use bytes::Bytes;
use rayon::prelude::*;
use wala_bytecode::ClassFile;

use crate::android::{AndroidPackage, DexClass, NameMap, open_platform, read_name_map};
use crate::archive::{Archive, ArchiveId, Classes, Content, Role};
use crate::error::{Fault, OpenError, Problem, ProblemKind, ReadError};
use crate::index::{Index, find_in_image, module_named};
use crate::jdk::{Form, Jdk, JdkInfo};
use crate::jimage::Image;
use crate::limits::{Limits, OverLimit};
use crate::modules;
use crate::search_path::SearchPath;
use crate::sources::Sources;

/// A class that [`ClassPath::find`] found. It means nothing to another class path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Entry {
    pub(crate) archive: ArchiveId,
    /// The class's number in its archive, or its file in an image.
    pub(crate) slot: u32,
}

/// Immutable, and read from any number of threads without a lock.
pub struct ClassPath {
    archives: Vec<Archive>,
    index: Index,
    /// The JDK's image and the number of its modules, which are the first archives.
    image: Option<(Arc<Image>, usize)>,
    image_classes: OnceLock<Vec<String>>,
    packages: Vec<AndroidPackage>,
    main_classes: Vec<String>,
    launchers: Vec<String>,
    jdk: JdkInfo,
    is_android: bool,
    problems: Vec<Problem>,
    excludes: Option<Box<Exclusion>>,
    name_map: Option<NameMap>,
    limits: Limits,
}

/// Whether to leave out the class of an internal name in an archive.
type Exclusion = dyn Fn(&str, &Archive) -> bool + Send + Sync;

impl ClassPath {
    /// Maps and indexes `sources`, on the current rayon pool.
    pub fn open(sources: &Sources) -> Result<ClassPath, OpenError> {
        let requests = sources.requests()?;
        let mut problems = Vec::new();
        let (limits, platform_limits) = (sources.limits, sources.limits.no_lower_than_default());
        let Jdk { info, mut archives, form } =
            Jdk::open(&sources.jdk, platform_limits, &mut problems)?;
        let search_path = SearchPath::open(&requests, info.version, limits)?;
        let (jdk_archives, android_jar) = (archives.len(), sources.android_jar.as_deref());
        let is_android = android_jar.is_some() || search_path.is_android();
        if is_android {
            archives.push(open_platform(android_jar, platform_limits)?);
        }
        problems.extend(search_path.problems);
        archives.extend(search_path.archives);
        if matches!(form, Form::Minimum) {
            // It is a stand-in, so a real class of the same name is better.
            archives.rotate_left(jdk_archives);
        }
        let mut dex_count = 0;
        for archive in &mut archives {
            if let Content::Files(files) = &mut archive.content {
                files.dex.first_number = dex_count;
                dex_count += files.dex.count();
            }
        }
        let build = if is_android { Index::for_android } else { Index::build };
        Ok(ClassPath {
            index: build(&archives, &form, &mut problems),
            archives,
            image: match form {
                Form::Image(image) => Some((image, jdk_archives)),
                _ => None,
            },
            image_classes: OnceLock::new(),
            packages: search_path.packages,
            main_classes: search_path.main_classes,
            launchers: search_path.launchers,
            jdk: info,
            is_android,
            problems,
            excludes: None,
            name_map: None,
            limits,
        })
    }

    /// From now on knows the classes of dex files by the names that they had before R8 or ProGuard
    /// wrote this mapping file, which the caller has read.
    pub fn restore_names(&mut self, mapping: &Path, text: &str) -> Result<(), OpenError> {
        let map = read_name_map(self, mapping, text)?;
        for archive in &mut self.archives {
            if let Content::Files(files) = &mut archive.content
                && files.dex.count() > 0
            {
                let mut restored = Classes::default();
                for (class, name) in files.classes.iter() {
                    restored.push(map.original(name), files.classes.file(class));
                }
                files.classes = restored;
            }
        }
        self.index.rehash(&self.archives);
        self.name_map = Some(map);
        Ok(())
    }

    #[inline]
    pub fn name_map(&self) -> Option<&NameMap> {
        self.name_map.as_ref()
    }

    /// The sorted names of the classes that dex files define, hidden and excluded ones too.
    pub fn dex_class_names(&self) -> Vec<&str> {
        let files = self.archives.iter().filter(|it| it.dex_count() > 0).filter_map(Archive::files);
        let mut names = Vec::from_iter(files.flat_map(|it| it.classes.iter()).map(|it| it.1));
        names.sort_unstable();
        names.dedup();
        names
    }

    /// Leaves out classes, by their internal names and their archives.
    pub fn exclude(&mut self, excludes: impl Fn(&str, &Archive) -> bool + Send + Sync + 'static) {
        self.excludes = Some(Box::new(excludes));
    }

    /// Notes something that was asked for and cannot be used.
    pub fn note_skipped(&mut self, location: &str, cause: &str) {
        self.problems.push(Problem::new(ProblemKind::Skipped, location, cause));
    }

    /// The class that the JVM would load for a name such as `java/lang/String`, unless it is excluded.
    pub fn find(&self, internal_name: &str) -> Option<Entry> {
        let is_excluded = |entry: &Entry| {
            self.excludes.as_ref().is_some_and(|it| it(internal_name, self.archive(entry.archive)))
        };
        self.search(internal_name).filter(|entry| !is_excluded(entry))
    }

    /// Whether there is such a class, and it is left out.
    pub fn is_excluded(&self, internal_name: &str) -> bool {
        self.excludes.is_some()
            && self.search(internal_name).is_some()
            && self.find(internal_name).is_none()
    }

    /// [`find`](Self::find), whether the class is excluded or not.
    pub fn search(&self, internal_name: &str) -> Option<Entry> {
        self.index.find(&self.archives, internal_name).or_else(|| {
            let (image, modules) = self.image.as_ref()?;
            let (module, slot) = find_in_image(image, internal_name)?;
            let module = module_named(&self.archives[..*modules], module)?;
            Some(Entry { archive: ArchiveId(module as u32), slot })
        })
    }

    /// The class file: a slice of the mapping if it is stored uncompressed. A class of a dex
    /// file has none.
    pub fn read(&self, entry: Entry) -> Result<Bytes, ReadError> {
        match &self.archive(entry.archive).content {
            Content::Files(files) if files.dex.count() > 0 => {
                Err(ReadError { location: self.location(entry), cause: Fault::NotAClassFile })
            }
            Content::Files(files) => files.container.read(files.classes.file(entry.slot)),
            Content::Module(image) => image.read(entry.slot),
        }
    }

    /// Holds a class that was [read](Self::read) to the limits, unless it is the JDK's.
    pub fn check_class(&self, entry: Entry, class: &ClassFile) -> Result<(), OverLimit> {
        let is_trusted = self.archive(entry.archive).role() == Role::Jdk;
        if is_trusted { Ok(()) } else { self.limits.check_class(class) }
    }

    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// The definition of a class, unless it is a class file.
    pub fn dex_class(&self, entry: Entry) -> Option<DexClass<'_>> {
        self.archive(entry.archive).files()?.dex.class(entry.slot)
    }

    /// How many dex files there are in all archives.
    pub fn dex_count(&self) -> usize {
        self.archives.iter().map(Archive::dex_count).sum()
    }

    pub fn archive_of(&self, entry: Entry) -> ArchiveId {
        entry.archive
    }

    /// Where a class is, for messages: `app.jar!/com/x/Y.class`, or `app.apk!/classes2.dex`.
    pub fn location(&self, entry: Entry) -> String {
        match &self.archive(entry.archive).content {
            Content::Files(files) => {
                files.container.locate(files.container.name(files.classes.file(entry.slot)))
            }
            Content::Module(image) => image.locate(entry.slot),
        }
    }

    /// The sorted names for which [`find`](Self::find) gives a class of this role.
    pub fn class_names(&self, role: Role) -> Vec<&str> {
        let mut names = self.index.names(&self.archives, role);
        if let (Role::Jdk, Some((image, _))) = (role, &self.image) {
            let all = self.image_classes.get_or_init(|| image.class_names().collect());
            let winners = all.iter().filter(|name| self.index.find(&self.archives, name).is_none());
            names.extend(winners.map(String::as_str));
        }
        if self.excludes.is_some() {
            names = names.into_par_iter().filter(|name| self.find(name).is_some()).collect();
        }
        names.par_sort_unstable();
        names.dedup();
        names
    }

    /// Every archive, in the order of search.
    pub fn archives(&self) -> &[Archive] {
        &self.archives
    }

    pub fn archive(&self, id: ArchiveId) -> &Archive {
        &self.archives[id.index()]
    }

    /// The internal names of the classes that the inputs' manifests start.
    pub fn main_classes(&self) -> Vec<String> {
        self.main_classes.clone()
    }

    /// The internal names of the classes that the JVM starts in order to start those, such as
    /// Spring Boot's launcher.
    pub fn launchers(&self) -> &[String] {
        &self.launchers
    }

    /// Every file of this name that is not a class, in the order of search.
    pub fn resources(&self, name: &str) -> Vec<(ArchiveId, Result<Bytes, ReadError>)> {
        if name.ends_with(".class") {
            return Vec::new();
        }
        let archives = self.archives.iter().zip(0..);
        archives
            .filter_map(|(archive, id)| Some((ArchiveId(id), archive.resource(name)?)))
            .collect()
    }

    /// One archive's file of this name, unless it is a class.
    pub fn resource(&self, archive: ArchiveId, name: &str) -> Option<Result<Bytes, ReadError>> {
        self.archive(archive).resource(name)
    }

    pub fn has_resource(&self, archive: ArchiveId, name: &str) -> bool {
        self.archive(archive).files().is_some_and(|files| files.resource(name).is_some())
    }

    /// The files of an archive that are not classes, in no order. A module of an image lists none.
    pub fn resource_names(&self, archive: ArchiveId) -> impl Iterator<Item = &str> {
        self.archive(archive).files().into_iter().flat_map(|files| {
            files.resources.iter().map(|&(file, start)| &files.container.name(file)[start..])
        })
    }

    pub fn archive_ids(&self) -> impl Iterator<Item = ArchiveId> + use<> {
        (0..self.archives.len() as u32).map(ArchiveId)
    }

    /// Each service and provider that an archive's `module-info` pairs, as internal names.
    pub fn module_providers(&self, archive: ArchiveId) -> Vec<(String, String)> {
        modules::providers(self.archive(archive))
    }

    /// Whether the program runs on Android, whose platform is then on the class path.
    pub fn is_android(&self) -> bool {
        self.is_android
    }

    /// Whether the code of a class is left out, because a device has other code in its place. That
    /// goes for Android's own classes, and on Android for most of the JDK's.
    pub fn is_summarised(&self, archive: ArchiveId, internal_name: &str) -> bool {
        let archive = self.archive(archive);
        archive.is_android_platform()
            || archive.role() == Role::Jdk
                && self.is_android()
                && !crate::android::is_java_core(internal_name)
    }

    /// Each APK, split, module of an AAB and AAR. A base comes before what adds to it.
    pub fn android_packages(&self) -> &[AndroidPackage] {
        &self.packages
    }

    pub fn jdk(&self) -> &JdkInfo {
        &self.jdk
    }

    /// What had to be left out.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }
}

impl fmt::Debug for ClassPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(&self.archives).finish()
    }
}
