//! The flags that say what to open.

use std::env;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;
use wala::{Config, Jdk, Limit};

use crate::shell::{quote, quote_path};

/// More threads than this only exhaust the machine before any work starts.
const MOST_THREADS: i64 = 1024;

#[derive(Args)]
#[command(next_help_heading = "Program")]
pub struct ProgramFlags {
    /// The application: jars, wars, ears, jmods, APKs, AABs, AARs, class or dex files, or folders
    #[arg(required_unless_present_any = ["config", "scope"], value_name = "INPUT", help_heading = "Arguments")]
    pub inputs: Vec<PathBuf>,
    /// A dependency: a jar, a folder, 'dir/*', a class path, or @FILE for a list; repeatable
    #[arg(long, value_name = "PATH")]
    pub lib: Vec<PathBuf>,
    /// The Java library [default: JAVA_HOME, then `java` on the path, then a built-in minimum]
    #[arg(long, value_name = "DIR|none")]
    pub jdk: Option<PathBuf>,
    /// Android's platform: an android.jar or an SDK [default: ANDROID_HOME, then a built-in one]
    #[arg(long, value_name = "PATH")]
    android_jar: Option<PathBuf>,
    /// The mapping file of R8 or ProGuard, which restores a shrunk app's names and lines
    #[arg(long, value_name = "FILE")]
    mapping: Option<PathBuf>,
    /// A scope file of WALA's, which lists the application and its libraries
    #[arg(long, value_name = "FILE")]
    pub scope: Option<PathBuf>,
    /// An exclusions file of WALA's: classes to leave out; repeatable
    #[arg(long, value_name = "FILE")]
    exclusions: Vec<PathBuf>,
    /// One line of such a file, such as 'java/awt/.*'; repeatable
    #[arg(long, value_name = "REGEX")]
    exclude: Vec<String>,
    /// Raise a limit on the input: file-size, archive-size, growth, entries, nesting,
    /// hierarchy-depth, signature-depth or annotation-depth; repeatable
    #[arg(long, value_name = "NAME=VALUE")]
    limit: Vec<Limit>,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MOST_THREADS))]
    threads: Option<u16>,
}

impl ProgramFlags {
    pub fn config(&self) -> Config {
        let config = self.lib.iter().fold(Config::new(&self.inputs), Config::lib);
        let config = self.android_jar.iter().fold(config, Config::android_jar);
        let config = self.mapping.iter().fold(config, Config::mapping);
        let config = self.scope.iter().fold(config, Config::scope);
        let config = self.exclusions.iter().fold(config, Config::exclusions);
        let config = self.limit.iter().copied().fold(config, Config::limit);
        let mut config = self.exclude.iter().fold(config, Config::exclude);
        if let Some(jdk) = &self.jdk {
            config = config.jdk(Jdk::from(jdk.clone()));
        }
        match self.threads.and_then(|threads| NonZeroUsize::new(threads.into())) {
            Some(threads) => config.threads(threads),
            None => config,
        }
    }

    /// The flags again, for a shell, but for `--threads`, which must not show in any output.
    pub fn words(&self) -> Vec<String> {
        let mut words = Vec::from_iter(self.inputs.iter().map(|path| quote_path(path)));
        let flags = [
            ("lib", &*self.lib),
            ("jdk", self.jdk.as_slice()),
            ("android-jar", self.android_jar.as_slice()),
            ("mapping", self.mapping.as_slice()),
            ("scope", self.scope.as_slice()),
            ("exclusions", &self.exclusions),
        ];
        for (flag, paths) in flags {
            words.extend(paths.iter().map(|path| format!("--{flag} {}", quote_path(path))));
        }
        words.extend(self.exclude.iter().map(|it| format!("--exclude {}", quote(it))));
        words.extend(self.limit.iter().map(|it| format!("--limit {it}")));
        words
    }

    /// Every path that the flags name.
    pub fn paths(&self) -> Vec<PathBuf> {
        let mut paths = [
            &*self.inputs,
            &self.lib,
            self.jdk.as_slice(),
            self.android_jar.as_slice(),
            self.mapping.as_slice(),
            self.scope.as_slice(),
            &self.exclusions,
        ]
        .concat();
        paths.extend(self.lib.iter().flat_map(env::split_paths));
        paths.extend(self.lib.iter().filter_map(|it| Some(it.to_str()?.strip_prefix('@')?.into())));
        paths
    }
}
