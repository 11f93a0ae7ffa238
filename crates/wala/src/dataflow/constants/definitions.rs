//! How each instruction of a method makes its result from at most one value that is not a literal.

use rustc_hash::{FxHashMap, FxHashSet};
use wala_ir::ssa::{BlockId, Body, Chains, Constant, Op, Place, Value};
use wala_ir::{BinaryOp, Kind, MethodId, MethodRef, Primitive, Program, TypeId};

use super::function::{Function, Known, Operation, Spelling, Width};
use crate::dataflow::EdgeFunction;

/// In the recipe of a concatenation.
const ARGUMENT: char = '\u{1}';
const CONSTANT: char = '\u{2}';

pub(super) struct Definition {
    pub input: Option<Value>,
    pub function: Function,
}

impl Definition {
    fn of(input: Value, operation: Operation) -> Self {
        Self { input: Some(input), function: Function::chain([operation]) }
    }

    fn constant(known: Known) -> Self {
        Self { input: None, function: Function::constant(known) }
    }
}

/// The results that follow from a method's own code. The others are unknown, or come from callees.
#[derive(Default)]
pub(super) struct Definitions {
    by_result: FxHashMap<Value, Definition>,
    /// The results that each input has.
    by_input: FxHashMap<Value, Vec<Value>>,
}

impl Definitions {
    pub fn new(program: &Program, method: MethodId) -> Self {
        let mut all = Self::default();
        let Ok(Some(indexed)) = program.indexed_body(method) else { return all };
        let (body, chains) = (&*indexed.body, indexed.chains());
        // Those that are folded count as literals for the instructions after them.
        let mut reader = Reader { program, body, chains, literals: FxHashMap::default() };
        for instruction in body.instructions() {
            let Some(result) = instruction.result else { continue };
            let Some(mut definition) = reader.definition(&instruction.op, result) else { continue };
            if let Some(known) = definition.input.and_then(|input| reader.literals.get(&input)) {
                let function = Function::constant(known.clone()).then(&definition.function);
                definition = Definition { input: None, function };
            }
            match (definition.input, definition.function.apply(&Function::seed_value()).members()) {
                (Some(input), _) => all.by_input.entry(input).or_default().push(result),
                (None, Some([known])) => _ = reader.literals.insert(result, known.clone()),
                (None, _) => {}
            }
            all.by_result.insert(result, definition);
        }
        all
    }

    pub fn of(&self, result: Value) -> Option<&Definition> {
        self.by_result.get(&result)
    }

    pub fn made_from(&self, input: Value) -> impl Iterator<Item = (Value, &Function)> {
        let results = self.by_input.get(&input).into_iter().flatten();
        results.map(|result| (*result, &self.by_result[result].function))
    }
}

/// A piece of a string.
enum Part {
    Text(String),
    Value(Value, TypeId),
}

struct Reader<'a> {
    program: &'a Program,
    body: &'a Body,
    chains: &'a Chains,
    literals: FxHashMap<Value, Known>,
}

impl<'a> Reader<'a> {
    fn definition(&self, op: &Op, result: Value) -> Option<Definition> {
        let is_whole = |kind| matches!(kind, Kind::Int | Kind::Long);
        Some(match *op {
            Op::Constant(ref constant) => Definition::constant(self.known(constant)?),
            Op::Cast { value, .. } => {
                Definition { input: Some(value), function: Function::identity() }
            }
            Op::Negate { kind, value } if is_whole(kind) => {
                Definition::of(value, Operation::Linear { factor: -1, addend: 0 })
            }
            Op::Convert { from, to, value } if is_whole(from) => {
                Definition::of(value, Operation::Convert(Width::of(to)?))
            }
            Op::Binary { op, kind, left, right } if is_whole(kind) => {
                self.arithmetic(op, kind, left, right)?
            }
            Op::Invoke { method, ref arguments, .. } => {
                self.string_call(method, arguments, result)?
            }
            Op::InvokeDynamic { descriptor, ref bootstrap, ref arguments, .. }
                if self.is_in(bootstrap.method, "java/lang/invoke/StringConcatFactory") =>
            {
                let types = &self.program.signature(descriptor).parameters;
                let mut values = arguments.iter().zip(types).map(|(&it, &ty)| Part::Value(it, ty));
                let [Constant::String(recipe), constants @ ..] = &*bootstrap.arguments else {
                    return self.concatenation(values);
                };
                let mut constants = constants.iter();
                let part = |letter| match letter {
                    ARGUMENT => values.next(),
                    CONSTANT => Some(Part::Text(
                        self.known(constants.next()?)?.spelled(Spelling::Plain)?.to_string(),
                    )),
                    char::REPLACEMENT_CHARACTER => None,
                    _ => Some(Part::Text(letter.into())),
                };
                let parts: Option<Vec<_>> = self.program.text(*recipe).chars().map(part).collect();
                self.concatenation(parts?)?
            }
            _ => return None,
        })
    }

    fn known(&self, constant: &Constant) -> Option<Known> {
        Some(match *constant {
            Constant::Null => Known::Null,
            Constant::Int(number) => Known::Int(number),
            Constant::Long(number) => Known::Long(number),
            // The reader of class files puts this for half of a surrogate pair.
            Constant::String(text)
                if self.program.text(text).contains(char::REPLACEMENT_CHARACTER) =>
            {
                return None;
            }
            Constant::String(text) => Known::Text(self.program.text(text).into()),
            _ => return None,
        })
    }

