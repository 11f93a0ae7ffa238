//! What the verifier must know of other classes, read from their files and never by loading them.

use std::fmt;
use std::sync::Arc;

use bytes::Bytes;
use dashmap::DashMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use wala_bytecode as raw;

use crate::circle::watch_for_circle;
use crate::error::Result;
use crate::{Access, ClassFile, Text};

/// The supertypes and members of the classes that code may name. It reads each class once, and
/// serves any number of threads. Clones are cheap, and share what they know.
#[derive(Clone)]
pub struct Hierarchy(Arc<Layer>);

struct Layer {
    headers: DashMap<Text, Option<Arc<Header>>, FxBuildHasher>,
    below: Below,
}

type Lookup = dyn Fn(&str) -> Option<Bytes> + Send + Sync;

enum Below {
    Files(Box<Lookup>),
    Layer(Hierarchy),
}

pub(crate) struct Header {
    pub name: Text,
    pub access: Access,
    pub superclass: Option<Text>,
    pub interfaces: Vec<Text>,
    members: Members,
}

enum Members {
    File(raw::ClassFile),
    Listed(Vec<(Text, Text, Access)>),
}

impl Header {
    pub fn read(file: raw::ClassFile) -> Result<Self> {
        let class = |index| file.pool().class_name(index).map(|name| Text::from(&*name));
        Ok(Self {
            name: (*file.name()?).into(),
            access: Access::from_bits(file.access().bits()),
            superclass: file.super_class().map(class).transpose()?,
            interfaces: file.interfaces().map(class).collect::<Result<_, _>>()?,
            members: Members::File(file),
        })
    }

    pub fn of(class: &ClassFile) -> Self {
        let fields = class.fields().iter().map(|it| (it.name(), it.descriptor(), it.access()));
        let methods = class.methods().iter().map(|it| (it.name(), it.descriptor(), it.access()));
        let members = fields.chain(methods).map(|it| (it.0.clone(), it.1.clone(), it.2)).collect();
        Self {
            name: class.name().clone(),
            access: class.access(),
            superclass: class.superclass().cloned(),
            interfaces: class.interfaces().cloned().collect(),
            members: Members::Listed(members),
        }
    }

    pub fn is_interface(&self) -> bool {
        self.access.contains(Access::INTERFACE)
    }

    /// The descriptors of the fields and methods of a name that this class itself declares.
    pub fn descriptors(&self, name: &str) -> Vec<Text> {
        match &self.members {
            Members::Listed(all) => {
                all.iter().filter(|it| it.0 == name).map(|it| it.1.clone()).collect()
            }
            Members::File(file) => {
                let text = |index| file.pool().raw_text(index).ok().map(Text::decode);
                let members = file.fields().chain(file.methods());
                let named = members.filter(|it| text(it.name).is_some_and(|it| it == name));
                named.filter_map(|it| text(it.descriptor)).collect()
            }
        }
    }

    /// The flags of a field or method that this class itself declares.
    pub fn member(&self, name: &Text, descriptor: &Text) -> Option<Access> {
        let file = match &self.members {
            Members::File(file) => file,
            Members::Listed(all) => {
                return all.iter().find(|it| it.0 == *name && it.1 == *descriptor).map(|it| it.2);
            }
        };
        let (pool, name, wanted) = (file.pool(), name.encode(), descriptor.encode());
        let fits = |it: &raw::Member| {
            pool.raw_text(it.name) == Ok(&name) && pool.raw_text(it.descriptor) == Ok(&wanted)
        };
        let is_method = descriptor.starts_with('(');
        let found = if is_method { file.methods().find(fits) } else { file.fields().find(fits) };
        found.map(|it| Access::from_bits(it.access.bits()))
    }
}

/// The hierarchy of the class files that `lookup` gives for internal names.
pub fn hierarchy_over(lookup: impl Fn(&str) -> Option<Bytes> + Send + Sync + 'static) -> Hierarchy {
    Hierarchy::above(Below::Files(Box::new(lookup)))
}

impl Hierarchy {
    /// Takes its classes from a function that gives the class file of an internal name.
    pub fn new(lookup: impl Fn(&str) -> Option<Vec<u8>> + Send + Sync + 'static) -> Self {
        hierarchy_over(move |name| lookup(name).map(Bytes::from))
    }

    fn above(below: Below) -> Self {
        Self(Arc::new(Layer { headers: DashMap::default(), below }))
    }

    /// From now on knows a new or changed class as it is at this moment.
    pub fn declare(&self, class: &ClassFile) {
        self.insert(Arc::new(Header::of(class)));
    }

    /// Whether a class is another, or extends or implements it, as far as their files are there.
    pub fn is_subtype(&self, class: &str, of: &str) -> bool {
        let names = |it: Arc<Header>| it.superclass.iter().chain(&it.interfaces).any(|it| it == of);
        class == of || self.supertypes(class).into_iter().any(names)
    }

    pub(crate) fn insert(&self, header: Arc<Header>) {
        self.0.headers.insert(header.name.clone(), Some(header));
    }

    pub(crate) fn header(&self, name: &str) -> Option<Arc<Header>> {
        if let Some(known) = self.0.headers.get(name) {
            return known.clone();
        }
        let file = match &self.0.below {
            Below::Layer(below) => return below.header(name),
            Below::Files(lookup) => lookup(name).and_then(|it| raw::ClassFile::parse(it).ok()),
        };
        let header = file.and_then(|it| Header::read(it).ok()).filter(|it| it.name == name);
        self.0.headers.entry(name.into()).or_insert(header.map(Arc::new)).clone()
    }

    /// A class and then its superclasses, up to the first that is missing.
    pub(crate) fn superclasses(&self, name: &str) -> impl Iterator<Item = Arc<Header>> {
        let mut is_circle = watch_for_circle();
        std::iter::successors(self.header(name), |it| self.header(it.superclass.as_ref()?))
            .take_while(move |it| !is_circle(it.name.clone()))
    }

    /// A class, its superclasses, and then their interfaces.
    pub(crate) fn supertypes(&self, name: &str) -> Vec<Arc<Header>> {
        let (mut all, mut seen) = (Vec::from_iter(self.superclasses(name)), FxHashSet::default());
        let mut next = 0;
        while let Some(header) = all.get(next).cloned() {
            let new = header.interfaces.iter().filter(|&it| seen.insert(it.clone()));
            all.extend(new.filter_map(|it| self.header(it)));
            next += 1;
        }
        all
    }

    /// A hierarchy that knows what this one does, and keeps what it is told to itself.
    pub(crate) fn layered(&self) -> Self {
        Self::above(Below::Layer(self.clone()))
    }
}

impl fmt::Debug for Hierarchy {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Hierarchy").finish_non_exhaustive()
    }
}
