//! Generated programs, with the JVM as the judge. Each line draws its constant from a table. If
//! another constant there changes what a second line sees, the first must be in the second's slice.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use wala::Analysis;
use wala::slice::Criterion;
use wala_testkit::{compile, run_java};

use super::analyse;

const PROGRAMS: usize = 20;
const METHODS: usize = 3;

/// It prints `program changed seen` for each pair of lines where the one makes a difference.
const JUDGE: &str = "public class K {
    static int[] table = new int[1000];
    static long[] seen = new long[1000];
    static int of(int line) { return table[line]; }
    static void see(int line, int value) { seen[line] = seen[line] * 1000003 + value * 2L + 1; }
    static long[] run(Class<?> program) throws Exception {
        seen = new long[1000];
        program.getDeclaredMethod(\"reset\").invoke(null);
        try { program.getDeclaredMethod(\"run\").invoke(null); }
        catch (java.lang.reflect.InvocationTargetException thrown) {}
        return seen;
    }
    public static void main(String[] names) throws Exception {
        var random = new java.util.Random(1);
        for (String name : names) for (int round = 0; round < 12; round++) {
            Class<?> program = Class.forName(name);
            int lines = program.getDeclaredField(\"LINES\").getInt(null);
            java.util.Arrays.setAll(table, line -> random.nextInt(8));
            long[] usual = run(program);
            for (int line = 1; line <= lines; line++) {
                table[line] += 1 + round % 3;
                long[] now = run(program);
                table[line] -= 1 + round % 3;
                for (int other = 1; other <= lines; other++)
                    if (now[other] != usual[other]) System.out.println(name + ' ' + line + ' ' + other);
            }
        }
    }
}";

/// A program has only one of these sorts beside plain assignments. With all of them, nearly every
/// line would be in every slice, and a missing dependence would not show.
const SORTS: [&[&str]; 10] = [
    &["if (($n + K.of(#) & 3) == 0) return $n;"],
    &["$b.held = $n + K.of(#);", "$n = $b.held;", "$b = K.of(#) % 2 == 0 ? $b : new Twice();"],
    &["$b.next = K.of(#) % 2 == 0 ? $b : $b;", "$n = $b.next.apply(K.of(#));"],
    &["global = $n + K.of(#);", "$n = global;"],
    &["numbers[K.of(#) & 1] = $n;", "$n = numbers[K.of(#) & 1];"],
    &["System.arraycopy(new int[] {$n}, 0, numbers, K.of(#) & 1, 1);", "$n = numbers.clone()[0];"],
    &["{ int kept = $n + K.of(#); $b.later = () -> kept; }", "$n = $b.later.getAsInt();"],
    &["text.append($n + K.of(#));", "$n = text.toString().hashCode();"],
    &["$b.text.append(K.of(#));", "$n = (\"\" + $b).hashCode();"],
    &["$n = Integer.valueOf($n + K.of(#)).intValue();"],
];
const PLAIN: &[&str] = &["$n = K.of(#);", "$n = $n * 3 + K.of(#);", "$n = $n;"];

struct Writer {
    sort: &'static [&'static str],
    random: Rng,
    throws: bool,
    lines: Vec<String>,
}

impl Writer {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.usize(..choices.len())]
    }

    /// Fills in `#` with the line's number, `$n` with a number's variable and `$b` with a box's.
    fn line(&mut self, template: &str) {
        let mut line = template.replace('#', &(self.lines.len() + 1).to_string());
        for (mark, names) in [("$n", &["x", "y", "z", "w", "u", "v"][..]), ("$b", &["a", "b", "c"])]
        {
            while line.contains(mark) {
                line = line.replacen(mark, self.pick(names), 1);
            }
        }
        self.lines.push(line);
    }

    fn block(&mut self, method: usize, depth: usize, statements: usize) {
        for _ in 0..statements {
            match self.random.usize(..if depth < 2 { 13 + usize::from(self.throws) } else { 10 }) {
                0 if method + 1 < METHODS => {
                    let callee = self.random.usize(method + 1..METHODS);
                    self.line(&format!("$n = m{callee}($n + K.of(#), $n, $b);"));
                }
                1 | 2 => self.line("K.see(#, $n);"),
                3 if self.throws => {
                    let line = self.pick(&[
                        "if (($n + K.of(#) & 3) == 0) throw new Failure($n);",
                        "$n = 9 / ($n + K.of(#) & 7);",
                        "$n = numbers[$n + K.of(#) & 2];",
                    ]);
                    self.line(line);
                }
                kind @ 0..10 => {
                    let line = self.pick(if kind < 7 { self.sort } else { PLAIN });
                    self.line(line);
                }
                kind => self.compound(kind, method, depth + 1),
            }
        }
    }

    fn compound(&mut self, kind: usize, method: usize, depth: usize) {
        let parts = match kind {
            10 => vec![
                format!("for (int i{depth} = K.of(#) & 1; i{depth} < 3; i{depth}++) {{"),
                format!("if (($n + K.of(#) & 3) == 0) {};", self.pick(&["break", "continue"])),
            ],
            11 => ["switch ($n + K.of(#) & 3) { case 0:", "case 1:", "break; default:"]
                .map(String::from)
                .into(),
            13 => vec![
                "try {".to_owned(),
                self.pick(&[
                    "} catch (Failure caught#) { $n = caught#.code;",
                    "} catch (RuntimeException caught#) {",
                    "} finally {",
                ])
                .to_owned(),
            ],
            _ => ["if (($n + K.of(#) & 1) == 0) {", "} else {"].map(String::from).into(),
        };
        for part in parts {
            self.line(&part);
            let statements = self.random.usize(1..3);
            self.block(method, depth, statements);
        }
        self.line("}");
    }
}

