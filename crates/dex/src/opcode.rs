//! The one table of opcodes: each one's name, format and meaning.

use wala_bytecode::{BinaryOp, Comparison, Condition, Kind, Primitive};

/// An opcode that dex files may use. Those of optimised files are not among them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Opcode {
    row: u8,
}

impl Opcode {
    #[inline]
    pub fn new(byte: u8) -> Option<Self> {
        BY_BYTE[usize::from(byte)]
    }

    pub fn mnemonic(self) -> &'static str {
        TABLE[usize::from(self.row)].1
    }

    #[inline]
    pub(crate) fn format(self) -> Format {
        TABLE[usize::from(self.row)].2
    }

    #[inline]
    pub fn action(self) -> Action {
        TABLE[usize::from(self.row)].3
    }
}

/// As Android's reference names them: the length in 16-bit units, the number of registers, and a
/// letter for the other operand.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    F10t,
    F10x,
    F11n,
    F11x,
    F12x,
    F20t,
    F21c,
    F21h,
    F21s,
    F21t,
    F22b,
    F22c,
    F22s,
    F22t,
    F22x,
    F23x,
    F30t,
    F31c,
    F31i,
    F31t,
    F32x,
    F35c,
    F3rc,
    F45cc,
    F4rcc,
    F51l,
}

/// What an instruction does, with the short and long forms of one operation folded together. A
/// register that it writes is its first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Nop,
    Move(Category),
    MoveResult(Category),
    MoveException,
    Return(Option<Category>),
    /// An int, a float or, if zero, `null`.
    Const,
    /// A long or a double.
    ConstWide,
    ConstString,
    ConstClass,
    ConstMethodHandle,
    ConstMethodType,
    MonitorEnter,
    MonitorExit,
    CheckCast,
    InstanceOf,
    ArrayLength,
    New,
    NewArray,
    FilledNewArray,
    FillArray,
    Throw,
    Goto,
    PackedSwitch,
    SparseSwitch,
    Compare(Comparison, Kind),
    /// With one register, it compares with zero or `null`.
    If(Condition),
    ArrayLoad(Element),
    ArrayStore(Element),
    /// With one register, the field is static.
    GetField(Category),
    PutField(Category),
    Invoke(Dispatch),
    InvokePolymorphic,
    InvokeCustom,
    Negate(Kind),
    Not(Kind),
    Convert(Kind, Primitive),
    /// Its operands are its last two registers, or its last register and its literal.
    Binary(BinaryOp, Kind),
    /// The literal minus the last register.
    ReverseSubtract,
}

impl Action {
    /// What it writes to its first register.
    #[inline]
    pub fn writes(self) -> Option<Category> {
        use Action::*;
        Some(match self {
            Move(it) | MoveResult(it) | GetField(it) | ArrayLoad(Element::Any(it)) => it,
            Const | InstanceOf | ArrayLength | Compare(..) | ArrayLoad(_) | ReverseSubtract => {
                Category::Narrow
            }
            ConstWide => Category::Wide,
            MoveException | ConstString | ConstClass | ConstMethodHandle | ConstMethodType
            | CheckCast | New | NewArray => Category::Object,
            Negate(kind) | Not(kind) | Binary(_, kind) => Category::of(kind),
            Convert(_, to) => Category::of(to.kind()),
            Nop | Return(_) | MonitorEnter | MonitorExit | FilledNewArray | FillArray | Throw
            | Goto | PackedSwitch | SparseSwitch | If(_) | ArrayStore(_) | PutField(_)
            | Invoke(_) | InvokePolymorphic | InvokeCustom => return None,
        })
    }
}

/// All that most opcodes say of a value's kind.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Category {
    /// An int or a float.
    Narrow,
    /// A long or a double, in two registers.
    Wide,
    Object,
}

impl Category {
    #[inline]
    pub fn of(kind: Kind) -> Self {
        match kind {
            Kind::Int | Kind::Float => Category::Narrow,
            Kind::Long | Kind::Double => Category::Wide,
            Kind::Reference => Category::Object,
        }
    }
}

/// What an opcode says of an array's elements.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Element {
    Any(Category),
    /// A primitive that is smaller than an int.
    Small(Primitive),
}

/// How a call finds its method.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dispatch {
    Virtual,
    Super,
    Direct,
    Static,
    Interface,
}

