//! What the text of an attribute or a resource stands for.

use crate::attributes;
use crate::document::{Key, Value};

pub(super) fn value(text: &str) -> Value {
    let text = text.trim();
    if let Some(name) = text.strip_prefix('?') {
        return Value::Themed(attribute_key(name));
    }
    match text.strip_prefix('@') {
        // Data binding writes `@{…}`, and turns it into code.
        Some(name) if name.contains('/') && !name.contains('{') => Value::Reference(key(name)),
        Some(_) => Value::Other,
        None => {
            let unquoted = text.strip_prefix('"').and_then(|it| it.strip_suffix('"'));
            Value::Text(unquoted.unwrap_or(text).into())
        }
    }
}

/// From `+id/name`, `layout/main`, `com.shop:layout/main` or `android:layout/list`. Libraries all
/// share their app's package, so only the platform's is kept.
fn key(name: &str) -> Key {
    let name = name.trim_start_matches(['+', '*']);
    Key::Name(match name.split_once(':') {
        Some((package, name)) if package != "android" => name.into(),
        _ => name.into(),
    })
}

/// From a name in which the type may be left out.
pub(super) fn key_of_kind(kind: &str, name: &str) -> Key {
    match name.split_once(':') {
        _ if name.contains('/') => key(name),
        Some((package, name)) => key(&format!("{package}:{kind}/{name}")),
        None => key(&format!("{kind}/{name}")),
    }
}

pub(super) fn attribute_key(name: &str) -> Key {
    let platform = name.strip_prefix("android:").map(|it| it.trim_start_matches("attr/"));
    platform.and_then(attributes::id_of).map_or_else(|| key_of_kind("attr", name), Key::Id)
}
