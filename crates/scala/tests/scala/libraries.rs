//! Every signature of the standard libraries is read, and fits its class files.

use wala_callgraph::{SourceType, SourceTypes, Typed};
use wala_ir::{Program, Role, TypeId};
use wala_scala::ScalaTypes;
use wala_testkit::scala::{Version, library};

use crate::fixture::{ask_everything, open};

/// Java's generic signatures are a second record of which results have a type parameter's type.
/// Returns how many results both say that of.
fn assert_results_agree_with_java(program: &Program, types: &ScalaTypes, class: TypeId) -> usize {
    let class = program.class(class).unwrap();
    let (file, mut agreed) = (class.file().unwrap(), 0);
    for (id, member) in class.methods().zip(file.methods()) {
        let Some(SourceType::Abstract(ty)) = types.declared(Typed::Result(id)) else { continue };
        let Some(signature) = file.signature(Some(member)).unwrap() else { continue };
        let signature = file.pool().text(signature).unwrap();
        // A method's own type parameter stands for its bound.
        if ty.is_parameter && ty.owner == class.id && !signature.starts_with('<') {
            let result = signature.rsplit(')').next().unwrap();
            // `coll` has the type `C & CC[K, V]`, of which each side may keep another part.
            if let Some(name) = result.strip_prefix('T').and_then(|it| it.split(';').next())
                && (name, program.text(program.method(id).name)) != ("CC", "coll")
            {
                assert_eq!(name, program.text(ty.name), "{}", program.method_name(id));
                agreed += 1;
            }
        }
    }
    agreed
}

#[test]
fn every_signature_of_the_standard_libraries_is_read() {
    // The figures of docs/scala-types.md: signatures, classes, methods, and those without a match.
    let expected = [
        (Version::Scala211, [738, 1653, 13288, 74]),
        (Version::Scala213, [804, 2205, 17860, 24]),
        (Version::Scala3, [941, 2847, 17801, 74]),
    ];
    for (version, counts) in expected {
        let program = open(library(version), Vec::new(), Some(17));
        let (types, mut classes) =
            (ScalaTypes::new(&program), program.load_classes(Role::Application));
        if version == Version::Scala211 {
            // These only stand for the bottom types in descriptors, and have no signature.
            let bottom = ["scala/runtime/Nothing$", "scala/runtime/Null$"];
            classes.retain(|&it| !bottom.contains(&program.internal_name(it)));
        }
        assert_eq!(Vec::from_iter(classes.iter().filter_map(|&it| types.unread(it))), []);

        let files = classes.iter().filter_map(|&it| program.class(it)?.file());
        let signatures = files
            .filter(|it| it.class_attribute("TASTY").or(it.class_attribute("ScalaSig")).is_some());
        let declared =
            Vec::from_iter(classes.iter().filter_map(|&it| Some((it, types.coverage(it)?))));
        let matched: usize = declared.iter().map(|it| it.1.matched_methods).sum();
        let unmatched: usize = declared.iter().map(|it| it.1.unmatched_methods.len()).sum();
        assert_eq!(
            [signatures.count(), declared.len(), matched + unmatched, unmatched],
            counts,
            "{version:?}"
        );
        let orphans = declared.iter().filter(|it| !it.1.has_parents);
        let orphans = Vec::from_iter(orphans.map(|it| program.internal_name(it.0)));
        assert!(orphans.iter().all(|it| *it == "scala/Array"), "{version:?}: {orphans:?}");

        assert!(ask_everything(&program, &types, &classes) > 15_000, "{version:?}");
        let agreed = classes.iter().map(|&it| assert_results_agree_with_java(&program, &types, it));
        assert!(agreed.sum::<usize>() > 500, "{version:?}");
    }
}
