//! What `java` runs when it is given a class (JLS 12.1.4, as of Java 25).

use wala_ir::{Access, Class, Descriptor, MethodId, Program, Symbol};

/// The class-file version of Java 21, the first in which `main` could take its newer forms.
const FLEXIBLE_MAIN_VERSION: u16 = 65;
const WITH_ARGUMENTS: &str = "([Ljava/lang/String;)V";

/// The class's own or inherited `main`, if the launcher could call it.
pub(crate) fn main_of(program: &Program, class: &Class) -> Option<MethodId> {
    let is_visible = |method: &MethodId| !program.method(*method).is_private();
    let candidate = |descriptor| {
        let main = program.method_ref(program.internal_name(class.id), "main", descriptor);
        program.resolve_method(main).filter(is_visible)
    };
    let constructor = class.declared_method(Symbol::CONSTRUCTOR, Descriptor::NOTHING_TO_VOID);
    let has_instance = class.is_concrete() && constructor.filter(is_visible).is_some();
    candidate(WITH_ARGUMENTS).or_else(|| candidate("()V")).filter(|&main| {
        let main = program.method(main);
        main.is_static() || (has_instance && !main.is_abstract())
    })
}

/// Whether a `main` was meant as a program's start. In older code on an older JDK, only a
/// `public static void main(String[])` is.
pub(crate) fn is_intended(program: &Program, main: MethodId) -> bool {
    let (main, class_path) = (program.method(main), program.class_path());
    let version = || {
        let bytes = class_path.read(class_path.find(program.internal_name(main.class))?).ok()?;
        Some(u16::from_be_bytes([*bytes.get(6)?, *bytes.get(7)?]))
    };
    let is_classic = main.access.contains(Access::PUBLIC | Access::STATIC)
        && program.descriptor_text(main.descriptor) == WITH_ARGUMENTS;
    is_classic || class_path.jdk().version >= 25 || version() >= Some(FLEXIBLE_MAIN_VERSION)
}

/// Whether the class itself has a method that could be a `main`.
pub(crate) fn declares_main(program: &Program, class: &Class) -> bool {
    let main = program.symbol("main");
    class.methods().any(|method| program.method(method).name == main)
}
