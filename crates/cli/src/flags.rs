//! The flags that commands share, and how they fill a [`Config`].

use std::env;
use std::fmt::Display;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use clap::{Args, ValueEnum};
use wala::android::{ExecutionOrder, HarnessShape};
use wala::{Algorithm, Config, Jdk, Limit, MemorySize, Merge, Reflection};

use crate::ending::choose_format;
use crate::failure::Failure;
use crate::output::{Destination, Outputs};
use crate::shell::quote;

/// More threads than this only exhaust the machine before any work starts.
const MOST_THREADS: i64 = 1024;

#[derive(Args)]
pub struct OutputFlags<F: ValueEnum + Send + Sync + 'static> {
    /// What to write [default: by the ending of -o, else text]
    #[arg(long, value_name = "NAME")]
    format: Option<F>,
    /// Write to this file, and not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Args)]
pub struct ConfigFlag {
    /// Take flags from a file in TOML or HOCON; those given here win
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
}

/// All that `cg`, `why` and `pts` have in common.
#[derive(Args)]
pub struct CommonFlags<F: ValueEnum + Send + Sync + 'static> {
    #[command(flatten)]
    pub output: OutputFlags<F>,
    /// Also write the analysis's counts, times and peak memory to this file, as JSON
    #[arg(long, value_name = "FILE")]
    pub stats: Option<PathBuf>,
    #[command(flatten)]
    file: ConfigFlag,
    #[command(flatten)]
    pub program: ProgramFlags,
    #[command(flatten)]
    pub analysis: AnalysisFlags,
}

impl<F: ValueEnum + Default + Send + Sync> OutputFlags<F> {
    pub fn format(&self) -> Result<F, Failure> {
        choose_format(self.format.clone(), self.output.as_deref())
    }

    /// `inputs` are the files that must not be written over.
    pub fn outputs(&self, inputs: &[PathBuf]) -> Result<Outputs, Failure> {
        let result = Destination::new(self.output.as_deref(), inputs)?;
        self.format().map(|_| Outputs { result, stats: None })
    }
}

impl<F: ValueEnum + Default + Send + Sync> CommonFlags<F> {
    /// Every path that the flags name.
    pub fn paths(&self) -> Vec<PathBuf> {
        [self.program.paths(), self.analysis.paths()].concat()
    }

    pub fn outputs(&self, inputs: &[PathBuf]) -> Result<Outputs, Failure> {
        let outputs = self.output.outputs(inputs)?;
        let stats = self.stats.as_deref().map(|path| Destination::new(Some(path), inputs));
        Ok(Outputs { stats: stats.transpose()?, ..outputs })
    }
}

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

#[derive(Args, Clone)]
#[command(next_help_heading = "Analysis")]
pub struct AnalysisFlags {
    /// A class (its main), a method pattern, or `public`; repeatable
    /// [default: what the manifest names, else every main, else `public`]
    #[arg(long, value_name = "SPEC")]
    pub entry: Vec<String>,
    /// The methods whose whole names match a regular expression; repeatable
    #[arg(long, value_name = "REGEX")]
    pub entry_regex: Vec<String>,
    /// A list of main classes in NPEDetector's format; repeatable
    #[arg(long, value_name = "FILE")]
    pub entry_file: Vec<PathBuf>,
    /// From coarse to precise: ra, cha, rta, 0cfa, 0-1cfa, 0-1-container-cfa, then Kcfa, Ktype,
    /// selective-Kobj or Kobj for any K, such as selective-2obj. For Scala: tca-names,
    /// tca-bounds, tca-expand, tca-expand-this [default: 0-1cfa]
    #[arg(long, value_name = "NAME")]
    pub algo: Option<Algorithm>,
    /// How many elements of its maker's context an object carries [default: K - 1]
    #[arg(long, value_name = "N")]
    pub heap_depth: Option<u32>,
    /// The objects that are merged by class: none, or some of strings, builders, exceptions and
    /// primitive-holders [default: strings,builders,exceptions; in a slice, no builders]
    #[arg(long, value_name = "KIND,…", value_parser = merged)]
    pub merge: Option<Merged>,
    /// Other contexts for some methods, such as 'com.shop.*=2cfa'; repeatable, the first match wins
    #[arg(long, value_name = "PATTERN=NAME", value_parser = assigned::<Algorithm>)]
    pub contexts: Vec<(String, Algorithm)>,
    /// How hard to resolve reflection [default: full]
    #[arg(long, value_name = "off|constants|full")]
    pub reflection: Option<Reflection>,
    /// A file that names classes, such as a configuration, a TamiFlex log or GraalVM's metadata, or
    /// a folder of them; repeatable
    #[arg(long, value_name = "PATH")]
    pub resources: Vec<PathBuf>,
    /// A TOML file that describes more natives and frameworks; repeatable
    #[arg(long, value_name = "FILE")]
    pub models: Vec<PathBuf>,
    /// Whether to analyse the JVM's own start-up code too [default: on]
    #[arg(long, value_name = "on|off", hide_possible_values = true)]
    pub startup: Option<Switch>,
    /// The loops of an Android app's harness: lifecycle, sequential, single-start, loop or
    /// loop-kill [default: lifecycle]
    #[arg(long, value_name = "SHAPE")]
    pub harness_shape: Option<HarnessShape>,
    /// Have the harness call these methods at this order, such as 'com.shop.Cart.sync=AFTER_LOOP';
    /// repeatable
    #[arg(long, value_name = "PATTERN=ORDER", value_parser = assigned::<ExecutionOrder>)]
    pub harness_entry: Vec<(String, ExecutionOrder)>,
    /// Stop after this long, and write what was found [default: none]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Stop before taking more than this, such as 4g [default: most of what is free]
    #[arg(long, value_name = "SIZE")]
    pub max_memory: Option<MemorySize>,
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or("give a number of seconds above zero")
}

