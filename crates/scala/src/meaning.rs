//! Which classes the values of a type can have, and what a class makes of an abstract type.

use smallvec::{SmallVec, smallvec};
use wala_callgraph::{AbstractType, SourceType};
use wala_ir::{Access, Primitive, Program, Subtype, TypeId};

use crate::inheritance::Inheritance;
use crate::reduction::{Cost, Head, Holder, Reducer, Scoped, Steps};
use crate::signature::{Kind, Variance};
use crate::signatures::{Declared, Signatures};

/// Any one of these. `None` is any object at all.
type Values = Option<Vec<SourceType>>;

/// Answers one question.
pub struct Interpreter<'s> {
    program: &'s Program,
    signatures: &'s Signatures<'s>,
    inheritance: &'s Inheritance,
    reducer: Reducer<'s>,
    /// What the bytecode says already.
    erased: TypeId,
    /// Many ways lead to one ancestor. An answer that is under way counts as unknown.
    answers: Vec<(Holder, Declared<'s>, Values)>,
}

impl Steps for Interpreter<'_> {
    fn cost(&mut self) -> &mut Cost {
        self.reducer.cost()
    }
}

impl<'s> Interpreter<'s> {
    pub fn new(
        signatures: &'s Signatures<'s>,
        inheritance: &'s Inheritance,
        erased: TypeId,
    ) -> Self {
        let (program, reducer) = (signatures.program, Reducer::new(signatures));
        Self { program, signatures, inheritance, reducer, erased, answers: Vec::new() }
    }

    pub fn values(&mut self, ty: Scoped<'s>) -> Values {
        let instances = |class| Some(vec![SourceType::Instances(smallvec![class])]);
        let named = |name| instances(self.program.type_named(name));
        match self.reducer.head(ty)? {
            Head::Class(class, _) => instances(class),
            Head::Top | Head::AnyVal | Head::Array(_) => instances(TypeId::OBJECT),
            Head::Bottom(_) => Some(Vec::new()),
            Head::Unit => named("scala/runtime/BoxedUnit"),
            Head::Primitive(primitive) => named(box_of(primitive)),
            Head::Tuple => named("scala/Product"),
            Head::Unchecked(_) => None,
            Head::Abstract(declared, holder) => self.step(|this| this.held(declared, holder)),
            Head::Intersection(parts) => self.step(|this| this.intersection(&parts)),
            Head::Union(parts) => self.step(|this| union(parts.iter().map(|&it| this.values(it)))),
        }
    }

    /// What an abstract type stands for as a member of `holder`.
    pub fn held(&mut self, declared: Declared<'s>, holder: Holder) -> Values {
        let variance = match declared.kind() {
            Kind::ClassParameter(variance) => Some(variance),
            _ => None,
        };
        let owner = self.signatures.class_of(declared.owner()?)?;
        let has_only_values_of_holder = match holder {
            Holder::Exact { class, .. } => {
                if let Some(known) =
                    self.answers.iter().find(|it| (it.0, it.1) == (holder, declared))
                {
                    return known.2.clone();
                }
                let place = self.answers.len();
                self.answers.push((holder, declared, None));
                self.answers[place].2 = match variance {
                    Some(variance) => self.argument(class, holder, (owner, declared), variance),
                    None => self.definition(class, holder, declared.name()),
                };
                return self.answers[place].2.clone();
            }
            Holder::This => true,
            // The compiler lets an inner class's constructor take whatever a wider view allows.
            Holder::Outer => variance != Some(Variance::Covariant),
            // What is under a lower bound belongs to the type even if the path has no object.
            Holder::Path => declared.signature.lower_bound(declared.id).is_some_and(|lower| {
                let lower = Scoped::of(declared, Holder::Unknown).at(lower);
                variance.is_none() && matches!(self.reducer.head(lower), Some(Head::Bottom(_)))
            }),
            Holder::Unknown => false,
        };
        has_only_values_of_holder.then(|| {
            let (name, is_parameter) = (self.program.symbol(declared.name()), variance.is_some());
            vec![SourceType::Abstract(AbstractType { owner, name, is_parameter })]
        })
    }

