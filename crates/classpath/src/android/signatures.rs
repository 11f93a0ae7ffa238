//! The built-in platform's class files, which `scripts/build-android-platform` packs.
//!
//! A jar of them would be three times the size, since they are small and alike. So they lie end to
//! end in blocks, the entries `0`, `1` and so on of a zip, each inflated when first needed. The
//! entry `index` has a line `LENGTH NAME` for each class, and an empty line between blocks.

use std::str;
use std::sync::OnceLock;

use bytes::Bytes;

use crate::allowance::Allowance;
use crate::error::Fault;
use crate::zip_file::ZipFile;

const PLATFORM: &[u8] = include_bytes!("../../android/platform.zip");
const INTACT: &str = "the built-in platform is intact";
// The entries, in their order.
const INDEX: usize = 0;
const JAVA_PACKAGES: usize = 1;
const FIRST_BLOCK: usize = 2;

pub(crate) struct Signatures {
    zip: ZipFile,
    classes: Vec<Packed>,
    blocks: Vec<OnceLock<Result<Bytes, Fault>>>,
}

struct Packed {
    name: &'static str,
    block: u32,
    start: u32,
    end: u32,
}

impl Signatures {
    pub fn built_in() -> Signatures {
        let zip = archive();
        // It is stored as it is, so it is a part of the constant.
        let index = zip.read_archive(INDEX).expect(INTACT);
        let at = index.as_ptr().addr() - PLATFORM.as_ptr().addr();
        let index = str::from_utf8(&PLATFORM[at..][..index.len()]).expect(INTACT);
        let (mut classes, mut block, mut start) = (Vec::new(), 0, 0);
        for line in index.lines() {
            let Some((length, name)) = line.split_once(' ') else {
                (block, start) = (block + 1, 0);
                continue;
            };
            let end = start + length.parse::<u32>().expect(INTACT);
            classes.push(Packed { name, block, start, end });
            start = end;
        }
        Signatures { zip, classes, blocks: (0..=block).map(|_| OnceLock::new()).collect() }
    }

    /// The packages of the Java library that Android has too, one on a line.
    pub fn java_packages() -> String {
        let lines = archive().read(JAVA_PACKAGES).expect(INTACT);
        String::from_utf8(lines.into()).expect(INTACT)
    }

    pub fn count(&self) -> usize {
        self.classes.len()
    }

    /// The internal name of a class.
    pub fn name(&self, class: usize) -> &str {
        self.classes[class].name
    }

    pub fn read(&self, class: usize) -> Result<Bytes, Fault> {
        let Packed { block, start, end, .. } = self.classes[class];
        let inflate = || self.zip.read(FIRST_BLOCK + block as usize);
        let block = self.blocks[block as usize].get_or_init(inflate).clone()?;
        Ok(block.slice(start as usize..end as usize))
    }
}

fn archive() -> ZipFile {
    ZipFile::open(Bytes::from_static(PLATFORM), Allowance::default()).expect(INTACT)
}
