//! Packages, classes and their members.

use super::Reader;
use super::cursor::Cursor;
use super::tags::*;
use crate::signature::{
    Declaration, DeclarationId, Fault, Kind, Node, Span, Template, Type, Variance,
};

#[derive(Clone, Copy)]
enum Owner {
    Package(Span),
    Class(DeclarationId),
}

/// Lists of statements that are still to be read.
type Queue<'b> = Vec<(Cursor<'b>, Owner)>;

#[derive(Default)]
struct Modifiers {
    /// A bit for each tag.
    flags: u64,
    has_target_name: bool,
}

impl Modifiers {
    fn has(&self, tag: u8) -> bool {
        self.flags >> tag & 1 == 1
    }
}

impl<'b> Reader<'b> {
    pub(super) fn read_declarations(&mut self) -> Result<(), Fault> {
        let mut queue = vec![(self.trees, Owner::Package(Span::default()))];
        while let Some((mut statements, owner)) = queue.pop() {
            while let Some(tag) = statements.peek() {
                let address = statements.tree()?;
                match tag {
                    PACKAGE => {
                        let mut body = self.body(address)?;
                        let mut path = self.trees.at(self.unshared(body.tree()?)?);
                        if !matches!(path.byte()?, PACKAGE_TERM | PACKAGE_TYPE) {
                            return Err(Fault::Damaged("a package has no name"));
                        }
                        queue.push((body, Owner::Package(self.package(&mut path)?)));
                    }
                    VAL | PARAMETER => _ = self.value(address, owner.class())?,
                    DEF => self.method(address, owner.class())?,
                    TYPE => self.type_definition(address, owner, &mut queue)?,
                    _ => {}
                }
            }
        }
        Ok(())
    }

    /// What follows the tag and the length of the tree at an address.
    fn body(&self, address: usize) -> Result<Cursor<'b>, Fault> {
        self.trees.at(address + 1).sized()
    }

    /// Steps over the right-hand side too, if there is one.
    fn modifiers(&mut self, mut rest: Cursor) -> Result<Modifiers, Fault> {
        let mut modifiers = Modifiers::default();
        while let Some(tag) = rest.peek() {
            let address = rest.tree()?;
            if tag < SHARED_TERM {
                modifiers.flags |= 1 << tag;
            } else if tag == ANNOTATION {
                let class = self.body(address)?.position;
                modifiers.has_target_name |= self.is_annotation(class, "targetName")?;
            }
        }
        Ok(modifiers)
    }

    /// Reads a name, a type and modifiers.
    fn declare(
        &mut self,
        address: usize,
        owner: Option<DeclarationId>,
        kind: impl FnOnce(&Modifiers) -> Kind,
    ) -> Result<DeclarationId, Fault> {
        let mut body = self.body(address)?;
        let (name, ty) = (self.name(&mut body)?, self.next_type(&mut body)?);
        let modifiers = self.modifiers(body)?;
        let (kind, is_private) = (kind(&modifiers), modifiers.has(PRIVATE));
        Ok(self.add(address, Declaration { name, kind, owner, is_private, ty }))
    }

    fn add(&mut self, address: usize, declaration: Declaration) -> DeclarationId {
        let id = self.signature.add_declaration(declaration);
        self.declared.insert(address, id);
        id
    }

    fn value(&mut self, address: usize, owner: Option<DeclarationId>) -> Result<Node, Fault> {
        let id = self.declare(address, owner, |modifiers| match modifiers.has(OBJECT) {
            _ if modifiers.has_target_name => Kind::Other,
            true => Kind::Object,
            false => Kind::Value,
        })?;
        Ok(self.signature.declaration(id).ty)
    }

    fn method(&mut self, address: usize, owner: Option<DeclarationId>) -> Result<(), Fault> {
        let mut body = self.body(address)?;
        let name = self.name(&mut body)?;
        // A constructor repeats the type parameters of its class.
        let class = owner.filter(|_| self.signature.text(name) == "<init>");
        let (mut parameters, mut type_parameters) = (Vec::new(), 0);
        while let Some(tag @ (PARAMETER | TYPE_PARAMETER | EMPTY_CLAUSE | SPLIT_CLAUSE)) =
            body.peek()
        {
            let address = body.tree()?;
            if tag == PARAMETER {
                parameters.push(self.value(address, None)?);
            } else if tag == TYPE_PARAMETER {
                let template = class.and_then(|it| self.signature.template(it));
                match template.and_then(|it| it.parameters.get(type_parameters)) {
                    Some(&repeated) => _ = self.declared.insert(address, repeated),
                    None => _ = self.declare(address, None, |_| Kind::MethodTypeParameter)?,
                }
                type_parameters += 1;
            }
        }
        let (result, parameters) =
            (self.next_type(&mut body)?, self.signature.add_list(&parameters));
        let ty = self.signature.add_type(Type::Method { parameters, result });
        let modifiers = self.modifiers(body)?;
        let is_gone = modifiers.has(INLINE) || modifiers.has(ERASED) || modifiers.has_target_name;
        let kind = if is_gone { Kind::Other } else { Kind::Method };
        self.add(
            address,
            Declaration { name, kind, owner, is_private: modifiers.has(PRIVATE), ty },
        );
        Ok(())
    }

    fn type_definition(
        &mut self,
        address: usize,
        owner: Owner,
        queue: &mut Queue<'b>,
    ) -> Result<(), Fault> {
        let mut body = self.body(address)?;
        body.number()?;
        if body.peek() != Some(TEMPLATE) {
            return self.declare(address, owner.class(), |_| Kind::TypeMember).map(drop);
        }
        let mut is_object = false;
        let class = self.declare(address, owner.class(), |modifiers| {
            is_object = modifiers.has(OBJECT);
            Kind::Other
        })?;
        let mut rest = self.body(body.tree()?)?;
        let (mut parameters, mut parents, mut self_type) = (Vec::new(), Vec::new(), None);
        while let Some(tag) = rest.peek() {
            match tag {
                VAL | DEF | TYPE | IMPORT | EXPORT | SPLIT_CLAUSE => break,
                TYPE_PARAMETER => parameters.push(self.class_parameter(rest.tree()?, class)?),
                PARAMETER => _ = self.value(rest.tree()?, Some(class))?,
                SELF => {
                    let (_tag, _name) = (rest.byte()?, rest.number()?);
                    self_type = Some(self.next_type(&mut rest)?);
                }
                _ => parents.push(self.next_type(&mut rest)?),
            }
        }
        let package = match owner {
            Owner::Package(name) => self.signature.text(name).to_owned(),
            Owner::Class(_) => String::new(),
        };
        let parents = self.signature.add_list(&parents);
        queue.push((rest, Owner::Class(class)));
        let template = Template::new(is_object, parameters, parents, self_type);
        self.signature.add_class(class, &package, template)
    }

    fn class_parameter(
        &mut self,
        address: usize,
        class: DeclarationId,
    ) -> Result<DeclarationId, Fault> {
        self.declare(address, Some(class), |modifiers| {
            Kind::ClassParameter(match (modifiers.has(COVARIANT), modifiers.has(CONTRAVARIANT)) {
                (true, _) => Variance::Covariant,
                (_, true) => Variance::Contravariant,
                _ => Variance::Invariant,
            })
        })
    }
}

impl Owner {
    fn class(self) -> Option<DeclarationId> {
        match self {
            Self::Class(class) => Some(class),
            Self::Package(_) => None,
        }
    }
}
