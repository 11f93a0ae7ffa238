//! Which calls the check of protocols reports: on small programs beside their answers, and on
//! generated ones against the JVM.

mod generated;

use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::path::Path;

use wala::findings::Findings;
use wala::typestate::Protocol;
use wala::{Algorithm, Analysis, Config, Jdk, Program};
use wala_testkit::{android, compile, jdk, repository_root};

const LINK: &str = r#"
version = 1
name = "link"
class = "Link"
start = "idle"
callins = { open = "open", send = "send", close = "close" }
callbacks = { ready = "onReady" }
states.idle = { open = "opening", close = "closed" }
states.opening = { on.ready = "open", close = "closed" }
states.open = { send = "open", close = "closed" }
states.closed = {}
"#;

fn shipped(name: &str) -> Protocol {
    Protocol::from_file(repository_root().join(format!("configs/protocols/{name}.toml"))).unwrap()
}

fn analyse(classes: &Path, jdk: Jdk, threads: usize) -> Analysis {
    let threads = NonZeroUsize::new(threads).unwrap();
    let config = Config::new([classes]).jdk(jdk).startup(false).threads(threads);
    Program::open_with(&config).unwrap().analyse(Algorithm::ZeroOneCfa).unwrap()
}

/// The lines that end with `// illegal` must be the ends of the findings.
#[track_caller]
fn assert_marked(source: &str, findings: &Findings) {
    let found = BTreeSet::from_iter(findings.iter().filter_map(|it| it.end().line()));
    let wrong = (1..).zip(source.lines());
    let wrong = wrong.filter(|(at, line)| found.contains(at) != line.ends_with("// illegal"));
    let wrong = Vec::from_iter(wrong.map(|(at, line)| format!("{at}: {}", line.trim())));
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn exactly_the_marked_calls_are_illegal() {
    let source = include_str!("Uses.java");
    let classes = compile(17, &[("Uses.java", source)]);
    let analysis = analyse(classes.path(), Jdk::Home(jdk(17)), 2);
    let protocols = ["iterator", "streams", "pipelines", "Timer", "ExecutorService"].map(shipped);
    let link = Protocol::parse(LINK).unwrap();
    let findings = analysis.typestate(protocols.iter().chain([&link])).unwrap();
    assert_marked(source, &findings);

    let told = findings.iter().find(|it| it.end().method().name() == "Uses.path()V").unwrap();
    let expected = [
        "a new java.io.StringReader starts in state open",
        "it is passed to Uses$Box.set",
        "it is stored in Uses$Box.in",
        "Uses$Box.close is called",
        "it is read from Uses$Box.in",
        "close leaves it in state closed",
        "read is called in state closed, which allows only close",
    ];
    assert_eq!(Vec::from_iter(told.path().iter().map(|step| step.action())), expected);
}

#[test]
fn the_learned_protocol_of_async_task_finds_a_second_execute_in_an_apk() {
    let source = include_str!("App.java");
    let component = |line: &str| {
        let (name, rest) = line.strip_prefix("    public static class ")?.split_once(' ')?;
        rest.contains("Activity").then(|| format!(r#"<activity android:name=".App${name}"/>"#))
    };
    let manifest = android::manifest(&String::from_iter(source.lines().filter_map(component)));
    let apk = android::apk(&[("AndroidManifest.xml", &manifest), ("App.java", source)]);
    let analysis = Program::open(apk).unwrap().analyse(Algorithm::ZeroOneCfa).unwrap();
    assert_marked(source, &analysis.typestate([&shipped("AsyncTask")]).unwrap());
}

#[test]
fn objects_that_go_far_are_curtailed_with_a_warning_unless_there_is_more_effort() {
    let each = |form: &str| String::from_iter((0..31).map(|at| form.replace('#', &at.to_string())));
    let source = format!(
        "class Link {{ void send() {{}} }}
        class Main {{ static int n; {} public static void main(String[] a) {{
            Link near = new Link(); {} {} {} near.send(); }} }}",
        each("static Link far#;"),
        each("far# = new Link();"),
        "if (n > 0) n++;".repeat(1700),
        each("far#.send();"),
    );
    let classes = compile(17, &[("Main.java", &source)]);
    let (analysis, link) = (analyse(classes.path(), Jdk::None, 2), Protocol::parse(LINK).unwrap());
    let found = analysis.typestate([&link]).unwrap();
    assert!(found.warnings().iter().any(|it| it.contains("32 of 32")), "{:?}", found.warnings());
    assert_eq!(found.iter().len(), 1);
    let found = analysis.typestate([&link.effort(2)]).unwrap();
    assert_eq!((found.iter().len(), found.warnings().len()), (32, 0));
}

#[test]
fn an_object_with_too_many_sets_of_aliases_is_still_checked_in_its_own_method() {
    let each = |form: &str| String::from_iter((0..30).map(|at| form.replace('#', &at.to_string())));
    let source = format!(
        "class Link {{ void send() {{}} void close() {{}} }}
        class Main {{ static boolean maybe; static void spread(Link link) {{ {} {} }}
            public static void main(String[] a) {{
                Link link = new Link(); spread(link); link.close();
                link.send(); // illegal
        }} }}",
        each("Link v# = maybe ? link : null;"),
        each("v#.hashCode();"),
    );
    let classes = compile(17, &[("Main.java", &source)]);
    let analysis = analyse(classes.path(), Jdk::None, 2);
    let found = analysis.typestate([&Protocol::parse(LINK).unwrap()]).unwrap();
    assert_marked(&source, &found);
    assert!(found.counts().any(|it| it == ("curtailed", 1)));
}
