//! Patches in Java source, compiled against a program.

use wala_patch::Toolchain;

use super::{Archive, Patches};
use crate::{Error, Program};

impl Program {
    /// Compiles patches with its JDK's `javac`, against the archive and its libraries, and makes
    /// them. Gives what the user should know although they went through. Each must match somewhere.
    ///
    /// ```
    /// use wala::Program;
    /// use wala::edit::Patches;
    ///
    /// # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples")).unwrap();
    /// let program = Program::open("shop.jar")?;
    /// let mut jar = program.edit()?;
    /// let patches = Patches::new()
    ///     .import("java.util.Arrays")
    ///     .before("com.shop.Cart.*", r#"System.err.println($method + Arrays.toString($args));"#);
    /// program.patch(&mut jar, &patches)?;
    /// # Ok::<(), wala::Error>(())
    /// ```
    pub fn patch(&self, archive: &mut Archive, patches: &Patches) -> Result<Vec<String>, Error> {
        let class_path = self.catalogue().program.class_path();
        let lookup = |name: &str| class_path.read(class_path.search(name)?).ok().map(Vec::from);
        let toolchain = Toolchain { jdk: class_path.jdk().home.as_deref(), lookup: &lookup };
        Ok(toolchain.apply(patches, archive)?)
    }
}
