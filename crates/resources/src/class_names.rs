//! The names of classes, as manifests and layouts write them.

use crate::app::NamedClass;
use crate::effort::Effort;

/// Completes `.Main`, and puts the package where the build would.
pub(crate) fn qualified(package: &str, name: &str) -> String {
    if name.starts_with('.') { format!("{package}{name}") } else { expanded(package, name) }
}

/// A library writes `${applicationId}` for the package of the app, which is not known yet.
pub(crate) fn expanded(package: &str, text: &str) -> String {
    text.replace("${applicationId}", package)
}

/// The names in a string that is one name or a list of them, such as `registrar:com.shop.Setup`.
pub(crate) fn named_in(
    package: &str,
    text: &str,
    effort: &Effort,
    place: impl Fn() -> String,
) -> Vec<NamedClass> {
    let names = text.split([':', ';', ',']).map(str::trim).filter(|it| has_class_form(it));
    let named = names.map(|name| NamedClass { class: qualified(package, name), place: place() });
    named.take_while(|it| effort.spend(size_of_val(it) + it.class.len() + it.place.len())).collect()
}

fn has_class_form(name: &str) -> bool {
    let is_identifier = |part: &str| {
        part.starts_with(|it: char| !it.is_numeric())
            && part.chars().all(|it| it.is_alphanumeric() || it == '_' || it == '$')
    };
    name.contains('.') && name.strip_prefix('.').unwrap_or(name).split('.').all(is_identifier)
}
