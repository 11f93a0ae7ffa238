//! Random programs with fields, aliases, loops, recursion, exceptions, class initialisers and virtual
//! calls, against the JVM. A line has at most one dereference that can fail, so a stack trace names it.

use std::collections::{BTreeMap, BTreeSet};
use std::env;
use std::num::NonZeroUsize;

use fastrand::Rng;
use wala::null::Options;
use wala::{Algorithm, Config, Jdk, Program, Reflection};
use wala_testkit::{compile, jdk, run_tool};

/// In templates, `#N` is a variable, `#V` a variable or null, `#W` a value that is mostly an object,
/// `#F` a field, `#G` a static field, `#B` a flag, `#C` a condition, `#S` a block, `#R` a short one and
/// `#M` a method's number. `#1` and `#f` are one variable and one field throughout a template.
const STATEMENTS: &[&str] = &[
    "#N = #W;",
    "#N = #V;",
    "#N = #N.#F;",
    "t = #N.#F;\nt.count++;",
    "t = #N.#F;\nt = t.#F;\nt.count++;",
    "#N.#F = #W;",
    "#N.#F = #V;",
    "#1.#f = #W;\n#R\nt = #1.#f;\nt.count++;",
    "#1.#f = #W;\n#N.#f = #V;\nt = #1.#f;\nt.count++;",
    "if (#1.#f != null) {\n#R\nt = #1.#f;\nt.count++;\n}",
    "if (#1.#f == null) {\n#1.#f = #W;\n}\n#R\nt = #1.#f;\nt.count++;",
    "t = #1.#f;\nt.count++;\n#R\nt = #1.#f;\nt.count++;",
    "t = #1.#f;\nt.a = #W;\n#R\nt = #1.#f;\nt = t.a;\nt.count++;",
    "if (#1.get() != null) {\n#R\nt = #1.get();\nt.count++;\n}",
    "if (#1.has()) {\n#R\nt = #1.a;\nt.count++;\n}",
    "#1.set(#W);\n#R\nt = #1.get();\nt.count++;",
    "#N.count++;",
    "#N = #G;",
    "#G = #W;",
    "#G = #V;",
    "t = #G;\nt.count++;",
    "t = #G;\nt = t.#F;\nt.count++;",
    "if (#g != null) {\n#R\nt = #g;\nt.count++;\n}",
    "#g = #W;\n#R\nt = #g;\nt.count++;",
    "if (#C) {\n#S\n}",
    "if (#C) {\n#S\n} else {\n#S\n}",
    "t = null;\nif (#b) t = #W;\nu = t;\n#R\nif (#b) u.count++;",
    "#B = #C;",
    "while (Driver.Dice.more()) {\n#S\n}",
    "for (u = #N; u != null && Driver.Dice.more(); ) {\nu = u.#F;\n}",
    "try {\n#S\n} catch (RuntimeException | LinkageError #E) {\nDriver.Dice.saw(#e);\n#R\n}",
    "try {\n#S\n} finally {\n#R\n}",
    "if (#C) throw new Failure(#V);",
    "try {\n#S\n} catch (Failure #E) {\n#N = #e.node;\n}",
    "if (Driver.Dice.more()) #N = m#M(#W, #W, #C);",
    "if (Driver.Dice.more()) m#M(#N, #V, #B);",
    "if (Driver.Dice.more()) #N = #N.v#M(#W, #B);",
    "if (Driver.Dice.more()) #N.v#M(#N, #C);",
    "#N.set(#V);",
    "#N = #N.get();",
    "#N = pick(#V, #W, #B);",
    "#N = last(#W);",
    "require(#1);\n#1.count++;",
    "check(#1, #B);\n#1.count++;",
    "Late.touch();",
    "Later.touch();",
    "synchronized (#N) {\n#R\n}",
    "#N = (Node) (Object) #N;",
    "array = new Node[] {#W, #W};",
    "array = new Node[2];\nfor (int #E = 0; #e < array.length; #e++) {\nif (#D) array[#e] = #W;\n}",
    "array = new Node[2];\narray[0] = #W;\nif (#D) array[1] = #W;",
    "array[Driver.Dice.roll(2)] = #V;",
    "t = array[Driver.Dice.roll(2)];\nt.count++;",
    "t = array[Driver.Dice.roll(2)];\nt = t.#F;\nt.count++;",
    "i = Driver.Dice.roll(2);\nif (array[i] != null) {\n#R\nt = array[i];\nt.count++;\n}",
    "i = Driver.Dice.roll(2);\narray[i] = #W;\n#R\nt = array[i];\nt.count++;",
    "#N.all = array;",
    "array = #N.all;",
    "System.arraycopy(new Node[] {#W}, 0, array, 0, 1);",
    "array = java.util.Arrays.copyOf(array, 2 + Driver.Dice.roll(2));\nt = array[array.length - 1];\nt.count++;",
    "#N = #N.copy();",
    "{\nNode #E = #N;\nhook = () -> #e.#F;\n}",
    "{\nNode #E = #N;\nhook = () -> #e.#F = #K;\n}",
    "if (hook != null) #N = hook.get();",
    "list.add(#W);",
    "list.add(#V);",
    "if (!list.isEmpty()) {\nt = list.get(Driver.Dice.roll(list.size()));\nt.count++;\n}",
    "for (Node #E : list) {\n#e.count++;\n}",
    "for (Node #E : list) {\nt = #e.#F;\nt.count++;\n}",
    "list = new java.util.ArrayList<>();",
    "list = new java.util.Vector<>(list);",
    "list.addAll(nodes);",
    "nodes = list;",
    "list = nodes;",
    "if (!list.isEmpty()) list.subList(0, 1).set(0, #V);",
    "java.util.Collections.addAll(list, #W, #W);",
    "list.replaceAll(it -> #K);",
    "map.put(#W, #W);",
    "for (Node #E : map.values()) {\n#e.count++;\n}",
    "for (java.util.Map.Entry<Node, Node> #E : map.entrySet()) {\nt = #e.getKey();\nt.count++;\nif (#C) #e.setValue(#V);\n}",
];

