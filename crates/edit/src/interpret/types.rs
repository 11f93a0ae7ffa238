//! The types of the JVM's verifier (JVMS 4.10.1.2), and how they fit and merge.
//!
//! As in the JVM, any class fits any interface, so merging looks at superclasses alone.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use wala_bytecode::{Kind, Primitive};

use crate::circle::watch_for_circle;
use crate::class::OBJECT;
use crate::hierarchy::Header;
use crate::{Access, ClassFile, Hierarchy, Text};

/// What a [`Verifier`](crate::Verifier) knows of a value. Only that verifier can
/// [name](crate::Verifier::descriptor) it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Type {
    pub(super) sort: Sort,
    pub(super) dimensions: u8,
    /// A primitive's letter, or the number of a class or of a doubt.
    pub(super) id: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Sort {
    Null,
    Primitive,
    Class,
    /// The common superclass of two classes, which a missing one hides. It will do as `Object`.
    Doubt,
}

/// The classes that every table starts with, after the one that is verified.
const FIRST_CLASSES: [&str; 4] =
    [OBJECT, "java/lang/Throwable", "java/lang/Cloneable", "java/io/Serializable"];

impl Type {
    pub(super) const NULL: Self = Self { sort: Sort::Null, dimensions: 0, id: 0 };
    pub(super) const THIS: Self = Self::class(0);

    const fn class(id: u32) -> Self {
        Self { sort: Sort::Class, dimensions: 0, id }
    }

    #[inline]
    pub(super) fn of_kind(kind: Kind) -> Self {
        Self::primitive(match kind {
            Kind::Int => b'I',
            Kind::Long => b'J',
            Kind::Float => b'F',
            Kind::Double => b'D',
            Kind::Reference => return Self::NULL,
        })
    }

    fn primitive(letter: u8) -> Self {
        Self { sort: Sort::Primitive, dimensions: 0, id: letter.into() }
    }

    pub(super) fn with(self, dimensions: u8) -> Self {
        Self { dimensions, ..self }
    }

    /// Whether it is an array whose elements are of this primitive, or else references.
    pub(super) fn holds(self, element: Option<Primitive>) -> bool {
        let own = (self.sort == Sort::Primitive && self.dimensions == 1).then_some(self.id as u8);
        let own = own.map(|letter| if letter == b'Z' { b'B' } else { letter });
        self.dimensions > 0 && own == element.map(|it| it.letter().as_bytes()[0])
    }

    /// Whether it is the type of `null`.
    pub fn is_null(self) -> bool {
        self.sort == Sort::Null
    }
}

/// Two classes that met, and the missing class among them or their superclasses.
pub(super) struct Doubt {
    pub met: [Type; 2],
    pub missing: Type,
}

pub(super) enum Fit {
    /// Also where a missing class leaves it open, since no frame depends on the answer.
    Yes,
    No,
    Doubtful(u32),
}

struct Class {
    name: Text,
    /// The outer `None` is before it has been looked up.
    known: Option<Option<Known>>,
}

#[derive(Clone, Copy)]
struct Known {
    superclass: Option<u32>,
    is_interface: bool,
}

/// The classes that one class's code names, by number.
pub(super) struct Types {
    pub hierarchy: Hierarchy,
    classes: Vec<Class>,
    numbers: FxHashMap<Text, u32>,
    pub object: Type,
    pub throwable: Type,
    of_arrays: [Type; 2],
    pub doubts: Vec<Doubt>,
}

/// A class and its superclasses, and whether the last of them is missing.
pub(super) struct Chain(pub SmallVec<[u32; 16]>, pub bool);

impl Types {
    pub fn new(class: &ClassFile, hierarchy: &Hierarchy) -> Self {
        let mut types = Self {
            hierarchy: hierarchy.clone(),
            classes: Vec::with_capacity(32),
            numbers: FxHashMap::with_capacity_and_hasher(32, Default::default()),
            object: Type::NULL,
            throwable: Type::NULL,
            of_arrays: [Type::NULL; 2],
            doubts: Vec::new(),
        };
        types.add(class.name().clone());
        let [object, throwable, cloneable, serializable] = FIRST_CLASSES.map(|it| types.named(it));
        (types.object, types.throwable, types.of_arrays) =
            (object, throwable, [cloneable, serializable]);
        types.classes[object.id as usize].known =
            Some(Some(Known { superclass: None, is_interface: false }));
        let superclass = class.superclass().map(|it| types.number(it));
        let is_interface = class.access().contains(Access::INTERFACE);
        types.classes[0].known = Some(Some(Known { superclass, is_interface }));
        types
    }

    fn add(&mut self, name: Text) -> u32 {
        let number = self.classes.len() as u32;
        self.numbers.insert(name.clone(), number);
        self.classes.push(Class { name, known: None });
        number
    }

    #[inline]
    fn number(&mut self, name: &str) -> u32 {
        self.numbers.get(name).copied().unwrap_or_else(|| self.add(name.into()))
    }

    /// A class by its internal name, or an array by its descriptor.
    #[inline]
    pub fn named(&mut self, name: &str) -> Type {
        if name.starts_with('[') { self.described(name) } else { Type::class(self.number(name)) }
    }

