//! Writes random Java programs that move objects through `java.util`'s collections, nested in each
//! other and in themselves, to be analysed and never run.

use wala_testkit::{TempDir, compile};

pub const COUNT: u64 = 6;

/// `A`, `B` and `C` stand for locals.
const STATEMENTS: [&str; 16] = [
    "A = new ArrayList<Object>();",
    "A = new HashMap<Object, Object>();",
    "A = new HashSet<Object>();",
    "A = new Red();",
    "A = new Blue();",
    "((Collection<Object>) A).add(B);",
    "((Collection<Object>) A).add(B);",
    "((Map<Object, Object>) A).put(B, C);",
    "A = ((Map<Object, Object>) B).get(C);",
    "A = ((Map<Object, Object>) B).keySet();",
    "A = ((Iterable<Object>) B).iterator().next();",
    "A = Arrays.asList(B, C);",
    "A = String.valueOf(B);",
    "A = new ArrayList<Object>((Collection<Object>) B);",
    "A = ((Colour) B).mix(C);",
    "A = wrap(B);",
];

/// The classes `c0.Main`, `c1.Main` and so on, each with a method `start`.
pub fn compiled() -> TempDir {
    let files =
        Vec::from_iter((0..COUNT).map(|seed| (format!("c{seed}/Main.java"), program(seed))));
    compile(17, &Vec::from_iter(files.iter().map(|file| (&*file.0, &*file.1))))
}

fn program(seed: u64) -> String {
    let mut state = seed;
    let mut below = |bound: usize| {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % bound
    };
    let mut body = |length| {
        let statement = |_| {
            let text = STATEMENTS[below(STATEMENTS.len())].to_owned();
            let words = text.split_inclusive(|letter: char| !letter.is_alphabetic());
            let name = |word: &str| match word.as_bytes() {
                [b'A'..=b'C', end] => format!("v{}{}", below(4), char::from(*end)),
                _ => word.to_owned(),
            };
            format!("if (flag) {}\n", String::from_iter(words.map(name)))
        };
        let start = "Object v0 = given, v1 = new ArrayList<Object>(), v2 = new Red(),
            v3 = new HashMap<Object, Object>();";
        format!("{start}\n{} return v0;", String::from_iter((0..length).map(statement)))
    };
    let [red, blue, start] = [2, 2, 14].map(&mut body);
    format!(
        "package c{seed};
        import java.util.*;
        @SuppressWarnings(\"unchecked\")
        public class Main {{
            static boolean flag;
            interface Colour {{ Object mix(Object given); }}
            static class Red implements Colour {{ public Object mix(Object given) {{ {red} }} }}
            static class Blue implements Colour {{ public Object mix(Object given) {{ {blue} }} }}
            static Object wrap(Object it) {{ List<Object> all = new ArrayList<>(); all.add(it); return all; }}
            static Object run(Object given) {{ {start} }}
            static void start() {{ run(new Blue()); }}
        }}"
    )
}