    fn arithmetic(
        &self,
        op: BinaryOp,
        kind: Kind,
        left: Value,
        right: Value,
    ) -> Option<Definition> {
        let [first, second] =
            [left, right].map(|it| self.literals.get(&it).and_then(Known::number));
        let bits = if kind == Kind::Int { 32 } else { 64 };
        let (input, factor, addend) = match (op, first, second) {
            (BinaryOp::Add, _, Some(number)) => (left, 1, number),
            (BinaryOp::Add, Some(number), _) => (right, 1, number),
            (BinaryOp::Add, ..) if left == right => (left, 2, 0),
            (BinaryOp::Sub, _, Some(number)) => (left, 1, number.wrapping_neg()),
            (BinaryOp::Sub, Some(number), _) => (right, -1, number),
            (BinaryOp::Mul, _, Some(number)) => (left, number, 0),
            (BinaryOp::Mul, Some(number), _) => (right, number, 0),
            (BinaryOp::Shl, _, Some(number)) => (left, 1 << (number & (bits - 1)), 0),
            _ => return None,
        };
        Some(Definition::of(input, Operation::Linear { factor, addend }))
    }

    fn is_in(&self, method: MethodRef, class: &str) -> bool {
        self.program.internal_name(method.class) == class
    }

    fn is_builder(&self, method: MethodRef) -> bool {
        self.is_in(method, "java/lang/StringBuilder")
            || self.is_in(method, "java/lang/StringBuffer")
    }

    fn string_call(
        &self,
        method: MethodRef,
        arguments: &[Value],
        result: Value,
    ) -> Option<Definition> {
        let types = &*self.program.signature(method.descriptor).parameters;
        let is_string = method.class == TypeId::STRING;
        match (self.program.text(method.name), arguments, types) {
            ("toString", &[builder], []) if self.is_builder(method) => {
                self.concatenation(self.appended(builder, result)?)
            }
            ("valueOf", &[value], &[ty]) if is_string => {
                self.concatenation([Part::Value(value, ty)])
            }
            // Where these throw for `null`, "null" is a value too many, which is safe.
            ("toString" | "intern", &[value], []) if is_string => {
                self.concatenation([Part::Value(value, TypeId::STRING)])
            }
            ("concat", &[first, second], [_]) if is_string => {
                self.concatenation([first, second].map(|it| Part::Value(it, TypeId::STRING)))
            }
            _ => None,
        }
    }

    /// The parts of `new StringBuilder().append(…)….toString()`, if nothing else sees the builder.
    fn appended(&self, mut builder: Value, mut user: Value) -> Option<Vec<Part>> {
        let mut parts = Vec::new();
        loop {
            let (made, used) = (self.chains.definition(builder), self.chains.definition(user));
            let mut others = self.chains.uses(builder).filter(|place| *place != used);
            let (op, other) = (self.op(made)?, others.next());
            if others.next().is_some() || self.may_repeat(block_of(used)?, block_of(made)?) {
                return None;
            }
            let is_new = matches!(op, Op::New(_));
            let call = match other {
                Some(constructor) if is_new => self.op(constructor)?,
                None => op,
                Some(_) => return None,
            };
            let Op::Invoke { method, ref arguments, .. } = *call else { return None };
            let types = &*self.program.signature(method.descriptor).parameters;
            match (self.program.text(method.name), &**arguments, types) {
                _ if !self.is_builder(method) => return None,
                ("<init>", [_], []) => {}
                ("<init>", &[_, text], &[ty]) if ty.is_reference() => {
                    parts.push(Part::Value(text, ty))
                }
                ("<init>", [_, _], [_capacity]) => {}
                ("append", &[_, value], &[ty]) => parts.push(Part::Value(value, ty)),
                _ => return None,
            }
            if is_new {
                parts.reverse();
                return Some(parts);
            }
            (builder, user) = (arguments[0], builder);
        }
    }

    /// Whether `block` can run twice without `between`.
    fn may_repeat(&self, block: BlockId, between: BlockId) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![block]);
        while let Some(next) = pending.pop() {
            if next != between {
                let before = self.body.block(next).predecessors.iter();
                pending.extend(before.filter(|it| seen.insert(**it)));
            }
        }
        seen.contains(&block)
    }

    fn op(&self, place: Place) -> Option<&'a Op> {
        let Place::Instruction { block, position } = place else { return None };
        Some(&self.body.instructions_of(self.body.block(block))[position as usize].op)
    }

    fn concatenation(&self, parts: impl IntoIterator<Item = Part>) -> Option<Definition> {
        let (mut texts, mut input) = ([String::new(), String::new()], None);
        for part in parts {
            let text = &mut texts[usize::from(input.is_some())];
            let (value, spelling) = match part {
                Part::Text(part) => {
                    text.push_str(&part);
                    continue;
                }
                Part::Value(value, ty) => match ty.as_primitive() {
                    Some(Primitive::Char) => (value, Spelling::Char),
                    Some(Primitive::Boolean) => (value, Spelling::Boolean),
                    _ => (value, Spelling::Plain),
                },
            };
            match self.literals.get(&value) {
                Some(known) => text.push_str(&known.spelled(spelling)?),
                None if input.is_none() => input = Some((value, spelling)),
                None => return None,
            }
        }
        let [prefix, suffix] = texts.map(Into::into);
        let surround = Operation::Surround { prefix, suffix };
        Some(match input {
            Some((value, spelling)) => Definition {
                input: Some(value),
                function: Function::chain([Operation::Spell(spelling), surround]),
            },
            None => Definition {
                input: None,
                function: Function::constant(Known::Text("".into()))
                    .then(&Function::chain([surround])),
            },
        })
    }
}

fn block_of(place: Place) -> Option<BlockId> {
    let Place::Instruction { block, .. } = place else { return None };
    Some(block)
}
