//! A JDK's `lib/modules`, with its two kinds of compression and its modules' descriptors.

#![no_main]

use wala_classpath::{JdkChoice, Role};
use wala_fuzz::inputs::{fixture, open, scratch};

wala_fuzz::target!(|input| {
    let jdk = JdkChoice::Home(scratch("modules", input));
    let Some(class_path) = open(fixture("shadowing.jar"), &[], jdk) else { return };
    for name in class_path.class_names(Role::Jdk) {
        let found = class_path.find(name).map(|it| (class_path.read(it), class_path.location(it)));
        wala_fuzz::seeds_must(found.is_some_and(|it| it.0.is_ok()));
    }
    class_path.archive_ids().for_each(|archive| drop(class_path.module_providers(archive)));
    class_path.resources("java/lang/notes.txt");
});
