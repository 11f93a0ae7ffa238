//! Reduces a type until its head shows: follows names, aliases and applications across signatures.

use smallvec::{SmallVec, smallvec};
use wala_ir::{Primitive, TypeId};

use crate::signature::{Kind, Node, Signature, Span, Type};
use crate::signatures::{Declared, Signatures};

/// What one question may cost. Real types stay far below both, and cyclic ones end here.
const MOST_STEPS: u32 = 20_000;
const GREATEST_DEPTH: u32 = 160;

/// What is known of the object whose member a type is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Holder {
    /// `this` in code that runs, so the object and those around it exist.
    This,
    /// One of those around it.
    Outer,
    /// An object of exactly this class.
    Exact { class: TypeId, outer_exists: bool },
    /// A value that a path names.
    Path,
    /// Perhaps there is no such object, as in a projection.
    Unknown,
}

/// A type, with all that it takes to read it.
#[derive(Clone, Copy)]
pub struct Scoped<'s> {
    pub signature: &'s Signature,
    pub node: Node,
    /// The class in which it is written, and the object that `this` is there.
    pub class: Option<Declared<'s>>,
    pub holder: Holder,
    /// The last of a chain in [`Reducer::bindings`].
    bindings: Option<usize>,
}

pub type Arguments<'s> = Vec<Scoped<'s>>;

