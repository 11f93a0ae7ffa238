//! `wala-rs ir`.

use wala_testkit::assembler::Assembler;

use crate::sandbox::*;

#[test]
fn a_method_is_shown_with_its_names_and_lines() {
    let sandbox = Sandbox::new();
    let command = "ir shop.jar --jdk none --method com.shop.*.check*";
    let text = sandbox.run(command).ok();
    text.prints("com.shop.Cart.checkout(").prints("phi").prints("total").prints("line 27");
    sandbox.run(&format!("{command} -o cfg.dot")).ok();
    assert!(
        sandbox.read("cfg.dot").starts_with("digraph") && sandbox.read("cfg.dot").contains("->")
    );
}

#[test]
fn the_jdk_can_be_shown_too() {
    let ran =
        Sandbox::new().run("ir shop.jar --method java.util.Objects.isN* --method *.Item.name");
    ran.ok().prints("java.util.Objects.isNull(").prints("\n\ncom.shop.Item.name(");
}

#[test]
fn a_method_without_a_body_says_why() {
    let sandbox = Sandbox::new();
    let class = Assembler::new("abstract p/A").declare("abstract a()V").declare("native n()V");
    sandbox.jar("a.jar", &[class.method("bad()V", "pop return").file(), damaged("p/B")]);
    for format in ["text", "dot"] {
        let ran = sandbox.run(&format!("ir a.jar --jdk none --method p.* --format {format}")).ok();
        ran.prints("is abstract")
            .prints("is native")
            .prints("cannot be lifted from a.jar!/p/A.class: the stack is too shallow")
            .prints("a.jar!/p/B.class is damaged");
    }
    sandbox.run("ir a.jar --jdk none --method p.B.main").fails("cannot load p.B");
}

#[test]
fn a_pattern_that_matches_nothing_is_an_error() {
    let ran = Sandbox::new().run("ir shop.jar --jdk none --method checkout");
    ran.fails("did you mean com.shop.Cart.checkout?");
}

#[test]
fn what_only_an_analysis_makes_is_shown_too() {
    let run = |pattern| Sandbox::new().run(&format!("ir shop.jar --jdk none --method {pattern}"));
    run("com.shop.Main$$Lambda*.apply").ok().prints("com.shop.Main.lambda$main$0(");
    run("com.shop.Cart$$Lambda*.*").fails("the call graph has no method that matches");
}
