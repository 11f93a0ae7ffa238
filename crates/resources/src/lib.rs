//! What does an Android app declare outside its code?
//!
//! An [`App`] holds the answer as plain data: components from the manifest, views and handlers
//! from layouts, and every other name of a class. This crate knows nothing of what is in a class,
//! and is internal to wala-rs: depend on `wala` instead.

mod app;
mod read;

pub use app::{App, Component, ComponentKind, Fault, IntentFilter, Layout, NamedClass, View};
