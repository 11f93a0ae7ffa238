//! The declarations of one top-level class and its companion, whichever compiler recorded them.
//!
//! Names are spelled as in bytecode. Types form a graph, which damage can make cyclic, so whoever
//! follows it counts the steps.

use std::ops::Range;

use wala_ir::id;

id! {
    /// A declaration of one [`Signature`].
    pub DeclarationId
}
id! {
    /// A node in the graph of one [`Signature`]'s types.
    pub Node
}

/// Why a signature cannot be used. It reads on from "its signature".
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("is damaged: {0}")]
    Damaged(&'static str),
    #[error("is of version {0}.{1}, which is too new")]
    TooNew(u64, u64),
    #[error("is of version {0}.{1}, which is too old")]
    TooOld(u64, u64),
    #[error("is missing")]
    Missing,
    #[error("cannot be read: {0}")]
    Unreadable(String),
    #[error("is from another compilation than the class file")]
    Stale,
    #[error("describes another class, as if this one had been renamed")]
    Renamed,
}

pub const TRUNCATED: Fault = Fault::Damaged("it ends too early");

/// No file system holds a class with a longer name.
pub const LONGEST_NAME: usize = 4096;
/// Names are made of other names, so a few bytes can stand for a long one.
const MOST_TEXT: usize = 16 << 20;

#[derive(Debug, Clone, Copy, Default)]
pub struct Span(u32, u32);

impl Span {
    fn new(range: Range<usize>) -> Self {
        Self(range.start as u32, range.end as u32)
    }

    fn range(self) -> Range<usize> {
        self.0 as usize..self.1 as usize
    }
}

/// Scala keeps the names of types apart from those of values.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Namespace {
    Type,
    Term,
}

