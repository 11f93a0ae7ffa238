//! [`SourceTypes`]: what a language's compiler knew of types, and erased from the bytecode.

use smallvec::SmallVec;
use wala_ir::{Class, FieldId, MethodId, Symbol, TypeId};

/// A type member, or a type parameter of a class. Each subclass of its owner may fix it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct AbstractType {
    pub owner: TypeId,
    pub name: Symbol,
    /// A class can have a parameter and a member of one name.
    pub is_parameter: bool,
}

/// A type of the source, as far as it tells which classes its values have.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum SourceType {
    /// The objects that are instances of all of these.
    Instances(SmallVec<[TypeId; 2]>),
    Abstract(AbstractType),
}

/// Something that is declared with a type.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Typed {
    /// By its place among the method's parameters in bytecode, the receiver first.
    Parameter(MethodId, u32),
    Result(MethodId),
    Field(FieldId),
}

/// Type information that should be there, and cannot be read.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct UnreadTypes {
    /// The class that carries it.
    pub subject: String,
    /// As a clause: "its signature is of version 6.0, which is too new".
    pub cause: String,
}

/// Its methods run on many threads, and answer from their arguments and the program alone.
pub trait SourceTypes: Sync {
    /// Whether this language's compiler wrote the class.
    fn compiled(&self, class: &Class) -> bool;

    /// `None` where the source says no more than the bytecode does, or what it says is not known.
    fn declared(&self, typed: Typed) -> Option<SourceType>;

    /// What `ty` stands for in objects of exactly this class: any one of these types, so with none
    /// it has no objects. `None` if the class does not fix it, or nothing says how it does.
    fn meaning(&self, class: TypeId, ty: AbstractType) -> Option<Vec<SourceType>>;

    /// Why the types of a class's declarations are not known, if they should be.
    fn unread(&self, class: TypeId) -> Option<UnreadTypes>;
}
