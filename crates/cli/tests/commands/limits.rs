//! `--limit`: an input at a limit is read, and one past it is refused with the flag's name.

use wala_testkit::android::smali;
use wala_testkit::assembler::Assembler;
use wala_testkit::{Packing, zip_bytes};

use crate::sandbox::*;

type File = (String, Vec<u8>);

const COMMANDS: [&str; 3] =
    ["cg --entry public", "find --pattern .", "edit --nested --rebuild -o out.jar"];

/// The class `Deep`, with an attribute. Constant 6 is `text`.
fn with_attribute(name: &str, text: &str, content: &[u8]) -> File {
    let utf8 = |it: &str| [&[1], &(it.len() as u16).to_be_bytes()[..], it.as_bytes()].concat();
    let parts = [
        &b"\xCA\xFE\xBA\xBE\0\0\0\x34\0\x07"[..],
        &utf8("Deep"),
        b"\x07\0\x01",
        &utf8("java/lang/Object"),
        b"\x07\0\x03",
        &utf8(name),
        &utf8(text),
        b"\0\x21\0\x02\0\x04\0\0\0\0\0\0\0\x01\0\x05",
        &(content.len() as u32).to_be_bytes(),
        content,
    ];
    ("Deep.class".to_owned(), parts.concat())
}

fn annotated(depth: usize) -> File {
    let (annotation, inner) = (b"\0\x06\0\x01\0\x01", b"@\0\x06\0\x01\0\x01".repeat(depth - 1));
    let content = [&b"\0\x01"[..], annotation, &inner, b"c\0\x06"].concat();
    with_attribute("RuntimeVisibleAnnotations", "LMain;", &content)
}

fn generic(depth: usize) -> File {
    let signature = format!("{}LMain;{}", "La<".repeat(depth), ">;".repeat(depth));
    with_attribute("Signature", &signature, b"\0\x06")
}

fn zeros(name: &str, size: usize) -> File {
    (name.to_owned(), vec![0; size])
}

fn packed(name: &str, files: &[File]) -> File {
    (name.to_owned(), zip_bytes(files, Packing::Stored))
}

/// `app.jar`, whose `Main` uses the class `Deep`.
fn app(files: &[File]) -> Sandbox {
    let (sandbox, main) = (Sandbox::new(), class_with_main("Main", "new Deep pop").file());
    sandbox.jar("app.jar", &[files, &[main]].concat());
    sandbox
}

/// Each command accepts `app.jar` with the limit at `enough`, and names `place` with it at `less`.
#[track_caller]
fn check(
    sandbox: &Sandbox,
    commands: &[&str],
    limit: &str,
    [less, enough]: [&str; 2],
    place: &str,
) {
    for command in commands {
        let run =
            |value| sandbox.run(&format!("{command} app.jar --jdk none --limit {limit}={value}"));
        let accepted = run(enough).ok();
        assert!(!accepted.err.contains("--limit"), "{command}: {}", accepted.err);
        let refused = run(less).err;
        let names_all =
            |line: &str| line.contains(place) && line.contains(&format!("`--limit {limit}="));
        assert!(refused.lines().any(names_all), "{command}: {refused}");
    }
}

#[test]
fn the_size_of_a_file() {
    let class = generic(100);
    let sizes = [class.1.len() - 1, class.1.len()].map(|it| format!("{it}b"));
    let sizes = sizes.each_ref().map(String::as_str);
    check(&app(&[class]), &COMMANDS, "file-size", sizes, "app.jar!/Deep.class");
}

#[test]
fn the_size_and_the_nesting_of_an_archive() {
    let library = packed("WEB-INF/lib/l.jar", &[generic(1), zeros("a", 2000)]);
    let main = class_with_main("Main", "new Deep pop").bytes();
    let sandbox = Sandbox::new();
    sandbox.jar("app.jar", &[library, ("WEB-INF/classes/Main.class".into(), main)]);
    check(&sandbox, &COMMANDS, "archive-size", ["2k", "3k"], "app.jar!/WEB-INF/lib/l.jar");
    let commands = [&COMMANDS[..], &["ir --method Main.main"]].concat();
    check(&sandbox, &commands, "nesting", ["0", "1"], "app.jar!/WEB-INF/lib/l.jar");
    let entry = "cg app.jar --jdk none --entry Deep --limit nesting=0";
    sandbox.run(entry).fails("Deep").warns("`--limit nesting=N`");
}

