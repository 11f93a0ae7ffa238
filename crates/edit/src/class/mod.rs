//! A class file as a value that can be changed (JVMS 4.1).

mod access;
pub(crate) mod annotation;
pub(crate) mod attributes;
mod inner_classes;
pub(crate) mod member;
pub(crate) mod references;
mod supertype_annotations;

use std::fmt;
use std::sync::Arc;

use bytes::Bytes;
use wala_bytecode::{PoolIndex, Reader};

pub use access::Access;
pub use annotation::{Annotation, AnnotationValue};
pub use attributes::Attributes;
pub use inner_classes::{Enclosure, InnerClass};
use member::Declaration;
pub use member::{Field, Method};

use crate::error::{Error, Result};
use crate::source::Source;
use crate::{Instruction, MethodRef, Text};

pub(crate) const OBJECT: &str = "java/lang/Object";
/// The first version whose methods have stack map frames.
pub(crate) const JAVA_6: u16 = 50;
const JAVA_8: u16 = 52;

/// One class or interface. Whatever is not changed is written back byte for byte.
///
/// Classes go by their internal names, such as `java/util/Map$Entry`.
#[derive(Clone)]
pub struct ClassFile {
    pub(crate) source: Option<Arc<Source>>,
    pub(crate) minor_version: u16,
    version: u16,
    access: Access,
    pub(crate) name: Named,
    pub(crate) superclass: Option<Named>,
    pub(crate) interfaces: Vec<Named>,
    fields: Vec<Field>,
    methods: Vec<Method>,
    attributes: Attributes,
    /// Whether the methods that nobody has edited are to be written anew too.
    pub(crate) is_rebuilt: bool,
    pub(crate) path: Option<Text>,
}

/// A class's name, and its entry in the source's pool.
#[derive(Clone)]
pub(crate) struct Named(pub Text, pub Option<u16>);

impl ClassFile {
    /// A class for Java 8 that extends `Object` and has no members, not even a constructor.
    pub fn new(access: Access, name: impl Into<Text>) -> Self {
        Self {
            source: None,
            minor_version: 0,
            version: JAVA_8,
            access,
            name: Named(name.into(), None),
            superclass: Some(Named(OBJECT.into(), None)),
            interfaces: Vec::new(),
            fields: Vec::new(),
            methods: Vec::new(),
            attributes: Attributes::default(),
            is_rebuilt: false,
            path: None,
        }
    }

    /// Reads a class file. Code is decoded when it is first asked for.
    pub fn parse(bytes: impl Into<Vec<u8>>) -> Result<Self> {
        Self::read(bytes.into().into())
    }

    pub(crate) fn read(bytes: Bytes) -> Result<Self> {
        Self::of(wala_bytecode::ClassFile::parse(bytes)?)
    }

    pub(crate) fn of(file: wala_bytecode::ClassFile) -> Result<Self> {
        let source = Arc::new(Source::new(file));
        let bytes = source.file.bytes();
        let named = |index| source.class(PoolIndex(index)).map(|name| Named(name, Some(index)));
        let mut reader = Reader::at(bytes, source.file.pool_end());
        let (access, name) = (Access::from_bits(reader.u16()?), named(reader.u16()?)?);
        let superclass = Some(reader.u16()?).filter(|&it| it != 0).map(named).transpose()?;
        let interfaces = reader.rows()?.map(|[index]| named(index)).collect::<Result<_>>()?;
        let fields = (0..reader.u16()?).map(|_| Declaration::read(&source, &mut reader).map(Field));
        let fields = fields.collect::<Result<_>>()?;
        let methods = (0..reader.u16()?)
            .map(|_| Ok(Method::of(&name.0, Declaration::read(&source, &mut reader)?)))
            .collect::<Result<_>>()?;
        let attributes = Attributes::read(&source, &mut reader)?;
        if !reader.is_at_end() {
            return Err(Error::damaged("it has bytes after its end, which the JVM refuses"));
        }
        Ok(Self {
            minor_version: Reader::at(bytes, 4).u16()?,
            version: source.file.major_version(),
            source: Some(source),
            access,
            name,
            superclass,
            interfaces,
            fields,
            methods,
            attributes,
            is_rebuilt: false,
            path: None,
        })
    }

