//! Finds the names in a user's rules that fit nothing in the program, and so are likely slips.

use wala_config::nearest;

use super::book::Mention;
use crate::catalogue::{Catalogue, ROLES};
use crate::pattern::{Pattern, class_of, glob, without_descriptor};
use crate::{CallGraph, GapKind};

/// A warning for each.
pub(super) fn find(mentions: &[Mention], catalogue: &Catalogue, graph: &CallGraph) -> Vec<String> {
    let missing = graph.gaps().filter(|gap| gap.kind() == GapKind::MissingClass);
    let missing = Vec::from_iter(missing.map(|gap| gap.subject()));
    let fits = |name: &str| {
        let class = class_of(without_descriptor(name));
        if missing.iter().any(|it| glob(class, it)) {
            return true;
        }
        // Loading every class that such a name covers would cost too much.
        if class.contains('*') || name.ends_with(".*") && catalogue.class(class).is_none() {
            let prefix = Pattern::new(name);
            let has = |role| !prefix.candidates(catalogue.class_names(role), |it| it).is_empty();
            return ROLES.into_iter().any(has)
                || missing.iter().any(|it| it.starts_with(prefix.prefix()));
        }
        let pattern = Pattern::new(name);
        members(class, catalogue)
            .is_none_or(|all| all.iter().any(|it| pattern.matches(it) || glob(name, it)))
    };
    let twin = |name: &str| name.replace("javax.", "jakarta.").replace("javax/", "jakarta/");
    let idle =
        mentions.iter().filter(|it| !it.members.iter().any(|it| fits(it) || fits(&twin(it))));
    let warning = |mention: &Mention| {
        let name = without_descriptor(mention.members.first().map_or("", String::as_str));
        let known = members(class_of(name), catalogue).unwrap_or_default();
        let overload = known.iter().find(|it| without_descriptor(it) == name).cloned();
        let near =
            overload.or_else(|| nearest(name, known.iter().map(|it| without_descriptor(it))).pop());
        let advice = near.map(|it| format!("; did you mean {it}?")).unwrap_or_default();
        format!("{}: {} fits nothing in the program{advice}", mention.place, mention.text)
    };
    idle.map(warning).collect()
}

/// The methods and fields that a class has or inherits, all named as its own, or `None` if it may
/// have any.
fn members(name: &str, catalogue: &Catalogue) -> Option<Vec<String>> {
    let program = &catalogue.program;
    let Some(class) = catalogue.class(name) else { return Some(Vec::new()) };
    let (class, mut all) = (class.ok()?, Vec::new());
    for ty in [class.id].into_iter().chain(program.supertypes(class)) {
        let owner = program.class(ty)?;
        let methods = owner.methods().map(|it| program.method(it));
        all.extend(methods.map(|it| {
            format!("{name}.{}{}", program.text(it.name), program.descriptor_text(it.descriptor))
        }));
        all.extend(
            owner.fields().map(|it| format!("{name}.{}", program.text(program.field(it).name))),
        );
    }
    Some(all)
}
