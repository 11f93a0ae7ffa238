//! Renames classes in the two kinds of file through which the JVM itself finds them.

use super::Renaming;

const SERVICES: &str = "META-INF/services/";
const MANIFEST_LINE: usize = 72;

impl Renaming {
    fn new_dotted(&self, name: &str) -> Option<String> {
        self.new_class(&name.replace('.', "/")).map(|it| it.replace('/', "."))
    }

    pub(crate) fn concerns_file(path: &str) -> bool {
        path.eq_ignore_ascii_case("META-INF/MANIFEST.MF")
            || path.contains(SERVICES) && !path.ends_with('/')
    }

    /// The new path and content of a manifest or a list of providers.
    pub(crate) fn new_file(&self, path: &str, content: &[u8]) -> (String, Vec<u8>) {
        let Some((folder, service)) = path.split_once(SERVICES) else {
            return (path.to_owned(), self.new_manifest(content));
        };
        let service = self.new_dotted(service).unwrap_or_else(|| service.to_owned());
        let lines = content.split_inclusive(|&it| it == b'\n').flat_map(|line| {
            let new = str::from_utf8(line).ok().and_then(|line| {
                let old = line.split('#').next()?.trim();
                Some(line.replacen(old, &self.new_dotted(old)?, 1).into_bytes())
            });
            new.unwrap_or_else(|| line.to_vec())
        });
        (format!("{folder}{SERVICES}{service}"), lines.collect())
    }

    fn new_manifest(&self, content: &[u8]) -> Vec<u8> {
        let (mut out, mut lines) =
            (Vec::new(), content.split_inclusive(|&it| it == b'\n').peekable());
        while let Some(first) = lines.next() {
            let (mut written, mut whole) = (first.to_vec(), first.trim_ascii_end().to_vec());
            while let Some(more) = lines.next_if(|it| it.starts_with(b" ")) {
                written.extend_from_slice(more);
                whole.extend_from_slice(more[1..].trim_ascii_end());
            }
            // Such as Main-Class, Start-Class and Premain-Class.
            let header = str::from_utf8(&whole).ok().and_then(|it| it.split_once("-Class: "));
            match header
                .and_then(|(key, old)| Some(format!("{key}-Class: {}", self.new_dotted(old)?)))
            {
                Some(new) => {
                    out.extend(
                        Vec::from_iter(new.as_bytes().chunks(MANIFEST_LINE - 1))
                            .join(&b"\r\n "[..]),
                    );
                    out.extend(b"\r\n");
                }
                None => out.extend(written),
            }
        }
        out
    }
}