    /// Its internal name. A [`Renaming`](crate::Renaming) gives it another.
    pub fn name(&self) -> &Text {
        &self.name.0
    }

    /// The name of its file, if it came out of an [`Archive`](crate::Archive).
    pub fn path(&self) -> Option<&Text> {
        self.path.as_ref()
    }

    /// The major version of its format, such as 52 for Java 8.
    pub fn version(&self) -> u16 {
        self.version
    }

    /// Changes the major version. All its methods will be verified and written anew.
    pub fn set_version(&mut self, version: u16) {
        if version != self.version {
            (self.version, self.minor_version) = (version, 0);
            self.rebuild();
        }
    }

    /// Its flags.
    pub fn access(&self) -> Access {
        self.access
    }

    /// Changes its flags.
    pub fn set_access(&mut self, access: Access) {
        self.access = access;
    }

    /// `None` for `Object` and for a module.
    pub fn superclass(&self) -> Option<&Text> {
        self.superclass.as_ref().map(|it| &it.0)
    }

    /// Changes the superclass, and with it the calls of `super(…)` and `super.method(…)`.
    pub fn set_superclass(&mut self, name: impl Into<Text>) -> Result<()> {
        let (new, old) = (name.into(), self.superclass().cloned());
        for method in self.methods.iter_mut().filter(|it| it.has_code()) {
            let code = method.code_mut()?;
            let (_, chained) = code.construction()?;
            let calls = code.iter().filter_map(|(handle, instruction)| match instruction {
                Instruction::InvokeSpecial(called)
                    if Some(called.owner()) == old.as_ref()
                        && (!called.is_constructor() || chained.contains(&handle)) =>
                {
                    Some((handle, MethodRef::new(&new, called.name(), called.descriptor())))
                }
                _ => None,
            });
            for (handle, called) in Vec::from_iter(calls) {
                code.replace(handle, Instruction::InvokeSpecial(called))?;
            }
        }
        // A generic signature names the old supertypes, and reflection would believe it.
        self.change_signature(|signature| {
            crate::rename::signature::with_superclass(signature, &new)
        });
        self.superclass = Some(Named(new, None));
        Ok(())
    }

    /// The interfaces that it names itself.
    pub fn interfaces(&self) -> impl Iterator<Item = &Text> + ExactSizeIterator {
        self.interfaces.iter().map(|it| &it.0)
    }

    /// Adds an interface, unless it has it.
    pub fn add_interface(&mut self, name: impl Into<Text>) {
        let name = name.into();
        if self.interfaces().all(|it| *it != name) {
            self.change_signature(|signature| Some(format!("{signature}L{name};")));
            self.interfaces.push(Named(name, None));
        }
    }

    /// Tells whether it had the interface.
    pub fn remove_interface(&mut self, name: &str) -> bool {
        let Some(position) = self.interfaces().position(|it| it == name) else { return false };
        self.interfaces.remove(position);
        if let (Some(source), Ok(position)) = (&self.source, position.try_into()) {
            self.attributes.forget_interface(position, source.file.pool());
        }
        self.change_signature(|signature| {
            crate::rename::signature::without_interface(signature, position)
        });
        self.rebuild();
        true
    }

    fn change_signature(&mut self, change: impl FnOnce(&str) -> Option<String>) {
        if let Some(new) = self.attributes.text("Signature").and_then(|old| change(&old)) {
            self.attributes.set_text("Signature", new);
        }
    }

    /// In their order in the file.
    pub fn fields(&self) -> &[Field] {
        &self.fields
    }

    /// Its fields, to change.
    pub fn fields_mut(&mut self) -> &mut [Field] {
        &mut self.fields
    }

    /// The first field of a name.
    pub fn field_mut(&mut self, name: &str) -> Result<&mut Field> {
        let position = self.field_position(name)?;
        Ok(&mut self.fields[position])
    }

