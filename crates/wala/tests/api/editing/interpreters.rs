//! The frame analysis, with each of its kinds of values and with a user's own.

use std::fmt::Write;

use wala::edit::{
    BasicTypes, Constant, Constants, Execution, Handler, Interpreter, Join, Kind, Producer,
    Sources, Verifier,
};

use super::*;

const MEETING: &str = ".catch java/io/IOException from to handler
    lconst_1 lstore_1 bipush 6 istore_3 aload_0 ifnull other
    from: iconst_2 istore 4 aconst_null checkcast java/lang/Integer to: goto join
    other: iconst_3 istore 4 aconst_null checkcast java/lang/Long
    join: iload_3 iload 4 invokestatic Main.f(Ljava/lang/Number;II)V return
    handler: athrow unreached: nop";

#[test]
fn each_kind_of_value_tells_its_own_about_one_call() {
    let class = assembled(MEETING);
    let code = class.method("main").unwrap().code().unwrap().unwrap();
    let (call, handler) = (at(code, "invokestatic"), at(code, "athrow"));

    let kinds = code.interpret(&mut BasicTypes).unwrap();
    assert!(kinds.operands(call).eq(&[Kind::Reference, Kind::Int, Kind::Int]));
    let locals = Vec::from_iter(kinds.before(call).unwrap().locals().map(|it| it.0));
    assert_eq!((locals, kinds.max_stack()), (vec![0, 1, 3, 4], 3));
    assert!(kinds.before(at(code, "nop")).is_none());

    let mut verifier = Verifier::new(&class, &library());
    let types = code.interpret(&mut verifier).unwrap();
    let named = [call, handler].into_iter().flat_map(|it| types.operands(it));
    let named = Vec::from_iter(named.map(|&it| verifier.descriptor(it)));
    assert_eq!(named, ["Ljava/lang/Number;", "I", "I", "Ljava/io/IOException;"]);

    let constants = code.interpret(&mut Constants).unwrap();
    assert!(constants.operands(call).eq(&[Some(Constant::Null), Some(6.into()), None]));

    let sources = code.interpret(&mut Sources).unwrap();
    let frame = sources.before(call).unwrap();
    let stores = code.handles().into_iter().filter(|&it| code.spelled(it) == "istore 4");
    assert!(frame.local(4).unwrap().iter().eq(stores.map(Producer::Instruction)));
    assert!(frame.local(0).unwrap().iter().eq([Producer::Parameter(0)]));
    assert_eq!(sources.operands(call).next().unwrap().iter().count(), 2);
    assert!(sources.operands(handler).next().unwrap().iter().eq([Producer::Caught(handler)]));
}

/// Whether a value depends on a parameter.
struct Depends;

impl Interpreter for Depends {
    type Value = bool;

    fn parameter(&mut self, _: u16, _: &str) -> bool {
        true
    }

    fn caught(&mut self, _: &Handler) -> Result<bool, Error> {
        Ok(false)
    }

    fn produce(&mut self, step: &Execution<bool>) -> Result<bool, Error> {
        Ok(step.operands().any(|&it| it))
    }

    fn merge(&mut self, old: &bool, new: &bool, _: &Join) -> bool {
        old | new
    }
}

#[test]
fn a_users_values_go_round_a_loop() {
    let mut class = assembled(
        "iconst_0 istore_1 iconst_0 istore_2 iconst_0 istore_3
         top: iload_2 istore_1 aload_0 arraylength istore_2 iload_3 ifne top return",
    );
    let code = main_of(&mut class);
    let frames = code.interpret(&mut Depends).unwrap();
    let locals = frames.before(at(code, "return")).unwrap().locals();
    assert!(locals.map(|it| *it.1).eq([true, true, true, false]));
}

/// Pushes a value of a kind: `i`, `l`, `f` or `d`.
fn expression(random: &mut fastrand::Rng, kind: char, depth: u32) -> String {
    let mut pick = |all: &'static str| random.choice(Vec::from_iter(all.split(' '))).unwrap();
    let is_whole = matches!(kind, 'i' | 'l');
    if depth == 0 {
        return match kind {
            'i' => format!("ldc {}", pick("1 -1 33 200 -2147483648 2147483647 70000")),
            'l' => format!("ldc2_w {}L", pick("1 -1 65 -9223372036854775808 16777217")),
            'f' => format!("ldc {}f", pick("0.0 -0.0 1.5 -7.25 3.0e38 1.0e-45")),
            _ => format!("ldc2_w {}d", pick("0.0 -0.0 0.1 -2.5 1.0e308 4.0e9")),
        };
    }
    let other = pick("i l f d").chars().next().unwrap();
    let (operands, operation) = match pick("binary binary convert special") {
        "convert" if other != kind => (vec![other], format!("{other}2{kind}")),
        "special" if kind == 'i' => match other {
            'i' => (vec!['i'], pick("i2b i2c i2s").to_owned()),
            'l' => (vec!['l'; 2], "lcmp".to_owned()),
            _ => (vec![other; 2], format!("{other}{}", pick("cmpl cmpg"))),
        },
        "special" if is_whole && other != 'd' => {
            (vec![kind, 'i'], format!("l{}", pick("shl shr ushr")))
        }
        "special" => (vec![kind], format!("{kind}neg")),
        _ if kind == 'i' => {
            (vec![kind; 2], format!("i{}", pick("add sub mul div rem xor shl shr ushr")))
        }
        _ if is_whole => (vec![kind; 2], format!("l{}", pick("add sub mul div rem and or"))),
        _ => (vec![kind; 2], format!("{kind}{}", pick("add sub mul div rem"))),
    };
    let operands = operands.into_iter().map(|it| expression(random, it, depth - 1));
    format!("{} {operation}", Vec::from_iter(operands).join(" "))
}

#[test]
fn constants_are_those_that_the_jvm_computes() {
    let (mut random, mut code) = (fastrand::Rng::with_seed(1), String::new());
    for number in 0..600 {
        let (kind, boxing) = [
            ('i', "i2l"),
            ('l', ""),
            ('f', "f2d invokestatic java/lang/Double.doubleToLongBits(D)J"),
            ('d', "invokestatic java/lang/Double.doubleToLongBits(D)J"),
        ][number % 4];
        let value = expression(&mut random, kind, 1 + number as u32 % 3);
        let [a, b, c] = ["a", "b", "c"].map(|it| format!("{it}{number}"));
        write!(
            code,
            " .catch any {a} {b} {b} {a}: {value} {kind}store_1 {kind}load_1 {boxing}
             invokestatic java/lang/Long.valueOf(J)Ljava/lang/Long; goto {c}
             {b}: pop ldc \"throws\" {c}: invokestatic Main.say(Ljava/lang/Object;)V"
        )
        .unwrap();
    }
    let mut class = assembled(&format!("{code} return"));
    let code = main_of(&mut class);
    let frames = code.interpret(&mut Constants).unwrap();
    let bits = |it: f64| if it.is_nan() { 0x7FF8 << 48 } else { it.to_bits() as i64 }.to_string();
    let stores = code.iter().filter(|it| matches!(it.1, Instruction::Store(..)));
    let ours = stores.map(|(store, _)| match frames.operands(store).next().unwrap() {
        Some(Constant::Float(it)) => bits((*it).into()),
        Some(Constant::Double(it)) => bits(*it),
        Some(whole) => whole.to_string(),
        None => "throws".to_owned(),
    });
    let ours = Vec::from_iter(ours).join(" ");
    assert_eq!(ours, says(&class));
}