pub enum Head<'s> {
    Class(TypeId, Arguments<'s>),
    /// `Any` and the like, which bytecode calls `Object`.
    Top,
    AnyVal,
    /// `Nothing` or `Null`, with the class that stands for it in descriptors.
    Bottom(&'static str),
    Unit,
    Primitive(Primitive),
    Array(Option<Scoped<'s>>),
    /// Scala 3's tuples of any length, which no class of a tuple extends in bytecode.
    Tuple,
    /// A type member without a definition, or a class's type parameter.
    Abstract(Declared<'s>, Holder),
    Intersection(Arguments<'s>),
    Union(Arguments<'s>),
    /// What is inside `@uncheckedVariance`.
    Unchecked(Scoped<'s>),
}

/// What a name leads to.
pub enum Target<'s> {
    Package(String),
    /// A top-level type by its internal name, which may have no class.
    Global(String),
    /// A top-level object's class, or one of Java's with its static members.
    Object(TypeId),
    Declared(Declared<'s>),
}

struct Binding<'s> {
    parameter: Declared<'s>,
    argument: Option<Scoped<'s>>,
    previous: Option<usize>,
}

/// Answers one question. It remembers nothing for the next, so no answer depends on their order.
pub struct Reducer<'s> {
    pub signatures: &'s Signatures<'s>,
    bindings: Vec<Binding<'s>>,
    /// The classes whose self types are being reduced.
    pub open_self_types: Vec<TypeId>,
    /// How many refinements have been looked through.
    pub refinements: u32,
    cost: Cost,
}

#[derive(Default)]
pub struct Cost {
    steps: u32,
    depth: u32,
}

/// Whatever follows types in circles if nothing stops it.
pub trait Steps: Sized {
    fn cost(&mut self) -> &mut Cost;

    /// Takes one step, unless the question has cost too much.
    fn step<T>(&mut self, step: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let cost = self.cost();
        if cost.steps == MOST_STEPS || cost.depth == GREATEST_DEPTH {
            return None;
        }
        cost.steps += 1;
        cost.depth += 1;
        let result = step(self);
        self.cost().depth -= 1;
        result
    }
}

impl Steps for Reducer<'_> {
    fn cost(&mut self) -> &mut Cost {
        &mut self.cost
    }
}

impl<'s> Scoped<'s> {
    /// A type that is written in a class.
    pub fn inside(class: Declared<'s>, node: Node, holder: Holder) -> Self {
        Self { signature: class.signature, node, class: Some(class), holder, bindings: None }
    }

    /// The type that a member is declared with, as a member of `holder`.
    pub fn of(member: Declared<'s>, holder: Holder) -> Self {
        let Declared { signature, .. } = member;
        Self { signature, node: member.get().ty, class: member.owner(), holder, bindings: None }
    }

    pub fn at(self, node: Node) -> Self {
        Self { node, ..self }
    }

    /// The type of a declaration that this type names.
    pub fn follow(self, declared: Declared<'s>, holder: Holder) -> Self {
        let is_local =
            declared.owner().is_none() && std::ptr::eq(declared.signature, self.signature);
        match holder {
            _ if is_local => self.at(declared.get().ty),
            // What is known of the path's own type is lost here, and the path may never be used.
            Holder::Path => Self::of(declared, Holder::Unknown),
            _ => Self::of(declared, holder),
        }
    }
}

impl<'s> Reducer<'s> {
    pub fn new(signatures: &'s Signatures<'s>) -> Self {
        let (bindings, open_self_types, cost) = Default::default();
        Self { signatures, bindings, open_self_types, refinements: 0, cost }
    }

    /// A method's type parameter and a wildcard reduce to their upper bounds, and a singleton to
    /// the type of its value.
    pub fn head(&mut self, ty: Scoped<'s>) -> Option<Head<'s>> {
        self.apply(ty, Vec::new())
    }

    fn apply(&mut self, ty: Scoped<'s>, arguments: Arguments<'s>) -> Option<Head<'s>> {
        self.step(|this| match ty.signature.ty(ty.node) {
            Type::Unknown | Type::Package(_) => None,
            Type::Global(name) => this.global(name, arguments),
            Type::Refined(parent) => {
                this.refinements += 1;
                this.head(ty.at(parent))
            }
            Type::Same(inner) | Type::This(inner) | Type::Bounds { upper: inner, .. } => {
                this.apply(ty.at(inner), arguments)
            }
            // A getter in a path.
            Type::Method { parameters, result } => {
                ty.signature.list(parameters).is_empty().then(|| this.head(ty.at(result)))?
            }
            Type::Unchecked(inner) => Some(Head::Unchecked(ty.at(inner))),
            Type::Applied { constructor, arguments } => {
                let arguments = this.list(ty, arguments)?;
                this.apply(ty.at(constructor), arguments)
            }
            Type::Lambda { parameters, body } => {
                let mut body = ty.at(body);
                for (position, &parameter) in ty.signature.list(parameters).iter().enumerate() {
                    let Type::Declared(id) = ty.signature.ty(parameter) else { return None };
                    let parameter = Declared { signature: ty.signature, id };
                    let (argument, previous) = (arguments.get(position).copied(), body.bindings);
                    body.bindings = Some(this.step(|this| Some(this.bindings.len()))?);
                    this.bindings.push(Binding { parameter, argument, previous });
                }
                this.head(body)
            }
            Type::Intersection(parts) => this.list(ty, parts).map(Head::Intersection),
            Type::Union(parts) => this.list(ty, parts).map(Head::Union),
            Type::Declared(_) | Type::Member { .. } | Type::Seen { .. } => {
                match this.select(ty)? {
                    (Target::Package(_), _) => None,
                    (Target::Global(name), _) => this.global(&name, arguments),
                    (Target::Object(class), _) => Some(Head::Class(class, arguments)),
                    (Target::Declared(it), holder) => this.declared(ty, it, holder, arguments),
                }
            }
        })
    }

    /// Each member costs a step, or a long list that holds itself would be copied at every step.
    fn list(&mut self, scope: Scoped<'s>, list: Span) -> Option<Arguments<'s>> {
        let nodes = scope.signature.list(list);
        self.cost.steps = MOST_STEPS.min(self.cost.steps.saturating_add(nodes.len() as u32));
        (self.cost.steps < MOST_STEPS).then(|| nodes.iter().map(|&it| scope.at(it)).collect())
    }

    fn declared(
        &mut self,
        reference: Scoped<'s>,
        declared: Declared<'s>,
        holder: Holder,
        arguments: Arguments<'s>,
    ) -> Option<Head<'s>> {
        let last = reference.bindings.map(|it| &self.bindings[it]);
        let mut bindings = std::iter::successors(last, |it| Some(&self.bindings[it.previous?]));
        if let Some(binding) = bindings.find(|it| it.parameter == declared) {
            return self.apply(binding.argument?, arguments);
        }
        match declared.kind() {
            Kind::Class(_) => self.global(&declared.template()?.internal_name, arguments),
            Kind::ClassParameter(_) => Some(Head::Abstract(declared, holder)),
            _ if declared.is_abstract_type() => Some(Head::Abstract(declared, holder)),
            Kind::Other => None,
            _ => self.apply(reference.follow(declared, holder), arguments),
        }
    }

    /// The types that the compiler itself defines come first, since some have class files too.
    fn global(&self, name: &str, arguments: Arguments<'s>) -> Option<Head<'s>> {
        Some(match name.strip_prefix("scala/").unwrap_or_default() {
            "Any" | "AnyRef" | "AnyKind" | "Matchable" | "Singleton" | "NotNull"
            | "<FromJavaObject>" | "Pure" | "caps/Pure" => Head::Top,
            "AnyVal" => Head::AnyVal,
            "Nothing" => Head::Bottom("scala/runtime/Nothing$"),
            "Null" => Head::Bottom("scala/runtime/Null$"),
            "Unit" => Head::Unit,
            "Boolean" => Head::Primitive(Primitive::Boolean),
            "Byte" => Head::Primitive(Primitive::Byte),
            "Short" => Head::Primitive(Primitive::Short),
            "Char" => Head::Primitive(Primitive::Char),
            "Int" => Head::Primitive(Primitive::Int),
            "Long" => Head::Primitive(Primitive::Long),
            "Float" => Head::Primitive(Primitive::Float),
            "Double" => Head::Primitive(Primitive::Double),
            "Array" => Head::Array(arguments.first().copied()),
            "Tuple" | "NonEmptyTuple" | "$times$colon" => Head::Tuple,
            "$amp" if arguments.len() == 2 => Head::Intersection(arguments),
            "$bar" if arguments.len() == 2 => Head::Union(arguments),
            "<byname>" => return self.global("scala/Function0", arguments),
            // A polymorphic function is an instance of one of the plain kinds alone.
            "PolyFunction" => return None,
            // Scala 3's other kinds of function have no classes of their own.
            kind if kind.starts_with("ImpureFunction") || kind.starts_with("ContextFunction") => {
                let plain = format!("scala/{}", &kind[kind.find("Function")?..]);
                Head::Class(self.signatures.existing(&plain)?, arguments)
            }
            _ if name == "java/lang/Object" => Head::Top,
            _ => Head::Class(self.signatures.existing(name)?, arguments),
        })
    }

    /// The classes that each value of a type is an instance of.
    pub fn classes(&mut self, ty: Scoped<'s>) -> Option<SmallVec<[TypeId; 2]>> {
        self.step(|this| match this.head(ty)? {
            Head::Class(class, _) => Some(smallvec![class]),
            Head::Abstract(it, _) => this.classes(Scoped::of(it, Holder::Unknown)),
            Head::Unchecked(inner) => this.classes(inner),
            Head::Intersection(parts) => {
                Some(parts.into_iter().filter_map(|it| this.classes(it)).flatten().collect())
            }
            _ => None,
        })
    }
}

#[cfg(test)]
mod tests {
    use wala_classpath::{ClassPath, JdkChoice, Sources};
    use wala_ir::Program;

    use super::*;

    #[test]
    fn a_long_list_that_holds_itself_uses_up_the_steps() {
        let sources = Sources { jdk: JdkChoice::None, ..Sources::default() };
        let program = Program::new(ClassPath::open(&sources).unwrap());
        let (signatures, mut signature) = (Signatures::new(&program), Signature::default());
        let parts = signature.add_list(&[Node::at(0); 1000]);
        let node = signature.add_type(Type::Intersection(parts));
        let ty = Scoped {
            signature: &signature,
            node,
            class: None,
            holder: Holder::This,
            bindings: None,
        };
        let mut reducer = Reducer::new(&signatures);
        let copies = std::iter::from_fn(|| reducer.head(ty)).count();
        assert_eq!(copies, MOST_STEPS as usize / 1001);
    }
}
