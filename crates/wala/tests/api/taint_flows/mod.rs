//! Which flows taint analysis finds: on small programs beside their answers, and on generated ones
//! against the JVM.

mod generated;

use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::path::Path;

use wala::taint::Rules;
use wala::{Algorithm, Analysis, Config, Jdk, Program};
use wala_testkit::{compile, jdk};

const RULES: &str = r#"
[[rule]]
id = "leak"
sources = "*.source"
sinks = [{ method = "*.sink", argument = 0 }, { method = "java.io.PrintWriter.print", argument = 0, on = "*.page" }]
sanitizers = "*.escape"
decoders = "*.unescape"

[[rule]]
id = "other"
sources = "*.source"
sinks = { method = "*.otherSink", argument = 0 }
"#;

fn analyse(classes: &Path, threads: usize) -> Analysis {
    let threads = NonZeroUsize::new(threads).unwrap();
    let config = Config::new([classes]).jdk(Jdk::Home(jdk(17))).startup(false).threads(threads);
    Program::open_with(&config).unwrap().analyse(Algorithm::ZeroOneCfa).unwrap()
}

/// The lines that end with `// leaks` must be the sinks of the findings.
#[test]
fn exactly_the_marked_lines_leak() {
    let source = include_str!("Flows.java");
    let classes = compile(17, &[("Flows.java", source)]);
    let analysis = analyse(classes.path(), 2);
    let findings = analysis.taint(&Rules::parse(RULES).unwrap()).unwrap();
    let found: BTreeSet<_> = findings.iter().filter_map(|it| it.end().line()).collect();
    let wrong = (1..)
        .zip(source.lines())
        .filter(|(at, line)| found.contains(at) != line.ends_with("// leaks"));
    let wrong: Vec<_> = wrong.map(|(at, line)| format!("{at}: {}", line.trim())).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));

    let told = findings.iter().find(|it| it.end().method().to_string() == "Flows.path()V").unwrap();
    let actions: Vec<_> = told.path().iter().map(|step| step.action()).collect();
    let expected = [
        "comes from Flows.source",
        "is passed to Flows$Box.set",
        "is stored in Flows$Box.text",
        "comes back from Flows$Box.set",
        "is passed to Flows$Box.get",
        "is read from Flows$Box.text",
        "is returned",
        "comes back from Flows$Box.get",
        "is joined into a string",
        "reaches Flows.sink",
    ];
    assert_eq!(actions, expected);
}
