//! Instructions, with the short, wide and typed forms of each operation folded together.

use std::fmt;

use wala_bytecode::{Action, Kind};

use crate::{Constant, Dynamic, FieldRef, MethodRef, Opcode, Text};

/// One instruction of one [`Code`](crate::Code). It stays valid wherever that instruction is moved,
/// until it is deleted.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Handle(pub(crate) u32);

/// Where a jump goes: a [`Handle`], or a place in a [`Fragment`](crate::Fragment) that is not yet
/// part of a method.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Label(pub(crate) Target);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Target {
    Handle(Handle),
    InFragment(u32),
    AfterBody(u32),
}

impl Handle {
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl Label {
    /// The instruction. Every label in a [`Code`](crate::Code) has one.
    #[inline]
    pub fn handle(self) -> Option<Handle> {
        match self.0 {
            Target::Handle(handle) => Some(handle),
            _ => None,
        }
    }
}

impl From<Handle> for Label {
    fn from(handle: Handle) -> Self {
        Self(Target::Handle(handle))
    }
}

/// An instruction. Its shortest form is chosen when it is written.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Instruction {
    /// An opcode that has no operand, such as [`Opcode::IADD`].
    Plain(Opcode),
    /// `aconst_null`, `iconst_0`, `bipush`, `ldc` and their kin.
    Push(Constant),
    /// Pushes a local.
    Load(Kind, u16),
    /// Pops into a local.
    Store(Kind, u16),
    /// Adds a number to a local.
    Increment(u16, i16),
    /// A conditional jump, [`Opcode::GOTO`] or [`Opcode::JSR`], over any distance.
    Jump(Opcode, Label),
    /// Each key with its target, in any order, and then the default.
    Switch(Box<[(i32, Label)]>, Label),
    /// Returns from a subroutine to the address in a local.
    Ret(u16),
    /// `getstatic`.
    GetStatic(FieldRef),
    /// `putstatic`.
    PutStatic(FieldRef),
    /// `getfield`.
    GetField(FieldRef),
    /// `putfield`.
    PutField(FieldRef),
    /// `invokevirtual`.
    InvokeVirtual(MethodRef),
    /// `invokespecial`.
    InvokeSpecial(MethodRef),
    /// `invokestatic`.
    InvokeStatic(MethodRef),
    /// `invokeinterface`.
    InvokeInterface(MethodRef),
    /// `invokedynamic`.
    InvokeDynamic(Dynamic),
    /// Allocates an object of this class, for a constructor to be called on.
    New(Text),
    /// Allocates an array of this descriptor, such as `[[I`, and pops so many lengths.
    NewArray(Text, u8),
    /// `checkcast`, to a class or an array's descriptor.
    CheckCast(Text),
    /// `instanceof`, with a class or an array's descriptor.
    InstanceOf(Text),
}

/// The place of a kind among the typed forms of an opcode.
#[inline]
pub(crate) fn row(kind: Kind) -> i32 {
    match kind {
        Kind::Int => 0,
        Kind::Long => 1,
        Kind::Float => 2,
        Kind::Double => 3,
        Kind::Reference => 4,
    }
}

impl Instruction {
    /// Pushes a number or a string.
    pub fn push(value: impl Into<Constant>) -> Self {
        Self::Push(value.into())
    }

    /// Returns a value of this kind, or nothing.
    pub fn return_of(kind: Option<Kind>) -> Self {
        Self::Plain(kind.map_or(Opcode::RETURN, |kind| Opcode::IRETURN.plus(row(kind))))
    }

    /// Whether it is one of the six returns.
    pub fn is_return(&self) -> bool {
        matches!(self, Self::Plain(opcode) if matches!(opcode.0.action(), Action::Return(_)))
    }

    /// Whether the next instruction can follow it directly.
    #[inline]
    pub fn falls_through(&self) -> bool {
        match self {
            Self::Plain(opcode) | Self::Jump(opcode, _) => opcode.0.action().falls_through(),
            Self::Switch(..) | Self::Ret(_) => false,
            _ => true,
        }
    }