#[test]
fn jars_may_be_nested_as_deep_as_the_limit_can_be() {
    let sandbox = app(&[(0..100).fold(generic(1), |inner, _| packed("n.jar", &[inner]))]);
    check(&sandbox, &COMMANDS[2..], "nesting", ["99", "100"], &"!/n.jar".repeat(100));
}

#[test]
fn the_growth_of_an_archive() {
    let sandbox = app(&Vec::from_iter((0..9).map(|it| zeros(&it.to_string(), 100 << 10))));
    let commands = COMMANDS.map(|it| format!("{it} --limit file-size=100k"));
    check(&sandbox, &commands.each_ref().map(String::as_str), "growth", ["100", "1000"], "app.jar");
}

#[test]
fn stored_files_grow_by_the_larger_of_their_two_sizes() {
    let files = Vec::from_iter((0..30).map(|it| zeros(&it.to_string(), 1000)));
    let mut zip = zip_bytes(&[&files[..], &[generic(1)]].concat(), Packing::Stored);
    let records = (0..zip.len()).filter(|at| zip[*at..].starts_with(b"PK\x01\x02"));
    for at in Vec::from_iter(records.take(files.len())) {
        zip[at + 20..at + 28].copy_from_slice(&(30_000_u64 << 32).to_le_bytes());
    }
    let sandbox = Sandbox::new();
    sandbox.write("app.jar", zip);
    let command = "find app.jar --pattern . --limit file-size=1k --limit growth=10";
    sandbox.run(command).fails("`--limit growth=");
}

#[test]
fn nested_archives_share_what_the_input_may_grow_by() {
    let library = zip_bytes(&[generic(1), zeros("a", 90 << 10)], Packing::Deflated);
    let main = ("WEB-INF/classes/Main.class".to_owned(), class_with_main("Main", "").bytes());
    let libraries = (0..20).map(|it| (format!("WEB-INF/lib/{it}.jar"), library.clone()));
    let sandbox = Sandbox::new();
    sandbox.write("alone.jar", &library);
    sandbox.jar("app.jar", &Vec::from_iter(libraries.chain([main])));
    sandbox.run("find alone.jar --pattern . --limit file-size=100k").exits(1);
    let command = "find --pattern . --limit file-size=100k";
    check(&sandbox, &[command], "growth", ["100", "1000"], "app.jar!/WEB-INF/lib/0.jar");
}

#[test]
fn the_entries_of_an_archive_or_a_folder() {
    check(&app(&[generic(1), zeros("a", 1)]), &COMMANDS, "entries", ["2", "3"], "app.jar");
    let sandbox = Sandbox::new();
    for (name, bytes) in [class_with_main("Main", "").file(), zeros("a", 1)] {
        sandbox.write(&format!("app.jar/{name}"), bytes);
    }
    check(&sandbox, &COMMANDS, "entries", ["1", "2"], "app.jar");
}

#[test]
fn the_depth_of_classes_and_interfaces() {
    let headers = ["interface I", "interface J implements I", "A implements J", "Deep extends A"];
    let sandbox = app(&headers.map(|it| Assembler::new(it).file()));
    check(&sandbox, &[COMMANDS[0], COMMANDS[2]], "hierarchy-depth", ["3", "4"], "Deep.class");
}

#[test]
fn a_circle_of_classes_ends_whatever_the_limit() {
    let code = "aconst_null checkcast A invokestatic Main.f(LMain;)V";
    let sandbox = Sandbox::new();
    let [a, b] = ["A extends B", "B extends A"].map(|it| Assembler::new(it).file());
    sandbox.jar("app.jar", &[a, b, class_with_main("Main", code).file()]);
    let edit = "edit app.jar --rebuild -o out.jar --limit hierarchy-depth=4000000000";
    sandbox.run(edit).fails("Main.main");
}

