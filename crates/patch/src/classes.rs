//! The classes that patches meet, as they are at the moment.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use wala_edit::{Access, ClassFile, Enclosure, InnerClass, Text};

use crate::descriptor::{OBJECT, package_of};

/// Classes nest a few deep, unless they form a circle.
const DEEPEST_NESTING: usize = 64;

type Lookup<'a> = dyn Fn(&str) -> Option<ClassFile> + 'a;

pub struct Classes<'a> {
    lookup: Box<Lookup<'a>>,
    known: RefCell<FxHashMap<String, Option<Rc<Class>>>>,
    changed: BTreeSet<String>,
    /// Those whose generic types `javac` has refused.
    erased: RefCell<BTreeSet<String>>,
}

#[derive(Clone)]
pub struct Class {
    pub file: ClassFile,
    pub nested: Vec<InnerClass>,
    pub enclosure: Option<Enclosure>,
    /// Whether the patches made it.
    pub is_new: bool,
    /// The class whose snippet declares it.
    patched: Option<Text>,
}

impl Class {
    /// The JVM overlooks damage in the attributes for nesting.
    fn new(file: ClassFile, is_new: bool) -> Rc<Self> {
        let nested = file.attributes().inner_classes().unwrap_or_default();
        let enclosure = file.attributes().enclosure().unwrap_or_default();
        Rc::new(Self { file, nested, enclosure, is_new, patched: None })
    }

    pub fn name(&self) -> &Text {
        self.file.name()
    }

    pub fn superclass(&self) -> &str {
        self.file.superclass().map_or(OBJECT, |it| it)
    }

    pub fn is_interface(&self) -> bool {
        self.file.access().contains(Access::INTERFACE)
    }

    /// What it says of its own nesting, unless it is at the top level.
    pub fn row(&self) -> Option<&InnerClass> {
        self.nested.iter().find(|it| it.class == *self.name())
    }

    /// Whether it is local or anonymous.
    pub fn is_local(&self) -> bool {
        self.row().is_some_and(|it| it.outer.is_none() || it.simple_name.is_none())
    }

    pub fn simple_name(&self) -> &str {
        let named = self.row().and_then(|it| it.simple_name.as_deref());
        named.unwrap_or(&self.name()[package_of(self.name()).len()..])
    }

    pub fn member_class(&self, simple_name: &str) -> Option<&Text> {
        let members = self.nested.iter().filter(|it| it.outer.as_ref() == Some(self.name()));
        members
            .into_iter()
            .find(|it| it.simple_name.as_deref() == Some(simple_name))
            .map(|it| &it.class)
    }

    /// The flags of a field or method that it declares.
    pub fn member(&self, name: &str, descriptor: &str) -> Option<Access> {
        let fields = self.file.fields().iter().map(|it| (it.name(), it.descriptor(), it.access()));
        let methods =
            self.file.methods().iter().map(|it| (it.name(), it.descriptor(), it.access()));
        fields.chain(methods).find(|it| it.0 == name && it.1 == descriptor).map(|it| it.2)
    }

    /// Whether its constructors take an outer object, captured variables or an enum's name.
    pub fn has_hidden_parameters(&self) -> bool {
        self.file.access().contains(Access::ENUM)
            || self.row().is_some_and(|it| !it.access.contains(Access::STATIC))
    }

    fn outer(&self) -> Option<&str> {
        let enclosing = self.enclosure.as_ref().map(|it| &it.class).or(self.patched.as_ref());
        let named = self.row()?.outer.as_ref().or(enclosing);
        // Before Java 5, only its name tells where a local class belongs.
        named.map(|it| &**it).or_else(|| Some(self.name().rsplit_once('$')?.0))
    }
}

impl<'a> Classes<'a> {
    pub fn new(lookup: impl Fn(&str) -> Option<ClassFile> + 'a) -> Self {
        Self {
            lookup: Box::new(lookup),
            known: RefCell::default(),
            changed: BTreeSet::new(),
            erased: RefCell::default(),
        }
    }

    pub fn get(&self, name: &str) -> Option<Rc<Class>> {
        if let Some(known) = self.known.borrow().get(name) {
            return known.clone();
        }
        let file = (self.lookup)(name).filter(|it| it.name() == name);
        let class = file.map(|it| Class::new(it, false));
        self.known.borrow_mut().insert(name.to_owned(), class.clone());
        class
    }

