//! `wala-rs edit`: what goes in and comes out, and bad input.

use std::fs;

use wala_testkit::assembler::Assembler;
use wala_testkit::{Packing, compile, files_under, write_files, zip_bytes};

use crate::sandbox::{Sandbox, class_with_main, damaged, file, manifest};

const JAVA: &str = "$JAVA_HOME/bin/java";
const RECEIPT: &str = "tea, kettle, paid 3015\n";

/// It has a branch and no frames, so the JVM refuses it until it is rebuilt.
fn frameless(name: &str) -> (String, Vec<u8>) {
    let code = format!(
        "aload_0 ifnull end getstatic java/lang/System.out:Ljava/io/PrintStream; ldc \"{name}\"
         invokevirtual java/io/PrintStream.print(Ljava/lang/String;)V end:"
    );
    class_with_main(name, &code).version(52).file()
}

fn unpacked(sandbox: &Sandbox, jar: &str) -> Vec<(String, Vec<u8>)> {
    sandbox.shell(&format!("mkdir {jar}.d && cd {jar}.d && $JAVA_HOME/bin/jar xf ../{jar}")).ok();
    files_under(sandbox.path(&format!("{jar}.d")))
}

#[test]
fn a_rebuild_gives_frames_and_keeps_the_input_and_the_resources() {
    let sandbox = Sandbox::new();
    let resources = [manifest("App"), file("data/größe.txt", "kept"), file("notes.class", "text")];
    sandbox.jar("app.jar", &[&resources[..], &[frameless("App")]].concat());
    let input = fs::read(sandbox.path("app.jar")).unwrap();
    sandbox.shell(&format!("{JAVA} -jar app.jar")).exits(1).warns("VerifyError");

    sandbox.run("edit app.jar -o copy.jar").ok().warns("notes.class is not a class file");
    assert!(fs::read(sandbox.path("copy.jar")).unwrap() == input);
    sandbox.run("edit app.jar --rebuild -o out.jar").ok();
    assert_eq!(sandbox.shell(&format!("{JAVA} -jar out.jar")).ok().out, "App");
    sandbox.shell("wala-rs edit app.jar --rebuild --threads 1 -o - | cmp - out.jar").ok();
    assert!(fs::read(sandbox.path("app.jar")).unwrap() == input);
    let files = unpacked(&sandbox, "out.jar");
    assert!(resources.iter().all(|it| files.iter().any(|kept| kept.1 == it.1)));
}

#[test]
fn a_folder_a_class_file_and_a_jmod_keep_their_form() {
    let sandbox = Sandbox::new();
    write_files(sandbox.path("classes"), &[frameless("App"), file("a/b.txt", "kept")]);
    sandbox.shell("mkdir one && chmod +x classes/a/b.txt").ok();
    for (input, output, class_path) in [
        ("classes", "new", "new"),
        ("classes", "new.jar", "new.jar"),
        ("classes/App.class", "one/App.class", "one"),
    ] {
        sandbox.run(&format!("edit {input} --rebuild -o {output}")).ok();
        assert_eq!(sandbox.shell(&format!("{JAVA} -cp {class_path} App")).ok().out, "App");
    }
    sandbox.shell("test -x new/a/b.txt && cat new/a/b.txt").ok().prints("kept");
    let jmod = "wala-rs edit $JAVA_HOME/jmods/java.prefs.jmod --rebuild -o prefs.jmod";
    let describe = "$JAVA_HOME/bin/jmod describe prefs.jmod";
    sandbox.shell(&format!("{jmod} && {describe}")).ok().prints("exports java.util.prefs");
}

#[test]
fn a_launcher_script_and_nested_jars_survive() {
    let sandbox = Sandbox::new();
    let inner = (
        "BOOT-INF/lib/inner.jar".to_owned(),
        zip_bytes(&[frameless("Inner"), file("META-INF/A.SF", "")], Packing::Deflated),
    );
    let outer = zip_bytes(
        &[manifest("App"), frameless("App"), inner, file("fake.jar", "")],
        Packing::Stored,
    );
    sandbox.write(
        "app.jar",
        [&b"#!/bin/sh\nexec $JAVA_HOME/bin/java -jar \"$0\"\n"[..], &outer].concat(),
    );
    sandbox
        .run("edit app.jar --rebuild --nested --unsign --rename Inner=Renamed -o out.jar")
        .ok()
        .warns("app.jar!/fake.jar is not a jar");
    assert_eq!(sandbox.shell("./out.jar").ok().out, "App");
    unpacked(&sandbox, "out.jar");
    let inner = format!("{JAVA} -cp out.jar.d/BOOT-INF/lib/inner.jar Renamed");
    assert_eq!(sandbox.shell(&inner).ok().out, "Inner");
}

#[test]
fn classes_and_members_are_renamed_by_flags_and_by_a_config() {
    let sandbox = Sandbox::new();
    let names =
        "'com.shop.Main=app.Start', 'com.shop.Payment.pay=settle', 'com.shop.Cart.items=all'";
    sandbox.write(
        "wala.toml",
        format!("inputs = 'shop.jar'\n[[edit]]\nrename = [{names}]\noutput = 'out.jar'"),
    );
    sandbox.shell("mkdir com && $JAVA_HOME/bin/jar uf shop.jar com").ok();
    sandbox.run("run wala.toml").ok();
    assert_eq!(sandbox.shell(&format!("{JAVA} -jar out.jar")).ok().out, RECEIPT);
    sandbox.shell("$JAVA_HOME/bin/jar tf out.jar").ok().prints("app/\n");
    let reached = sandbox.run("cg out.jar --algo rta --jdk none --format methods").ok();
    reached.prints("Start.main(").prints("com.shop.Card.settle(I)V");
    sandbox.run("edit shop.jar --rename com.shop.Crat=X -o x.jar").fails("com.shop.Crat");
    sandbox.run("edit shop.jar --rename com.shop.Cart.add=a.b -o x.jar").fails("own name");
}

