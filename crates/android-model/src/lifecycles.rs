//! The steps of each kind of component, as `data/lifecycles.toml` lists them.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use wala_ir::{Program, Subtype, TypeId};

use crate::ExecutionOrder;

/// A kind of object that Android takes through a lifecycle.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// An `AppComponentFactory`.
    ComponentFactory,
    /// The `Application`.
    Application,
    /// A `ContentProvider`.
    Provider,
    /// An `Activity`.
    Activity,
    /// A `Fragment` of the platform, of AndroidX or of the support library.
    Fragment,
    /// A `Service`.
    Service,
    /// A `BroadcastReceiver` that the manifest declares.
    Receiver,
    /// An `Instrumentation`, which runs tests.
    Instrumentation,
    /// A `BackupAgent`.
    BackupAgent,
}

/// How often an entry point runs each time that its place is passed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Timing {
    /// Exactly once.
    #[default]
    Once,
    /// Once or not at all.
    Optional,
    /// Any number of times, in any order with its repeated neighbours.
    Repeated,
    /// Any number of times, between any two steps of its component's life.
    AnyTime,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Lifecycle {
    pub classes: Vec<String>,
    steps: Vec<Step>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Step {
    pub name: String,
    at: Option<String>,
    after: Option<String>,
    pub timing: Timing,
    pub then: Vec<String>,
    pub via: Option<String>,
    pub only_then: bool,
    from_sdk: Option<u32>,
    before_sdk: Option<u32>,
    #[serde(skip)]
    pub order: ExecutionOrder,
}

type Lifecycles = BTreeMap<Kind, Lifecycle>;

static LIFECYCLES: LazyLock<Lifecycles> = LazyLock::new(|| {
    let text = include_str!("../data/lifecycles.toml");
    let mut all: Lifecycles = toml::from_str(text).expect("the built-in lifecycles are valid");
    let steps = all.iter().flat_map(|(kind, it)| (0..it.steps.len()).map(|at| (*kind, at)));
    let orders = Vec::from_iter(steps.map(|(kind, at)| order_of(&all, kind, at)));
    all.values_mut().flat_map(|it| &mut it.steps).zip(orders).for_each(|(it, at)| it.order = at);
    all
});

fn order_of(all: &Lifecycles, kind: Kind, position: usize) -> ExecutionOrder {
    let step = &all[&kind].steps[position];
    let (kind, position) = match (&step.at, &step.after) {
        (Some(section), _) => return section.parse().expect("a step opens a section"),
        (None, None) => (kind, position - 1),
        (None, Some(other)) => {
            let find = |(kind, lifecycle): (&Kind, &Lifecycle)| {
                let is_it = |it: &Step| *other == format!("{kind}.{}", it.name);
                Some((*kind, lifecycle.steps.iter().position(is_it)?))
            };
            all.iter().find_map(find).expect("a step comes after one that there is")
        }
    };
    ExecutionOrder::after([order_of(all, kind, position)]).expect("a section has few steps")
}

impl Kind {
    /// Where a lifecycle method of this kind stands, such as `onResume`. `onSaveInstanceState`
    /// stands where it does from API level 28 on.
    pub fn order_of(self, method: &str) -> Option<ExecutionOrder> {
        self.steps(Some(u32::MAX)).find(|step| step.name == method).map(|step| step.order)
    }

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        LIFECYCLES.keys().copied()
    }

    /// The classes of which its components extend one.
    pub(crate) fn bases(self, program: &Program) -> impl Iterator<Item = TypeId> {
        LIFECYCLES[&self].classes.iter().map(|name| program.type_named(&name.replace('.', "/")))
    }

    pub(crate) fn fits(self, program: &Program, class: TypeId) -> bool {
        self.bases(program).any(|base| program.subtype(class, base) == Subtype::Yes)
    }

    pub(crate) fn steps(self, target_sdk: Option<u32>) -> impl Iterator<Item = &'static Step> {
        let level = target_sdk.unwrap_or(1);
        LIFECYCLES[&self].steps.iter().filter(move |step| {
            step.from_sdk.is_none_or(|it| level >= it)
                && step.before_sdk.is_none_or(|it| level < it)
        })
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::ComponentFactory => "component-factory",
            Self::Application => "application",
            Self::Provider => "provider",
            Self::Activity => "activity",
            Self::Fragment => "fragment",
            Self::Service => "service",
            Self::Receiver => "receiver",
            Self::Instrumentation => "instrumentation",
            Self::BackupAgent => "backup-agent",
        })
    }
}

impl fmt::Display for Timing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Once => "once",
            Self::Optional => "optional",
            Self::Repeated => "repeated",
            Self::AnyTime => "any-time",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_rise_and_jump_to_steps_of_their_own_kind() {
        for (kind, level) in Kind::all().flat_map(|kind| [(kind, 27), (kind, 28)]) {
            let steps = Vec::from_iter(kind.steps(Some(level)));
            assert!(steps.is_sorted_by(|a, b| a.order < b.order), "{kind}");
            for name in steps.iter().flat_map(|step| step.then.iter().chain(&step.via)) {
                assert!(steps.iter().any(|step| step.name == *name), "{kind} has no {name}");
            }
        }
    }
}
