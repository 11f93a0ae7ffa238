//! Works out the strings that a method computes from its own constants.

use wala_ir::ssa::{BlockId, Constant, Op, Place, Value};
use wala_ir::{InvokeKind, Symbol, TypeId};

use crate::Code;

/// How many calls a string may be made with. Each takes at most two strings.
const MOST_STEPS: u32 = 8;
const BUILDERS: [&str; 2] = ["java/lang/StringBuilder", "java/lang/StringBuffer"];

impl Code<'_> {
    pub(crate) fn computed_text(&self, value: Value) -> Option<String> {
        self.text(value, MOST_STEPS)
    }

    fn text(&self, value: Value, steps: u32) -> Option<String> {
        let program = self.program;
        let (method, arguments) = match self.definition(value)? {
            Op::Constant(Constant::String(text)) => return Some(program.text(*text).to_owned()),
            Op::Invoke { kind: InvokeKind::Virtual, method, arguments } => (method, arguments),
            _ => return None,
        };
        let steps = steps.checked_sub(1)?;
        // Beyond ASCII, positions in Java's strings are not those in Rust's.
        let ascii = |value| self.text(value, steps).filter(|it| it.is_ascii());
        let position = |value| match self.definition(value)? {
            Op::Constant(Constant::Int(at)) => usize::try_from(*at).ok(),
            _ => None,
        };
        match (method.class, program.text(method.name), &arguments[..]) {
            (TypeId::STRING, "concat", &[left, right]) => Some(ascii(left)? + &ascii(right)?),
            (TypeId::STRING, "substring", &[text, start]) => {
                ascii(text)?.get(position(start)?..).map(str::to_owned)
            }
            (TypeId::STRING, "substring", &[text, start, end]) => {
                ascii(text)?.get(position(start)?..position(end)?).map(str::to_owned)
            }
            (TypeId::CLASS, "getName", &[class]) => match *self.definition(class)? {
                Op::Constant(Constant::Class(ty)) if program.element_type(ty).is_none() => {
                    Some(program.run_time_class_name(ty).replace('/', "."))
                }
                _ => None,
            },
            (class, "toString", &[builder]) if BUILDERS.contains(&program.internal_name(class)) => {
                self.built(builder, steps)
            }
            _ => None,
        }
    }

    /// What a builder holds, if one chain of calls makes and fills it, and nothing else uses it.
    fn built(&self, builder: Value, steps: u32) -> Option<String> {
        let (program, steps) = (self.program, steps.checked_sub(1)?);
        let uses = Vec::from_iter(self.def_use().uses(builder).take(3));
        let (method, arguments) = match (self.definition(builder)?, &uses[..]) {
            (Op::New(_), &[constructor, _]) => match &self.def_use().instruction(constructor)?.op {
                Op::Invoke { method, arguments, .. } if method.name == Symbol::CONSTRUCTOR => {
                    (method, arguments)
                }
                _ => return None,
            },
            (Op::Invoke { kind: InvokeKind::Virtual, method, arguments }, [_]) => {
                (method, arguments)
            }
            _ => return None,
        };
        // In a loop, a call would change the builder again and again.
        let is_straight = |inner| self.runs_once_for(builder, inner);
        match (program.text(method.name), &arguments[..]) {
            _ if !BUILDERS.contains(&program.internal_name(method.class)) => None,
            ("<init>", [_]) => Some(String::new()),
            ("<init>", &[_, text]) => self.text(text, steps),
            ("append", &[inner, text]) if is_straight(inner) => {
                Some(self.built(inner, steps)? + &self.text(text, steps)?)
            }
            ("reverse", &[inner]) if is_straight(inner) => {
                Some(self.built(inner, steps)?.chars().rev().collect())
            }
            _ => None,
        }
    }

    /// Whether the code runs with no join from the definition of `earlier` to that of `value`.
    fn runs_once_for(&self, value: Value, earlier: Value) -> bool {
        let block = |value| match self.def_use().definition(value) {
            Place::Instruction { block, .. } => Some(block),
            _ => None,
        };
        let before = |block: &BlockId| match self.body.block(*block).predecessors[..] {
            [only] => Some(only),
            _ => None,
        };
        let mut blocks = std::iter::successors(block(value), before).take(MOST_STEPS as usize);
        blocks.any(|it| Some(it) == block(earlier))
    }
}
