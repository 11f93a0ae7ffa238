//! Reads, renames and rebuilds a class with the editor. What that writes, it must read again.

use std::sync::{Arc, LazyLock};

use wala_classpath::{ClassPath, JdkChoice};
use wala_edit::{Attributes, ClassFile, Hierarchy, Renaming, hierarchy_over};

use crate::inputs::{fixture, open};

static LIBRARY: LazyLock<Arc<ClassPath>> = LazyLock::new(|| {
    Arc::new(open(fixture("shop.jar"), &[], JdkChoice::None).expect("a sound jar"))
});

pub fn exercise(bytes: &[u8]) {
    let Ok(mut class) = ClassFile::parse(bytes) else { return crate::seeds_must(false) };
    let library = LIBRARY.clone();
    let hierarchy = hierarchy_over(move |name| library.read(library.find(name)?).ok());
    hierarchy.declare(&class);
    read_attributes(class.attributes());
    class.fields().iter().for_each(|field| read_attributes(field.attributes()));
    for method in class.methods() {
        read_attributes(method.attributes());
        drop(method.code().map(|code| code.map(ToString::to_string)));
    }
    let renaming = Renaming::new().class(class.name(), "a/B").class("java/lang/String", "a/C");
    drop(renaming.apply(&class, &hierarchy));
    write(&class, &hierarchy);
    class.rebuild();
    write(&class, &hierarchy);
}

fn read_attributes(attributes: &Attributes) {
    _ = (attributes.annotations(true), attributes.annotations(false));
    _ = (attributes.inner_classes(), attributes.enclosure(), attributes.classes("Exceptions"));
    _ = (attributes.constant_value(), attributes.text("Signature"));
}

fn write(class: &ClassFile, hierarchy: &Hierarchy) {
    match class.to_bytes(hierarchy) {
        Ok(bytes) => drop(ClassFile::parse(bytes).expect("what was written can be read")),
        Err(error) => drop(error.to_string()),
    }
}
