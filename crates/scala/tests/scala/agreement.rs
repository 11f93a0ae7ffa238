//! The three compilers record one program differently, and the same is read from each.

use wala_callgraph::{AbstractType, SourceTypes, Typed};
use wala_ir::{Access, Program, Role, TypeId};
use wala_scala::ScalaTypes;
use wala_testkit::scala::{Version, library};

use crate::fixture::{classes, open, simple_name, spell};

const UNKNOWN: &str = "?";

fn program(version: Version) -> Program {
    open(vec![classes(version).path().to_owned()], library(version), None)
}

fn class(program: &Program, name: &str) -> TypeId {
    // The compilers number anonymous classes differently.
    let names = ["", "1", "2", "3"].map(|number| format!("types/{name}{number}"));
    let found = names.iter().find(|it| program.class_path().find(it).is_some());
    program.type_named(found.unwrap_or_else(|| panic!("no class {name}")))
}

/// `Home.greet/2` is a parameter, `Home.pet/result` a result and `Box.content` a field. Of several
/// methods with the name, each has its answer.
fn declared(program: &Program, types: &ScalaTypes, place: &str) -> String {
    let (owner, member) = place.split_once('.').unwrap();
    let owner = program.class(class(program, owner)).unwrap();
    let typed = match member.split_once('/') {
        Some((name, place)) => {
            let named = owner.methods().filter(|&it| program.text(program.method(it).name) == name);
            let mut named = Vec::from_iter(named);
            if named.len() > 1 {
                named.retain(|&it| !program.method(it).access.contains(Access::BRIDGE));
            }
            let typed = |it| place.parse().map_or(Typed::Result(it), |at| Typed::Parameter(it, at));
            Vec::from_iter(named.into_iter().map(typed))
        }
        None => {
            let named = owner.fields().filter(|&it| program.text(program.field(it).name) == member);
            Vec::from_iter(named.map(Typed::Field))
        }
    };
    let answers = typed.into_iter().map(|it| types.declared(it));
    let mut answers =
        Vec::from_iter(answers.map(|it| it.map_or(UNKNOWN.into(), |it| spell(program, &it))));
    answers.sort();
    answers.join(", ")
}

fn meaning(program: &Program, types: &ScalaTypes, heir: &str, ty: &str) -> String {
    let (owner, name) = ty.trim_end_matches(']').split_once(['#', '[']).unwrap();
    let (owner, name) = (class(program, owner), program.symbol(name));
    let ty = AbstractType { owner, name, is_parameter: ty.ends_with(']') };
    types.meaning(class(program, heir), ty).map_or(UNKNOWN.into(), |all| {
        let mut all = Vec::from_iter(all.iter().map(|it| spell(program, it)));
        all.sort();
        all.join(" | ")
    })
}

fn assert_declared(version: Version, expected: &[(&str, &str)]) {
    let program = program(version);
    let types = ScalaTypes::new(&program);
    let found = expected.iter().map(|(place, ty)| (place, ty, declared(&program, &types, place)));
    let wrong = Vec::from_iter(found.filter(|(_, wanted, found)| *wanted != found));
    assert!(wrong.is_empty(), "{version:?}, as (place, wanted, found): {wrong:?}");
}

fn assert_meanings(version: Version, expected: &[(&str, &str, &str)]) {
    let program = program(version);
    let types = ScalaTypes::new(&program);
    let found = expected.iter().map(|it| (it, meaning(&program, &types, it.0, it.1)));
    let wrong = Vec::from_iter(found.filter(|(wanted, found)| wanted.2 != found));
    assert!(wrong.is_empty(), "{version:?}, as (wanted, found): {wrong:?}");
}

