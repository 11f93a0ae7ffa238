//! Edits, searches and interprets class files. Whatever it writes has been verified.
//!
//! [`Program::edit`] gives the input as an [`Archive`], whose [`edit`](Archive::edit) hands over
//! each [`ClassFile`]:
//!
//! ```
//! use wala::Program;
//! use wala::edit::{FieldRef, Instruction, MethodRef, Pass};
//!
//! # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples")).unwrap();
//! let out = FieldRef::new("java/lang/System", "out", "Ljava/io/PrintStream;");
//! let println = MethodRef::new("java/io/PrintStream", "println", "(Ljava/lang/String;)V");
//! let mut jar = Program::open("shop.jar")?.edit()?;
//! jar.edit(|class| {
//!     for method in class.methods_mut().iter_mut().filter(|method| method.has_code()) {
//!         let mut pass = Pass::new();
//!         pass.at_start([
//!             Instruction::GetStatic(out.clone()),
//!             Instruction::push(method.to_string()),
//!             Instruction::InvokeVirtual(println.clone()),
//!         ]);
//!         method.code_mut()?.apply(pass)?;
//!     }
//!     Ok(())
//! })?;
//! let bytes = jar.to_bytes()?;
//! # assert!(bytes.starts_with(b"PK"));
//! # Ok::<(), wala::Error>(())
//! ```
//!
//! | for | start from |
//! |---|---|
//! | one class, from bytes to bytes | [`ClassFile::parse`] and [`ClassFile::to_bytes`] |
//! | members, flags, annotations and attributes | [`ClassFile`], [`Method`], [`Field`] and [`Attributes`] |
//! | inserting, moving and deleting instructions | [`Code`] and [`Fragment`] |
//! | many patches at once | [`Pass`] |
//! | patches in Java source | [`Patches`] and [`Program::patch`] |
//! | new names, everywhere | [`Renaming`] |
//! | what the locals and the stack hold | [`Code::interpret`], with an [`Interpreter`] |
//! | sequences of instructions | [`Pattern`] and [`Program::find`] |

mod matches;
mod patches;

use std::path::PathBuf;
use std::sync::Arc;

pub use matches::{Match, Matches};
use wala_classpath::Allowance;
pub use wala_edit::{
    Access, Annotation, AnnotationValue, Archive, Attributes, BasicTypes, ClassFile, Code,
    Constant, Constants, Dynamic, Enclosure, Error, ErrorKind, Execution, Field, FieldRef,
    Fragment, Frame, Frames, Handle, Handler, Hierarchy, InnerClass, Instruction, Interpreter,
    Join, Kind, Label, Method, MethodHandle, MethodRef, Opcode, Pass, Pattern, Producer, Producers,
    Renaming, Sources, Text, Type, Variable, Verifier,
};
use wala_edit::{Surroundings, hierarchy_over};
pub use wala_patch::{Expression, Patches};

use crate::error::Cause;
use crate::{Program, class_path};

impl Program {
    /// Reads its one input for editing. Frames are computed with its libraries and its JDK.
    /// The classes that its exclusions name stay as they are.
    pub fn edit(&self) -> Result<Archive, crate::Error> {
        let [input] = &self.config().inputs[..] else { return Err(Cause::NotOneInput.into()) };
        let archives = self.catalogue().program.class_path().archives().iter();
        let inputs = archives.filter_map(|it| it.location().map(PathBuf::from)).collect();
        let (hierarchy, threads) = (self.hierarchy(), Some(self.threads()));
        let exclusions = class_path::exclusions(self.config())?;
        let excludes = Arc::new(move |name: &str| exclusions.matches(name));
        let allowance = Allowance::new(*self.catalogue().program.class_path().limits());
        Ok(Surroundings { hierarchy, threads, inputs, excludes, allowance }.open(input)?)
    }

    /// Its classes, libraries and JDK, for writing and verifying classes.
    pub fn hierarchy(&self) -> Hierarchy {
        let program = self.clone();
        hierarchy_over(move |name| {
            let class_path = program.catalogue().program.class_path();
            class_path.read(class_path.search(name)?).ok()
        })
    }
}
