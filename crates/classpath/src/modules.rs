//! Which of the JDK's modules the JVM resolves for a program on the class path (JEP 261, "Root
//! modules"). Only those hide the class path's classes in their packages.
//!
//! The roots are the modules that export a package to everyone, less the incubating ones. They
//! bring in what they require, and the providers of the services that they use.

use std::cell::{Cell, OnceCell};

use rustc_hash::FxHashSet;

use crate::archive::Archive;

const REQUIRES_STATIC: u16 = 0x0040;
const DO_NOT_RESOLVE_BY_DEFAULT: u16 = 0x0001;
/// Two bytes can name a long constant once more. The names of `java.base` come to a few kilobytes.
const MOST_NAME_BYTES: usize = 4 << 20;

/// Reads descriptors only when asked, since few class paths share a package with the JDK.
pub(crate) struct ModuleGraph<'a> {
    modules: &'a [Archive],
    descriptors: Vec<OnceCell<Descriptor>>,
    resolved: OnceCell<Vec<bool>>,
}

#[derive(Default)]
struct Descriptor {
    is_root: bool,
    requires: Vec<Vec<u8>>,
    uses: Vec<Vec<u8>>,
    /// Each service with one provider.
    provides: Vec<(Vec<u8>, Vec<u8>)>,
}

/// Each service and provider that an archive's `module-info` pairs.
pub(crate) fn providers(archive: &Archive) -> Vec<(String, String)> {
    let text = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).into_owned();
    let provides = Descriptor::of(archive).into_iter().flat_map(|it| it.provides);
    provides.map(|(service, provider)| (text(service), text(provider))).collect()
}

impl<'a> ModuleGraph<'a> {
    pub fn new(modules: &'a [Archive]) -> ModuleGraph<'a> {
        let descriptors = modules.iter().map(|_| OnceCell::new()).collect();
        ModuleGraph { modules, descriptors, resolved: OnceCell::new() }
    }

    pub fn is_resolved(&self, module: usize) -> bool {
        self.descriptor(module).is_root || self.resolved.get_or_init(|| self.resolve())[module]
    }

    fn descriptor(&self, module: usize) -> &Descriptor {
        self.descriptors[module].get_or_init(|| {
            // Nearly every module is resolved, so that is the guess for a damaged one.
            let guess = Descriptor { is_root: true, ..Descriptor::default() };
            Descriptor::of(&self.modules[module]).unwrap_or(guess)
        })
    }

    fn resolve(&self) -> Vec<bool> {
        let mut resolved = vec![false; self.modules.len()];
        let mut required: FxHashSet<&[u8]> = FxHashSet::default();
        let mut used: FxHashSet<&[u8]> = FxHashSet::default();
        while let Some(next) = (0..resolved.len()).find(|&module| {
            let descriptor = self.descriptor(module);
            !resolved[module]
                && (descriptor.is_root
                    || required.contains(self.modules[module].name.as_bytes())
                    || descriptor.provides.iter().any(|(service, _)| used.contains(&service[..])))
        }) {
            resolved[next] = true;
            required.extend(self.descriptor(next).requires.iter().map(Vec::as_slice));
            used.extend(self.descriptor(next).uses.iter().map(Vec::as_slice));
        }
        resolved
    }
}

impl Descriptor {
    fn of(archive: &Archive) -> Option<Descriptor> {
        Descriptor::parse(&archive.resource("module-info.class")?.ok()?)
    }

    /// Reads `module-info.class` (JVMS 4.1 and 4.7.25), which has no fields, methods or interfaces.
    fn parse(bytes: &[u8]) -> Option<Descriptor> {
        let mut input = Reader(bytes.get(8..)?);
        let mut pool: Vec<&[u8]> = vec![&[]];
        for _ in 1..input.u16()? {
            let size = match input.take(1)?[0] {
                1 => input.u16()?.into(),
                7 | 8 | 19 | 20 => 2,
                3 | 4 => 4,
                _ => return None,
            };
            pool.push(input.take(size)?);
        }
        let constant = |index: u16| pool.get(usize::from(index)).copied();
        let left = Cell::new(MOST_NAME_BYTES);
        let name = |index: u16| {
            let name = constant(Reader(constant(index)?).u16()?)?;
            left.set(left.get().checked_sub(name.len())?);
            Some(name.to_vec())
        };
        input.take(12)?;
        let mut descriptor = Descriptor::default();
        let mut by_default = true;
        for _ in 0..input.u16()? {
            let attribute = constant(input.u16()?)?;
            let length = u32::from_be_bytes(*input.take(4)?.first_chunk()?);
            let mut content = Reader(input.take(length as usize)?);
            match attribute {
                b"Module" => descriptor = Descriptor::parse_module(content, name)?,
                b"ModuleResolution" => by_default = content.u16()? & DO_NOT_RESOLVE_BY_DEFAULT == 0,
                _ => {}
            }
        }
        descriptor.is_root &= by_default;
        Some(descriptor)
    }

    fn parse_module(
        mut input: Reader,
        name: impl Fn(u16) -> Option<Vec<u8>>,
    ) -> Option<Descriptor> {
        let mut descriptor = Descriptor::default();
        input.take(6)?;
        for _ in 0..input.u16()? {
            let (module, flags, _version) = (input.u16()?, input.u16()?, input.u16()?);
            if flags & REQUIRES_STATIC == 0 {
                descriptor.requires.push(name(module)?);
            }
        }
        for is_export in [true, false] {
            for _ in 0..input.u16()? {
                input.take(4)?;
                let to_everyone = input.list()?.is_empty();
                descriptor.is_root |= is_export && to_everyone;
            }
        }
        for _ in 0..input.u16()? {
            descriptor.uses.push(name(input.u16()?)?);
        }
        for _ in 0..input.u16()? {
            let service = input.u16()?;
            for _ in 0..input.u16()? {
                descriptor.provides.push((name(service)?, name(input.u16()?)?));
            }
        }
        Some(descriptor)
    }
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    fn u16(&mut self) -> Option<u16> {
        Some(u16::from_be_bytes(*self.take(2)?.first_chunk()?))
    }

    /// A count, and that many indices.
    fn list(&mut self) -> Option<&'a [u8]> {
        let count = self.u16()?;
        self.take(usize::from(count) * 2)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_long_name_is_not_copied_without_end() {
        let providers = |count: u16| {
            let shorts = |all: &[u16]| Vec::from_iter(all.iter().flat_map(|it| it.to_be_bytes()));
            let module =
                [shorts(&[0, 0, 0, 0, 0, 0, 0, 1, 3, count]), [0, 3].repeat(count.into())].concat();
            let file: [&[u8]; 7] = [
                b"\xCA\xFE\xBA\xBE\0\0\0\x35\0\x04\x01\0\x06Module\x01\xFF\xFF",
                &[b'a'; 0xFFFF],
                &[7, 0, 2],
                &[0; 12],
                &shorts(&[1, 1]),
                &(module.len() as u32).to_be_bytes(),
                &module,
            ];
            Descriptor::parse(&file.concat()).map(|it| it.provides.len())
        };
        assert_eq!((providers(3), providers(u16::MAX)), (Some(3), None));
    }
}
