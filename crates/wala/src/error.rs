//! Everything that stops a request. The first line of a message says what failed and where; the
//! indented ones say what to try.

use std::io;
use std::path::PathBuf;

use wala_classpath::OpenError;
use wala_ir::LoadError;

use crate::Algorithm;
use crate::android::ExecutionOrder;
use crate::edit;
use crate::escape::{Escaped, Printable};

/// Why a request failed. It prints as what failed, where, and on further lines what to try.
#[derive(Debug, thiserror::Error)]
#[error("{}", printable_lines(&.0.to_string()))]
pub struct Error(Box<Cause>);

/// What an [`Error`] is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file is missing, unreadable or damaged, or is not what was asked for.
    Input,
    /// A setting has a value that means nothing.
    Setting,
    /// A name or a pattern leads to no method or variable.
    NoMatch,
    /// The operating system refused a resource, such as a thread.
    System,
}

impl Error {
    /// What it is about.
    pub fn kind(&self) -> ErrorKind {
        use Cause::*;
        match *self.0 {
            Open(_) | BadClass { .. } | Unreadable { .. } | Malformed { .. } => ErrorKind::Input,
            PartialGraph | NoCodeToView | File(_) => ErrorKind::Input,
            Expression(_) | ObjectExcluded | BadBody { .. } => ErrorKind::Setting,
            NoClass { .. } | NoEntryFits { .. } => ErrorKind::NoMatch,
            Setting { .. } | NoDepth | Size(_) | Limit { .. } | NoInputs => ErrorKind::Setting,
            NoEffect { .. } | HeapDepth { .. } | NotForMethods { .. } => ErrorKind::Setting,
            NoPointsTo { .. } | Rule(_) | ResourcesWithoutReflection => ErrorKind::Setting,
            NoVariable { .. } | NoCode { .. } | PlaceUnreached { .. } => ErrorKind::NoMatch,
            NotAndroid | NoHarness | TwoOrders { .. } => ErrorKind::Setting,
            NotAPlace(_) | ThinWithExceptions | HarnessEntry(_) => ErrorKind::Setting,
            NoEntry { .. } | NoManifestClass { .. } | NoMain { .. } => ErrorKind::NoMatch,
            NothingPublic { .. } | OnlyAbstract { .. } | NoMethod { .. } => ErrorKind::NoMatch,
            Threads(_) | Unwritable { .. } => ErrorKind::System,
            Batch(_) => ErrorKind::Setting,
            Learning(wala_typestate::Error::Start { .. } | wala_typestate::Error::Write { .. }) => {
                ErrorKind::System
            }
            Learning(_) | ProtocolWithoutClass(_) | TwoProtocols(_) => ErrorKind::Input,
            NotOneInput => ErrorKind::Setting,
            DexPatterns => ErrorKind::Input,
            Edit(ref cause) => match cause.kind() {
                edit::ErrorKind::Invalid | edit::ErrorKind::InUse => ErrorKind::Setting,
                edit::ErrorKind::Output => ErrorKind::System,
                _ => ErrorKind::Input,
            },
        }
    }
}

impl From<Cause> for Error {
    fn from(cause: Cause) -> Self {
        Error(Box::new(cause))
    }
}

impl From<edit::Error> for Error {
    fn from(cause: edit::Error) -> Self {
        Cause::Edit(cause).into()
    }
}

const AS_LIBRARY: &str = "`--entry public` analyses it as a library";

