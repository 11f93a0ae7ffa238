//! Where the attributes of JVMS 4.7 name constants. Renaming and copying both go by this.

use wala_bytecode::{ConstantPool, DEEPEST_ANNOTATION, FormatError, PoolIndex, Reader};

type Result<T = ()> = std::result::Result<T, FormatError>;

/// What an index into the constant pool stands for. The numbers are further indices.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Use {
    /// Anything that no renaming changes, or changes in the pool itself.
    Other,
    /// A descriptor or a generic signature.
    Type,
    /// The simple name of this inner class.
    InnerName(u16),
    /// The name and type of a method of this class.
    EnclosingMethod(u16),
    /// The name of an element of the annotation of this descriptor.
    Element(u16),
    /// The name of a field or method of this descriptor, in the class itself.
    Member(u16),
}

/// Collects each place that holds an index, as an offset into the bytes that it reads.
pub(crate) struct References<'a> {
    pub reader: Reader<'a>,
    pool: ConstantPool<'a>,
    pub found: Vec<(usize, u16, Use)>,
    /// Whether it has stepped over an attribute that it does not know.
    pub met_unknown: bool,
    depth: u32,
}

impl<'a> References<'a> {
    pub fn new(pool: ConstantPool<'a>, reader: Reader<'a>) -> Self {
        Self { reader, pool, found: Vec::new(), met_unknown: false, depth: 0 }
    }

    /// Everything after the constant pool.
    pub fn class(&mut self) -> Result {
        self.skip(6)?;
        self.reader.rows::<1>().map(drop)?;
        for _fields_then_methods in 0..2 {
            self.each(|it| it.skip(2).and_then(|()| it.member()))?;
        }
        self.attributes()
    }

    fn member(&mut self) -> Result {
        let descriptor = self.reader.clone().u32()? as u16;
        self.index(Use::Member(descriptor))?;
        self.index(Use::Type)?;
        self.attributes()
    }

    fn attributes(&mut self) -> Result {
        self.nested(|it| {
            it.each(|it| {
                let mut after = it.reader.clone();
                let (name, content) = after.attribute()?;
                it.index(Use::Other)?;
                it.skip(4)?;
                let before = it.found.len();
                let name = it.pool.raw_text(PoolIndex(name))?;
                // The JVM ignores damage in most attributes, so such a one counts as unknown.
                if it.attribute(name, content.len()).is_err()
                    || it.reader.position() > after.position()
                {
                    it.found.truncate(before);
                    it.met_unknown = true;
                }
                it.reader = after;
                Ok(())
            })
        })
    }

    /// The content of one attribute.
    pub fn attribute(&mut self, name: &[u8], length: usize) -> Result {
        use Use::*;
        match name {
            b"ConstantValue" | b"SourceFile" | b"NestHost" | b"ModuleMainClass" => self.other(),
            b"ModuleTarget" => self.other(),
            b"Signature" => self.index(Type).map(drop),
            b"Exceptions" | b"NestMembers" | b"PermittedSubclasses" | b"ModulePackages" => {
                self.each(Self::other)
            }
            b"Code" => {
                self.skip(4)?;
                let length = self.reader.u32()?;
                self.skip(length as usize)?;
                self.reader.rows::<4>().map(drop)?;
                self.attributes()
            }
            b"LocalVariableTable" | b"LocalVariableTypeTable" => self.each(|it| {
                it.skip(4)?;
                it.other()?;
                it.index(Type)?;
                it.skip(2)
            }),
            b"InnerClasses" => self.each(|it| {
                let inner = it.index(Other)?;
                it.other()?;
                it.index(InnerName(inner))?;
                it.skip(2)
            }),
            b"EnclosingMethod" => {
                let class = self.index(Other)?;
                self.index(EnclosingMethod(class)).map(drop)
            }
            b"Record" => self.each(Self::member),
            b"MethodParameters" => {
                (0..self.reader.u8()?).try_for_each(|_| self.other().and_then(|()| self.skip(2)))
            }
            b"RuntimeVisibleAnnotations" | b"RuntimeInvisibleAnnotations" => {
                self.each(Self::annotation)
            }
            b"RuntimeVisibleParameterAnnotations" | b"RuntimeInvisibleParameterAnnotations" => {
                (0..self.reader.u8()?).try_for_each(|_| self.each(Self::annotation))
            }
            b"RuntimeVisibleTypeAnnotations" | b"RuntimeInvisibleTypeAnnotations" => {
                self.each(|it| it.target().and_then(|()| it.path_and_annotation()))
            }
            b"AnnotationDefault" => self.value(),
            b"Module" => self.module(),
            // These name no text themselves, and never move to another class as they are.
            b"StackMapTable"
            | b"LineNumberTable"
            | b"BootstrapMethods"
            | b"SourceDebugExtension" => Ok(()),
            _ => {
                self.met_unknown |= length > 1;
                Ok(())
            }
        }
    }

    fn module(&mut self) -> Result {
        let named_flagged_versioned = |it: &mut Self| {
            it.other()?;
            it.skip(2)?;
            it.other()
        };
        named_flagged_versioned(self)?;
        self.each(named_flagged_versioned)?;
        for _exports_then_opens in 0..2 {
            self.each(|it| {
                it.other().and_then(|()| it.skip(2)).and_then(|()| it.each(Self::other))
            })?;
        }
        self.each(Self::other)?;
        self.each(|it| it.other().and_then(|()| it.each(Self::other)))
    }

    /// What a type annotation is on (JVMS 4.7.20.1).
    pub fn target(&mut self) -> Result {
        match self.reader.u8()? {
            0x13..=0x15 => Ok(()),
            0x00 | 0x01 | 0x16 => self.skip(1),
            0x10..=0x12 | 0x17 | 0x42..=0x46 => self.skip(2),
            0x47..=0x4B => self.skip(3),
            0x40 | 0x41 => self.reader.rows::<3>().map(drop),
            _ => Err(FormatError::BadAnnotation),
        }
    }

    /// What follows the target of a type annotation.
    pub fn path_and_annotation(&mut self) -> Result {
        let steps = self.reader.u8()?;
        self.skip(2 * usize::from(steps))?;
        self.annotation()
    }

    fn annotation(&mut self) -> Result {
        let interface = self.index(Use::Type)?;
        self.each(|it| it.index(Use::Element(interface)).and_then(|_| it.value()))
    }

    fn value(&mut self) -> Result {
        match self.reader.u8()? {
            b'e' => self.index(Use::Type).and_then(|_| self.other()),
            b'c' => self.index(Use::Type).map(drop),
            b'@' => self.nested(Self::annotation),
            b'[' => self.nested(|it| it.each(Self::value)),
            _ => self.other(),
        }
    }

    fn nested(&mut self, read: impl FnOnce(&mut Self) -> Result) -> Result {
        // An annotation may lie in the attributes of an attribute.
        if self.depth > DEEPEST_ANNOTATION + 2 {
            return Err(FormatError::BadAnnotation);
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    fn each(&mut self, mut read: impl FnMut(&mut Self) -> Result) -> Result {
        (0..self.reader.u16()?).try_for_each(|_| read(self))
    }

    fn skip(&mut self, length: usize) -> Result {
        self.reader.take(length).map(drop)
    }

    fn other(&mut self) -> Result {
        self.index(Use::Other).map(drop)
    }

    fn index(&mut self, meaning: Use) -> Result<u16> {
        let (position, index) = (self.reader.position(), self.reader.u16()?);
        if index != 0 {
            self.found.push((position, index, meaning));
        }
        Ok(index)
    }
}
