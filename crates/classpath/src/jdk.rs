//! Opens the Java library: an image, jmods, JDK 8's jars, or the built-in minimum.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use bytes::Bytes;
use rayon::prelude::*;

use crate::allowance::Allowance;
use crate::archive::{Archive, Content, Role};
use crate::container::Container;
use crate::error::{Fault, OpenError, Problem};
use crate::jdk_home::{Installation, Library};
use crate::jimage::Image;
use crate::layout::{Contribution, Tree};
use crate::limits::Limits;
use crate::mapping::{array_at, map};
use crate::package_roots::Misplaced;
use crate::sources::JdkChoice;

const MINIMUM: &[u8] = include_bytes!("../minimum/minimum.jar");
const OBJECT: &str = "java/lang/Object";
const NO_OBJECT: Fault = Fault::Corrupt("it has no readable java.lang.Object");

/// Which Java library is in use.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct JdkInfo {
    /// The feature release: 8, 17, 25.
    pub version: u32,
    /// `None` for the built-in minimum.
    pub home: Option<PathBuf>,
    /// Whether the built-in minimum is in use because no JDK was found, which deserves a warning.
    pub fell_back: bool,
}

pub(crate) struct Jdk {
    pub info: JdkInfo,
    /// Modules are sorted by name.
    pub archives: Vec<Archive>,
    pub form: Form,
}

pub(crate) enum Form {
    Image(Arc<Image>),
    Jmods,
    Jars,
    Minimum,
}

impl Jdk {
    pub fn open(
        choice: &JdkChoice,
        limits: Limits,
        problems: &mut Vec<Problem>,
    ) -> Result<Jdk, OpenError> {
        let installation = match choice {
            JdkChoice::Detect => Installation::detect(problems),
            JdkChoice::Home(path) if !path.exists() => {
                return Err(OpenError::Missing { path: path.clone() });
            }
            JdkChoice::Home(path) => {
                Some(Installation::at(path).ok_or(OpenError::NotAJdk { path: path.clone() })?)
            }
            JdkChoice::None => None,
        };
        let Some(Installation { home, library }) = installation else {
            return Ok(Jdk::minimum(*choice == JdkChoice::Detect));
        };
        let (form, archives) = match &library {
            Library::Image(path) => open_image(path).map_err(|cause| broken(path, cause))?,
            Library::Jmods(paths) => (Form::Jmods, open_jmods(paths, limits)?),
            Library::Jars(paths) => (Form::Jars, open_all(paths, limits, plain)?),
        };
        let version = version(&form, &archives).ok_or_else(|| broken(&home, NO_OBJECT))?;
        Ok(Jdk { info: JdkInfo { version, home: Some(home), fell_back: false }, archives, form })
    }

    fn minimum(fell_back: bool) -> Jdk {
        let (location, bytes) = ("built-in minimum".to_owned(), Bytes::from_static(MINIMUM));
        let container = Container::zip(location, bytes, Allowance::default())
            .expect("the built-in minimum is a valid jar");
        let archives = plain(&Tree::new(container, Role::Jdk, 8)).archives;
        Jdk { info: JdkInfo { version: 17, home: None, fell_back }, archives, form: Form::Minimum }
    }
}

fn broken(path: &Path, cause: Fault) -> OpenError {
    OpenError::BrokenJdk { path: path.to_owned(), cause }
}

fn plain(tree: &Tree) -> Contribution {
    tree.plain(Misplaced::Drop)
}

fn open_image(path: &Path) -> Result<(Form, Vec<Archive>), Fault> {
    let image = Arc::new(Image::open(path.display().to_string(), map(path)?)?);
    let archives = image.modules()?.into_iter().map(|module| Archive {
        name: module.to_owned(),
        role: Role::Jdk,
        content: Content::Module(image.clone()),
        is_android_platform: false,
    });
    let archives = archives.collect();
    Ok((Form::Image(image), archives))
}

fn open_jmods(paths: &[PathBuf], limits: Limits) -> Result<Vec<Archive>, OpenError> {
    let mut archives = open_all(paths, limits, Tree::jmod)?;
    for archive in &mut archives {
        archive.name = archive.name.trim_end_matches(".jmod").to_owned();
    }
    archives.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(archives)
}

fn open_all(
    paths: &[PathBuf],
    limits: Limits,
    lay_out: fn(&Tree) -> Contribution,
) -> Result<Vec<Archive>, OpenError> {
    let open = |path: &PathBuf| {
        let container = Container::open(path, limits).map_err(|cause| broken(path, cause))?;
        Ok(lay_out(&Tree::new(container, Role::Jdk, 8)).archives)
    };
    // Collected whole, so that which error is reported does not depend on timing.
    let opened: Vec<Result<_, OpenError>> = paths.par_iter().map(open).collect();
    Ok(opened.into_iter().collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect())
}

/// A JDK compiles its own `Object` for itself, and not every JDK has a `release` file.
fn version(form: &Form, archives: &[Archive]) -> Option<u32> {
    let object = match form {
        Form::Image(image) => image.read(image.find("java.base", OBJECT, ".class")?),
        _ => archives.iter().filter_map(Archive::files).find_map(|files| {
            let (class, _) = files.classes.iter().find(|&(_, name)| name == OBJECT)?;
            Some(files.container.read(files.classes.file(class)))
        })?,
    };
    let major = u16::from_be_bytes(array_at(&object.ok()?, 6)?);
    u32::from(major).checked_sub(44)
}
