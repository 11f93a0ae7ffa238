//! Renames classes, fields and methods, and all that names them.

mod class_file;
mod resources;
pub(crate) mod signature;

use std::collections::BTreeMap;

use crate::class::OBJECT;
use crate::error::{Error, Result};
use crate::{Access, ClassFile, FieldRef, Hierarchy, MethodRef, Text, descriptor};

/// New names for classes, fields and methods, all given by their old names.
///
/// It changes declarations, instructions, descriptors, generic signatures, annotations, frames and
/// debug data. Strings stay as they are, and so does what Kotlin and Scala keep in theirs.
#[derive(Debug, Clone, Default)]
pub struct Renaming {
    classes: BTreeMap<String, String>,
    /// By their old name.
    members: BTreeMap<String, Vec<Renamed>>,
}

#[derive(Debug, Clone)]
struct Renamed {
    owner: Text,
    descriptor: Text,
    name: Text,
}

impl Renaming {
    /// One that changes nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Renames a class, and with it the nested classes that have no new name of their own.
    pub fn class(mut self, old: &str, new: &str) -> Self {
        self.classes.insert(old.to_owned(), new.to_owned());
        self
    }

    /// Renames a field, given by the class that declares it.
    pub fn field(self, field: &FieldRef, new: &str) -> Self {
        self.member(field.owner(), field.name(), field.descriptor(), new)
    }

    /// Renames a method, given by the class that declares it, with the methods and lambdas that
    /// override it. Name too each method that it overrides, or that implements it from a superclass.
    pub fn method(self, method: &MethodRef, new: &str) -> Self {
        self.member(method.owner(), method.name(), method.descriptor(), new)
    }

    /// Renames what `old` spells as the command line does: the class `com.shop.Cart`, every field
    /// and method `com.shop.Cart.add`, or the one method `com.shop.Cart.add(I)V`.
    #[doc(hidden)]
    pub fn spelled(self, old: &str, new: &str, hierarchy: &Hierarchy) -> Result<Self> {
        let (path, wanted) = old.split_at(old.find('(').unwrap_or(old.len()));
        let path = path.replace('.', "/");
        if wanted.is_empty() && hierarchy.header(&path).is_some() {
            return Ok(self.class(&path, &new.replace('.', "/")));
        }
        let (owner, name) = path.rsplit_once('/').unwrap_or_default();
        let mut all = hierarchy.header(owner).map(|it| it.descriptors(name)).unwrap_or_default();
        all.retain(|it| wanted.is_empty() || it == wanted);
        if all.is_empty() {
            return Err(Error::invalid(format!("there is no class or member {old} to rename"))
                .advise("write a class as com.shop.Cart, and a member that it declares as com.shop.Cart.add"));
        }
        Ok(all.iter().fold(self, |all, it| all.member(&owner.into(), name, it, new)))
    }

    fn member(mut self, owner: &Text, old: &str, descriptor: &Text, new: &str) -> Self {
        let renamed =
            Renamed { owner: owner.clone(), descriptor: descriptor.clone(), name: new.into() };
        self.members.entry(old.to_owned()).or_default().push(renamed);
        self
    }

    /// A class as it is under the new names. `hierarchy` has the old ones.
    /// [`Archive::rename`](crate::Archive::rename) does this for a whole jar.
    pub fn apply(&self, class: &ClassFile, hierarchy: &Hierarchy) -> Result<ClassFile> {
        let hierarchy = hierarchy.layered();
        hierarchy.declare(class);
        self.check(&hierarchy)?;
        let file = wala_bytecode::ClassFile::parse(class.to_bytes(&hierarchy)?.into())?;
        let renamed = self.rewrite(file.clone(), &hierarchy)?;
        ClassFile::of(renamed.unwrap_or(file))
    }

    pub(crate) fn check(&self, hierarchy: &Hierarchy) -> Result<()> {
        let mut names = self.classes.iter().flat_map(|(old, new)| [old, new]);
        if let Some(name) = names.find(|it| it.starts_with('[') || !descriptor::is_class_name(it)) {
            let error = Error::invalid(format!("{name:?} is not the internal name of a class"));
            return Err(error.advise("write it with slashes, as in java/util/Map$Entry"));
        }
        for (old, all) in &self.members {
            for Renamed { owner, descriptor, name } in all {
                let member = format!("{}.{old} {descriptor}", owner.dotted());
                let is_name = descriptor::is_method_name(name)
                    && !name.starts_with('<')
                    && !old.starts_with('<');
                if !is_name {
                    let error = Error::invalid(format!("{member} cannot be renamed to {name:?}"));
                    return Err(
                        error.advise("give a member's own name alone; a constructor has none")
                    );
                }
                if hierarchy
                    .header(owner)
                    .is_some_and(|it| it.member(&(**old).into(), descriptor).is_none())
                {
                    let error = Error::invalid(format!("there is no {member} to rename"));
                    return Err(
                        error.advise("give the class that declares it, and its exact descriptor")
                    );
                }
            }
        }
        Ok(())
    }

    pub(crate) fn old_classes(&self) -> impl Iterator<Item = &str> {
        self.classes.keys().map(String::as_str)
    }

    /// The new name of a class or an array class, if it has one.
    pub(crate) fn new_class(&self, name: &str) -> Option<String> {
        if name.starts_with('[') {
            return self.new_type(name);
        }
        let mut ends = [name.len()].into_iter().chain(name.rmatch_indices('$').map(|it| it.0));
        ends.find_map(|end| Some(format!("{}{}", self.classes.get(&name[..end])?, &name[end..])))
    }

    fn new_type(&self, signature: &str) -> Option<String> {
        signature::renamed(signature, |name| self.new_class(name))
            .filter(|_| !self.classes.is_empty())
    }

    /// The new name of the member that a class has or inherits, if it has one.
    fn new_member(
        &self,
        owner: &str,
        name: &Text,
        descriptor: &Text,
        hierarchy: &Hierarchy,
    ) -> Option<&Text> {
        let candidates = self.members.get(&**name)?;
        let renamed_in = |class: &str| {
            candidates
                .iter()
                .find(|it| it.owner == class && it.descriptor == *descriptor)
                .map(|it| &it.name)
        };
        if let Some(new) = renamed_in(owner) {
            return Some(new);
        }
        // The class nearest to `owner` that declares a method which another could override.
        let mut overrider: Option<Text> = None;
        for header in hierarchy.supertypes(if owner.starts_with('[') { OBJECT } else { owner }) {
            let Some(access) = header.member(name, descriptor) else { continue };
            let is_virtual =
                descriptor.starts_with('(') && access.count(Access::PRIVATE | Access::STATIC) == 0;
            let is_seen = |from: &Text| {
                access.count(Access::PUBLIC | Access::PROTECTED) > 0
                    || descriptor::package_of(from) == descriptor::package_of(&header.name)
            };
            match (&overrider, renamed_in(&header.name)) {
                (None, new) if !is_virtual => return new,
                (Some(from), _) if !(is_virtual && is_seen(from)) => {}
                (_, Some(new)) => return Some(new),
                (_, None) => overrider = Some(header.name.clone()),
            }
        }
        None
    }
}
