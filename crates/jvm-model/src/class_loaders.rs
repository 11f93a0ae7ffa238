//! A class's loader and module, and a thread's context loader. The JVM writes these fields itself.
//!
//! The application's loader stands for whichever it really is. Its parents come with it.

use wala_callgraph::{Code, Effects, Plugin};
use wala_ir::{InvokeKind, MethodRef, Program};

use crate::method_table::MethodTable;

const LOADER: &str = "java/lang/ClassLoader";

#[derive(Clone, Copy)]
enum Wanted {
    Loader,
    Module,
}

pub(crate) struct ClassLoaders {
    getters: MethodTable<Wanted>,
    system_loader: MethodRef,
    unnamed_module: MethodRef,
}

impl ClassLoaders {
    pub fn new(program: &Program) -> Self {
        let getters = [
            ("java/lang/Class.getClassLoader", Wanted::Loader),
            ("java/lang/Class.getClassLoader0", Wanted::Loader),
            ("java/lang/Class.getModule", Wanted::Module),
            ("java/lang/Thread.getContextClassLoader", Wanted::Loader),
        ];
        Self {
            getters: MethodTable::new(program, getters),
            system_loader: program.method_ref(
                LOADER,
                "getSystemClassLoader",
                "()Ljava/lang/ClassLoader;",
            ),
            unnamed_module: program.method_ref(LOADER, "getUnnamedModule", "()Ljava/lang/Module;"),
        }
    }
}

impl Plugin for ClassLoaders {
    fn method(&self, code: &Code, effects: &mut Effects) {
        let Some(wanted) = self.getters.get(code.program, code.method) else { return };
        let loader = effects.call(InvokeKind::Static, self.system_loader, &[]);
        let result = match wanted {
            Wanted::Loader => loader,
            Wanted::Module => {
                effects.call(InvokeKind::Virtual, self.unnamed_module, &[Some(loader)])
            }
        };
        effects.give_back(result);
    }
}
