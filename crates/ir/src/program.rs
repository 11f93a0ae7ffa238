//! The [`Program`]: a class path, and the tables that fill as it is read.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use wala_bytecode::Primitive;
use wala_classpath::{ClassPath, Role};

use crate::dex;
use crate::interner::Interner;
use crate::ssa::Body;
use crate::ssa::indexed::Kept;
use crate::types::TypeEntry;
use crate::{
    Descriptor, Field, FieldId, IdCounter, Method, MethodId, Shape, Signature, Symbol, Table,
    TypeId,
};

/// Set in the id of a synthetic type, method or field.
pub(crate) const SYNTHETIC: u32 = 1 << 31;

/// A class path as classes, methods and fields.
///
/// What it answers never changes; it only fills caches. The exception is its overlay of synthetic
/// classes, which only grows, and which [`Program::with_new_overlay`] gives each analysis afresh.
///
/// A clone shares everything, the overlay too.
#[derive(Clone)]
pub struct Program {
    pub(crate) shared: Arc<Shared>,
    pub(crate) overlay: Arc<Layer>,
}

pub(crate) struct Shared {
    pub class_path: ClassPath,
    pub symbols: Interner<()>,
    pub descriptors: Interner<OnceLock<Signature>>,
    pub loaded: Layer,
    /// By the number of a dex file.
    pub dex_files: Box<[OnceLock<dex::Interned>]>,
    pub renaming: OnceLock<dex::Renaming>,
}

/// Types with their members: those of the class path, or the synthetic ones.
#[derive(Default)]
pub(crate) struct Layer {
    pub types: Interner<TypeEntry>,
    pub methods: Members<Method>,
    pub fields: Members<Field>,
    pub bodies: Table<Kept>,
    /// In an overlay: what stands for the code of some methods. `None` hides their code.
    pub stand_ins: FxHashMap<MethodId, Option<Arc<Body>>>,
}

pub(crate) struct Members<T> {
    table: Table<OnceLock<T>>,
    counter: IdCounter,
}

impl<T> Default for Members<T> {
    fn default() -> Self {
        Self { table: Table::default(), counter: IdCounter::default() }
    }
}

impl<T> Members<T> {
    /// Gives the members consecutive ids, and returns the first.
    pub fn extend(&self, members: Vec<T>) -> u32 {
        let first = self.counter.take(members.len());
        for (id, member) in (first..).zip(members) {
            self.table[id].get_or_init(|| member);
        }
        first
    }

    #[inline]
    fn get(&self, id: u32) -> &T {
        self.table[id & !SYNTHETIC].get().expect("a member of another program")
    }
}

impl Program {
    pub fn new(class_path: ClassPath) -> Self {
        let shared = Shared {
            dex_files: (0..class_path.dex_count()).map(|_| OnceLock::new()).collect(),
            renaming: OnceLock::new(),
            class_path,
            symbols: Interner::default(),
            descriptors: Interner::default(),
            loaded: Layer::default(),
        };
        for primitive in Primitive::ALL {
            let entry = TypeEntry::new(Shape::Primitive(primitive));
            shared.loaded.types.push(primitive.letter().into(), entry);
        }
        let program = Self { shared: Arc::new(shared), overlay: Arc::default() };
        for name in TypeId::PREDEFINED {
            program.type_named(name);
        }
        for text in Symbol::PREDEFINED {
            program.symbol(text);
        }
        for text in Descriptor::PREDEFINED {
            program.descriptor(text).expect("predefined descriptors are valid");
        }
        program
    }

    /// The same program, sharing all that has been loaded, with no synthetic classes.
    pub fn with_new_overlay(&self) -> Self {
        Self { shared: self.shared.clone(), overlay: Arc::default() }
    }

    /// Likewise, with these bodies in place of their methods' own. With `None`, a method has none.
    pub fn with_stand_ins(&self, stand_ins: FxHashMap<MethodId, Option<Arc<Body>>>) -> Self {
        let overlay = Arc::new(Layer { stand_ins, ..Layer::default() });
        Self { shared: self.shared.clone(), overlay }
    }

    #[inline]
    pub(crate) fn stand_in(&self, method: MethodId) -> Option<&Option<Arc<Body>>> {
        self.overlay.stand_ins.get(&method)
    }

    /// Whether the two have the same classes, and so the same ids for all but synthetic ones.
    pub fn shares_classes_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.shared, &other.shared)
    }

    pub fn class_path(&self) -> &ClassPath {
        &self.shared.class_path
    }

    /// Loads every class of one role, in parallel. They come in name order, and include those that
    /// fail to load.
    pub fn load_classes(&self, role: Role) -> Vec<TypeId> {
        let load = |name: &str| {
            let ty = self.type_named(name);
            self.class(ty);
            ty
        };
        self.class_path().class_names(role).into_par_iter().map(load).collect()
    }

    pub fn symbol(&self, text: &str) -> Symbol {
        Symbol(self.shared.symbols.intern(text, || ()))
    }

    #[inline]
    pub fn text(&self, symbol: Symbol) -> &str {
        self.shared.symbols.get(symbol.0).0
    }

    #[inline]
    pub fn method(&self, id: MethodId) -> &Method {
        self.layer(id.0).methods.get(id.0)
    }

    #[inline]
    pub fn field(&self, id: FieldId) -> &Field {
        self.layer(id.0).fields.get(id.0)
    }

    #[inline]
    pub(crate) fn layer(&self, id: u32) -> &Layer {
        if id & SYNTHETIC == 0 { &self.shared.loaded } else { &self.overlay }
    }
}
