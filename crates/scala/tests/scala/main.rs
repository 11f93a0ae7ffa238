//! Scala's types as they are read from what its own compilers wrote.

mod agreement;
mod damage;
mod fixture;
mod libraries;
