//! The [`Program`]: an opened class path, with the threads that work on it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;
use std::{fmt, io, thread};

use rayon::{ThreadPool, ThreadPoolBuilder};
use wala_classpath::ProblemKind::{UnreadableArchive, UnreadableClass};
use wala_code::Handle;

use crate::catalogue::Catalogue;
use crate::error::Cause;
use crate::escape::Printable;
use crate::pattern::Pattern;
use crate::{Class, ClassPath, Config, Error, Jar, Method, Role, class_path};

const WORKER_STACK_BYTES: usize = 8 << 20;

/// An application with its libraries and a JDK.
///
/// Opening it only indexes the archives. A class is read when it is first needed, and then serves
/// every later analysis. Clones are cheap, and share all that.
#[derive(Clone)]
pub struct Program(Arc<Opened>);

struct Opened {
    config: Config,
    catalogue: Catalogue,
    pool: Arc<ThreadPool>,
}

impl Program {
    /// Opens a jar, war, ear, jmod, Android package, class file or folder, with the default settings.
    pub fn open(input: impl AsRef<Path>) -> Result<Program, Error> {
        Program::open_with(&Config::new([input.as_ref()]))
    }

    /// Opens the inputs, libraries and JDK of `config`, and keeps its other settings for
    /// [`analyse`](Self::analyse).
    pub fn open_with(config: &Config) -> Result<Program, Error> {
        let title =
            title(&[config.scope.as_slice(), &config.inputs].concat()).ok_or(Cause::NoInputs)?;
        let threads = config.threads.or_else(|| thread::available_parallelism().ok());
        let pool = ThreadPoolBuilder::new()
            .num_threads(threads.map_or(1, usize::from))
            .stack_size(WORKER_STACK_BYTES)
            .thread_name(|index| format!("wala-{index}"))
            .build()
            .map_err(|cause| Cause::Threads(io::Error::other(cause)))?;
        let started = Instant::now();
        let class_path = pool.install(|| class_path::open(config))?;
        tracing::info!(
            archives = class_path.archives().len(),
            jdk = ?class_path.jdk().home,
            time = ?started.elapsed(),
            "opened {title}"
        );
        let catalogue = Catalogue::new(wala_ir::Program::new(class_path), title);
        Ok(Program(Arc::new(Opened { config: config.clone(), catalogue, pool: pool.into() })))
    }

    /// The JDK's feature release, such as 17, or `None` for the built-in minimum.
    pub fn jdk_version(&self) -> Option<u32> {
        let jdk = self.catalogue().program.class_path().jdk();
        jdk.home.as_ref().map(|_| jdk.version)
    }

    /// The class or interface of a name such as `java.util.Map$Entry`. The error says why it
    /// cannot be loaded, or suggests near names.
    pub fn class(&self, name: &str) -> Result<Class<'_>, Error> {
        let catalogue = self.catalogue();
        let Some(class) = catalogue.class(name) else {
            let near = self.in_pool(|| catalogue.near_classes(name));
            return Err(Cause::NoClass {
                program: catalogue.title.clone(),
                name: name.into(),
                near,
            }
            .into());
        };
        Ok(Class::of(&catalogue.program, class.map_err(|damaged| Error::from(&damaged))?.id))
    }

    /// Every class of a role that can be loaded, in name order.
    pub fn classes(&self, role: Role) -> impl ExactSizeIterator<Item = Class<'_>> {
        self.in_pool(|| self.class_path().classes(role)).into_iter()
    }

    /// The declared methods that match a [pattern](crate#names-and-patterns), in name order. It is
    /// an error if there are none. A pattern that starts with `*` stops at the first of the
    /// application, the libraries and the JDK that has a match.
    pub fn methods<'p>(
        &'p self,
        pattern: &str,
    ) -> Result<impl ExactSizeIterator<Item = Method<'p>> + use<'p>, Error> {
        let ids = self.in_pool(|| self.catalogue().methods(&Pattern::new(pattern)))?;
        Ok(ids.into_iter().map(|id| Method::of(&self.catalogue().program, id)))
    }

    /// The JDK's modules or jars, the inputs and the libraries, in the order of search.
    pub fn jars(&self) -> impl Iterator<Item = Jar<'_>> {
        self.class_path().jars()
    }

    /// The archives and dex files in it that are damaged or past a [limit](crate::Limit), each with
    /// the cause. An analysis has them among its gaps.
    pub fn warnings(&self) -> Vec<String> {
        let problems = self.catalogue().program.class_path().problems().iter();
        let unread = problems.filter(|it| matches!(it.kind, UnreadableArchive | UnreadableClass));
        unread.map(|it| Printable(&it.to_string()).to_string()).collect()
    }

    fn class_path(&self) -> ClassPath<'_> {
        ClassPath::of(&self.catalogue().program, ())
    }

    pub(crate) fn config(&self) -> &Config {
        &self.0.config
    }

    pub(crate) fn catalogue(&self) -> &Catalogue {
        &self.0.catalogue
    }

    pub(crate) fn threads(&self) -> Arc<ThreadPool> {
        self.0.pool.clone()
    }

    /// Runs `work` on this program's threads, as all that uses rayon must be.
    pub(crate) fn in_pool<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        self.0.pool.install(work)
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Program").field(&self.config().inputs).finish()
    }
}

fn title(inputs: &[PathBuf]) -> Option<String> {
    match inputs {
        [] => None,
        [only] => Some(only.display().to_string()),
        [first, rest @ ..] => Some(format!("{} (with {} more)", first.display(), rest.len())),
    }
}
