//! `data/platform.toml`, in a program's ids.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;
use wala_ir::{Program, Subtype, Symbol, TypeId};

use crate::flows::Flow;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct File {
    carriers: Vec<String>,
    containers: Vec<String>,
    families: Vec<Vec<String>>,
    stand_ins: Vec<String>,
    relayed: BTreeMap<String, Vec<String>>,
    also_called_as: BTreeMap<String, Vec<String>>,
    called_by_name: BTreeMap<String, Vec<String>>,
    unmodelled: Vec<Unmodelled>,
    calls: BTreeMap<String, Vec<(String, String)>>,
    callbacks: BTreeMap<String, Vec<(String, String)>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Unmodelled {
    methods: Vec<String>,
    cause: String,
}

/// The data file explains each.
pub(crate) struct Facts {
    pub carriers: FxHashSet<TypeId>,
    pub containers: FxHashSet<TypeId>,
    /// The first package of each package's family, with `/` in both.
    pub families: FxHashMap<String, String>,
    pub stand_ins: Vec<TypeId>,
    pub relayed: FxHashMap<TypeId, Vec<Symbol>>,
    pub also_called_as: FxHashMap<TypeId, Vec<TypeId>>,
    pub called_by_name: FxHashMap<TypeId, Vec<Symbol>>,
    pub unmodelled: Inherited<String>,
    pub calls: Inherited<Flow>,
    pub callbacks: Inherited<Flow>,
}

/// Facts about methods by name, which hold for all the subtypes of a class.
pub(crate) struct Inherited<T>(FxHashMap<Symbol, Vec<(TypeId, T)>>);

impl<T> Inherited<T> {
    fn new(entries: impl IntoIterator<Item = (TypeId, Symbol, T)>) -> Self {
        let mut by_name = FxHashMap::<_, Vec<_>>::default();
        for (class, name, fact) in entries {
            by_name.entry(name).or_default().push((class, fact));
        }
        Self(by_name)
    }

    pub fn get(&self, program: &Program, class: TypeId, name: Symbol) -> impl Iterator<Item = &T> {
        let named = self.0.get(&name).into_iter().flatten();
        named.filter(move |it| program.subtype(class, it.0) == Subtype::Yes).map(|it| &it.1)
    }
}

impl Facts {
    pub fn new(program: &Program) -> Self {
        let file: File = toml::from_str(include_str!("../data/platform.toml"))
            .expect("the built-in facts are valid");
        let ty = |name: &str| program.type_named(&name.replace('.', "/"));
        let types = |names: &[String]| Vec::from_iter(names.iter().map(|name| ty(name)));
        let symbols = |names: &[String]| names.iter().map(|name| program.symbol(name)).collect();
        let flows = |table: &BTreeMap<String, Vec<(String, String)>>| {
            let mut entries = Vec::new();
            for (class, lines) in table {
                for (names, flows) in lines {
                    for (name, flow) in names.split(' ').flat_map(|name| {
                        flows.split(", ").map(move |flow| (name, Flow::parse(program, flow)))
                    }) {
                        entries.push((ty(class), program.symbol(name), flow));
                    }
                }
            }
            Inherited::new(entries)
        };
        let unmodelled = file.unmodelled.iter().flat_map(|Unmodelled { methods, cause }| {
            methods.iter().map(|method| {
                let (class, name) = method.rsplit_once('.').expect("a method has a class");
                (ty(class), program.symbol(name), cause.clone())
            })
        });
        let families = file.families.iter().flat_map(|family| {
            family.iter().map(|package| (package.replace('.', "/"), family[0].replace('.', "/")))
        });
        Self {
            carriers: types(&file.carriers).into_iter().collect(),
            containers: types(&file.containers).into_iter().collect(),
            families: families.collect(),
            stand_ins: types(&file.stand_ins),
            relayed: file.relayed.iter().map(|it| (ty(it.0), symbols(it.1))).collect(),
            also_called_as: file.also_called_as.iter().map(|it| (ty(it.0), types(it.1))).collect(),
            called_by_name: file
                .called_by_name
                .iter()
                .map(|it| (ty(it.0), symbols(it.1)))
                .collect(),
            unmodelled: Inherited::new(unmodelled),
            calls: flows(&file.calls),
            callbacks: flows(&file.callbacks),
        }
    }
}
