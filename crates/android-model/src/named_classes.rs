//! Classes that the platform instantiates by name, outside the manifest and the layouts.

use wala_callgraph::Effects;
use wala_ir::ssa::Constant;
use wala_ir::{Class, MethodId, Role, Symbol};

use crate::components::class_named;
use crate::{Kind, Model, Reason};

/// The constructors that inflaters look for, the likeliest first.
const CONSTRUCTORS: [&str; 3] = [
    "(Landroid/content/Context;Landroid/util/AttributeSet;)V",
    "(Landroid/content/Context;)V",
    "()V",
];

impl Model {
    pub(crate) fn inflated_constructor(&self, class: &Class) -> Option<MethodId> {
        let declared = |text: &&str| {
            class.declared_method(Symbol::CONSTRUCTOR, self.program.descriptor(text).ok()?)
        };
        CONSTRUCTORS
            .iter()
            .find_map(declared)
            .filter(|_| class.role != Role::Jdk && class.is_concrete())
    }

    /// Makes what resources name and extends one of the platform's classes, such as a menu's action
    /// provider. Any other class is for the app's own reflection to find.
    pub(crate) fn make_named_in_resources(&self, effects: &mut Effects) {
        let program = &self.program;
        for (at, named) in self.app.named_classes.iter().enumerate() {
            let Some(class) = program.class(class_named(program, &named.class)) else { continue };
            if program.superclasses(class).any(Class::is_android_platform)
                && !Kind::all().any(|kind| kind != Kind::Fragment && kind.fits(program, class.id))
                && let Some(constructor) = self.inflated_constructor(class)
            {
                self.schedule(class, constructor, Reason::NamedInResource(at), effects);
            }
        }
    }

    /// Makes a fragment that code names. The name goes to `Fragment.instantiate` by many ways, some
    /// of which lead through the platform.
    pub(crate) fn make_named_in_code(&self, constant: &Constant, effects: &mut Effects) {
        let program = &self.program;
        let ty = match *constant {
            Constant::Class(ty) => ty,
            Constant::String(text) if is_class_name(program.text(text)) => {
                class_named(program, program.text(text))
            }
            _ => return,
        };
        if program.class(ty).is_some_and(Class::is_android_platform) {
            // Reflection can use a system service with no cast that would tell its class.
            let object = effects.shared(ty);
            effects.store_global(self.global("$named"), object);
        } else if self.is_a(ty, "android/app/Fragment")
            && let Some(class) = program.class(ty)
            && let Some(constructor) = self.inflated_constructor(class)
        {
            self.schedule(class, constructor, Reason::NamedInCode, effects);
        }
    }
}

fn is_class_name(text: &str) -> bool {
    text.rsplit_once('.').is_some_and(|(_, simple)| simple.starts_with(char::is_alphabetic))
        && text.chars().all(|it| it.is_alphanumeric() || matches!(it, '.' | '_' | '$'))
}
