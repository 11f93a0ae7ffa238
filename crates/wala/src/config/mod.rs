//! The one description of a run, which flags, files and code all fill in.

mod file;
mod limit;
mod rules;
mod values;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

pub use limit::Limit;
pub(crate) use limit::limits;
pub(crate) use rules::{ContextRule, HarnessEntry};
use serde::{Deserialize, Serialize};
pub(crate) use values::Startup;
pub use values::{Algorithm, HarnessShape, Jdk, Merge, Reflection};

use crate::MemorySize;
use crate::android::ExecutionOrder;

/// What to analyse, and how.
///
/// With `serde`, its keys and values are those of the command line's flags, as in
/// [a file](Self::from_file).
///
/// ```
/// use wala::{Algorithm, Config};
///
/// let config = Config::new(["shop.jar"]).lib("lib/*").entry("public").algo(Algorithm::Rta);
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[must_use]
pub struct Config {
    pub(crate) inputs: Vec<PathBuf>,
    pub(crate) lib: Vec<PathBuf>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) jdk: Option<Jdk>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) android_jar: Option<PathBuf>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) mapping: Option<PathBuf>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) scope: Option<PathBuf>,
    pub(crate) exclusions: Vec<PathBuf>,
    pub(crate) exclude: Vec<String>,
    pub(crate) limit: Vec<Limit>,
    pub(crate) entry: Vec<String>,
    pub(crate) entry_regex: Vec<String>,
    pub(crate) entry_file: Vec<PathBuf>,
    pub(crate) algo: Algorithm,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) heap_depth: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) merge: Option<Vec<Merge>>,
    pub(crate) contexts: Vec<ContextRule>,
    pub(crate) reflection: Reflection,
    pub(crate) resources: Vec<PathBuf>,
    pub(crate) models: Vec<PathBuf>,
    pub(crate) startup: Startup,
    pub(crate) harness_shape: HarnessShape,
    pub(crate) harness_entry: Vec<HarnessEntry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) threads: Option<NonZeroUsize>,
    #[serde(skip_serializing_if = "Option::is_none", with = "crate::budget::seconds")]
    pub(crate) timeout: Option<Duration>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) max_memory: Option<MemorySize>,
    /// What its file named and no analysis can use, each with the reason.
    #[serde(skip)]
    pub(crate) skipped: Vec<(String, String)>,
}

