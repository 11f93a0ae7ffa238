//! `wala-rs learn`, and `wala-rs typestate` with what it has learned.

use std::fs;

use wala_testkit::repository_root;

use crate::sandbox::*;

/// A lamp that cannot be lit twice, in the line protocol. `$1` runs before each answer.
const LAMP: &str = r#"
printf 'starting up\r\nexperiment lamp\r\ncallin light\r\ncallin dim\r\nready\r\n'
while read -r _ word; do
  echo "$word" >>asked; eval "$1"
  lit= answers= failed=
  for input in $word; do
    case $failed$input$lit in
      light) lit=1 answers+=" ok" ;;
      dim*) lit= answers+=" ok" ;;
      wait*) answers+=" quiet" ;;
      *) failed=- answers+=" err" ;;
    esac
  done
  echo "result$answers"
done
"#;

const PUBLISHING: &str = "import java.util.concurrent.SubmissionPublisher;
public class Main {
    SubmissionPublisher<String> news = new SubmissionPublisher<>();
    void stop() { news.close(); }
    void tell() { news.submit(\"more\"); }
    public static void main(String[] arguments) { Main main = new Main(); main.tell(); CALLS }
}";

fn lamp(sandbox: &Sandbox, before_answers: &str, flags: &str) -> Ran {
    sandbox.write("lamp.sh", LAMP);
    sandbox.write("before.sh", before_answers);
    sandbox.shell(&format!("wala-rs learn --driver \"bash lamp.sh '. ./before.sh'\" {flags}"))
}

fn shipped(path: &str) -> String {
    fs::read_to_string(repository_root().join("configs").join(path)).unwrap()
}

#[test]
fn a_protocol_that_is_learned_from_the_jdk_finds_a_misuse_in_a_jar() {
    let sandbox = Sandbox::new();
    let name = "SubmissionPublisherExperiment.java";
    let source = shipped(&format!("experiments/{name}")).replace('\n', "\r\n");
    sandbox.write(name, format!("\u{FEFF}{source}"));
    sandbox.compile(&[("Main.java", &PUBLISHING.replace("CALLS", "main.stop(); main.tell();"))]);
    let other = "FutureTaskExperiment.java";
    sandbox.write(other, shipped(&format!("experiments/{other}")));
    let config = format!(
        "inputs = 'app.jar'\nstartup = 'off'\n[[learn]]\nexperiments = ['{name}', '{other}']\noutput = 'out'\n\
         [[typestate]]\nprotocol = 'out/SubmissionPublisher.toml'\noutput = 'found.json'"
    );
    sandbox.write("wala.toml", config);
    sandbox.run("run wala.toml").exits(1).prints("SubmissionPublisher: 6 states at bound 2");
    assert_eq!(
        sandbox.read("out/SubmissionPublisher.toml"),
        shipped("protocols/SubmissionPublisher.toml")
    );
    assert!(sandbox.read("out/SubmissionPublisher-diagram.gv").contains("[label=delta_onNext];"));
    assert!(
        sandbox.read("out/SubmissionPublisher-log.txt").contains("[close, submit] ==> ERROR\n")
    );
    assert!(sandbox.read("out/SubmissionPublisher-data.txt").contains("\n  refuted: 0\n"));
    assert_eq!(fs::read_dir(sandbox.path("out")).unwrap().count(), 8);
    assert_eq!(sandbox.read("out/FutureTask.toml"), shipped("protocols/FutureTask.toml"));
    let found: serde_json::Value = serde_json::from_str(&sandbox.read("found.json")).unwrap();
    let [finding] = &found["findings"].as_array().unwrap()[..] else { panic!("{found}") };
    assert_eq!(
        (text(&finding["rule"]), text(&finding["method"])),
        ("SubmissionPublisher", "Main.tell()V")
    );
    assert_eq!((&finding["line"], &finding["source"]["line"]), (&5.into(), &3.into()));

    let check = "typestate app.jar --startup off --protocol out";
    sandbox
        .run(&format!("{check} --format sarif"))
        .exits(1)
        .prints("\"ruleId\": \"SubmissionPublisher\"");
    sandbox.compile(&[("Main.java", &PUBLISHING.replace("CALLS", "main.tell(); main.stop();"))]);
    sandbox.run(check).ok().prints("Findings: 0\n");
}

#[test]
fn an_experiment_of_a_library_may_print_and_have_a_callback_for_an_error() {
    let sandbox = Sandbox::new();
    let job = "package org.jobs; public class Job { public Runnable onFailure; int starts;
        public void start() { System.out.println(\"result ok\"); if (++starts > 1) onFailure.run(); } }";
    sandbox.compile(&[("org/jobs/Job.java", job)]);
    let experiment = "package my.trials; import org.jobs.Job;
        class Jobs extends wala.learn.Experiment { Job job;
            Jobs() { super(Job.class); callin(\"start\", () -> job.start()); callback(\"failed\").isError(); timeout(1); }
            protected void reset() { job = new Job(); job.onFailure = () -> report(\"failed\"); } }";
    sandbox.write("Jobs.java", experiment);
    sandbox.run("learn Jobs.java --lib lib.jar --jobs 1").ok().prints("Jobs: 3 states");
    assert!(sandbox.read("Jobs.toml").ends_with("fails = true\n"));
    sandbox.run("learn Jobs.java").fails("Jobs.java:1: error: package org.jobs does not exist");
    sandbox.write("Jobs.java", experiment.replace("job = new Job();", ""));
    sandbox
        .run("learn Jobs.java --lib lib.jar --jobs 1")
        .fails("NullPointerException")
        .warns("Jobs.java:4");
}

#[test]
fn a_driver_that_hangs_or_dies_is_restarted() {
    let sandbox = Sandbox::new();
    let twice = "case $(wc -l <asked) in 3) exit 1 ;; 6) exec sleep 30 ;; esac";
    lamp(&sandbox, twice, "--patience 2")
        .ok()
        .prints("lamp: 2 states")
        .prints("after-light forbids light");
    let always = "[[ $word != light* ]] || { echo no bulb >&2; exit 7; }";
    lamp(&sandbox, always, "").fails("ended (exit status: 7) each of 3 times").warns("| no bulb");
}

#[test]
fn a_run_that_is_killed_resumes() {
    let sandbox = Sandbox::new();
    lamp(&sandbox, "", "--confirm 0").ok();
    let (protocol, queries) = (sandbox.read("lamp.toml"), sandbox.read("asked").lines().count());
    sandbox.write("asked", "");
    let killed = lamp(
        &sandbox,
        "(($(wc -l <asked) != 10)) || { kill -9 $PPID; exit; }",
        "--confirm 0 -o out",
    );
    assert!(killed.code != Some(0) && !sandbox.path("out/lamp.toml").exists());
    lamp(&sandbox, "", "--confirm 0 -o out --jobs 3")
        .ok()
        .prints("9 of them answered in an earlier run");
    assert_eq!(
        (sandbox.read("out/lamp.toml"), sandbox.read("asked").lines().count()),
        (protocol, queries + 1)
    );
    assert!(!sandbox.path("out/lamp-progress.txt").exists());
}

#[test]
fn a_limit_writes_what_was_found() {
    let sandbox = Sandbox::new();
    lamp(&sandbox, "", "--max-states 1").exits(3).prints("Incomplete").warns("--max-states");
    assert!(sandbox.read("lamp.toml").contains("light = \"?\""));
}

#[test]
fn mistakes_are_named() {
    let sandbox = Sandbox::new();
    lamp(&sandbox, "echo result fine", "").fails("sent `result fine` in place of a result");
    lamp(&sandbox, "echo result ok", "").fails("cannot answer `light light light` with `ok`");
    lamp(&sandbox, "echo fatal no socket", "").fails("the experiment is broken: no socket");
    let fickle = "(($(wc -l <asked) % 2)) || { echo result err; continue; }";
    lamp(&sandbox, fickle, "").fails("lamp answers the same inputs in two ways");
    sandbox.run("learn --driver true").fails("before it was ready");
    sandbox.run("learn --driver ./absent").fails("cannot start `./absent`");
    sandbox.run("learn Absent.java").fails("cannot read Absent.java");
    sandbox.run("learn lamp.sh").fails("lamp.sh is not an experiment");
    sandbox.write("A.java", "import android.os.AsyncTask;");
    sandbox.run("learn A.java --robolectric .").fails("has no jar named robolectric-");

    lamp(&sandbox, "", "").ok();
    let check = |flags: &str| sandbox.run(&format!("typestate shop.jar --jdk none {flags}"));
    check("--protocol lamp.toml").fails("the protocol lamp names no class");
    check("--protocol absent.toml").fails("cannot read absent.toml");
    check("--protocol lamp.toml --algo rta").fails("has no points-to sets");
    check("--protocol lamp.toml -o lamp.toml").fails("it is an input");
    sandbox.write("cart.toml", format!("class = 'com.shop.Crat'\n{}", sandbox.read("lamp.toml")));
    check("--protocol cart.toml").ok().warns("did you mean com.shop.Cart?");
}

#[test]
fn a_protocol_is_read_however_it_was_saved() {
    let sandbox = Sandbox::new();
    let source = "public class Main { public static void main(String[] a) { new java.util.ArrayList<>().iterator().next(); } }";
    sandbox.compile(&[("Main.java", source)]);
    for saved in as_saved(&shipped("protocols/iterator.toml")) {
        sandbox.write("p.toml", saved);
        sandbox
            .run("typestate app.jar --jdk none --protocol p.toml")
            .exits(1)
            .prints("Findings: 1 (1 iterator)");
    }
}
