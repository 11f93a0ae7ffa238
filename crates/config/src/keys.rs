//! Every key of a config file. Each is a flag's name, and the JSON schema is made from this table.

/// The commands that a file can ask for, each in tables of its name.
pub const COMMANDS: [&str; 15] = [
    "cg",
    "why",
    "pts",
    "constants",
    "ir",
    "compare",
    "table",
    "taint",
    "typestate",
    "learn",
    "null",
    "slice",
    "harness",
    "find",
    "edit",
];

/// The one table that is no command on the program: it asks for all the rest on each of a list.
pub const BATCH: &str = "batch";

/// Where a key may stand.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Group {
    /// At the top.
    Program,
    /// At the top, or in the table of a command that analyses.
    Analysis,
    /// At the top, or in the tables of these commands.
    Output(&'static [&'static str]),
    /// In the tables of these commands.
    Task(&'static [&'static str]),
}

/// What a key's value is. Where it is a list, one item may stand alone.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Path,
    /// A path, or this word.
    PathOr(&'static str),
    Paths,
    /// Each may also be a class path, or `@` and a file.
    Libraries,
    Text,
    Texts,
    /// Each may also be `@` and a file.
    Targets,
    /// Java's regular expressions.
    Expressions,
    /// One of these. A `K` in one stands for a number from 1.
    Word(&'static [&'static str]),
    /// Some of these, or `none`.
    Words(&'static [&'static str]),
    /// Names of algorithms.
    Algorithms,
    /// Each a pattern, `=` and an algorithm.
    Rules,
    /// A format of the command.
    Format,
    /// A whole number, from the first to the second.
    Count(u32, u32),
    Seconds,
    Size,
    /// A flag that takes no value.
    Switch,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Key {
    pub name: &'static str,
    pub group: Group,
    pub shape: Shape,
    pub meaning: &'static str,
}

pub(crate) const ALGORITHMS: &[&str] = &[
    "ra",
    "cha",
    "rta",
    "0cfa",
    "0-1cfa",
    "0-1-container-cfa",
    "Kcfa",
    "Ktype",
    "selective-Kobj",
    "Kobj",
    "tca-names",
    "tca-bounds",
    "tca-expand",
    "tca-expand-this",
];
const ANALYSES: &[&str] = &[
    "cg",
    "why",
    "pts",
    "constants",
    "ir",
    "table",
    "taint",
    "typestate",
    "null",
    "slice",
    "harness",
];
const SINGLE_ANALYSES: &[&str] =
    &["cg", "why", "pts", "constants", "taint", "typestate", "null", "slice", "harness"];