#[derive(Debug, Clone, Copy)]
pub enum Type {
    /// A match type, or anything else that tells nothing of a value's class.
    Unknown,
    /// The package with this internal name.
    Package(Span),
    /// A top-level type, by its internal name.
    Global(&'static str),
    Declared(DeclarationId),
    /// What `prefix` has under a name.
    Member {
        prefix: Node,
        name: Span,
        namespace: Namespace,
    },
    /// What `target` names, as a member of `prefix`.
    Seen {
        prefix: Node,
        target: Node,
    },
    This(Node),
    /// Another node, less something that does not matter here.
    Same(Node),
    /// With `@uncheckedVariance`.
    Unchecked(Node),
    /// With members that the parent lacks, or has otherwise.
    Refined(Node),
    Applied {
        constructor: Node,
        arguments: Span,
    },
    /// Its parameters are [`Type::Declared`].
    Lambda {
        parameters: Span,
        body: Node,
    },
    Bounds {
        lower: Node,
        upper: Node,
    },
    Intersection(Span),
    Union(Span),
    /// One list of parameters. The result may be the next.
    Method {
        parameters: Span,
        result: Node,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Variance {
    Invariant,
    Covariant,
    Contravariant,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A class, a trait or an object's class, by its place among the signature's classes.
    Class(u32),
    /// An alias, or an abstract type if it is declared with bounds.
    TypeMember,
    ClassParameter(Variance),
    MethodTypeParameter,
    Object,
    /// A field, a parameter, or in Scala 3 a field with its getter.
    Value,
    Method,
    /// What a type lambda or an existential binds, a local class, or a method that bytecode does
    /// not have under its name.
    Other,
}

#[derive(Debug, Clone, Copy)]
pub struct Declaration {
    pub name: Span,
    pub kind: Kind,
    /// The class of which it is a member or a type parameter.
    pub owner: Option<DeclarationId>,
    pub is_private: bool,
    pub ty: Node,
}

#[derive(Debug, Default)]
pub struct Template {
    pub internal_name: String,
    pub is_object: bool,
    pub parameters: Vec<DeclarationId>,
    pub parents: Span,
    pub self_type: Option<Node>,
    /// With the type parameters, in the order of their names.
    members: Vec<DeclarationId>,
}

#[derive(Debug, Default)]
pub struct Signature {
    text: String,
    /// The length of all the names that have been put together.
    spelled: usize,
    lists: Vec<Node>,
    pub types: Vec<Type>,
    pub declarations: Vec<Declaration>,
    templates: Vec<Template>,
    /// In the order of their internal names.
    classes: Vec<DeclarationId>,
}

impl Kind {
    pub fn namespace(self) -> Option<Namespace> {
        match self {
            Self::Class(_) | Self::TypeMember => Some(Namespace::Type),
            Self::Object | Self::Value | Self::Method => Some(Namespace::Term),
            Self::ClassParameter(_) | Self::MethodTypeParameter | Self::Other => None,
        }
    }
}

impl Signature {
    pub fn text(&self, name: Span) -> &str {
        &self.text[name.range()]
    }

    pub fn list(&self, list: Span) -> &[Node] {
        &self.lists[list.range()]
    }

    pub fn ty(&self, node: Node) -> Type {
        self.types[node.index()]
    }

    pub fn declaration(&self, id: DeclarationId) -> &Declaration {
        &self.declarations[id.index()]
    }

    pub fn name(&self, id: DeclarationId) -> &str {
        self.text(self.declaration(id).name)
    }

    pub fn template(&self, id: DeclarationId) -> Option<&Template> {
        let Kind::Class(index) = self.declaration(id).kind else { return None };
        Some(&self.templates[index as usize])
    }

    pub fn class_named(&self, internal_name: &str) -> Option<DeclarationId> {
        let found = self.classes.binary_search_by_key(&internal_name, |&it| self.internal_name(it));
        Some(self.classes[found.ok()?])
    }

    fn internal_name(&self, class: DeclarationId) -> &str {
        self.template(class).map_or("", |it| &it.internal_name)
    }

    pub fn members(&self, class: DeclarationId) -> &[DeclarationId] {
        self.template(class).map_or(&[], |it| &it.members)
    }

    pub fn members_named(&self, class: DeclarationId, name: &str) -> &[DeclarationId] {
        let members = self.members(class);
        let members = &members[members.partition_point(|&it| self.name(it) < name)..];
        &members[..members.partition_point(|&it| self.name(it) == name)]
    }

    /// The lower bound of a type member. An alias has none.
    pub fn lower_bound(&self, member: DeclarationId) -> Option<Node> {
        let inside = |&node: &Node| match self.ty(node) {
            Type::Same(inner) | Type::Lambda { body: inner, .. } => Some(inner),
            _ => None,
        };
        let innermost = std::iter::successors(Some(self.declaration(member).ty), inside).take(16);
        match self.ty(innermost.last()?) {
            Type::Bounds { lower, .. } => Some(lower),
            _ => None,
        }
    }

    /// Counts a name that is made of others.
    pub fn count_spelled(&mut self, name: &str) -> Result<(), Fault> {
        self.spelled += name.len();
        if self.spelled > MOST_TEXT {
            Err(Fault::Damaged("its names are too long"))
        } else {
            Ok(())
        }
    }

    pub fn add_text(&mut self, text: &str) -> Span {
        self.text.push_str(text);
        Span::new(self.text.len() - text.len()..self.text.len())
    }

    pub fn add_list(&mut self, nodes: &[Node]) -> Span {
        self.lists.extend(nodes);
        Span::new(self.lists.len() - nodes.len()..self.lists.len())
    }

    pub fn add_type(&mut self, ty: Type) -> Node {
        self.types.push(ty);
        Node::at(self.types.len() - 1)
    }

    pub fn add_declaration(&mut self, declaration: Declaration) -> DeclarationId {
        self.declarations.push(declaration);
        DeclarationId::at(self.declarations.len() - 1)
    }

    /// Makes a declaration a class: a member of its owner, or without one of `package`.
    pub fn add_class(
        &mut self,
        id: DeclarationId,
        package: &str,
        mut template: Template,
    ) -> Result<(), Fault> {
        let name = self.name(id);
        template.internal_name = match self.declaration(id).owner.and_then(|it| self.template(it)) {
            Some(outer) if outer.is_object => format!("{}{name}", outer.internal_name),
            Some(outer) => format!("{}${name}", outer.internal_name),
            None => qualified(package, name),
        };
        if template.internal_name.len() > LONGEST_NAME {
            return Err(Fault::Damaged("a name is too long"));
        }
        self.count_spelled(&template.internal_name)?;
        self.declarations[id.index()].kind = Kind::Class(self.templates.len() as u32);
        self.templates.push(template);
        self.classes.push(id);
        Ok(())
    }

    /// Indexes the classes and their members.
    pub fn finish(mut self) -> Self {
        let mut members = vec![Vec::new(); self.templates.len()];
        for (index, declaration) in self.declarations.iter().enumerate() {
            if let Some(Kind::Class(owner)) = declaration.owner.map(|it| self.declaration(it).kind)
            {
                members[owner as usize].push(DeclarationId::at(index));
            }
        }
        for (index, mut members) in members.into_iter().enumerate() {
            members.sort_by_key(|&it| self.name(it));
            self.templates[index].members = members;
        }
        let mut classes = std::mem::take(&mut self.classes);
        classes.sort_by_key(|&it| self.internal_name(it));
        Self { classes, ..self }
    }
}

impl Template {
    pub fn new(
        is_object: bool,
        parameters: Vec<DeclarationId>,
        parents: Span,
        self_type: Option<Node>,
    ) -> Self {
        Self { is_object, parameters, parents, self_type, ..Self::default() }
    }
}

/// The internal name of something in a package.
pub fn qualified(package: &str, name: &str) -> String {
    match (package, name) {
        ("", "<root>" | "_root_" | "<empty>") => String::new(),
        ("", _) => name.to_owned(),
        _ => [package, name].join("/"),
    }
}
