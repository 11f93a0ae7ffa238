//! Reads a config in TOML: the flags' names at the top, and a table for each command to run.

use toml::de::{DeTable, DeValue};

use crate::document::{self, Piece};
use crate::toml_tree::{Value, entries, items, parse};
use crate::{BATCH, COMMANDS, Document, Fault, KEYS, Setting, Task, Text};

pub(crate) fn read(file: &Text) -> Result<Document, Fault> {
    let top = parse(file)?;
    let mut document = Document { files: vec![file.path.clone()], ..Document::default() };
    let mut tasks = Vec::new();
    for (name, value) in entries(file, &top) {
        let mut tables = COMMANDS.into_iter().chain([BATCH]);
        let Some(command) = tables.find(|command| *command == name.text) else {
            document.settings.push(setting(&name, None, value)?);
            continue;
        };
        for table in items(value) {
            let header = Piece { span: table.span(), ..name.clone() };
            let DeValue::Table(table) = table.get_ref() else {
                let advice =
                    format!("write `{}` on a line, and its keys below", document::header(command));
                return Err(header.fault(format!("`{command}` is not a table"), advice));
            };
            match task(&header, command, table)? {
                task if command != BATCH => tasks.push((header.span.start, task)),
                task if document.batch.is_empty() => document.batch = task.settings,
                _ => return Err(header.fault("a file has one batch", "join the lists")),
            }
        }
    }
    tasks.sort_by_key(|(start, _)| *start);
    document.tasks = tasks.into_iter().map(|(_, task)| task).collect();
    Ok(document)
}

fn task(header: &Piece, command: &'static str, table: &DeTable) -> Result<Task, Fault> {
    let settings = entries(header.file, table).into_iter();
    let settings = settings.map(|(name, value)| setting(&name, Some(command), value));
    let settings = settings.collect::<Result<Vec<_>, _>>()?;
    let mut needed = KEYS.iter().filter(|key| key.is_needed_by(command));
    match needed.find(|key| settings.iter().all(|setting| setting.key != *key)) {
        Some(key) => Err(header.fault(format!("`{command}` needs `{}`", key.name), key.meaning)),
        None => Ok(Task { command, settings }),
    }
}

fn setting(name: &Piece, command: Option<&str>, value: &Value) -> Result<Setting, Fault> {
    let key = name.key(command)?;
    let piece = |item: &Value| {
        let piece = |text: String| Piece { text, file: name.file, span: item.span() };
        match item.get_ref() {
            DeValue::String(text) => Ok(piece(text.to_string())),
            DeValue::Boolean(truth) => Ok(piece(truth.to_string())),
            DeValue::Float(number) => Ok(piece(number.as_str().to_owned())),
            DeValue::Integer(number) => Ok(piece(number.to_string())),
            other => {
                let message = format!("`{}` takes no {}", key.name, other.type_str());
                Err(piece(String::new()).fault(message, key.meaning))
            }
        }
    };
    let pieces = items(value).iter().map(piece).collect::<Result<Vec<_>, _>>()?;
    Setting::checked(name, command, &pieces)
}
