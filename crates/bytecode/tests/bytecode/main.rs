//! Tests of class-file reading, in one binary to keep linking short.

mod damage;
mod javap;
