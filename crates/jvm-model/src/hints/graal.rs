//! GraalVM's reachability metadata: `reachability-metadata.json`, and the older files for
//! reflection, proxies, serialization and JNI. Conditions are taken to hold.

use serde_json::Value;

use super::Record;

/// `None` if the text is not such a file.
pub(super) fn read(text: &str) -> Option<Vec<Record>> {
    let text = text.trim_matches(|it: char| it.is_whitespace() || it.is_control());
    let document: Value = serde_json::from_str(text).ok()?;
    let entries: Vec<_> = match &document {
        Value::Array(entries) => entries.iter().collect(),
        _ => ["reflection", "jni", "serialization", "types", "proxies"]
            .iter()
            .flat_map(|it| list(&document[it]))
            .collect(),
    };
    // Any list of objects may have names, but few have nothing else that is unknown here.
    let is_known = |key: &String| {
        ["all", "query", "unsafe", "custom", "jni"].iter().any(|it| key.starts_with(it))
            || [
                "name",
                "type",
                "condition",
                "methods",
                "queriedMethods",
                "fields",
                "interfaces",
                "serializable",
                "reason",
            ]
            .contains(&&**key)
    };
    let is_entry =
        |entry: &&Value| entry.as_object().map_or(entry.is_array(), |it| it.keys().all(is_known));
    let records = entries
        .iter()
        .all(is_entry)
        .then(|| entries.into_iter().flat_map(records).collect::<Vec<_>>());
    records.filter(|records| !records.is_empty())
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn records(entry: &Value) -> Vec<Record> {
    let interfaces =
        [entry, &entry["interfaces"], &entry["type"]["proxy"]].into_iter().flat_map(list);
    let mut records: Vec<_> = interfaces.filter_map(Value::as_str).map(Record::of_class).collect();
    let Some(class) = entry["type"].as_str().or(entry["name"].as_str()) else { return records };
    let name = |member: &Value| member["name"].as_str().map(str::to_owned);
    let method = |member: &Value| {
        let types = member["parameterTypes"].as_array();
        let types =
            types.map(|it| it.iter().filter_map(Value::as_str).map(str::to_owned).collect());
        Some((name(member)?, types))
    };
    let has_all = |what: &str| {
        ["Declared", "Public"].iter().any(|it| entry[format!("all{it}{what}")] == true)
    };
    records.push(Record {
        methods: list(&entry["methods"]).iter().filter_map(method).collect(),
        fields: list(&entry["fields"]).iter().filter_map(name).collect(),
        has_all_methods: has_all("Methods"),
        has_all_fields: has_all("Fields"),
        ..Record::of_class(class)
    });
    records
}
