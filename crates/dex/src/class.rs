//! A class definition, and the members in its class data.

use wala_bytecode::Access;

use crate::error::{Error, Result};
use crate::reader::Reader;
use crate::{Dex, FieldIndex, MethodIndex, StringIndex, TypeIndex, Value};

const NO_INDEX: u32 = u32::MAX;
/// Stands for `synchronized` on a method with code, which takes the lock itself.
const DECLARED_SYNCHRONIZED: u32 = 0x2_0000;

#[derive(Debug, Clone, Copy)]
pub struct ClassDef {
    pub ty: TypeIndex,
    pub access: Access,
    pub superclass: Option<TypeIndex>,
    pub source_file: Option<StringIndex>,
    interfaces: u32,
    pub(crate) annotations: u32,
    data: u32,
    static_values: u32,
}

/// A field or a method that a class declares.
#[derive(Debug, Clone, Copy)]
pub struct Member<I> {
    pub index: I,
    /// As a class file would have them.
    pub access: Access,
    pub(crate) code: u32,
}

#[derive(Debug, Clone, Default)]
pub struct Members {
    /// The static ones come first.
    pub fields: Vec<Member<FieldIndex>>,
    /// Constructors, static and private methods come first.
    pub methods: Vec<Member<MethodIndex>>,
}

impl Dex {
    pub fn class(&self, index: u32) -> Result<ClassDef> {
        let mut row = self.row(&self.classes, index)?;
        let present = |index| (index != NO_INDEX).then_some(index);
        Ok(ClassDef {
            ty: TypeIndex(row.u32()?),
            access: Access::from_bits_retain(row.u32()? as u16),
            superclass: present(row.u32()?).map(TypeIndex),
            interfaces: row.u32()?,
            source_file: present(row.u32()?).map(StringIndex),
            annotations: row.u32()?,
            data: row.u32()?,
            static_values: row.u32()?,
        })
    }

    pub fn interfaces(&self, class: &ClassDef) -> Result<impl Iterator<Item = TypeIndex>> {
        self.type_list(class.interfaces)
    }

    pub fn members(&self, class: &ClassDef) -> Result<Members> {
        let mut members = Members::default();
        if class.data != 0 {
            let data = &mut self.reader(class.data);
            let counts = [data.uleb128()?, data.uleb128()?, data.uleb128()?, data.uleb128()?];
            for &count in &counts[..2] {
                read_members(data, count, false, FieldIndex, &mut members.fields)?;
            }
            for &count in &counts[2..] {
                read_members(data, count, true, MethodIndex, &mut members.methods)?;
            }
        }
        Ok(members)
    }

    /// What the first static fields hold before any code runs. The rest hold zero or `null`.
    pub fn static_values(&self, class: &ClassDef) -> Result<Vec<Value>> {
        match class.static_values {
            0 => Ok(Vec::new()),
            offset => self.encoded_array(offset),
        }
    }
}

/// One of a class's four lists, in which each index is counted from the one before.
fn read_members<I>(
    data: &mut Reader,
    count: u32,
    have_code: bool,
    typed: fn(u32) -> I,
    members: &mut Vec<Member<I>>,
) -> Result<()> {
    members.reserve(data.rest().len().min(count as usize).min(1 << 16));
    let mut index = 0u32;
    for position in 0..count {
        let (step, flags) = (data.uleb128()?, data.uleb128()?);
        // Old tools list a method twice at times, and Android takes the first.
        let is_repeat = position > 0 && step == 0;
        index = index.checked_add(step).ok_or(Error::Malformed("a class's list of members"))?;
        let mut access = Access::from_bits_retain(flags as u16);
        if flags & DECLARED_SYNCHRONIZED != 0 {
            access |= Access::SYNCHRONIZED;
        }
        let code = if have_code { data.uleb128()? } else { 0 };
        if !(is_repeat && have_code) {
            members.push(Member { index: typed(index), access, code });
        }
    }
    Ok(())
}
