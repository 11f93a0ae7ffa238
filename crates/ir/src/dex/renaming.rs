//! Gives the members of a shrunk app their original names, without changing what any name means.
//!
//! A mapping file alone does not promise that. A shrinker changes descriptors and merges classes,
//! so two methods may have had one name and not override each other now, or the reverse. Methods
//! that override each other get one name here, and a name that would clash gets the run-time name
//! added, as in `run~a`.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use wala_bytecode::Access;
use wala_classpath::{MappedClass, MappedMember};

use super::pool::Pool;
use crate::{Class, Descriptor, FieldRef, MethodRef, Program, Symbol, TypeId};

/// A name, with a method's descriptor or a field's type.
type Key<T> = (Symbol, T);

/// A member under its name at run time, in a class under its original name.
struct Declared {
    restored: Symbol,
    is_virtual: bool,
    /// Its place among the members of its class's mapping.
    row: Option<usize>,
    /// For a method: its place in the union-find forest of those that must share a name.
    family: usize,
}

struct Shrunk {
    supertypes: Vec<TypeId>,
    methods: FxHashMap<Key<Descriptor>, Declared>,
    fields: FxHashMap<Key<TypeId>, Declared>,
    /// Reflection pairs their methods with the elements of annotations by name.
    is_annotation: bool,
}

/// The classes of all dex files. It is worked out at once, and loads none of them.
#[derive(Default)]
pub(crate) struct Renaming {
    classes: FxHashMap<TypeId, Shrunk>,
}

/// Methods that share a name because some class has them all.
#[derive(Clone, Copy)]
struct Family {
    parent: usize,
    /// The least of its members' wishes, each of which starts with a rank.
    wish: Option<(usize, Symbol)>,
    clashes: bool,
}

fn root(families: &mut [Family], mut member: usize) -> usize {
    while families[member].parent != member {
        families[member].parent = families[families[member].parent].parent;
        member = families[member].parent;
    }
    member
}

impl Renaming {
    pub fn of(program: &Program) -> Option<&Self> {
        program.class_path().name_map()?;
        Some(program.shared.renaming.get_or_init(|| Self::work_out(program)))
    }

    /// What a reference with a run-time name stands for. One to a member that cannot be overridden
    /// then names the class that declares it, past any other of its new name.
    pub fn method(&self, method: MethodRef) -> MethodRef {
        let key = (method.name, method.descriptor);
        let declares = |class: TypeId| Some((class, self.classes.get(&class)?.methods.get(&key)?));
        match self.ancestors(method.class).into_iter().find_map(declares) {
            Some((_, it)) if it.is_virtual => MethodRef { name: it.restored, ..method },
            Some((class, it)) => MethodRef { class, name: it.restored, ..method },
            None => method,
        }
    }

    pub fn field(&self, field: FieldRef) -> FieldRef {
        let key = (field.name, field.ty);
        let declares = |class: TypeId| Some((class, self.classes.get(&class)?.fields.get(&key)?));
        let found = self.ancestors(field.class).into_iter().find_map(declares);
        found.map_or(field, |(class, it)| FieldRef { class, name: it.restored, ..field })
    }

