//! A dex file, and its code as SSA. A wrong checksum is only reported, so it needs no repair.

#![no_main]

use wala_fuzz::{inputs, program};

wala_fuzz::target!(|input| {
    if let Some(class_path) = inputs::open_alone("input.dex", input) {
        program::exercise(class_path);
    }
});