    /// An alias can only be overridden by an equal one, so the first is the meaning whatever a
    /// class without a signature adds. A class can hide another, whose objects count too.
    fn definition(&mut self, class: TypeId, holder: Holder, name: &str) -> Values {
        let mut found = Vec::new();
        for &ancestor in self.inheritance.linearisation(self.signatures, class) {
            let Some(ancestor) = self.signatures.declaration(ancestor) else { continue };
            for member in ancestor.members_named(name).filter(|it| !it.get().is_private) {
                match member.kind() {
                    Kind::Class(_) => found.push(
                        self.signatures
                            .class_of(member)
                            .map(|class| vec![SourceType::Instances(smallvec![class])]),
                    ),
                    Kind::TypeMember if !member.is_abstract_type() => {
                        found.push(self.values(Scoped::of(member, holder)));
                        return union(found);
                    }
                    _ => {}
                }
            }
        }
        if found.is_empty() { None } else { union(found) }
    }

    /// What the ancestors of `class` give for a type parameter of `owner`.
    fn argument(
        &mut self,
        class: TypeId,
        holder: Holder,
        (owner, parameter): (TypeId, Declared<'s>),
        variance: Variance,
    ) -> Values {
        let parameters = &parameter.owner()?.template()?.parameters;
        let position = parameters.iter().position(|&it| it == parameter.id)?;
        let is_trait = self.program.class(owner)?.is_interface();
        let mut given = Vec::new();
        for &heir in self.inheritance.linearisation(self.signatures, class) {
            let parents = self.inheritance.parents(self.signatures, heir);
            for parent in parents.iter().filter(|it| it.class == owner) {
                let values = parent.written.and_then(|node| {
                    let parent = Scoped::inside(self.signatures.declaration(heir)?, node, holder);
                    let Head::Class(_, arguments) = self.reducer.head(parent)? else { return None };
                    self.values(*arguments.get(position)?)
                });
                match (variance, values) {
                    // All must be the same type.
                    (Variance::Invariant, None) => {}
                    (Variance::Invariant, values) => return values,
                    (_, values) => given.push(Some(values?)),
                }
            }
            // A class file leaves out a trait that another parent brings, though the source may
            // have named it again with a wider argument.
            let may_widen = variance == Variance::Contravariant
                && is_trait
                && heir != owner
                && parents.iter().all(|it| it.written.is_none())
                && self.program.subtype(heir, owner).is_possible();
            if may_widen {
                return None;
            }
        }
        if given.is_empty() { None } else { union(given) }
    }

    /// Any part that is known covers the whole.
    fn intersection(&mut self, parts: &[Scoped<'s>]) -> Values {
        let (mut classes, mut other) = (SmallVec::<[TypeId; 2]>::new(), None);
        for values in parts.iter().filter_map(|&part| self.values(part)) {
            match &values[..] {
                [SourceType::Instances(more)] => classes.extend_from_slice(more),
                _ => other = other.or(Some(values)),
            }
        }
        let is_implied = |&class: &TypeId| self.program.subtype(self.erased, class) == Subtype::Yes;
        if classes.is_empty() || other.is_some() && classes.iter().all(is_implied) {
            return other;
        }
        // No object is a `String with Tag`, but programs make one by a cast that nothing checks.
        let is_final = |&&class: &&TypeId| {
            self.program.class(class).is_some_and(|it| it.access.contains(Access::FINAL))
        };
        if let Some(&only) = classes.iter().find(is_final) {
            classes = smallvec![only];
        }
        let mut distinct = SmallVec::new();
        for class in classes {
            if class != TypeId::OBJECT && !distinct.contains(&class) {
                distinct.push(class);
            }
        }
        if distinct.is_empty() {
            distinct.push(TypeId::OBJECT);
        }
        Some(vec![SourceType::Instances(distinct)])
    }
}

fn union(parts: impl IntoIterator<Item = Values>) -> Values {
    let mut all = Vec::new();
    for part in parts {
        for ty in part? {
            if !all.contains(&ty) {
                all.push(ty);
            }
        }
    }
    Some(all)
}

fn box_of(primitive: Primitive) -> &'static str {
    match primitive {
        Primitive::Boolean => "java/lang/Boolean",
        Primitive::Byte => "java/lang/Byte",
        Primitive::Short => "java/lang/Short",
        Primitive::Char => "java/lang/Character",
        Primitive::Int => "java/lang/Integer",
        Primitive::Long => "java/lang/Long",
        Primitive::Float => "java/lang/Float",
        Primitive::Double => "java/lang/Double",
    }
}
