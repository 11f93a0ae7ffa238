//! Whose code something is.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Whose code something is. The order is that of distance from the application.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Role {
    /// The inputs.
    Application,
    /// What they depend on.
    Library,
    /// The Java library.
    Jdk,
}

/// Leads between a public enum and its internal twin. Users of `wala` cannot name it.
#[allow(missing_docs)]
pub trait Twin {
    type Internal;

    fn of(internal: Self::Internal) -> Self;
    fn internal(self) -> Self::Internal;
}

#[doc(hidden)]
impl Twin for Role {
    type Internal = wala_ir::Role;

    fn of(role: wala_ir::Role) -> Self {
        match role {
            wala_ir::Role::Application => Role::Application,
            wala_ir::Role::Library => Role::Library,
            wala_ir::Role::Jdk => Role::Jdk,
        }
    }

    fn internal(self) -> wala_ir::Role {
        match self {
            Role::Application => wala_ir::Role::Application,
            Role::Library => wala_ir::Role::Library,
            Role::Jdk => wala_ir::Role::Jdk,
        }
    }
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Role::Application => "application",
            Role::Library => "library",
            Role::Jdk => "jdk",
        })
    }
}
