//! Which methods an analysis starts from.

use wala_testkit::assembler::Assembler;

use crate::sandbox::*;

/// The rule that was used, and the entry points.
#[track_caller]
fn entries(files: &[(String, Vec<u8>)], flags: &str) -> String {
    let sandbox = Sandbox::new();
    sandbox.jar("a.jar", files);
    let graph =
        sandbox.run(format!("cg a.jar --jdk none --format json {flags}").trim()).ok().json();
    let names =
        items(&graph["entry_points"]).map(|it| text(it).replace("[Ljava/lang/String;", "args"));
    format!("{}: {}", text(&graph["analysis"]["entry_rule"]), names.collect::<Vec<_>>().join(" "))
}

fn class(header: &str, methods: &[&str]) -> Assembler {
    methods.iter().fold(Assembler::new(header), |class, method| class.method(method, "return"))
}

#[test]
fn the_default_is_the_manifest_then_every_main_then_public() {
    let [a, b] = ["p/A", "p/B"].map(|name| class_with_main(name, "").file());
    assert_eq!(entries(&[a.clone(), b.clone(), manifest("p.B")], ""), "manifest: p.B.main(args)V");
    assert_eq!(entries(&[a, b], ""), "every-main: p.A.main(args)V p.B.main(args)V");
    let library = [
        class(
            "public p/A extends p/Base",
            &["public a()V", "protected b()V", "c()V", "private d()V"],
        )
        .file(),
        class("p/Base", &["public a()V", "public static inherited()V"]).file(),
        class("p/Hidden", &["public e()V"]).file(),
    ];
    assert_eq!(entries(&library, ""), "public: p.A.a()V p.A.b()V p.Base.inherited()V");
}

#[test]
fn the_text_says_which_rule_was_used() {
    let sandbox = Sandbox::new();
    sandbox.jar("main.jar", &[class_with_main("p/A", "").file()]);
    sandbox.jar("lib.jar", &[class("public p/A", &["public f()V"]).file()]);
    sandbox.run("cg main.jar --jdk none").prints("from every main");
    sandbox.run("cg lib.jar --jdk none").prints("from every public method");
}

#[test]
fn entries_add_up() {
    let files =
        [class_with_main("p/A", "").file(), class("p/B", &["f()V", "f(I)V", "g()V"]).file()];
    let flags = "--entry p.A --entry p.B.f --entry p.*.f(I)V";
    assert_eq!(entries(&files, flags), "given: p.A.main(args)V p.B.f()V p.B.f(I)V");
    // It does not go on to the JDK's methods.
    assert_eq!(entries(&files, "--entry *.g*"), "given: p.B.g()V");
}

#[test]
fn an_inherited_main_initialises_the_class_that_was_launched() {
    let sandbox = Sandbox::new();
    let heir = class("p/Heir extends p/Base", &["static <clinit>()V"]);
    sandbox.jar("a.jar", &[class_with_main("p/Base", "").file(), heir.file(), manifest("p.Heir")]);
    sandbox
        .run("cg a.jar --jdk none --format methods")
        .ok()
        .prints("p.Base.main")
        .prints("p.Heir.<clinit>");
}

#[test]
fn the_newer_forms_of_main_follow_the_launcher() {
    let modern = |methods| [class("p/A", methods).constructor().version(69).file()];
    assert_eq!(entries(&modern(&["main()V"]), ""), "every-main: p.A.main()V");
    let both = modern(&["static main()V", "main([Ljava/lang/String;)V"]);
    assert_eq!(entries(&both, ""), "every-main: p.A.main(args)V");
    let private = modern(&["static main()V", "private main([Ljava/lang/String;)V"]);
    assert_eq!(entries(&private, ""), "every-main: p.A.main()V");

    let old = [class("public p/A", &["main()V"]).constructor().file()];
    assert_eq!(entries(&old, ""), "public: p.A.<init>()V");
    assert_eq!(entries(&old, "--entry p.A"), "given: p.A.main()V");
}

#[test]
fn a_wrong_entry_is_an_error_with_near_names() {
    let sandbox = Sandbox::new();
    let entry = |entry| sandbox.run(&format!("cg shop.jar --jdk none --entry {entry}"));
    assert_eq!(
        entry("com.shop.Mian").exits(2).err,
        "error: shop.jar has no entry point named com.shop.Mian\n  \
         did you mean com.shop.Main?\n  `--entry public` analyses it as a library\n"
    );
    entry("Main").fails("did you mean com.shop.Main?");
    entry("com.shop.*.chekout").fails("did you mean com.shop.Cart.checkout?");
    entry("com.shop.Card.pay(J)V").fails("did you mean com.shop.Card.pay(I)V?");
    entry("com.shop.Cart").fails("has no main method");
    entry("com.shop.Payment.pay").fails("only abstract methods");
}

#[test]
fn a_program_that_cannot_start_is_an_error() {
    let sandbox = Sandbox::new();
    let fails = |files: &[_], text| {
        sandbox.jar("a.jar", files);
        sandbox.run("cg a.jar --jdk none").fails(text);
    };
    fails(&[damaged("p/Main"), manifest("p.Main")], "a.jar!/p/Main.class is damaged");
    fails(&[damaged("p/Main")], "a.jar!/p/Main.class is damaged");
    fails(&[class_with_main("p/Main", "").file(), manifest("p.Man")], "did you mean p.Main?");
    fails(&[class("p/A extends q/Gone", &[]).file(), manifest("p.A")], "inherit one from q.Gone");
    fails(&[class("p/A", &["f()V"]).file()], "no public class");
}

#[test]
fn a_scan_reports_each_damaged_class_once() {
    let sandbox = Sandbox::new();
    let main = class_with_main("p/Main", "invokestatic p/Used.f()V").file();
    sandbox.jar("a.jar", &[main, damaged("p/Used"), damaged("p/Unused")]);
    for flags in ["", " --entry public --entry p.*"] {
        let ran = sandbox.run(&format!("cg a.jar --jdk none --format json{flags}")).ok();
        let graph = ran.warns("warning: p.Unused: a.jar!/p/Unused.class is damaged").json();
        let gaps = items(&graph["gaps"]).filter(|gap| gap["kind"] == "bad-class");
        assert_eq!(
            gaps.map(|gap| text(&gap["subject"])).collect::<Vec<_>>(),
            ["p.Unused", "p.Used"]
        );
    }
}
