//! The call-graph algorithms and the JVM's model, tested together on whole programs.

mod datalog;
mod facts;
mod fixture;
mod generator;
mod points_to;
