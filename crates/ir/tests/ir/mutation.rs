//! No truncation or seeded mutation of a class makes anything panic or hang.

use fastrand::Rng;
use wala_ir::ssa::{self, CheckError, DefUse, Listing, Op};
use wala_ir::{Class, Program};
use wala_testkit::assembler::Assembler;
use wala_testkit::{compile, files_under};

use crate::fixture::Fixture;
use crate::generated_bytecode::{subroutines, tangle};

const SOURCE: &str = r#"
class Aaaaaa extends Exception implements Runnable {
    static final long BIG = 1L << 40;
    Object[] items = new String[2][3];
    public void run() { Runnable r = () -> items[0] = "n" + items.length + 1.5f; r.run(); }
    synchronized double f(int a, long b, int[] c) throws Exception {
        double sum = 0;
        for (int i = 0; i < a; i++) {
            try {
                switch (c[i]) { case 1: case 2: case 3: sum += b; break; default: c[i]++; }
                switch (a) { case 10: continue; case 1000: throw this; }
                synchronized (items) { sum /= items[i] instanceof Long n ? n : BIG; }
            } catch (IllegalStateException | ArithmeticException e) {
                items[0] = a > 1 ? e : String.class;
            } finally { b <<= 1; }
        }
        return sum;
    }
}"#;

/// Asks all that an analysis would, and returns how many methods lift.
pub fn exercise(program: &Program, class: &Class) -> usize {
    class.fields().for_each(|field| _ = program.constant_value(field));
    let lifts = |&method: &_| {
        program.declared_exceptions(method);
        program.select_method(class.id, method);
        let Ok(Some(body)) = program.body_with_names(method) else { return false };
        // Whatever lifts is well-formed; only the classes of its references can be wrong.
        let verdict = ssa::check(program, &body);
        assert!(matches!(verdict, Ok(()) | Err(CheckError::WrongType { .. })), "{verdict:?}");
        DefUse::new(&body);
        let listing = Listing::new(program, method, &body);
        assert!(!(listing.text() + &listing.dot()).contains(|c: char| c.is_control() && c != '\n'));
        for instruction in body.instructions() {
            match instruction.op {
                Op::GetField { field, .. } => _ = program.resolve_field(field),
                Op::Invoke { method, .. } => {
                    _ = (program.resolve_method(method), program.select_special(class.id, method));
                }
                _ => {}
            }
        }
        true
    };
    class.methods().filter(lifts).count()
}

/// Each copy of the class `Aaaaaa` gets a name of its own, so that one program holds them all.
/// Returns how many of them load, and how many methods lift.
fn survive(
    original: &[u8],
    copies: usize,
    mut damage: impl FnMut(usize, &mut Vec<u8>),
) -> (usize, usize) {
    let places: Vec<_> =
        (0..original.len()).filter(|at| original[*at..].starts_with(b"Aaaaaa")).collect();
    let copy = |n| {
        let (name, mut bytes) = (format!("A{n:05}"), original.to_vec());
        places.iter().for_each(|&at| bytes[at..at + 6].copy_from_slice(name.as_bytes()));
        damage(n, &mut bytes);
        (name + ".class", bytes)
    };
    let program = Fixture::from_files(&(0..copies).map(copy).collect::<Vec<_>>());
    let loaded: Vec<_> =
        (0..copies).filter_map(|n| program.class(program.ty(&format!("A{n:05}")))).collect();
    (loaded.len(), loaded.iter().map(|class| exercise(&program, class)).sum())
}

fn assert_survives(original: &[u8]) {
    assert_eq!(survive(original, original.len(), |n, bytes| bytes.truncate(n)), (0, 0));
    let mutate = |seed, bytes: &mut Vec<u8>| {
        let mut rng = Rng::with_seed(seed as u64);
        for _ in 0..rng.u32(1..4) {
            let at = rng.usize(..bytes.len());
            let choices =
                [0, 255, rng.u8(..), rng.u8(..202), bytes[at] ^ 1, bytes[at].wrapping_add(1)];
            bytes[at] = choices[rng.usize(..choices.len())];
        }
    };
    let (loaded, lifted) = survive(original, 3_000, mutate);
    assert!((1_000..3_000).contains(&loaded) && lifted > 1_000, "{loaded} load, {lifted} lift");
}

#[test]
fn a_compiled_class() {
    assert_survives(&files_under(compile(17, &[("Aaaaaa.java", SOURCE)]))[0].1);
}

#[test]
fn subroutines_and_tangled_loops() {
    let shortest = |code: fn(&mut Rng) -> String, word| {
        let codes = (0..40).map(|seed| code(&mut Rng::with_seed(seed)));
        codes.filter(|code| code.matches(word).count() >= 4).min_by_key(String::len).unwrap()
    };
    let class = Assembler::new("Aaaaaa")
        .method("static f(II)J", &shortest(subroutines, "jsr"))
        .method("static g(II)J", &shortest(tangle, "iflt"));
    assert_survives(&class.bytes());
}