#[test]
fn annotations_and_signatures_may_be_as_deep_as_their_limits_can_be() {
    let commands = [&COMMANDS[..], &["taint", "edit --rename Main=Other -o out.jar"]].concat();
    let classes =
        [("annotation-depth", 256, annotated(256)), ("signature-depth", 1000, generic(1000))];
    for (limit, most, class) in classes {
        let sandbox = app(&[class]);
        check(
            &sandbox,
            &commands,
            limit,
            [&(most - 1).to_string(), &most.to_string()],
            "app.jar!/Deep.class",
        );
        let renamed = wala::Config::new([sandbox.path("out.jar")]).jdk(wala::Jdk::None);
        let renamed =
            wala::Program::open_with(&renamed.limit(format!("{limit}={most}").parse().unwrap()));
        let jar = renamed.unwrap().edit().unwrap();
        let bytes = jar.file("Deep.class").unwrap();
        assert!(bytes.windows(7).any(|it| it == b"LOther;"), "{limit}");
        // A test's thread has the smallest stack that a caller of the library is likely to have.
        let class = jar.class("Deep").unwrap();
        let annotations = class.attributes().annotations(true).unwrap();
        assert_eq!(annotations.len(), usize::from(limit == "annotation-depth"));
    }
}

#[test]
fn the_depth_of_annotations_in_a_dex_file() {
    let class = ".class public LDeep;\n.super Ljava/lang/Object;\n\
        .annotation runtime LA;\nv = { .subannotation LB;\nw = { 1L, \"s\" }\n.end subannotation }\n\
        .end annotation\n.method public static f()V\n.registers 0\nreturn-void\n.end method";
    let sandbox = Sandbox::new();
    std::fs::copy(smali(&[class]), sandbox.path("app.jar")).unwrap();
    check(&sandbox, &COMMANDS[..1], "annotation-depth", ["3", "4"], "app.jar");
}

#[test]
fn the_jdk_is_not_held_to_a_lowered_limit() {
    let limits =
        "entries=20 --limit file-size=4k --limit hierarchy-depth=1 --limit signature-depth=0";
    let (sandbox, cg) = (Sandbox::new(), "cg app.jar --jdk none --format tsv");
    let code = "new java/util/ArrayList invokespecial java/util/ArrayList.<init>()V";
    sandbox.jar("app.jar", &[class_with_main("Main", code).file()]);
    assert_eq!(sandbox.run(&format!("{cg} --limit {limits}")).ok().out, sandbox.run(cg).ok().out);
}

#[test]
fn a_flag_changes_its_own_limit_and_leaves_the_others_of_a_config() {
    let sandbox = app(&[generic(300)]);
    sandbox.write("wala.toml", "jdk = 'none'\nlimit = ['signature-depth=300', 'entries=1']\n");
    let edit = "edit app.jar --rebuild -o out.jar";
    sandbox.run(edit).fails("nests 300 deep, over the limit of 256");
    sandbox.run(&format!("{edit} --config wala.toml")).fails("`--limit entries=N` raises it");
    sandbox.run(&format!("{edit} --config wala.toml --limit entries=2")).ok();
}

#[test]
fn a_batch_can_retry_with_a_higher_limit() {
    let sandbox = Sandbox::new();
    sandbox.write("list.txt", "shop.jar");
    sandbox.write("wala.toml", "jdk = 'none'\nlimit = 'entries=1'\n[[cg]]\n");
    let batch = "batch list.txt --config wala.toml -o out";
    sandbox.run(batch);
    assert!(sandbox.read("out/summary.csv").contains("`--limit entries=N` raises it"));
    sandbox.run(&format!("{batch} --retry --limit entries=100")).ok();
    assert!(sandbox.read("out/summary.csv").contains("shop.jar,done,"));
}

#[test]
fn a_wrong_limit_is_explained() {
    let run = |limit: &str| Sandbox::new().run(&format!("cg shop.jar --limit {limit}"));
    run("size=1g").fails("one of file-size, archive-size,");
    run("entries").fails("write NAME=VALUE");
    run("entries=many").fails("give a whole number");
    run("file-size=12").fails("such as 512m");
    run("annotation-depth=257").fails("up to 256");
}
