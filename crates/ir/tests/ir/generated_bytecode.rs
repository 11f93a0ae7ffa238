//! Seeded code of kinds that `javac` no longer emits, or never did, for methods `long run(int, int)`.
//!
//! Locals 0 to 2 are ints, and local 2 keeps a trace of the path.

use fastrand::Rng;

use crate::fixture::repeat;

const RETURN_TRACE: &str = "iload_2 i2l bipush 20 lshl iload_0 iload_1 isub i2l lxor lreturn";

/// Adds to the trace and changes a local; one in four can divide by zero.
fn step(rng: &mut Rng) -> String {
    let trace = format!("iload_2 bipush 31 imul bipush {} iadd istore_2", rng.i8(..));
    let change = match rng.u32(..4) {
        0 => "iload_0 iload_2 iconst_3 iand idiv istore_1",
        1 => "iload_0 iload_1 istore_0 istore_1",
        2 => "iinc 0 1",
        _ => "iload_2 iload_1 ixor istore_0",
    };
    format!("{trace} {change}")
}

/// Blocks that jump anywhere, so that most loops have several entries. One int stays on the stack.
pub fn tangle(rng: &mut Rng) -> String {
    let count = rng.usize(3..12);
    let block = |n| {
        let [a, b, c] = [(); 3].map(|()| format!("b{}", rng.usize(..count)));
        let jump = match rng.u32(..3) {
            0 => format!("iload_2 iconst_4 iand ifeq {a} goto {b}"),
            1 => format!("iload_0 iload_1 if_icmplt {a} goto_w {b}"),
            _ => format!("iload_2 iconst_3 irem tableswitch 0 {a} {b} default {c}"),
        };
        let stack = ["", "iload_0 iadd", "iload_1 swap istore_1"][rng.usize(..3)];
        format!("b{n}: iinc 3 -1 iload_3 iflt end {} {stack} {jump}", step(rng))
    };
    let blocks = repeat(count, block);
    let [from, to] = [rng.usize(..count / 2), rng.usize(count / 2..count)];
    format!(
        "iconst_1 istore_2 bipush 40 istore_3 iconst_5 iload_0 ifgt b1 {blocks}
         .catch any b{from} b{to} caught  caught: pop iload_2 goto b{}
         end: iload_2 iadd istore_2 {RETURN_TRACE}",
        rng.usize(..count)
    )
}

/// Every way to rearrange the stack: the instruction, then the top of the stack before and after.
pub const SHUFFLES: [(&str, &str, &str); 17] = [
    ("pop", "ii", "i"),
    ("pop2", "iii", "i"),
    ("pop2", "il", "i"),
    ("swap", "ii", "ii"),
    ("dup", "i", "ii"),
    ("dup_x1", "ii", "iii"),
    ("dup_x2", "iii", "iiii"),
    ("dup_x2", "li", "ili"),
    ("dup2", "ii", "iiii"),
    ("dup2", "l", "ll"),
    ("dup2_x1", "iii", "iiiii"),
    ("dup2_x1", "il", "lil"),
    ("dup2_x2", "iiii", "iiiiii"),
    ("dup2_x2", "iil", "liil"),
    ("dup2_x2", "lii", "iilii"),
    ("dup2_x2", "ll", "lll"),
    ("nop", "li", "li"),
];

/// Pushes distinct values, takes them across a join, shuffles them, and hashes them in order.
pub fn shuffle((instruction, before, after): (&str, &str, &str)) -> String {
    let push =
        |(n, kind)| format!("iload_0 bipush {n} iadd {} ", if kind == 'l' { "i2l" } else { "" });
    let pushes: String = before.chars().enumerate().map(push).collect();
    let fold = |kind| {
        format!("{} lload_2 ldc2_w 31L lmul ladd lstore_2 ", if kind == 'i' { "i2l" } else { "" })
    };
    let folds: String = after.chars().rev().map(fold).collect();
    format!(
        "lconst_1 lstore_2 iload_1 ifle other {pushes} goto join other: iinc 0 50 {pushes}
         join: {instruction} {folds} lload_2 lreturn"
    )
}

/// Nested `try`, `catch` and `finally` with `jsr`, and jumps out of any number of subroutines.
pub fn subroutines(rng: &mut Rng) -> String {
    let mut writer = Subroutines { rng, names: 0, exits: Vec::new() };
    format!(
        "iconst_1 istore_2 start: {} end: {RETURN_TRACE}
         .catch any start end caught  caught: pop iinc 2 1 goto end",
        writer.block(4)
    )
}

struct Subroutines<'r> {
    rng: &'r mut Rng,
    names: u32,
    exits: Vec<u32>,
}

impl Subroutines<'_> {
    fn block(&mut self, depth: u32) -> String {
        repeat(self.rng.usize(1..3), |_| format!("{} {}", step(self.rng), self.statement(depth)))
    }

    fn statement(&mut self, depth: u32) -> String {
        self.names += 1;
        let n = self.names;
        let Some(depth) = depth.checked_sub(1) else {
            let exit = self.rng.choice(&self.exits);
            return exit
                .map(|exit| format!("iload_2 iconst_3 iand ifeq x{exit}"))
                .unwrap_or_default();
        };
        match self.rng.u32(..4) {
            0 => {
                self.exits.push(n);
                let body = self.block(depth);
                self.exits.pop();
                format!("{body} x{n}:")
            }
            1 => format!(
                "t{n}: {} e{n}: goto x{n} h{n}: pop {} x{n}: .catch any t{n} e{n} h{n}",
                self.block(depth),
                self.block(depth)
            ),
            _ => {
                let (thrown, address) = (4 + 2 * depth, 5 + 2 * depth);
                format!(
                    "t{n}: {} e{n}: jsr s{n} goto x{n}
                     h{n}: astore {thrown} jsr s{n} aload {thrown} athrow
                     s{n}: astore {address} {} ret {address}
                     x{n}: .catch any t{n} e{n} h{n}",
                    self.block(depth),
                    self.block(depth)
                )
            }
        }
    }
}
