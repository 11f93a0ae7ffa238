//! The main section of `META-INF/MANIFEST.MF` (JAR File Specification, "JAR Manifest").

use std::path::{Component, Path, PathBuf};

pub(crate) const MANIFEST: &str = "META-INF/MANIFEST.MF";

#[derive(Default)]
pub(crate) struct Manifest {
    headers: Vec<(String, String)>,
}

impl Manifest {
    /// Keeps what makes sense. The JVM refuses a byte-order mark and drops a last line that has no
    /// line end, but what their author meant is plain.
    pub fn parse(bytes: &[u8]) -> Manifest {
        let mut rest = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
        // Joined as bytes, since a line may break inside a character.
        let mut lines: Vec<Vec<u8>> = Vec::new();
        loop {
            let end = rest.iter().position(|byte| b"\r\n".contains(byte)).unwrap_or(rest.len());
            match (&rest[..end], lines.last_mut()) {
                ([], None) if !rest.is_empty() => {}
                ([], _) => break,
                ([b' ', continuation @ ..], Some(last)) => last.extend_from_slice(continuation),
                (line, _) => lines.push(line.to_vec()),
            }
            rest = &rest[end..];
            rest = rest.strip_prefix(b"\r\n").or(rest.get(1..)).unwrap_or_default();
        }
        let headers = lines.iter().filter_map(|line| {
            let line = String::from_utf8_lossy(line);
            let (name, value) = line.split_once(':')?;
            Some((name.trim().to_owned(), value.trim().to_owned()))
        });
        Manifest { headers: headers.collect() }
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        let (_, value) = self.headers.iter().rfind(|(it, _)| it.eq_ignore_ascii_case(name))?;
        Some(value.as_str()).filter(|value| !value.is_empty())
    }

    pub fn is_multi_release(&self) -> bool {
        self.get("Multi-Release").is_some_and(|value| value.eq_ignore_ascii_case("true"))
    }

    /// The internal name of the class at which the application's own code starts.
    pub fn main_class(&self) -> Option<String> {
        Some(self.get("Start-Class").or(self.get("Main-Class"))?.replace('.', "/"))
    }

    pub fn launcher(&self) -> Option<String> {
        Some(self.get("Start-Class").and(self.get("Main-Class"))?.replace('.', "/"))
    }

    pub fn class_path(&self) -> Vec<String> {
        let urls = self.get("Class-Path").unwrap_or_default();
        urls.split_ascii_whitespace().map(str::to_owned).collect()
    }
}

/// The file that a `Class-Path` URL in a jar in `folder` stands for, unless it is not a local one.
pub(crate) fn resolve_url(folder: &Path, url: &str) -> Option<PathBuf> {
    let path = match url.split_once(':') {
        Some((scheme, rest)) if scheme.eq_ignore_ascii_case("file") => {
            match rest.strip_prefix("//") {
                Some(rest) => Some(rest.strip_prefix("localhost").unwrap_or(rest))
                    .filter(|path| path.starts_with('/'))?,
                None => rest,
            }
        }
        // One letter is a Windows drive.
        Some((scheme, _)) if scheme.len() > 1 && !scheme.contains('/') => return None,
        _ => url,
    };
    let has_drive = cfg!(windows) && matches!(path.as_bytes(), [b'/', _, b':', ..]);
    let path = if has_drive { &path[1..] } else { path };
    // In a URL `..` drops the name before it, even if that is a link.
    let mut resolved = PathBuf::new();
    for part in folder.join(unescape(path)).components() {
        if part == Component::ParentDir {
            resolved.pop();
        } else {
            resolved.push(part);
        }
    }
    Some(resolved)
}

fn unescape(url: &str) -> String {
    let mut bytes = Vec::with_capacity(url.len());
    let mut rest = url.as_bytes();
    while let [first, tail @ ..] = rest {
        let digit = |at: usize| char::from(*tail.get(at)?).to_digit(16);
        if let (b'%', Some(high), Some(low)) = (first, digit(0), digit(1)) {
            bytes.push((high * 16 + low) as u8);
            rest = &tail[2..];
        } else {
            bytes.push(*first);
            rest = tail;
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