static BY_BYTE: [Option<Opcode>; 256] = {
    let (mut opcodes, mut row) = ([None; 256], 0);
    while row < TABLE.len() {
        opcodes[TABLE[row].0 as usize] = Some(Opcode { row: row as u8 });
        row += 1;
    }
    opcodes
};

static TABLE: [(u8, &str, Format, Action); 224] = {
    use Primitive as P;
    use {Action::*, BinaryOp::*, Category::*, Comparison::*, Condition::*};
    use {Dispatch::*, Element::*, Format::*, Kind::*};
    [
        (0x00, "nop", F10x, Nop),
        (0x01, "move", F12x, Move(Narrow)),
        (0x02, "move/from16", F22x, Move(Narrow)),
        (0x03, "move/16", F32x, Move(Narrow)),
        (0x04, "move-wide", F12x, Move(Wide)),
        (0x05, "move-wide/from16", F22x, Move(Wide)),
        (0x06, "move-wide/16", F32x, Move(Wide)),
        (0x07, "move-object", F12x, Move(Object)),
        (0x08, "move-object/from16", F22x, Move(Object)),
        (0x09, "move-object/16", F32x, Move(Object)),
        (0x0a, "move-result", F11x, MoveResult(Narrow)),
        (0x0b, "move-result-wide", F11x, MoveResult(Wide)),
        (0x0c, "move-result-object", F11x, MoveResult(Object)),
        (0x0d, "move-exception", F11x, MoveException),
        (0x0e, "return-void", F10x, Return(None)),
        (0x0f, "return", F11x, Return(Some(Narrow))),
        (0x10, "return-wide", F11x, Return(Some(Wide))),
        (0x11, "return-object", F11x, Return(Some(Object))),
        (0x12, "const/4", F11n, Const),
        (0x13, "const/16", F21s, Const),
        (0x14, "const", F31i, Const),
        (0x15, "const/high16", F21h, Const),
        (0x16, "const-wide/16", F21s, ConstWide),
        (0x17, "const-wide/32", F31i, ConstWide),
        (0x18, "const-wide", F51l, ConstWide),
        (0x19, "const-wide/high16", F21h, ConstWide),
        (0x1a, "const-string", F21c, ConstString),
        (0x1b, "const-string/jumbo", F31c, ConstString),
        (0x1c, "const-class", F21c, ConstClass),
        (0x1d, "monitor-enter", F11x, MonitorEnter),
        (0x1e, "monitor-exit", F11x, MonitorExit),
        (0x1f, "check-cast", F21c, CheckCast),
        (0x20, "instance-of", F22c, InstanceOf),
        (0x21, "array-length", F12x, ArrayLength),
        (0x22, "new-instance", F21c, New),
        (0x23, "new-array", F22c, NewArray),
        (0x24, "filled-new-array", F35c, FilledNewArray),
        (0x25, "filled-new-array/range", F3rc, FilledNewArray),
        (0x26, "fill-array-data", F31t, FillArray),
        (0x27, "throw", F11x, Throw),
        (0x28, "goto", F10t, Goto),
        (0x29, "goto/16", F20t, Goto),
        (0x2a, "goto/32", F30t, Goto),
        (0x2b, "packed-switch", F31t, PackedSwitch),
        (0x2c, "sparse-switch", F31t, SparseSwitch),
        (0x2d, "cmpl-float", F23x, Compare(NanIsLess, Float)),
        (0x2e, "cmpg-float", F23x, Compare(NanIsGreater, Float)),
        (0x2f, "cmpl-double", F23x, Compare(NanIsLess, Double)),
        (0x30, "cmpg-double", F23x, Compare(NanIsGreater, Double)),
        (0x31, "cmp-long", F23x, Compare(Total, Long)),
        (0x32, "if-eq", F22t, If(Eq)),
        (0x33, "if-ne", F22t, If(Ne)),
        (0x34, "if-lt", F22t, If(Lt)),
        (0x35, "if-ge", F22t, If(Ge)),
        (0x36, "if-gt", F22t, If(Gt)),
        (0x37, "if-le", F22t, If(Le)),
        (0x38, "if-eqz", F21t, If(Eq)),
        (0x39, "if-nez", F21t, If(Ne)),
        (0x3a, "if-ltz", F21t, If(Lt)),
        (0x3b, "if-gez", F21t, If(Ge)),
        (0x3c, "if-gtz", F21t, If(Gt)),
        (0x3d, "if-lez", F21t, If(Le)),
        (0x44, "aget", F23x, ArrayLoad(Any(Narrow))),
        (0x45, "aget-wide", F23x, ArrayLoad(Any(Wide))),
        (0x46, "aget-object", F23x, ArrayLoad(Any(Object))),
        (0x47, "aget-boolean", F23x, ArrayLoad(Small(P::Boolean))),
        (0x48, "aget-byte", F23x, ArrayLoad(Small(P::Byte))),
        (0x49, "aget-char", F23x, ArrayLoad(Small(P::Char))),
        (0x4a, "aget-short", F23x, ArrayLoad(Small(P::Short))),
        (0x4b, "aput", F23x, ArrayStore(Any(Narrow))),
        (0x4c, "aput-wide", F23x, ArrayStore(Any(Wide))),
        (0x4d, "aput-object", F23x, ArrayStore(Any(Object))),
        (0x4e, "aput-boolean", F23x, ArrayStore(Small(P::Boolean))),
        (0x4f, "aput-byte", F23x, ArrayStore(Small(P::Byte))),
        (0x50, "aput-char", F23x, ArrayStore(Small(P::Char))),
        (0x51, "aput-short", F23x, ArrayStore(Small(P::Short))),
        (0x52, "iget", F22c, GetField(Narrow)),
        (0x53, "iget-wide", F22c, GetField(Wide)),
        (0x54, "iget-object", F22c, GetField(Object)),
        (0x55, "iget-boolean", F22c, GetField(Narrow)),
        (0x56, "iget-byte", F22c, GetField(Narrow)),
        (0x57, "iget-char", F22c, GetField(Narrow)),
        (0x58, "iget-short", F22c, GetField(Narrow)),
        (0x59, "iput", F22c, PutField(Narrow)),
        (0x5a, "iput-wide", F22c, PutField(Wide)),
        (0x5b, "iput-object", F22c, PutField(Object)),
        (0x5c, "iput-boolean", F22c, PutField(Narrow)),
        (0x5d, "iput-byte", F22c, PutField(Narrow)),
        (0x5e, "iput-char", F22c, PutField(Narrow)),
        (0x5f, "iput-short", F22c, PutField(Narrow)),
        (0x60, "sget", F21c, GetField(Narrow)),
        (0x61, "sget-wide", F21c, GetField(Wide)),
        (0x62, "sget-object", F21c, GetField(Object)),
        (0x63, "sget-boolean", F21c, GetField(Narrow)),
        (0x64, "sget-byte", F21c, GetField(Narrow)),
        (0x65, "sget-char", F21c, GetField(Narrow)),
        (0x66, "sget-short", F21c, GetField(Narrow)),
        (0x67, "sput", F21c, PutField(Narrow)),
        (0x68, "sput-wide", F21c, PutField(Wide)),
        (0x69, "sput-object", F21c, PutField(Object)),
        (0x6a, "sput-boolean", F21c, PutField(Narrow)),
        (0x6b, "sput-byte", F21c, PutField(Narrow)),
        (0x6c, "sput-char", F21c, PutField(Narrow)),
        (0x6d, "sput-short", F21c, PutField(Narrow)),
        (0x6e, "invoke-virtual", F35c, Invoke(Virtual)),
        (0x6f, "invoke-super", F35c, Invoke(Super)),
        (0x70, "invoke-direct", F35c, Invoke(Direct)),
        (0x71, "invoke-static", F35c, Invoke(Static)),
        (0x72, "invoke-interface", F35c, Invoke(Interface)),
        (0x74, "invoke-virtual/range", F3rc, Invoke(Virtual)),
        (0x75, "invoke-super/range", F3rc, Invoke(Super)),
        (0x76, "invoke-direct/range", F3rc, Invoke(Direct)),
        (0x77, "invoke-static/range", F3rc, Invoke(Static)),
        (0x78, "invoke-interface/range", F3rc, Invoke(Interface)),
        (0x7b, "neg-int", F12x, Negate(Int)),
        (0x7c, "not-int", F12x, Not(Int)),
        (0x7d, "neg-long", F12x, Negate(Long)),
        (0x7e, "not-long", F12x, Not(Long)),
        (0x7f, "neg-float", F12x, Negate(Float)),
        (0x80, "neg-double", F12x, Negate(Double)),
        (0x81, "int-to-long", F12x, Convert(Int, P::Long)),
        (0x82, "int-to-float", F12x, Convert(Int, P::Float)),
        (0x83, "int-to-double", F12x, Convert(Int, P::Double)),
        (0x84, "long-to-int", F12x, Convert(Long, P::Int)),
        (0x85, "long-to-float", F12x, Convert(Long, P::Float)),
        (0x86, "long-to-double", F12x, Convert(Long, P::Double)),
        (0x87, "float-to-int", F12x, Convert(Float, P::Int)),
        (0x88, "float-to-long", F12x, Convert(Float, P::Long)),
        (0x89, "float-to-double", F12x, Convert(Float, P::Double)),
        (0x8a, "double-to-int", F12x, Convert(Double, P::Int)),
        (0x8b, "double-to-long", F12x, Convert(Double, P::Long)),
        (0x8c, "double-to-float", F12x, Convert(Double, P::Float)),
        (0x8d, "int-to-byte", F12x, Convert(Int, P::Byte)),
        (0x8e, "int-to-char", F12x, Convert(Int, P::Char)),
        (0x8f, "int-to-short", F12x, Convert(Int, P::Short)),
        (0x90, "add-int", F23x, Binary(Add, Int)),
        (0x91, "sub-int", F23x, Binary(Sub, Int)),
        (0x92, "mul-int", F23x, Binary(Mul, Int)),
        (0x93, "div-int", F23x, Binary(Div, Int)),
        (0x94, "rem-int", F23x, Binary(Rem, Int)),
        (0x95, "and-int", F23x, Binary(And, Int)),
        (0x96, "or-int", F23x, Binary(Or, Int)),
        (0x97, "xor-int", F23x, Binary(Xor, Int)),
        (0x98, "shl-int", F23x, Binary(Shl, Int)),
        (0x99, "shr-int", F23x, Binary(Shr, Int)),
        (0x9a, "ushr-int", F23x, Binary(Ushr, Int)),
        (0x9b, "add-long", F23x, Binary(Add, Long)),
        (0x9c, "sub-long", F23x, Binary(Sub, Long)),
        (0x9d, "mul-long", F23x, Binary(Mul, Long)),
        (0x9e, "div-long", F23x, Binary(Div, Long)),
        (0x9f, "rem-long", F23x, Binary(Rem, Long)),
        (0xa0, "and-long", F23x, Binary(And, Long)),
        (0xa1, "or-long", F23x, Binary(Or, Long)),
        (0xa2, "xor-long", F23x, Binary(Xor, Long)),
        (0xa3, "shl-long", F23x, Binary(Shl, Long)),
        (0xa4, "shr-long", F23x, Binary(Shr, Long)),
        (0xa5, "ushr-long", F23x, Binary(Ushr, Long)),
        (0xa6, "add-float", F23x, Binary(Add, Float)),
        (0xa7, "sub-float", F23x, Binary(Sub, Float)),
        (0xa8, "mul-float", F23x, Binary(Mul, Float)),
        (0xa9, "div-float", F23x, Binary(Div, Float)),
        (0xaa, "rem-float", F23x, Binary(Rem, Float)),
        (0xab, "add-double", F23x, Binary(Add, Double)),
        (0xac, "sub-double", F23x, Binary(Sub, Double)),
        (0xad, "mul-double", F23x, Binary(Mul, Double)),
        (0xae, "div-double", F23x, Binary(Div, Double)),
        (0xaf, "rem-double", F23x, Binary(Rem, Double)),
        (0xb0, "add-int/2addr", F12x, Binary(Add, Int)),
        (0xb1, "sub-int/2addr", F12x, Binary(Sub, Int)),
        (0xb2, "mul-int/2addr", F12x, Binary(Mul, Int)),
        (0xb3, "div-int/2addr", F12x, Binary(Div, Int)),
        (0xb4, "rem-int/2addr", F12x, Binary(Rem, Int)),
        (0xb5, "and-int/2addr", F12x, Binary(And, Int)),
        (0xb6, "or-int/2addr", F12x, Binary(Or, Int)),
        (0xb7, "xor-int/2addr", F12x, Binary(Xor, Int)),
        (0xb8, "shl-int/2addr", F12x, Binary(Shl, Int)),
        (0xb9, "shr-int/2addr", F12x, Binary(Shr, Int)),
        (0xba, "ushr-int/2addr", F12x, Binary(Ushr, Int)),
        (0xbb, "add-long/2addr", F12x, Binary(Add, Long)),
        (0xbc, "sub-long/2addr", F12x, Binary(Sub, Long)),
        (0xbd, "mul-long/2addr", F12x, Binary(Mul, Long)),
        (0xbe, "div-long/2addr", F12x, Binary(Div, Long)),
        (0xbf, "rem-long/2addr", F12x, Binary(Rem, Long)),
        (0xc0, "and-long/2addr", F12x, Binary(And, Long)),
        (0xc1, "or-long/2addr", F12x, Binary(Or, Long)),
        (0xc2, "xor-long/2addr", F12x, Binary(Xor, Long)),
        (0xc3, "shl-long/2addr", F12x, Binary(Shl, Long)),
        (0xc4, "shr-long/2addr", F12x, Binary(Shr, Long)),
        (0xc5, "ushr-long/2addr", F12x, Binary(Ushr, Long)),
        (0xc6, "add-float/2addr", F12x, Binary(Add, Float)),
        (0xc7, "sub-float/2addr", F12x, Binary(Sub, Float)),
        (0xc8, "mul-float/2addr", F12x, Binary(Mul, Float)),
        (0xc9, "div-float/2addr", F12x, Binary(Div, Float)),
        (0xca, "rem-float/2addr", F12x, Binary(Rem, Float)),
        (0xcb, "add-double/2addr", F12x, Binary(Add, Double)),
        (0xcc, "sub-double/2addr", F12x, Binary(Sub, Double)),
        (0xcd, "mul-double/2addr", F12x, Binary(Mul, Double)),
        (0xce, "div-double/2addr", F12x, Binary(Div, Double)),
        (0xcf, "rem-double/2addr", F12x, Binary(Rem, Double)),
        (0xd0, "add-int/lit16", F22s, Binary(Add, Int)),
        (0xd1, "rsub-int", F22s, ReverseSubtract),
        (0xd2, "mul-int/lit16", F22s, Binary(Mul, Int)),
        (0xd3, "div-int/lit16", F22s, Binary(Div, Int)),
        (0xd4, "rem-int/lit16", F22s, Binary(Rem, Int)),
        (0xd5, "and-int/lit16", F22s, Binary(And, Int)),
        (0xd6, "or-int/lit16", F22s, Binary(Or, Int)),
        (0xd7, "xor-int/lit16", F22s, Binary(Xor, Int)),
        (0xd8, "add-int/lit8", F22b, Binary(Add, Int)),
        (0xd9, "rsub-int/lit8", F22b, ReverseSubtract),
        (0xda, "mul-int/lit8", F22b, Binary(Mul, Int)),
        (0xdb, "div-int/lit8", F22b, Binary(Div, Int)),
        (0xdc, "rem-int/lit8", F22b, Binary(Rem, Int)),
        (0xdd, "and-int/lit8", F22b, Binary(And, Int)),
        (0xde, "or-int/lit8", F22b, Binary(Or, Int)),
        (0xdf, "xor-int/lit8", F22b, Binary(Xor, Int)),
        (0xe0, "shl-int/lit8", F22b, Binary(Shl, Int)),
        (0xe1, "shr-int/lit8", F22b, Binary(Shr, Int)),
        (0xe2, "ushr-int/lit8", F22b, Binary(Ushr, Int)),
        (0xfa, "invoke-polymorphic", F45cc, InvokePolymorphic),
        (0xfb, "invoke-polymorphic/range", F4rcc, InvokePolymorphic),
        (0xfc, "invoke-custom", F35c, InvokeCustom),
        (0xfd, "invoke-custom/range", F3rc, InvokeCustom),
        (0xfe, "const-method-handle", F21c, ConstMethodHandle),
        (0xff, "const-method-type", F21c, ConstMethodType),
    ]
};
