//! Finds the signature that declares a class, and reads each signature once.

use std::sync::OnceLock;

use wala_callgraph::UnreadTypes;
use wala_ir::{Class, Program, Table, TypeId};

use crate::signature::{Declaration, DeclarationId, Fault, Kind, Signature, Template};
use crate::{pickle, tasty};

/// Whether a Scala compiler wrote the class, or the one whose code a synthetic class serves.
pub fn is_scala(program: &Program, class: &Class) -> bool {
    let written = class.host().and_then(|host| program.class(host)).unwrap_or(class);
    has_attribute(written, "Scala") || carries_signature(written)
}

fn carries_signature(class: &Class) -> bool {
    has_attribute(class, "ScalaSig") || has_attribute(class, "TASTY")
}

fn has_attribute(class: &Class, name: &'static str) -> bool {
    class.file().is_some_and(|file| file.class_attribute(name).is_some())
}

/// A declaration, with the signature that has it.
#[derive(Clone, Copy)]
pub struct Declared<'s> {
    pub signature: &'s Signature,
    pub id: DeclarationId,
}

impl PartialEq for Declared<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id && std::ptr::eq(self.signature, other.signature)
    }
}

impl<'s> Declared<'s> {
    pub fn get(self) -> &'s Declaration {
        self.signature.declaration(self.id)
    }

    pub fn kind(self) -> Kind {
        self.get().kind
    }

    pub fn name(self) -> &'s str {
        self.signature.name(self.id)
    }

    pub fn template(self) -> Option<&'s Template> {
        self.signature.template(self.id)
    }

    pub fn owner(self) -> Option<Self> {
        Some(self.beside(self.get().owner?))
    }

    pub fn members_named(self, name: &str) -> impl Iterator<Item = Self> + use<'s> {
        self.signature.members_named(self.id, name).iter().map(move |&id| self.beside(id))
    }

    pub fn is_abstract_type(self) -> bool {
        self.kind() == Kind::TypeMember && self.signature.lower_bound(self.id).is_some()
    }

    /// Another of the same signature.
    pub fn beside(self, id: DeclarationId) -> Self {
        Self { id, ..self }
    }
}

pub struct Signatures<'p> {
    pub program: &'p Program,
    classes: Table<Entry>,
}

#[derive(Default)]
struct Entry {
    /// The top-level class whose signature covers this one, and its declaration there.
    home: OnceLock<Option<(TypeId, Option<DeclarationId>)>>,
    signature: OnceLock<Box<Result<Signature, Fault>>>,
}

impl<'p> Signatures<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self { program, classes: Table::default() }
    }

    /// Local, anonymous and specialised classes have no declaration.
    pub fn declaration(&self, class: TypeId) -> Option<Declared<'_>> {
        let (carrier, id) = self.home(class)?;
        Some(Declared { id: id?, signature: self.signature(carrier).as_ref().ok()? })
    }

    /// The class that a declaration was compiled to.
    pub fn class_of(&self, class: Declared) -> Option<TypeId> {
        self.existing(&class.template()?.internal_name)
    }

    pub fn existing(&self, internal_name: &str) -> Option<TypeId> {
        self.program.class_path().find(internal_name)?;
        Some(self.program.type_named(internal_name))
    }

    pub fn unread(&self, class: TypeId) -> Option<UnreadTypes> {
        let (subject, fault) = match self.home(class) {
            Some((carrier, _)) => {
                (self.program.type_name(carrier), self.signature(carrier).as_ref().err()?)
            }
            None if has_attribute(self.program.class(class)?, "Scala") => {
                let name = self.program.internal_name(class);
                (outer_names(name).last().unwrap_or(name).replace('/', "."), &Fault::Missing)
            }
            None => return None,
        };
        Some(UnreadTypes { subject, cause: format!("its signature {fault}") })
    }

    fn home(&self, class: TypeId) -> Option<(TypeId, Option<DeclarationId>)> {
        *self.classes[class.0].home.get_or_init(|| {
            let carrier = self.carrier(self.program.class(class)?)?;
            let signature = self.signature(carrier).as_ref().ok();
            let name = self.program.internal_name(class);
            Some((carrier, signature.and_then(|it| it.class_named(name))))
        })
    }

    fn carrier(&self, class: &Class) -> Option<TypeId> {
        if carries_signature(class) {
            return Some(class.id);
        } else if !has_attribute(class, "Scala") {
            return None;
        }
        let names = outer_names(self.program.internal_name(class.id));
        let mut outer = names.filter_map(|name| self.program.class(self.existing(name)?));
        // One from another archive may describe another version of the class.
        Some(outer.find(|it| carries_signature(it) && it.archive == class.archive)?.id)
    }

    fn signature(&self, carrier: TypeId) -> &Result<Signature, Fault> {
        self.classes[carrier.0].signature.get_or_init(|| Box::new(self.read(carrier)))
    }

    fn read(&self, carrier: TypeId) -> Result<Signature, Fault> {
        let class = self.program.class(carrier).ok_or(Fault::Missing)?;
        let (file, name) =
            (class.file().ok_or(Fault::Missing)?, self.program.internal_name(carrier));
        let signature = match file.class_attribute("TASTY") {
            Some(uuid) => {
                let path = format!("{name}.tasty");
                let bytes = self.program.class_path().resource(class.archive, &path);
                let bytes = bytes.ok_or(Fault::Missing)?;
                tasty::read(&bytes.map_err(|error| Fault::Unreadable(error.to_string()))?, uuid)?
            }
            None => pickle::read(&pickle::extract(file)?)?,
        };
        let found =
            signature.class_named(name).or_else(|| signature.class_named(&format!("{name}$")));
        found.map(|_| signature).ok_or(Fault::Renamed)
    }
}

/// What the classes around one might be called, the innermost first.
fn outer_names(name: &str) -> impl Iterator<Item = &str> {
    let simple = name.rfind('/').map_or(0, |slash| slash + 1);
    let ends = name.rmatch_indices('$').map(|(end, _)| end).filter(move |&end| end > simple);
    ends.map(|end| &name[..end])
}
