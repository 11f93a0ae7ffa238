//! Seeded programs with aliases, fields, branches, loops and calls. The JVM tells which calls are
//! illegal in some run.

use std::collections::BTreeSet;
use std::fmt::Write;

use wala::Jdk;
use wala::typestate::Protocol;
use wala_testkit::{compile, run_java};

use super::analyse;

const PROTOCOL: &str = r#"
version = 1
name = "door"
class = "Door"
start = "open"
callins = { open = "open", pass = "pass", shut = "shut" }
states.open = { pass = "open", shut = "shut" }
states.shut = { open = "open", shut = "shut" }
"#;

/// A door prints the line of its first illegal call.
const DOOR: &str = "
class Door {
    static final java.util.Set<Integer> lines = new java.util.HashSet<>();
    static final java.util.Random random = new java.util.Random(1);
    boolean isShut, isBroken;
    static boolean flip() { return random.nextBoolean(); }
    void open() { check(isShut); isShut = false; }
    void pass() { check(!isShut); }
    void shut() { isShut = true; }
    void check(boolean holds) {
        if (holds || isBroken) return;
        isBroken = true;
        int line = new Throwable().getStackTrace()[2].getLineNumber();
        if (lines.add(line)) System.out.println(line);
    }
}";

/// `D` and `B` stand for a variable of a door and of a box.
#[rustfmt::skip]
const WITH_VARIABLES: &[&str] = &[
    "D.pass();", "D.pass();", "D.shut();", "D.open();", "D = D;", "D = new Door();", "D = make();",
    "D = same(D);", "D = second(D, D);", "shut(D);", "shared = D;", "D = shared;", "shared.pass();",
];
#[rustfmt::skip]
const WITH_FIELDS: &[&str] = &[
    "B.door = D;", "D = B.door;", "B.door.pass();", "B.door.shut();", "B.set(D);", "D = B.get();",
    "B = B;", "B = new Box(D);", "B = box();", "B = either(B, B);", "B.shut();",
];
const HELPERS: &str = "
static Door shared;
static Door make() { return new Door(); }
static Box box() { return new Box(make()); }
static Door same(Door d) { return d; }
static Door second(Door d, Door e) { return e; }
static Box either(Box a, Box b) { return Door.flip() ? a : b; }
static void shut(Door d) { d.shut(); }
static class Box {
    Door door;
    Box(Door d) { door = d; }
    void set(Door d) { door = d; }
    Door get() { return door; }
    void shut() { get().shut(); }
}";

fn block(random: &mut fastrand::Rng, forms: &[&str], depth: u32, out: &mut String) {
    for _ in 0..random.usize(2..if depth == 0 { 9 } else { 4 }) {
        if depth < 2 && random.u8(..6) == 0 {
            writeln!(out, "{} (Door.flip()) {{", ["if", "while"][random.usize(..2)]).unwrap();
            block(random, forms, depth + 1, out);
            *out += "}\n";
            continue;
        }
        let mut form = forms[random.usize(..forms.len())].chars().peekable();
        while let Some(letter) = form.next() {
            match letter {
                'D' | 'B' if form.peek() != Some(&'o') => {
                    write!(out, "{}{}", letter.to_ascii_lowercase(), random.u8(..2)).unwrap();
                }
                _ => out.push(letter),
            }
        }
        out.push('\n');
    }
}

fn source(seeds: std::ops::Range<u64>, forms: &[&str]) -> String {
    let mut out = String::from("public class Main {\n");
    for seed in seeds.clone() {
        let random = &mut fastrand::Rng::with_seed(seed);
        writeln!(out, "static class P{seed} {{{HELPERS}").unwrap();
        out += "static Door inner(Door d0, Door d1, Box b0, Box b1) {\n";
        block(random, forms, 1, &mut out);
        out += "return d0; }\nstatic void run() {\n";
        out += "Door d0 = make(), d1 = make(); Box b0 = box(), b1 = box(); shared = make();\n";
        block(random, &[forms, &["D = inner(D, D, B, B);"; 3]].concat(), 0, &mut out);
        out += "d0.pass();\nd1.pass();\nb0.door.pass();\n}}\n";
    }
    let runs = String::from_iter(seeds.map(|seed| format!("P{seed}.run(); ")));
    out + &format!(
        "public static void main(String[] a) {{ for (int i = 0; i < 1000; i++) {{ {runs} }} }} }}"
    )
}

/// The lines that the JVM found illegal, and those that the check did.
fn illegal_lines(source: &str) -> [BTreeSet<u32>; 2] {
    let classes = compile(17, &[("Main.java", source), ("Door.java", DOOR)]);
    let ran = run_java(17, &[classes.path()], "Main", &[]);
    let protocol = Protocol::parse(PROTOCOL).unwrap();
    let [one, many] = [1, 4].map(|threads| analyse(classes.path(), Jdk::None, threads));
    let [one, many] = [&one, &many].map(|it| it.typestate([&protocol]).unwrap());
    assert_eq!(one.to_string(), many.to_string());
    [
        ran.lines().map(|it| it.parse().unwrap()).collect(),
        one.iter().filter_map(|it| it.end().line()).collect(),
    ]
}

/// The program around a line.
fn excerpt(source: &str, line: u32) -> String {
    let before = Vec::from_iter(source.lines().take(line as usize));
    let start = before.iter().rposition(|it| it.contains("Door inner")).unwrap_or(0);
    let rest = Vec::from_iter(source.lines().skip(line as usize).take_while(|it| *it != "}}"));
    format!("{} // here\n{}", before[start..].join("\n"), rest.join("\n"))
}

#[test]
fn with_variables_alone_the_findings_are_the_calls_that_fail_on_the_jvm() {
    let source = source(0..60, WITH_VARIABLES);
    let [ran, found] = illegal_lines(&source);
    assert!(ran.len() > 40, "{}", ran.len());
    let wrong = ran.symmetric_difference(&found).next();
    assert!(wrong.is_none(), "{}", excerpt(&source, *wrong.unwrap()));
}

/// `TYPESTATE_PROGRAMS=500` and `--nocapture` give the figures of docs/typestate.md.
#[test]
fn with_fields_they_differ_in_at_most_one_in_fifty() {
    let count = std::env::var("TYPESTATE_PROGRAMS").map_or(120, |it| it.parse().unwrap());
    let source = source(1000..1000 + count, &[WITH_VARIABLES, WITH_FIELDS].concat());
    let [ran, found] = illegal_lines(&source);
    let (missed, extra) = (ran.difference(&found).count(), found.difference(&ran).count());
    println!("{} calls fail, {missed} are missed, and {extra} findings are false", ran.len());
    assert!(ran.len() > 100, "{}", ran.len());
    let wrong = ran.symmetric_difference(&found).map(|line| excerpt(&source, *line));
    assert!(50 * (missed + extra) <= ran.len(), "{}", Vec::from_iter(wrong).join("\n\n"));
}
