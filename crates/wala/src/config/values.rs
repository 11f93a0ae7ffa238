//! The values that settings take, and how they are spelled.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::error::{Cause, Error};

/// How calls are resolved. It prints and parses as the command line spells it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// `ra`: a call reaches every method of its name and descriptor, and in Scala code all overloads.
    Ra,
    /// `cha`: a call reaches the method of every subtype of the receiver's declared type.
    Cha,
    /// `rta`: as `cha`, among the classes that reachable code instantiates.
    Rta,
    /// `tca-names`: as `ra`, among the methods that objects of the instantiated classes would run.
    TcaNames,
    /// `tca-bounds`: as `rta`, among the classes that fit the receiver's declared type and its casts.
    TcaBounds,
    /// `tca-expand`: as `tca-bounds`, where an abstract Scala type stands for what the instantiated
    /// classes make of it.
    TcaExpand,
    /// `tca-expand-this`: as `tca-expand`, where `this` has only the classes that its method is
    /// called on.
    TcaExpandThis,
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
    /// Whether it finds points-to sets. The others go by types alone.
    pub fn has_points_to(self) -> bool {
        crate::strategy::by_types(self).is_none()
    }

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

/// Which loops the harness of an Android app has. All have the same entry points, so all give the
/// same call graph; what changes is which may come after which.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum HarnessShape {
    /// Each component goes through its documented lifecycle, any number of times.
    #[default]
    Lifecycle,
    /// Each entry point runs once, in rising order.
    Sequential,
    /// Likewise, with a loop around the section `MULTIPLE_TIMES_IN_LOOP`.
    SingleStart,
    /// With a second loop, from `START_OF_LOOP` through `END_OF_LOOP`.
    Loop,
    /// With a third around everything, as when the process dies and starts again.
    LoopKill,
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
    ZeroOneContainerCfa = "0-1-container-cfa", TcaNames = "tca-names", TcaBounds = "tca-bounds",
    TcaExpand = "tca-expand", TcaExpandThis = "tca-expand-this";
    CallSite = "" "cfa", Object = "" "obj", Type = "" "type", SelectiveObject = "selective-" "obj");
spelled!(Merge, "kind of object": Strings = "strings", Builders = "builders",
    Exceptions = "exceptions", PrimitiveHolders = "primitive-holders");
spelled!(Reflection, "level of reflection": Off = "off", Constants = "constants", Full = "full");
spelled!(HarnessShape, "harness": Lifecycle = "lifecycle", Sequential = "sequential",
    SingleStart = "single-start", Loop = "loop", LoopKill = "loop-kill");
spelled!(Startup, "setting of start-up": On = "on", Off = "off");

/// Where the Java library comes from. As a path, and with `serde`, `none` is [`Jdk::None`].
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(from = "PathBuf")]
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

impl Serialize for Jdk {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Jdk::Home(path) if path.as_os_str() == "none" => serializer.serialize_str("./none"),
            Jdk::Home(path) => path.serialize(serializer),
            Jdk::None => serializer.serialize_str("none"),
        }
    }
}