#[derive(Clone)]
pub struct Merged(pub Vec<Merge>);

fn merged(text: &str) -> Result<Merged, wala::Error> {
    let kinds = text.split(',').map(str::trim).filter(|_| text != "none");
    kinds.map(str::parse).collect::<Result<_, _>>().map(Merged)
}

fn assigned<T: FromStr<Err: Display>>(text: &str) -> Result<(String, T), String> {
    let (pattern, value) = text.rsplit_once('=').ok_or("give a pattern, `=` and its value")?;
    let value = value.trim().parse().map_err(|error: T::Err| error.to_string())?;
    Ok((pattern.trim().to_owned(), value))
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Switch {
    On,
    Off,
}

/// The formats of a command that answers a question.
#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Report {
    #[default]
    Text,
    Json,
}

fn quoted_path(path: &Path) -> String {
    match path.as_os_str().as_encoded_bytes() {
        [b'-', ..] => quote(Path::new(".").join(path)),
        _ => quote(path),
    }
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
        let mut words = Vec::from_iter(self.inputs.iter().map(|path| quoted_path(path)));
        let flags = [
            ("lib", &*self.lib),
            ("jdk", self.jdk.as_slice()),
            ("android-jar", self.android_jar.as_slice()),
            ("mapping", self.mapping.as_slice()),
            ("scope", self.scope.as_slice()),
            ("exclusions", &self.exclusions),
        ];
        for (flag, paths) in flags {
            words.extend(paths.iter().map(|path| format!("--{flag} {}", quoted_path(path))));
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

impl AnalysisFlags {
    /// The flags again, for a shell.
    pub fn words(&self) -> Vec<String> {
        let mut words: Vec<_> =
            self.entry.iter().map(|it| format!("--entry {}", quote(it))).collect();
        words.extend(self.entry_regex.iter().map(|it| format!("--entry-regex {}", quote(it))));
        words.extend(self.entry_file.iter().map(|it| format!("--entry-file {}", quote(it))));
        words.extend(self.algo.map(|algo| format!("--algo {algo}")));
        words.extend(self.heap_depth.map(|depth| format!("--heap-depth {depth}")));
        words.extend(self.merge.as_ref().map(|Merged(kinds)| match &kinds[..] {
            [] => "--merge none".to_owned(),
            kinds => {
                format!("--merge {}", Vec::from_iter(kinds.iter().map(Merge::to_string)).join(","))
            }
        }));
        let rules = self.contexts.iter().map(|(pattern, algo)| quote(format!("{pattern}={algo}")));
        words.extend(rules.map(|rule| format!("--contexts {rule}")));
        words.extend(self.reflection.map(|reflection| format!("--reflection {reflection}")));
        words.extend(self.resources.iter().map(|it| format!("--resources {}", quoted_path(it))));
        words.extend(self.models.iter().map(|it| format!("--models {}", quoted_path(it))));
        words.extend((self.startup == Some(Switch::Off)).then(|| "--startup off".to_owned()));
        words.extend(self.harness_shape.map(|shape| format!("--harness-shape {shape}")));
        let entries = self.harness_entry.iter().map(|it| quote(format!("{}={}", it.0, it.1)));
        words.extend(entries.map(|entry| format!("--harness-entry {entry}")));
        words.extend(self.timeout.map(|time| format!("--timeout {}", time.as_secs_f64())));
        words.extend(self.max_memory.map(|size| format!("--max-memory {size}")));
        words
    }

    /// Every path that the flags name.
    pub fn paths(&self) -> Vec<PathBuf> {
        [&*self.resources, &self.models, &self.entry_file].concat()
    }

    pub fn apply(&self, config: Config) -> Config {
        let config = self.entry.iter().fold(config, Config::entry);
        let config = self.entry_regex.iter().fold(config, Config::entry_regex);
        let config = self.entry_file.iter().fold(config, Config::entry_file);
        let config = self.resources.iter().fold(config, Config::resources);
        let config = self.models.iter().fold(config, Config::models);
        let config = self.timeout.into_iter().fold(config, Config::timeout);
        let config = self.max_memory.into_iter().fold(config, Config::max_memory);
        let config = self.heap_depth.into_iter().fold(config, Config::heap_depth);
        let config = self.merge.iter().map(|it| it.0.clone()).fold(config, Config::merge);
        let config = self.contexts.iter().fold(config, |config, it| config.contexts(&it.0, it.1));
        let config =
            self.harness_entry.iter().fold(config, |config, it| config.harness_entry(&it.0, it.1));
        config
            .algo(self.algo.unwrap_or_default())
            .reflection(self.reflection.unwrap_or_default())
            .harness_shape(self.harness_shape.unwrap_or_default())
            .startup(self.startup != Some(Switch::Off))
    }
}
