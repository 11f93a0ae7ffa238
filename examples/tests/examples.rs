//! Runs each example, as `cargo test` has built it.

use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;
use std::{env, fs};

use wala_testkit::{
    TempDir, compile_with, files_under, jdk, repository_root, run_java, write_files,
};

static TILL: LazyLock<TempDir> = LazyLock::new(|| {
    let files = files_under(repository_root().join("examples/till"));
    let sources = files.iter().map(|(name, text)| (&**name, str::from_utf8(text).unwrap()));
    compile_with(17, &Vec::from_iter(sources), &["-Xlint", "-Werror"])
});

fn run(example: &str, arguments: &[&Path]) -> String {
    let built = env::current_exe().unwrap().parent().unwrap().with_file_name("examples");
    let mut command = Command::new(built.join(example));
    let output = command.args(arguments).env("JAVA_HOME", jdk(17)).output();
    let output = output.expect("the example is not built: run `cargo test` without `--test`");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn fields_written() {
    assert_eq!(run("fields_written", &[TILL.path()]), "com.till.Till.x = y\ncom.till.Till.x = z\n");
}

#[test]
fn dead_code() {
    let dead = run("dead_code", &[&repository_root().join("examples/shop.jar")]);
    assert!(
        dead.contains("com.shop.Cart.empty()V\n") && dead.contains("Voucher.pay(I)V\n"),
        "{dead}"
    );
    assert!(!dead.contains("Card.") && !dead.contains("Payment.pay"), "{dead}");
}

#[test]
fn dependency_reach() {
    let split = TempDir::new().unwrap();
    for (name, bytes) in files_under(TILL.path()) {
        let part = if name.contains("Scanner") { "scanner" } else { "till" };
        write_files(split.path().join(part), &[(name, bytes)]);
    }
    assert_eq!(
        run("dependency_reach", &[&split.path().join("till"), &split.path().join("scanner")]),
        "scanner: 1 of 2 methods\n  com.till.Scanner.listen(Lcom/till/Scanner$Listener;)V, \
         from com.till.Till.main([Ljava/lang/String;)V\n"
    );
}

#[test]
fn context_policy() {
    let printed = run("context_policy", &[TILL.path()]);
    let counts = Vec::from_iter(printed.split(' ').filter_map(|word| word.parse::<u32>().ok()));
    assert_eq!(counts[0] - counts[1], 2, "the casts of what `boxed` returns: {printed}");
}

#[test]
fn native_model() {
    assert_eq!(
        Vec::from_iter(
            run("native_model", &[TILL.path()]).lines().map(|it| it
                .split('(')
                .next()
                .unwrap()
                .to_owned())
        ),
        [
            "com.till.Barcode.<init>",
            "com.till.Barcode.check",
            "com.till.Scanner.listen",
            "com.till.Till.ring"
        ]
    );
}

#[test]
fn recursion() {
    assert_eq!(run("recursion", &[TILL.path()]), "[com.till.Till.count(I)I]\n");
}

#[test]
fn service_loader() {
    assert_eq!(
        run("service_loader", &[TILL.path()]),
        "com.till.Printer$Thermal.<init>()V\n\
         com.till.Printer$Thermal.print(Ljava/lang/String;Ljava/lang/Integer;)V\n"
    );
}

#[test]
fn null_receivers() {
    let source = "class Main {
        static Object same(Object it) {
            return it;
        }
        public static void main(String[] args) {
            same(args).hashCode();
            Object found = same(null);
            ((String) found).length();
        }
    }";
    assert_eq!(
        run("null_receivers", &[compile_with(17, &[("Main.java", source)], &[]).path()]),
        "Main.main([Ljava/lang/String;)V line 8: length on null, by lines [7, 3, 8, 8]\n"
    );
}

#[test]
fn call_counts() {
    let counts = |pattern| run("call_counts", &[Path::new(pattern), TILL.path()]);
    assert_eq!(counts("*.Till.bar"), "com.till.Till.main([Ljava/lang/String;)V: 1 to 1\n");
    assert!(counts("*.Till.count").ends_with(": 2 to 9 or more\n"));
}

#[test]
fn assignments() {
    let source = "class Main {
        int total = 1, unset;
        void add(int amount) {
            long sum = total;
            if (amount < 0) amount++;
            { int part = 2; sum += part; }
            { int other = 3; total = other; }
        }
    }";
    assert_eq!(
        run("assignments", &[compile_with(17, &[("Main.java", source)], &[]).path()]),
        "Main.total:I is assigned in [<init>:2, add:7]\n\
         Main.unset:I is assigned in []\n\
         Main.<init>()V: this is a parameter, and assigned on lines []\n\
         Main.add(I)V: part is defined on line 6, and assigned on lines [6]\n\
         Main.add(I)V: other is defined on line 7, and assigned on lines [7]\n\
         Main.add(I)V: this is a parameter, and assigned on lines []\n\
         Main.add(I)V: amount is a parameter, and assigned on lines [5]\n\
         Main.add(I)V: sum is defined on line 4, and assigned on lines [4, 6]\n"
    );
}

#[test]
fn constant_arguments() {
    let shop = repository_root().join("examples/shop.jar");
    assert_eq!(
        run("constant_arguments", &[&shop, Path::new("com.shop.Item.<init>")]),
        "com.shop.Main.main([Ljava/lang/String;)V line 7: (\"tea\", 450)\n\
         com.shop.Main.main([Ljava/lang/String;)V line 8: (\"kettle\", 2900)\n"
    );
}

#[test]
fn log_calls() {
    let (shop, folder) = (repository_root().join("examples/shop.jar"), TempDir::new().unwrap());
    let logging = folder.path().join("logging.jar");
    run("log_calls", &[&shop, Path::new("com.shop.*.pay"), &logging]);
    assert_eq!(
        run_java(17, &[logging], "com.shop.Main", &[]),
        "line 27 calls com.shop.Payment.pay(I)V\ntea, kettle, paid 3015\n"
    );
}

#[test]
fn each_is_short_and_the_tutorial_shows_a_real_one() {
    let read = |name: &str| fs::read_to_string(repository_root().join(name)).unwrap();
    let manifest = read("examples/Cargo.toml");
    let files =
        manifest.lines().filter_map(|line| line.strip_prefix("path = \"")?.strip_suffix('"'));
    // These implement whole traits, or answer two questions.
    let longer = ["assignments.rs", "call_counts.rs", "null_receivers.rs", "service_loader.rs"];
    for file in files {
        let limit = if longer.contains(&file) { 80 } else { 40 };
        assert!(read(&format!("examples/{file}")).lines().count() < limit, "{file}");
    }
    let tutorial = read("docs/tutorial.md");
    let programs = Vec::from_iter(
        tutorial.split("```rust\n").skip(1).map(|it| it.split("```").next().unwrap()),
    );
    assert_eq!(programs.len(), 2);
    for (shown, file) in
        programs.into_iter().zip(["examples/dead_code.rs", "examples/fields_written.rs"])
    {
        assert!(read(file).contains(shown), "{file}");
    }
}
