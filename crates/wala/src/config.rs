//! The one description of a run, which flags, files and code all fill in.

use std::fmt;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::MemorySize;
use crate::error::{Cause, Error};

/// What to analyse, and how.
///
/// With `serde`, its keys and values are those of the command line's flags: `inputs`, `lib`,
/// `jdk`, `entry`, `algo`, `heap-depth`, `merge`, `contexts`, `reflection`, `resources`, `models`,
/// `startup`, `threads`, `timeout` and `max-memory`.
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
    pub(crate) entry: Vec<String>,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) threads: Option<NonZeroUsize>,
    #[serde(skip_serializing_if = "Option::is_none", with = "crate::budget::seconds")]
    pub(crate) timeout: Option<Duration>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) max_memory: Option<MemorySize>,
}

impl Config {
    /// A run on an application: jars, wars, ears, jmods, class files or folders of them.
    pub fn new(inputs: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self { inputs: inputs.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// Adds a dependency, or a whole class path as `java -cp` takes it.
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

    /// Whether the JVM's own start-up code is analysed too, as it is by default.
    pub fn startup(mut self, on: bool) -> Self {
        self.startup = if on { Startup::On } else { Startup::Off };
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

/// The contexts of the methods that match a pattern.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct ContextRule {
    pub pattern: String,
    pub algo: Algorithm,
}

impl TryFrom<String> for ContextRule {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        let (pattern, algo) = text.rsplit_once('=').ok_or_else(|| Cause::Rule(text.clone()))?;
        Ok(Self { pattern: pattern.trim().to_owned(), algo: algo.trim().parse()? })
    }
}

impl From<ContextRule> for String {
    fn from(rule: ContextRule) -> Self {
        format!("{}={}", rule.pattern, rule.algo)
    }
}

/// How calls are resolved. It prints and parses as the command line spells it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// `ra`: a call reaches every method of its name and descriptor.
    Ra,
    /// `cha`: a call reaches the method of every subtype of the receiver's declared type.
    Cha,
    /// `rta`: as `cha`, among the classes that reachable code instantiates.
    Rta,
    /// `0cfa`: points-to, with one object for each class.
    ZeroCfa,
    /// `0-1cfa`: points-to, with one object for each allocation site. Strings, string builders and
    /// exceptions have one for each class.
    #[default]
    ZeroOneCfa,
    /// `0-1-container-cfa`: as `0-1cfa`, with the code of `java.util`'s collections and maps analysed
    /// apart for each of them.
    ZeroOneContainerCfa,
    /// `Kcfa`: as `0-1cfa`, with a method analysed apart for each chain of its last K callers.
    ///
    /// Here and below, K is at least 1, and an object keeps K − 1 elements of its maker's context.
    CallSite(u32),
    /// `Kobj`: a method is analysed apart for each receiver, each maker of that, and so on to K.
    Object(u32),
    /// `Ktype`: as `Kobj`, with objects told apart by the class whose code makes them.
    Type(u32),
    /// `selective-Kobj`: as `Kobj`, where a first pass without contexts finds that they pay.
    SelectiveObject(u32),
}

impl Algorithm {
    /// Its K.
    pub(crate) fn depth(self) -> Option<u32> {
        match self {
            Self::CallSite(k) | Self::Object(k) | Self::Type(k) | Self::SelectiveObject(k) => {
                Some(k)
            }
            _ => None,
        }
    }
}

/// A kind of object that can have one abstract object for each class, in place of one for each
/// allocation site. It prints and parses as the command line spells it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Merge {
    /// `strings`.
    Strings,
    /// `builders`: `StringBuilder` and `StringBuffer`.
    Builders,
    /// `exceptions`: every `Throwable`. They then also travel without contexts.
    Exceptions,
    /// `primitive-holders`: objects with no field or element that is a reference.
    PrimitiveHolders,
}

/// How hard reflection is resolved. It prints and parses as the command line spells it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reflection {
    /// `off`: not at all.
    Off,
    /// `constants`: where the names are constants.
    Constants,
    /// `full`: elsewhere too, by guessing from casts, types, annotations and resources.
    #[default]
    Full,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Startup {
    #[default]
    On,
    Off,
}

