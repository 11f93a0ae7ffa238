//! Tests of the program model and the SSA form, in one binary to keep linking short.

mod fixture;
mod real_code;
