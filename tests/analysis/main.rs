//! The call-graph algorithms and the JVM's model, tested together on whole programs.

mod android;
mod bad_input;
mod bootstraps;
mod cases;
mod chooser;
mod collection_programs;
mod comparison;
mod datalog;
mod dex;
mod entry_points;
mod facts;
mod fixture;
mod generator;
mod jvm_model;
mod nesting;
mod plugin;
mod points_to;
mod precision;
mod scala;
mod size;
mod type_based;