#[rustfmt::skip]
pub static KEYS: &[Key] = {
    use {Group::*, Shape::*};
    const fn key(name: &'static str, group: Group, shape: Shape, meaning: &'static str) -> Key {
        Key { name, group, shape, meaning }
    }
    &[
        key("inputs", Program, Paths, "The application: jars, wars, ears, jmods, APKs, AABs, AARs, class or dex files, or folders"),
        key("lib", Program, Libraries, "Dependencies: jars, folders, wildcards, class paths, or @FILE for a list"),
        key("jdk", Program, PathOr("none"), "The Java library, or `none` for a built-in minimum"),
        key("android-jar", Program, Path, "Android's platform: an android.jar or an SDK"),
        key("mapping", Program, Path, "The mapping file of R8 or ProGuard, which restores a shrunk app's names"),
        key("scope", Program, Path, "A scope file of WALA's"),
        key("exclusions", Program, Paths, "Exclusions files of WALA's"),
        key("exclude", Program, Expressions, "Regular expressions for the classes to leave out, such as java/awt/.*"),
        key("limit", Program, Texts, "Other limits on what the program may hold, such as file-size=1g"),
        key("threads", Program, Count(1, 1024), "How many threads to use"),
        key("entry", Analysis, Texts, "Entry points: classes, method patterns, or `public`"),
        key("entry-regex", Analysis, Expressions, "Entry points: regular expressions for methods' whole names"),
        key("entry-file", Analysis, Paths, "Entry points: lists of main classes in NPEDetector's format"),
        key("algo", Analysis, Word(ALGORITHMS), "How calls are resolved"),
        key("heap-depth", Analysis, Count(0, u32::MAX), "How many elements of its maker's context an object carries"),
        key("merge", Analysis, Words(&["strings", "builders", "exceptions", "primitive-holders"]), "The objects that are merged by class"),
        key("contexts", Analysis, Rules, "Other contexts for some methods, such as com.shop.*=2cfa"),
        key("reflection", Analysis, Word(&["off", "constants", "full"]), "How hard to resolve reflection"),
        key("resources", Analysis, Paths, "Files that name classes, TamiFlex logs and GraalVM's metadata"),
        key("models", Analysis, Paths, "TOML files that describe more natives and frameworks"),
        key("startup", Analysis, Word(&["on", "off"]), "Whether to analyse the JVM's own start-up code too"),
        key("harness-shape", Analysis, Word(&["lifecycle", "sequential", "single-start", "loop", "loop-kill"]), "The loops of an Android app's harness"),
        key("harness-entry", Analysis, Texts, "Methods for the harness to call, each with its order, such as com.shop.Cart.sync=AFTER_LOOP"),
        key("timeout", Analysis, Seconds, "Stop after this many seconds, and write what was found"),
        key("max-memory", Analysis, Size, "Stop before taking more than this, such as 4g"),
        key("format", Output(&COMMANDS), Format, "What to write; the default goes by the ending of `output`"),
        key("output", Output(&COMMANDS), PathOr("-"), "The file or folder to write, in place of standard output"),
        key("stats", Output(SINGLE_ANALYSES), PathOr("-"), "A file for counts, times and peak memory, as JSON"),
        key("only", Output(&["cg", "slice"]), Word(&["app"]), "Keep the application's methods, and in a graph the edges with an end among them"),
        key("algos", Output(&["table"]), Algorithms, "The algorithms of a table, one for each row"),
        key("view", Output(&["cg"]), Word(&["bytecode", "source"]), "With source, fold away what Scala's compilers add, and show Scala's names"),
        key("to", Task(&["why"]), Targets, "Method patterns, or @FILE for a list of them"),
        key("method", Task(&["pts", "constants", "ir", "find"]), Texts, "Method patterns"),
        key("variable", Task(&["pts"]), Texts, "Show only the variables of these names"),
        key("why", Task(&["pts"]), Texts, "Show only objects of these types, with the assignments that bring each"),
        key("temporaries", Task(&["pts"]), Switch, "Also show the values that have no name in the source"),
        key("by-context", Task(&["pts"]), Switch, "Show each variable apart in each of its contexts"),
        key("mod-ref", Task(&["pts"]), Switch, "Also show what each method may read and write"),
        key("rules", Task(&["taint"]), Paths, "Rule files, in TOML or FlowDroid's format, in place of the built-in rules"),
        key("depth", Task(&["taint"]), Count(1, 8), "How many fields deep data is told apart"),
        key("source-files", Task(&["taint", "typestate", "null"]), Paths, "Folders with source files, to show their lines"),
        key("protocol", Task(&["typestate"]), Paths, "Protocols' files, or folders of them"),
        key("effort", Task(&["typestate"]), Count(1, u32::MAX), "Multiplies the steps for the objects that go far through the heap"),
        key("experiments", Task(&["learn"]), Paths, "Java files, each with one experiment"),
        key("driver", Task(&["learn"]), Texts, "Commands that speak the line protocol of learning"),
        key("robolectric", Task(&["learn"]), Path, "A folder with Robolectric's jars"),
        key("jobs", Task(&["learn", BATCH]), Count(1, 1024), "How many processes work at once"),
        key("bound", Task(&["learn"]), Count(1, 16), "The most inputs that it takes to tell two states apart"),
        key("confirm", Task(&["learn"]), Count(0, 1_000_000), "How many random sequences must agree with the result"),
        key("max-states", Task(&["learn"]), Count(1, u32::MAX), "Stop at this many states"),
        key("max-queries", Task(&["learn"]), Count(1, u32::MAX), "Stop after this many queries"),
        key("patience", Task(&["learn"]), Seconds, "Restart a process whose answer is this many seconds late"),
        key("at", Task(&["slice", "null"]), Texts, "Where to start, or what to check, as CLASS:LINE or METHOD@OFFSET"),
        key("forward", Task(&["slice"]), Switch, "Show what the place may affect, and not what may affect it"),
        key("thin", Task(&["slice", "null"]), Switch, "Follow only the values themselves: no branches, base pointers or indices"),
        key("exceptions", Task(&["slice"]), Switch, "Count each instruction that may throw as a branch"),
        key("skip", Task(&["null"]), Texts, "Patterns of the library methods that are taken to write nothing"),
        key("enter", Task(&["null"]), Texts, "Patterns of the library methods to analyse as precisely as the application"),
        key("pattern", Task(&["find"]), Text, "A regular expression over instructions"),
        key("patch", Task(&["edit"]), Paths, "TOML files of patches in Java source"),
        key("rebuild", Task(&["edit"]), Switch, "Verify every method, and compute its offsets, sizes and frames anew"),
        key("trace", Task(&["edit"]), Switch, "Make it record the methods and calls that run"),
        key("rename", Task(&["edit"]), Texts, "New names for classes and members, such as com.shop.Cart=com.shop.Basket"),
        key("nested", Task(&["edit"]), Switch, "Also edit the jars inside the input"),
        key("unsign", Task(&["edit"]), Switch, "Remove the signature of a signed jar"),
        key("a", Task(&["compare"]), Path, "A saved graph or a trace"),
        key("b", Task(&["compare"]), Path, "Another"),
        key("list", Task(&[BATCH]), Path, "A file with one program a line"),
        key("retry", Task(&[BATCH]), Switch, "Run again the programs that failed, or that a budget ended"),
    ]
};

