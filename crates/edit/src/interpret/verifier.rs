//! Infers the types in a method, and checks them as the JVM will (JVMS 4.10.1).

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use wala_bytecode::{Action, Kind};

use super::flow::Flow;
use super::frame::Tag;
use super::old_frames::OldFrames;
use super::types::{Doubt, Fit, Sort, Types};
use super::walk::{Solution, solve};
use super::{Execution, Interpreter, Join, Type};
use crate::class::JAVA_6;
use crate::constant::Member;
use crate::error::{Error, ErrorKind, Result};
use crate::{Access, ClassFile, Constant, Handler, Hierarchy, Instruction, descriptor};

/// Old frames may contradict each other, and must not keep the walk going.
const MOST_GUESSES: u32 = 1 << 20;

/// Knows each value's class, and refuses what the JVM would. Every method that is written anew has
/// passed it. Where a missing class leaves open whether a value fits, it lets the value pass.
pub struct Verifier<'a> {
    class: &'a ClassFile,
    types: Types,
    /// Where each member's owner, parameters and result start in `signatures`. The member is kept
    /// so that its address, which is the key, stays its own.
    members: FxHashMap<usize, (usize, Arc<Member>)>,
    signatures: Vec<Type>,
    /// Whether its types will stand in stack map frames.
    is_framing: bool,
    guesses: Option<Guesses>,
}

/// How a second try gets round missing classes.
#[derive(Default)]
struct Guesses {
    frames: OldFrames,
    /// Each class with a superclass that the old frames gave it.
    subtypes: FxHashSet<(Type, Type)>,
    count: u32,
    /// The first missing class for which an old frame was believed.
    missing: Option<Type>,
}

impl<'a> Verifier<'a> {
    /// For the methods of one class.
    pub fn new(class: &'a ClassFile, hierarchy: &Hierarchy) -> Self {
        let (types, members) = (Types::new(class, hierarchy), FxHashMap::default());
        Self { class, types, members, signatures: Vec::new(), is_framing: false, guesses: None }
    }

    /// A type's descriptor. `boolean`, `byte`, `char` and `short` are `I`, and `null` is an `Object`.
    pub fn descriptor(&self, of: Type) -> String {
        self.types.descriptor(of)
    }

