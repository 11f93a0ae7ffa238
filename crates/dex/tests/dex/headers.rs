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

/// A file with one string of 10,000 letters, one type of that name, and `count` rows in the table
/// whose size stands at `field` in the header. Each leads to that string.
fn with_rows(field: usize, row: &[u32], count: u32) -> Result<Vec<Dex>, Error> {
    let mut words = [0; 30];
    (words[10], words[13]) = (0x1234_5678, 112);
    // The table of types is the map's count of zero, and that of strings follows it.
    words[14..18].copy_from_slice(&[1, 116, 1, 112]);
    words[29] = 120;
    words[field / 4..][..2].copy_from_slice(&[count, 120 + 10_004]);
    words[8] = 120 + 10_004 + 4 * count * row.len() as u32;
    let bytes = |words: &[u32]| Vec::from_iter(words.iter().flat_map(|it| it.to_le_bytes()));
    let string = [&[0x90, 0x4E][..], &[b'a'; 10_000], &[0, 0]].concat();
    let mut file = [bytes(&words), string, bytes(row).repeat(count as usize)].concat();
    file[..8].copy_from_slice(b"dex\n035\0");
    Dex::open(file.into())
}

#[test]
fn rows_that_all_lead_to_one_long_name_are_refused() {
    let (strings, prototypes, classes) = ((56, &[120][..]), (72, &[0; 3][..]), (96, &[0; 8][..]));
    for (field, row) in [strings, prototypes, classes] {
        assert!(with_rows(field, row, 10).is_ok());
        assert_eq!(with_rows(field, row, 1000).unwrap_err(), Error::TooMuchSharing);
    }
}
