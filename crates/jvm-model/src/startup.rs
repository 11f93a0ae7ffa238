//! What the JVM sets up before `main`: the standard streams, the system properties, and the access
//! to `java.lang` that the rest of the library is given.

use wala_callgraph::{Code, Effects, Plugin, Var};
use wala_ir::{InvokeKind, Program, Symbol, TypeId};

use crate::natives::set_static;

const SYSTEM: &str = "java/lang/System";

pub(crate) struct Startup {
    system: TypeId,
    /// Whether the JDK's own start-up code is analysed. If not, a short model stands for it.
    is_real: bool,
}

impl Startup {
    pub fn new(program: &Program, wanted: bool) -> Self {
        let first_phase = ["initPhase1", "initializeSystemClass"]
            .map(|name| program.method_ref(SYSTEM, name, "()V"));
        let is_real =
            wanted && first_phase.into_iter().any(|phase| program.resolve_method(phase).is_some());
        Self { system: program.type_named(SYSTEM), is_real }
    }

    fn set_streams(&self, effects: &mut Effects) {
        let program = effects.program();
        let wrap = |effects: &mut Effects, class: &str, inner: &str, argument: Var| {
            let constructor = program.method_ref(
                &format!("java/io/{class}"),
                "<init>",
                &format!("(Ljava/io/{inner};)V"),
            );
            effects.construct(constructor, &[Some(argument)])
        };
        let descriptor = effects.allocate(program.type_named("java/io/FileDescriptor"));
        let file = wrap(effects, "FileInputStream", "FileDescriptor", descriptor);
        let input = wrap(effects, "BufferedInputStream", "InputStream", file);
        set_static(self.system, "in", input, effects);
        let file = wrap(effects, "FileOutputStream", "FileDescriptor", descriptor);
        let buffered = wrap(effects, "BufferedOutputStream", "OutputStream", file);
        let output = wrap(effects, "PrintStream", "OutputStream", buffered);
        set_static(self.system, "out", output, effects);
        set_static(self.system, "err", output, effects);
    }

    fn set_properties(&self, effects: &mut Effects) {
        let program = effects.program();
        let text = effects.existing(TypeId::STRING);
        set_static(self.system, "lineSeparator", text, effects);
        let constructor = program.method_ref("java/util/Properties", "<init>", "()V");
        if program.class(constructor.class).is_some() {
            let properties = effects.construct(constructor, &[]);
            fill_properties(properties, effects);
            set_static(self.system, "props", properties, effects);
        }
    }
}

fn fill_properties(properties: Var, effects: &mut Effects) {
    let descriptor = "(Ljava/lang/String;Ljava/lang/String;)Ljava/lang/Object;";
    let set = effects.program().method_ref("java/util/Properties", "setProperty", descriptor);
    let text = Some(effects.existing(TypeId::STRING));
    effects.call(InvokeKind::Virtual, set, &[Some(properties), text, text]);
}

impl Plugin for Startup {
    fn start(&self, effects: &mut Effects) {
        if self.is_real {
            let phases = [
                ("initializeSystemClass", "()V"),
                ("initPhase1", "()V"),
                ("initPhase2", "(ZZ)I"),
                ("initPhase3", "()V"),
            ];
            for (name, descriptor) in phases {
                effects.call(
                    InvokeKind::Static,
                    effects.program().method_ref(SYSTEM, name, descriptor),
                    &[],
                );
            }
        }
    }

    fn method(&self, code: &Code, effects: &mut Effects) {
        let method = code.program.method(code.method);
        if !self.is_real && method.class == self.system && method.name == Symbol::INITIALISER {
            self.set_streams(effects);
            self.set_properties(effects);
            effects.call(
                InvokeKind::Static,
                code.program.method_ref(SYSTEM, "setJavaLangAccess", "()V"),
                &[],
            );
        }
    }

    /// Before JDK 12, native code fills in the properties.
    fn native(&self, method: wala_ir::MethodId, effects: &mut Effects) -> bool {
        let (program, method) = (effects.program(), effects.program().method(method));
        let fills = method.class == self.system && program.text(method.name) == "initProperties";
        if fills {
            fill_properties(effects.parameter(0), effects);
            effects.give_back(effects.parameter(0));
        }
        fills
    }
}
