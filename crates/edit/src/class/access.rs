//! Access flags (JVMS 4.1, 4.5, 4.6).

use std::ops::BitOr;

use wala_bytecode::Access as Bits;

/// The flags of a class, field or method. Join them with `|`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Access(u16);

macro_rules! flags {
    ($($name:ident)*) => {$(
        #[doc = concat!("`ACC_", stringify!($name), "`.")]
        pub const $name: Self = Self(Bits::$name.bits());
    )*};
}

impl Access {
    flags!(PUBLIC PRIVATE PROTECTED STATIC FINAL SYNCHRONIZED VOLATILE BRIDGE TRANSIENT VARARGS);
    flags!(NATIVE INTERFACE ABSTRACT STRICT SYNTHETIC ANNOTATION ENUM MODULE);
    /// `ACC_SUPER`, which compilers set on every class.
    pub const SUPER: Self = Self::SYNCHRONIZED;

    /// The flags that a class file gives as this number.
    pub const fn from_bits(bits: u16) -> Self {
        Self(bits)
    }

    /// The number in a class file.
    pub const fn bits(self) -> u16 {
        self.0
    }

    /// Whether it has all of these.
    pub const fn contains(self, flags: Self) -> bool {
        self.0 & flags.0 == flags.0
    }

    /// It, with none of these.
    pub const fn without(self, flags: Self) -> Self {
        Self(self.0 & !flags.0)
    }

    /// How many of these it has.
    pub(crate) fn count(self, flags: Self) -> u32 {
        (self.0 & flags.0).count_ones()
    }
}

impl BitOr for Access {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}
