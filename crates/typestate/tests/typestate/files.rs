//! A protocol's file, and DroidStar's.

use std::path::Path;

use wala_config::Text;
use wala_typestate::protocol::States;
use wala_typestate::{Answer, Machine, Outline, Protocol, reports};

use crate::learner::learned;
use crate::machines::{outline, random, words};

/// Every key of the first version. Later releases must go on reading it so.
const VERSION_1: &str = r#"version = 1
name = "door"
title = "Door misused"
cwe = 672
class = ["com.house.Door", "com.house.Gate"]
except = "com.house.Curtain"
guards = "isOpen"
made-by = []
bound = 2
start = "shut"

[callins]
open = ["open", "force*"]
"klopf-ä" = { method = "knock()Z", returns = true }

[callbacks]
opened = "onOpened"

[states.shut]
open = "opening"
"klopf-ä" = "?"

[states.opening]
on.opened = "shut"
wait = "stuck"

[states.stuck]
fails = true
"#;

fn read(text: &str) -> Result<Protocol, String> {
    Protocol::read(&Text::new(Path::new("p.toml"), text)).map_err(|fault| fault.to_string())
}

#[test]
fn the_first_version_is_read_and_written_alike() {
    let protocol = read(VERSION_1).unwrap();
    assert_eq!(protocol.to_string(), VERSION_1);
    assert_eq!(protocol.after_callins(&[0].into(), &[0]), [1].into());
    assert_eq!(protocol.after_callins(&[1].into(), &[0]), [].into());
    assert_eq!(protocol.after_callins(&[0].into(), &[1]), [0, 1].into());
    assert_eq!(protocol.after_waiting(&[1].into()), [0, 1, 2].into());
    let later_start = read(&VERSION_1.replace("start = \"shut\"", "start = \"stuck\"")).unwrap();
    assert_eq!(later_start.after_callins(&[1].into(), &[0]), [2].into());
}

#[test]
fn a_mistake_is_shown_in_its_place() {
    for (right, wrong, message) in [
        ("version = 1", "version = 2\nnew-key = 1", "p.toml:1:11: this protocol has version 2"),
        ("version = 1", "", "a protocol needs `version`"),
        ("open = \"opening\"", "open = \"openin\"", "did you mean `opening`?"),
        ("open = \"opening\"", "opne = \"opening\"", "p.toml:20:1: there is no callin `opne`"),
        ("on.opened", "opened", "write `on.opened`"),
        ("start = \"shut\"", "start = \"ajar\"", "there is no state `ajar`"),
        ("\"force*\"", "\"Door.force\"", "`Door.force` is not a method's name"),
        ("com.house.Gate", "com/house/Gate", "is not a class's name"),
        ("guards", "guard", "did you mean `guards`?"),
        ("opened = \"onOpened\"", "wait = \"onOpened\"", "the name `wait` is reserved"),
        ("returns = true", "returns = 1", "give true or false"),
    ] {
        let error = read(&VERSION_1.replacen(right, wrong, 1)).unwrap_err();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_written_typestate_allows_the_callins_that_its_machine_does() {
    for machine in (0..100).map(|seed| random(seed, 2)) {
        let outline = outline(&machine);
        let protocol = machine.typestate(&outline);
        assert_eq!(read(&protocol.to_string()).unwrap(), protocol);
        let can_fail_later = protocol.states.iter().any(|it| it.fails);
        for word in words(outline.wait(), 3).into_iter().filter(|_| !can_fail_later) {
            let answers = machine.answers(&word);
            let step = |states, callin: &usize| protocol.after_callins(&states, &[*callin]);
            let end = word[..answers.len()].iter().fold(States::from([0]), step);
            assert_eq!(end.is_empty(), answers.last() == Some(&Answer::Err));
        }
    }
}

#[test]
fn the_diagram_and_the_log_are_as_droidstar_has_them() {
    let (ok, quiet) = (|to| (Answer::Ok, Some(to)), |to| (Answer::Quiet, Some(to)));
    let finished = (Answer::Callback("finished".into()), Some(2));
    let edges = vec![
        vec![ok(1), quiet(0)],
        vec![(Answer::Err, None), finished],
        vec![(Answer::Skip, None), quiet(2)],
    ];
    let (machine, outline) = (Machine { edges }, Outline::new("node", ["start".to_owned()]));
    let (mut diagram, mut log) = (Vec::new(), Vec::new());
    reports::diagram(&machine.typestate(&outline), &mut diagram).unwrap();
    reports::log(&outline, &learned(&machine, 1), &mut log).unwrap();
    let expected = r#"digraph "node" {
0[tooltip=new];
0 -> 1[label=start];
1[tooltip="after-start"];
1 -> 2[label=delta_finished];
2[tooltip="after-start-finished"];
2 -> "?"[label=start,style=dashed];
}
"#;
    assert_eq!(String::from_utf8(diagram).unwrap(), expected);
    let log = String::from_utf8(log).unwrap();
    assert!(log.contains("[start, start] ==> ERROR\n"), "{log}");
    assert!(log.contains("[start, delta] ==> [start, +, delta, finished]\n"), "{log}");
}
