//! Zip archives and what lays them out: manifests, nested jars, Maven's properties and modules'
//! descriptors. An input is an archive as it stands, or a bundle, which needs no right checksums.

#![no_main]

use std::sync::Arc;

use wala_classpath::{Allowance, ClassPath, Role};
use wala_edit::{Hierarchy, Surroundings};
use wala_fuzz::{bundle, inputs};

wala_fuzz::target!(|input| {
    let zipped = input.starts_with(b"\n").then(|| bundle::zipped(input));
    if let Some(class_path) = inputs::open_alone("input.apk", zipped.as_deref().unwrap_or(input)) {
        read(&class_path);
    }
    let surroundings = Surroundings {
        hierarchy: Hierarchy::new(|_| None),
        threads: None,
        allowance: Allowance::default(),
        inputs: Vec::new(),
        excludes: Arc::new(|_| false),
    };
    if let Ok(mut archive) = surroundings.open("input.apk".as_ref()) {
        drop(archive.put_file("added.txt", "text"));
        archive.unsign();
        drop(archive.to_bytes());
    }
});

fn read(class_path: &ClassPath) {
    wala_fuzz::seeds_must(!class_path.class_names(Role::Application).is_empty());
    for name in [Role::Application, Role::Library].map(|it| class_path.class_names(it)).concat() {
        let entry = class_path.find(name).expect("a class that is listed");
        drop((class_path.read(entry), class_path.location(entry)));
    }
    for id in class_path.archive_ids() {
        if class_path.archive(id).role() != Role::Jdk {
            drop((class_path.archive(id).maven_coordinates(), class_path.module_providers(id)));
            class_path.resource_names(id).for_each(|name| drop(class_path.resource(id, name)));
        }
    }
    class_path.problems().iter().for_each(|problem| drop(problem.to_string()));
}
