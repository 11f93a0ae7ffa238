//! Random programs with aliases, loops, recursion and exceptions. Each source makes a text with its
//! own line in it, and each sink prints the texts that it gets, so the JVM lists the real flows.

use std::collections::BTreeSet;
use std::fmt::Write;

use fastrand::Rng;
use wala::taint::Rules;
use wala_testkit::{compile, run_java};

use super::{RULES, analyse};

const METHODS: usize = 4;

/// Each program has its own copy, so that no two share a field or an object.
const TYPES: &str = "
static class Node {
  String a = \"\", b = \"\"; Node next, peer; String[] array = {\"\", \"\"};
  final List<String> list = new ArrayList<>(List.of(\"\")); final Inner inner = new Inner();
  Map<String, String> map = new HashMap<>(); StringBuilder log = new StringBuilder();
  void set(String text) { a = text; } String get() { return a; } Node self() { return this; }
  void add(String text) { list.add(text); } String last() { return list.get(list.size() - 1); }
}
static class Inner { String text = \"\"; void set(String to) { text = to; } }
static class Sub extends Node { void set(String text) { b = text; } String get() { return b; } }
static class Failure extends RuntimeException { String text; Node node; }
static String global = \"\"; static Node root = new Node(); static List<Node> all = new ArrayList<>();
static int fuel;
static Node or(Node node, Node other) { return node == null ? other : node; }
";

const MAIN: &str = "
static final Random RANDOM = new Random(1);
static final Set<String> FLOWS = new TreeSet<>();
static boolean flip() { return RANDOM.nextBoolean(); }
static int line() { return new Throwable().getStackTrace()[2].getLineNumber(); }
static String source() { return \"<\" + line() + \">\"; }
static String cut(String text) { return text.length() > 200 ? \"\" : text; }
static void sink(String text) {
  int line = line();
  for (String mark : String.valueOf(text).split(\"[<>]\")) if (mark.matches(\"[0-9]+\")) FLOWS.add(mark + \" \" + line);
}
";

struct Generator {
    random: Rng,
    code: String,
    /// Each program leaves out some kinds of statement, so that other flows cannot hide a miss.
    unused: u64,
}

impl Generator {
    fn pick(&mut self, templates: &[&str]) -> String {
        let is_used =
            |at: &usize| *at == 0 || self.unused >> ((at + templates.len() * 7) % 64) & 1 == 0;
        let used: Vec<_> = (0..templates.len()).filter(is_used).collect();
        let template = templates[used[self.random.usize(..used.len())]];
        let expand = |letter| match letter {
            'S' => format!("s{}", self.random.usize(..3)),
            'N' => format!("n{}", self.random.usize(..3)),
            'I' => self.random.usize(..2).to_string(),
            'M' => format!("m{}", self.random.usize(..METHODS)),
            _ => unreachable!("{template}"),
        };
        let (mut parts, mut expand) = (template.split('#'), expand);
        let first = parts.next().unwrap_or_default().to_owned();
        parts.fold(first, |text, part| text + &expand(part.chars().next().unwrap()) + &part[1..])
    }

    fn text(&mut self) -> String {
        self.pick(&[
            "source()",
            "source()",
            "\"\"",
            "#S",
            "#S",
            "cut(#S + #S)",
            "#N.a",
            "#N.b",
            "#N.get()",
            "#N.array[#I]",
            "#N.array[flip() ? 0 : 1]",
            "#N.last()",
            "#N.inner.text",
            "global",
            "#N.map.getOrDefault(\"k#I\", \"\")",
            "cut(#N.log.toString())",
            "or(#N.next, #N).a",
            "local[#I]",
            "cut(builder.toString())",
            "cut(String.join(\"\", #N.list))",
        ])
    }

    fn node(&mut self) -> String {
        self.pick(&[
            "new Node()",
            "new Node()",
            "new Sub()",
            "#N",
            "#N.self()",
            "or(#N.next, #N)",
            "or(#N.peer, #N)",
            "root",
            "all.isEmpty() ? #N : all.get(all.size() - 1)",
        ])
    }

    fn statements(&mut self, count: usize, depth: usize) {
        for _ in 0..count {
            let (mut text, node) = (self.text(), self.node());
            if self.random.usize(..3) == 0 {
                text = "source()".to_owned();
            }
            let statement = match self.random.usize(..if depth < 2 { 20 } else { 17 }) {
                0..=2 => format!("sink({text});\nsink({});\nsink({});", self.text(), self.text()),
                3..=9 => self
                    .pick(&[
                        "#S = @;", "#S = @;", "#N.a = @;", "#N.a = @;", "#N.b = @;", "#N.set(@);",
                        "#N.array[#I] = @;", "#N.add(@);", "#N.inner.set(@);", "global = @;",
                        "#N.map.put(\"k#I\", @);", "#N.log.append(@);", "local[#I] = @;",
                        "builder.append(@);", "#N.inner.text = @;",
                        "{ Node it = #N; Stream.of(@).forEach(text -> it.b = text); }",
                    ])
                    .replace('@', &text),
                10..=12 => self
                    .pick(&["#N = @;", "#N = @;", "#N = @;", "#N.next = @;", "#N.peer = @;", "root = @;", "all.add(@);"])
                    .replace('@', &node),
                13 => self.pick(&[
                    "#N.array = #N.array;", "#N.map = #N.map;", "#N.log = builder;", "local = #N.array;",
                    "if (flip()) { Failure it = new Failure(); it.text = #S; it.node = #N; throw it; }",
                    "if (flip()) return #S;",
                ]),
                14..=16 => self.pick(&["#S = #M(#S, #N, #N);", "#S = #M(#S, #N, new Node());"]),
                kind => {
                    let (start, end) = match kind {
                        17 => ("if (flip()) {", "}".to_owned()),
                        18 => ("while (fuel-- > 0 && flip()) {", "}".to_owned()),
                        _ => ("try {", self.pick(&["} catch (Failure caught) { #S = caught.text; #N = caught.node; }"])),
                    };
                    writeln!(self.code, "{start}").unwrap();
                    self.statements(3, depth + 1);
                    end
                }
            };
            writeln!(self.code, "{statement}").unwrap();
        }
    }

    fn program(&mut self, number: u64) {
        self.random = Rng::with_seed(number);
        self.unused = self.random.u64(..) | self.random.u64(..) & self.random.u64(..);
        writeln!(self.code, "static class P{number} {{ {TYPES}").unwrap();
        for method in 0..METHODS {
            writeln!(
                self.code,
                "static String m{method}(String s0, Node n0, Node n1) {{ if (fuel-- < 0) return s0;
                 String s1 = \"\", s2 = \"\"; Node n2 = new Node(); String[] local = {{\"\", \"\"}};
                 StringBuilder builder = new StringBuilder();"
            )
            .unwrap();
            let count = self.random.usize(3..16);
            self.statements(count, 0);
            let (last, returned) = (self.text(), self.text());
            writeln!(self.code, "sink({last});\nreturn {returned}; }}").unwrap();
        }
        self.code += "static void run() { for (int round = 0; round < 30; round++) try { fuel = 12;
            Node node = new Node(); sink(m0(\"\", node, new Node()));
            sink(node.a);
            sink(node.last());
            sink(node.inner.text); } catch (Failure caught) {} } }\n";
    }
}

/// `WALA_TAINT_SEEDS=FROM..TO` runs more of them.
#[test]
fn every_flow_that_the_jvm_shows_is_found() {
    let seeds = std::env::var("WALA_TAINT_SEEDS").unwrap_or("0..60".to_owned());
    let (from, to) = seeds.split_once("..").unwrap();
    let seeds = from.parse().unwrap()..to.parse::<u64>().unwrap();
    let code =
        format!("import java.util.*; import java.util.stream.*; public class Main {{ {MAIN}");
    let mut generator = Generator { random: Rng::new(), code, unused: 0 };
    seeds.clone().for_each(|seed| generator.program(seed));
    let runs: String = seeds.map(|seed| format!("P{seed}.run();")).collect();
    let source = format!(
        "{} public static void main(String[] arguments) {{ {runs} FLOWS.forEach(System.out::println); }} }}",
        generator.code
    );
    let classes = compile(17, &[("Main.java", &source)]);
    let printed = run_java(17, &[classes.path()], "Main", &[]);
    let real: BTreeSet<&str> = printed.lines().collect();
    assert!(real.len() > 100, "{} flows are too few to test anything", real.len());

    let lines: Vec<_> = source.lines().collect();
    let mut reports = Vec::new();
    for (threads, depths) in [(1, &[5][..]), (4, &[5, 2, 1])] {
        let analysis = analyse(classes.path(), threads);
        for &depth in depths {
            let findings = analysis.taint(&Rules::parse(RULES).unwrap().depth(depth)).unwrap();
            let ends =
                findings.iter().map(|it| [it.start(), it.end()].map(|end| end.line().unwrap()));
            let found: BTreeSet<_> = ends.map(|[from, to]| format!("{from} {to}")).collect();
            let show = |flow: &str| {
                let line = |number: &str| {
                    format!("{number}: {}", lines[number.parse::<usize>().unwrap() - 1])
                };
                flow.split(' ').map(line).collect::<Vec<_>>().join("  ->  ")
            };
            let missed: Vec<_> =
                real.iter().filter(|it| !found.contains(**it)).map(|it| show(it)).collect();
            if !missed.is_empty() {
                let kept = classes.keep();
                std::fs::write(kept.join("Main.java"), &source).unwrap();
                panic!("missed at depth {depth}, in {}:\n{}", kept.display(), missed.join("\n"));
            }
            println!("depth {depth}: {} real flows, {} found", real.len(), found.len());
            let paths = findings.iter().flat_map(|it| it.path());
            reports.push(Vec::from_iter(paths.map(|it| (it.line(), it.action().to_owned()))));
        }
    }
    assert!(reports[0] == reports[1], "the paths depend on the number of threads");
}