    /// A class that has been seen before.
    pub fn known(&self, name: &str) -> Rc<Class> {
        self.get(name).expect("the class was found before")
    }

    /// All that have been asked for.
    pub fn seen(&self) -> Vec<Rc<Class>> {
        let mut all = Vec::from_iter(self.known.borrow().values().flatten().cloned());
        all.sort_by(|one, other| (**one.name()).cmp(other.name()));
        all
    }

    /// It will be looked up again.
    pub fn forget(&mut self, name: &str) {
        self.known.get_mut().remove(name);
    }

    pub fn add(&mut self, file: ClassFile) {
        self.changed.insert(file.name().to_string());
        self.known.get_mut().insert(file.name().to_string(), Some(Class::new(file, true)));
    }

    /// Adds a class that came from a snippet in `outer`.
    pub fn add_within(&mut self, file: ClassFile, outer: &Text) {
        let name = file.name().to_string();
        self.add(file);
        if let Some(Some(class)) = self.known.get_mut().get_mut(&name) {
            Rc::make_mut(class).patched = Some(outer.clone());
        }
    }

    /// A class that has been seen before, to change.
    pub fn change(&mut self, name: &str) -> &mut ClassFile {
        self.changed.insert(name.to_owned());
        let class = self.known.get_mut().get_mut(name).and_then(Option::as_mut);
        &mut Rc::make_mut(class.expect("the class was found before")).file
    }

    /// Those that were added or changed since the last call.
    pub fn take_changed(&mut self) -> Vec<Rc<Class>> {
        std::mem::take(&mut self.changed).iter().map(|it| self.known(it)).collect()
    }

    pub fn erase(&self, name: &str) {
        self.erased.borrow_mut().insert(name.to_owned());
    }

    pub fn is_erased(&self, name: &str) -> bool {
        self.erased.borrow().contains(name)
    }

    /// Tries again for as long as each failure erases more classes. The JVM does not check generic
    /// signatures, and those of Scala or of an obfuscator need not be Java.
    pub fn with_fallback<T>(
        &self,
        mut compile: impl FnMut() -> crate::Result<T>,
    ) -> crate::Result<T> {
        loop {
            let before = self.erased.borrow().len();
            match compile() {
                Err(_) if self.erased.borrow().len() > before => {}
                result => return result,
            }
        }
    }

    /// A class and then those around it.
    pub fn outwards(&self, name: &str) -> impl Iterator<Item = Rc<Class>> {
        std::iter::successors(self.get(name), |it| self.get(it.outer()?)).take(DEEPEST_NESTING)
    }

    pub fn top_level(&self, name: &str) -> Text {
        self.outwards(name).last().map_or_else(|| name.into(), |it| it.name().clone())
    }

    /// A class, its superclasses and then their interfaces, as far as they are there.
    pub fn supertypes(&self, name: &str) -> Vec<Rc<Class>> {
        let mut seen = FxHashSet::default();
        let superclasses =
            std::iter::successors(self.get(name), |it| self.get(it.file.superclass()?));
        let mut all = Vec::from_iter(superclasses.take_while(|it| seen.insert(it.name().clone())));
        let mut next = 0;
        while let Some(class) = all.get(next).cloned() {
            let new = class.file.interfaces().filter(|&it| seen.insert(it.clone()));
            all.extend(new.filter_map(|it| self.get(it)));
            next += 1;
        }
        all
    }

    /// The class that declares a member, and its flags there.
    pub fn resolve(
        &self,
        owner: &str,
        name: &str,
        descriptor: &str,
    ) -> Option<(Rc<Class>, Access)> {
        let mut supertypes = self.supertypes(owner).into_iter();
        supertypes.find_map(|class| class.member(name, descriptor).map(|access| (class, access)))
    }

    /// The class of a qualified name in Java, whose last dots may stand for nesting.
    pub fn qualified(&self, name: &str) -> Option<Rc<Class>> {
        let mut name = name.replace('.', "/");
        loop {
            if let Some(class) = self.get(&name) {
                return Some(class);
            }
            let slash = name.rfind('/')?;
            name.replace_range(slash..=slash, "$");
        }
    }
}