    /// A reference's type as a frame names it.
    pub(crate) fn class_name(&self, of: Type) -> Cow<'_, str> {
        if of.dimensions == 0 {
            Cow::Borrowed(self.types.name(of))
        } else {
            self.descriptor(of).into()
        }
    }

    /// The types at each block, and the missing class, if any, for which old frames were believed.
    pub(crate) fn solve(
        &mut self,
        flow: &Flow,
        is_framing: bool,
    ) -> Result<(Solution<Type>, Option<String>)> {
        (self.is_framing, self.guesses) = (is_framing, None);
        match solve(flow, self) {
            Err(error) if error.kind() == ErrorKind::MissingClass => {
                self.guesses =
                    Some(Guesses { frames: OldFrames::of(flow.code), ..Guesses::default() });
                let solution = solve(flow, self)?;
                let missing = self.guesses.take().and_then(|it| it.missing);
                Ok((solution, missing.map(|it| self.types.spelled(it))))
            }
            solution => Ok((solution?, None)),
        }
    }

    #[inline]
    fn signature(&mut self, member: &Arc<Member>) -> usize {
        let Self { members, signatures, types, .. } = self;
        let read = || {
            let start = signatures.len();
            signatures.push(types.named(&member.owner));
            signatures.extend(descriptor::parts(&member.descriptor).map(|it| types.described(it)));
            (start, member.clone())
        };
        members.entry(Arc::as_ptr(member).addr()).or_insert_with(read).0
    }

    #[inline]
    fn expect(&mut self, value: Type, declared: Type) -> Result<()> {
        match self.types.fit(value, declared) {
            Fit::Yes => Ok(()),
            Fit::No => Err(self.mismatch(self.types.spelled(declared), value)),
            Fit::Doubtful(_) if !self.is_framing => Ok(()),
            Fit::Doubtful(doubt) => Err(self.missing(doubt)),
        }
    }

    #[cold]
    fn mismatch(&self, wanted: impl fmt::Display, value: Type) -> Error {
        Error::unverifiable(format!(
            "it needs {wanted}, and the stack holds {}",
            self.types.spelled(value)
        ))
    }

    #[cold]
    fn missing(&self, doubt: u32) -> Error {
        let Doubt { met, missing } = self.types.doubts[doubt as usize];
        let [one, other, missing] = [met[0], met[1], missing].map(|it| self.types.spelled(it));
        let message = format!(
            "a frame needs the common superclass of {one} and {other}, and {missing} is not on the class path"
        );
        Error::new(ErrorKind::MissingClass, message).advise("add its jar with `--lib`")
    }

    /// Checks the operands of an access or a call, and gives its result, if it has one.
    #[inline]
    fn member(
        &mut self,
        step: &Execution<Type>,
        member: &Arc<Member>,
        has_receiver: bool,
    ) -> Result<Type> {
        let start = self.signature(member);
        let arguments = &step.operands[usize::from(has_receiver)..];
        for (index, argument) in arguments.iter().enumerate() {
            self.expect(argument.value, self.signatures[start + 1 + index])?;
        }
        if has_receiver {
            self.receiver(step, member, self.signatures[start])?;
        }
        Ok(self.signatures.get(start + 1 + arguments.len()).copied().unwrap_or(Type::NULL))
    }

    #[inline]
    fn receiver(&mut self, step: &Execution<Type>, member: &Member, owner: Type) -> Result<()> {
        let (class, receiver) = (self.class, &step.operands[0]);
        let is_super = || class.superclass() == Some(&member.owner);
        let is_own_field = || {
            class
                .fields()
                .iter()
                .any(|it| *it.name() == member.name && *it.descriptor() == member.descriptor)
        };
        let problem = match (step.instruction, receiver.tag) {
            (Instruction::PutField(_), Tag::FreshThis) if is_own_field() => return Ok(()),
            (Instruction::PutField(_), Tag::FreshThis) => {
                "before `super(…)`, only the fields that this class declares can be set"
            }
            (_, Tag::FreshThis) if owner == Type::THIS || is_super() => return Ok(()),
            (_, Tag::FreshThis) => {
                "a constructor must go on to one of its own class or of its superclass"
            }
            (Instruction::InvokeSpecial(_), Tag::Ready(_)) => {
                let is_direct = owner == Type::THIS
                    || is_super()
                    || class.interfaces().any(|it| *it == member.owner);
                if is_direct
                    || !member.on_interface && matches!(self.types.fit(Type::THIS, owner), Fit::Yes)
                {
                    return self.expect(receiver.value, Type::THIS);
                }
                "the method must be of this class, a superclass or an interface that it names"
            }
            (Instruction::InvokeInterface(_), _) if receiver.value.dimensions == 0 => return Ok(()),
            _ => {
                self.expect(receiver.value, owner)?;
                let is_own = receiver.value == Type::THIS || owner == Type::THIS;
                return if is_own {
                    Ok(())
                } else {
                    self.check_protected(member, owner, receiver.value)
                };
            }
        };
        Err(Error::unverifiable(problem))
    }

    /// A superclass's protected member in another package is only for this class's own objects.
    fn check_protected(&mut self, member: &Member, owner: Type, receiver: Type) -> Result<()> {
        if owner.dimensions > 0 || receiver.dimensions > 0 && member.name == "clone" {
            return Ok(());
        }
        let supertypes = self.types.chain(Type::THIS.id).0;
        let Some(first) = supertypes.iter().position(|&it| it == owner.id) else { return Ok(()) };
        let mut headers = supertypes[first..].iter().map_while(|&it| self.types.header(it));
        let found = headers.find_map(|it| Some((it.member(&member.name, &member.descriptor)?, it)));
        let is_guarded = found.is_some_and(|(access, holder)| {
            access.contains(Access::PROTECTED)
                && descriptor::package_of(&holder.name) != descriptor::package_of(self.class.name())
        });
        match is_guarded.then(|| self.types.fit(receiver, Type::THIS)) {
            Some(Fit::No) => {
                let wanted = format!("{} for a protected member", self.class.name().dotted());
                Err(self.mismatch(wanted, receiver))
            }
            Some(Fit::Doubtful(_)) => self.expect(receiver, Type::THIS),
            _ => Ok(()),
        }
    }

    fn constant(&mut self, constant: &Constant, kind: Kind) -> Type {
        self.types.named(match constant {
            Constant::String(_) => "java/lang/String",
            Constant::Class(_) => "java/lang/Class",
            Constant::MethodType(_) => "java/lang/invoke/MethodType",
            Constant::MethodHandle(_) => "java/lang/invoke/MethodHandle",
            Constant::Dynamic(dynamic) => return self.types.described(dynamic.descriptor()),
            _ => return Type::of_kind(kind),
        })
    }

    #[inline]
    fn plain(&mut self, step: &Execution<Type>, action: Action) -> Result<Type> {
        let first = step.operands.first().map_or(Type::NULL, |it| it.value);
        match action {
            _ if first.is_null() => {}
            Action::ArrayLoad(element) | Action::ArrayStore(element) if !first.holds(element) => {
                let wanted = element.map_or("references", |it| it.name());
                return Err(self.mismatch(format_args!("an array of {wanted}"), first));
            }
            Action::ArrayLoad(None) => return Ok(first.with(first.dimensions - 1)),
            Action::ArrayLength if first.dimensions == 0 => {
                return Err(self.mismatch("an array", first));
            }
            Action::Throw => self.expect(first, self.types.throwable)?,
            Action::Return(Some(Kind::Reference)) => {
                let declared = self.types.described(step.code.head.method.result());
                self.expect(first, declared)?;
            }
            _ => {}
        }
        Ok(step.result.map_or(Type::NULL, Type::of_kind))
    }

    #[inline]
    fn check(&mut self, step: &Execution<Type>) -> Result<Type> {
        use Instruction::*;
        if self.class.version() <= JAVA_6 {
            check_old(step)?;
        }
        Ok(match step.instruction {
            Load(..) | Store(..) | Increment(..) => step.operands[0].value,
            Plain(opcode) => self.plain(step, opcode.0.action())?,
            Push(constant) => self.constant(constant, step.result.unwrap_or(Kind::Reference)),
            GetStatic(field) | PutStatic(field) => self.member(step, &field.0, false)?,
            GetField(field) | PutField(field) => self.member(step, &field.0, true)?,
            InvokeVirtual(it) | InvokeSpecial(it) | InvokeInterface(it) => {
                self.member(step, &it.0, true)?
            }
            InvokeStatic(method) => self.member(step, &method.0, false)?,
            InvokeDynamic(site) => self.member(step, &site.0.call.0, false)?,
            New(name) | NewArray(name, _) | CheckCast(name) => self.types.named(name),
            InstanceOf(_) => Type::of_kind(Kind::Int),
            Jump(..) | Switch(..) | Ret(_) => Type::NULL,
        })
    }

    /// What two classes have in common although one above them is missing, on the second try.
    fn guess(
        &mut self,
        met: [Type; 2],
        missing: Type,
        join: &Join,
        dimensions: u8,
    ) -> Option<Type> {
        let guesses = self.guesses.as_mut().filter(|it| it.count < MOST_GUESSES)?;
        guesses.count += 1;
        let mut orders = [(met[0], met[1]), (met[1], met[0])].into_iter();
        if let Some((_, above)) = orders.find(|it| guesses.subtypes.contains(it)) {
            return Some(above.with(dimensions));
        }
        let old = self.types.named(guesses.frames.class_at(join)?);
        let mut fits = |it: Type| matches!(self.types.fit(it.with(dimensions), old), Fit::Yes);
        if !(fits(met[0]) && fits(met[1])) {
            return None;
        }
        if old.dimensions == dimensions {
            guesses.subtypes.extend(met.map(|it| (it, old.with(0))));
        }
        guesses.missing.get_or_insert(missing);
        Some(old)
    }
}

