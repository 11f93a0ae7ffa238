//! Android apps: the harness that stands for `main`, and the order of its entry points.
//!
//! An APK, a set of splits, an AAB or an AAR opens like any other input. Its analysis starts from
//! the components of its manifest, and [`CallGraph::harness`](crate::CallGraph::harness) tells what
//! Android calls, when, and why.
//!
//! ```no_run
//! use wala::Program;
//! use wala::android::{ComponentKind, ExecutionOrder};
//!
//! let program = Program::open("shop.apk")?;
//! let resumed = ComponentKind::Activity.order_of("onResume");
//! let order = ExecutionOrder::after(resumed)?;
//! let sync = program.methods("com.shop.CartActivity.sync")?;
//! let graph = program.prepare().android_entry_points(sync, order).call_graph()?;
//! for component in graph.harness()?.components() {
//!     for entry in component.entry_points() {
//!         println!("{} {}: {}", entry.order(), entry.method(), entry.reason());
//!     }
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod facts;
mod harness;
mod report;
mod setup;

pub use harness::{Component, EntryPoint, Harness};
pub(crate) use setup::{Modelled, Setup, is_app};
pub use wala_android_model::{ExecutionOrder, Kind as ComponentKind, OrderError, Section, Timing};

pub use crate::config::HarnessShape;
