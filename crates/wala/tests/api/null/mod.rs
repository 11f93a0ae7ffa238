//! Which dereferences are proved safe: on small programs beside their answers, and on generated ones
//! against the JVM.

mod generated;
