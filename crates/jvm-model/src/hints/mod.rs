//! Files that tell which classes and members reflection uses: a program's configuration, traces,
//! logs of TamiFlex, and GraalVM's metadata.

mod graal;
mod tamiflex;

use wala_ir::{Class, Program};

use crate::reflection::{Member, class_written};

/// Larger resources are data, and not configuration.
const MOST_BYTES: usize = 2 << 20;

/// What some files say.
#[derive(Debug, Default)]
pub struct Hints {
    /// Whatever may be the name of a class or of a member.
    pub(crate) words: Vec<String>,
    pub(crate) records: Vec<Record>,
    pub(crate) logged: Vec<Logged>,
    /// The user's files in no format of these, which a framework may still know.
    pub(crate) texts: Vec<String>,
}

/// A class, and some of its members.
#[derive(Debug, Default)]
pub(crate) struct Record {
    pub class: String,
    /// With the names of its parameters' types, if they are given.
    pub methods: Vec<(String, Option<Vec<String>>)>,
    /// More methods, with their descriptors.
    pub selectors: Vec<(String, String)>,
    pub fields: Vec<String>,
    pub has_all_methods: bool,
    pub has_all_fields: bool,
}

/// What a reflective call in one method did.
#[derive(Debug)]
pub(crate) struct Logged {
    pub caller: Record,
    pub target: Record,
}

/// What a trace names. Classes have dots in their names.
#[derive(Clone, Copy)]
pub enum Used<'a> {
    Class(&'a str),
    Method { class: &'a str, name: &'a str, descriptor: &'a str },
    Field { class: &'a str, name: &'a str },
}

impl Hints {
    /// Adds a file of the user's. Its format is told by its content. The error says what is wrong
    /// with a file that is in one of the known formats.
    pub fn add_file(&mut self, text: &str) -> Result<(), String> {
        if tamiflex::is_log(text) {
            self.logged.extend(tamiflex::read(text)?);
        } else if let Some(records) = graal::read(text) {
            self.records.extend(records);
        } else {
            self.words.extend(words_in(text).map(str::to_owned));
            self.texts.push(text.to_owned());
        }
        Ok(())
    }

    /// Adds names that a configuration gives, of classes or of members.
    pub fn add_names(&mut self, names: impl IntoIterator<Item = String>) {
        self.words.extend(names);
    }

    /// Adds what reflection used in a run, with the method that did so if that is known.
    pub fn add_use(&mut self, user: Option<Used>, used: Used) {
        match user {
            Some(user) => self.logged.push(Logged { caller: user.into(), target: used.into() }),
            None => self.records.push(used.into()),
        }
    }

    /// What a file in a jar says. A library's file that names no class is taken for prose.
    pub(crate) fn of_resource(
        program: &Program,
        name: &str,
        bytes: &[u8],
        is_application: bool,
    ) -> Self {
        let is_a_class = |word: &&str| word.contains('.') && class_written(program, word).is_some();
        let Some(text) = &text_of(bytes) else {
            let is_index = name.starts_with("META-INF/") && bytes.len() <= MOST_BYTES;
            let names = words_in_binary(if is_index { bytes } else { &[] }).filter(is_a_class);
            return Self { words: names.map(str::to_owned).collect(), ..Self::default() };
        };
        if name.starts_with("META-INF/native-image/") {
            return Self { records: graal::read(text).unwrap_or_default(), ..Self::default() };
        }
        let mut words: Vec<_> = words_in(text).collect();
        words.sort_unstable();
        words.dedup();
        let has_settings = if name.ends_with(".properties") {
            // Those of messages have prose too, and only the application's own are worth that.
            is_application && words.len() < 400
        } else {
            is_application || words.iter().any(is_a_class)
        };
        words.retain(|word| has_settings || is_a_class(word));
        Self { words: words.into_iter().map(str::to_owned).collect(), ..Self::default() }
    }
}

impl From<Used<'_>> for Record {
    fn from(used: Used) -> Self {
        match used {
            Used::Class(class) => Self::of_class(class),
            Used::Method { class, name, descriptor } => {
                Self { selectors: vec![(name.into(), descriptor.into())], ..Self::of_class(class) }
            }
            Used::Field { class, name } => {
                Self { fields: vec![name.into()], ..Self::of_class(class) }
            }
        }
    }
}

impl Record {
    fn of_class(class: &str) -> Self {
        Self { class: class.to_owned(), ..Self::default() }
    }

