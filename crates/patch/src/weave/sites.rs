//! The expressions that a patch can replace.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use wala_code::pattern::{Pattern, glob};
use wala_edit::{Code, Frames, Handle, Instruction, MethodRef, Text};

use super::values::Value;
use crate::Expression;
use crate::classes::Classes;
use crate::compile::Proceed;
use crate::descriptor::{self, CONSTRUCTOR, of_class, shown};

/// An instruction that a snippet replaces, or stands before.
pub struct Site {
    pub handle: Handle,
    /// What lies on the stack under the operands.
    pub below: Vec<Value>,
    pub proceed: Option<Proceed>,
    /// For a constructor's call: the `new`, and the locals that hold what it made.
    pub allocation: Option<(Handle, Vec<u16>)>,
}

pub struct Search<'a> {
    pub code: &'a Code,
    pub expression: Expression,
    pub pattern: &'a str,
    pub classes: &'a Classes<'a>,
}

impl Site {
    /// `None` if nothing leads there.
    pub fn at(handle: Handle, proceed: Option<Proceed>, frames: &Frames<Value>) -> Option<Self> {
        let frame = frames.before(handle)?;
        let operands = proceed.as_ref().map_or(0, |it| it.operands().count());
        let below = Vec::from_iter(frame.stack().take(frame.stack().len() - operands).copied());
        let allocation = match proceed.as_ref().and_then(Proceed::constructor) {
            Some(_) => {
                let new = below.last()?.made_by?;
                Some((
                    new,
                    frame.locals().filter(|it| it.1.made_by == Some(new)).map(|it| it.0).collect(),
                ))
            }
            None => None,
        };
        Some(Self { handle, below, proceed, allocation })
    }
}

impl Search<'_> {
    /// The instructions that match, whether or not they can run. `present` learns the others' names.
    pub fn candidates(&self, present: &mut BTreeSet<String>) -> Vec<Handle> {
        let methods = Pattern::new(self.pattern);
        let mut fits = |instruction: &Instruction| {
            let names = self.names(instruction)?;
            present.extend(names.first().map(|it| it.0.clone()));
            let fits = |(name, descriptor): &(String, &str)| match self.expression {
                Expression::Call => methods.matches(&format!("{name}{descriptor}")),
                _ if self.pattern.contains('(') => {
                    glob(self.pattern, &format!("{name}{descriptor}"))
                }
                Expression::New if name.ends_with(']') && !self.pattern.ends_with(']') => false,
                _ => glob(self.pattern, name),
            };
            names.iter().any(fits).then_some(())
        };
        self.code.iter().filter(|it| fits(it.1).is_some()).map(|it| it.0).collect()
    }

    pub fn sites(&self, mut candidates: Vec<Handle>, frames: &Frames<Value>) -> Vec<Site> {
        // Where one `new` leads to several constructors, all of them must go.
        let made_by = |handle: Handle| {
            self.code[handle].method().filter(|it| it.name() == CONSTRUCTOR)?;
            frames.operands(handle).next()?.made_by
        };
        let allocations = FxHashSet::from_iter(candidates.iter().filter_map(|it| made_by(*it)));
        if !allocations.is_empty() {
            candidates.extend(
                self.code
                    .handles()
                    .into_iter()
                    .filter(|it| made_by(*it).is_some_and(|it| allocations.contains(&it))),
            );
            candidates.sort();
            candidates.dedup();
        }
        let site = |handle: Handle| {
            // Java cannot name an object before its `super(…)`.
            let is_early = frames.before(handle)?.is_constructing()
                && matches!(self.code[handle], Instruction::PutField(_))
                && frames.operands(handle).next()?.is_this;
            Site::at(handle, Some(self.proceed(&self.code[handle])?), frames).filter(|_| !is_early)
        };
        candidates.into_iter().filter_map(site).collect()
    }

    /// What a pattern may call it, with a descriptor: a member also goes by the name that it has
    /// in each supertype that declares it. `None` if it is of another kind.
    fn names<'i>(&self, instruction: &'i Instruction) -> Option<Vec<(String, &'i str)>> {
        use {Expression as E, Instruction as I};
        let member = |owner: &Text, name: &Text, descriptor: &'i Text| {
            let holders = self
                .classes
                .supertypes(owner)
                .into_iter()
                .filter(|it| it.member(name, descriptor).is_some());
            let owners = [owner.clone()].into_iter().chain(holders.map(|it| it.name().clone()));
            owners.map(|owner| (format!("{}.{name}", shown(&owner)), &**descriptor)).collect()
        };
        let called = instruction
            .method()
            .filter(|it| (it.name() == CONSTRUCTOR) == (self.expression == E::New));
        Some(match (self.expression, instruction, called) {
            (E::Call, _, Some(it)) => member(it.owner(), it.name(), it.descriptor()),
            (E::Read, I::GetField(it) | I::GetStatic(it), _)
            | (E::Write, I::PutField(it) | I::PutStatic(it), _) => {
                member(it.owner(), it.name(), it.descriptor())
            }
            (E::New, _, Some(it)) => vec![(shown(it.owner()), it.descriptor())],
            (E::New, I::NewArray(it, _), _)
            | (E::Cast, I::CheckCast(it), _)
            | (E::InstanceOf, I::InstanceOf(it), _) => {
                vec![(shown(it), "")]
            }
            _ => return None,
        })
    }

    fn proceed(&self, instruction: &Instruction) -> Option<Proceed> {
        use Instruction::*;
        let parameters = |it: &MethodRef| Vec::from_iter(it.parameters().map(str::to_owned));
        let object = || vec![of_class(descriptor::OBJECT)];
        let (receiver, arguments, result) = match instruction {
            InvokeSpecial(it) if it.name() == CONSTRUCTOR => {
                (None, parameters(it), of_class(it.owner()))
            }
            InvokeSpecial(it) => {
                (Some(self.code.method().owner()), parameters(it), it.result().to_owned())
            }
            InvokeVirtual(it) | InvokeInterface(it) => {
                (Some(it.owner()), parameters(it), it.result().to_owned())
            }
            InvokeStatic(it) => (None, parameters(it), it.result().to_owned()),
            GetField(it) => (Some(it.owner()), Vec::new(), it.descriptor().to_string()),
            GetStatic(it) => (None, Vec::new(), it.descriptor().to_string()),
            PutField(it) => (Some(it.owner()), vec![it.descriptor().to_string()], "V".to_owned()),
            PutStatic(it) => (None, vec![it.descriptor().to_string()], "V".to_owned()),
            NewArray(array, lengths) => {
                (None, vec!["I".to_owned(); (*lengths).into()], array.to_string())
            }
            CheckCast(class) => (None, object(), of_class(class)),
            InstanceOf(_) => (None, object(), "Z".to_owned()),
            _ => return None,
        };
        Some(Proceed {
            instruction: instruction.clone(),
            receiver: receiver.map(|it| of_class(it)),
            arguments,
            result,
        })
    }
}
