//! `--help`, completions and `-v`.

use crate::sandbox::*;

#[test]
fn each_command_has_examples() {
    let sandbox = Sandbox::new();
    for command in [
        "cg",
        "why",
        "compare",
        "table",
        "ir",
        "pts",
        "constants",
        "taint",
        "typestate",
        "learn",
        "null",
        "slice",
        "harness",
        "find",
        "edit",
        "run",
        "batch",
        "schema",
        "completions",
    ] {
        sandbox.run("--help").ok().prints(&format!("\n  {command} "));
        sandbox.run(&format!("{command} --help")).ok().prints(&format!("\n  wala-rs {command} "));
    }
}

#[test]
fn bash_completes_flags_and_formats() {
    let complete = |words: &str| {
        let set_up = format!("source <(wala-rs completions bash); COMP_WORDS=(wala-rs {words})");
        let call = r#"n=${#COMP_WORDS[@]}; COMP_CWORD=$((n - 1)); f=$(complete -p wala-rs | grep -o '_wala[^ ]*')
            $f wala-rs "${COMP_WORDS[n - 1]}" "${COMP_WORDS[n - 2]}"; echo "${COMPREPLY[@]}""#;
        Sandbox::new().shell(&format!("{set_up}; {call}")).ok().out
    };
    assert_eq!([complete("cg --refl"), complete("cg --format ht")], ["--reflection\n", "html\n"]);
}

#[test]
fn verbose_logs_the_phases_and_leaves_the_result_alone() {
    let sandbox = Sandbox::new();
    let quiet = sandbox.run("cg shop.jar --jdk none").ok();
    let logged =
        sandbox.run("cg shop.jar --jdk none -v").ok().warns("opened shop.jar").warns("solved");
    assert!(
        logged.out == quiet.out && !logged.err.contains("DEBUG") && !quiet.err.contains("INFO")
    );
    sandbox.run("-vv cg shop.jar --jdk none").ok().warns("DEBUG");
}