/// Those of odd seeds throw and catch.
fn program(seed: usize) -> String {
    let mut writer = Writer {
        sort: SORTS[seed / 2 % SORTS.len()],
        random: Rng::with_seed(seed as u64),
        throws: seed % 2 == 1,
        lines: Vec::new(),
    };
    for line in [
        &format!("public class P{seed} {{ static int global; static int[] numbers;"),
        "static class Box { int held; Box next = this; StringBuilder text = new StringBuilder();",
        "  java.util.function.IntSupplier later = () -> K.of(#);",
        "  int apply(int n) { return n + K.of(#); }",
        "  public String toString() { return text.toString() + held; } }",
        "static class Twice extends Box { int apply(int n) { return held = 2 * n + K.of(#); } }",
        "static class Failure extends RuntimeException { int code; Failure(int n) { code = n; } }",
        "static void reset() { global = 0; }",
        "static void run() { numbers = new int[2]; m0(K.of(#), 1, new Box()); }",
    ] {
        writer.line(line);
    }
    for method in 0..METHODS {
        writer.line(&format!("static int m{method}(int x, int y, Box a) {{"));
        writer.line("int z = K.of(#); StringBuilder text = new StringBuilder();");
        writer.line("int w = K.of(#); Box b = new Box(), c = new Twice();");
        writer.line("int u = K.of(#);");
        writer.line("int v = K.of(#);");
        writer.block(method, 0, 6);
        if method + 1 < METHODS {
            writer.line(&format!("$n = m{}($n, $n, $b);", method + 1));
        }
        writer.line("K.see(#, $n);");
        writer.line("return $n; }");
    }
    writer.line("static int LINES = #; }");
    writer.lines.join("\n")
}

/// By line, for those from `run` on that have a mark. A handler that nothing leads to has no code.
fn slices(
    analysis: &Analysis,
    (name, source): (&str, &str),
    mark: &str,
    options: impl Fn(Criterion) -> Criterion,
) -> BTreeMap<u32, BTreeSet<u32>> {
    let in_methods = (1..).zip(source.lines()).skip_while(|(_, line)| !line.contains("void run"));
    let marked = in_methods.filter(|(_, line)| line.contains(mark));
    let slice = |(line, _)| {
        let slice = analysis.slice(&options(Criterion::at(format!("{name}:{line}")))).ok()?;
        Some((line, slice.in_application().lines().map(|(_, line)| line).collect()))
    };
    marked.filter_map(slice).collect()
}

#[test]
fn what_changes_a_value_on_the_jvm_is_in_its_slice() {
    let names = Vec::from_iter((0..PROGRAMS).map(|seed| format!("P{seed}")));
    let sources = Vec::from_iter((0..PROGRAMS).map(|it| (format!("P{it}.java"), program(it))));
    let files = sources.iter().map(|(name, source)| (&**name, &**source));
    let classes = compile(17, &Vec::from_iter(files.chain([("K.java", JUDGE)])));
    let arguments = Vec::from_iter(names.iter().map(String::as_str));
    let report = run_java(17, &[classes.path()], "K", &arguments);
    let changes = BTreeSet::from_iter(report.lines());
    // Its tables would tie all lines together. Without it, a call of it depends on its arguments.
    std::fs::remove_file(classes.path().join("K.class")).unwrap();

    let (mut possible, mut sliced) = (0, 0);
    for (seed, (name, (_, source))) in names.iter().zip(&sources).enumerate() {
        let (analysis, throws) = (analyse(&classes, name, "run", |it| it), seed % 2 == 1);
        let of = |mark, options: &dyn Fn(Criterion) -> Criterion| {
            slices(&analysis, (name, source), mark, |it| options(it.exceptions(throws)))
        };
        let backward = of("K.see(", &|it| it);
        for change in changes.iter().filter_map(|it| it.strip_prefix(&format!("{name} "))) {
            let (changed, seen) = change.split_once(' ').unwrap();
            let slice = &backward[&seen.parse().unwrap()];
            assert!(slice.contains(&changed.parse().unwrap()), "{change} in\n{source}");
        }
        for (line, thin) in of("K.see(", &|it| it.exceptions(false).thin(true)) {
            assert!(thin.is_subset(&backward[&line]), "{line} in\n{source}");
        }
        for (changed, forward) in of("K.of(", &|it| it.forward(true)) {
            for (seen, backward) in &backward {
                let (there, back) = (forward.contains(seen), backward.contains(&changed));
                let is_changed = changes.contains(&*format!("{name} {changed} {seen}"));
                // What a line throws puts it into a slice, but is no part of it as a criterion.
                let agrees = there == back || throws;
                assert!(agrees && (there || !is_changed), "{changed} {seen} in\n{source}");
                (possible, sliced) = (possible + 1, sliced + usize::from(back));
            }
        }
    }
    println!("{} pairs change on the JVM, and {sliced} of {possible} are in slices", changes.len());
    assert!(changes.len() > 500 && sliced < possible * 3 / 4);
}
