//! `resources.arsc`: packages, and in them a chunk of entries for each type and configuration.

use std::collections::BTreeMap;
use std::sync::Arc;

use bytes::Bytes;

use crate::binary::chunk::{Chunk, offset_at, tail, u8_at, u16_at, u32_at, value, value_at};
use crate::binary::string_pool::{STRING_POOL, StringPool};
use crate::damage::Damage;
use crate::document::Key;
use crate::table::{Content, DamagedResource, Listed, Style, Table};

const TABLE: u16 = 0x0002;
const PACKAGE: u16 = 0x0200;
const TYPE: u16 = 0x0201;

// The flags of a chunk of entries, and those of an entry.
const SPARSE: u8 = 1;
const OFFSET16: u8 = 2;
const COMPLEX: u16 = 1;
const COMPACT: u16 = 8;

pub(crate) struct BinaryTable {
    strings: StringPool,
    /// By the upper half of an id.
    types: BTreeMap<u16, Type>,
    damage: Option<Damage>,
    damaged: DamagedResource,
}

struct Type {
    name: Arc<str>,
    configurations: Vec<Entries>,
}

/// The entries of one type in one configuration.
struct Entries {
    is_default: bool,
    flags: u8,
    offsets: Bytes,
    data: Bytes,
    names: Arc<StringPool>,
}

impl BinaryTable {
    pub fn new(file: &Bytes) -> BinaryTable {
        let mut table = BinaryTable {
            strings: StringPool::default(),
            types: BTreeMap::new(),
            damage: None,
            damaged: DamagedResource::new(),
        };
        if let Err(damage) = table.index(file) {
            table.damage = Some(damage);
        }
        for it in table.types.values_mut() {
            it.configurations.sort_by_key(|it| !it.is_default);
        }
        table
    }

