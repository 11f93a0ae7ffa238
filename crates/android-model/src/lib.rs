//! What Android does with an app, as one plug-in that serves every algorithm: it makes the
//! components, calls them back, delivers their intents, and stands for the platform's methods,
//! which have no bodies.
//!
//! While a solver runs, each call that the platform makes is an *event*: a synthetic method that
//! runs from the start of the program. Once it has finished, [`Model::finish`] puts the events in
//! order, and the result is the harness.
//!
//! This crate is internal to wala-rs and promises nothing. Depend on `wala` instead.

mod animators;
mod callbacks;
mod components;
mod events;
mod facts;
mod filters;
mod flows;
mod harness;
mod intents;
mod lifecycles;
mod model;
mod named_classes;
mod order;
mod platform_calls;
mod plugin;
mod requests;
mod stand_ins;
mod values;
mod views;

pub use events::Reason;
pub use harness::{Entry, Harness, Life, Shape, Stage};
pub use intents::Confined;
pub use lifecycles::{Kind, Timing};
pub use model::{Model, Placement};
pub use order::{ExecutionOrder, OrderError, Section};
pub use plugin::AndroidPlugin;