    pub fn described(&mut self, descriptor: &str) -> Type {
        let element = descriptor.trim_start_matches('[');
        let dimensions = (descriptor.len() - element.len()).min(255) as u8;
        match element.strip_prefix('L').and_then(|it| it.strip_suffix(';')) {
            Some(name) => Type::class(self.number(name)),
            None => match element.bytes().next().unwrap_or(b'V') {
                b'Z' | b'B' | b'C' | b'S' if dimensions == 0 => Type::primitive(b'I'),
                letter => Type::primitive(letter),
            },
        }
        .with(dimensions)
    }

    /// The name of the class of a type, or of its elements.
    pub fn name(&self, of: Type) -> &Text {
        &self.classes[if of.sort == Sort::Class { of.id } else { self.object.id } as usize].name
    }

    pub fn descriptor(&self, of: Type) -> String {
        let brackets = "[".repeat(of.dimensions.into());
        match of.sort {
            Sort::Primitive => format!("{brackets}{}", char::from(of.id as u8)),
            _ => format!("{brackets}L{};", self.name(of)),
        }
    }

    /// As Java writes it.
    pub fn spelled(&self, of: Type) -> String {
        let element = match of.sort {
            Sort::Null => "null".to_owned(),
            Sort::Primitive => {
                Primitive::from_letter(of.id as u8).map_or("void", Primitive::name).to_owned()
            }
            Sort::Class | Sort::Doubt => self.name(of).dotted(),
        };
        element + &"[]".repeat(of.dimensions.into())
    }

    pub fn header(&self, class: u32) -> Option<Arc<Header>> {
        self.hierarchy.header(&self.classes[class as usize].name)
    }

    #[inline]
    fn known(&mut self, class: u32) -> Option<Known> {
        if let Some(known) = self.classes[class as usize].known {
            return known;
        }
        let known = self.header(class).map(|header| Known {
            superclass: header.superclass.as_ref().map(|it| self.number(it)),
            is_interface: header.is_interface(),
        });
        *self.classes[class as usize].known.insert(known)
    }

    pub fn chain(&mut self, class: u32) -> Chain {
        let (mut chain, mut next) = (SmallVec::new(), Some(class));
        let mut is_circle = watch_for_circle();
        while let Some(class) = next.filter(|&it| !is_circle(it)) {
            chain.push(class);
            let Some(known) = self.known(class) else { return Chain(chain, true) };
            next = known.superclass;
        }
        Chain(chain, false)
    }

    /// Whether a value may stand where a type is declared. Their kinds are the same.
    #[inline]
    pub fn fit(&mut self, value: Type, declared: Type) -> Fit {
        if value == declared || value.is_null() || declared == self.object {
            return Fit::Yes;
        }
        self.fit_unlike(value, declared)
    }

    fn fit_unlike(&mut self, value: Type, declared: Type) -> Fit {
        let element = declared.with(0);
        let fits = if value.dimensions != declared.dimensions {
            value.dimensions > declared.dimensions
                && (element == self.object || self.of_arrays.contains(&element))
        } else if value.sort == Sort::Primitive || declared.sort == Sort::Primitive {
            false
        } else if element == self.object
            || self.known(declared.id).is_some_and(|it| it.is_interface)
        {
            true
        } else if value.sort == Sort::Doubt {
            return Fit::Doubtful(value.id);
        } else {
            let Chain(chain, is_cut) = self.chain(value.id);
            is_cut || chain.contains(&declared.id) || self.known(declared.id).is_none()
        };
        if fits { Fit::Yes } else { Fit::No }
    }

    /// What two different references have in common, unless that depends on their superclasses.
    pub fn merge_plainly(&self, old: Type, new: Type) -> Option<Type> {
        let is_primitive = |it: Type| it.sort == Sort::Primitive;
        Some(match (old.sort, new.sort) {
            (Sort::Null, _) => new,
            (_, Sort::Null) => old,
            _ if old.dimensions != new.dimensions || is_primitive(old) || is_primitive(new) => {
                let depth = |it: Type| it.dimensions.saturating_sub(is_primitive(it).into());
                self.object.with(depth(old).min(depth(new)))
            }
            _ if [old, new].iter().any(|it| it.with(0) == self.object) => {
                self.object.with(old.dimensions)
            }
            (Sort::Doubt, _) => old,
            (_, Sort::Doubt) => new,
            _ => return None,
        })
    }

    /// The nearest common superclass of two classes, if it shows, and a missing class above either.
    pub fn common(&mut self, one: Type, other: Type) -> (Option<Type>, Option<Type>) {
        let chains = [self.chain(one.id), self.chain(other.id)];
        let common = chains[0].0.iter().find(|it| chains[1].0.contains(it));
        let missing = chains.iter().find(|it| it.1).and_then(|it| it.0.last());
        (common.copied().map(Type::class), missing.copied().map(Type::class))
    }

    pub fn doubt(&mut self, met: [Type; 2], missing: Type) -> Type {
        self.doubts.push(Doubt { met, missing });
        Type { sort: Sort::Doubt, dimensions: 0, id: self.doubts.len() as u32 - 1 }
    }
}
