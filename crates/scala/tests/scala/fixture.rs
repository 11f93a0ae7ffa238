//! Compiles the programs beside this file, and spells what is read of them.

use std::path::PathBuf;
use std::sync::OnceLock;

use wala_callgraph::{AbstractType, SourceType, SourceTypes, Typed};
use wala_classpath::{ClassPath, JdkChoice, Sources};
use wala_ir::{Program, TypeId};
use wala_scala::ScalaTypes;
use wala_testkit::scala::{Version, compile};
use wala_testkit::{TempDir, jdk};

pub fn classes(version: Version) -> &'static TempDir {
    static ALL: [OnceLock<TempDir>; 3] = [const { OnceLock::new() }; 3];
    ALL[version as usize].get_or_init(|| {
        let mut sources = vec![("Types.scala", include_str!("Types.scala"))];
        if version == Version::Scala3 {
            sources.push(("Three.scala", include_str!("Three.scala")));
        }
        compile(version, &sources)
    })
}

pub fn open(inputs: Vec<PathBuf>, libraries: Vec<PathBuf>, jdk_version: Option<u32>) -> Program {
    let jdk = jdk_version.map_or(JdkChoice::None, |it| JdkChoice::Home(jdk(it)));
    let sources = Sources {
        inputs,
        libraries,
        scoped: Vec::new(),
        limits: Default::default(),
        android_jar: None,
        jdk,
    };
    Program::new(ClassPath::open(&sources).expect("a class path that opens"))
}

/// The parameters, results and fields of a class.
pub fn typed_in(program: &Program, class: TypeId) -> Vec<Typed> {
    let Some(class) = program.class(class) else { return Vec::new() };
    let mut all = Vec::from_iter(class.fields().map(Typed::Field));
    for method in class.methods() {
        let places = 0..program.parameter_types(method).count() as u32;
        all.extend(places.map(|place| Typed::Parameter(method, place)));
        all.push(Typed::Result(method));
    }
    all
}

/// Asks all that an analysis could ask about these classes, and returns how many answers it got.
pub fn ask_everything(program: &Program, types: &ScalaTypes, classes: &[TypeId]) -> usize {
    let typed = classes.iter().flat_map(|&class| typed_in(program, class));
    let declared = Vec::from_iter(typed.filter_map(|it| types.declared(it)));
    let mut unknowns = rustc_hash::FxHashMap::<_, Vec<AbstractType>>::default();
    for ty in &declared {
        if let SourceType::Abstract(ty) = *ty
            && let known = unknowns.entry(ty.owner).or_default()
            && !known.contains(&ty)
        {
            known.push(ty);
        }
    }
    let meanings = classes.iter().flat_map(|&class| {
        let inherited = types.linearisation(class).iter().filter_map(|it| unknowns.get(it));
        inherited.flatten().filter_map(move |&ty| types.meaning(class, ty))
    });
    declared.len() + meanings.count()
}

/// Without its package.
pub fn simple_name(program: &Program, class: TypeId) -> &str {
    program.internal_name(class).rsplit('/').next().unwrap()
}

/// `Home#Pet` is a member, and `Box[A]` a parameter.
pub fn spell(program: &Program, ty: &SourceType) -> String {
    match ty {
        SourceType::Instances(all) => {
            Vec::from_iter(all.iter().map(|&it| simple_name(program, it))).join(" & ")
        }
        SourceType::Abstract(AbstractType { owner, name, is_parameter }) => {
            let (owner, name) = (simple_name(program, *owner), program.text(*name));
            if *is_parameter { format!("{owner}[{name}]") } else { format!("{owner}#{name}") }
        }
    }
}