    /// Adds a new field, or a copy of one from any class.
    pub fn add_field(&mut self, field: Field) -> Result<&mut Field> {
        let (name, descriptor) = (field.name(), field.descriptor());
        if self.fields.iter().any(|it| it.name() == name && it.descriptor() == descriptor) {
            return Err(self.taken(format_args!("field {field:?}")));
        }
        let position = self.fields.len();
        self.fields.push(field);
        Ok(&mut self.fields[position])
    }

    /// Removes the first field of a name. Code that uses it is left as it is.
    pub fn remove_field(&mut self, name: &str) -> Result<Field> {
        Ok(self.fields.remove(self.field_position(name)?))
    }

    /// In their order in the file, with the constructors.
    pub fn methods(&self) -> &[Method] {
        &self.methods
    }

    /// Its methods, to change.
    pub fn methods_mut(&mut self) -> &mut [Method] {
        &mut self.methods
    }

    /// The one method that is called so: `main`, or with its descriptor `<init>(I)V`.
    pub fn method(&self, name: &str) -> Result<&Method> {
        Ok(&self.methods[self.method_position(name)?])
    }

    /// [`method`](Self::method), to change.
    pub fn method_mut(&mut self, name: &str) -> Result<&mut Method> {
        let position = self.method_position(name)?;
        Ok(&mut self.methods[position])
    }

    /// Adds a new method, or a copy of one from any class. A copy's instructions name what they
    /// named: to make it use this class's members, first [rename](crate::Renaming) its class to
    /// this one.
    pub fn add_method(&mut self, mut method: Method) -> Result<&mut Method> {
        let (name, descriptor) = (method.name(), method.descriptor());
        if self.methods.iter().any(|it| it.name() == name && it.descriptor() == descriptor) {
            return Err(self.taken(format_args!("method {name}{descriptor}")));
        }
        method.change(|it| it.owner = self.name().clone())?;
        let position = self.methods.len();
        self.methods.push(method);
        Ok(&mut self.methods[position])
    }

    /// Removes a [`method`](Self::method). Code that calls it is left as it is.
    pub fn remove_method(&mut self, name: &str) -> Result<Method> {
        Ok(self.methods.remove(self.method_position(name)?))
    }

    /// Its annotations, generic signature and other attributes.
    pub fn attributes(&self) -> &Attributes {
        &self.attributes
    }

    /// Its attributes, to change.
    pub fn attributes_mut(&mut self) -> &mut Attributes {
        &mut self.attributes
    }

    /// Has every method verified and written anew, with new offsets, sizes and frames.
    pub fn rebuild(&mut self) {
        self.is_rebuilt = true;
    }

    fn field_position(&self, name: &str) -> Result<usize> {
        self.fields.iter().position(|it| it.name() == name).ok_or_else(|| {
            Error::invalid(format!("{} declares no field {name}", self.name().dotted()))
                .advise("an inherited one is found in the class that declares it")
        })
    }

    fn method_position(&self, wanted: &str) -> Result<usize> {
        let fits = |it: &Method| {
            wanted
                .strip_prefix(&**it.name())
                .is_some_and(|rest| rest.is_empty() || it.descriptor() == rest)
        };
        let found = Vec::from_iter((0..self.methods.len()).filter(|&it| fits(&self.methods[it])));
        if let [only] = found[..] {
            return Ok(only);
        }
        let count = if found.is_empty() { "no method" } else { "several methods" };
        let error = Error::invalid(format!("{} declares {count} {wanted}", self.name().dotted()));
        let name = wanted.split('(').next().unwrap_or(wanted);
        Err(self.methods.iter().filter(|it| it.name() == name).fold(error, |error, it| {
            error.advise(format!("did you mean {name}{}?", it.descriptor()))
        }))
    }

    pub(crate) fn taken(&self, member: impl fmt::Display) -> Error {
        Error::invalid(format!("{} already has the {member}", self.name().dotted()))
            .advise("choose another name, or remove the old one first")
    }
}

impl fmt::Debug for ClassFile {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("ClassFile").field(self.name()).finish()
    }
}
