//! The kinds of arithmetic, comparison, call and handle that instructions name.

/// Declares the public twin of an enum of the class-file reader.
macro_rules! twin {
    ($(#[$doc:meta])* $name:ident = $internal:ident { $($(#[$variant_doc:meta])* $variant:ident,)* }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_doc])* $variant,)*
        }

        impl $name {
            pub(crate) fn of(internal: wala_ir::$internal) -> Self {
                match internal {
                    $(wala_ir::$internal::$variant => Self::$variant,)*
                }
            }
        }
    };
}

twin! {
    /// An operation on two numbers.
    BinaryOp = BinaryOp {
        /// `+`
        Add,
        /// `-`
        Sub,
        /// `*`
        Mul,
        /// `/`
        Div,
        /// `%`
        Rem,
        /// `<<`
        Shl,
        /// `>>`
        Shr,
        /// `>>>`
        Ushr,
        /// `&`
        And,
        /// `|`
        Or,
        /// `^`
        Xor,
    }
}

twin! {
    /// What a three-way comparison makes of NaN.
    NanOrder = Comparison {
        /// There is none among `long`s.
        Total,
        /// It gives −1.
        NanIsLess,
        /// It gives 1.
        NanIsGreater,
    }
}

twin! {
    /// The test of a branch.
    Condition = Condition {
        /// `==`
        Eq,
        /// `!=`
        Ne,
        /// `<`
        Lt,
        /// `>=`
        Ge,
        /// `>`
        Gt,
        /// `<=`
        Le,
    }
}

twin! {
    /// How a call's target is chosen.
    InvokeKind = InvokeKind {
        /// By the receiver's class.
        Virtual,
        /// It is fixed: a constructor, a private method or `super`'s.
        Special,
        /// It is fixed, and there is no receiver.
        Static,
        /// By the receiver's class, through an interface.
        Interface,
    }
}

twin! {
    /// What a method handle does with its member.
    HandleKind = HandleKind {
        /// Reads an object's field.
        GetField,
        /// Reads a static field.
        GetStatic,
        /// Writes an object's field.
        PutField,
        /// Writes a static field.
        PutStatic,
        /// Calls by the receiver's class.
        InvokeVirtual,
        /// Calls a static method.
        InvokeStatic,
        /// Calls that very method.
        InvokeSpecial,
        /// Makes an object, and calls its constructor.
        NewInvokeSpecial,
        /// Calls through an interface.
        InvokeInterface,
    }
}
