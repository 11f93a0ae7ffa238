//! What the model of Android knows about an app, and its code alone does not show.

use wala_ir::MethodId;
use wala_pointsto::Object;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct AppFacts {
    /// The calls, by method and offset, that hand an intent or a result to no other app.
    pub inner_calls: Vec<(MethodId, u32)>,
    /// The intents that are addressed to the app itself, whichever call sends them.
    pub inner_intents: Vec<Object>,
    /// The ids of the views in which a password is typed.
    pub password_views: Vec<u32>,
    /// No object is the instance of two of them.
    pub lives: Vec<Life>,
}

/// What can happen to one instance of a component, as a graph. No edge leads on to the next
/// instance.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Life {
    pub stages: Vec<Stage>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Stage {
    /// A method of the harness. Each instance method that it calls has the life's instance as its
    /// receiver. It is `None` where paths only meet or part, or where another object is called.
    pub event: Option<MethodId>,
    /// The positions of the stages that can come straight after it.
    pub next: Vec<usize>,
}
