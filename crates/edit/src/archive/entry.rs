//! One file of an archive, and the class in it.

use std::sync::Arc;

use bytes::Bytes;
use wala_bytecode as raw;

use crate::error::{Error, ErrorKind, Result};
use crate::hierarchy::Header;
use crate::{ClassFile, Text};

/// Where classes lie in an archive that a launcher or `jlink` reads.
pub(super) const CLASS_ROOTS: [&str; 3] = ["BOOT-INF/classes/", "WEB-INF/classes/", "classes/"];
const RELEASES: &str = "META-INF/versions/";

pub(super) struct Entry {
    /// A folder's ends in `/`.
    pub path: Text,
    /// Its number in the zip that it was read from.
    pub origin: Option<usize>,
    /// `None` while it is only in that zip.
    pub content: Option<Bytes>,
    /// Whether its path or its content differs from its origin's.
    pub is_changed: bool,
    pub class: Option<Class>,
}

#[derive(Clone)]
pub(super) struct Class {
    pub file: raw::ClassFile,
    pub header: Arc<Header>,
}

impl Class {
    pub fn parse(bytes: Bytes) -> Result<Self> {
        Self::of(raw::ClassFile::parse(bytes)?)
    }

    pub fn of(file: raw::ClassFile) -> Result<Self> {
        Ok(Self { header: Arc::new(Header::read(file.clone())?), file })
    }

    pub fn editable(&self, path: &Text) -> Result<ClassFile> {
        let mut class = ClassFile::of(self.file.clone())?;
        class.path = Some(path.clone());
        Ok(class)
    }
}

impl Entry {
    pub fn new(path: &str, content: Bytes) -> Self {
        Self {
            path: path.into(),
            origin: None,
            content: Some(content),
            is_changed: true,
            class: None,
        }
    }

    /// The folder that its class's packages start in, unless it lies under another name.
    pub fn root(&self) -> Option<&str> {
        let root =
            self.path.strip_suffix(".class")?.strip_suffix(&*self.class.as_ref()?.header.name)?;
        (root.is_empty() || root.ends_with('/')).then_some(root)
    }

    /// The release that it is for in a multi-release jar.
    pub fn release(&self) -> Option<u32> {
        self.path.split_once(RELEASES)?.1.split_once('/')?.0.parse().ok()
    }

    /// A class that has a new name moves to the path of that name.
    pub fn set_class(&mut self, class: Class) {
        if let Some(root) = self.root() {
            self.path = format!("{root}{}.class", class.header.name).into();
        }
        (self.content, self.is_changed) = (Some(class.file.bytes().clone()), true);
        self.class = Some(class);
    }

    /// Its class's name, or for a damaged one the name that its path gives.
    pub fn class_name(&self) -> &str {
        let by_path = || {
            let path = self.path.trim_end_matches(".class");
            let path = CLASS_ROOTS.iter().find_map(|it| path.strip_prefix(it)).unwrap_or(path);
            let versioned = path.strip_prefix(RELEASES).and_then(|it| it.split_once('/'));
            versioned.map_or(path, |it| it.1)
        };
        self.class.as_ref().map_or_else(by_path, |it| &it.header.name)
    }

    /// Tells how to edit the other classes, if the fault is this one's and not the edit's.
    pub fn with_way_out(&self, error: Error) -> Error {
        if matches!(error.kind(), ErrorKind::Invalid | ErrorKind::InUse) {
            return error;
        }
        let escaped = self.class_name().chars().map(|it| match it {
            '\'' => "\\x27".to_owned(),
            _ if it.is_ascii_punctuation() && !"/_-".contains(it) => format!("\\{it}"),
            _ => it.to_string(),
        });
        let name = String::from_iter(escaped);
        error.advise(format!("`--exclude '{name}'` leaves this class as it is"))
    }

    pub fn is_signature(&self) -> bool {
        let path = self.path.to_ascii_uppercase();
        path.strip_prefix("META-INF/").filter(|it| !it.contains('/')).is_some_and(|name| {
            name.starts_with("SIG-")
                || [".SF", ".RSA", ".DSA", ".EC"].iter().any(|it| name.ends_with(it))
        })
    }
}
