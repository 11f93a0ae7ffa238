//! Encodes instructions (JVMS 6.5), each in its shortest form that reaches.

use std::ops::Range;

use wala_bytecode::{Encoding, Primitive};

use super::pool::tag;
use super::{Pool, Put};
use crate::code::Node;
use crate::error::{Error, ErrorKind, Result};
use crate::interpret::flow::Flow;
use crate::interpret::walk::Solution;
use crate::{Constant, Instruction, Label, MethodRef, Opcode, Text, Type, descriptor};

const LONGEST_CODE: usize = u16::MAX as usize;

/// A method's code as bytes. An instruction that nothing leads to takes none.
pub(super) struct Layout {
    pub bytes: Vec<u8>,
    /// By position, and for the end.
    offsets: Vec<u32>,
    /// The positions of the jumps that need four bytes, sorted.
    far: Vec<usize>,
}

/// A place that is to hold the distance from an instruction to a target.
struct Gap {
    at: usize,
    from: usize,
    /// The position of the jump, if the gap has two bytes and not four.
    near: Option<usize>,
    target: Label,
}

struct Encoder<'a, 'p> {
    pool: &'a mut Pool<'p>,
    version: u16,
    /// Whether the indices that instructions were read with still hold.
    keeps_indices: bool,
    out: Vec<u8>,
    gaps: Vec<Gap>,
}

impl Layout {
    pub fn new(
        flow: &Flow,
        solution: &Solution<Type>,
        pool: &mut Pool,
        version: u16,
    ) -> Result<Self> {
        let code = flow.code;
        let source = code.source.as_ref().filter(|it| pool.continues(it));
        let keeps_indices = source.is_some_and(|it| it.file.major_version() == version);
        let out = Vec::with_capacity(flow.order.len() * 3);
        let mut encoder = Encoder { pool, version, keeps_indices, out, gaps: Vec::new() };
        let (mut offsets, mut far) = (Vec::with_capacity(flow.order.len() + 1), Vec::new());
        loop {
            for (number, (block, entry)) in flow.blocks.iter().zip(&solution.entries).enumerate() {
                for position in block.start..block.end {
                    offsets.push(encoder.out.len() as u32);
                    let handle = flow.order[position];
                    if entry.is_some() {
                        let encoded = encoder.encode(&code.nodes[handle.index()], position, &far);
                        encoded.map_err(|error| code.fault(handle, error))?;
                    }
                }
                // HotSpot needs an instruction after a `jsr`, even if its subroutine never returns.
                let last = flow.instruction(block.end - 1);
                if entry.is_some()
                    && last.is_of_subroutine()
                    && last.targets().next().is_some()
                    && solution.entries.get(number + 1).is_none_or(Option::is_none)
                {
                    encoder.out.push(Opcode::ATHROW.byte());
                }
            }
            offsets.push(encoder.out.len() as u32);
            if encoder.out.len() > LONGEST_CODE {
                let (method, length) = (&code.head.method, encoder.out.len());
                let message = format!(
                    "{method}: its code would take {length} bytes, and the JVM's limit is {LONGEST_CODE} (64 KB)"
                );
                return Err(Error::new(ErrorKind::TooLarge, message)
                    .advise("move what a patch adds into a method of its own, or leave this method as it is"));
            }
            let known = far.len();
            for gap in encoder.gaps.drain(..) {
                let distance = offsets[flow.target(gap.target)] as i32 - gap.from as i32;
                let place = &mut encoder.out[gap.at..];
                match (gap.near, i16::try_from(distance)) {
                    (None, _) => place[..4].copy_from_slice(&distance.to_be_bytes()),
                    (Some(_), Ok(distance)) => place[..2].copy_from_slice(&distance.to_be_bytes()),
                    (Some(position), Err(_)) => far.push(position),
                }
            }
            if far.len() == known {
                return Ok(Self { bytes: encoder.out, offsets, far });
            }
            far.sort_unstable();
            offsets.clear();
            encoder.out.clear();
        }
    }

    #[inline]
    pub fn offset(&self, position: usize) -> u16 {
        self.offsets[position] as u16
    }

    #[inline]
    pub fn is_written(&self, position: usize) -> bool {
        self.offsets[position] != self.offsets[position + 1]
    }

    /// The offsets of a run of instructions, unless none of them is written.
    #[inline]
    pub fn range(&self, run: &Range<u32>) -> Option<Range<u16>> {
        Some(self.offset(run.start as usize)..self.offset(run.end as usize))
            .filter(|it| !it.is_empty())
    }

