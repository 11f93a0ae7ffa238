//! An archive's Maven coordinates, from the `pom.properties` that Maven puts into it.

use crate::container::Container;

/// `group:artifact:version`. A shaded jar describes every library in it, so of several only one
/// that matches the file's name counts.
pub(crate) fn coordinates(container: &Container, file_name: &str) -> Option<String> {
    let described: Vec<[String; 3]> = container
        .files()
        .filter(|(_, name)| {
            name.starts_with("META-INF/maven/") && name.ends_with("/pom.properties")
        })
        .filter_map(|(file, _)| parse(&String::from_utf8_lossy(&container.read(file).ok()?)))
        .collect();
    if let [only] = &described[..] {
        return Some(only.join(":"));
    }
    let stem = file_name.rsplit_once('.').map_or(file_name, |(stem, _)| stem);
    let mut matching = described.iter().filter(|[_, artifact, version]| {
        stem == artifact || stem.starts_with(&format!("{artifact}-{version}"))
    });
    matching.next().filter(|_| matching.next().is_none()).map(|found| found.join(":"))
}

fn parse(properties: &str) -> Option<[String; 3]> {
    let get = |key: &str| {
        let lines = properties.trim_start_matches('\u{FEFF}').lines();
        let (_, value) =
            lines.filter_map(|line| line.split_once('=')).find(|(it, _)| it.trim() == key)?;
        Some(value.trim().to_owned())
    };
    Some([get("groupId")?, get("artifactId")?, get("version")?])
}
