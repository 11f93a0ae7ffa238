//! The one table of opcodes (JVMS 6.5): each one's name, encoding and meaning.

use crate::{Kind, Primitive};

/// An opcode that the JVM defines.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Opcode(u8);

impl Opcode {
    #[inline]
    pub fn new(byte: u8) -> Option<Self> {
        (usize::from(byte) < TABLE.len()).then_some(Self(byte))
    }

    /// The opcode of a mnemonic, in either case.
    pub const fn named(name: &str) -> Option<Self> {
        let name = name.as_bytes();
        let mut byte = 0;
        while byte < TABLE.len() {
            let (mnemonic, mut same) = (TABLE[byte].0.as_bytes(), 0);
            while same < mnemonic.len()
                && same < name.len()
                && mnemonic[same] == name[same].to_ascii_lowercase()
            {
                same += 1;
            }
            if same == mnemonic.len() && same == name.len() {
                return Some(Self(byte as u8));
            }
            byte += 1;
        }
        None
    }

    pub fn all() -> impl Iterator<Item = Self> {
        (0..TABLE.len() as u8).map(Self)
    }

    #[inline]
    pub const fn byte(self) -> u8 {
        self.0
    }

    pub fn mnemonic(self) -> &'static str {
        TABLE[usize::from(self.0)].0
    }

    #[inline]
    pub fn encoding(self) -> Encoding {
        TABLE[usize::from(self.0)].1
    }

    #[inline]
    pub fn action(self) -> Action {
        TABLE[usize::from(self.0)].2
    }
}

/// What follows an opcode in the code.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Bare,
    ImpliedNumber(i8),
    ImpliedLocal(u8),
    Byte,
    Short,
    Local,
    LocalAndStep,
    ShortPool,
    Pool,
    PaddedPool,
    PoolAndDimensions,
    ElementType,
    Jump,
    FarJump,
    Table,
    Lookup,
    Wide,
}

/// What an instruction does, with the short, wide and typed forms of one operation folded together.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Nop,
    PushNull,
    /// Pushes the operand as a number of this kind.
    PushNumber(Kind),
    PushConstant,
    Load(Kind),
    Store(Kind),
    /// Of this primitive (`Byte` stands for `boolean` too), or of references.
    ArrayLoad(Option<Primitive>),
    ArrayStore(Option<Primitive>),
    Shuffle(Shuffle),
    Binary(BinaryOp, Kind),
    Negate(Kind),
    Increment,
    Convert(Kind, Primitive),
    Compare(Comparison, Kind),
    /// Compares one value with zero or `null`.
    IfZero(Condition, Kind),
    If(Condition, Kind),
    Goto,
    Jsr,
    Ret,
    Switch,
    Return(Option<Kind>),
    GetStatic,
    PutStatic,
    GetField,
    PutField,
    Invoke(InvokeKind),
    InvokeDynamic,
    New,
    NewArray,
    ArrayLength,
    Throw,
    CheckCast,
    InstanceOf,
    MonitorEnter,
    MonitorExit,
}

impl Action {
    /// Whether the next instruction can follow it directly.
    #[inline]
    pub fn falls_through(self) -> bool {
        use Action::*;
        !matches!(self, Goto | Jsr | Ret | Switch | Return(_) | Throw)
    }
}

/// A rearrangement of the stack, counted in words: a long or a double is two.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shuffle {
    Pop {
        words: u8,
    },
    /// Copies the top `words` to below the `under` words beneath them.
    Dup {
        words: u8,
        under: u8,
    },
    Swap,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Shl,
    Shr,
    Ushr,
    And,
    Or,
    Xor,
}

impl BinaryOp {
    /// A shift's right operand is an `int`, whatever the left one is.
    pub fn is_shift(self) -> bool {
        matches!(self, BinaryOp::Shl | BinaryOp::Shr | BinaryOp::Ushr)
    }

    /// Whether it throws when the right operand is zero.
    pub fn may_throw(self, kind: Kind) -> bool {
        matches!(self, BinaryOp::Div | BinaryOp::Rem) && matches!(kind, Kind::Int | Kind::Long)
    }
}

