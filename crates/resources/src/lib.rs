//! What does an Android app declare outside its code?
//!
//! An [`App`] holds the answer as plain data: components from the manifest, views and handlers
//! from layouts, and every other name of a class. This crate knows nothing of what is in a class,
//! and is internal to wala-rs: depend on `wala` instead.
//!
//! `binary` (APKs), `proto` (AABs) and `text` (AARs) each turn their format into a `Document` and
//! a `Table`. The rest reads those, and knows no format.

mod app;
mod attributes;
mod binary;
mod class_names;
mod damage;
mod document;
mod effort;
mod layouts;
mod manifest;
mod package;
mod proto;
mod read;
mod resources;
mod styles;
mod table;
mod text;

pub use app::{App, Component, ComponentKind, Fault, IntentFilter, Layout, NamedClass, View};
