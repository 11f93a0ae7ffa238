//! The parents of a class, and their linearisation (Scala Language Specification, 5.1.2).

use std::sync::OnceLock;

use rustc_hash::FxHashSet;
use wala_ir::{Class, Table, TypeId};

use crate::reduction::{Head, Holder, Reducer, Scoped};
use crate::signature::Node;
use crate::signatures::Signatures;

#[derive(Clone, Copy)]
pub struct Parent {
    pub class: TypeId,
    /// The type that the source gives. `None` where only the class file tells of the parent.
    pub written: Option<Node>,
}

#[derive(Default)]
pub struct Inheritance {
    parents: Table<OnceLock<Box<[Parent]>>>,
    linearisations: Table<OnceLock<Box<[TypeId]>>>,
}

impl Inheritance {
    pub fn parents(&self, signatures: &Signatures, class: TypeId) -> &[Parent] {
        self.parents[class.0].get_or_init(|| {
            let Some(class) = signatures.program.class(class) else { return Box::default() };
            written_parents(signatures, class).unwrap_or_else(|| {
                let compiled = class.superclass.iter().chain(&class.interfaces);
                compiled.map(|&class| Parent { class, written: None }).collect()
            })
        })
    }

    /// The class, and then its supertypes in the order in which their members win.
    pub fn linearisation(&self, signatures: &Signatures, class: TypeId) -> &[TypeId] {
        self.linearisations[class.0].get_or_init(|| {
            // Read backwards, it has each class after its parents, and those from left to right.
            let (mut order, mut seen) = (Vec::new(), FxHashSet::from_iter([class]));
            let mut stack = vec![(class, self.parents(signatures, class).iter())];
            while let Some((class, parents)) = stack.last_mut() {
                match parents.find(|parent| seen.insert(parent.class)) {
                    Some(next) => {
                        stack.push((next.class, self.parents(signatures, next.class).iter()))
                    }
                    None => {
                        order.push(*class);
                        stack.pop();
                    }
                }
            }
            order.into_iter().rev().collect()
        })
    }
}

/// `None` unless each of them is known, and is one that the class file has too. Scala 3's tuples of
/// any length are left out, as in bytecode.
fn written_parents(signatures: &Signatures, class: &Class) -> Option<Box<[Parent]>> {
    let (program, declared) = (signatures.program, signatures.declaration(class.id)?);
    let mut reducer = Reducer::new(signatures);
    let parent = |&node: &Node| {
        let mut head = reducer.head(Scoped::inside(declared, node, Holder::This))?;
        if let Head::Unchecked(inner) = head {
            head = reducer.head(inner)?;
        }
        let parent = match head {
            Head::Class(parent, _) => parent,
            Head::Top | Head::AnyVal => TypeId::OBJECT,
            Head::Tuple => return Some(None),
            _ => return None,
        };
        // An interface cannot say that its trait extends a class.
        let is_hidden = class.is_interface() && !program.class(parent)?.is_interface();
        let is_real = is_hidden || program.subtype(class.id, parent).is_possible();
        is_real.then_some(Some(Parent { class: parent, written: Some(node) }))
    };
    let written = declared.signature.list(declared.template()?.parents);
    written
        .iter()
        .map(parent)
        .collect::<Option<Vec<_>>>()
        .map(|it| it.into_iter().flatten().collect())
}
