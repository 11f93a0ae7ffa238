//! Seeded Java methods that end, and whose result depends on the whole path that they take.

use fastrand::Rng;

use crate::fixture::repeat;

/// A class `T` with methods `long runN(int a, int b)`.
pub fn class(methods: usize) -> String {
    let method = |seed| {
        let mut writer = Writer { rng: Rng::with_seed(seed as u64), names: 0, loops: Vec::new() };
        format!(
            "static long run{seed}(int a, int b) {{
                int c = 3; long h = 1, w = b;
                int[] xs = {{1, 2, 3, 4}}; long[] ys = new long[4];
                try {{ {} }} catch (RuntimeException e) {{ if (a == 1) throw e; h = ~h; }}
                return h + a + 3 * b + 5 * c + 7 * w + ys[0] + ys[3] + (xs == null ? 9 : xs.length);
            }}",
            writer.block(4)
        )
    };
    format!(
        "class T {{
            static int picky(int x) {{ if (x % 3 == 0) throw new IllegalStateException(); return x; }}
            {}
        }}",
        repeat(methods, method)
    )
}

struct Writer {
    rng: Rng,
    names: u32,
    loops: Vec<u32>,
}

impl Writer {
    fn pick(&mut self, words: &'static str) -> &'static str {
        self.rng.choice(words.split(' ').collect::<Vec<_>>()).unwrap()
    }

    fn int(&mut self, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            return self.pick("a b c a b c a++ --b 0 1 -1 100 40000 xs.length").to_owned();
        };
        match self.rng.u32(..12) {
            0 => format!("({} ? {} : {})", self.condition(depth), self.int(depth), self.int(depth)),
            1 => format!("xs[{} & 3]{}", self.int(depth), self.pick("++ ")),
            2 => format!("({} = {})", self.pick("a b c"), self.int(depth)),
            3 => format!("(int) ({}) ({})", self.pick("byte char short int"), self.long(depth)),
            4 => format!("picky({})", self.int(depth)),
            5 => format!("(-({}))", self.int(depth)),
            6 => self.int(0),
            _ => format!("({} {} {})", self.int(depth), self.operator(), self.int(depth)),
        }
    }

    fn long(&mut self, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            return self.pick("w h w++ 1L 5000000000L (long)a").to_owned();
        };
        match self.rng.u32(..4) {
            0 => format!("(ys[{} & 3] += {})", self.int(depth), self.long(depth)),
            1 => format!("(w = {})", self.int(depth)),
            _ => format!("({} {} {})", self.long(depth), self.operator(), self.long(depth)),
        }
    }

    fn operator(&mut self) -> &'static str {
        self.pick("+ - * / % << >> >>> & | ^")
    }

    fn condition(&mut self, depth: u32) -> String {
        let relation = self.pick("== != < <= > >=");
        match self.rng.u32(..6) {
            0 if depth > 0 => {
                format!(
                    "({} {} {})",
                    self.condition(depth - 1),
                    self.pick("&& ||"),
                    self.condition(depth - 1)
                )
            }
            1 => format!("w {relation} {}", self.long(depth)),
            2 => format!("{} {relation} 0", self.pick("a b c")),
            _ => format!("{} {relation} {}", self.pick("a b c"), self.int(depth)),
        }
    }

    fn block(&mut self, depth: u32) -> String {
        repeat(self.rng.usize(1..4), |_| {
            format!("h = h * 31 + {}; {}", self.rng.u8(..), self.statement(depth))
        })
    }

    fn statement(&mut self, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.simple_statement() };
        self.names += 1;
        let n = self.names;
        match self.rng.u32(..9) {
            0 => format!(
                "if ({}) {{ {} }} else {{ {} }}",
                self.condition(1),
                self.block(depth),
                self.block(depth)
            ),
            1 => {
                self.loops.push(n);
                let body = self.block(depth);
                self.loops.pop();
                format!("l{n}: for (int i{n} = 0; i{n} < 3; i{n}++) {{ c += i{n}; {body} }}")
            }
            2 => {
                let last = self.pick("2 700");
                let [first, second, third] = [(); 3].map(|()| self.block(depth));
                format!(
                    "switch ({} % 3) {{ case -1: case 0: {first} case 1: {second} break; \
                     case {last}: {third} default: h++; }}",
                    self.int(1)
                )
            }
            3 | 4 => {
                let class = self.pick("Arithmetic IllegalState IndexOutOfBounds NullPointer");
                let [body, first, second] = [(); 3].map(|()| self.block(depth));
                format!(
                    "try {{ {body} }} catch ({class}Exception e{n}) {{ {first} }} \
                     catch (RuntimeException e{n}) {{ {second} }}"
                )
            }
            5 => format!(
                "try {{ {} }} finally {{ {} }}",
                self.block(depth),
                self.block(depth.min(1))
            ),
            _ => self.simple_statement(),
        }
    }

    fn simple_statement(&mut self) -> String {
        match self.rng.u32(..12) {
            0 => format!("if ({}) return h ^ {};", self.condition(0), self.long(1)),
            1 => format!("if ({}) throw new IllegalStateException();", self.condition(0)),
            2 | 3 if !self.loops.is_empty() => {
                let label = *self.rng.choice(&self.loops).unwrap();
                format!("if ({}) {} l{label};", self.condition(0), self.pick("break continue"))
            }
            4 => format!("xs = {} ? null : new int[{} % 7];", self.condition(0), self.int(0)),
            5 => format!("xs[{} % 5] ^= {};", self.int(0), self.int(1)),
            6 => format!("w += {};", self.long(2)),
            7 => "{ int t = a; a = b; b = c; c = t + 1; c += 300; }".to_owned(),
            _ => format!("{} = {};", self.pick("a b c"), self.int(2)),
        }
    }
}