#[test]
fn declarations_have_their_types_of_the_source() {
    let expected = [
        ("Home.pet/result", "Home#Pet"),
        ("Home.greet/0", UNKNOWN),
        ("Home.greet/1", UNKNOWN),
        ("Home.greet/2", "Home#Pet"),
        ("Home.curried/2", "Home#Pet"),
        ("Home.overloaded/1", "?, Home#Pet"),
        ("Home.$plus$eq/1", "Home#Pet"),
        ("Home.narrower/1", "Home#Pet"),
        ("Home.byName/1", UNKNOWN),
        ("Home.repeated/1", UNKNOWN),
        ("Home.first/result", "Home#Pet"),
        ("Home.late/result", "Home#Pet"),
        ("Home.current_$eq/1", "Home#Pet"),
        ("Home$Room.<init>/1", UNKNOWN),
        ("Home$Room.<init>/2", "Home#Pet"),
        ("Home$Room.resident", "Home#Pet"),
        ("Undecided.first", "Home#Pet"),
        ("Undecided.greet/2", "Home#Pet"),
        ("Keeper.feed/1", "Home#Pet"),
        ("Box.content", "Box[A]"),
        ("Box.hidden", "Box[A]"),
        ("Box.<init>/2", "Box[A]"),
        ("Box.peek/result", "Box[A]"),
        ("Source.next/result", "Source[A]"),
        ("Source.push/1", UNKNOWN),
        ("Sink.put/1", "Sink[A]"),
        ("Wrapper.wrapped/result", "Wrapper[F]"),
        ("Uses$.both/1", "Flyer & Swimmer"),
        ("Uses$.same/2", "Home#Pet"),
        ("Uses$.projected/1", UNKNOWN),
        ("Uses$.refined/2", UNKNOWN),
        ("Uses$.sheltered/1", UNKNOWN),
        ("Uses$.plain/1", UNKNOWN),
        ("Uses$.generic/1", UNKNOWN),
        ("Uses$.tagged/1", UNKNOWN),
    ];
    for version in Version::ALL {
        assert_declared(version, &expected);
    }
    assert_declared(Version::Scala211, &[("Home$class.greet/2", "Home#Pet")]);
    assert_declared(Version::Scala213, &[("Home.greet$/2", "Home#Pet")]);
    assert_declared(
        Version::Scala3,
        &[
            ("Holder.held/result", "Holder[A]"),
            ("Stall.enter/1", "Stall[A]"),
            ("Renamed.give/1", UNKNOWN),
            ("Renamed.take/1", UNKNOWN),
        ],
    );
}

#[test]
fn classes_fix_abstract_types() {
    let expected = [
        ("Kennel", "Home#Pet", "Dog"),
        ("LargeKennel", "Home#Pet", "Dog"),
        ("Cattery", "Home#Pet", "Cat"),
        ("Shelter$", "Home#Pet", "Cat"),
        ("DogHotel", "Home#Pet", "Dog"),
        ("Hotel", "Home#Pet", UNKNOWN),
        ("Empty", "Home#Pet", ""),
        ("Undecided", "Home#Pet", UNKNOWN),
        ("Nest", "Home#Pet", "Nest$Pet"),
        ("Annex", "Home#Pet", "Home#Pet"),
        ("LocalHome$$anon$", "Home#Pet", UNKNOWN),
        ("LocalKennel$$anon$", "Home#Pet", "Dog"),
        ("LocalBox$$anon$", "Box[A]", UNKNOWN),
        ("Box", "Box[A]", UNKNOWN),
        ("DogBox", "Box[A]", "Dog"),
        ("CaseBox", "Box[A]", "Cat"),
        ("IntBox", "Box[A]", "Integer"),
        ("CatPair", "Box[A]", "Cat"),
        ("CatPair", "Pair[K]", "Dog"),
        ("BothBox", "Box[A]", "Flyer & Swimmer"),
        ("ArrayBox", "Box[A]", "Object"),
        ("ListBox", "Box[A]", "List"),
        ("TagBox", "Box[A]", "Tag"),
        ("Puppies", "Source[A]", "Dog | Puppy"),
        ("AnimalSink", "Sink[A]", "Animal | Dog"),
        ("Optional", "Wrapper[F]", "Option"),
    ];
    for version in Version::ALL {
        assert_meanings(version, &expected);
    }
    assert_meanings(
        Version::Scala3,
        &[
            ("EitherBox", "Box[A]", "Cat | Dog"),
            ("SecretBox", "Box[A]", "Dog"),
            ("ChosenBox", "Box[A]", UNKNOWN),
            ("TopLevelBox", "Box[A]", "Cat"),
            ("DogHolder", "Holder[A]", "Dog"),
            ("InferredHolder", "Holder[A]", "Cat"),
            ("Lambda", "Wrapper[F]", "Either"),
            ("Stall$Small", "Stall[A]", "Dog"),
        ],
    );
}

#[test]
fn traits_are_linearised_from_right_to_left() {
    for version in Version::ALL {
        let program = program(version);
        let types = ScalaTypes::new(&program);
        let order = types.linearisation(class(&program, "Mixed"));
        let names = Vec::from_iter(order.iter().map(|&it| simple_name(&program, it)));
        assert_eq!(names.join(" "), "Mixed Right Swimmer Left Flyer Dog Animal Object");
        for class in program.load_classes(Role::Application) {
            assert_eq!(types.unread(class), None, "{version:?}");
        }
    }
}
