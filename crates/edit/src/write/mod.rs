//! Writes a class file (JVMS 4.1). What has not changed is copied, and keeps its constants.

mod attributes;
mod body;
mod declarations;
mod frames;
mod instructions;
pub(crate) mod pool;
mod tables;

use attributes::Table;
use body::Bodies;
pub(crate) use pool::Pool;

use crate::class::Named;
use crate::class::attributes::Content;
use crate::class::member::{Body, Declaration};
use crate::error::{Error, ErrorKind, Result};
use crate::{ClassFile, Hierarchy, Method};

const BOOTSTRAP_METHODS: &str = "BootstrapMethods";

/// Big-endian numbers, as a class file has them.
pub(crate) trait Put {
    fn u16(&mut self, value: u16);
    fn u32(&mut self, value: u32);
    /// The length of a table of `what`.
    fn count(&mut self, length: usize, what: &str) -> Result<()>;
}

impl Put for Vec<u8> {
    #[inline]
    fn u16(&mut self, value: u16) {
        self.extend_from_slice(&value.to_be_bytes());
    }

    #[inline]
    fn u32(&mut self, value: u32) {
        self.extend_from_slice(&value.to_be_bytes());
    }

    fn count(&mut self, length: usize, what: &str) -> Result<()> {
        u16::try_from(length).map(|it| self.u16(it)).map_err(|_| too_many(what))
    }
}

#[cold]
pub(crate) fn too_many(what: &str) -> Error {
    Error::new(
        ErrorKind::TooLarge,
        format!("it needs more {what} than the 65535 that a class file allows"),
    )
    .advise("add less, or move some of it to another method or class")
}

pub(crate) struct Written {
    pub bytes: Vec<u8>,
    /// Whether some method went through the verifier.
    pub is_verified: bool,
    /// Each method that kept a part of an old frame, with the missing class that is to blame.
    pub guessed: Vec<(String, String)>,
}

impl ClassFile {
    /// Its class file. Each method that was changed is verified, and gets new offsets, sizes and
    /// frames; instructions that nothing leads to are left out.
    ///
    /// Where a frame needs a class that `hierarchy` lacks, the frame that the method was read with
    /// helps out. Failing that, it is an error.
    pub fn to_bytes(&self, hierarchy: &Hierarchy) -> Result<Vec<u8>> {
        self.write(hierarchy).map(|written| written.bytes)
    }

    pub(crate) fn write(&self, hierarchy: &Hierarchy) -> Result<Written> {
        declarations::check(self, hierarchy)?;
        let mut pool = Pool::new(self.source.as_ref(), self.version());
        let size = self.source.as_ref().map_or(0, |it| it.file.bytes().len() - it.file.pool_end());
        let (mut out, mut bodies) =
            (Vec::with_capacity(size + size / 8), Bodies::new(self, hierarchy));
        let in_class = |error: Error| error.within(self.name().dotted());
        self.write_start(&mut pool, &mut out).map_err(in_class)?;
        for method in self.methods() {
            self.write_method(method, &mut bodies, &mut pool, &mut out)?;
        }
        // Before `super(…)`, a constructor may set only the fields that its class declares.
        if declarations::has_lost_field(self) {
            for constructor in self.methods().iter().filter(|it| it.name() == "<init>") {
                constructor.code()?.map_or(Ok(()), |code| bodies.verify(code))?;
            }
        }
        self.write_attributes(&mut pool, &mut out).map_err(in_class)?;
        let mut bytes = pool.finish(self.minor_version);
        bytes.extend_from_slice(&out);
        Ok(Written { bytes, is_verified: bodies.has_run(), guessed: bodies.guessed })
    }

    /// Up to the first method.
    fn write_start(&self, pool: &mut Pool, out: &mut Vec<u8>) -> Result<()> {
        let mut index = |Named(name, index): &Named| index.map_or_else(|| pool.class(name), Ok);
        out.u16(self.access().bits());
        out.u16(index(&self.name)?);
        out.u16(self.superclass.as_ref().map_or(Ok(0), &mut index)?);
        out.count(self.interfaces.len(), "interfaces")?;
        for interface in &self.interfaces {
            out.u16(index(interface)?);
        }
        out.count(self.fields().len(), "fields")?;
        for field in self.fields() {
            let mut table = start_member(&field.0, pool, out)?;
            field.attributes().0.iter().try_for_each(|it| table.copy(it, pool, out))?;
            table.finish(out)?;
        }
        out.count(self.methods().len(), "methods")
    }

    fn write_method(
        &self,
        method: &Method,
        bodies: &mut Bodies,
        pool: &mut Pool,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let in_method = |error: Error| error.within(method);
        let mut table = start_member(&method.declaration, pool, out).map_err(in_method)?;
        let all = &method.attributes().0;
        let (before, after) = all.split_at(method.code_position.min(all.len()));
        before.iter().try_for_each(|it| table.copy(it, pool, out)).map_err(in_method)?;
        match &method.body {
            Body::None => {}
            Body::Read(stored, _) if !self.is_rebuilt && pool.continues(&stored.source) => {
                table.add(stored.name, out, |out| out.extend_from_slice(stored.bytes()));
            }
            Body::Read(stored, decoded) => match decoded.get() {
                Some(code) => bodies.write(code, &mut table, pool, out)?,
                None => bodies.write(&method.decode(stored)?, &mut table, pool, out)?,
            },
            Body::Edited(code) => bodies.write(code, &mut table, pool, out)?,
        }
        after.iter().try_for_each(|it| table.copy(it, pool, out)).map_err(in_method)?;
        table.finish(out).map_err(in_method)
    }

    fn write_attributes(&self, pool: &mut Pool, out: &mut Vec<u8>) -> Result<()> {
        let all = &self.attributes().0;
        let has_old_one = all.iter().any(|it| {
            it.name == BOOTSTRAP_METHODS
                && matches!(&it.content, Content::Read(it) if pool.continues(&it.source))
        });
        let (bootstraps, mut table) = (pool.bootstrap_table(has_old_one)?, Table::start(out));
        let is_current = has_old_one && bootstraps.is_none();
        for attribute in all.iter().filter(|it| is_current || it.name != BOOTSTRAP_METHODS) {
            table.copy(attribute, pool, out)?;
        }
        if let Some(content) = bootstraps {
            table.add(pool.str(BOOTSTRAP_METHODS)?, out, |out| out.extend(content));
        }
        table.finish(out)
    }
}

fn start_member(member: &Declaration, pool: &mut Pool, out: &mut Vec<u8>) -> Result<Table> {
    let [name, descriptor] = match &member.read_from {
        Some((source, indices)) if pool.continues(source) => *indices,
        _ => [pool.text(&member.name)?, pool.text(&member.descriptor)?],
    };
    [member.access.bits(), name, descriptor].into_iter().for_each(|it| out.u16(it));
    Ok(Table::start(out))
}
