//! Finds what a name in a type leads to, and whose member it is.

use smallvec::{SmallVec, smallvec};
use wala_ir::TypeId;

use crate::reduction::{Holder, Reducer, Scoped, Steps, Target};
use crate::signature::{Kind, Namespace, Type, qualified};
use crate::signatures::{Declared, is_scala};

/// Where the members of a prefix are.
enum Container {
    Package(String),
    Classes(SmallVec<[TypeId; 2]>),
}

impl<'s> Reducer<'s> {
    /// `None` for a type that is no name, too.
    pub fn select(&mut self, ty: Scoped<'s>) -> Option<(Target<'s>, Holder)> {
        self.step(|this| match ty.signature.ty(ty.node) {
            Type::Same(inner) => this.select(ty.at(inner)),
            Type::Package(name) => {
                Some((Target::Package(ty.signature.text(name).to_owned()), Holder::Unknown))
            }
            Type::Declared(id) => {
                let declared = Declared { signature: ty.signature, id };
                let holder = declared.owner().map(|owner| this.holder_in(owner, ty));
                Some((Target::Declared(declared), holder.unwrap_or(Holder::Unknown)))
            }
            Type::Seen { prefix, target } => match this.select(ty.at(target))?.0 {
                Target::Declared(it) if !matches!(it.kind(), Kind::Class(_) | Kind::Object) => {
                    let holder = this.prefix(ty.at(prefix)).map_or(Holder::Unknown, |it| it.1);
                    Some((Target::Declared(it), holder))
                }
                other => Some((other, Holder::Unknown)),
            },
            Type::Member { prefix, name, namespace } => {
                let (container, holder) = this.prefix(ty.at(prefix))?;
                let name = ty.signature.text(name);
                let target = match container {
                    Container::Package(package) => {
                        let member = this.in_package_object(&package, name, namespace);
                        return member.or_else(|| {
                            Some((this.in_package(&package, name, namespace), holder))
                        });
                    }
                    Container::Classes(all) => this.in_classes(&all, name, namespace, holder)?,
                };
                Some((target, holder))
            }
            _ => None,
        })
    }

    /// What `class.this` is where a type is written.
    fn holder_in(&self, class: Declared<'s>, scope: Scoped<'s>) -> Holder {
        let outer_exists = matches!(
            scope.holder,
            Holder::This | Holder::Outer | Holder::Exact { outer_exists: true, .. }
        );
        let object = class.template().filter(|it| it.is_object);
        match object.and_then(|_| self.signatures.class_of(class)) {
            Some(class) => Holder::Exact { class, outer_exists },
            None if scope.class == Some(class) => scope.holder,
            None if outer_exists => Holder::Outer,
            None => Holder::Unknown,
        }
    }

    fn prefix(&mut self, ty: Scoped<'s>) -> Option<(Container, Holder)> {
        self.step(|this| match ty.signature.ty(ty.node) {
            Type::Same(inner) => this.prefix(ty.at(inner)),
            Type::This(class) => match this.prefix(ty.at(class))? {
                (Container::Classes(classes), _) => Some(this.this_prefix(*classes.first()?, ty)),
                package => Some(package),
            },
            Type::Package(_) | Type::Declared(_) | Type::Member { .. } | Type::Seen { .. } => {
                this.named_prefix(ty)
            }
            _ => Some((Container::Classes(this.classes(ty)?), Holder::Unknown)),
        })
    }

    fn this_prefix(&mut self, class: TypeId, scope: Scoped<'s>) -> (Container, Holder) {
        let (mut classes, mut holder) = (smallvec![class], Holder::Unknown);
        if let Some(declared) = self.signatures.declaration(class) {
            holder = self.holder_in(declared, scope);
            let template = declared.template().filter(|it| !it.is_object);
            // A self type is written with the members of `this`, and needs none of its own.
            if let Some(self_type) = template.and_then(|it| it.self_type)
                && !self.open_self_types.contains(&class)
            {
                self.open_self_types.push(class);
                let more = self.classes(Scoped::inside(declared, self_type, Holder::Unknown));
                self.open_self_types.pop();
                SmallVec::extend(&mut classes, more.into_iter().flatten());
            }
        }
        (Container::Classes(classes), holder)
    }

