//! The settings that give a value to the methods of a pattern, spelled `PATTERN=VALUE`.

use serde::{Deserialize, Serialize};

use super::Algorithm;
use crate::android::ExecutionOrder;
use crate::error::{Cause, Error};

/// The contexts of the methods that match a pattern.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct ContextRule {
    pub pattern: String,
    pub algo: Algorithm,
}

impl TryFrom<String> for ContextRule {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        let (pattern, algo) = text.rsplit_once('=').ok_or_else(|| Cause::Rule(text.clone()))?;
        Ok(Self { pattern: pattern.trim().to_owned(), algo: algo.trim().parse()? })
    }
}

impl From<ContextRule> for String {
    fn from(rule: ContextRule) -> Self {
        format!("{}={}", rule.pattern, rule.algo)
    }
}

/// When an app's harness calls the methods that match a pattern.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct HarnessEntry {
    pub pattern: String,
    pub order: ExecutionOrder,
}

impl TryFrom<String> for HarnessEntry {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        let parse = |(pattern, order): (&str, &str)| {
            Some(Self { pattern: pattern.trim().to_owned(), order: order.trim().parse().ok()? })
        };
        text.rsplit_once('=').and_then(parse).ok_or_else(|| Cause::HarnessEntry(text).into())
    }
}

impl From<HarnessEntry> for String {
    fn from(entry: HarnessEntry) -> Self {
        format!("{}={}", entry.pattern, entry.order)
    }
}
