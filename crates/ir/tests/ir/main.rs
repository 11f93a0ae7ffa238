//! Tests of the program model and the SSA form, in one binary to keep linking short.

mod bad_code;
mod builder;
mod dataflow;
mod dex;
mod dispatch;
mod fixture;
mod generated_bytecode;
mod generated_java;
mod hierarchy;
mod interpreter;
mod jvm;
mod listing;
mod meaning;
mod mutation;
mod overlays;
mod real_code;
mod size;
