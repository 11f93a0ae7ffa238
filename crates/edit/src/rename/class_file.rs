//! Renames within the bytes of one class file. Every index keeps its meaning, so code is not touched.
//!
//! One text may serve as a name and as a string, so each use is pointed at a new text, and the old
//! one is emptied only if nothing else uses it.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use wala_bytecode::{self as raw, Constant, PoolIndex, Reader};

use super::{Renaming, signature};
use crate::class::references::{References, Use};
use crate::error::{Error, Result};
use crate::source::Source;
use crate::write::Pool;
use crate::write::pool::{HEADER_SIZE, entry, tag};
use crate::{Hierarchy, Text, descriptor};

struct Rewrite<'a> {
    renaming: &'a Renaming,
    hierarchy: &'a Hierarchy,
    source: &'a Source,
    pool: Pool<'a>,
    /// The entries that have lost a use.
    replaced: FxHashSet<u16>,
}

impl Renaming {
    /// `None` if the class names nothing that is renamed.
    pub(crate) fn rewrite(
        &self,
        file: raw::ClassFile,
        hierarchy: &Hierarchy,
    ) -> Result<Option<raw::ClassFile>> {
        let source = Arc::new(Source::new(file));
        let (file, end) = (&source.file, source.file.pool_end());
        let pool = Pool::new(Some(&source), file.major_version());
        let mut rewrite = Rewrite {
            renaming: self,
            hierarchy,
            source: &source,
            pool,
            replaced: FxHashSet::default(),
        };
        for (index, &offset) in (0..=u16::MAX).zip(file.pool().offsets()).filter(|it| *it.1 != 0) {
            if let Some((field, new)) = rewrite.constant(PoolIndex(index))? {
                rewrite.pool.bytes[offset as usize + field..][..2]
                    .copy_from_slice(&new.to_be_bytes());
            }
        }
        let mut rest = file.bytes()[end..].to_vec();
        let mut references = References::new(file.pool(), Reader::new(&file.bytes()[end..]));
        references.class()?;
        let mut used = Vec::new();
        for (position, index, meaning) in references.found {
            // The JVM overlooks damage in most attributes.
            let new = match rewrite.reference(PoolIndex(index), meaning) {
                Err(error) if error.kind() == crate::ErrorKind::Input => None,
                new => new?,
            };
            used.push(new.unwrap_or(index));
            rest[position..][..2].copy_from_slice(&new.unwrap_or(index).to_be_bytes());
        }
        if rewrite.replaced.is_empty() {
            return Ok(None);
        }
        let Rewrite { mut pool, mut replaced, .. } = rewrite;
        if references.met_unknown {
            replaced.clear();
        }
        empty_unused(&mut pool, replaced, used);
        let mut bytes = pool.finish(Reader::at(file.bytes(), 4).u16()?);
        bytes.extend(rest);
        let renamed = raw::ClassFile::parse(bytes.into())?;
        check_members(&renamed).map(|()| Some(renamed))
    }
}

/// New names may make two members alike, which the JVM refuses.
fn check_members(file: &raw::ClassFile) -> Result<()> {
    let mut seen = FxHashSet::default();
    for member in file.fields().chain(file.methods()) {
        let text = |index| file.pool().raw_text(index);
        let (name, descriptor) = (text(member.name)?, text(member.descriptor)?);
        if !seen.insert((name, descriptor)) {
            let [name, descriptor] = [name, descriptor].map(Text::decode);
            let class = file.name()?.replace('/', ".");
            return Err(Error::invalid(format!("{class} would have {name} {descriptor} twice"))
                .advise("choose another name, or remove the old member first"));
        }
    }
    Ok(())
}

