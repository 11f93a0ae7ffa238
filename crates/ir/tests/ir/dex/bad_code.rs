//! Code that Android would refuse gets an error, and no damage makes anything panic or hang.

use fastrand::Rng;
use wala_classpath::{ClassPath, JdkChoice, Sources};
use wala_ir::{Declared, Kind, LiftError, Program, Role};
use wala_testkit::android::{self, Dexer};
use wala_testkit::{TempDir, compile, write_files};

use super::{EVERY_OPCODE, assembled, twins};
use crate::mutation::exercise;

#[test]
fn each_fault_has_its_error() {
    use LiftError::*;
    let wrong = |offset, expected, found| WrongKind { offset, expected, found };
    let cases = [
        ("a(I)I", "return v0", UnsetRegister { offset: 0, register: 0 }),
        ("b(I)I", "return v9", NoSuchRegister { offset: 0, register: 9 }),
        ("c(I)I", "nop", RunsOffEnd),
        ("d(I)I", "nop | nop | .array-data 1 | 1t | .end array-data | return p0", RunsOffEnd),
        ("e(I)I", "return-void", WrongReturn(0)),
        ("f(J)J", "const/4 p1, 0 | return-wide p0", SplitValue(1)),
        ("g(J)I", "return p1", SplitValue(0)),
        ("h(JI)J", "if-eqz p2, :a | const-wide/16 v3, 0 | :a | return-wide p0", SplitValue(4)),
        ("i(I)LT;", "const/4 v0, 1 | return-object v0", wrong(1, Kind::Reference, Kind::Int)),
        ("j(F)I", "return p0", wrong(0, Kind::Int, Kind::Float)),
        ("k([FI)I", "aget v0, p0, p1 | return v0", wrong(2, Kind::Int, Kind::Float)),
        ("l([JI)I", "aget v0, p0, p1 | return v0", WrongElement(2)),
        ("m(I)I", "move-result v0 | return v0", NothingToMove(0)),
        ("n(I)V", "move-exception v0 | throw v0", NothingToMove(0)),
        ("o(I)V", "invoke-static {}, LT;->o(I)V | return-void", WrongArguments(0)),
        ("p(J)V", "invoke-static {p0, p0}, LT;->p(J)V | return-void", WrongArguments(0)),
        ("q(I)V", "new-array v0, p0, LT; | return-void", BadAllocation(0)),
    ];
    let program = assembled(&cases.each_ref().map(|case| (case.0, case.1)));
    for (method, _, error) in cases {
        assert_eq!(program.lift(&format!("T.{}", &method[..1])).unwrap_err(), error, "{method}");
    }
}

/// Damages copies of a file, and returns how many methods lift in all.
fn survive(original: &[u8], copies: u64) -> usize {
    let folder = TempDir::new().unwrap();
    let lifted = (0..copies).map(|seed| {
        let (mut rng, mut bytes) = (Rng::with_seed(seed), original.to_vec());
        for _ in 0..rng.u32(1..12) {
            let at = rng.usize(..bytes.len());
            let choices = [0, 255, rng.u8(..), bytes[at] ^ 1, bytes[at].wrapping_add(1)];
            bytes[at] = choices[rng.usize(..choices.len())];
        }
        write_files(&folder, &[("damaged.dex", bytes)]);
        let inputs = vec![folder.path().join("damaged.dex")];
        match ClassPath::open(&Sources { inputs, jdk: JdkChoice::None, ..Sources::default() }) {
            Ok(class_path) => use_all(&Program::new(class_path)),
            Err(error) => {
                assert!(error.to_string().contains("damaged.dex"), "{error}");
                0
            }
        }
    });
    lifted.sum()
}

fn use_all(program: &Program) -> usize {
    let lifted = program.load_classes(Role::Application).into_iter().map(|ty| {
        let Some(class) = program.class(ty) else {
            assert!(program.load_error(ty).unwrap().to_string().contains("damaged.dex"));
            return 0;
        };
        program.source_path(ty);
        let members =
            class.methods().map(Declared::Method).chain(class.fields().map(Declared::Field));
        for declared in members.chain([Declared::Class(ty)]) {
            _ = (program.annotations(declared), program.generic_types(declared));
        }
        for method in class.methods() {
            _ = (program.parameter_annotations(method), program.default_elements(method));
        }
        exercise(program, class)
    });
    lifted.sum()
}

#[test]
fn damaged_code() {
    let lifted = survive(&std::fs::read(android::smali(&[EVERY_OPCODE])).unwrap(), 300);
    assert!((300..1_500).contains(&lifted), "{lifted}");
}

#[test]
fn damaged_metadata() {
    let dex = android::dex(Dexer::D8, compile(8, &[("T.java", twins::ANNOTATED)]).path());
    assert!(survive(&std::fs::read(dex).unwrap(), 300) > 100);
}
