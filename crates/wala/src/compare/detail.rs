//! How much of a method's name two files have in common.

use serde::Serialize;

use crate::formats::MethodName;
use crate::formats::probe::Signatures;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Detail {
    Descriptor,
    Parameters,
    /// One side has Scala's source types, which no rule turns into descriptors.
    Name,
}

impl Detail {
    pub fn shared_by(sides: [Signatures; 2]) -> Self {
        match sides.map(|it| it == Signatures::SourceTypes) {
            _ if sides == [Signatures::Descriptors; 2] => Self::Descriptor,
            [true, false] | [false, true] => Self::Name,
            _ => Self::Parameters,
        }
    }

    pub fn spell(self, method: &MethodName<String>) -> String {
        match self {
            Self::Descriptor => method.whole().to_owned(),
            Self::Parameters => method.without_result().to_owned(),
            // The source calls both `Shop$Cart` and `Shop$Cart$` `Shop.Cart`.
            Self::Name => {
                let parts = method.class().split(['.', '$']).filter(|part| !part.is_empty());
                Vec::from_iter(parts.chain([method.name()])).join(".")
            }
        }
    }
}