    fn named_prefix(&mut self, ty: Scoped<'s>) -> Option<(Container, Holder)> {
        let exact = |class| Holder::Exact { class, outer_exists: false };
        let (classes, holder) = match self.select(ty)? {
            (Target::Package(name), _) => return Some((Container::Package(name), Holder::Unknown)),
            (Target::Object(class), _) => (smallvec![class], exact(class)),
            (Target::Global(name), _) => {
                (smallvec![self.signatures.existing(&name)?], Holder::Unknown)
            }
            (Target::Declared(it), holder) => match it.kind() {
                Kind::Class(_) => (smallvec![self.signatures.class_of(it)?], Holder::Unknown),
                Kind::Object => {
                    let class = *self.classes(ty.follow(it, holder))?.first()?;
                    (smallvec![class], exact(class))
                }
                Kind::Value | Kind::Method => {
                    let refinements = self.refinements;
                    let classes = self.classes(ty.follow(it, holder))?;
                    // A refinement may define the member, and then no object has to.
                    let is_plain = self.refinements == refinements;
                    (classes, if is_plain { Holder::Path } else { Holder::Unknown })
                }
                _ => (self.classes(ty)?, Holder::Unknown),
            },
        };
        Some((Container::Classes(classes), holder))
    }

    /// Scala 3 may name a member of a package object as if the package had it.
    fn in_package_object(
        &self,
        package: &str,
        name: &str,
        namespace: Namespace,
    ) -> Option<(Target<'s>, Holder)> {
        if namespace == Namespace::Term
            || self.signatures.existing(&qualified(package, name)).is_some()
        {
            return None;
        }
        let class = self.signatures.existing(&qualified(package, "package$"))?;
        let mut members = self.signatures.declaration(class)?.members_named(name);
        let member = members.find(|it| it.kind() == Kind::TypeMember)?;
        Some((Target::Declared(member), Holder::Exact { class, outer_exists: false }))
    }

    fn in_package(&self, package: &str, name: &str, namespace: Namespace) -> Target<'s> {
        let name = qualified(package, name);
        let object = match namespace {
            Namespace::Term => {
                self.signatures.existing(&format!("{name}$")).or_else(|| self.java_class(&name))
            }
            Namespace::Type => name.strip_suffix('$').and_then(|name| self.java_class(name)),
        };
        match (object, namespace) {
            (Some(class), _) => Target::Object(class),
            (None, Namespace::Term) => Target::Package(name),
            (None, Namespace::Type) => Target::Global(name),
        }
    }

    fn java_class(&self, name: &str) -> Option<TypeId> {
        let program = self.signatures.program;
        let class = program.class(self.signatures.existing(name)?)?;
        (!is_scala(program, class)).then_some(class.id)
    }

    /// A definition wins over an abstract type, and otherwise the one that overrides.
    fn in_classes(
        &self,
        classes: &[TypeId],
        name: &str,
        namespace: Namespace,
        holder: Holder,
    ) -> Option<Target<'s>> {
        let program = self.signatures.program;
        let own = |class| {
            let members = self.signatures.declaration(class)?.members_named(name);
            members.filter(|it| it.kind().namespace() == Some(namespace)).min_by_key(|it| {
                // A path cannot be a method with parameters, which may have the name too.
                it.kind() == Kind::Method
            })
        };
        if let [class] = *classes
            && let Some(member) = own(class)
        {
            return Some(Target::Declared(member));
        }
        // Class files give the supertypes, since finding a class's parents takes look-ups.
        let loaded = classes.iter().filter_map(|&it| program.class(it));
        let mut supertypes = Vec::from_iter(loaded.flat_map(|it| program.supertypes(it)));
        let mut found = Vec::new();
        supertypes.retain(|&it| it != TypeId::OBJECT);
        for &class in &supertypes {
            let member = own(class).filter(|it| !it.get().is_private || classes.contains(&class));
            found.extend(member.map(|member| (class, member)));
            // Scala 3 can name the type argument of a value, as if it were a member.
            if namespace == Namespace::Type
                && matches!(holder, Holder::Path | Holder::Unknown)
                && let Some(declared) = self.signatures.declaration(class)
                && declared
                    .members_named(name)
                    .any(|it| matches!(it.kind(), Kind::ClassParameter(_)))
            {
                return None;
            }
        }
        let best = found.iter().min_by_key(|&&(class, member)| {
            let depth = program.class(class).map(|it| program.supertypes(it).count());
            (member.is_abstract_type(), std::cmp::Reverse(depth), program.internal_name(class))
        });
        if let Some(&(_, member)) = best {
            return Some(Target::Declared(member));
        }
        let nested = supertypes.iter().filter_map(|&outer| {
            let name = name.strip_suffix('$').unwrap_or(name);
            self.java_class(&format!("{}${name}", program.internal_name(outer)))
        });
        let nested = Vec::from_iter(nested);
        // The first is the class's own, if it has one. The order of the others means nothing.
        let own_name = format!("{}$", program.internal_name(*classes.first()?));
        let is_certain = nested.iter().all(|it| *it == nested[0])
            || program.internal_name(nested[0]).starts_with(&own_name);
        nested.first().filter(|_| is_certain).map(|&class| Target::Object(class))
    }
}
