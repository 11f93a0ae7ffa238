//! The methods of the JDK that slices know by what they do.
//!
//! The points-to sets have one object for all strings, and one for all that `Integer.valueOf`
//! makes. Through their fields, every string or number would depend on every other. So such an
//! object counts as a value, which depends on what it was made from.

use wala_ir::{Descriptor, FieldId, MethodId, MethodRef, Program, Role, Symbol, TypeId};

const VALUES: [&str; 11] = [
    "java/lang/String",
    "java/lang/Boolean",
    "java/lang/Byte",
    "java/lang/Character",
    "java/lang/Double",
    "java/lang/Float",
    "java/lang/Integer",
    "java/lang/Long",
    "java/lang/Short",
    "java/math/BigDecimal",
    "java/math/BigInteger",
];
const BUILDERS: [&str; 3] =
    ["java/lang/StringBuilder", "java/lang/StringBuffer", "java/lang/AbstractStringBuilder"];
/// What a method of those classes may take, and still run no code of the program's but `toString`.
const SETTINGS: [&str; 4] = [
    "java/util/Locale",
    "java/nio/charset/Charset",
    "java/math/MathContext",
    "java/math/RoundingMode",
];
/// Their methods reach fields and elements without the instructions for that.
const RAW: [&str; 6] = [
    "java/lang/invoke/VarHandle",
    "java/util/concurrent/atomic/AtomicIntegerFieldUpdater",
    "java/util/concurrent/atomic/AtomicLongFieldUpdater",
    "jdk/internal/misc/ScopedMemoryAccess",
    "jdk/internal/misc/Unsafe",
    "sun/misc/Unsafe",
];
/// How the names of the raw writes start. The reads start with `get`.
const RAW_WRITES: [&str; 12] = [
    "accumulateAnd",
    "addAnd",
    "compareAnd",
    "copy",
    "decrementAnd",
    "getAnd",
    "incrementAnd",
    "lazySet",
    "put",
    "set",
    "updateAnd",
    "weakCompareAnd",
];

/// What a call does, beside or in place of running its targets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Behaviour {
    Ordinary,
    /// It computes its result, or with a constructor its receiver, from its arguments.
    Computes,
    /// It changes the text of a builder, and returns that or nothing.
    Edits,
    /// Its receiver may be a builder, which it then reads or writes.
    OnText {
        writes: bool,
    },
    /// It reads or writes some primitive in an argument.
    Raw {
        writes: bool,
    },
    CopiesElements,
    /// It sets this one of the standard streams.
    Redirects(FieldId),
}

pub(super) struct Library {
    values: [TypeId; VALUES.len()],
    builders: [TypeId; BUILDERS.len()],
    settings: [TypeId; SETTINGS.len()],
    raw: [TypeId; RAW.len()],
    sequence: TypeId,
    appendable: TypeId,
    system: TypeId,
    pub lambda_factory: TypeId,
    pub concatenation_factory: TypeId,
    pub to_string: (Symbol, Descriptor),
}

impl Library {
    pub fn new(program: &Program) -> Self {
        let named = |name| program.type_named(name);
        let to_string = program.method_ref("java/lang/Object", "toString", "()Ljava/lang/String;");
        Self {
            values: VALUES.map(named),
            builders: BUILDERS.map(named),
            settings: SETTINGS.map(named),
            raw: RAW.map(named),
            sequence: named("java/lang/CharSequence"),
            appendable: named("java/lang/Appendable"),
            system: named("java/lang/System"),
            lambda_factory: named("java/lang/invoke/LambdaMetafactory"),
            concatenation_factory: named("java/lang/invoke/StringConcatFactory"),
            to_string: (to_string.name, to_string.descriptor),
        }
    }

    pub fn is_builder(&self, ty: TypeId) -> bool {
        self.builders.contains(&ty)
    }

    /// Builders count.
    pub fn is_value(&self, ty: TypeId) -> bool {
        self.values.contains(&ty) || self.is_builder(ty)
    }

    /// Whether a method of a value takes an argument of this type for its text.
    pub fn is_printed(&self, ty: TypeId) -> bool {
        ty == TypeId::OBJECT || ty == self.sequence
    }

    /// Whether its code is left out. That of `String.chars` is not, for the sake of its stream.
    pub fn is_opaque(&self, program: &Program, method: MethodId) -> bool {
        let method = program.method(method);
        method.name != Symbol::INITIALISER && self.is_plain(program, method.reference())
    }

    pub fn is_plain(&self, program: &Program, method: MethodRef) -> bool {
        let is_plain = |ty: &TypeId| {
            let ty = program.innermost_type(*ty);
            !ty.is_reference()
                || self.is_value(ty)
                || self.is_printed(ty)
                || self.settings.contains(&ty)
                || ty == self.appendable
        };
        self.is_value(method.class) && {
            let signature = program.signature(method.descriptor);
            signature.parameters.iter().chain(&signature.result).all(is_plain)
        }
    }

    /// Whether the JDK sets it once and for all. It then counts as given, or else a slice from
    /// `System.out.println` would take in the whole of the JVM's start.
    pub fn is_given(&self, program: &Program, field: FieldId) -> bool {
        let field = program.field(field);
        field.is_static()
            && field.access.contains(wala_ir::Access::FINAL)
            && program.class(field.class).is_some_and(|class| class.role == Role::Jdk)
    }

    /// Whether a call can change a field that is given.
    pub fn is_redirected(&self, program: &Program, field: FieldId) -> bool {
        program.field(field).class == self.system
    }

    /// Of a call in the code of class `caller`.
    pub fn behaviour(&self, program: &Program, caller: TypeId, method: MethodRef) -> Behaviour {
        let (class, name) = (method.class, || program.text(method.name));
        if self.is_builder(class) {
            return match program.signature(method.descriptor).result {
                None if name() != "getChars" => Behaviour::Edits,
                Some(ty) if self.is_builder(ty) || ty == self.appendable => Behaviour::Edits,
                _ => Behaviour::Computes,
            };
        }
        if self.is_value(class) {
            Behaviour::Computes
        } else if class == self.appendable {
            Behaviour::OnText { writes: true }
        } else if class == self.sequence || (class == TypeId::OBJECT && name() == "toString") {
            Behaviour::OnText { writes: false }
        } else if self.raw.contains(&class) && !self.raw.contains(&caller) {
            match RAW_WRITES.iter().any(|start| name().starts_with(start)) {
                false if !name().starts_with("get") => Behaviour::Ordinary,
                writes => Behaviour::Raw { writes },
            }
        } else if class == self.system {
            self.of_system(program, name()).unwrap_or(Behaviour::Ordinary)
        } else {
            Behaviour::Ordinary
        }
    }

    fn of_system(&self, program: &Program, method: &str) -> Option<Behaviour> {
        let stream = match method {
            "arraycopy" => return Some(Behaviour::CopiesElements),
            "setIn" => "in",
            "setOut" => "out",
            "setErr" => "err",
            _ => return None,
        };
        let mut fields = program.class(self.system)?.fields();
        fields.find(|it| program.text(program.field(*it).name) == stream).map(Behaviour::Redirects)
    }
}
