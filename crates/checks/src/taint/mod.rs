//! Taint analysis: which data can flow from a source to a sink, and by what path.

mod rules;
mod slot;
mod transfer;

pub use rules::{MAX_RULES, Operand, Rule, Rules, Sink, Source, Summary};
pub use transfer::{Transfer, TransferError};
use wala_ir::MethodId;

/// Data of one source that reaches one sink.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Flow {
    /// A position in [`Rules::rules`].
    pub rule: usize,
    /// The source first, and the sink last.
    pub path: Vec<Hop>,
}

/// An instruction that passes the data on. Its method need not be in the call graph.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Hop {
    pub method: MethodId,
    /// `None` for the method's start.
    pub offset: Option<u32>,
    pub line: Option<u32>,
    /// What happens there, such as `is stored in com.shop.Cart.owner`.
    pub action: String,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Outcome {
    /// One for each rule, source and sink, sorted by the sink, then the rule, then the source.
    pub flows: Vec<Flow>,
    /// The sources and the sinks in the code that was entered.
    pub sources: u64,
    pub sinks: u64,
    pub path_edges: u64,
}