impl Key {
    pub fn named(name: &str) -> Option<&'static Key> {
        KEYS.iter().find(|key| key.name == name)
    }

    /// Whether it may stand in a command's table, or with `None` at the top.
    pub fn fits(&self, command: Option<&str>) -> bool {
        match (self.group, command) {
            (Group::Task(_), None) | (Group::Program, Some(_)) => false,
            (_, None) => true,
            (_, Some(BATCH)) if self.name == "output" => true,
            (_, Some(_)) if self.shape == Shape::Format && formats(command).is_empty() => false,
            (Group::Analysis, Some(command)) => ANALYSES.contains(&command),
            (Group::Output(commands) | Group::Task(commands), Some(it)) => commands.contains(&it),
        }
    }

    /// Whether a command's table must have it.
    pub(crate) fn is_needed_by(&self, command: &str) -> bool {
        match (self.name, command) {
            ("method", "find") | ("at", "null") => false,
            ("output", "edit" | BATCH) => true,
            ("to" | "method" | "at" | "a" | "b" | "pattern" | "protocol" | "list", _) => {
                self.fits(Some(command))
            }
            _ => false,
        }
    }
}

impl Shape {
    pub fn is_list(self) -> bool {
        use Shape::*;
        matches!(
            self,
            Paths | Libraries | Texts | Targets | Expressions | Words(_) | Algorithms | Rules
        )
    }
}

/// At the top of a file, they are those of `cg`.
pub(crate) fn formats(command: Option<&str>) -> &'static [&'static str] {
    match command {
        None | Some("cg") => &[
            "text",
            "methods",
            "tsv",
            "json",
            "dot",
            "graphml",
            "html",
            "probe",
            "probe-summary",
            "parquet",
        ],
        Some("slice") => &["text", "lines", "json"],
        Some("table") => &["text", "csv", "markdown", "latex", "json"],
        Some("find") => &["text", "tsv", "json"],
        Some("edit" | "learn") => &[],
        Some("ir") => &["text", "dot"],
        Some("harness") => &["text", "json", "dot"],
        Some("taint" | "null" | "typestate") => &["text", "json", "sarif", "html"],
        Some(_) => &["text", "json"],
    }
}
