//! Compiles the text of a pattern into steps for the matcher, by Thompson's construction.

use super::families::{FAMILIES, opcodes};
use super::operand::Constraint;
use super::{Atom, State};
use crate::error::{Error, Result};

const DEEPEST_GROUP: u32 = 100;
const MOST_STATES: usize = 10_000;

/// Its jumps are relative, so a piece can stand anywhere, any number of times.
type Piece = Vec<State>;

pub(super) struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    atoms: Vec<Atom>,
}

impl<'a> Parser<'a> {
    pub fn compile(text: &'a str) -> Result<(Vec<State>, Vec<Atom>)> {
        let mut parser = Self { text, rest: text, atoms: Vec::new() };
        let states = parser.choice(0)?;
        if !parser.rest.is_empty() {
            return Err(parser.fault("this `)` closes no group"));
        }
        Ok((states, parser.atoms))
    }

    fn fault(&self, what: impl std::fmt::Display) -> Error {
        let column = self.text[..self.text.len() - self.rest.len()].chars().count();
        Error::invalid(format!("the pattern is wrong at column {}: {what}", column + 1))
            .advise(self.text.replace(char::is_whitespace, " "))
            .advise(format!("{}^", " ".repeat(column)))
    }

    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        self.rest.chars().next()
    }

    fn take(&mut self, wanted: char) -> bool {
        let is_next = self.peek() == Some(wanted);
        self.rest = &self.rest[usize::from(is_next)..];
        is_next
    }

    fn choice(&mut self, depth: u32) -> Result<Piece> {
        let mut piece = self.sequence(depth)?;
        while self.take('|') {
            let other = self.sequence(depth)?;
            let (first, second) = (piece.len() as isize, other.len() as isize);
            piece =
                [&[State::Either(1, first + 2)], &piece[..], &[State::Skip(second + 1)], &other]
                    .concat();
            self.check_size(piece.len())?;
        }
        Ok(piece)
    }

    fn sequence(&mut self, depth: u32) -> Result<Piece> {
        let mut piece = self.repeated(depth)?;
        while self.peek().is_some_and(|it| it != '|' && it != ')') {
            piece.extend(self.repeated(depth)?);
            self.check_size(piece.len())?;
        }
        Ok(piece)
    }

    fn check_size(&self, states: usize) -> Result<()> {
        if states > MOST_STATES {
            Err(self.fault("it is too long, with its repetitions written out"))
        } else {
            Ok(())
        }
    }

    fn repeated(&mut self, depth: u32) -> Result<Piece> {
        let once = self.single(depth)?;
        let (least, most) = match self.peek() {
            Some(mark @ ('?' | '*' | '+')) if self.take(mark) => {
                (usize::from(mark == '+'), (mark == '?').then_some(1))
            }
            Some('{') => self.counts()?,
            _ => return Ok(once),
        };
        self.check_size(most.unwrap_or(least).saturating_mul(once.len() + 1))?;
        let is_lazy = self.take('?');
        let either = |into, past| {
            if is_lazy { State::Either(past, into) } else { State::Either(into, past) }
        };
        let (mut piece, length) = (once.repeat(least), once.len() as isize);
        match most {
            None => piece.extend(
                [&[either(1, length + 2)], &once[..], &[State::Skip(-length - 1)]].concat(),
            ),
            Some(most) => (1..=(most - least) as isize).rev().for_each(|left| {
                piece.push(either(1, left * (length + 1)));
                piece.extend(&once);
            }),
        }
        Ok(piece)
    }

    fn counts(&mut self) -> Result<(usize, Option<usize>)> {
        let read = || {
            let (inside, rest) = self.rest[1..].split_once('}')?;
            let (least, most) = inside.split_once(',').unwrap_or((inside, inside));
            let least = least.trim().parse().ok()?;
            let most =
                Some(most.trim()).filter(|it| !it.is_empty()).map(str::parse).transpose().ok()?;
            most.is_none_or(|most| least <= most).then_some((least, most, rest))
        };
        let (least, most, rest) =
            read().ok_or_else(|| self.fault("a count is like {3}, {2,} or {2,5}"))?;
        self.rest = rest;
        Ok((least, most))
    }

    fn single(&mut self, depth: u32) -> Result<Piece> {
        if self.take('(') {
            if depth == DEEPEST_GROUP {
                return Err(self.fault("groups are nested too deep"));
            }
            let piece = self.choice(depth + 1)?;
            return if self.take(')') { Ok(piece) } else { Err(self.fault("a `)` is missing")) };
        }
        if self.take('^') {
            return Ok(vec![State::Start]);
        }
        if self.take('$') {
            return Ok(vec![State::End]);
        }
        let is_negated = self.take('!');
        let opcodes = self.name()?;
        let constraint = match self.peek() {
            Some('[') => {
                let read = Constraint::split_off(&self.rest[1..]);
                let (constraint, rest) =
                    read.ok_or_else(|| self.fault("this `[` needs an operand and a `]`"))?;
                self.rest = rest;
                Some(constraint)
            }
            _ => None,
        };
        self.atoms.push(Atom { opcodes, constraint, is_negated });
        Ok(vec![State::Instruction(self.atoms.len() - 1)])
    }

    fn name(&mut self) -> Result<Box<[bool]>> {
        let is_any = self.take('.');
        let end = self
            .rest
            .find(|it: char| !it.is_ascii_alphanumeric() && it != '_')
            .unwrap_or(self.rest.len());
        let (name, rest) =
            if is_any { ("Instruction", self.rest) } else { self.rest.split_at(end) };
        if name.is_empty() {
            return Err(
                self.fault("an opcode, a family such as IfInstruction, `.` or `(` belongs here")
            );
        }
        let opcodes = opcodes(name).ok_or_else(|| {
            let known = wala_bytecode::Opcode::all()
                .map(|it| it.mnemonic())
                .chain(FAMILIES.iter().map(|it| it.0));
            let wanted = name.to_ascii_lowercase();
            let near = known
                .map(|it| (strsim::damerau_levenshtein(&wanted, &it.to_ascii_lowercase()), it))
                .min();
            let error = self.fault(format!("there is no opcode or family `{name}`"));
            match near.filter(|it| it.0 <= 1 + name.len() / 4) {
                Some((_, near)) => error.advise(format!("did you mean {near}?")),
                None => error
                    .advise("write an opcode such as iadd, or a family such as InvokeInstruction"),
            }
        })?;
        self.rest = rest;
        Ok(opcodes)
    }
}