#[derive(Debug, thiserror::Error)]
pub(crate) enum Cause {
    #[error(transparent)]
    Open(OpenError),
    #[error(transparent)]
    File(#[from] wala_config::Fault),
    #[error(transparent)]
    Edit(edit::Error),
    #[error("one input is edited at a time\n  give one, and what it depends on with `--lib`")]
    NotOneInput,
    #[error(
        "patterns are for the JVM's instructions, and this is Android's dex code\n  \
         search the jars that it was built from, or read it with `wala-rs ir`"
    )]
    DexPatterns,
    #[error(transparent)]
    Learning(wala_typestate::Error),
    #[error(
        "the protocol {0} names no class\n  add one to its file, as `class = \"java.util.Timer\"`"
    )]
    ProtocolWithoutClass(String),
    #[error("two protocols are named {0}\n  change the `name` in one file")]
    TwoProtocols(String),
    #[error("{0}\n  write it as for Java")]
    Expression(String),
    #[error(
        "the exclusions cover java.lang.Object, which every class needs\n  \
         narrow the expression that matches java/lang/Object"
    )]
    ObjectExcluded,
    #[error("the synthetic body of {} is wrong: {mistake}", Escaped(method))]
    BadBody { method: String, mistake: String },
    #[error("{program} has no class named {}{}", Escaped(name), ask(near))]
    NoClass { program: String, name: String, near: Vec<String> },
    #[error(
        "{program} has no method with code whose whole name matches {}\n  \
         a whole name is like com.shop.Main.main([Ljava/lang/String;)V",
        Printable(expression)
    )]
    NoEntryFits { program: String, expression: String },
    #[error("there is nothing to analyse\n  give a jar, a class file or a folder of classes")]
    NoInputs,
    #[error("there is no {what} called `{value}`\n  choose one of {}", choices.join(", "))]
    Setting { what: &'static str, value: String, choices: &'static [&'static str] },
    #[error("a context needs a depth of at least 1\n  `Algorithm::ZeroOneCfa` has no contexts")]
    NoDepth,
    #[error(
        "{setting} has no effect on {algo}\n  leave it out, or choose an algorithm such as 2obj"
    )]
    NoEffect { setting: &'static str, algo: Algorithm },
    #[error(
        "objects cannot carry {wanted} elements of a context that has at most {most}\n  \
         lower `--heap-depth`, or raise the algorithm's K"
    )]
    HeapDepth { wanted: u32, most: u32 },
    #[error(
        "{algo} cannot be chosen for some methods alone\n  \
         give them Kcfa, Kobj, Ktype or 0-1-container-cfa, or 0-1cfa for no contexts"
    )]
    NotForMethods { algo: Algorithm },
    #[error("`--resources` has no effect with `--reflection off`\n  leave out one of them")]
    ResourcesWithoutReflection,
    #[error("{0:?} is not a rule for contexts\n  write PATTERN=ALGORITHM, such as com.shop.*=2cfa")]
    Rule(String),
    #[error(
        "{algo} goes by types, and has no points-to sets\n  choose 0-1cfa or a finer algorithm"
    )]
    NoPointsTo { algo: Algorithm },
    #[error(
        "none of these methods has a variable of reference type named {}{}\n  \
         names come from debug data, which `javac -g` writes",
        Escaped(name),
        ask(near)
    )]
    NoVariable { name: String, near: Vec<String> },
    #[error(
        "{0:?} is not a place\n  \
         write CLASS:LINE or METHOD@OFFSET, such as com.shop.Cart:21 or com.shop.Cart.checkout@7"
    )]
    NotAPlace(String),
    #[error("a thin slice follows no branches, and so no exceptions\n  ask for one of the two")]
    ThinWithExceptions,
    #[error(
        "{0:?} is not an entry of a harness\n  \
         write PATTERN=ORDER, such as com.shop.Cart.sync=AFTER_LOOP; an order is a number, or a \
         section from AT_FIRST to AT_LAST with any +N or -N"
    )]
    HarnessEntry(String),
    #[error("there is no {noun} at {place}{}\n  {advice}", ask(near))]
    NoCode { noun: &'static str, place: String, near: Vec<String>, advice: String },
    #[error(
        "{place} is in {method}, which no entry point reaches\n  \
         `--entry '{method}'` starts from there, and `wala-rs why` shows what may hide a call",
        method = Escaped(method)
    )]
    PlaceUnreached { place: String, method: String },
    #[error(
        "only a new analysis of an Android program has a harness\n  \
         give an APK, an AAB, an AAR or a dex file, or a jar with `--android-jar`"
    )]
    NotAndroid,
    #[error(
        "from these entry points Android calls nothing back, so there is no harness\n  \
         leave out `--entry` to start from the app's components"
    )]
    NoHarness,
    #[error(
        "{} cannot run both at {} and at {}\n  give each entry point one order",
        Escaped(method),
        orders[0],
        orders[1]
    )]
    TwoOrders { method: String, orders: [ExecutionOrder; 2] },
    #[error("{0:?} is not an amount of memory\n  write a number and a unit, such as 512m or 4g")]
    Size(String),
    #[error("{text:?} is not a limit that can be set\n  {advice}")]
    Limit { text: String, advice: String },
    #[error("cannot start a thread: {0}\n  ask for fewer with `--threads`")]
    Threads(io::Error),
    #[error("{program} has no entry point named {}{}\n  {AS_LIBRARY}", Escaped(name), ask(near))]
    NoEntry { program: String, name: String, near: Vec<String> },
    #[error(
        "the manifest of {program} starts {}, which is not on the class path{}\n  \
         add its jar with `--lib`, or name another class with `--entry`\n  {AS_LIBRARY}",
        Escaped(class),
        ask(near)
    )]
    NoManifestClass { program: String, class: String, near: Vec<String> },
    #[error(
        "{class} has no main method that `java` would run{missing}\n  \
         `--entry '{class}.*'` starts from all its methods\n  {AS_LIBRARY}",
        class = Escaped(class),
        missing = missing.as_ref().map_or(String::new(), |supertype| format!(
            "\n  it may inherit one from {}, which cannot be loaded: add its jar with `--lib`",
            Escaped(supertype)
        ))
    )]
    NoMain { class: String, missing: Option<String> },
    #[error(
        "{program} has no public class with a public or protected method to start from\n  \
         name methods with `--entry PATTERN`; `--entry '*'` takes them all"
    )]
    NothingPublic { program: String },
    #[error(
        "{} matches only abstract methods, which never run\n  name an implementation",
        Escaped(pattern)
    )]
    OnlyAbstract { pattern: String },
    #[error(
        "cannot load {}: {}\n  {}",
        Escaped(class),
        Printable(&cause.to_string()),
        match cause {
            LoadError::Excluded => "narrow the exclusions, or widen the scope",
            LoadError::OverLimit { .. } => wala_classpath::OverLimit::ADVICE,
            _ => "build or download it again",
        }
    )]
    BadClass { class: String, cause: LoadError },
    #[error(
        "{program} has no method that matches {}{}\n  \
         a pattern is a class and a method, with `*` for any text: 'com.shop.*.check*'",
        Escaped(pattern),
        ask(near)
    )]
    NoMethod { program: String, pattern: String, near: Vec<String> },
    #[error("cannot read {}: {cause}\n  check the path and its permissions", path.display())]
    Unreadable { path: PathBuf, cause: io::Error },
    #[error("cannot write {}: {cause}\n  check the path, its permissions and the free space", path.display())]
    Unwritable { path: PathBuf, cause: io::Error },
    #[error("{0}")]
    Batch(String),
    #[error("{}: {fault}\n  {advice}", path.display())]
    Malformed { path: PathBuf, fault: String, advice: &'static str },
    #[error(
        "the graph was saved with `--only app`, so it lacks the calls within libraries\n  \
         save it again without that flag"
    )]
    PartialGraph,
    #[error(
        "a saved graph lacks the code from which a listing or a view of the source is made\n  \
         make it from a new analysis"
    )]
    NoCodeToView,
}

fn ask(near: &[String]) -> String {
    near.iter().map(|name| format!("\n  did you mean {}?", Escaped(name))).collect()
}

fn printable_lines(message: &str) -> String {
    message.lines().map(|line| Printable(line).to_string()).collect::<Vec<_>>().join("\n")
}