/// The verifier for classes without frames allows less to an object that is not yet constructed.
fn check_old(step: &Execution<Type>) -> Result<()> {
    let (Instruction::Plain(opcode) | Instruction::Jump(opcode, _)) = step.instruction else {
        return Ok(());
    };
    let fresh = step.operands.iter().find(|it| !matches!(it.tag, Tag::Ready(_)));
    match fresh.filter(|_| !matches!(opcode.0.action(), Action::IfZero(..))) {
        Some(slot) => Err(Error::unverifiable(format!("the stack holds {}", slot.tag))),
        None => Ok(()),
    }
}

impl Interpreter for Verifier<'_> {
    type Value = Type;

    fn parameter(&mut self, _: u16, descriptor: &str) -> Type {
        self.types.described(descriptor)
    }

    fn caught(&mut self, handler: &Handler) -> Result<Type> {
        let caught = handler.class().map_or(self.types.throwable, |it| self.types.named(it));
        match self.types.fit(caught, self.types.throwable) {
            Fit::No => Err(Error::unverifiable(format!(
                "its handler catches {}, which is no Throwable",
                self.types.spelled(caught)
            ))),
            _ => Ok(caught),
        }
    }

    #[inline]
    fn produce(&mut self, step: &Execution<Type>) -> Result<Type> {
        self.check(step)
    }

    #[inline]
    fn consume(&mut self, step: &Execution<Type>) -> Result<()> {
        self.check(step).map(drop)
    }

    fn merge(&mut self, &old: &Type, &new: &Type, join: &Join) -> Type {
        if let Some(merged) = self.types.merge_plainly(old, new) {
            return merged;
        }
        // The JVM loads the classes that a frame relates, and a dead local is no reason to.
        if self.is_framing
            && join.local().is_some_and(|it| !join.flow.is_live(join.block, it.into()))
        {
            return self.types.object;
        }
        debug_assert!(old.sort == Sort::Class && new.sort == Sort::Class);
        let met = [old.with(0), new.with(0)];
        match self.types.common(old, new) {
            (common, None) => common.unwrap_or(self.types.object).with(old.dimensions),
            // A class above which one is missing cannot be loaded, so `Object` is tried first.
            (Some(common), _) if self.guesses.is_some() || !self.is_framing => {
                common.with(old.dimensions)
            }
            (_, Some(missing)) => (self.guess(met, missing, join, old.dimensions))
                .unwrap_or_else(|| self.types.doubt(met, missing).with(old.dimensions)),
        }
    }
}

impl fmt::Debug for Verifier<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Verifier").field(self.class.name()).finish()
    }
}
