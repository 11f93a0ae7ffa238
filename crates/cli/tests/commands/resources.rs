//! `--reflection` and `--resources`: how much is guessed, and files that say what to find.

use std::sync::LazyLock;

use wala_testkit::{compile, files_under, jdk};

use crate::sandbox::*;

/// A program that makes the class, and calls the method, that its arguments name.
static LOADER: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let main = r#"
        package p;
        public class Main {
            public static void main(String[] args) throws Exception {
                Class<?> found = Class.forName(args[0] + "Rule");
                found.getMethod(args[1]).invoke(found.getConstructor().newInstance());
            }
        }"#;
    let rule = |name: &str| {
        let members = format!("public {name}Rule() {{ hit{name}(); }} void hit{name}() {{ }}");
        format!(
            "package rules; public class {name}Rule {{ {members} public void hit{name}Called() {{ }} }}"
        )
    };
    let sandbox = Sandbox::new();
    sandbox.compile(&[
        ("p/Main.java", main),
        ("rules/TabRule.java", &rule("Tab")),
        ("rules/WidthRule.java", &rule("Width")),
    ]);
    std::fs::read(sandbox.path("app.jar")).unwrap()
});

fn loader() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("app.jar", &*LOADER);
    sandbox
}

/// On the smallest library that has reflection.
fn marks(sandbox: &Sandbox, flags: &str) -> String {
    sandbox.marks(format!("app.jar --startup off --jdk {} {flags}", jdk(8).display()).trim())
}

const TAMIFLEX: &str = "Class.forName;rules.TabRule;p.Main.main;5;;1
Constructor.newInstance;<rules.TabRule: void <init>()>;p.Main.main;6;isAccessible=false;1
Method.invoke;<rules.TabRule: void hitTabCalled()>;p.Main.main;6;isAccessible=false;1
";
const GRAAL: &str = r#"[
  {"name": "rules.TabRule", "methods": [{"name": "<init>", "parameterTypes": []}, {"name": "hitTabCalled"}]}
]
"#;
const XML: &str = r#"<rules>
  <!-- <rule name="Width"/> -->
  <rule name="Tab" call="hitTabCalled"/>
</rules>
"#;

#[test]
fn each_format_finds_the_class_that_it_names_and_no_other() {
    let sandbox = loader();
    assert_eq!(marks(&sandbox, ""), "");
    let newer = r#"{"reflection": [{"type": "rules.TabRule", "allPublicMethods": true}]}"#;
    for text in [TAMIFLEX, GRAAL, newer, XML, "rules.TabRule hitTabCalled"] {
        sandbox.write("hints/file", text);
        assert_eq!(marks(&sandbox, "--resources hints"), "hitTab hitTabCalled", "{text}");
    }
}

#[test]
fn a_file_may_be_saved_in_any_way() {
    let sandbox = loader();
    for text in [TAMIFLEX, GRAAL, XML] {
        for bytes in as_saved(text).into_iter().step_by(2) {
            sandbox.write("file", &bytes);
            assert_eq!(marks(&sandbox, "--resources file"), "hitTab hitTabCalled", "{bytes:?}");
        }
    }
}

#[test]
fn a_log_closes_the_gaps_of_its_calls() {
    let sandbox = loader();
    sandbox.write("log", TAMIFLEX);
    let gaps = |flags: &str| {
        let command = format!("cg app.jar --startup off --format json --only app {flags}");
        let graph = sandbox.run(command.trim()).ok().json();
        let own = items(&graph["gaps"]).filter(|gap| gap["role"] == "application");
        own.map(|gap| text(&gap["remedy"]).to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(gaps(""), ["--resources FILE"; 3]);
    assert_eq!(gaps("--reflection constants"), ["--reflection full"; 3]);
    assert_eq!(gaps("--reflection constants --resources log"), [""; 0]);
}

#[test]
fn a_binary_index_in_a_jar_names_its_classes() {
    let main = r#"
        public class Main {
            public static void main(String[] args) throws Exception {
                Class.forName(args[0]).getConstructor().newInstance();
            }
        }"#;
    // The length of the second's name, 48, is the code of a digit.
    let long = "p".repeat(43);
    let class = |package: &str, name: &str| {
        format!(
            "package {package}; public class {name} {{ public {name}() {{ hit{name}(); }} void hit{name}() {{ }} }}"
        )
    };
    let sandbox = Sandbox::new();
    let (tab, wide, idle) = (class("p", "Tab"), class(&long, "Wide"), class("p", "Idle"));
    let sources =
        [("Tab.java", &*tab), ("Wide.java", &wide), ("Idle.java", &idle), ("Main.java", main)];
    let mut files = files_under(compile(8, &sources).path());
    let index = format!("\0\0\0\x02\0\x05p.Tab\0\x30{long}.Wide\x01");
    files.push(file("META-INF/plugins/index.dat", &index));
    files.push(file("data/samples.dat", "\0\x06p.Idle"));
    sandbox.jar("app.jar", &files);
    assert_eq!(marks(&sandbox, ""), "hitTab hitWide");
}

#[test]
fn a_bad_file_is_an_error_that_names_it() {
    let sandbox = Sandbox::new();
    let with = |flags: &str| sandbox.run(&format!("cg shop.jar --jdk none --resources {flags}"));
    sandbox.write("log", format!("{TAMIFLEX}Method.invoke;nonsense;p.Main.main;6\n"));
    with("log").fails("log").warns("line 4");
    with("gone.xml").fails("gone.xml");
    with("shop.jar").fails("a jar goes with `--lib`");
    sandbox.write("empty", "");
    with("empty").ok();
    with("empty --reflection off").fails("--reflection");
}

#[test]
fn a_provider_that_the_jdk_looks_up_by_hand_reaches_its_user() {
    let main = r#"
        import org.xml.sax.*;
        import org.xml.sax.helpers.*;
        @SuppressWarnings("deprecation")
        public class Main {
          public static class Own extends XMLFilterImpl {
            @Override public ErrorHandler getErrorHandler() { hitOwn(); return null; }
          }
          static void hitOwn() { System.out.print("own"); }
          public static void main(String[] args) throws Exception {
            XMLReaderFactory.createXMLReader().getErrorHandler();
          }
        }"#;
    let sandbox = Sandbox::new();
    sandbox.compile(&[("Main.java", main), ("META-INF/services/org.xml.sax.driver", "Main$Own\n")]);
    assert_eq!(sandbox.shell("$JAVA_HOME/bin/java -cp app.jar Main").ok().out, "own");
    let edges =
        sandbox.run("cg app.jar --entry Main --startup off --only app --format tsv").ok().out;
    let is_wanted =
        |it: &str| it.starts_with("Main.main") && it.contains("Main$Own.getErrorHandler");
    assert!(edges.lines().any(is_wanted), "{edges}");
}