#[test]
fn a_signed_jar_is_refused_until_it_is_unsigned() {
    let sandbox = Sandbox::new();
    let store = "-keystore keys -storepass secret";
    let sign = |jar: &str| sandbox.shell(&format!("$JAVA_HOME/bin/jarsigner {store} {jar} a")).ok();
    let keytool = "$JAVA_HOME/bin/keytool -genkeypair -alias a -keyalg EC -dname CN=shop";
    sandbox.shell(&format!("{keytool} {store}")).ok();
    sandbox.jar("app.jar", &[manifest("App"), frameless("App")]);
    sign("app.jar");
    sandbox.run("edit app.jar -o copy.jar").ok();
    let refusal = sandbox.run("edit app.jar --rebuild -o out.jar");
    refusal.fails("app.jar is signed (META-INF/A.SF)").warns("`--unsign`");
    assert!(!sandbox.path("out.jar").exists());
    sandbox.run("edit app.jar --rebuild --unsign -o out.jar").ok();
    assert_eq!(sandbox.shell(&format!("{JAVA} -jar out.jar")).ok().out, "App");
    sign("out.jar");
    assert_eq!(sandbox.shell(&format!("{JAVA} -jar out.jar")).ok().out, "App");
}

#[test]
fn a_class_that_cannot_be_rebuilt_is_named_and_may_be_excluded() {
    let sandbox = Sandbox::new();
    let bad = [class_with_main("p/Wrong$1", "iconst_0 iadd").file(), damaged("p/Cut")];
    sandbox.jar("app.jar", &[&bad[..], &[frameless("App")]].concat());
    sandbox.write("out.jar", "an older result");
    let edit = "edit app.jar --rebuild -o out.jar";
    sandbox.run(edit).fails("app.jar!/p/Cut.class").warns("`--exclude 'p/Cut'`");
    (sandbox.run(&format!("{edit} --exclude p/Cut")))
        .fails("p.Wrong$1.main([Ljava/lang/String;)V, `iadd` at offset 1")
        .warns(r"`--exclude 'p/Wrong\$1'`");
    assert_eq!(sandbox.read("out.jar"), "an older result");
    assert_eq!(sandbox.run(&format!(r"{edit} --exclude p/Cut --exclude p/Wrong\$1")).ok().err, "");
    let files = unpacked(&sandbox, "out.jar");
    assert!(bad.iter().all(|it| files.contains(it)));
    assert_eq!(sandbox.shell(&format!("{JAVA} -cp out.jar App")).ok().out, "App");
}

#[test]
fn a_missing_class_that_a_frame_needs_is_named() {
    let sandbox = Sandbox::new();
    let source = "class Base { void f() { System.out.print(7); } }
        class A extends Base {} class B extends Base {}
        public class App {
            public static void main(String[] args) { (args.length > 0 ? new A() : new B()).f(); }
        }";
    let files = files_under(compile(17, &[("App.java", source)]).path());
    let (app, lib): (Vec<_>, Vec<_>) = files.into_iter().partition(|it| it.0 == "App.class");
    sandbox.jar("app.jar", &app);
    sandbox.jar("lib.jar", &lib);
    // The compiler's own frame helps out.
    sandbox.run("edit app.jar --rebuild -o out.jar").ok().warns("a frame needs A, which is not");
    assert_eq!(sandbox.shell(&format!("{JAVA} -cp out.jar:lib.jar App")).ok().out, "7");

    let code = "aload_0 ifnull b getstatic A.it:LA; goto f b: getstatic B.it:LB;
        f: invokevirtual Base.f()V return";
    let class = Assembler::new("Bare").version(52).method("static f(LA;)V", code);
    sandbox.jar("bare.jar", &[class.file()]);
    (sandbox.run("edit bare.jar --rebuild -o out.jar"))
        .fails("Bare.f(LA;)V, `invokevirtual Base.f()V` at offset 13")
        .warns("A is not on the class path")
        .warns("`--lib`");
    assert_eq!(sandbox.run("edit bare.jar --lib lib.jar --rebuild -o out.jar").ok().err, "");
}

#[test]
fn no_input_is_written_over() {
    let sandbox = Sandbox::new();
    sandbox.jar("lib/a.jar", &[frameless("App")]);
    write_files(sandbox.path("classes"), &[frameless("App")]);
    sandbox.shell("ln -s shop.jar link.jar").ok();
    let before = files_under(sandbox.path(""));
    for (arguments, reason) in [
        ("shop.jar -o shop.jar", "it is an input"),
        ("shop.jar -o link.jar", "it is an input"),
        ("shop.jar --lib lib -o lib/a.jar", "it is an input"),
        ("classes -o classes", "it is an input"),
        ("classes -o classes/App.class", "in the folder that is being edited"),
        ("classes/App.class --lib classes -o classes/App.class", "it is an input"),
        ("classes -o lib", "name a new folder"),
        ("shop.jar -o Main.class", "can hold one class"),
        ("shop.jar -o absent/out.jar", "absent/out.jar"),
        ("shop.jar lib/a.jar -o out.jar", "one input"),
    ] {
        sandbox.run(&format!("edit --rebuild {arguments}")).fails(reason);
    }
    assert!(files_under(sandbox.path("")) == before);
}