/// A three-way comparison, by what it makes of NaN.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Comparison {
    Total,
    NanIsLess,
    NanIsGreater,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Condition {
    Eq,
    Ne,
    Lt,
    Ge,
    Gt,
    Le,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum InvokeKind {
    Virtual,
    Special,
    Static,
    Interface,
}

static TABLE: [(&str, Encoding, Action); 202] = {
    use crate::Shuffle::{Dup, Pop, Swap};
    use Primitive as P;
    use {
        Action::*, BinaryOp::*, Comparison::*, Condition::*, Encoding::*, InvokeKind::*, Kind::*,
    };
    [
        /* 0x00 */ ("nop", Bare, Nop),
        /* 0x01 */ ("aconst_null", Bare, PushNull),
        /* 0x02 */ ("iconst_m1", ImpliedNumber(-1), PushNumber(Int)),
        /* 0x03 */ ("iconst_0", ImpliedNumber(0), PushNumber(Int)),
        /* 0x04 */ ("iconst_1", ImpliedNumber(1), PushNumber(Int)),
        /* 0x05 */ ("iconst_2", ImpliedNumber(2), PushNumber(Int)),
        /* 0x06 */ ("iconst_3", ImpliedNumber(3), PushNumber(Int)),
        /* 0x07 */ ("iconst_4", ImpliedNumber(4), PushNumber(Int)),
        /* 0x08 */ ("iconst_5", ImpliedNumber(5), PushNumber(Int)),
        /* 0x09 */ ("lconst_0", ImpliedNumber(0), PushNumber(Long)),
        /* 0x0a */ ("lconst_1", ImpliedNumber(1), PushNumber(Long)),
        /* 0x0b */ ("fconst_0", ImpliedNumber(0), PushNumber(Float)),
        /* 0x0c */ ("fconst_1", ImpliedNumber(1), PushNumber(Float)),
        /* 0x0d */ ("fconst_2", ImpliedNumber(2), PushNumber(Float)),
        /* 0x0e */ ("dconst_0", ImpliedNumber(0), PushNumber(Double)),
        /* 0x0f */ ("dconst_1", ImpliedNumber(1), PushNumber(Double)),
        /* 0x10 */ ("bipush", Byte, PushNumber(Int)),
        /* 0x11 */ ("sipush", Short, PushNumber(Int)),
        /* 0x12 */ ("ldc", ShortPool, PushConstant),
        /* 0x13 */ ("ldc_w", Pool, PushConstant),
        /* 0x14 */ ("ldc2_w", Pool, PushConstant),
        /* 0x15 */ ("iload", Local, Load(Int)),
        /* 0x16 */ ("lload", Local, Load(Long)),
        /* 0x17 */ ("fload", Local, Load(Float)),
        /* 0x18 */ ("dload", Local, Load(Double)),
        /* 0x19 */ ("aload", Local, Load(Reference)),
        /* 0x1a */ ("iload_0", ImpliedLocal(0), Load(Int)),
        /* 0x1b */ ("iload_1", ImpliedLocal(1), Load(Int)),
        /* 0x1c */ ("iload_2", ImpliedLocal(2), Load(Int)),
        /* 0x1d */ ("iload_3", ImpliedLocal(3), Load(Int)),
        /* 0x1e */ ("lload_0", ImpliedLocal(0), Load(Long)),
        /* 0x1f */ ("lload_1", ImpliedLocal(1), Load(Long)),
        /* 0x20 */ ("lload_2", ImpliedLocal(2), Load(Long)),
        /* 0x21 */ ("lload_3", ImpliedLocal(3), Load(Long)),
        /* 0x22 */ ("fload_0", ImpliedLocal(0), Load(Float)),
        /* 0x23 */ ("fload_1", ImpliedLocal(1), Load(Float)),
        /* 0x24 */ ("fload_2", ImpliedLocal(2), Load(Float)),
        /* 0x25 */ ("fload_3", ImpliedLocal(3), Load(Float)),
        /* 0x26 */ ("dload_0", ImpliedLocal(0), Load(Double)),
        /* 0x27 */ ("dload_1", ImpliedLocal(1), Load(Double)),
        /* 0x28 */ ("dload_2", ImpliedLocal(2), Load(Double)),
        /* 0x29 */ ("dload_3", ImpliedLocal(3), Load(Double)),
        /* 0x2a */ ("aload_0", ImpliedLocal(0), Load(Reference)),
        /* 0x2b */ ("aload_1", ImpliedLocal(1), Load(Reference)),
        /* 0x2c */ ("aload_2", ImpliedLocal(2), Load(Reference)),
        /* 0x2d */ ("aload_3", ImpliedLocal(3), Load(Reference)),
        /* 0x2e */ ("iaload", Bare, ArrayLoad(Some(P::Int))),
        /* 0x2f */ ("laload", Bare, ArrayLoad(Some(P::Long))),
        /* 0x30 */ ("faload", Bare, ArrayLoad(Some(P::Float))),
        /* 0x31 */ ("daload", Bare, ArrayLoad(Some(P::Double))),
        /* 0x32 */ ("aaload", Bare, ArrayLoad(None)),
        /* 0x33 */ ("baload", Bare, ArrayLoad(Some(P::Byte))),
        /* 0x34 */ ("caload", Bare, ArrayLoad(Some(P::Char))),
        /* 0x35 */ ("saload", Bare, ArrayLoad(Some(P::Short))),
        /* 0x36 */ ("istore", Local, Store(Int)),
        /* 0x37 */ ("lstore", Local, Store(Long)),
        /* 0x38 */ ("fstore", Local, Store(Float)),
        /* 0x39 */ ("dstore", Local, Store(Double)),
        /* 0x3a */ ("astore", Local, Store(Reference)),
        /* 0x3b */ ("istore_0", ImpliedLocal(0), Store(Int)),
        /* 0x3c */ ("istore_1", ImpliedLocal(1), Store(Int)),
        /* 0x3d */ ("istore_2", ImpliedLocal(2), Store(Int)),
        /* 0x3e */ ("istore_3", ImpliedLocal(3), Store(Int)),
        /* 0x3f */ ("lstore_0", ImpliedLocal(0), Store(Long)),
        /* 0x40 */ ("lstore_1", ImpliedLocal(1), Store(Long)),
        /* 0x41 */ ("lstore_2", ImpliedLocal(2), Store(Long)),
        /* 0x42 */ ("lstore_3", ImpliedLocal(3), Store(Long)),
        /* 0x43 */ ("fstore_0", ImpliedLocal(0), Store(Float)),
        /* 0x44 */ ("fstore_1", ImpliedLocal(1), Store(Float)),
        /* 0x45 */ ("fstore_2", ImpliedLocal(2), Store(Float)),
        /* 0x46 */ ("fstore_3", ImpliedLocal(3), Store(Float)),
        /* 0x47 */ ("dstore_0", ImpliedLocal(0), Store(Double)),
        /* 0x48 */ ("dstore_1", ImpliedLocal(1), Store(Double)),
        /* 0x49 */ ("dstore_2", ImpliedLocal(2), Store(Double)),
        /* 0x4a */ ("dstore_3", ImpliedLocal(3), Store(Double)),
        /* 0x4b */ ("astore_0", ImpliedLocal(0), Store(Reference)),
        /* 0x4c */ ("astore_1", ImpliedLocal(1), Store(Reference)),
        /* 0x4d */ ("astore_2", ImpliedLocal(2), Store(Reference)),
        /* 0x4e */ ("astore_3", ImpliedLocal(3), Store(Reference)),
        /* 0x4f */ ("iastore", Bare, ArrayStore(Some(P::Int))),
        /* 0x50 */ ("lastore", Bare, ArrayStore(Some(P::Long))),
        /* 0x51 */ ("fastore", Bare, ArrayStore(Some(P::Float))),
        /* 0x52 */ ("dastore", Bare, ArrayStore(Some(P::Double))),
        /* 0x53 */ ("aastore", Bare, ArrayStore(None)),
        /* 0x54 */ ("bastore", Bare, ArrayStore(Some(P::Byte))),
        /* 0x55 */ ("castore", Bare, ArrayStore(Some(P::Char))),
        /* 0x56 */ ("sastore", Bare, ArrayStore(Some(P::Short))),
        /* 0x57 */ ("pop", Bare, Shuffle(Pop { words: 1 })),
        /* 0x58 */ ("pop2", Bare, Shuffle(Pop { words: 2 })),
        /* 0x59 */ ("dup", Bare, Shuffle(Dup { words: 1, under: 0 })),
        /* 0x5a */ ("dup_x1", Bare, Shuffle(Dup { words: 1, under: 1 })),
        /* 0x5b */ ("dup_x2", Bare, Shuffle(Dup { words: 1, under: 2 })),
        /* 0x5c */ ("dup2", Bare, Shuffle(Dup { words: 2, under: 0 })),
        /* 0x5d */ ("dup2_x1", Bare, Shuffle(Dup { words: 2, under: 1 })),
        /* 0x5e */ ("dup2_x2", Bare, Shuffle(Dup { words: 2, under: 2 })),
        /* 0x5f */ ("swap", Bare, Shuffle(Swap)),
        /* 0x60 */ ("iadd", Bare, Binary(Add, Int)),
        /* 0x61 */ ("ladd", Bare, Binary(Add, Long)),
        /* 0x62 */ ("fadd", Bare, Binary(Add, Float)),
        /* 0x63 */ ("dadd", Bare, Binary(Add, Double)),
        /* 0x64 */ ("isub", Bare, Binary(Sub, Int)),
        /* 0x65 */ ("lsub", Bare, Binary(Sub, Long)),
        /* 0x66 */ ("fsub", Bare, Binary(Sub, Float)),
        /* 0x67 */ ("dsub", Bare, Binary(Sub, Double)),
        /* 0x68 */ ("imul", Bare, Binary(Mul, Int)),
        /* 0x69 */ ("lmul", Bare, Binary(Mul, Long)),
        /* 0x6a */ ("fmul", Bare, Binary(Mul, Float)),
        /* 0x6b */ ("dmul", Bare, Binary(Mul, Double)),
        /* 0x6c */ ("idiv", Bare, Binary(Div, Int)),
        /* 0x6d */ ("ldiv", Bare, Binary(Div, Long)),
        /* 0x6e */ ("fdiv", Bare, Binary(Div, Float)),
        /* 0x6f */ ("ddiv", Bare, Binary(Div, Double)),
        /* 0x70 */ ("irem", Bare, Binary(Rem, Int)),
        /* 0x71 */ ("lrem", Bare, Binary(Rem, Long)),
        /* 0x72 */ ("frem", Bare, Binary(Rem, Float)),
        /* 0x73 */ ("drem", Bare, Binary(Rem, Double)),
        /* 0x74 */ ("ineg", Bare, Negate(Int)),
        /* 0x75 */ ("lneg", Bare, Negate(Long)),
        /* 0x76 */ ("fneg", Bare, Negate(Float)),
        /* 0x77 */ ("dneg", Bare, Negate(Double)),
        /* 0x78 */ ("ishl", Bare, Binary(Shl, Int)),
        /* 0x79 */ ("lshl", Bare, Binary(Shl, Long)),
        /* 0x7a */ ("ishr", Bare, Binary(Shr, Int)),
        /* 0x7b */ ("lshr", Bare, Binary(Shr, Long)),
        /* 0x7c */ ("iushr", Bare, Binary(Ushr, Int)),
        /* 0x7d */ ("lushr", Bare, Binary(Ushr, Long)),
        /* 0x7e */ ("iand", Bare, Binary(And, Int)),
        /* 0x7f */ ("land", Bare, Binary(And, Long)),
        /* 0x80 */ ("ior", Bare, Binary(Or, Int)),
        /* 0x81 */ ("lor", Bare, Binary(Or, Long)),
        /* 0x82 */ ("ixor", Bare, Binary(Xor, Int)),
        /* 0x83 */ ("lxor", Bare, Binary(Xor, Long)),
        /* 0x84 */ ("iinc", LocalAndStep, Increment),
        /* 0x85 */ ("i2l", Bare, Convert(Int, P::Long)),
        /* 0x86 */ ("i2f", Bare, Convert(Int, P::Float)),
        /* 0x87 */ ("i2d", Bare, Convert(Int, P::Double)),
        /* 0x88 */ ("l2i", Bare, Convert(Long, P::Int)),
        /* 0x89 */ ("l2f", Bare, Convert(Long, P::Float)),
        /* 0x8a */ ("l2d", Bare, Convert(Long, P::Double)),
        /* 0x8b */ ("f2i", Bare, Convert(Float, P::Int)),
        /* 0x8c */ ("f2l", Bare, Convert(Float, P::Long)),
        /* 0x8d */ ("f2d", Bare, Convert(Float, P::Double)),
        /* 0x8e */ ("d2i", Bare, Convert(Double, P::Int)),
        /* 0x8f */ ("d2l", Bare, Convert(Double, P::Long)),
        /* 0x90 */ ("d2f", Bare, Convert(Double, P::Float)),
        /* 0x91 */ ("i2b", Bare, Convert(Int, P::Byte)),
        /* 0x92 */ ("i2c", Bare, Convert(Int, P::Char)),
        /* 0x93 */ ("i2s", Bare, Convert(Int, P::Short)),
        /* 0x94 */ ("lcmp", Bare, Compare(Total, Long)),
        /* 0x95 */ ("fcmpl", Bare, Compare(NanIsLess, Float)),
        /* 0x96 */ ("fcmpg", Bare, Compare(NanIsGreater, Float)),
        /* 0x97 */ ("dcmpl", Bare, Compare(NanIsLess, Double)),
        /* 0x98 */ ("dcmpg", Bare, Compare(NanIsGreater, Double)),
        /* 0x99 */ ("ifeq", Jump, IfZero(Eq, Int)),
        /* 0x9a */ ("ifne", Jump, IfZero(Ne, Int)),
        /* 0x9b */ ("iflt", Jump, IfZero(Lt, Int)),
        /* 0x9c */ ("ifge", Jump, IfZero(Ge, Int)),
        /* 0x9d */ ("ifgt", Jump, IfZero(Gt, Int)),
        /* 0x9e */ ("ifle", Jump, IfZero(Le, Int)),
        /* 0x9f */ ("if_icmpeq", Jump, If(Eq, Int)),
        /* 0xa0 */ ("if_icmpne", Jump, If(Ne, Int)),
        /* 0xa1 */ ("if_icmplt", Jump, If(Lt, Int)),
        /* 0xa2 */ ("if_icmpge", Jump, If(Ge, Int)),
        /* 0xa3 */ ("if_icmpgt", Jump, If(Gt, Int)),
        /* 0xa4 */ ("if_icmple", Jump, If(Le, Int)),
        /* 0xa5 */ ("if_acmpeq", Jump, If(Eq, Reference)),
        /* 0xa6 */ ("if_acmpne", Jump, If(Ne, Reference)),
        /* 0xa7 */ ("goto", Jump, Goto),
        /* 0xa8 */ ("jsr", Jump, Jsr),
        /* 0xa9 */ ("ret", Local, Ret),
        /* 0xaa */ ("tableswitch", Table, Switch),
        /* 0xab */ ("lookupswitch", Lookup, Switch),
        /* 0xac */ ("ireturn", Bare, Return(Some(Int))),
        /* 0xad */ ("lreturn", Bare, Return(Some(Long))),
        /* 0xae */ ("freturn", Bare, Return(Some(Float))),
        /* 0xaf */ ("dreturn", Bare, Return(Some(Double))),
        /* 0xb0 */ ("areturn", Bare, Return(Some(Reference))),
        /* 0xb1 */ ("return", Bare, Return(None)),
        /* 0xb2 */ ("getstatic", Pool, GetStatic),
        /* 0xb3 */ ("putstatic", Pool, PutStatic),
        /* 0xb4 */ ("getfield", Pool, GetField),
        /* 0xb5 */ ("putfield", Pool, PutField),
        /* 0xb6 */ ("invokevirtual", Pool, Invoke(Virtual)),
        /* 0xb7 */ ("invokespecial", Pool, Invoke(Special)),
        /* 0xb8 */ ("invokestatic", Pool, Invoke(Static)),
        /* 0xb9 */ ("invokeinterface", PaddedPool, Invoke(Interface)),
        /* 0xba */ ("invokedynamic", PaddedPool, InvokeDynamic),
        /* 0xbb */ ("new", Pool, New),
        /* 0xbc */ ("newarray", ElementType, NewArray),
        /* 0xbd */ ("anewarray", Pool, NewArray),
        /* 0xbe */ ("arraylength", Bare, ArrayLength),
        /* 0xbf */ ("athrow", Bare, Throw),
        /* 0xc0 */ ("checkcast", Pool, CheckCast),
        /* 0xc1 */ ("instanceof", Pool, InstanceOf),
        /* 0xc2 */ ("monitorenter", Bare, MonitorEnter),
        /* 0xc3 */ ("monitorexit", Bare, MonitorExit),
        /* 0xc4 */ ("wide", Wide, Nop),
        /* 0xc5 */ ("multianewarray", PoolAndDimensions, NewArray),
        /* 0xc6 */ ("ifnull", Jump, IfZero(Eq, Reference)),
        /* 0xc7 */ ("ifnonnull", Jump, IfZero(Ne, Reference)),
        /* 0xc8 */ ("goto_w", FarJump, Goto),
        /* 0xc9 */ ("jsr_w", FarJump, Jsr),
    ]
};
