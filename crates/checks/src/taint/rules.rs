//! What a user says about data: where it comes from, where it must not go, and what makes it safe.
//!
//! Members are named by patterns. One that names a class also fits the member in every subtype, and
//! a name in `javax` stands for its twin in `jakarta`.

use super::Transfer;

/// Each fact has a bit for each rule.
pub const MAX_RULES: usize = 64;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Rules {
    /// At most [`MAX_RULES`].
    pub rules: Vec<Rule>,
    /// These win over the built-in ones, and over a method's own code.
    pub summaries: Vec<Summary>,
    /// Patterns for the library classes whose code is not entered, beside the JDK's.
    pub skip: Vec<String>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Rule {
    pub id: String,
    pub title: String,
    pub cwe: Option<u32>,
    pub sources: Vec<Source>,
    pub sinks: Vec<Sink>,
    /// Methods whose results are safe for this rule.
    pub sanitizers: Vec<String>,
    /// Methods that undo what a sanitizer did.
    pub decoders: Vec<String>,
}

/// What a call is given.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operand {
    Receiver,
    /// Counted from zero, without the receiver.
    Argument(u8),
    /// Each of them, without the receiver.
    Arguments,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Source {
    /// What a call returns, or its receiver if it returns nothing.
    Result(String),
    /// Likewise, if one of its arguments is this constant text.
    ResultFor { method: String, key: String },
    /// Likewise, if its receiver is an Android view in which a password is typed.
    Password(String),
    /// What a call fills in.
    Output(String, Operand),
    /// What a method is given.
    Parameter(String, Operand),
    /// Each read of a field, named as `com.shop.User.pin`.
    Field(String),
    /// The parameters that have this annotation, unless they are numbers, booleans or enums.
    Annotated(String),
    /// In methods with this annotation, the parameters that have no annotation, and are strings,
    /// arrays of them, or of the application's classes.
    BoundBy(String),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Sink {
    Call(String, Operand),
    /// An argument of a call whose receiver is derived from the result of `on`: a writer of a
    /// response, say, and no other writer.
    CallOn {
        method: String,
        operand: Operand,
        on: Vec<String>,
    },
    /// The Android intents that a call is given, unless they stay inside the app.
    Sent(String),
    /// Each write of a field.
    Field(String),
    /// The string that a method returns, if it has this annotation, or if its class has it and the
    /// method has any.
    Returned(String),
}

/// What some methods do with data, in place of their code.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Summary {
    pub methods: Vec<String>,
    /// With none, nothing passes.
    pub flows: Vec<Transfer>,
}
