//! Runs `javac` in a temporary folder, and moves its errors into the user's text.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use wala_edit::{ClassFile, Error, ErrorKind, Text};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::source::{Role, Source};
use crate::Result;

const MOST_ERRORS_SHOWN: usize = 5;

#[rustfmt::skip]
const OPTIONS: [&str; 21] = [
    "-J-XX:TieredStopAtLevel=1", "-J-XX:+UseSerialGC",
    // Its messages are read here, whatever the locale.
    "-J-Duser.language=en", "-J-Dfile.encoding=UTF-8", "-J-Dstderr.encoding=UTF-8",
    "-J-Dsun.stderr.encoding=UTF-8", "-encoding", "UTF-8",
    "-proc:none", "-implicit:none", "-nowarn", "-g:vars", "-XDignore.symbol.file", "-Xmaxerrs", "2000",
    // Otherwise `+` on strings needs Java 9.
    "-XDstringConcat=inline",
    "-cp", "classes.jar", "-d", "out", "@sources",
];

/// A source file, and the names in it that users should see otherwise.
pub struct Unit {
    pub name: String,
    /// The patched class.
    pub class: Text,
    pub source: Source,
    pub aliases: Vec<(String, String)>,
}

/// `javac` in a JDK, or else in `JAVA_HOME`, or else on the path.
pub fn find(jdk: Option<&Path>) -> PathBuf {
    let name = Path::new("javac").with_extension(std::env::consts::EXE_EXTENSION);
    let homes =
        jdk.map(Path::to_owned).into_iter().chain(std::env::var_os("JAVA_HOME").map(PathBuf::from));
    let mut candidates = homes.filter_map(|home| home.join("bin").join(&name).canonicalize().ok());
    candidates.next().unwrap_or(name)
}

/// `erase` is told each class whose generated declarations were refused.
pub fn compile(
    javac: &Path,
    units: &[Unit],
    class_path: &[(String, Vec<u8>)],
    erase: &dyn Fn(&str),
) -> Result<Vec<ClassFile>> {
    let no_room = |cause: io::Error| {
        let message = format!("cannot use a temporary folder for javac: {cause}");
        Error::new(ErrorKind::Output, message + "\n  make room, or name another folder in TMPDIR")
    };
    let folder = tempfile::tempdir().map_err(no_room)?;
    lay_out(folder.path(), units, class_path).map_err(no_room)?;
    let mut command = Command::new(javac);
    command.args(OPTIONS).current_dir(folder.path()).stdin(Stdio::null());
    // The locale decides which names a class file can have.
    command.env("LC_ALL", "C.UTF-8").env_remove("JDK_JAVAC_OPTIONS");
    let output = command.output().map_err(|cause| {
        let message = format!(
            "source patches need javac, and {} cannot be started: {cause}",
            javac.display()
        );
        Error::new(ErrorKind::Input, message + "\n  give a full JDK with `--jdk`, or in JAVA_HOME")
    })?;
    if !output.status.success() {
        return Err(failure(javac, &output, units, erase));
    }
    files_under(&folder.path().join("out"))
        .map_err(no_room)?
        .into_iter()
        .map(ClassFile::parse)
        .collect()
}

fn lay_out(folder: &Path, units: &[Unit], class_path: &[(String, Vec<u8>)]) -> io::Result<()> {
    let mut jar = ZipWriter::new(BufWriter::new(File::create(folder.join("classes.jar"))?));
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    for (name, bytes) in class_path {
        jar.start_file(format!("{name}.class"), stored)?;
        jar.write_all(bytes)?;
    }
    jar.finish()?.flush()?;
    let mut names = String::new();
    for unit in units {
        fs::write(folder.join(format!("{}.java", unit.name)), &unit.source.text)?;
        names += &format!("{}.java\n", unit.name);
    }
    fs::write(folder.join("sources"), names)?;
    fs::create_dir(folder.join("out"))
}

