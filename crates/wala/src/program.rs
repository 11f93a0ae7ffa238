//! The [`Program`]: an opened class path, with the threads that work on it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, io, thread};

use rayon::{ThreadPool, ThreadPoolBuilder};
use wala_classpath::{ClassPath, JdkChoice, Sources};

use crate::catalogue::Catalogue;
use crate::error::Cause;
use crate::{Config, Error, Jdk};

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
    pool: ThreadPool,
}

impl Program {
    /// Opens a jar, war, ear, jmod, class file or folder, with the default settings.
    pub fn open(input: impl AsRef<Path>) -> Result<Program, Error> {
        Program::open_with(&Config::new([input.as_ref()]))
    }

    /// Opens the inputs, libraries and JDK of `config`, and keeps its other settings for
    /// [`analyse`](Self::analyse).
    pub fn open_with(config: &Config) -> Result<Program, Error> {
        let title = title(&config.inputs).ok_or(Cause::NoInputs)?;
        let threads = config.threads.or_else(|| thread::available_parallelism().ok());
        let pool = ThreadPoolBuilder::new()
            .num_threads(threads.map_or(1, usize::from))
            .stack_size(WORKER_STACK_BYTES)
            .thread_name(|index| format!("wala-{index}"))
            .build()
            .map_err(|cause| Cause::Threads(io::Error::other(cause)))?;
        let sources = Sources {
            inputs: config.inputs.clone(),
            libraries: config.lib.clone(),
            jdk: match &config.jdk {
                None => JdkChoice::Detect,
                Some(Jdk::Home(path)) => JdkChoice::Home(path.clone()),
                Some(Jdk::None) => JdkChoice::None,
            },
        };
        let class_path = pool.install(|| ClassPath::open(&sources)).map_err(Cause::Open)?;
        let catalogue = Catalogue::new(wala_ir::Program::new(class_path), title);
        Ok(Program(Arc::new(Opened { config: config.clone(), catalogue, pool })))
    }

    /// The JDK's feature release, such as 17, or `None` for the built-in minimum.
    pub fn jdk_version(&self) -> Option<u32> {
        let jdk = self.catalogue().program.class_path().jdk();
        jdk.home.as_ref().map(|_| jdk.version)
    }

    pub(crate) fn config(&self) -> &Config {
        &self.0.config
    }

    pub(crate) fn catalogue(&self) -> &Catalogue {
        &self.0.catalogue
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
