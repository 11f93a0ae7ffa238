//! Types, whether the source wrote them or the compiler inferred them.
//!
//! A parent is often a call of its constructor, which stands for the type that it makes.

use super::Reader;
use super::cursor::Cursor;
use super::tags::*;
use crate::signature::{Declaration, Fault, Kind, Namespace, Node, Span, Type, qualified};

impl Reader<'_> {
    pub(super) fn read_types(&mut self) -> Result<(), Fault> {
        while let Some((address, node)) = self.wanted.pop() {
            self.signature.types[node.index()] = self.read_type(address)?;
        }
        Ok(())
    }

    /// Steps over a type, and returns the node that it will be read into.
    pub(super) fn next_type(&mut self, cursor: &mut Cursor) -> Result<Node, Fault> {
        let left = self.requests_left.checked_sub(1);
        self.requests_left = left.ok_or(Fault::Damaged("its trees overlap"))?;
        let address = self.unshared(cursor.tree()?)?;
        Ok(*self.nodes.entry(address).or_insert_with(|| {
            let node = self.signature.add_type(Type::Unknown);
            self.wanted.push((address, node));
            node
        }))
    }

    /// Where the tree is that the one at an address repeats.
    pub(super) fn unshared(&self, mut address: usize) -> Result<usize, Fault> {
        // A shared term can be a shared type, and that is all.
        for _ in 0..4 {
            let mut cursor = self.trees.at(address);
            if !matches!(cursor.byte()?, SHARED_TERM | SHARED_TYPE) {
                return Ok(address);
            }
            address = cursor.number()?;
        }
        Err(Fault::Damaged("a shared tree leads to no tree"))
    }

    pub(super) fn package(&mut self, cursor: &mut Cursor) -> Result<Span, Fault> {
        let name = self.name(cursor)?;
        let is_root = qualified("", self.signature.text(name)).is_empty();
        Ok(if is_root { Span::default() } else { name })
    }

    /// Whether the tree at an address is, or makes, a class of this name from another file.
    pub(super) fn is_annotation(&mut self, mut address: usize, name: &str) -> Result<bool, Fault> {
        for _ in 0..16 {
            let mut cursor = self.trees.at(self.unshared(address)?);
            match cursor.byte()? {
                TYPE_BY_NAME | TYPE_SELECTION => {
                    let found = self.name(&mut cursor)?;
                    return Ok(self.signature.text(found) == name);
                }
                NEW => {}
                CALL | TYPE_CALL | TERM_SELECTION | TYPE_IDENTIFIER => _ = cursor.number()?,
                SELECTION_IN_OWNER => _ = (cursor.number()?, cursor.number()?),
                _ => break,
            }
            address = cursor.position;
        }
        Ok(false)
    }

    fn remaining_types(&mut self, cursor: &mut Cursor) -> Result<Vec<Node>, Fault> {
        let mut nodes = Vec::new();
        while cursor.peek().is_some() {
            nodes.push(self.next_type(cursor)?);
        }
        Ok(nodes)
    }

    fn list(&mut self, cursor: &mut Cursor) -> Result<Span, Fault> {
        let nodes = self.remaining_types(cursor)?;
        Ok(self.signature.add_list(&nodes))
    }

    /// What a method's body declares is unknown.
    fn declared_at(&self, address: usize) -> Type {
        self.declared.get(&address).map_or(Type::Unknown, |&id| Type::Declared(id))
    }

    fn read_type(&mut self, address: usize) -> Result<Type, Fault> {
        let mut cursor = self.trees.at(address);
        let tag = cursor.byte()?;
        let body = &mut if tag >= PACKAGE { cursor.sized()? } else { cursor };
        Ok(match tag {
            UNIT => Type::Global("scala/Unit"),
            FALSE | TRUE => Type::Global("scala/Boolean"),
            NULL => Type::Global("scala/Null"),
            BYTE => Type::Global("scala/Byte"),
            SHORT => Type::Global("scala/Short"),
            CHAR => Type::Global("scala/Char"),
            INT => Type::Global("scala/Int"),
            LONG => Type::Global("scala/Long"),
            FLOAT => Type::Global("scala/Float"),
            DOUBLE => Type::Global("scala/Double"),
            STRING => Type::Global("java/lang/String"),
            CLASS_LITERAL => Type::Global("java/lang/Class"),
            BY_NAME | BY_NAME_TREE => Type::Global("scala/Function0"),
            PACKAGE_TERM | PACKAGE_TYPE => Type::Package(self.package(body)?),
            LOCAL_TERM | LOCAL_TYPE => self.declared_at(body.number()?),
            TERM_BY_ADDRESS | TYPE_BY_ADDRESS => {
                let target = self.signature.add_type(self.declared_at(body.number()?));
                Type::Seen { prefix: self.next_type(body)?, target }
            }
            TERM_BY_NAME | TERM_SELECTION | TERM_IN_OWNER | SELECTION_IN_OWNER => {
                let (name, prefix) = (self.name(body)?, self.next_type(body)?);
                match self.signature.text(name) {
                    "<init>" => Type::Same(prefix),
                    _ => Type::Member { prefix, name, namespace: Namespace::Term },
                }
            }
            TYPE_BY_NAME | TYPE_SELECTION | TYPE_IN_OWNER => {
                let (name, prefix) = (self.name(body)?, self.next_type(body)?);
                let member = |prefix| Type::Member { prefix, name, namespace: Namespace::Type };
                if tag != TYPE_IN_OWNER {
                    return Ok(member(prefix));
                }
                let target = member(self.next_type(body)?);
                Type::Seen { prefix, target: self.signature.add_type(target) }
            }
            THIS | QUALIFIED_THIS => Type::This(self.next_type(body)?),
            TERM_IDENTIFIER | TYPE_IDENTIFIER => {
                body.number()?;
                Type::Same(self.next_type(body)?)
            }
            NEW | CALL | BLOCK | SINGLETON_TREE | RECURSIVE | FLEXIBLE => {
                Type::Same(self.next_type(body)?)
            }
            ANNOTATED | ANNOTATED_TREE => {
                let inner = self.next_type(body)?;
                match self.is_annotation(body.position, "uncheckedVariance")? {
                    true => Type::Unchecked(inner),
                    false => Type::Same(inner),
                }
            }
            REFINED | REFINED_TREE => {
                if tag == REFINED {
                    body.number()?;
                }
                Type::Refined(self.next_type(body)?)
            }
            APPLIED | APPLIED_TREE | TYPE_CALL => {
                Type::Applied { constructor: self.next_type(body)?, arguments: self.list(body)? }
            }
            AND => Type::Intersection(self.list(body)?),
            OR => Type::Union(self.list(body)?),
            BOUNDS => {
                let lower = self.next_type(body)?;
                // An alias has one type, and then perhaps the variances of its parameters.
                match body.peek() {
                    None | Some(PRIVATE..SHARED_TERM) => Type::Same(lower),
                    Some(_) => Type::Bounds { lower, upper: self.next_type(body)? },
                }
            }
            BOUNDS_TREE => match self.remaining_types(body)?[..] {
                [lower, upper] => Type::Bounds { lower, upper },
                // The third is what an opaque type hides.
                [alias] | [_, _, alias] => Type::Same(alias),
                _ => return Err(Fault::Damaged("a type has the wrong number of bounds")),
            },
            LAMBDA => {
                let (result, mut parameters) = (self.next_type(body)?, Vec::new());
                while body.peek().is_some() {
                    let (bounds, _name) = (self.next_type(body)?, body.number()?);
                    parameters.push(self.lambda_parameter(None, bounds));
                }
                let parameters = self.signature.add_list(&parameters);
                self.lambdas.insert(address, parameters);
                Type::Lambda { parameters, body: result }
            }
            LAMBDA_TREE => {
                let mut parameters = Vec::new();
                while body.peek() == Some(TYPE_PARAMETER) {
                    let (address, tree) = (body.position, self.next_type(body)?);
                    parameters.push(self.lambda_parameter(Some(address), tree));
                }
                let parameters = self.signature.add_list(&parameters);
                Type::Lambda { parameters, body: self.next_type(body)? }
            }
            LAMBDA_PARAMETER => {
                let (lambda, position) = (body.number()?, body.number()?);
                let parameters = self.lambdas.get(&lambda).map(|&it| self.signature.list(it));
                parameters
                    .and_then(|it| it.get(position))
                    .map_or(Type::Unknown, |&it| Type::Same(it))
            }
            _ => Type::Unknown,
        })
    }

    fn lambda_parameter(&mut self, address: Option<usize>, ty: Node) -> Node {
        let (name, kind) = (Span::default(), Kind::Other);
        let declaration = Declaration { name, kind, owner: None, is_private: false, ty };
        let id = self.signature.add_declaration(declaration);
        self.declared.extend(address.map(|address| (address, id)));
        self.signature.add_type(Type::Declared(id))
    }
}