    pub fn is_far(&self, position: usize) -> bool {
        self.far.binary_search(&position).is_ok()
    }
}

impl Encoder<'_, '_> {
    #[inline]
    fn encode(&mut self, node: &Node, position: usize, far: &[usize]) -> Result<()> {
        use Instruction::*;
        let (instruction, opcode) = (&node.instruction, node.instruction.opcode());
        let known = node.read_as.map(|it| it.1).filter(|&it| self.keeps_indices && it != 0);
        match instruction {
            Plain(_) => self.out.push(opcode.byte()),
            Load(_, local) | Store(_, local) => self.local(opcode, *local),
            Ret(local) => self.allow_subroutine().map(|()| self.local(opcode, *local))?,
            Increment(local, step) => match (u8::try_from(*local), i8::try_from(*step)) {
                (Ok(local), Ok(step)) => self.out.extend([opcode.byte(), local, step as u8]),
                _ => {
                    self.out.push(Opcode::WIDE.byte());
                    self.with(opcode, *local);
                    self.out.u16(*step as u16);
                }
            },
            Push(constant) => self.push(opcode, constant, known)?,
            Jump(_, target) => {
                self.jump(opcode, *target, position, far.binary_search(&position).is_ok())?
            }
            Switch(cases, default) => self.switch(opcode, cases, *default)?,
            GetStatic(field) | PutStatic(field) | GetField(field) | PutField(field) => {
                let index = known.map_or_else(|| self.pool.member(&field.0, false), Ok)?;
                self.with(opcode, index);
            }
            InvokeVirtual(method)
            | InvokeSpecial(method)
            | InvokeStatic(method)
            | InvokeInterface(method) => {
                let index = known.map_or_else(|| self.method(opcode, method), Ok)?;
                self.with(opcode, index);
                if opcode == Opcode::INVOKEINTERFACE {
                    self.out.extend([(method.0.shape()?.words() + 1) as u8, 0]);
                }
            }
            InvokeDynamic(site) => {
                self.pool.require(51, "invokedynamic")?;
                let index = known.map_or_else(|| self.pool.dynamic(tag::CALL_SITE, site), Ok)?;
                self.with(opcode, index);
                self.out.u16(0);
            }
            New(name) if name.starts_with('[') => {
                return Err(Error::invalid("`New` cannot make an array").advise("use `NewArray`"));
            }
            New(name) | CheckCast(name) | InstanceOf(name) => {
                let index = known.map_or_else(|| self.pool.class(name), Ok)?;
                self.with(opcode, index);
            }
            NewArray(array, lengths) => {
                // A `multianewarray` of one length becomes an `anewarray`, which names the element.
                let known = known.filter(|_| node.read_as.is_some_and(|it| it.0 == opcode));
                self.new_array(opcode, array, *lengths, known)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn with(&mut self, opcode: Opcode, operand: u16) {
        let [high, low] = operand.to_be_bytes();
        self.out.extend_from_slice(&[opcode.byte(), high, low]);
    }

    #[inline]
    fn local(&mut self, opcode: Opcode, local: u16) {
        match (opcode.0.encoding(), u8::try_from(local)) {
            (Encoding::ImpliedLocal(_), _) => self.out.push(opcode.byte()),
            (_, Ok(local)) => self.out.extend_from_slice(&[opcode.byte(), local]),
            (_, Err(_)) => {
                self.out.push(Opcode::WIDE.byte());
                self.with(opcode, local);
            }
        }
    }

    fn push(&mut self, opcode: Opcode, constant: &Constant, known: Option<u16>) -> Result<()> {
        match (opcode.0.encoding(), constant) {
            (Encoding::Byte, &Constant::Int(value)) => {
                self.out.extend([opcode.byte(), value as u8])
            }
            (Encoding::Short, &Constant::Int(value)) => self.with(opcode, value as u16),
            (Encoding::ShortPool | Encoding::Pool, _) => {
                if let Constant::Class(_) = constant {
                    self.pool.require(49, "a class as a constant")?;
                }
                let index = known.map_or_else(|| self.pool.constant(constant), Ok)?;
                match (opcode, u8::try_from(index)) {
                    (Opcode::LDC, Ok(index)) => self.out.extend([opcode.byte(), index]),
                    (Opcode::LDC, Err(_)) => self.with(Opcode::LDC_W, index),
                    _ => self.with(opcode, index),
                }
            }
            _ => self.out.push(opcode.byte()),
        }
        Ok(())
    }

    fn method(&mut self, opcode: Opcode, method: &MethodRef) -> Result<u16> {
        let shape = method.0.shape()?;
        let is_construction =
            opcode == Opcode::INVOKESPECIAL && method.is_constructor() && shape.result.is_none();
        if method.name().starts_with('<') && !is_construction {
            return Err(Error::invalid(
                "only `invokespecial` calls a constructor, which returns nothing",
            ));
        }
        if shape.words() + usize::from(opcode != Opcode::INVOKESTATIC) > 255 {
            return Err(Error::invalid("its arguments take more than 255 words"));
        }
        match opcode {
            Opcode::INVOKEINTERFACE => {}
            _ if !method.is_on_interface() => {}
            Opcode::INVOKEVIRTUAL => {
                return Err(
                    Error::invalid("the method is of an interface").advise("use `InvokeInterface`")
                );
            }
            _ => self.pool.require(52, "a direct call of an interface's method")?,
        }
        self.pool.member(&method.0, opcode == Opcode::INVOKEINTERFACE)
    }

    fn new_array(
        &mut self,
        opcode: Opcode,
        array: &Text,
        lengths: u8,
        known: Option<u16>,
    ) -> Result<()> {
        let dimensions = array.bytes().take_while(|&it| it == b'[').count();
        if !(1..=dimensions).contains(&lengths.into()) || !descriptor::is_class_name(array) {
            return Err(Error::invalid(format!(
                "{array:?} is not the descriptor of an array that takes {lengths} lengths"
            )));
        }
        let class = if lengths == 1 { descriptor::class_in(&array[1..]) } else { Some(&**array) };
        match class {
            Some(class) => {
                let index = known.map_or_else(|| self.pool.class(class), Ok)?;
                self.with(opcode, index);
                self.out.extend((lengths > 1).then_some(lengths));
            }
            None => {
                let element = Primitive::from_letter(array.as_bytes()[1]).unwrap_or(Primitive::Int);
                self.out.extend([opcode.byte(), 4 + element as u8]);
            }
        }
        Ok(())
    }

    fn allow_subroutine(&self) -> Result<()> {
        match self.version {
            ..=50 => Ok(()),
            _ => Err(Error::invalid("only classes up to version 50 may have subroutines")
                .advise("keep the old version, or `copy` the subroutine to where it is called")),
        }
    }

    fn jump(&mut self, opcode: Opcode, target: Label, position: usize, is_far: bool) -> Result<()> {
        let is_subroutine = opcode.0.action() == wala_bytecode::Action::Jsr;
        if is_subroutine {
            self.allow_subroutine()?;
        }
        let (near, far) = match opcode.negated() {
            _ if is_subroutine => (Opcode::JSR, Opcode::JSR_W),
            None => (Opcode::GOTO, Opcode::GOTO_W),
            Some(opposite) if is_far => {
                // Over itself and the `goto_w`.
                self.with(opposite, 3 + 5);
                (opcode, Opcode::GOTO_W)
            }
            Some(_) => (opcode, Opcode::GOTO_W),
        };
        let from = self.out.len();
        self.out.push(if is_far { far } else { near }.byte());
        self.gap(from, target, (!is_far).then_some(position));
        Ok(())
    }

    fn gap(&mut self, from: usize, target: Label, near: Option<usize>) {
        let at = self.out.len();
        self.gaps.push(Gap { at, from, near, target });
        self.out.resize(at + if near.is_some() { 2 } else { 4 }, 0);
    }

    fn switch(&mut self, opcode: Opcode, cases: &[(i32, Label)], default: Label) -> Result<()> {
        let mut cases = cases.to_vec();
        cases.sort_by_key(|case| case.0);
        if let Some(twins) = cases.windows(2).find(|it| it[0].0 == it[1].0) {
            return Err(Error::invalid(format!("it has two cases for {}", twins[0].0)));
        }
        let from = self.out.len();
        self.out.push(opcode.byte());
        self.out.resize(self.out.len().next_multiple_of(4), 0);
        self.gap(from, default, None);
        if let (Opcode::TABLESWITCH, Some(&(low, _)), Some(&(high, _))) =
            (opcode, cases.first(), cases.last())
        {
            [low, high].into_iter().for_each(|it| self.out.u32(it as u32));
            let mut cases = cases.into_iter().peekable();
            for key in low..=high {
                self.gap(from, cases.next_if(|it| it.0 == key).map_or(default, |it| it.1), None);
            }
        } else {
            self.out.u32(cases.len() as u32);
            for (key, target) in cases {
                self.out.u32(key as u32);
                self.gap(from, target, None);
            }
        }
        Ok(())
    }
}
