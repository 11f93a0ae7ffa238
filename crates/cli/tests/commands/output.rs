//! Files, devices, pipes and terminals.

use std::fs;

use crate::sandbox::*;

const METHODS: &str = "wala-rs cg shop.jar --jdk none --format methods";

#[test]
fn an_input_is_never_written_over() {
    let sandbox = Sandbox::new();
    let jar = fs::read(sandbox.path("shop.jar")).unwrap();
    sandbox.write("lib/dependency.jar", &jar);
    sandbox.write("list", "com.shop.Card.pay");
    sandbox.shell("ln -s shop.jar soft; ln shop.jar hard").ok();
    for flags in [
        "-o shop.jar",
        "-o ./soft",
        "-o hard",
        "--stats shop.jar",
        "--lib lib/* -o lib/dependency.jar",
    ] {
        sandbox.run(&format!("cg shop.jar {flags}")).fails("will not write over");
    }
    sandbox.run("why shop.jar --to @list -o list").fails("it is an input");
    sandbox.run("cg shop.jar -o out --stats ./out").fails("another output names it too");
    assert_eq!(fs::read(sandbox.path("shop.jar")).unwrap(), jar);
}

#[test]
fn a_bad_path_fails_before_the_analysis() {
    let sandbox = Sandbox::new();
    sandbox
        .run("cg nowhere.jar -o no/g.json")
        .fails("cannot write no/g.json")
        .warns("create its folder");
    sandbox.run("cg nowhere.jar --stats no/s.json").fails("cannot write no/s.json");
    sandbox.run("cg nowhere.jar -o .").fails("name a file in it");
    sandbox.run("cg nowhere.jar -o new/").fails("name a file in it");
}

#[test]
fn a_failure_leaves_the_old_file() {
    let sandbox = Sandbox::new();
    sandbox.write("out", "old");
    sandbox.run("cg shop.jar --entry Gone -o out").fails("no entry point");
    let limited = format!("trap '' XFSZ; ulimit -f 1; {METHODS} -o out");
    sandbox.shell(&limited).fails("cannot write out");
    assert_eq!(sandbox.read("out"), "old");
    assert_eq!(sandbox.listing(), ["out", "shop.jar"]);
}

#[test]
fn links_and_permissions_are_kept() {
    let sandbox = Sandbox::new();
    let line = format!(
        "umask 022; ln -s real link; {METHODS} -o link; ls -l real; chmod 640 real; \
         {METHODS} -o link; ls -l real; test -L link"
    );
    sandbox.shell(&line).ok().prints("-rw-r--r--").prints("-rw-r-----");
}

#[test]
fn devices_and_pipes_are_written_in_place() {
    let sandbox = Sandbox::new();
    let expected = sandbox.shell(METHODS).ok().out;
    for rest in ["-o /dev/stdout", "-o -", "-o >(cat)", "-o fifo & cat fifo"] {
        let line = format!("rm -f fifo; mkfifo fifo; {METHODS} {rest}; test -p fifo");
        assert_eq!(sandbox.shell(&line).ok().out, expected, "{rest}");
    }
    sandbox.shell(&format!("(echo first; {METHODS} -o /dev/stdout; echo last) > log")).ok();
    assert_eq!(sandbox.read("log"), format!("first\n{expected}last\n"));
    assert_eq!(sandbox.shell(&format!("{METHODS} -o /dev/null --stats /dev/null")).ok().out, "");
    let saved = "<(wala-rs cg shop.jar --jdk none --format json)";
    sandbox
        .shell(&format!("wala-rs why {saved} --to '*.pay' && wala-rs compare {saved} <({METHODS})"))
        .ok();
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let ran = Sandbox::new().shell("wala-rs cg shop.jar --algo rta --format tsv | head -1").ok();
    assert_eq!((&*ran.out, &*ran.err), ("caller\toffset\tline\tcallee\n", ""));
}

#[cfg(target_os = "linux")]
#[test]
fn a_terminal_shows_progress_and_is_left_clean() {
    let sandbox = Sandbox::new();
    let command = "stty cols 80 rows 24; wala-rs cg shop.jar --algo rta -o out";
    let ran = sandbox.shell(&format!("TERM=xterm script -qec '{command}' /dev/null")).ok();
    assert!(ran.prints("solving: ").out.ends_with("\u{1b}[2K"));
}
