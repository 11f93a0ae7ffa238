//! Size is not bad input: deep hierarchies and full-sized methods load, lift and check.
//!
//! Test threads have small stacks, so these also show that nothing recurses with the input.

use wala_ir::ssa::{Body, DefUse, Listing};
use wala_ir::{FieldRef, LiftError, Subtype, TypeId};
use wala_testkit::assembler::Assembler;

use crate::fixture::{Fixture, repeat};

const DEPTH: usize = 10_000;
const HANDLERS: usize = 1_000;
const LOCALS: usize = 20;

#[test]
fn classes_10_000_deep() {
    let root = Assembler::new("C0").field("x:LC0;").declare("native f()V");
    let class = |n| Assembler::new(&format!("C{n} extends C{}", n - 1)).field("y:LC0;");
    let program = Fixture::assembled((1..=DEPTH).map(class).chain([root]));
    let [root, middle, leaf] = [0, DEPTH / 2, DEPTH].map(|n| program.ty(&format!("C{n}")));
    assert_eq!(program.subtype(leaf, root), Subtype::Yes);
    assert_eq!(program.subtype(middle, leaf), Subtype::No);
    assert_eq!(program.common_supertype(leaf, middle), Some(middle));
    assert_eq!(program.class(leaf).unwrap().reference_slots() as usize, DEPTH + 1);
    assert_eq!(program.select_method(leaf, program.find("C0.f")), Some(program.find("C0.f")));
    let field = FieldRef { class: leaf, name: program.symbol("x"), ty: root };
    assert_eq!(program.field(program.resolve_field(field).unwrap()).class, root);
}

#[test]
fn interfaces_10_000_deep() {
    let interface = |n: usize| {
        Assembler::new(&format!("interface I{n} implements I{}", n - 1))
            .method("public f()V", "return")
    };
    let ends = [
        Assembler::new("interface I0").field("static x:LI0;").declare("public abstract f()V"),
        Assembler::new(&format!("C implements I{DEPTH}")),
    ];
    let program = Fixture::assembled((1..=DEPTH).map(interface).chain(ends));
    let [root, middle, class] = ["I0", "I5000", "C"].map(|name| program.ty(name));
    assert_eq!(program.subtype(class, root), Subtype::Yes);
    assert_eq!(program.subtype(middle, root), Subtype::Yes);
    assert_eq!(program.subtype(middle, program.ty("I5001")), Subtype::No);
    assert_eq!(program.class(class).unwrap().all_interfaces().len(), DEPTH + 1);
    let lowest = program.find(&format!("I{DEPTH}.f"));
    assert_eq!(program.select_method(class, program.find("I0.f")), Some(lowest));
    let field = FieldRef { class, name: program.symbol("x"), ty: root };
    assert_eq!(program.field(program.resolve_field(field).unwrap()).class, root);
}

#[test]
fn a_ladder_of_diamonds_is_not_walked_path_by_path() {
    // The JVM would refuse the second kind: a class that implements classes.
    for kind in ["interface", "class"] {
        let rung = |n: usize| {
            ["L", "R"].map(|side| {
                Assembler::new(&format!("{kind} {side}{n} implements L{0} R{0}", n + 1))
            })
        };
        let program = Fixture::assembled((0..100).flat_map(rung));
        let field =
            FieldRef { class: program.ty("L0"), name: program.symbol("x"), ty: TypeId::OBJECT };
        assert_eq!(program.resolve_field(field), None);
    }
}

/// Lifts and checks a method, and shows that its graph is in proportion to its code.
fn assert_stays_small(code: &str) {
    let program = Fixture::of_code("(I)V", code);
    let body: &Body = &program.checked("T.f");
    let end = body.instructions().map(|instruction| instruction.offset).max().unwrap();
    assert!(end > 55_000, "the code ends at {end}");
    let edges: usize = body.blocks().map(|(_, block)| block.predecessors.len()).sum();
    assert!(edges < 200_000, "{edges} edges");
    DefUse::new(body);
    Listing::new(&program, program.find("T.f"), body).dot();
}