    /// What the mapping says of a method, given with its run-time name.
    pub fn row<'a>(&self, mapped: &'a MappedClass, method: MethodRef) -> Option<&'a MappedMember> {
        let methods = &self.classes.get(&method.class)?.methods;
        mapped.methods.get(methods.get(&(method.name, method.descriptor))?.row?)
    }

    /// The class, its superclasses and then their interfaces, as far as dex files define them, with
    /// the other classes that those name.
    fn ancestors(&self, class: TypeId) -> SmallVec<[TypeId; 8]> {
        let supertypes = |ty| self.classes.get(&ty).map_or(&[][..], |it| &it.supertypes);
        let mut seen = FxHashSet::default();
        let chain = std::iter::successors(Some(class), |ty| supertypes(*ty).first().copied());
        let mut all = SmallVec::from_iter(chain.take_while(|ty| seen.insert(*ty)));
        let mut next = 0;
        while let Some(&ty) = all.get(next) {
            all.extend(supertypes(ty).iter().copied().filter(|ty| seen.insert(*ty)));
            next += 1;
        }
        all
    }

    fn work_out(program: &Program) -> Self {
        let (mut renaming, mut count) = (Self::default(), 0);
        let names = program.class_path().dex_class_names();
        let order = Vec::from_iter(names.iter().map(|name| program.type_named(name)));
        for &ty in &order {
            renaming.classes.extend(read(program, ty, &mut count).map(|class| (ty, class)));
        }
        let alone = |parent| Family { parent, wish: None, clashes: false };
        let mut families = Vec::from_iter((0..count).map(alone));
        order.iter().for_each(|ty| renaming.join_overrides(program, *ty, &mut families));
        for (position, ty) in order.iter().enumerate() {
            // The topmost declaration names a family.
            let rank = renaming.ancestors(*ty).len() * order.len() + position;
            for method in renaming.classes.get(ty).iter().flat_map(|it| it.methods.values()) {
                let wish = method.row.map(|_| (rank, method.restored));
                let family = root(&mut families, method.family);
                families[family].wish = families[family].wish.into_iter().chain(wish).min();
            }
        }
        order.iter().for_each(|ty| renaming.find_clashes(program, *ty, &mut families));
        for (key, method) in renaming.classes.values_mut().flat_map(|it| &mut it.methods) {
            let family = root(&mut families, method.family);
            let Family { wish, clashes, .. } = families[family];
            method.restored = name_for(program, key.0, wish.map_or(key.0, |it| it.1), clashes);
        }
        renaming
    }

    /// The methods that a class declares or inherits from dex classes, and its other supertypes.
    fn view<'a>(
        &'a self,
        program: &'a Program,
        class: TypeId,
    ) -> (Vec<(Key<Descriptor>, &'a Declared)>, Vec<&'a Class>) {
        let (mut methods, mut pending) = (Vec::new(), Vec::new());
        for ty in self.ancestors(class) {
            let Some(shrunk) = self.classes.get(&ty) else {
                pending.push(ty);
                continue;
            };
            let seen = shrunk.methods.iter().filter(|(_, it)| it.is_virtual || ty == class);
            methods.extend(seen.map(|(key, it)| (*key, it)));
        }
        let (class_path, mut seen, mut others) =
            (program.class_path(), FxHashSet::default(), Vec::new());
        while let Some(ty) = pending.pop() {
            let entry = class_path.find(program.internal_name(ty));
            if entry.is_some_and(|it| class_path.dex_class(it).is_none())
                && seen.insert(ty)
                && let Ok(other) = program.declaration(ty)
            {
                pending.extend(other.superclass.iter().chain(&other.interfaces));
                others.push(other);
            }
        }
        (methods, others)
    }

    fn join_overrides(&self, program: &Program, class: TypeId, families: &mut [Family]) {
        let (methods, others) = self.view(program, class);
        let keeps_names = self.classes.get(&class).is_some_and(|it| it.is_annotation);
        let mut first = FxHashMap::default();
        for (key, method) in methods.into_iter().filter(|(_, it)| it.is_virtual) {
            let own = root(families, method.family);
            let joined = root(families, *first.entry(key).or_insert(own));
            families[own].parent = joined;
            let is_fixed = keeps_names || families[own].wish.is_some() || declares(&others, key);
            if is_fixed {
                families[joined].wish = Some((0, key.0));
            }
        }
    }

    fn find_clashes(&self, program: &Program, class: TypeId, families: &mut [Family]) {
        let (methods, others) = self.view(program, class);
        let mut first = FxHashMap::default();
        for ((run_time, descriptor), method) in methods {
            let own = root(families, method.family);
            let key = (families[own].wish.map_or(run_time, |it| it.1), descriptor);
            let other = *first.entry(key).or_insert(own);
            if other != own || key.0 != run_time && declares(&others, key) {
                (families[own].clashes, families[other].clashes) = (true, true);
            }
        }
    }
}