fn files_under(folder: &Path) -> io::Result<Vec<Vec<u8>>> {
    let (mut files, mut waiting) = (Vec::new(), vec![folder.to_owned()]);
    while let Some(folder) = waiting.pop() {
        for entry in fs::read_dir(folder)? {
            let path = entry?.path();
            if path.is_dir() { waiting.push(path) } else { files.push(path) }
        }
    }
    files.sort();
    files.iter().map(fs::read).collect()
}

/// Each mistake once, however many methods its snippet was compiled for.
fn failure(javac: &Path, output: &Output, units: &[Unit], erase: &dyn Fn(&str)) -> Error {
    let text = String::from_utf8_lossy(&output.stderr);
    let lines = Vec::from_iter(text.lines());
    let (mut errors, mut places) = (Vec::new(), Vec::new());
    for start in 0..lines.len() {
        if let Some((place, error)) =
            diagnostic(&lines[start..], units, erase).filter(|it| !places.contains(&it.0))
        {
            places.push(place);
            errors.push(error.to_string());
        }
    }
    if errors.is_empty() {
        let start = lines[..lines.len().min(10)].join("\n  | ");
        let message = format!("{} ended with {}\n  | {start}", javac.display(), output.status);
        return Error::new(ErrorKind::Input, message + "\n  try another JDK, with `--jdk`");
    }
    if errors.len() > MOST_ERRORS_SHOWN {
        let more = errors.split_off(MOST_ERRORS_SHOWN).len();
        errors.push(format!("and {more} more"));
    }
    Error::new(ErrorKind::Invalid, errors.join("\n"))
}

/// `javac` writes `FILE:LINE: error: MESSAGE`, the source line, a caret, and indented details.
fn diagnostic(
    lines: &[&str],
    units: &[Unit],
    erase: &dyn Fn(&str),
) -> Option<((String, usize), Error)> {
    let (place, message) = lines[0].split_once(": error: ")?;
    let (name, line) = place.split_once(".java:")?;
    let unit = units.iter().find(|it| it.name == name)?;
    let column = lines.get(2).filter(|it| it.trim() == "^").and_then(|it| it.find('^'));
    let (origin, offset, role) = unit.source.origin_of(line.parse().ok()?, column.unwrap_or(0))?;
    if role == Role::Declaration {
        erase(&unit.class);
    }
    let details = lines.iter().skip(3).take_while(|it| it.starts_with(' ') && column.is_some());
    let details =
        details.map(|it| it.trim()).filter(|it| !it.starts_with("location: class $Patch"));
    let mut details = Vec::from_iter(details.map(str::to_owned));
    details.extend(advice(message, details.first().map_or("", |it| it)).map(str::to_owned));
    details.push(format!("compiled for {}", origin.context));
    let plain = |text: &str| {
        unit.aliases.iter().fold(text.to_owned(), |text, it| text.replace(&it.0, &it.1))
    };
    let error = origin.code.fault_at(offset, plain(message), plain(&details.join("\n  ")));
    Some(((origin.code.place(), offset), error))
}

fn advice(message: &str, detail: &str) -> Option<&'static str> {
    let symbol =
        detail.strip_prefix("symbol:").and_then(|it| it.split_whitespace().nth(1)).unwrap_or("");
    Some(match symbol {
        "$e" => "`$e` is for `catch` and `finally`",
        "$_" => "`$_` is for `after`, `finally` and `replace`",
        _ if symbol.starts_with("$proceed") => "`$proceed` is for `replace`",
        _ if symbol.starts_with('$') => {
            "`$1`… go up to the number of parameters, or in `replace` of operands"
        }
        _ if symbol.starts_with(char::is_uppercase) || message.starts_with("package ") => {
            "give a class its full name or add it to `imports`; `--lib` adds dependencies"
        }
        _ if detail.contains(" variable ") => {
            "parameters and variables have names only if the class was compiled with -g"
        }
        _ if message.starts_with("variable $_ might not") => {
            "set `$_` on every path, as in `$_ = $proceed($$);`"
        }
        _ if detail.contains("class file for") => "add its jar with `--lib`",
        _ if detail.contains("bad class file") => {
            "if the class is for a newer Java, give that with `--jdk`"
        }
        _ => return None,
    })
}