/// Gives a setting's values their names, for printing, parsing and `serde`. Those after the
/// semicolon are a start, a positive number and an ending.
macro_rules! spelled {
    ($setting:ident, $what:literal: $($value:ident = $name:literal),* $(; $($counted:ident = $start:literal $ending:literal),*)?) => {
        impl fmt::Display for $setting {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match self {
                    $(Self::$value => f.pad($name),)*
                    $($(Self::$counted(count) => f.pad(&format!("{}{count}{}", $start, $ending)),)*)?
                }
            }
        }

        impl FromStr for $setting {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self, Error> {
                $($(if let Some(count) = text.strip_prefix($start).and_then(|rest| positive(rest.strip_suffix($ending)?)) {
                    return Ok(Self::$counted(count));
                })*)?
                match text {
                    $($name => Ok(Self::$value),)*
                    _ => Err(Cause::Setting {
                        what: $what,
                        value: text.to_owned(),
                        choices: &[$($name,)* $($(concat!($start, "1", $ending), concat!($start, "2", $ending, "…"),)*)?],
                    }
                    .into()),
                }
            }
        }

        impl Serialize for $setting {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> Deserialize<'de> for $setting {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
            }
        }
    };
}

fn positive(digits: &str) -> Option<u32> {
    digits.parse().ok().filter(|_| digits.starts_with(|first| matches!(first, '1'..='9')))
}

spelled!(Algorithm, "algorithm":
    Ra = "ra", Cha = "cha", Rta = "rta", ZeroCfa = "0cfa", ZeroOneCfa = "0-1cfa",
    ZeroOneContainerCfa = "0-1-container-cfa";
    CallSite = "" "cfa", Object = "" "obj", Type = "" "type", SelectiveObject = "selective-" "obj");
spelled!(Merge, "kind of object": Strings = "strings", Builders = "builders",
    Exceptions = "exceptions", PrimitiveHolders = "primitive-holders");
spelled!(Reflection, "level of reflection": Off = "off", Constants = "constants", Full = "full");
spelled!(Startup, "setting of start-up": On = "on", Off = "off");

/// Where the Java library comes from. As a path, and with `serde`, `none` is [`Jdk::None`].
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "PathBuf", into = "PathBuf")]
#[non_exhaustive]
pub enum Jdk {
    /// The folder of a JDK or JRE, of version 8 or later.
    Home(PathBuf),
    /// A built-in minimum. Whatever else the program uses is a gap.
    None,
}

impl From<PathBuf> for Jdk {
    fn from(path: PathBuf) -> Self {
        if path.as_os_str() == "none" { Jdk::None } else { Jdk::Home(path) }
    }
}

impl From<Jdk> for PathBuf {
    fn from(jdk: Jdk) -> Self {
        match jdk {
            Jdk::Home(path) if path.as_os_str() == "none" => "./none".into(),
            Jdk::Home(path) => path,
            Jdk::None => "none".into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{from_value, json, to_value};

    use super::*;

    #[test]
    fn keys_and_values_are_those_of_the_flags() {
        let written = json!({
            "inputs": ["a.jar"], "lib": ["b.jar"], "jdk": "none", "entry": ["public"],
            "algo": "selective-2obj", "heap-depth": 2, "merge": ["strings", "primitive-holders"],
            "contexts": ["com.shop.*=2cfa"], "reflection": "off", "resources": ["rules.xml"], "models": ["own.toml"],
            "startup": "off", "threads": 1,
            "timeout": 1.5, "max-memory": "2g",
        });
        let config = Config::new(["a.jar"]).lib("b.jar").jdk(Jdk::None).entry("public");
        let config = config.algo(Algorithm::SelectiveObject(2)).reflection(Reflection::Off);
        let config = config.heap_depth(2).merge([Merge::Strings, Merge::PrimitiveHolders]);
        let config = config.contexts("com.shop.*", Algorithm::CallSite(2));
        let config = config.resources("rules.xml").models("own.toml");
        let config = config.startup(false).threads(NonZeroUsize::MIN);
        let config =
            config.timeout(Duration::from_millis(1500)).max_memory(MemorySize::from_bytes(2 << 30));
        assert_eq!(to_value(&config).unwrap(), written);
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
