//! Which constants reach an argument, with the JVM as the judge of generated programs.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use wala::dataflow::Reaching;
use wala::{Algorithm, Config, Constant, Jdk, Op, Program};
use wala_testkit::{TempDir, compile_with, jdk, run_java};

/// `see(N, value)` prints its arguments.
const SEE: &str = r#"
    static void see(int id, long value) { System.out.println(id + " " + value); }
    static void see(int id, int value) { System.out.println(id + " " + value); }
    static void see(int id, Object value) { System.out.println(id + " " + value); }"#;

/// Java 8 concatenates with a `StringBuilder`, and Java 17 with an `invokedynamic`.
const RELEASES: [&str; 2] = ["8", "17"];

fn compiled(members: &str, release: &str) -> TempDir {
    let source = format!("public class Main {{ {SEE} {members} }}");
    compile_with(17, &[("Main.java", &source)], &["--release", release])
}

/// For each call of `see`, the constants that it gets.
fn seen(classes: &TempDir, jdk: Jdk) -> BTreeMap<i32, Option<Vec<String>>> {
    let config = Config::new([classes.path()]).jdk(jdk).startup(false);
    let program = Program::open_with(&config).unwrap();
    let analysis = program.analyse(Algorithm::ZeroOneCfa).unwrap();
    let (constants, mut seen) = (analysis.constants(), BTreeMap::new());
    assert!(constants.is_complete());
    let spelled = |constant| match constant {
        Constant::Int(number) => number.to_string(),
        Constant::Long(number) => number.to_string(),
        Constant::String(text) => text.to_owned(),
        Constant::Null => "null".to_owned(),
        other => panic!("{other:?}"),
    };
    for instruction in analysis.call_graph().matching("Main*").flat_map(|it| it.instructions()) {
        if let Op::Invoke { method, arguments, .. } = instruction.op()
            && method.simple_name() == "see"
            && let Some(Constant::Int(id)) = arguments[0].constant()
        {
            let Reaching::OneOf(known) = constants.of(arguments[1]) else {
                seen.insert(id, None);
                continue;
            };
            seen.insert(id, Some(known.into_iter().map(spelled).collect()));
        }
    }
    seen
}

#[test]
fn what_is_known_and_what_is_not() {
    let members = r#"
        static String field = "x";
        static native int outside();
        static int line(int x) { return 3 * x - 1; }
        static int down(int n, int x) { return n == 0 ? x : down(n - 1, x); }
        static int fails() { throw new IllegalStateException(); }
        static Object same(Object it) { return it; }
        static String query(String table) { return "select * from " + table + ';'; }
        static void twice(String text) { see(1, text); }
        public static void reflected(String text) { see(2, text); }
        public static void main(String[] args) throws Exception {
            twice(query("a"));
            twice(args.length > 0 ? query("b") : null);
            reflected("direct");
            Main.class.getMethod("reflected", String.class).invoke(null, "indirect");
            see(3, line(line(2)));
            see(4, line(Integer.MAX_VALUE) + 5L);
            see(5, down(args.length, 7));
            see(6, (String) same("text") + 1 + true);
            see(7, "n" + (char) line(33));
            java.util.function.IntUnaryOperator lambda = x -> -x << 2;
            see(8, lambda.applyAsInt(5));
            see(9, field);
            see(10, outside());
            see(11, args);
            for (int i = 0; i < args.length; i++) { see(12, i); }
            StringBuilder shared = new StringBuilder("a");
            same(shared);
            see(13, shared.append("b").toString());
            StringBuilder growing = new StringBuilder();
            for (String each : args) { see(14, growing.append("c").toString()); }
            see(15, "\ud800".concat(query("c")));
            String caught = "before";
            try { outside(); caught = "between"; outside(); } catch (Error e) { see(16, caught); }
            see(17, fails());
        }"#;
    let expected = [
        "null|select * from a;|select * from b;",
        "?",
        "14",
        "2147483649",
        "7",
        "text1true",
        "nb",
        "-20",
        "?",
        "?",
        "?",
        "?",
        "?",
        "?",
        "?",
        "before|between",
        "",
    ];
    for release in RELEASES {
        let seen = seen(&compiled(members, release), Jdk::Home(jdk(17))).into_values();
        let seen = seen.map(|known| known.map_or("?".to_owned(), |it| it.join("|")));
        assert_eq!(Vec::from_iter(seen), expected, "for Java {release}");
    }
}

