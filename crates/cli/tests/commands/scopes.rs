//! WALA's scope and exclusions files.

use std::fs;

use wala_testkit::assembler::Assembler;
use wala_testkit::jdk;

use crate::sandbox::*;

const SCOPE: &str = "Primordial,Java,stdlib,none
Primordial,Java,jarFile,primordial.jar.model
Application,Java,jarFile,магазин.jar
Extension,,Java,binaryDir,classes,ignored
Application,Java,sourceDir,src
";

/// `p.Main` calls `p.Twin`, which is in the application and in a library.
fn project() -> Sandbox {
    let sandbox = Sandbox::new();
    let twin = |mark: &str| {
        let class = Assembler::new("public p/Twin").method(&format!("static {mark}()V"), "return");
        class.method("public static f()V", &format!("invokestatic p/Twin.{mark}()V return")).file()
    };
    let manifest = ("META-INF/MANIFEST.MF".to_owned(), b"Class-Path: ../shop.jar\n".to_vec());
    let main = class_with_main("p/Main", "invokestatic p/Twin.f()V new java/sql/Date pop");
    sandbox.jar("app.jar", &[manifest, main.file(), twin("missApplications")]);
    sandbox.write("café/магазин.jar", fs::read(sandbox.path("app.jar")).unwrap());
    sandbox.write("café/classes/p/Twin.class", twin("hitLibrarys").1);
    sandbox
}

#[test]
fn a_scope_file_works_as_it_is_however_it_is_saved() {
    let sandbox = project();
    for bytes in as_saved(SCOPE) {
        sandbox.write("café/scope.txt", &bytes);
        assert_eq!(sandbox.marks("--scope café/scope.txt --jdk none"), "hitLibrarys", "{bytes:?}");
    }
    let ran = sandbox.run("cg --scope café/scope.txt --jdk none").ok();
    ran.warns("scope.txt:5: source is not analysed")
        .warns("hides its class p.Twin")
        .prints("of 'café/scope.txt'");
    sandbox.run("ir --scope café/scope.txt --jdk none --method com.shop.*").fails("has no method");
}

#[test]
fn a_scope_chooses_the_jdks_modules_or_its_library() {
    let sandbox = project();
    let graph = |lines: &str| {
        sandbox.write("scope", format!("{lines}\nApplication,Java,jarFile,app.jar"));
        sandbox
            .run("cg --scope scope --startup off --reflection off --format json --only app")
            .ok()
            .json()
    };
    let excludes_sql = |lines| {
        items(&graph(lines)["gaps"])
            .any(|it| it["kind"] == "excluded-class" && it["subject"] == "java.sql.Date")
    };
    assert!(excludes_sql("Primordial,Java,stdlib,base"));
    assert!(!excludes_sql("Primordial,Java,stdlib,base\nPrimordial,Java,jdkModule,java.sql"));
    let library = jdk(8).join("jre/lib/rt.jar");
    assert_eq!(
        graph(&format!("Primordial,Java,jarFile,{}", library.display()))["analysis"]["jdk_version"],
        8
    );
}

#[test]
fn a_bad_line_of_a_scope_is_shown() {
    let sandbox = Sandbox::new();
    for (line, fault) in [
        ("Application,Java,shop.jar", "scope:2:1: the line has fewer than four fields"),
        ("Aplication,Java,jarFile,shop.jar", "did you mean `Application`?"),
        ("Application,Java,jarfile,shop.jar", "did you mean `jarFile`?"),
        ("Application,Java,jarFile,gone.jar", "scope:2:26: gone.jar does not exist"),
        ("Extension,Java,jarFile,shop.jar", "there is nothing to analyse"),
    ] {
        sandbox.write("scope", format!("# One line.\n{line}"));
        sandbox.run("cg --scope scope --jdk none").fails(fault);
    }
}

#[test]
fn an_excluded_class_is_never_loaded_and_each_use_is_a_gap() {
    let sandbox = Sandbox::new();
    let text = "# No cards.\ncom\\/shop\\/(?!Cart)Car.\njava/awt/.*\n";
    let expected = sandbox
        .run("cg shop.jar --jdk none --exclude com/shop/Card --algo cha --format tsv")
        .ok()
        .out;
    assert!(!expected.contains("Card.") && expected.contains("Voucher.pay"));
    for bytes in as_saved(text) {
        sandbox.write("café/out.txt", &bytes);
        let ran =
            sandbox.run("cg shop.jar --jdk none --exclusions café/out.txt --algo cha --format tsv");
        assert_eq!(ran.ok().out, expected, "{bytes:?}");
    }
    let with = |command: &str| {
        sandbox.run(&format!("{command} shop.jar --jdk none --exclusions café/out.txt"))
    };
    let graph = with("cg --format json").ok().json();
    let gap = items(&graph["gaps"]).find(|gap| gap["kind"] == "excluded-class").unwrap();
    assert_eq!((&gap["subject"], &gap["places"][0]["line"]), (&"com.shop.Card".into(), &13.into()));
    with("why --to com.shop.Card.pay").exits(1).prints("unknown: com.shop.Card.pay");
    with("cg --entry com.shop.Card.pay").fails("it is excluded");
    with(r"cg --exclude com\.shop\..*").ok().warns("may match nothing");
    with("cg --exclude java.*").fails("java.lang.Object");
    sandbox.write("café/out.txt", "java/awt/.*\n*.swing");
    with("cg").fails("out.txt:2:1: `*.swing` is not a regular expression");
}