fn declares(classes: &[&Class], (name, descriptor): Key<Descriptor>) -> bool {
    classes.iter().any(|class| class.declared_method(name, descriptor).is_some())
}

/// No name in a dex file has a `~`.
fn name_for(program: &Program, run_time: Symbol, original: Symbol, clashes: bool) -> Symbol {
    match clashes && original != run_time {
        true => program.symbol(&[program.text(original), program.text(run_time)].join("~")),
        false => original,
    }
}

/// A class with the names that the mapping suggests. A damaged one will not load either.
fn read(program: &Program, ty: TypeId, families: &mut usize) -> Option<Shrunk> {
    let (class_path, name) = (program.class_path(), program.internal_name(ty));
    let class = class_path.dex_class(class_path.find(name)?)?;
    let (pool, mapped) = (Pool::new(program, class), class_path.name_map()?.class(name));
    let definition = pool.dex.class(class.index).ok()?;
    let members = pool.dex.members(&definition).ok()?;
    let methods = members.methods.iter().map(|member| {
        let it = pool.method_at_run_time(member.index).ok()?;
        let is_virtual = !member.access.intersects(Access::STATIC | Access::PRIVATE)
            && it.name != Symbol::CONSTRUCTOR;
        Some(((it.name, it.descriptor), program.descriptor_text(it.descriptor).into(), is_virtual))
    });
    let fields = members.fields.iter().map(|member| {
        let it = pool.field_at_run_time(member.index).ok()?;
        Some(((it.name, it.ty), program.type_descriptor(it.ty), false))
    });
    let (methods, fields) = (methods.collect::<Option<_>>()?, fields.collect::<Option<_>>()?);
    let mut fields = pair(program, fields, mapped.map_or(&[], |it| &it.fields), &mut 0);
    let mut uses = FxHashMap::<_, u32>::default();
    fields.iter().for_each(|(key, it)| *uses.entry((it.restored, key.1)).or_default() += 1);
    for (key, it) in &mut fields {
        it.restored = name_for(program, key.0, it.restored, uses[&(it.restored, key.1)] > 1);
    }
    Some(Shrunk {
        supertypes: program.peek_dex_supertypes(class)?,
        methods: pair(program, methods, mapped.map_or(&[], |it| &it.methods), families),
        fields,
        is_annotation: definition.access.contains(Access::ANNOTATION),
    })
}

/// Finds each member's row: by its descriptor, or else as the only one left of its name.
fn pair<T: Copy + Eq + std::hash::Hash>(
    program: &Program,
    members: Vec<(Key<T>, String, bool)>,
    rows: &[MappedMember],
    families: &mut usize,
) -> FxHashMap<Key<T>, Declared> {
    let names = program.class_path().name_map().expect("there is a renaming");
    let named = |name: Symbol| {
        let name = program.text(name);
        let from = rows.partition_point(|row| *row.run_time < *name);
        (from..rows.len()).take_while(move |at| *rows[*at].run_time == *name)
    };
    let exact = |(key, descriptor, _): &(Key<T>, String, bool)| {
        named(key.0).find(|at| match &rows[*at].residual {
            Some(residual) => names.original_descriptor((**residual).into()) == *descriptor,
            None => *rows[*at].descriptor == **descriptor,
        })
    };
    let found = Vec::from_iter(members.iter().map(exact));
    let taken = FxHashSet::from_iter(found.iter().flatten());
    let declared = members.iter().zip(&found).map(|(&(key, _, is_virtual), exact)| {
        let mut left = named(key.0).filter(|at| !taken.contains(at));
        let row = exact.or_else(|| left.next().filter(|_| left.next().is_none()));
        // The body of a constructor may end up in a method, and the reverse.
        let is_plain = |name: &str| !name.starts_with('<');
        let original = row.map(|at| &*rows[at].original);
        let original = original.filter(|it| is_plain(it) && is_plain(program.text(key.0)));
        let restored = original.map_or(key.0, |name| program.symbol(name));
        *families += 1;
        (key, Declared { restored, is_virtual, row, family: *families - 1 })
    });
    declared.collect()
}