    /// The field that it reads or writes.
    pub fn field(&self) -> Option<&FieldRef> {
        match self {
            Self::GetStatic(it) | Self::PutStatic(it) | Self::GetField(it) | Self::PutField(it) => {
                Some(it)
            }
            _ => None,
        }
    }

    /// The method that it calls, unless it is an `invokedynamic`.
    #[inline]
    pub fn method(&self) -> Option<&MethodRef> {
        match self {
            Self::InvokeVirtual(it) | Self::InvokeSpecial(it) => Some(it),
            Self::InvokeStatic(it) | Self::InvokeInterface(it) => Some(it),
            _ => None,
        }
    }

    /// The local that it reads or writes.
    pub fn local(&self) -> Option<u16> {
        match *self {
            Self::Load(_, it) | Self::Store(_, it) | Self::Increment(it, _) | Self::Ret(it) => {
                Some(it)
            }
            _ => None,
        }
    }

    /// Where it may jump.
    #[inline]
    pub fn targets(&self) -> impl Iterator<Item = Label> {
        let (cases, last): (&[(i32, Label)], _) = match self {
            Self::Jump(_, label) => (&[], Some(*label)),
            Self::Switch(cases, default) => (cases, Some(*default)),
            _ => (&[], None),
        };
        cases.iter().map(|case| case.1).chain(last)
    }

    pub(crate) fn retarget(&mut self, mut change: impl FnMut(Label) -> Label) {
        match self {
            Self::Jump(_, label) => *label = change(*label),
            Self::Switch(cases, default) => {
                cases.iter_mut().for_each(|case| case.1 = change(case.1));
                *default = change(*default);
            }
            _ => {}
        }
    }

    /// Whether it is a `jsr` or a `ret`.
    #[inline]
    pub(crate) fn is_of_subroutine(&self) -> bool {
        matches!(self, Self::Ret(_) | Self::Jump(Opcode::JSR | Opcode::JSR_W, _))
    }

    /// How many locals a method needs for it.
    #[inline]
    pub(crate) fn locals(&self) -> u32 {
        match *self {
            Self::Load(kind, local) | Self::Store(kind, local) => {
                u32::from(local) + u32::from(kind.width())
            }
            Self::Increment(local, _) | Self::Ret(local) => u32::from(local) + 1,
            _ => 0,
        }
    }

    /// Its shortest form, if its constant has a low index and its target is near.
    #[inline]
    pub(crate) fn opcode(&self) -> Opcode {
        let local = |long: Opcode, short: Opcode, kind, local: u16| match local {
            0..=3 => short.plus(4 * row(kind) + i32::from(local)),
            _ => long.plus(row(kind)),
        };
        match self {
            Self::Plain(opcode) | Self::Jump(opcode, _) => *opcode,
            Self::Push(constant) => push_opcode(constant),
            Self::Load(kind, it) => local(Opcode::ILOAD, Opcode::ILOAD_0, *kind, *it),
            Self::Store(kind, it) => local(Opcode::ISTORE, Opcode::ISTORE_0, *kind, *it),
            Self::Increment(..) => Opcode::IINC,
            Self::Switch(cases, _) => {
                let keys = || cases.iter().map(|case| i64::from(case.0));
                let span = keys().max().zip(keys().min()).map(|(high, low)| high - low + 1);
                let is_smaller = span.is_some_and(|span| span < 2 * cases.len() as i64);
                if is_smaller { Opcode::TABLESWITCH } else { Opcode::LOOKUPSWITCH }
            }
            Self::Ret(_) => Opcode::RET,
            Self::GetStatic(_) => Opcode::GETSTATIC,
            Self::PutStatic(_) => Opcode::PUTSTATIC,
            Self::GetField(_) => Opcode::GETFIELD,
            Self::PutField(_) => Opcode::PUTFIELD,
            Self::InvokeVirtual(_) => Opcode::INVOKEVIRTUAL,
            Self::InvokeSpecial(_) => Opcode::INVOKESPECIAL,
            Self::InvokeStatic(_) => Opcode::INVOKESTATIC,
            Self::InvokeInterface(_) => Opcode::INVOKEINTERFACE,
            Self::InvokeDynamic(_) => Opcode::INVOKEDYNAMIC,
            Self::New(_) => Opcode::NEW,
            Self::NewArray(array, 1) if array.len() == 2 => Opcode::NEWARRAY,
            Self::NewArray(_, 1) => Opcode::ANEWARRAY,
            Self::NewArray(..) => Opcode::MULTIANEWARRAY,
            Self::CheckCast(_) => Opcode::CHECKCAST,
            Self::InstanceOf(_) => Opcode::INSTANCEOF,
        }
    }