impl Config {
    /// A run on an application: jars, wars, ears, jmods, Android packages, class files or folders.
    pub fn new(inputs: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self { inputs: inputs.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// Adds to the application.
    pub fn input(mut self, path: impl Into<PathBuf>) -> Self {
        self.inputs.push(path.into());
        self
    }

    /// Adds a dependency: a jar, a folder of classes or of jars, a whole class path as `java -cp`
    /// takes it, or `@FILE` for a file that lists them.
    pub fn lib(mut self, path: impl Into<PathBuf>) -> Self {
        self.lib.push(path.into());
        self
    }

    /// Chooses the Java library. The default is that of `JAVA_HOME`, then that of `java` on the
    /// path, then a built-in minimum.
    pub fn jdk(mut self, jdk: Jdk) -> Self {
        self.jdk = Some(jdk);
        self
    }

    /// Chooses Android's platform: an `android.jar`, or an SDK, whose newest is taken. The default
    /// is that of `ANDROID_HOME`, then a built-in one. With this, any program is for Android.
    pub fn android_jar(mut self, path: impl Into<PathBuf>) -> Self {
        self.android_jar = Some(path.into());
        self
    }

    /// Restores the names and lines of a shrunk app from the mapping file of R8 or ProGuard.
    pub fn mapping(mut self, path: impl Into<PathBuf>) -> Self {
        self.mapping = Some(path.into());
        self
    }

    /// Takes the application, libraries and modules of the JDK from a scope file of WALA's.
    pub fn scope(mut self, path: impl Into<PathBuf>) -> Self {
        self.scope = Some(path.into());
        self
    }

    /// Leaves out the classes that an exclusions file of WALA's names. Each use of one is a gap.
    pub fn exclusions(mut self, path: impl Into<PathBuf>) -> Self {
        self.exclusions.push(path.into());
        self
    }

    /// Likewise for one line of such a file: a regular expression of Java's for a whole class name
    /// with slashes, such as `java/awt/.*`.
    pub fn exclude(mut self, expression: impl Into<String>) -> Self {
        self.exclude.push(expression.into());
        self
    }

    /// Raises or lowers one of the limits on what the program may hold.
    pub fn limit(mut self, limit: Limit) -> Self {
        self.limit.push(limit);
        self
    }

    /// Adds as entry points the methods, of any class, whose whole names match a regular
    /// expression of Java's.
    pub fn entry_regex(mut self, expression: impl Into<String>) -> Self {
        self.entry_regex.push(expression.into());
        self
    }

    /// Adds as entry points the `main` of each class in a file of NPEDetector's: their number, and
    /// then one on each line, such as `Lcom/shop/Main`.
    pub fn entry_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.entry_file.push(path.into());
        self
    }

    /// Adds entry points: a class (its `main`), a method pattern, or `public`.
    /// [`EntryRule`](crate::EntryRule) describes the default.
    pub fn entry(mut self, entry: impl Into<String>) -> Self {
        self.entry.push(entry.into());
        self
    }

    /// Chooses the algorithm.
    pub fn algo(mut self, algo: Algorithm) -> Self {
        self.algo = algo;
        self
    }

    /// Sets how many elements of its maker's context an object carries, in place of K − 1.
    pub fn heap_depth(mut self, depth: u32) -> Self {
        self.heap_depth = Some(depth);
        self
    }

    /// Chooses the kinds of object that have one abstract object for each class. The default is
    /// strings, string builders and exceptions.
    pub fn merge(mut self, kinds: impl IntoIterator<Item = Merge>) -> Self {
        self.merge = Some(kinds.into_iter().collect());
        self
    }

    /// Gives the methods that match a [pattern](crate#names-and-patterns) the contexts of another
    /// algorithm: one with a K, [`Algorithm::ZeroOneContainerCfa`], or [`Algorithm::ZeroOneCfa`]
    /// for none. The first pattern that matches wins. With `serde` it is `PATTERN=ALGORITHM`.
    pub fn contexts(mut self, pattern: impl Into<String>, algo: Algorithm) -> Self {
        self.contexts.push(ContextRule { pattern: pattern.into(), algo });
        self
    }

    /// Chooses how hard to resolve reflection.
    pub fn reflection(mut self, reflection: Reflection) -> Self {
        self.reflection = reflection;
        self
    }

    /// Adds a file that tells what reflection uses, or a folder of them: a configuration that names
    /// classes, a log of TamiFlex, or GraalVM's reachability metadata.
    pub fn resources(mut self, path: impl Into<PathBuf>) -> Self {
        self.resources.push(path.into());
        self
    }

    /// Adds a TOML file that describes natives and frameworks, as the built-in ones do.
    pub fn models(mut self, path: impl Into<PathBuf>) -> Self {
        self.models.push(path.into());
        self
    }

    /// Whether the JVM's own start-up code is analysed too, as it is by default. It never is
    /// for Android.
    pub fn startup(mut self, on: bool) -> Self {
        self.startup = if on { Startup::On } else { Startup::Off };
        self
    }

    /// Chooses the shape of an Android app's harness.
    pub fn harness_shape(mut self, shape: HarnessShape) -> Self {
        self.harness_shape = shape;
        self
    }

    /// As [`Run::android_entry_points`](crate::Run::android_entry_points), for the methods that
    /// match a [pattern](crate#names-and-patterns). With `serde` it is `PATTERN=ORDER`.
    pub fn harness_entry(
        mut self,
        pattern: impl Into<String>,
        order: impl Into<ExecutionOrder>,
    ) -> Self {
        self.harness_entry.push(HarnessEntry { pattern: pattern.into(), order: order.into() });
        self
    }

    /// Sets the number of threads, by default one for each core. Results do not depend on it.
    pub fn threads(mut self, threads: NonZeroUsize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// Ends an analysis that takes longer, with a graph that is not
    /// [complete](crate::CallGraph::is_complete).
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.timeout = Some(timeout);
        self
    }

    /// Likewise ends an analysis before the whole process takes more memory than this. On Linux
    /// the default is most of what the machine, or the container, has free.
    pub fn max_memory(mut self, size: MemorySize) -> Self {
        self.max_memory = Some(size);
        self
    }

    pub(crate) fn merged(&self) -> &[Merge] {
        self.merge.as_deref().unwrap_or(&[Merge::Strings, Merge::Builders, Merge::Exceptions])
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{from_value, json, to_value};
    use wala_config::Group;

    use super::*;

    #[test]
    fn keys_and_values_are_those_of_the_flags() {
        let written = json!({
            "inputs": ["a.jar"], "lib": ["b.jar"], "jdk": "none", "entry": ["public"],
            "algo": "selective-2obj", "heap-depth": 2, "merge": ["strings", "primitive-holders"],
            "contexts": ["com.shop.*=2cfa"], "reflection": "off", "resources": ["rules.xml"], "models": ["own.toml"],
            "scope": "scope.txt", "exclusions": ["out.txt"], "exclude": ["sun/.*"], "entry-regex": [".*run.*"],
            "entry-file": ["mains.txt"], "startup": "off", "harness-shape": "loop-kill", "threads": 1,
            "android-jar": "sdk", "mapping": "mapping.txt", "harness-entry": ["*.sync=AT_FIRST+7"],
            "timeout": 1.5, "max-memory": "2g", "limit": ["nesting=2"],
        });
        let config = Config::new(["a.jar"]).lib("b.jar").jdk(Jdk::None).entry("public");
        let config = config.algo(Algorithm::SelectiveObject(2)).reflection(Reflection::Off);
        let config = config.heap_depth(2).merge([Merge::Strings, Merge::PrimitiveHolders]);
        let config = config.contexts("com.shop.*", Algorithm::CallSite(2));
        let config = config.resources("rules.xml").models("own.toml").limit(Limit::Nesting(2));
        let config = config.android_jar("sdk").mapping("mapping.txt").harness_entry("*.sync", 7);
        let config = config
            .scope("scope.txt")
            .exclusions("out.txt")
            .exclude("sun/.*")
            .entry_file("mains.txt")
            .entry_regex(".*run.*");
        let config =
            config.startup(false).harness_shape(HarnessShape::LoopKill).threads(NonZeroUsize::MIN);
        let config =
            config.timeout(Duration::from_millis(1500)).max_memory(MemorySize::from_bytes(2 << 30));
        assert_eq!(to_value(&config).unwrap(), written);
        let keys = wala_config::KEYS
            .iter()
            .filter(|it| matches!(it.group, Group::Program | Group::Analysis));
        assert_eq!(keys.clone().count(), written.as_object().unwrap().len());
        keys.for_each(|key| assert!(written.get(key.name).is_some(), "{}", key.name));
        assert_eq!(from_value::<Config>(written).unwrap(), config);
        assert_eq!(from_value::<Config>(json!({})).unwrap(), Config::default());
    }

    #[test]
    fn a_wrong_key_or_value_is_refused() {
        let error = |value| from_value::<Config>(value).unwrap_err().to_string();
        assert!(error(json!({"algorithm": "rta"})).contains("unknown field"));
        assert!(error(json!({"contexts": ["2cfa"]})).contains("PATTERN=ALGORITHM"));
        assert!(error(json!({"algo": "0obj"})).contains("ra, cha, rta, 0cfa, 0-1cfa"));
    }
}