impl Rewrite<'_> {
    fn text(&mut self, old: PoolIndex, new: Option<impl AsRef<str>>) -> Result<Option<u16>> {
        let Some(new) = new else { return Ok(None) };
        self.replaced.insert(old.0);
        self.pool.str(new.as_ref()).map(Some)
    }

    fn retyped(&mut self, index: PoolIndex) -> Result<Option<u16>> {
        let new = self.renaming.new_type(&self.source.text(index)?);
        self.text(index, new)
    }

    fn member_name(
        &mut self,
        owner: &str,
        name: PoolIndex,
        descriptor: &Text,
    ) -> Result<Option<u16>> {
        let new =
            self.renaming.new_member(owner, &self.source.text(name)?, descriptor, self.hierarchy);
        self.text(name, new.map(|it| &**it))
    }

    /// `member` is the owner and the descriptor of what the name stands for.
    fn name_and_type(
        &mut self,
        index: PoolIndex,
        member: Option<(Text, Option<Text>)>,
    ) -> Result<Option<u16>> {
        let (name, descriptor) = self.source.file.pool().name_and_type(index)?;
        let new_name = match member {
            Some((owner, typed)) => {
                let typed = typed.map_or_else(|| self.source.text(descriptor), Ok)?;
                self.member_name(&owner, name, &typed)?
            }
            None => None,
        };
        match (new_name, self.retyped(descriptor)?) {
            (None, None) => Ok(None),
            (new_name, new_type) => {
                self.replaced.insert(index.0);
                let (name, descriptor) =
                    (new_name.unwrap_or(name.0), new_type.unwrap_or(descriptor.0));
                self.pool.of_two(tag::NAME_AND_TYPE, name, descriptor).map(Some)
            }
        }
    }

    /// The place within an entry that changes, and the index that it gets.
    fn constant(&mut self, index: PoolIndex) -> Result<Option<(usize, u16)>> {
        let source = self.source;
        let (field, new) = match source.file.pool().get(index)? {
            Constant::Class { name } => {
                (1, self.text(name, self.renaming.new_class(&source.text(name)?))?)
            }
            Constant::MethodType { descriptor } => (1, self.retyped(descriptor)?),
            Constant::Field { class, name_and_type }
            | Constant::Method { class, name_and_type, .. } => {
                (3, self.name_and_type(name_and_type, Some((source.class(class)?, None)))?)
            }
            Constant::Dynamic { name_and_type, .. } => {
                (3, self.name_and_type(name_and_type, None)?)
            }
            Constant::InvokeDynamic { name_and_type, .. } => {
                (3, self.name_and_type(name_and_type, implemented(&source.call_site(index)?))?)
            }
            _ => return Ok(None),
        };
        Ok(new.map(|new| (field, new)))
    }

    fn reference(&mut self, index: PoolIndex, meaning: Use) -> Result<Option<u16>> {
        let (source, renaming) = (self.source, self.renaming);
        match meaning {
            Use::Other => Ok(None),
            Use::Type => self.retyped(index),
            Use::Member(descriptor) => {
                self.member_name(&source.file.name()?, index, &source.text(PoolIndex(descriptor))?)
            }
            Use::EnclosingMethod(class) => {
                self.name_and_type(index, Some((source.class(PoolIndex(class))?, None)))
            }
            Use::InnerName(class) => {
                let (old, simple) = (source.class(PoolIndex(class))?, source.text(index)?);
                let new = renaming
                    .new_class(&old)
                    .filter(|new| !new.strip_suffix(&*simple).is_some_and(is_before_name));
                // A local class has a number before its simple name.
                let new = new
                    .as_ref()
                    .map(|it| signature::inner_name("", it).trim_start_matches(char::is_numeric));
                self.text(index, new)
            }
            Use::Element(annotation) => {
                let (annotation, old) = (source.text(PoolIndex(annotation))?, source.text(index)?);
                let mut all = renaming.members.get(&*old).into_iter().flatten();
                let new = all.find(|it| {
                    descriptor::class_in(&annotation) == Some(&it.owner)
                        && it.descriptor.starts_with("()")
                });
                self.text(index, new.map(|it| &*it.name))
            }
        }
    }
}

fn is_before_name(start: &str) -> bool {
    start.trim_end_matches(char::is_numeric).ends_with('$')
}

/// The interface and the descriptor of the method that a lambda implements.
fn implemented(site: &crate::Dynamic) -> Option<(Text, Option<Text>)> {
    let Some(crate::Constant::MethodType(erased)) = site.arguments().first() else { return None };
    let interface = descriptor::class_in(site.0.call.result())?;
    let is_lambda = site.bootstrap().parts().1.owner == "java/lang/invoke/LambdaMetafactory";
    is_lambda.then(|| (interface.into(), Some(erased.clone())))
}

/// Puts an empty text in the place of each of `unused` that neither `used` nor the pool names.
fn empty_unused(pool: &mut Pool, mut unused: FxHashSet<u16>, used: Vec<u16>) {
    let entries = || {
        (0..=u16::MAX)
            .zip(&pool.offsets)
            .filter(|it| *it.1 != 0)
            .map(|it| (it.0, entry(&pool.bytes, *it.1)))
    };
    let index = |high, low| u16::from_be_bytes([high, low]);
    used.iter().for_each(|it| _ = unused.remove(it));
    for (_, bytes) in entries() {
        match *bytes {
            [
                tag::CLASS | tag::STRING | tag::METHOD_TYPE | tag::MODULE | tag::PACKAGE,
                high,
                low,
            ]
            | [
                tag::FIELD..=tag::INTERFACE_METHOD | tag::DYNAMIC | tag::CALL_SITE,
                _,
                _,
                high,
                low,
            ] => {
                unused.remove(&index(high, low));
            }
            _ => {}
        }
    }
    for (number, bytes) in entries() {
        if let [tag::NAME_AND_TYPE, a, b, c, d] = *bytes
            && !unused.contains(&number)
        {
            unused.remove(&index(a, b));
            unused.remove(&index(c, d));
        }
    }
    let mut bytes = vec![0; HEADER_SIZE];
    for (number, old) in entries() {
        bytes.extend_from_slice(if unused.contains(&number) { &[tag::TEXT, 0, 0] } else { old });
    }
    pool.bytes = bytes;
}