    /// Constructors count as methods.
    pub fn members<'a>(
        &'a self,
        program: &'a Program,
        class: &Class,
    ) -> impl Iterator<Item = Member> + use<'a> {
        let methods = class.methods().filter(|id| {
            let method = program.method(*id);
            let types = || {
                program
                    .signature(method.descriptor)
                    .parameters
                    .iter()
                    .map(|ty| program.type_name(*ty))
            };
            let name = program.text(method.name);
            let descriptor = program.descriptor_text(method.descriptor);
            self.has_all_methods && !name.starts_with('<')
                || self.selectors.iter().any(|it| (&*it.0, &*it.1) == (name, descriptor))
                || self.methods.iter().any(|(listed, parameters)| {
                    listed == name
                        && parameters
                            .as_ref()
                            .is_none_or(|it| types().eq(it.iter().map(|it| &**it)))
                })
        });
        let fields = class.fields().filter(|id| {
            self.has_all_fields
                || self.fields.iter().any(|it| it == program.text(program.field(*id).name))
        });
        methods.map(Member::Method).chain(fields.map(Member::Field))
    }
}

/// The runs of a text that could be names, outside XML's comments and lines that start with `#`.
pub(crate) fn words_in(text: &str) -> impl Iterator<Item = &str> {
    let mut parts = text.split("<!--");
    let first = parts.next();
    let uncommented = first.into_iter().chain(parts.filter_map(|it| Some(it.split_once("-->")?.1)));
    let lines = uncommented
        .flat_map(|it| it.split(['\n', '\r']))
        .filter(|it| !it.trim_start().starts_with('#'));
    let runs =
        lines.flat_map(|line| line.split(|it: char| !it.is_alphanumeric() && !"_$.-".contains(it)));
    let words = runs.map(|run| run.trim_matches(['.', '-']));
    words.filter(|word| {
        word.len() <= 255 && word.starts_with(|it: char| it.is_alphabetic() || it == '_')
    })
}

/// The runs of bytes that could be names. The length before a string may look like a letter, so each
/// run also comes without its first byte.
fn words_in_binary(bytes: &[u8]) -> impl Iterator<Item = &str> {
    let runs = bytes.split(|it| !it.is_ascii_alphanumeric() && !b"_$.".contains(it));
    let runs = runs.filter(|run| run.len() > 2).flat_map(|run| [run, &run[1..]]);
    runs.filter_map(|run| str::from_utf8(run).ok())
}

/// Whether a resource may be configuration, by its name.
pub(crate) fn is_worth_reading(name: &str) -> bool {
    const OTHER_ENDINGS: [&str; 50] = [
        "arsc",
        "bin",
        "brk",
        "class",
        "css",
        "dat",
        "dex",
        "dict",
        "dll",
        "dsa",
        "dtd",
        "dylib",
        "gif",
        "gz",
        "htm",
        "html",
        "ico",
        "icu",
        "idx",
        "jar",
        "java",
        "jpg",
        "js",
        "kotlin_builtins",
        "kotlin_metadata",
        "kotlin_module",
        "kt",
        "md",
        "mf",
        "mp3",
        "mp4",
        "ogg",
        "otf",
        "png",
        "pro",
        "res",
        "rsa",
        "scala",
        "ser",
        "sf",
        "so",
        "svg",
        "tasty",
        "ttf",
        "wav",
        "webp",
        "woff",
        "woff2",
        "xsd",
        "zip",
    ];
    let file = name.rsplit('/').next().unwrap_or_default().to_ascii_lowercase();
    let ending = file.rsplit_once('.').map_or("", |it| it.1);
    let is_about_the_jar = name.starts_with("META-INF/maven/")
        || file.ends_with("configuration-metadata.json")
        || file.ends_with("-metadata.properties")
        || ["license", "notice", "readme", "changelog"].iter().any(|it| file.starts_with(it));
    // Annotation processors leave indexes of plug-ins here.
    let is_index = name.starts_with("META-INF/services/")
        || name.starts_with("META-INF/") && ["bin", "dat", "idx", "ser"].contains(&ending);
    !file.is_empty() && !is_about_the_jar && (is_index || !OTHER_ENDINGS.contains(&ending))
}

/// The text of a resource, unless it is binary or very large.
pub(crate) fn text_of(bytes: &[u8]) -> Option<String> {
    let unit: fn([u8; 2]) -> u16 = match bytes {
        _ if bytes.len() > MOST_BYTES => return None,
        [0xFF, 0xFE, ..] => u16::from_le_bytes,
        [0xFE, 0xFF, ..] => u16::from_be_bytes,
        _ if bytes.contains(&0) => return None,
        _ => return Some(String::from_utf8_lossy(bytes).trim_start_matches('\u{FEFF}').to_owned()),
    };
    let units: Vec<_> = bytes[2..].chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect();
    Some(String::from_utf16_lossy(&units))
}
