//! A class file: its outline, its code as SSA, and all that the editor does with it.

#![no_main]

use wala_fuzz::{editing, inputs, program};

wala_fuzz::target!(|input| {
    if let Some(class_path) = inputs::open_alone("input.class", input) {
        program::exercise(class_path);
    }
    editing::exercise(input);
});
