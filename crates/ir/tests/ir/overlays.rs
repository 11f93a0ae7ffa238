//! Programs in one process, and the overlays of one program, do not see each other.

use wala_ir::ssa::{Builder, Op};
use wala_ir::{Descriptor, Program, Subtype, SyntheticClass, TypeId};

use crate::fixture::Fixture;

#[test]
fn two_programs_keep_their_own_classes() {
    let first = Fixture::of_headers(&["A", "B extends A"]);
    let second = Fixture::of_headers(&["B", "A extends B"]);
    assert_eq!(first.subtype(first.ty("B"), first.ty("A")), Subtype::Yes);
    assert_eq!(second.subtype(second.ty("B"), second.ty("A")), Subtype::No);
    drop(first);
    assert_eq!(second.subtype(second.ty("A"), second.ty("B")), Subtype::Yes);
}

fn lambda(program: &Program, interface: &str) -> TypeId {
    let host = program.class(program.type_named("Host")).unwrap();
    let content = |id| {
        Builder::build(program, &[id], None, |b| _ = b.emit(Op::Return(None))).map(|body| {
            SyntheticClass {
                interfaces: vec![program.type_named(interface)],
                methods: vec![(program.symbol("run"), Descriptor::NOTHING_TO_VOID, body)],
                ..SyntheticClass::default()
            }
        })
    };
    program.synthesise("Host$lambda", host, content).unwrap()
}

#[test]
fn overlays_share_loaded_classes_and_nothing_else() {
    let first = Fixture::of_headers(&["Host", "interface I", "interface J"]);
    let (ours, i, j) = (lambda(&first, "I"), first.ty("I"), first.ty("J"));
    let second = first.with_new_overlay();
    let theirs = lambda(&second, "J");
    assert_eq!([i, j].map(|up| first.subtype(ours, up)), [Subtype::Yes, Subtype::No]);
    assert_eq!([i, j].map(|up| second.subtype(theirs, up)), [Subtype::No, Subtype::Yes]);
    assert!(std::ptr::eq(first.class(i).unwrap(), second.class(i).unwrap()));

    assert_eq!(lambda(&first, "J"), ours, "the first description stands");
    assert!(first.class(first.ty("Host$lambda")).is_none(), "bytecode cannot name it");
    assert_eq!(first.class(ours).unwrap().host(), Some(first.ty("Host")));
    let run = first.select_by_name(ours, first.symbol("run"), Descriptor::NOTHING_TO_VOID).unwrap();
    assert_eq!(first.body(run).unwrap().unwrap().parameters(), [ours]);
}
