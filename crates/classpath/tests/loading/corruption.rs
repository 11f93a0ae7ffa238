//! Damaged archives give errors: never a panic, a hang, or wrong bytes.

use std::fs;
use std::io::{Read, Seek, SeekFrom, Write};

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};
use wala_classpath::{ClassPath, Fault, JdkChoice, Role, Sources};
use wala_testkit::{Packing, jdk, zip_bytes};

use crate::fat_jars::boot_files;
use crate::fixtures::*;

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// A stored library has an end record of its own, which must not pass for the fat jar's.
#[test]
fn a_jar_cut_anywhere_is_refused() {
    let scratch = Scratch::new();
    for packing in [Packing::Stored, Packing::Zip64] {
        let whole = zip_bytes(&boot_files(), packing);
        for length in 0..whole.len() {
            let input = scratch.file("cut.jar", &whole[..length]);
            let opened = ClassPath::open(&sources(&[&input], &[]));
            assert!(opened.is_err(), "{packing:?}, cut at {length} of {}", whole.len());
        }
    }
}

#[test]
fn a_file_full_of_end_records_is_refused_in_good_time() {
    let end = b"PK\x05\x06\0\0\0\0\x01\0\x01\0\x2E\0\0\0\0\0\0\0\0\0";
    let scratch = Scratch::new();
    let input = scratch.file("ends.jar", end.repeat(200_000));
    assert!(ClassPath::open(&sources(&[&input], &[])).is_err());
}

#[test]
fn a_damaged_entry_fails_alone() {
    let scratch = Scratch::new();
    let files = [class("A", "precious"), class("B", "b")];
    let fault = |packing, after: &[u8], offset: usize, patch: &[u8]| {
        let mut zip = zip_bytes(&files, packing);
        let at = position(&zip, after) + offset;
        zip[at..at + patch.len()].copy_from_slice(patch);
        let path = open(&scratch.file("app.jar", zip));
        assert_eq!(mark(&path, "B"), "b");
        let error = path.read(path.find("A").unwrap()).unwrap_err();
        assert!(error.to_string().contains("app.jar!/A.class"));
        error.cause
    };
    let record = b"PK\x01\x02";
    assert_eq!(fault(Packing::Stored, b"precious", 0, b"P"), Fault::Checksum);
    assert_eq!(fault(Packing::Stored, record, 8, &[1]), Fault::Encrypted);
    assert!(matches!(fault(Packing::Stored, record, 10, &[12]), Fault::Compression(_)));
    assert!(matches!(fault(Packing::Deflated, record, 27, &[0x7F]), Fault::OverLimit(_)));
    assert!(matches!(fault(Packing::Deflated, record, 27, &[0x0F]), Fault::Corrupt(_)));
    assert!(matches!(fault(Packing::Deflated, record, 24, &[3]), Fault::Corrupt(_)));
    assert!(matches!(fault(Packing::Deflated, record, 20, &[3]), Fault::Corrupt(_)));
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn a_damaged_jar_never_gives_wrong_bytes(
        packing in prop::sample::select(&[Packing::Stored, Packing::Deflated, Packing::Zip64]),
        damage in prop::collection::vec((any::<Index>(), prop_oneof![Just(0xFF), any::<u8>()]), 1..6),
    ) {
        let mut zip = zip_bytes(&boot_files(), packing);
        for (at, byte) in damage {
            *at.get_mut(&mut zip) = byte;
        }
        let scratch = Scratch::new();
        if let Ok(path) = ClassPath::open(&sources(&[&scratch.file("app.jar", zip)], &[])) {
            let originals = [("shop/Main", "app"), ("shop/Main", "b"), ("L", "a"), ("L", "b"), ("boot/Launcher", "launcher")];
            for name in [Role::Application, Role::Library].iter().flat_map(|&role| path.class_names(role)) {
                if let Ok(bytes) = path.read(path.find(name).unwrap()) {
                    prop_assert!(originals.iter().any(|(name, mark)| bytes == class_bytes(name, mark)));
                }
            }
            path.resources("r.txt");
            path.archives().iter().for_each(|archive| drop(archive.maven_coordinates()));
        }
    }
}

#[test]
fn a_damaged_image_never_panics() {
    let scratch = Scratch::new();
    let app = scratch.jar("app.jar", &[class("sun/tools/jps/Jps", "a"), class("java/util/X", "a")]);
    let image = scratch.path("modules");
    let exercise = || {
        let jdk = JdkChoice::Home(image.clone());
        if let Ok(path) = ClassPath::open(&Sources { jdk, ..sources(&[&app], &[]) }) {
            for name in path.class_names(Role::Jdk).iter().step_by(50) {
                drop(path.find(name).map(|entry| (path.read(entry), path.location(entry))));
            }
        }
    };
    let size = fs::copy(jdk(17).join("lib/modules"), &image).unwrap();
    let mut file = fs::File::options().read(true).write(true).open(&image).unwrap();
    let mut index = vec![0; 1 << 21];
    file.read_exact(&mut index).unwrap();
    let mut overwrite = |bytes: &[u8]| {
        file.seek(SeekFrom::Start(0)).and_then(|_| file.write_all(bytes)).unwrap();
    };
    // Each byte of the header's sizes, and then ever more of the tables.
    let header = (16..28).map(|at| (at, usize::MAX));
    for (start, step) in header.chain([5003, 1009, 499, 101, 53, 11].map(|step| (28, step))) {
        let mut damaged = index.clone();
        damaged[start..].iter_mut().step_by(step).for_each(|byte| *byte ^= 0xA5);
        overwrite(&damaged);
        exercise();
    }
    overwrite(&index);
    for length in [size - 1, size / 2, 1 << 20, 28, 5, 0] {
        file.set_len(length).unwrap();
        exercise();
    }
}
