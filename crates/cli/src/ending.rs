//! What the name of an output file says of its content.

use std::path::Path;

use clap::ValueEnum;

use crate::failure::Failure;

/// Endings that promise a format, so that a command without it must refuse them.
const PROMISES: [&str; 14] = [
    "methods", "tsv", "json", "dot", "graphml", "csv", "html", "parquet", "pdf", "png", "probe",
    "sarif", "svg", "xml",
];

pub fn is_gzipped(path: &Path) -> bool {
    path.extension().is_some_and(|it| ["gz", "gzip"].iter().any(|gz| it.eq_ignore_ascii_case(gz)))
}

/// The format that was asked for, else the one that the file's ending names, else the default.
pub fn choose_format<F: ValueEnum + Default>(
    given: Option<F>,
    path: Option<&Path>,
) -> Result<F, Failure> {
    let (None, Some(path)) = (&given, path) else { return Ok(given.unwrap_or_default()) };
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let unpacked = name.rsplit_once('.').filter(|_| is_gzipped(path)).map_or(&*name, |it| it.0);
    let (stem, ending) = unpacked.rsplit_once('.').unwrap_or_default();
    // ProBe itself reads gzip under this ending alone.
    let is_probe = ending == "probe" || name.ends_with(".txt.gzip");
    let (format, is_promised) = match ending {
        _ if is_probe && stem.ends_with("-summary") => ("probe-summary", ending == "probe"),
        _ if is_probe => ("probe", ending == "probe"),
        "gv" => ("dot", true),
        "htm" => ("html", true),
        "md" => ("markdown", false),
        "tex" => ("latex", false),
        _ if PROMISES.contains(&ending) => (ending, true),
        _ => return Ok(F::default()),
    };
    match F::from_str(format, false) {
        Ok(format) => Ok(format),
        Err(_) if !is_promised => Ok(F::default()),
        Err(_) => {
            let values = F::value_variants().iter().filter_map(F::to_possible_value);
            let choices = values.map(|value| value.get_name().to_owned()).collect::<Vec<_>>();
            Err(Failure::Ending { path: path.to_owned(), choices: choices.join(", ") })
        }
    }
}
