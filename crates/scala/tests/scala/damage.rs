//! A signature that cannot be read is reported, and never stops the reader.

use wala_callgraph::{SourceTypes, UnreadTypes};
use wala_ir::{Program, Role};
use wala_scala::ScalaTypes;
use wala_testkit::scala::Version;
use wala_testkit::{Packing, TempDir, files_under, zip_bytes};

use crate::fixture::{ask_everything, classes, open};

type Files = Vec<(String, Vec<u8>)>;

fn with_program<T>(files: &Files, ask: impl FnOnce(&Program, &ScalaTypes) -> T) -> T {
    let folder = TempDir::new().unwrap();
    let jar = folder.path().join("types.jar");
    std::fs::write(&jar, zip_bytes(files, Packing::Stored)).unwrap();
    let program = open(vec![jar], Vec::new(), None);
    ask(&program, &ScalaTypes::new(&program))
}

/// The bytes of the signature that a file has. Those of a pickle hold seven bits each, plus one.
fn signature((name, bytes): &mut (String, Vec<u8>)) -> Option<&mut [u8]> {
    if name.ends_with(".tasty") {
        return Some(bytes);
    }
    let before = b"\x00\x05bytes\x01";
    let at = bytes.windows(before.len()).position(|it| it == before)? + before.len();
    let length = u16::from_be_bytes([bytes[at], bytes[at + 1]]);
    Some(&mut bytes[at + 2..][..length.into()])
}

/// What is said of a member class of `Home`, after a change to the files.
fn cause(version: Version, change: impl FnOnce(&mut Files, usize)) -> String {
    let mut files = files_under(classes(version).path());
    let carrier = if version == Version::Scala3 { "types/Home.tasty" } else { "types/Home.class" };
    let position = files.iter().position(|it| it.0 == carrier).unwrap();
    change(&mut files, position);
    let unread = with_program(&files, |program, types| {
        assert_eq!(types.unread(program.type_named("types/Box")), None);
        types.unread(program.type_named("types/Home$Room"))
    });
    let UnreadTypes { subject, cause } = unread.expect("a gap");
    assert_eq!(subject, "types.Home");
    cause
}

#[test]
fn each_fault_has_its_cause() {
    let raise = |at: usize| {
        move |files: &mut Files, home: usize| signature(&mut files[home]).unwrap()[at] += 1
    };
    let remove = |files: &mut Files, home| drop(files.remove(home));
    let too_new = |version| format!("its signature is of version {version}, which is too new");
    assert_eq!(cause(Version::Scala211, raise(0)), too_new("6.0"));
    assert_eq!(cause(Version::Scala213, raise(0)), too_new("6.2"));
    assert_eq!(cause(Version::Scala3, raise(4)), too_new("29.9"));
    assert_eq!(cause(Version::Scala3, raise(5)), too_new("28.10"));
    assert_eq!(cause(Version::Scala3, raise(0)), "its signature is damaged: it is not TASTy");
    assert_eq!(
        cause(Version::Scala3, |files, home| files[home].1.truncate(200)),
        "its signature is damaged: it ends too early"
    );
    assert_eq!(
        cause(Version::Scala3, |files, home| files[home].1 = files[home + 2].1.clone()),
        "its signature is from another compilation than the class file"
    );
    for version in Version::ALL {
        assert_eq!(cause(version, remove), "its signature is missing");
    }
}

#[test]
fn seeded_damage_never_panics() {
    for version in Version::ALL {
        let intact = files_under(classes(version).path());
        let (mut unread, mut answers) = (0, 0);
        for seed in 0..60 {
            let (mut random, mut files) = (fastrand::Rng::with_seed(seed), intact.clone());
            for bytes in files.iter_mut().filter_map(signature) {
                for _ in 0..random.usize(1..4) {
                    let (at, from) = (random.usize(..bytes.len()), random.usize(..bytes.len()));
                    // A small change makes a reference lead elsewhere, and so types cyclic.
                    bytes[at] = match random.u8(..3) {
                        _ if version != Version::Scala3 => random.u8(1..0x80),
                        0 => bytes[from],
                        1 => bytes[at] ^ 1 << random.u8(..4),
                        _ => random.u8(..),
                    };
                }
            }
            with_program(&files, |program, types| {
                let classes = program.load_classes(Role::Application);
                unread += classes.iter().filter_map(|&it| types.unread(it)).count();
                answers += ask_everything(program, types, &classes);
            });
        }
        assert!(unread > 100 && answers > 100, "{version:?}: {unread} gaps, {answers} answers");
    }
}
