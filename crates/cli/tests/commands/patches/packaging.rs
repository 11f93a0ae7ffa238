//! Patches from the library and from a config, and in archives of other shapes.

use std::fs;

use wala::edit::{Expression, Patches};
use wala::{Config, Jdk, Program};
use wala_testkit::{
    Packing, compile, files_under, jdk, repository_root, run_tool, scala, zip_bytes,
};

use super::app;
use crate::sandbox::{Sandbox, file};

#[test]
fn the_library_makes_every_kind_of_patch() {
    let app = app(r#"public class Main {
        static void say(Object it) { System.out.print(it + " "); }
        static int old() { return 0; }
        public static void main(String[] args) {
            say("gone");
            say(old() + Math.abs(-1));
            throw new IllegalStateException();
        }
    }"#);
    let patches = Patches::new()
        .import("java.util.Objects")
        .member("Main", "static String mark = Objects.toString(null);")
        .local("Main.main", "int shared")
        .before("Main.main", "say(mark); shared = 3;")
        .remove_lines("Main.main", 5..=5)
        .shift_lines("Main.main", 7..=7, 10)
        .insert("Main.main", 7, "say(shared);")
        .replace("Main.main", Expression::Call, "*.abs", "$_ = $proceed($$) * 100;")
        .cflow("Main.main", "main")
        .body("Main.old", "return 10 * $cflow(main);")
        .after("Main.old", "$_++;")
        .finally("Main.main", "say(\"finally\");")
        .catch(
            "Main.main",
            "IllegalStateException",
            "say($e.getStackTrace()[0].getLineNumber()); return;",
        );
    let program =
        Program::open_with(&Config::new([app.path("app.jar")]).jdk(Jdk::Home(jdk(17)))).unwrap();
    let mut jar = program.edit().unwrap();
    let untouched = jar.to_bytes().unwrap();
    let error = program
        .patch(&mut jar, &patches.clone().before("Main.old", "\nint x = \"\";"))
        .unwrap_err();
    assert!(error.to_string().starts_with("patch 13:2:9: incompatible types"), "{error}");
    assert_eq!(jar.to_bytes().unwrap(), untouched);
    assert!(program.patch(&mut jar, &patches).unwrap().is_empty());
    jar.save(app.path("out.jar")).unwrap();
    assert_eq!(app.patched_run(17), ["null 111 3 finally 17 "]);
}

#[test]
fn the_example_runs_from_a_config_and_can_be_applied_twice() {
    let sandbox = Sandbox::new();
    let input = fs::read(sandbox.path("shop.jar")).unwrap();
    fs::copy(repository_root().join("configs/patches/shop.toml"), sandbox.path("shop.toml"))
        .unwrap();
    sandbox.write("again.toml", "[[patch]]\nmethod = 'com.shop.Cart.add'\nbefore = 'new Thread(() -> {}) {}.run(); added++;'");
    sandbox.write("run.toml", "inputs = 'shop.jar'\n[[edit]]\npatch = ['shop.toml', 'again.toml', 'again.toml']\noutput = 'out.jar'");
    sandbox.run("run run.toml").ok();
    let output = run_tool(
        17,
        "java",
        ["-Xverify:all", "-jar", &sandbox.path("out.jar").display().to_string()],
    );
    let output = Vec::from_iter(output.lines());
    assert_eq!(output[..3], ["adding tea", "adding kettle", "paying 3015 cents"]);
    assert!(output[3].starts_with("checkout of 6 items took "), "{output:?}");
    assert_eq!(fs::read(sandbox.path("shop.jar")).unwrap(), input);
    sandbox.run("edit shop.jar --patch shop.toml -o shop.toml").fails("shop.toml");
}

#[test]
fn releases_inner_jars_and_missing_classes() {
    let main = |word: &str| {
        format!(
            "public class Main {{ private static String {word} = \"{word}\"; public static void main(String[] args) {{}} }}"
        )
    };
    let plugin = "package p; class Gone {} public class Plugin extends Gone { void take(Gone gone, int n) {} }";
    let base =
        files_under(compile(17, &[("Main.java", &main("base")), ("p/Plugin.java", plugin)]).path());
    let newer = files_under(compile(17, &[("Main.java", &main("newer"))]).path());
    let named = |name: &str| base.iter().find(|it| it.0 == name).unwrap().clone();
    let sandbox = Sandbox::new();
    sandbox.jar(
        "app.jar",
        &[
            file("META-INF/MANIFEST.MF", "Manifest-Version: 1.0\nMulti-Release: true\n"),
            named("Main.class"),
            ("META-INF/versions/11/Main.class".to_owned(), newer[0].1.clone()),
            ("lib/inner.jar".to_owned(), zip_bytes(&[named("p/Plugin.class")], Packing::Stored)),
            file("notes.txt", "kept"),
        ],
    );
    let patches = r#"
        [[patch]]
        method = "Main.main"
        before = 'new Object() { { System.out.println(Main.class.getDeclaredFields()[0].getName()); } };'
        [[patch]]
        method = "p.Plugin.take"
        before = 'System.out.println("inside" + $args.length);'
    "#;
    sandbox.patch(patches).fails("`--nested` looks into the jars inside");
    sandbox.run("edit app.jar --nested --patch patch.toml -o out.jar").ok();
    assert_eq!(sandbox.patched_run(17), ["newer"]);
    let inside = "PATH=$JAVA_HOME/bin:$PATH; jar xf out.jar && cat notes.txt && javap -c -cp lib/inner.jar p.Plugin";
    sandbox.shell(inside).ok().prints("kept").prints("String inside");
}

#[test]
fn a_trait_may_extend_a_member_of_its_companion() {
    let sandbox = Sandbox::new();
    fs::copy(&scala::library(scala::Version::Scala213)[0], sandbox.path("app.jar")).unwrap();
    let table = "scala.collection.mutable.HashTable";
    let patch = format!("[[patch]]\nmethod = '{table}.size'\nafter = '$_ += 7777 * tableSize();'");
    sandbox.patch(&patch).ok();
    sandbox
        .run(&format!("find out.jar --jdk none --method {table}.size --pattern sipush[7777]"))
        .ok();
}