    /// What follows its mnemonic when it is printed. `place` spells a target.
    pub(crate) fn operand(&self, place: impl Fn(Label) -> String) -> Option<String> {
        Some(match self {
            Self::Plain(_) => return None,
            Self::Push(constant) => constant.to_string(),
            Self::Increment(local, step) => format!("{local} {step}"),
            Self::Jump(_, label) => place(*label),
            Self::Switch(cases, default) => {
                let cases = cases.iter().map(|(key, label)| format!("{key}:{} ", place(*label)));
                format!("{}default:{}", String::from_iter(cases), place(*default))
            }
            Self::InvokeDynamic(site) => site.0.call.to_string(),
            Self::New(it) | Self::CheckCast(it) | Self::InstanceOf(it) => it.dotted(),
            Self::NewArray(array, _) => array.dotted(),
            _ => (self.local().map(|it| it.to_string()))
                .or_else(|| self.field().map(FieldRef::to_string))
                .or_else(|| self.method().map(MethodRef::to_string))?,
        })
    }

    /// It, as text, in one of its forms.
    pub(crate) fn spelled(&self, form: Opcode, place: impl Fn(Label) -> String) -> String {
        use wala_bytecode::Encoding::{Bare, ImpliedLocal, ImpliedNumber};
        let is_implied = matches!(form.0.encoding(), Bare | ImpliedLocal(_) | ImpliedNumber(_));
        match self.operand(place).filter(|_| !is_implied) {
            Some(operand) => format!("{form} {operand}"),
            None => form.to_string(),
        }
    }
}

#[inline]
fn push_opcode(constant: &Constant) -> Opcode {
    // By bits, since -0.0 has no opcode of its own.
    let small =
        |value: f64, most: i32| (0..=most).find(|&it| f64::from(it).to_bits() == value.to_bits());
    match *constant {
        Constant::Null => Opcode::ACONST_NULL,
        Constant::Int(value @ -1..=5) => Opcode::ICONST_0.plus(value),
        Constant::Int(-128..=127) => Opcode::BIPUSH,
        Constant::Int(-32768..=32767) => Opcode::SIPUSH,
        Constant::Long(value @ 0..=1) => Opcode::LCONST_0.plus(value as i32),
        Constant::Float(value) => {
            small(value.into(), 2).map_or(Opcode::LDC, |it| Opcode::FCONST_0.plus(it))
        }
        Constant::Double(value) => {
            small(value, 1).map_or(Opcode::LDC2_W, |it| Opcode::DCONST_0.plus(it))
        }
        _ if constant.kind().is_ok_and(|kind| kind.width() == 2) => Opcode::LDC2_W,
        _ => Opcode::LDC,
    }
}

impl From<Opcode> for Instruction {
    fn from(opcode: Opcode) -> Self {
        Self::Plain(opcode)
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.spelled(self.opcode(), |label| match label.0 {
            Target::Handle(handle) => format!("{handle:?}"),
            Target::InFragment(number) | Target::AfterBody(number) => format!("L{number}"),
        }))
    }
}

impl fmt::Debug for Handle {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}
