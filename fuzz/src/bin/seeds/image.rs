//! Tiny images of two modules. The smallest that `jlink` makes has megabytes.

use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use wala_testkit::{compile, files_under};

use crate::java::empty_class;

const HASH_MULTIPLIER: u32 = 0x0100_0193;
const MODULE: &str =
    "module extra { requires java.logging; exports extra; opens extra to java.base;
    uses Runnable; provides Runnable with extra.Task; }";
const TASK: &str = "package extra; public class Task implements Runnable { public void run() {} }";

pub fn images() -> Vec<Vec<u8>> {
    let descriptor = descriptor();
    Vec::from([false, true].map(|big_endian| image(big_endian, &descriptor)))
}

pub fn descriptor() -> Vec<u8> {
    files_under(compile(17, &[("module-info.java", MODULE), ("extra/Task.java", TASK)])).remove(1).1
}

fn image(big_endian: bool, descriptor: &[u8]) -> Vec<u8> {
    let mut image = Writer { big_endian, strings: vec![0], ..Writer::default() };
    let object = empty_class("java/lang/Object").1;
    image.add(["java.base", "java/lang", "Object", "class"], &object, None);
    image.add(["java.base", "java/lang", "notes", "txt"], b"notes", None);
    image.add(["extra", "", "module-info", "class"], descriptor, None);
    let zipped = image.zipped(&object);
    image.add(["extra", "extra", "Zipped", "class"], &zipped, Some(object.len()));
    let shared = image.with_shared_strings();
    image.add(["extra", "extra", "Shared", "class"], &shared, Some(64));
    let both = image.zipped(&shared);
    image.add(["extra", "extra", "Both", "class"], &both, Some(64));

    let mut modules = Vec::new();
    for (module, package) in [("java.base", "java.lang"), ("extra", "extra")] {
        modules.push(image.add(["modules", "", module, ""], &[], None));
        let pair = [0, image.string(module)];
        image.add(["packages", "", package, ""], &image.words(&pair), None);
    }
    image.add(["", "", "/modules", ""], &image.words(&modules), None);
    image.finish()
}

#[derive(Default)]
struct Writer {
    big_endian: bool,
    /// Each file's whole name, and where its location starts.
    files: Vec<(String, u32)>,
    locations: Vec<u8>,
    strings: Vec<u8>,
    data: Vec<u8>,
}

impl Writer {
    fn words(&self, words: &[u32]) -> Vec<u8> {
        let bytes = if self.big_endian { u32::to_be_bytes } else { u32::to_le_bytes };
        words.iter().copied().flat_map(bytes).collect()
    }

    fn string(&mut self, text: &str) -> u32 {
        self.strings.extend(text.bytes().chain([0]));
        (self.strings.len() - text.len() - 1) as u32
    }

    /// `size` is what a compressed file unpacks to.
    fn add(&mut self, parts: [&str; 4], content: &[u8], size: Option<usize>) -> u32 {
        let [module, parent, base, extension] = parts;
        let marked = [("/", module, "/"), ("", parent, "/"), ("", base, ""), (".", extension, "")];
        let name = marked.iter().filter(|it| !it.1.is_empty()).flat_map(|it| [it.0, it.1, it.2]);
        let location = self.locations.len() as u32;
        self.files.push((name.collect(), location));
        let sizes = size.map_or([0, content.len()], |size| [content.len(), size]);
        let strings = parts.map(|part| self.string(part) as usize);
        for (kind, value) in (1..).zip(strings.into_iter().chain([self.data.len()]).chain(sizes)) {
            self.locations.extend([kind << 3 | 1, (value >> 8) as u8, value as u8]);
        }
        self.locations.push(0);
        self.data.extend(content);
        location
    }

    fn layer(&mut self, method: &str, packed: &[u8], size: usize) -> Vec<u8> {
        let long = |it: usize| if self.big_endian { [0, it as u32] } else { [it as u32, 0] };
        let sizes = [long(packed.len()), long(size)].concat();
        let header = [&[0xCAFE_FAFA], &sizes[..], &[self.string(method), 0]].concat();
        [&self.words(&header), &[1][..], packed].concat()
    }

    fn zipped(&mut self, content: &[u8]) -> Vec<u8> {
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
        encoder.write_all(content).expect("writing to memory");
        self.layer("zip", &encoder.finish().expect("writing to memory"), content.len())
    }

    /// A constant pool with a text of each kind, a class and a long.
    fn with_shared_strings(&mut self) -> Vec<u8> {
        let [text, outline, package, class] = ["run", "(L;)V", "extra", "Task"]
            .map(|it| (self.string(it) as u16 | 0xC000).to_be_bytes());
        let pool: [&[u8]; 9] = [
            b"\xCA\xFE\xBA\xBE\0\0\0\x34\0\x07\x01\0\x01A\x07\0\x01\x05longlong",
            &[23],
            &text,
            &[25],
            &outline,
            &[0xA4],
            &package,
            &class,
            b"rest",
        ];
        self.layer("compact-cp", &pool.concat(), 64)
    }

    /// Finds a table just long enough that a perfect hash needs little search.
    fn finish(self) -> Vec<u8> {
        let length = 2 * self.files.len() + 1;
        let slot = |name: &str, seed: u32| {
            let step = |hash: u32, byte| hash.wrapping_mul(HASH_MULTIPLIER) ^ u32::from(byte);
            (name.bytes().fold(seed, step) & 0x7FFF_FFFF) as usize % length
        };
        let (mut redirects, mut slots) = (vec![0; length], vec![None; length]);
        for (bucket, redirect) in redirects.iter_mut().enumerate() {
            let files = self.files.iter().filter(|it| slot(&it.0, HASH_MULTIPLIER) == bucket);
            let files = Vec::from_iter(files);
            let placed = |seed| {
                let mut slots: Vec<Option<u32>> = slots.clone();
                let fits = files.iter().all(|it| slots[slot(&it.0, seed)].replace(it.1).is_none());
                fits.then_some((seed, slots))
            };
            if !files.is_empty() {
                (*redirect, slots) = (1..).find_map(placed).expect("a seed");
            }
        }
        let sizes = [self.files.len(), length, self.locations.len(), self.strings.len()];
        let mut words = vec![0xCAFE_DADA, 1 << 16, 0];
        words.extend(sizes.map(|it| it as u32).into_iter().chain(redirects));
        words.extend(slots.into_iter().map(Option::unwrap_or_default));
        [self.words(&words), self.locations, self.strings, self.data].concat()
    }
}