const CONDITIONS: &[&str] = &[
    "Driver.Dice.flip()",
    "#N != null",
    "#N == null",
    "#B",
    "!#B",
    "#N == #N",
    "#N instanceof Sub",
    "#G == null",
];

const OBJECTS: &[&str] = &[
    "new Node()",
    "new Node()",
    "new Sub()",
    "(Driver.Dice.more() ? new Node(#N) : new Node())",
    "(Driver.Dice.more() ? new Sub(#N) : new Sub())",
    "#N",
    "#N",
];

const LOCALS: &str = "Node t, u, z = #W;\nint i;\nboolean q = Driver.Dice.flip();\n\
    Node[] array = {x, z};\njava.util.List<Node> list = new java.util.ArrayList<>();";

/// `#L` declares the variables beside `x`, `y` and `p`, and `#I` is a field's initial value, if it has one.
const PROGRAM: &str = "
static Node g0#I, g1#I;
static java.util.function.Supplier<Node> hook;
static java.util.List<Node> nodes = new java.util.ArrayList<>();
static java.util.Map<Node, Node> map = new java.util.LinkedHashMap<>();
static class Failure extends RuntimeException { Node node; Failure(Node it) { node = it; } }
static class Node implements Cloneable {
Node a, b, c;
Node[] all = {this, this};
int count;
Node() {\n#O\n}
Node(Node y) {\nNode x = this;\nboolean p = true;\n#L\n#R\n#O\n#R\n}
Node get() { return a; }
boolean has() { return a != null; }
void set(Node it) { a = it; }
Node copy() { try { return (Node) clone(); } catch (CloneNotSupportedException e) { return this; } }
Node v0(Node y, boolean p) {\nNode x = this;\n#L\n#S\nreturn #W;\n}
Node v1(Node y, boolean p) {\nNode x = this;\n#L\n#R\nreturn #V;\n}
Node v2(Node y, boolean p) {\nreturn #H;\n}
}
static class Sub extends Node {
Sub() {}
Sub(Node y) {\nsuper(y);\n#O\n}
Node v0(Node y, boolean p) {\nNode x = this;\n#L\n#S\nreturn #W;\n}
#U
}
static class Late {
static Node g0, g1#I;
static {\nNode x = new Node(), y = x;\nboolean p = false;\n#L\n#R\ng0 = #W;\n#R\n}
static void touch() {}
}
static class Later extends Late {
static Node g2 = new Node();
static {\nNode x = new Node(), y = x;\nboolean p = true;\n#L\n#R\n}
static void touch() {}
}
static Node pick(Node x, Node y, boolean p) { return p ? x : y; }
static Node last(Node x) {\nif (x.b == null || !Driver.Dice.more()) return x;\nreturn last(x.b);\n}
static void require(Node x) { if (x == null) throw new Failure(x); }
static void check(Node x, boolean p) { if (p && x == null) throw new Failure(x); }
static Node m0(Node x, Node y, boolean p) {\n#L\n#S\n#S\nreturn #W;\n}
static Node m1(Node x, Node y, boolean p) {\n#L\n#S\nreturn #V;\n}
static Node m2(Node x, Node y, boolean p) {\n#L\n#R\nreturn #W;\n}
public static void main(String[] args) {
Node x = new Node(), y = new Sub();
boolean p = Driver.Dice.flip();
#L
for (int round = 0; round < 6; round++) {
#T\n#T\n#T\n#T
}
}";

struct Generator {
    random: Rng,
    /// Each program has only a few kinds of statement and few nulls, or little would be safe.
    statements: Vec<&'static str>,
    null_odds: u32,
    names: usize,
    /// It is within `#L`, where `z` and `q` are not yet there.
    is_early: bool,
}

impl Generator {
    fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let (count, near) = (random.usize(4..20), random.usize(..STATEMENTS.len()));
        // Neighbours in the list have to do with each other.
        let mut any = |at| match at % 2 {
            0 => STATEMENTS[random.usize(..STATEMENTS.len())],
            _ => STATEMENTS[(near + random.usize(..12)) % STATEMENTS.len()],
        };
        let statements = (0..count).map(&mut any).collect();
        let null_odds = [2, 6, 20, 60][random.usize(..4)];
        Self { random, statements, null_odds, names: 0, is_early: false }
    }

    fn one_of(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.usize(..choices.len())]
    }

    fn is_rare(&mut self) -> bool {
        self.random.u32(..self.null_odds) == 0
    }

    fn block(&mut self, count: usize, depth: u32) -> String {
        let statement = |_| {
            let template = self.statements[self.random.usize(..self.statements.len())];
            self.expand(template, depth + 1)
        };
        Vec::from_iter((0..if depth < 3 { count } else { 0 }).map(statement)).join("\n")
    }

    fn expand(&mut self, template: &str, depth: u32) -> String {
        const STATICS: &[&str] = &["g0", "g0", "g1", "Late.g0", "Late.g1", "Later.g2"];
        let variables = &["x", "y", "z"][..if self.is_early { 2 } else { 3 }];
        let (variable, field) = (self.one_of(variables), self.one_of(&["a", "a", "b", "c"]));
        let (global, flag) = (self.one_of(STATICS), self.one_of(&["p", "q"]));
        let (mut parts, mut name) = (template.split('#'), String::new());
        let mut text = parts.next().unwrap().to_owned();
        for part in parts {
            let (count, is_rare) = (self.random.usize(..2), self.is_rare());
            let nested = match &part[..1] {
                "1" => variable,
                "f" => field,
                "g" => global,
                "b" => flag,
                "N" => "#1",
                "F" => "#f",
                "G" => "#g",
                "B" => "#b",
                "V" | "K" if is_rare => "null",
                "V" => "#N",
                "K" => "new Node()",
                "W" if is_rare && count == 0 => "null",
                "W" => self.one_of(OBJECTS),
                "C" => self.one_of(CONDITIONS),
                "D" if is_rare => "Driver.Dice.flip()",
                "D" => "true",
                "M" => self.one_of(&["0", "1", "2"]),
                "H" => self.one_of(&["y", "a", "p ? y : this", "p ? null : y", "b = y"]),
                "I" if is_rare => self.one_of(&["", " = null", " = Late.g0"]),
                "I" => " = new Node()",
                "O" => {
                    self.one_of(&["#Q\n#Q", "#Q\n#Q\n#Q\n#Q", "a = b = c = this;", "a = this;\n#Q"])
                }
                "Q" if is_rare => {
                    self.one_of(&["if (Driver.Dice.flip()) #F = this;", "g1 = this;"])
                }
                "Q" => self.one_of(&["#F = this;", "#F = this;", "set(this);"]),
                "U" => self.one_of(&[
                    "",
                    "",
                    "Node get() { return b; }",
                    "void set(Node it) { b = it; }",
                ]),
                "T" => {
                    "try {\n#S\n} catch (RuntimeException | LinkageError #E) {\nDriver.Dice.saw(#e);\n}"
                }
                "E" | "e" => {
                    if part.starts_with('E') {
                        self.names += 1;
                        name = format!("e{}", self.names);
                    }
                    text += &name;
                    ""
                }
                "L" => {
                    self.is_early = true;
                    text += &self.expand(LOCALS, depth);
                    self.is_early = false;
                    ""
                }
                letter => {
                    text += &self.block(count + if letter == "S" { 2 } else { 0 }, depth);
                    ""
                }
            };
            text +=
                &if nested.contains('#') { self.expand(nested, depth) } else { nested.to_owned() };
            text += &part[1..];
        }
        text
    }
}

/// How many dereferences threw, were proved safe by more than local tests, and were unproved.
fn check(seeds: std::ops::Range<u64>, algorithm: Algorithm) -> [usize; 3] {
    let source = |seed| {
        let text = Generator::new(seed).expand(PROGRAM, 0);
        (format!("P{seed}"), format!("public class P{seed} {{{text}\n}}\n"))
    };
    let compares_threads = seeds.start.is_multiple_of(1000);
    let programs = BTreeMap::from_iter(seeds.map(source));
    let files = Vec::from_iter(programs.iter().map(|(name, text)| (format!("{name}.java"), text)));
    let mut sources = Vec::from_iter(files.iter().map(|(name, text)| (&**name, text.as_str())));
    sources.push(("Driver.java", include_str!("Driver.java")));
    let classes = compile(17, &sources);
    let start = ["-XX:TieredStopAtLevel=1", "-cp", classes.path().to_str().unwrap(), "Driver"];
    let printed = run_tool(17, "java", start.into_iter().chain(programs.keys().map(|it| &**it)));
    let threw = BTreeSet::from_iter(printed.lines().map(|line| {
        let (program, line) = line.split_once(' ').unwrap();
        (program.to_owned(), line.parse::<u32>().unwrap())
    }));

    let config = Config::new([classes.path()]).jdk(Jdk::Home(jdk(17))).startup(false);
    let config = programs.keys().fold(config.reflection(Reflection::Off), Config::entry);
    let analyse = |threads| {
        let config = config.clone().threads(NonZeroUsize::new(threads).unwrap());
        Program::open_with(&config).unwrap().analyse(algorithm).unwrap()
    };
    let (analysis, mut counts) = (analyse(3), [threw.len(), 0, 0]);
    for options in [Options::new().thin(true), Options::new().enter("java.util.*"), Options::new()]
    {
        let found = analysis.dereferences(&options).unwrap();
        let unproved = BTreeSet::from_iter(found.iter().filter(|it| !it.is_safe()).map(|it| {
            let class = it.method().class().name();
            (class.split('$').next().unwrap().to_owned(), it.line().unwrap())
        }));
        if let Some((program, line)) = threw.difference(&unproved).next() {
            let lines = (1..).zip(programs[program].lines()).map(|(at, it)| format!("{at} {it}\n"));
            panic!(
                "{}{program}:{line} threw, and is safe with {options:?}",
                String::from_iter(lines)
            );
        }
        let proved = found.findings().counts().find(|it| it.0 == "proved").unwrap().1;
        (counts[1], counts[2]) = (proved as usize, unproved.len());
    }
    let written = |analysis: &wala::Analysis| {
        let mut json = Vec::new();
        let found = analysis.dereferences(&Options::new()).unwrap();
        found.write(wala::findings::Format::Json, &mut json).unwrap();
        json
    };
    if compares_threads {
        assert!(written(&analysis) == written(&analyse(1)), "the result depends on the threads");
    }
    counts
}

/// `NULL_PROGRAMS=5000` checks that many, and `NULL_SEED` says where they start.
#[test]
fn no_dereference_that_threw_is_safe() {
    const BATCH: u64 = 100;
    let number = |name, default| env::var(name).map_or(default, |it| it.parse().unwrap());
    let (first, count) = (number("NULL_SEED", 0), number("NULL_PROGRAMS", 30));
    let algorithms =
        [Algorithm::ZeroOneCfa, Algorithm::ZeroOneCfa, Algorithm::ZeroCfa, Algorithm::CallSite(1)];
    let mut totals = [0; 3];
    for start in (first..first + count).step_by(BATCH as usize) {
        let algorithm = algorithms[(start / BATCH) as usize % algorithms.len()];
        let counts = check(start..(start + BATCH).min(first + count), algorithm);
        (0..3).for_each(|at| totals[at] += counts[at]);
        println!("from {start}: {totals:?} threw, were proved beyond local tests, were unproved");
    }
    assert!(totals[0] as u64 > count && totals[1] > totals[0], "{totals:?}");
}
