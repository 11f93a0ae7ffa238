//! Turns a config file's settings into flags, so that a file can do just what flags can.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::parser::ValueSource;
use clap::{ArgMatches, CommandFactory, Parser};
use wala_config::{Document, KEYS, Key, Setting, Shape};

use crate::command::{Command, Outcome, run_all};
use crate::failure::Failure;

/// A key with its values, from a file or from the command line.
pub type Given = (&'static Key, Vec<OsString>);

/// Runs a command, with what its `--config` file adds if it has one.
pub fn run(typed: Command, name: &str, matches: &ArgMatches) -> Result<Outcome, Failure> {
    let Ok(Some(file)) = matches.try_get_one::<PathBuf>("config") else {
        return run_all(&[typed], &[]);
    };
    let (mut document, flags) = (read(file)?, typed_flags(matches));
    // The file's output is a graph, and its format goes with its own output.
    let has_output = flags.iter().any(|(key, _)| key.name == "output");
    document.settings.retain(|it| match it.key.name {
        "format" => name == "cg" && !has_output,
        "output" => name == "cg",
        _ => true,
    });
    run_all(&[parse(name, file, &[flags, from_file(&document.settings)])?], &document.files)
}

pub fn read(file: &Path) -> Result<Document, Failure> {
    let document = Document::read(file)?;
    for (subject, cause) in &document.skipped {
        _ = writeln!(io::stderr(), "warning: {}: {cause}", subject.escape_debug());
    }
    Ok(document)
}

pub fn typed_flags(matches: &ArgMatches) -> Vec<Given> {
    let typed = KEYS.iter().filter_map(|key| {
        let id = key.name.replace('-', "_");
        let values = matches.try_get_raw(&id).ok()??.map(ToOwned::to_owned);
        (matches.value_source(&id)? == ValueSource::CommandLine).then(|| (key, values.collect()))
    });
    typed.collect()
}

pub fn from_file(settings: &[Setting]) -> Vec<Given> {
    let given = |Setting { key, values }: &Setting| match key.shape {
        Shape::Words(_) if values.is_empty() => (*key, vec!["none".into()]),
        Shape::Words(_) => (*key, vec![values.join(",").into()]),
        _ => (*key, values.iter().map(OsString::from).collect()),
    };
    settings.iter().map(given).collect()
}

/// A command with each of its flags from the first layer that has it.
pub fn parse(name: &str, file: &Path, layers: &[Vec<Given>]) -> Result<Command, Failure> {
    // These keys all say where to start, so any replaces all.
    let sets = |id: &str, key: &Key| {
        key.name == id || [id, key.name].iter().all(|it| it.starts_with("entry"))
    };
    let all = Command::command();
    let flags = all.find_subcommand(name).expect("a config names only commands").get_arguments();
    let (mut words, mut positional) = (vec!["wala-rs".into(), name.into()], vec!["--".into()]);
    for flag in flags {
        let file = [file.as_os_str().to_owned()];
        let id = flag.get_id().as_str().replace('_', "-");
        let layer = layers.iter().find(|layer| layer.iter().any(|(key, _)| sets(&id, key)));
        let given = layer.into_iter().flatten().find(|(key, _)| key.name == id);
        let values = given.map(|(_, values)| &**values);
        // Each limit is a setting of its own, and of two the later wins.
        let limits = layers.iter().rev().flatten().filter(|(key, _)| key.name == "limit");
        let limits = Vec::from_iter(limits.flat_map(|(_, values)| values.clone()));
        let values = if id == "limit" { Some(&*limits) } else { values };
        for value in values.or((id == "config").then_some(&file)).unwrap_or_default() {
            match flag.get_long() {
                None => positional.push(value.clone()),
                Some(long) if flag.get_action().takes_values() => {
                    words.push([format!("--{long}=").as_ref(), &**value].into_iter().collect());
                }
                Some(long) => words.extend((value == "true").then(|| format!("--{long}").into())),
            }
        }
    }
    Command::try_parse_from::<_, OsString>([words, positional].concat()).map_err(|error| {
        let text = error.to_string();
        let lines = text.trim_start_matches("error: ").lines().take_while(|line| !line.is_empty());
        Failure::Unfit {
            file: file.to_owned(),
            command: name.to_owned(),
            cause: Vec::from_iter(lines).join("\n"),
        }
    })
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use wala_config::{COMMANDS, Group};

    use super::*;

    #[test]
    fn every_flag_is_a_key_and_every_key_a_flag() {
        let all = Command::command();
        assert_eq!(all.get_subcommands().count(), COMMANDS.len());
        for command in all.get_subcommands() {
            let name = command.get_name();
            let flags =
                command.get_arguments().map(|flag| flag.get_id().as_str().replace('_', "-"));
            let has_program = |key: &Key| match name {
                "compare" => false,
                "learn" => ["lib", "jdk"].contains(&key.name),
                _ => key.group == Group::Program,
            };
            let keys = KEYS.iter().filter(|key| key.fits(Some(name)) || has_program(key));
            assert_eq!(
                BTreeSet::from_iter(flags.filter(|flag| flag != "config")),
                BTreeSet::from_iter(keys.map(|key| key.name.to_owned())),
                "{name}"
            );
            let format = command.get_arguments().find(|flag| flag.get_id() == "format");
            let Some(format) = format else { continue };
            let formats = Vec::from_iter(
                format.get_possible_values().iter().map(|it| it.get_name().to_owned()),
            );
            let schema = wala_config::schema();
            assert_eq!(
                schema["definitions"][name]["properties"]["format"]["enum"],
                serde_json::json!(formats)
            );
        }
    }
}
