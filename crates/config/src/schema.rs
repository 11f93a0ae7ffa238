//! The JSON schema with which editors complete and check a config in TOML.

use serde_json::{Map, Value, json};

use crate::keys::{ALGORITHMS, formats};
use crate::{BATCH, COMMANDS, KEYS, Key, Shape};

pub fn schema() -> Value {
    let mut top = table(None);
    top["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    top["title"] = "A run of wala-rs".into();
    for command in COMMANDS {
        top["definitions"][command] = table(Some(command));
        let mut tasks = one_or_more(json!({"$ref": format!("#/definitions/{command}")}));
        tasks["description"] = format!("Each table runs `wala-rs {command}`").into();
        top["properties"][command] = tasks;
    }
    top["properties"][BATCH] = table(Some(BATCH));
    top["properties"][BATCH]["description"] = "Do all the rest for each program of a list".into();
    top
}

fn table(command: Option<&str>) -> Value {
    let keys = KEYS.iter().filter(|key| key.fits(command));
    let needed = keys.clone().filter(|key| command.is_some_and(|it| key.is_needed_by(it)));
    json!({
        "type": "object",
        "additionalProperties": false,
        "required": Vec::from_iter(needed.map(|key| key.name)),
        "properties": Map::from_iter(keys.map(|key| (key.name.into(), property(key, command)))),
    })
}

fn one_or_more(item: Value) -> Value {
    json!({"anyOf": [item, {"type": "array", "items": item}]})
}

fn word(choices: &[&str]) -> Value {
    let (counted, plain): (Vec<&str>, Vec<&str>) = choices.iter().partition(|it| it.contains('K'));
    if counted.is_empty() {
        return json!({"enum": plain});
    }
    let usual = counted.iter().flat_map(|it| ["1", "2"].map(|count| it.replace('K', count)));
    let listed = Vec::from_iter(plain.into_iter().map(str::to_owned).chain(usual));
    let pattern = format!("^({})$", counted.join("|").replace('K', "[1-9][0-9]*"));
    json!({"anyOf": [{"enum": listed}, {"type": "string", "pattern": pattern}]})
}

fn property(key: &Key, command: Option<&str>) -> Value {
    let item = match key.shape {
        Shape::Word(["on", "off"]) => json!({"enum": ["on", "off", true, false]}),
        Shape::Word(choices) => word(choices),
        Shape::Words(choices) => word(&[choices, &["none"]].concat()),
        Shape::Algorithms => word(ALGORITHMS),
        Shape::Format => word(formats(command)),
        Shape::Rules => json!({"type": "string", "pattern": "="}),
        Shape::Count(least, most) => json!({"type": "integer", "minimum": least, "maximum": most}),
        Shape::Seconds => json!({"type": "number", "exclusiveMinimum": 0}),
        Shape::Size => {
            json!({"type": "string", "pattern": "^[0-9.]+ *([kKmMgGtT](i?[bB])?|[bB])$"})
        }
        Shape::Switch => json!({"type": "boolean"}),
        _ => json!({"type": "string"}),
    };
    let mut property = if key.shape.is_list() { one_or_more(item) } else { item };
    property["description"] = key.meaning.into();
    property
}
