//! Puts a signature in the place of a compiled class's own, and asks what the algorithms would.
//!
//! An input is the name of a class, a line break, and its signature. That class and those nested in
//! it are the application, and the rest of what was compiled with them is a library.

use std::collections::BTreeMap;
use std::path::PathBuf;

use wala_callgraph::{SourceType, SourceTypes, Typed};
use wala_classpath::JdkChoice;
use wala_ir::{Program, Role, TypeId};
use wala_scala::{ScalaTypes, source_folding};
use wala_testkit::{Packing, files_under, zip_bytes};

use crate::bundle::Files;
use crate::inputs::{fixture, open, scratch};

pub struct Compiled {
    /// By the name of their top-level class.
    groups: BTreeMap<String, Files>,
    library: PathBuf,
}

impl Compiled {
    pub fn open(name: &str) -> Self {
        let mut groups = BTreeMap::<_, Files>::new();
        for file in files_under(fixture(name)) {
            let top_level = file.0.split(['$', '.']).next().unwrap_or_default();
            groups.entry(top_level.to_owned()).or_default().push(file);
        }
        Self { groups, library: fixture(&format!("{name}.jar")) }
    }

    /// `replace` gets the file with this ending, and the signature to put into it.
    pub fn exercise(&self, input: &[u8], ending: &str, replace: fn(&[u8], &[u8]) -> Vec<u8>) {
        let Some(end) = input.iter().position(|&byte| byte == b'\n') else { return };
        let name = String::from_utf8_lossy(&input[..end]);
        let Some(mut files) = self.groups.get(&*name).cloned() else { return };
        let Some(file) = files.iter_mut().find(|it| it.0 == format!("{name}{ending}")) else {
            return;
        };
        file.1 = replace(&file.1, &input[end + 1..]);
        let jar = scratch("input.jar", &zip_bytes(&files, Packing::Stored));
        let class_path = open(jar, std::slice::from_ref(&self.library), JdkChoice::None);
        ask_everything(&Program::new(class_path.expect("a sound jar")));
    }
}

fn ask_everything(program: &Program) {
    let types = ScalaTypes::new(program);
    for id in program.load_classes(Role::Application) {
        let Some(class) = program.class(id) else { continue };
        if types.unread(id).is_some() {
            crate::seeds_must(false);
            continue;
        }
        types.coverage(id);
        class.methods().for_each(|method| _ = source_folding(program, method));
        // The library's own ancestors would take most of the time.
        let is_ours = |&&ty: &&TypeId| {
            !["scala/", "java/"].iter().any(|it| program.internal_name(ty).starts_with(it))
        };
        for &ancestor in types.linearisation(id).iter().filter(is_ours) {
            for typed in typed_in(program, ancestor) {
                if let Some(SourceType::Abstract(ty)) = types.declared(typed) {
                    types.meaning(id, ty);
                }
            }
        }
    }
}

fn typed_in(program: &Program, class: TypeId) -> Vec<Typed> {
    let Some(class) = program.class(class) else { return Vec::new() };
    let mut all = Vec::from_iter(class.fields().map(Typed::Field));
    for method in class.methods() {
        let places = 0..program.parameter_types(method).count() as u32;
        all.extend(places.map(|place| Typed::Parameter(method, place)));
        all.push(Typed::Result(method));
    }
    all
}

/// Where a class file has the text of its pickle. The length stands in the two bytes before.
fn pickle_in(class: &[u8]) -> Option<std::ops::Range<usize>> {
    let before = b"\x00\x05bytes\x01";
    let at = class.windows(before.len()).position(|it| it == before)? + before.len();
    Some(at + 2..at + 2 + usize::from(u16::from_be_bytes([class[at], class[at + 1]])))
}

/// The text holds seven bits to a character, plus one, in modified UTF-8.
pub fn pickle_of(class: &[u8]) -> Option<Vec<u8>> {
    let text = class[pickle_in(class)?].iter().filter(|&&byte| byte != 0xC0);
    Some(regroup(text.map(|byte| byte.wrapping_sub(1) & 0x7F), 7, 8))
}

pub fn with_pickle(class: &[u8], pickle: &[u8]) -> Vec<u8> {
    let Some(old) = pickle_in(class) else { return class.to_vec() };
    let mut text = Vec::new();
    for digit in regroup(pickle.iter().copied().chain([0]), 8, 7) {
        if digit == 0x7F { text.extend([0xC0, 0x80]) } else { text.push(digit + 1) }
    }
    text.truncate(u16::MAX.into());
    let length = (text.len() as u16).to_be_bytes();
    [&class[..old.start - 2], &length, &text, &class[old.end..]].concat()
}

/// The same bits, the lowest first, in digits of another width.
fn regroup(digits: impl Iterator<Item = u8>, from: u32, to: u32) -> Vec<u8> {
    let (mut regrouped, mut bits, mut count) = (Vec::new(), 0u32, 0);
    for digit in digits {
        (bits, count) = (bits | u32::from(digit) << count, count + from);
        while count >= to {
            regrouped.push((bits & ((1 << to) - 1)) as u8);
            (bits, count) = (bits >> to, count - to);
        }
    }
    regrouped
}
