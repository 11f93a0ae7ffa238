//! The files of an APK, an AAB or an AAR: binary XML, the table, protocol buffers and plain XML.

#![no_main]

use wala_fuzz::{bundle, inputs};
use wala_resources::App;

wala_fuzz::target!(|input| {
    let Some(class_path) = inputs::open_alone("input.apk", &bundle::zipped(input)) else { return };
    let app = App::read(&class_path);
    wala_fuzz::seeds_must(
        !app.components.is_empty() && !app.layouts.is_empty() && app.faults.is_empty(),
    );
});