/// Code whose handlers read every local, with `row` giving each handler's range.
fn with_handlers(row: impl Fn(usize) -> (usize, usize)) -> String {
    let set = repeat(LOCALS, |local| format!("iconst_0 istore {local}"));
    let step = |n: usize| format!("iinc {} 1 invokestatic T.g()V", n % LOCALS);
    let piece = |n: usize| format!("p{n}: {}", repeat(4, |k| step(4 * n + k)));
    let handler = |n| {
        let (from, to) = row(n);
        format!(".catch E{n} p{from} p{to} h{n}  h{n}: pop iinc {} 1 goto end", n % LOCALS)
    };
    let read = repeat(LOCALS, |local| format!("iload {local} putstatic T.x:I"));
    let (pieces, handlers) = (repeat(2 * HANDLERS, piece), repeat(HANDLERS, handler));
    format!("{set} {pieces} p{}: goto end {handlers} end: {read} return", 2 * HANDLERS)
}

#[test]
fn a_thousand_handlers_in_a_row() {
    assert_stays_small(&with_handlers(|n| (2 * n, 2 * n + 2)));
}

#[test]
fn a_thousand_nested_handlers() {
    assert_stays_small(&with_handlers(|n| (HANDLERS - 1 - n, HANDLERS + 1 + n)));
}

#[test]
fn a_thousand_handlers_over_everything() {
    assert_stays_small(&with_handlers(|_| (0, 2 * HANDLERS)));
}

#[test]
fn a_thousand_overlapping_handlers() {
    Fixture::of_code("(I)V", &with_handlers(|n| (n, HANDLERS + n))).checked("T.f");
}

#[test]
fn loops_nested_4_000_deep_need_no_phis_for_what_they_do_not_change() {
    let set = repeat(LOCALS, |local| format!("iconst_0 istore {local}"));
    let heads = repeat(4_000, |n| format!("l{n}: nop"));
    let read = repeat(LOCALS, |local| format!("iload {local} putstatic T.x:I"));
    let tails = repeat(4_000, |n| format!("iload_0 ifeq l{}", 3_999 - n));
    let program = Fixture::of_code("()V", &format!("{set} {heads} {read} {tails} return"));
    assert!(program.checked("T.f").blocks().all(|(_, block)| block.phis.is_empty()));
}

#[test]
fn subroutines_that_are_left_by_jumps_do_not_multiply() {
    let inner = |n| format!("jsr s{n} goto x{n}  s{n}: astore_2 iload_0 ifeq x{n} ret 2  x{n}:");
    let code = format!("jsr outer return  outer: astore_1 {} ret 1", repeat(1_000, inner));
    assert!(Fixture::of_code("(I)V", &code).checked("T.f").blocks().len() < 5_000);
}

#[test]
fn types_flow_backwards_through_5_000_phis() {
    let link = |n: usize| format!("l{}: iload_0 ifeq l{n} aconst_null astore_1 goto l{n}", n + 1);
    let links = repeat(5_000, link);
    let code = format!("ldc \"s\" astore_1 goto_w l5000  l0: aload_1 areturn {links}");
    let program = Fixture::of_code("(I)Ljava/lang/Integer;", &code);
    let error = wala_ir::ssa::check(&program, &program.lift("T.f").unwrap()).unwrap_err();
    assert!(error.to_string().ends_with("is given a java.lang.String"), "{error}");
}

#[test]
fn a_deep_stack_across_many_blocks_is_refused_before_it_fills_memory() {
    let (pushes, jumps) =
        ("iconst_0 ".repeat(30_000), repeat(10_000, |n| format!("goto l{n} l{n}:")));
    let program = Fixture::of_code("()V", &format!(".limits 30000 0 {pushes} {jumps} return"));
    assert_eq!(program.lift("T.f").unwrap_err().to_string(), LiftError::TooLarge.to_string());
}

#[test]
fn thousands_of_locals_across_many_blocks_are_refused_before_they_fill_memory() {
    let set = repeat(3_000, |local| format!("iconst_0 istore {local}"));
    let jumps = repeat(10_000, |n| format!("goto l{n} l{n}:"));
    let read = repeat(3_000, |local| format!("iload {local} pop"));
    let program = Fixture::of_code("()V", &format!(".limits 1 3000 {set} {jumps} {read} return"));
    assert_eq!(program.lift("T.f").unwrap_err().to_string(), LiftError::TooLarge.to_string());
}
