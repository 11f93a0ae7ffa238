//! Versions, containers, and the formats that are refused.

use wala_dex::{Dex, Error};

use crate::every_opcode;

fn open_with_magic(magic: &[u8; 8]) -> Result<Vec<Dex>, Error> {
    let mut bytes = std::fs::read(every_opcode()).unwrap();
    bytes[..8].copy_from_slice(magic);
    Dex::open(bytes.into())
}

#[test]
fn versions_and_the_formats_of_devices() {
    for (magic, version) in [(b"dex\n035\0", 35), (b"dex\n037\0", 37), (b"dex\n040\0", 40)] {
        assert_eq!(open_with_magic(magic).unwrap()[0].version(), version);
    }
    let refusal = |magic| open_with_magic(magic).unwrap_err().to_string();
    assert_eq!(refusal(b"dex\n042\0"), "dex version 042 is not one of 035 to 041");
    assert!(refusal(b"dey\n036\0").starts_with("it is an odex file"));
    assert!(refusal(b"vdex027\0").starts_with("it is a vdex file"));
    assert!(refusal(b"cdex001\0").starts_with("it is a compact dex file"));
}

#[test]
fn no_truncation_opens() {
    let bytes = bytes::Bytes::from(std::fs::read(every_opcode()).unwrap());
    assert!((0..bytes.len()).all(|length| Dex::open(bytes.slice(..length)).is_err()));
}

/// No tool at hand writes version 041, so this makes one of two headers over shared tables.
#[test]
fn a_container_counts_offsets_from_its_start() {
    let mut bytes = std::fs::read(every_opcode()).unwrap();
    let get = |bytes: &[u8], at| u32::from_le_bytes(*bytes[at..].first_chunk().unwrap()) as usize;
    let set = |bytes: &mut [u8], at: usize, number: usize| {
        bytes[at..at + 4].copy_from_slice(&(number as u32).to_le_bytes())
    };
    // The longer header takes the place of the first string ids.
    let (strings, moved) = (get(&bytes, 60)..get(&bytes, 60) + 4 * get(&bytes, 56), bytes.len());
    bytes.extend_from_within(strings);
    let second = bytes.len();
    bytes[..8].copy_from_slice(b"dex\n041\0");
    for (at, number) in [(32, second), (36, 120), (60, moved), (112, second + 120), (116, 0)] {
        set(&mut bytes, at, number);
    }
    bytes.extend_from_within(..120);
    set(&mut bytes, second + 32, 120);
    set(&mut bytes, second + 116, second);

    let files = Dex::open(bytes.clone().into()).unwrap();
    let names = Vec::from_iter(files.iter().map(|it| (it.version(), it.class_name(0).unwrap())));
    assert_eq!(names, [(41, "Every".into()), (41, "Every".into())]);
    set(&mut bytes, second + 116, 0);
    assert_eq!(Dex::open(bytes.into()).unwrap_err(), Error::BadHeader);
}
