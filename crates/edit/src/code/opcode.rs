//! Names for the rows of the one table of opcodes.

use std::fmt;

use wala_bytecode as raw;

/// An opcode of the JVM. Those that have no operand, and the jumps, have constants here; the rest
/// are chosen when an [`Instruction`](crate::Instruction) is written.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Opcode(pub(crate) raw::Opcode);

macro_rules! opcodes {
    ($visibility:vis, $($name:ident)*) => {$(
        #[doc = concat!("`", stringify!($name), "`, as JVMS 6.5 defines it.")]
        $visibility const $name: Self = Self(raw::Opcode::named(stringify!($name)).unwrap());
    )*};
}

impl Opcode {
    opcodes!(pub,
        NOP IALOAD LALOAD FALOAD DALOAD AALOAD BALOAD CALOAD SALOAD
        IASTORE LASTORE FASTORE DASTORE AASTORE BASTORE CASTORE SASTORE
        POP POP2 DUP DUP_X1 DUP_X2 DUP2 DUP2_X1 DUP2_X2 SWAP
        IADD LADD FADD DADD ISUB LSUB FSUB DSUB IMUL LMUL FMUL DMUL IDIV LDIV FDIV DDIV
        IREM LREM FREM DREM INEG LNEG FNEG DNEG ISHL LSHL ISHR LSHR IUSHR LUSHR
        IAND LAND IOR LOR IXOR LXOR I2L I2F I2D L2I L2F L2D F2I F2L F2D D2I D2L D2F I2B I2C I2S
        LCMP FCMPL FCMPG DCMPL DCMPG IRETURN LRETURN FRETURN DRETURN ARETURN RETURN
        ARRAYLENGTH ATHROW MONITORENTER MONITOREXIT
        IFEQ IFNE IFLT IFGE IFGT IFLE IF_ICMPEQ IF_ICMPNE IF_ICMPLT IF_ICMPGE IF_ICMPGT IF_ICMPLE
        IF_ACMPEQ IF_ACMPNE IFNULL IFNONNULL GOTO JSR
    );
    opcodes!(pub(crate),
        ACONST_NULL ICONST_0 LCONST_0 FCONST_0 DCONST_0 BIPUSH SIPUSH LDC LDC_W LDC2_W
        ILOAD ILOAD_0 ISTORE ISTORE_0 IINC RET TABLESWITCH LOOKUPSWITCH
        GETSTATIC PUTSTATIC GETFIELD PUTFIELD
        INVOKEVIRTUAL INVOKESPECIAL INVOKESTATIC INVOKEINTERFACE INVOKEDYNAMIC
        NEW NEWARRAY ANEWARRAY MULTIANEWARRAY CHECKCAST INSTANCEOF WIDE GOTO_W JSR_W
    );

    /// Its name, such as `iload_0`.
    pub fn mnemonic(self) -> &'static str {
        self.0.mnemonic()
    }

    /// Its number in a class file.
    #[inline]
    pub(crate) fn byte(self) -> u8 {
        self.0.byte()
    }

    /// The jump that is taken whenever this conditional one is not.
    pub fn negated(self) -> Option<Self> {
        use raw::Action::{If, IfZero};
        // The table lists each condition beside its opposite.
        let first = if self.byte() < Self::IFNULL.byte() { Self::IFEQ } else { Self::IFNULL };
        matches!(self.0.action(), If(..) | IfZero(..))
            .then(|| first.plus(i32::from((self.byte() - first.byte()) ^ 1)))
    }

    /// The opcode so many rows further down, as the typed and short forms of one operation are.
    #[inline]
    pub(crate) fn plus(self, rows: i32) -> Self {
        Self(raw::Opcode::new((i32::from(self.byte()) + rows) as u8).expect("it is in the table"))
    }
}

impl fmt::Display for Opcode {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.mnemonic())
    }
}

impl fmt::Debug for Opcode {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.mnemonic())
    }
}
