//! No name in an input makes a command write outside its output.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::symlink;

use wala_testkit::{Packing, files_under, zip_bytes};

use crate::sandbox::*;

/// Commands run so far down that whatever climbs out stays in the sandbox, where it is seen.
const WORK: &str = "a/b/c/d/work";

/// Classes with such names, and other files with such paths.
fn climbing(sandbox: &Sandbox) -> Vec<(String, Vec<u8>)> {
    let absolute = sandbox.path("absolute").display().to_string();
    let names = ["../up", "../../../far", "p/../../round", "..\\..\\back", &absolute];
    let files = names.map(|it| [class_with_main(it, "").file(), file(&format!("{it}.txt"), "x")]);
    [&files.concat()[..], &[class_with_main("Main", "").file()]].concat()
}

/// Runs a line of bash, and checks that all that is new or changed is `out`, or in it.
#[track_caller]
fn confined(sandbox: &Sandbox, line: &str) -> Ran {
    let others = || {
        let mut files = BTreeMap::from_iter(files_under(sandbox.path("")));
        files.retain(|path, _| !path.starts_with(&format!("{WORK}/out")));
        files
    };
    fs::create_dir_all(sandbox.path(WORK).join("tmp")).unwrap();
    let before = others();
    let ran = sandbox.shell(&format!("cd {WORK} && rm -rf out* && TMPDIR=$PWD/tmp {line}"));
    let after = others();
    assert!(before == after, "{line}: {:?} became {:?}", before.keys(), after.keys());
    ran
}

#[test]
fn the_names_in_a_jar_stay_in_the_output() {
    let sandbox = Sandbox::new();
    let mut files = climbing(&sandbox);
    files.push(("../nested.jar".into(), zip_bytes(&files, Packing::Stored)));
    sandbox.write(&format!("{WORK}/app.jar"), zip_bytes(&files, Packing::Deflated));
    let write = |name, text| sandbox.write(&format!("{WORK}/{name}"), text);
    write("main.toml", "[[patch]]\nmethod = 'Main.main'\nbefore = 'System.gc();'");
    write("all.toml", "[[patch]]\nmethod = '*.main'\nbefore = 'System.gc();'");
    write(
        "wala.toml",
        "jdk = 'none'\n[[cg]]\noutput = 'g.html'\n[[edit]]\nrebuild = true\noutput = 'e.jar'",
    );
    write("list.txt", "../work/app.jar\n../../../../../shop.jar");

    confined(&sandbox, "wala-rs edit app.jar --nested -o out").ok();
    confined(&sandbox, "wala-rs edit app.jar --patch main.toml -o out.jar").ok();
    confined(&sandbox, "wala-rs edit app.jar --patch all.toml -o out.jar").exits(2);
    confined(&sandbox, "wala-rs edit app.jar --rename Main=/Main -o out.jar").exits(2);
    confined(&sandbox, "wala-rs null app.jar --jdk none --entry public -o out.html").ok();
    confined(&sandbox, "wala-rs batch list.txt --config wala.toml -o out").ok();
    assert_eq!(sandbox.read(&format!("{WORK}/out/summary.csv")).lines().count(), 3);
}

#[test]
fn a_folder_is_copied_by_its_paths_and_without_its_links() {
    let sandbox = Sandbox::new();
    let classes = climbing(&sandbox).into_iter().filter(|it| it.0.ends_with(".class"));
    for (number, (_, bytes)) in classes.enumerate() {
        sandbox.write(&format!("{WORK}/in/{number}.class"), bytes);
    }
    sandbox.write("elsewhere/Main.class", class_with_main("p/Main", "").bytes());
    symlink(sandbox.path("elsewhere"), sandbox.path(WORK).join("in/p")).unwrap();

    confined(&sandbox, "wala-rs edit in --rename p.Main=p.Other -o out").ok();
    let copy = sandbox.path(WORK).join("out");
    assert!(copy.join("0.class").is_file() && copy.join("p/Other.class").is_file());
    assert!(!copy.join("p").is_symlink());
    confined(&sandbox, "wala-rs edit in/0.class -o out").ok();
}

#[test]
fn an_experiment_cannot_name_a_path() {
    let sandbox = Sandbox::new();
    for name in ["../up", "..\\up", &sandbox.path("absolute").display().to_string()] {
        let script = format!("printf '%s\\n' 'experiment {name}' 'callin a' ready; cat >/dev/null");
        sandbox.write(&format!("{WORK}/driver.sh"), script);
        confined(&sandbox, "wala-rs learn --driver 'bash driver.sh' -o out").fails("name");
    }
}
