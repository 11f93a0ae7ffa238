//! What annotations say about whether a framework will use the thing that they stand on.

use rustc_hash::FxHashSet;
use wala_ir::{Declared, Element, Program, TypeId};

use crate::Models;
use crate::method_table::type_named;
use crate::models::Annotations;

pub(crate) struct Conditions {
    /// Whole names, and simple ones.
    idle: FxHashSet<String>,
    compilers: FxHashSet<TypeId>,
    need_classes: FxHashSet<TypeId>,
    only_refer: FxHashSet<TypeId>,
}

impl Conditions {
    pub fn new(program: &Program, models: &Models) -> Self {
        let names = |list: fn(&Annotations) -> &Vec<String>| {
            models.files.iter().flat_map(move |it| list(&it.annotations))
        };
        let types = |list| names(list).map(|name| type_named(program, name)).collect();
        Self {
            idle: names(|it| &it.idle).map(|name| name.replace('.', "/")).collect(),
            compilers: types(|it| &it.compilers),
            need_classes: types(|it| &it.need_classes),
            only_refer: types(|it| &it.only_refer),
        }
    }

    /// Whether every class is there that its annotations make it depend on.
    pub fn hold(&self, program: &Program, declared: Declared) -> bool {
        let conditions = program
            .annotations(declared)
            .into_iter()
            .filter(|it| self.need_classes.contains(&it.ty));
        conditions.flat_map(|it| it.elements).all(|(_, element)| match element {
            Element::Class(ty) => program.class(ty).is_some(),
            Element::Text(name) => program.class(type_named(program, program.text(name))).is_some(),
            _ => true,
        })
    }

    /// Whether an annotation suggests that reflection uses what it stands on.
    pub fn is_telling(&self, program: &Program, annotation: TypeId) -> bool {
        let name = program.internal_name(annotation);
        let simple = name.rsplit(['/', '$']).next().unwrap_or(name);
        !self.idle.contains(name) && !self.idle.contains(simple) && !self.is_compilers(annotation)
    }

    pub fn is_compilers(&self, annotation: TypeId) -> bool {
        self.compilers.contains(&annotation)
    }

    /// Whether the classes in an annotation may be there to be instantiated.
    pub fn names_classes(&self, annotation: TypeId) -> bool {
        !self.need_classes.contains(&annotation) && !self.only_refer.contains(&annotation)
    }
}
