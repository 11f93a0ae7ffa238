//! What makes dex unlike class files: registers without types, pairs, and split operations.

use wala_ir::ssa::{Listing, Op};
use wala_testkit::android;

use super::{EVERY_OPCODE, assembled, fixture};
use crate::fixture::repeat;

/// Each method, its code, and its listing without offsets.
const CASES: &[(&str, &str, &str)] = &[
    (
        "zero(I)V",
        "const/4 v0, 0 | move v1, v0 | invoke-static {v0, v1, v0}, LT;->g(IFLT;)V | return-void",
        "v1: int = 0 | v2: float = 0.0f | v3: null = null |
         invokestatic T.g(IFLT;)V (v1, v2, v3) | return",
    ),
    (
        "merged(I)V",
        "const/4 v0, 1 | if-eqz p0, :a | const v0, 1.5f | :a
         invoke-static {v0, v0}, LT;->g(IF)V | return-void",
        "v1: int = 1 | v2: float = 1e-45f | if v0 == 0 goto b2 else b1 | b1: (from b0) |
         v3: int = 1069547520 | v4: float = 1.5f | goto b2 | b2: (from b0, b1) |
         v5: int = phi [b0: v1, b1: v3] | v6: float = phi [b0: v2, b1: v4] |
         invokestatic T.g(IF)V (v5, v6) | return",
    ),
    ("compared(LT;)V", "const/4 v0, 0 | if-eq v0, p0, :a | nop | :a | return-void", "v1: null = null | if v1 == v0 goto b2 else b1 | b1: (from b0) | goto b2 |
         b2: (from b0, b1) | return"),
    (
        "elements([[F[D)F",
        "const/4 v0, 0 | const-wide/high16 v2, 0x4000000000000000L | aput-wide v2, p1, v0
         aget-object v1, p0, v0 | aget v1, v1, v0 | return v1",
        "v2: int = 0 | v3: double = 2.0 | v1[v2] = v3 | v4: float[] = v0[v2] |
         v5: float = v4[v2] | return v5",
    ),
    (
        "ofNull()V",
        "const/4 v0, 0 | aget v1, v0, v0 | invoke-static {v1, v1}, LT;->g(IF)V | return-void",
        "v0: int = 0 | v1: null = null | v2: int = 0 | v3: float = v1[v0] |
         invokestatic T.g(IF)V (v2, v3) | return",
    ),
    (
        "filled([C[F)V",
        "fill-array-data p0, :c | fill-array-data p1, :f | return-void
         :c | .array-data 2 | -1s | .end array-data | :f | .array-data 4 | 2.5f | .end array-data",
        "v2: int = 0 | v3: int = 65535 | v0[v2] = v3 | v4: int = 0 | v5: float = 2.5f |
         v1[v4] = v5 | return",
    ),
    (
        "made(LT;)[LT;",
        "const/4 v0, 0 | filled-new-array {p0, v0}, [LT; | move-result-object v0 | return-object v0",
        "v1: null = null | v2: int = 2 | v3: T[] = new T[] length v2 | v4: int = 0 |
         v3[v4] = v0 | v5: int = 1 | v3[v5] = v1 | return v3",
    ),
    (
        "overlapping(J)J",
        "move-wide v0, p0 | move-wide v1, v0 | not-long v1, v1 | return-wide v1",
        "v1: long = -1L | v2: long = xor v0, v1 | return v2",
    ),
    (
        "deadClash(I)I",
        "const-string v0, \"a\" | if-eqz p0, :a | const-wide/16 v0, 1 | :a
         rsub-int/lit8 v0, p0, 5 | return v0",
        "v1: java.lang.String = \"a\" | if v0 == 0 goto b2 else b1 | b1: (from b0) |
         v2: long = 1L | goto b2 | b2: (from b0, b1) | v3: int = 5 | v4: int = sub v3, v0 |
         return v4",
    ),
    (
        "before(Ljava/lang/Object;)Ljava/lang/Object;",
        ":a | check-cast p0, LT; | invoke-static {p0}, LT;->g(LT;)LT; | :b | .catchall {:a .. :b} :h
         move-result-object p0 | :h | return-object p0",
        "v1: T = cast v0 to T | on any goto b3 | goto b1 | b1: (from b0) |
         v2: T = invokestatic T.g(LT;)LT; (v1) | on any goto b3 | goto b2 | b2: (from b1) |
         goto b4 | b3: (from b0, b1) | v3: java.lang.Object = phi [b0: v0, b1: v1] |
         v4: java.lang.Throwable = catch | goto b4 | b4: (from b2, b3) |
         v5: java.lang.Object = phi [b2: v2, b3: v3] | return v5",
    ),
];

#[test]
fn registers_become_typed_values() {
    let program = assembled(&Vec::from_iter(CASES.iter().map(|case| (case.0, case.1))));
    let words = |text: &str| {
        Vec::from_iter(text.split_whitespace().filter(|it| !it.starts_with('@'))).join(" ")
    };
    for (method, _, expected) in CASES {
        let name = format!("T.{}", method.split('(').next().unwrap());
        let text = Listing::new(&program, program.find(&name), &program.checked(&name)).text();
        let lines = text.lines().skip(2).filter(|line| !line.contains("= parameter"));
        let found = Vec::from_iter(lines.map(words)).join(" | ");
        assert_eq!(found, words(expected), "{name}");
    }
}

#[test]
fn every_opcode_lifts() {
    let program = fixture(&android::smali(&[EVERY_OPCODE]));
    let sizes = ["arithmetic", "memory", "moves", "jumps", "calls"]
        .map(|name| program.checked(&format!("Every.{name}")).instructions().count());
    assert_eq!(sizes, [131, 71, 14, 15, 23]);
}

#[test]
fn offsets_go_beyond_sixteen_bits() {
    let code = repeat(13_600, |n| format!("const-wide v0, {n}L"))
        + "| invoke-static {p0}, LT;->f(I)V | return-void";
    let body = assembled(&[("f(I)V", &code)]).checked("T.f");
    let call = body.instructions().find(|it| matches!(it.op, Op::Invoke { .. }));
    assert_eq!(call.unwrap().offset, 68_000);
}