/// Methods `i0`, `l0`, `s0`, `i1`, … of three parameters. Each calls only later ones.
struct Generator {
    random: Rng,
    level: u32,
    probes: u32,
}

const LEVELS: u32 = 3;
const TYPES: [(char, &str); 3] = [('i', "int"), ('l', "long"), ('s', "String")];

impl Generator {
    fn expression(&mut self, ty: char, depth: u32) -> String {
        let number = [self.random.i32(-9..70), self.random.i32(..)][self.random.usize(..2)];
        let forms: &[&str] = match (ty, depth) {
            ('s', 0) => &["s", "\"t#\"", "\"u#\""],
            ('i', 0) => &["i", "(#)"],
            (_, 0) => &["l", "(#L)"],
            ('s', _) => &[
                "\"<\" + S + \">\"",
                "\"n\" + I",
                "L + \"x\"",
                "S + S",
                "(S + 'c').concat(\"d\")",
                "String.valueOf(I)",
                "@",
                "@",
                "coin() ? S : S",
                "coin() ? S : null",
            ],
            ('i', _) => &[
                "I + (#)",
                "(#) - I",
                "I * (#)",
                "I << (#)",
                "-I",
                "(int) L",
                "(int) (byte) I",
                "(int) (char) I",
                "(int) (short) L",
                "I ^ I",
                "@",
                "@",
                "coin() ? I : I",
            ],
            _ => &[
                "L - (#)",
                "(#) * L",
                "L << (#)",
                "(long) I",
                "-L",
                "L + L",
                "@",
                "coin() ? L : L",
            ],
        };
        let form = *self.random.choice(forms).unwrap();
        let mut text = String::new();
        for letter in form.chars() {
            text += &match letter {
                '#' => number.to_string(),
                _ if depth == 0 => letter.to_string(),
                'S' if form.starts_with("String") => letter.to_string(),
                'I' | 'L' | 'S' => self.expression(letter.to_ascii_lowercase(), depth - 1),
                '@' if self.level + 1 == LEVELS => self.expression(ty, 0),
                '@' => {
                    let arguments = TYPES.map(|(ty, _)| self.expression(ty, 0)).join(", ");
                    format!("{ty}{}({arguments})", self.level + 1)
                }
                _ => letter.to_string(),
            };
        }
        format!("({text})")
    }

    fn class(&mut self, number: u32) -> String {
        let mut text = format!("static class C{number} {{\n");
        for (level, (ty, name)) in (0..LEVELS).flat_map(|level| TYPES.map(|it| (level, it))) {
            self.level = level;
            text += &format!("static {name} {ty}{level}(int i, long l, String s) {{\n");
            for (variable, _) in TYPES {
                let head = ["", "", "if (coin())", "while (coin())"][self.random.usize(..4)];
                let value = self.expression(variable, 2 - u32::from(head.starts_with('w')) * 2);
                self.probes += 1;
                text +=
                    &format!("{head} {variable} = {value}; see({}, {variable});\n", self.probes);
            }
            text += &format!("return {}; }}\n", self.expression(ty, 1));
        }
        text + "}\n"
    }
}

#[test]
fn every_value_that_the_jvm_passes_is_among_the_constants() {
    let mut generator = Generator { random: Rng::with_seed(6), level: 0, probes: 0 };
    let classes = String::from_iter((0..25).map(|number| generator.class(number)));
    let calls =
        (0..25).flat_map(|number| TYPES.map(|(ty, _)| format!("C{number}.{ty}0(3, 4L, \"s\");")));
    let members = format!(
        "static java.util.Random random = new java.util.Random(1);
        static boolean coin() {{ return random.nextBoolean(); }}
        public static void main(String[] args) {{ for (int run = 0; run < 8; run++) {{ {} }} }}
        {classes}",
        String::from_iter(calls)
    );
    for release in RELEASES {
        let classes = compiled(&members, release);
        let (seen, printed) =
            (seen(&classes, Jdk::None), run_java(17, &[classes.path()], "Main", &[]));
        let (mut ran, mut known) = (BTreeSet::new(), BTreeSet::new());
        for (id, value) in printed.lines().filter_map(|line| line.split_once(' ')) {
            ran.insert(id);
            if let Some(constants) = &seen[&id.parse().unwrap()] {
                assert!(constants.iter().any(|it| it == value), "{id}: {value} in {constants:?}");
                known.insert(id);
            }
        }
        assert!(ran.len() > 300 && known.len() * 2 > ran.len(), "{} of {}", known.len(), ran.len());
    }
}