    fn index(&mut self, file: &Bytes) -> Result<(), Damage> {
        if u16_at(file, 0) != Ok(TABLE) {
            return Err(Damage::WrongFormat("a resource table"));
        }
        let mut has_strings = false;
        for chunk in Chunk::outermost(file, &mut self.damage)?.children() {
            let chunk = chunk?;
            match chunk.kind {
                STRING_POOL if !has_strings => {
                    self.strings = StringPool::new(file, chunk)?;
                    has_strings = true;
                }
                PACKAGE => self.index_package(file, chunk)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn index_package(&mut self, file: &Bytes, package: Chunk<'_>) -> Result<(), Damage> {
        let header = package.header();
        let package_id = u8_at(header, 8)?;
        let (kinds_at, names_at) = (offset_at(header, 268)?, offset_at(header, 276)?);
        // Older headers end before this field.
        let first_type = u32_at(header, 284).unwrap_or(0).wrapping_add(1);
        let (mut kinds, mut names) = (StringPool::default(), Arc::default());
        let mut at = package.header_size;
        for chunk in package.children() {
            let chunk = chunk?;
            match chunk.kind {
                STRING_POOL if at == kinds_at => kinds = StringPool::new(file, chunk)?,
                STRING_POOL if at == names_at => names = Arc::new(StringPool::new(file, chunk)?),
                TYPE => match Entries::new(file, chunk, &names) {
                    Ok(entries) => {
                        let type_id = u8_at(chunk.bytes, 8)?;
                        let name = kinds.get(u32::from(type_id).wrapping_sub(first_type));
                        let name = name.unwrap_or_default();
                        let slot = self.types.entry(u16::from_be_bytes([package_id, type_id]));
                        let slot = slot.or_insert(Type { name, configurations: Vec::new() });
                        slot.configurations.push(entries);
                    }
                    Err(damage) => self.damage = Some(damage),
                },
                _ => {}
            }
            at += chunk.bytes.len();
        }
        Ok(())
    }

    fn content(&self, entry: &[u8]) -> Result<Content, Damage> {
        let (size, flags) = (usize::from(u16_at(entry, 0)?), u16_at(entry, 2)?);
        if flags & COMPACT != 0 {
            return value((flags >> 8) as u8, u32_at(entry, 4)?, &self.strings).map(Content::Value);
        }
        if flags & COMPLEX == 0 {
            return value_at(entry, size, &self.strings).map(Content::Value);
        }
        let items = tail(entry, size)?.as_chunks::<12>().0;
        let items = items.get(..offset_at(entry, 12)?).ok_or(Damage::CutShort)?;
        let item = |it: &[u8; 12]| Ok((Key::Id(u32_at(it, 0)?), value_at(it, 4, &self.strings)?));
        Ok(Content::Style(Style {
            parent: Some(u32_at(entry, 8)?).filter(|&id| id != 0).map(Key::Id),
            items: items.iter().map(item).collect::<Result<_, Damage>>()?,
        }))
    }
}

impl Table for BinaryTable {
    fn list(&self, wanted: &dyn Fn(&str) -> bool) -> Vec<Listed> {
        let mut listed = Vec::new();
        for (&upper, it) in self.types.iter().filter(|(_, it)| wanted(&it.name)) {
            let mut names = BTreeMap::new();
            for entries in &it.configurations {
                for (index, offset) in (0..entries.len()).filter_map(|slot| entries.slot(slot)) {
                    let id = u32::from(upper) << 16 | u32::from(index);
                    names.entry(id).or_insert_with(|| entries.name(offset));
                }
            }
            listed.extend(names.into_iter().map(|(id, name)| Listed {
                key: Key::Id(id),
                kind: it.name.clone(),
                name: name.unwrap_or_else(|| format!("{id:#010x}").into()),
            }));
        }
        listed
    }

    fn contents<'a>(&'a self, key: &Key) -> Box<dyn Iterator<Item = Content> + 'a> {
        let found = key.id().and_then(|id| Some((id, self.types.get(&((id >> 16) as u16))?)));
        Box::new(found.into_iter().flat_map(move |(id, it)| {
            it.configurations.iter().filter_map(move |entries| {
                let entry = tail(&entries.data, entries.find(id as u16)?);
                self.damaged.note(id, entry.and_then(|it| self.content(it)))
            })
        }))
    }

    fn damage(&self) -> Option<Damage> {
        self.damage.clone().or(self.damaged.get())
    }
}

impl Entries {
    fn new(file: &Bytes, chunk: Chunk<'_>, names: &Arc<StringPool>) -> Result<Entries, Damage> {
        let header = chunk.header();
        let flags = u8_at(header, 9)?;
        let size = offset_at(header, 12)?.saturating_mul(slot_size(flags));
        Ok(Entries {
            is_default: tail(header, 24)?.iter().all(|&byte| byte == 0),
            flags,
            offsets: file.slice_ref(chunk.body().get(..size).ok_or(Damage::CutShort)?),
            data: file.slice_ref(tail(chunk.bytes, offset_at(header, 16)?)?),
            names: names.clone(),
        })
    }

    fn len(&self) -> usize {
        self.offsets.len() / slot_size(self.flags)
    }

    /// The lower half of the id of the entry in a slot, and where the entry is.
    fn slot(&self, slot: usize) -> Option<(u16, usize)> {
        let bytes = tail(&self.offsets, slot * slot_size(self.flags)).ok()?;
        let half = |at| u16_at(bytes, at).ok();
        if self.flags & SPARSE != 0 {
            return Some((half(0)?, usize::from(half(2)?) * 4));
        }
        let offset = if self.flags & OFFSET16 != 0 {
            usize::from(half(0).filter(|&it| it != u16::MAX)?) * 4
        } else {
            u32_at(bytes, 0).ok().filter(|&it| it != u32::MAX)? as usize
        };
        Some((slot.try_into().ok()?, offset))
    }

    fn find(&self, index: u16) -> Option<usize> {
        let slot = if self.flags & SPARSE != 0 {
            let pairs = self.offsets.as_chunks::<4>().0;
            pairs.binary_search_by_key(&index, |it| u16::from_le_bytes([it[0], it[1]])).ok()?
        } else {
            index.into()
        };
        self.slot(slot).map(|(_, offset)| offset)
    }

    fn name(&self, offset: usize) -> Option<Arc<str>> {
        let entry = self.data.get(offset..)?;
        let is_compact = u16_at(entry, 2).ok()? & COMPACT != 0;
        let index = if is_compact { u16_at(entry, 0).map(u32::from) } else { u32_at(entry, 4) };
        self.names.get(index.ok()?)
    }
}

fn slot_size(flags: u8) -> usize {
    if flags & (SPARSE | OFFSET16) == OFFSET16 { 2 } else { 4 }
}
