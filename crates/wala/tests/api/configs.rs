//! Config files, as the library reads them.

use wala::*;
use wala_testkit::{TempDir, repository_root, write_files};

fn read(name: &str, text: &str) -> (Result<Config, Error>, TempDir) {
    let folder = TempDir::new().unwrap();
    write_files(folder.path(), &[(name, text)]);
    (Config::from_file(folder.path().join(name)), folder)
}

#[test]
fn a_file_gives_what_the_builder_does() {
    let text = r#"
        inputs = "app.jar"
        lib = ["lib/*", "@list"]
        jdk = "none"
        algo = "selective-3obj"
        heap-depth = 1
        merge = "none"
        startup = false
        timeout = 1_0
        max-memory = "1.5 GiB"
        output = "ignored.json"
        [[why]]
        to = "*""#;
    let (config, folder) = read("run.toml", text);
    let beside = |name| folder.path().join(name);
    let expected = Config::new([beside("app.jar")])
        .lib(beside("lib/*"))
        .lib(format!("@{}", beside("list").display()));
    let expected =
        expected.jdk(Jdk::None).algo(Algorithm::SelectiveObject(3)).heap_depth(1).merge([]);
    let expected = expected.startup(false).timeout(std::time::Duration::from_secs(10));
    assert_eq!(config.unwrap(), expected.max_memory(MemorySize::from_bytes(3 << 29)));
}

/// The file's reader checks values by a table of its own, so as to show a fault in place.
#[test]
fn a_file_takes_the_values_that_the_types_do() {
    let takes = |key: &str, value: &str| match read("run.toml", &format!("{key} = '{value}'")).0 {
        Err(error) => {
            assert!(error.to_string().contains("run.toml:1:"), "{error}");
            false
        }
        Ok(_) => true,
    };
    let algorithms = "ra cha rta 0cfa 0-1cfa 0-1-container-cfa 1cfa 12obj 3type selective-2obj 0obj 01cfa Kobj cfa 2-1cfa";
    for value in algorithms.split(' ') {
        assert_eq!(takes("algo", value), value.parse::<Algorithm>().is_ok(), "{value}");
    }
    for value in "4g|512M|1.5 GiB|7b|2kb|4|g|0g|-1g|1e3m|4 gig".split('|') {
        assert_eq!(takes("max-memory", value), value.parse::<MemorySize>().is_ok(), "{value}");
    }
}

#[test]
fn hocon_opens_a_program_and_what_it_skips_is_a_gap() {
    let jar = repository_root().join("examples/shop.jar");
    let text = format!("wala {{ jdk = none, dependencies {{ jar += {jar:?}, source += src }} }}");
    let program = Program::open_with(&read("application.conf", &text).0.unwrap()).unwrap();
    let graph = program.prepare().call_graph().unwrap();
    assert!(graph.method("com.shop.Card.pay(I)V").is_some());
    assert!(graph.gaps().any(|gap| gap.kind() == GapKind::ClassPath && gap.subject() == "src"));
}
