//! Strings that are joined from parts, and may be names: by `+`, a builder, `concat`, or
//! `Class.getName`. Each is a token in place of any string.

use wala_callgraph::{Code, DynamicCall, Effects, Handling, Invocation, Literal};
use wala_ir::ssa::{BlockId, Constant, Dominators, Op, Place, Value};
use wala_ir::{Role, Symbol, TypeId};

use super::names::may_be_in_a_name;
use super::question::{Asker, Operand, Question, yield_to};
use crate::concatenation::{FACTORY, call_to_string};

/// A name is not joined from more.
const MOST_PARTS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Way {
    Builder,
    Concat,
    ClassName,
}

pub(crate) struct Part {
    pub(super) piece: Piece,
    /// Some paths leave it out.
    pub(super) is_optional: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Piece {
    Text(Operand),
    NameOf(Operand),
    Unknown,
}

/// A part, before it is known whether the whole may be a name.
enum Found {
    Text(Symbol),
    Value(Value),
    Unknown,
}

impl Found {
    fn of(code: &Code, value: Value, declared: TypeId) -> Self {
        let program = code.program;
        match code.definition(value) {
            Some(Op::Constant(Constant::String(text))) => Found::Text(*text),
            Some(Op::Constant(Constant::Int(code))) if program.internal_name(declared) == "C" => {
                let letter = char::from_u32(*code as u32).unwrap_or(' ');
                Found::Text(program.symbol(letter.encode_utf8(&mut [0; 4])))
            }
            _ if declared == TypeId::STRING => Found::Value(value),
            _ if declared.is_reference() && code.static_type(value) == Some(TypeId::STRING) => {
                Found::Value(value)
            }
            _ => Found::Unknown,
        }
    }
}

pub(super) fn ask(call: &Invocation, way: Way, effects: &mut Effects) -> Option<Handling> {
    let code = call.code;
    if code.role() == Role::Jdk {
        return None;
    }
    let token = match way {
        Way::Builder => define(code, built(code, call.arguments[0], effects.offset())?, effects)?,
        Way::Concat => {
            let parts =
                call.arguments.iter().map(|it| (Found::of(code, *it, TypeId::STRING), false));
            define(code, parts.collect(), effects)?
        }
        Way::ClassName => {
            let mut asker = Asker::default();
            let piece = Piece::NameOf(asker.operand(code, call.arguments[0]));
            let parts = vec![Part { piece, is_optional: false }];
            asker.define(TypeId::STRING, Question::Join(parts), effects)
        }
    };
    let token = effects.literal(token);
    yield_to(call.result, token, effects);
    Some(Handling::ResultModelled)
}

/// Whether it is a concatenation that may give a name.
pub(super) fn ask_dynamic(call: &DynamicCall, effects: &mut Effects) -> bool {
    let (code, program) = (call.code, call.code.program);
    if code.role() == Role::Jdk || program.internal_name(call.bootstrap.method.class) != FACTORY {
        return false;
    }
    let types = program.signature(call.descriptor).parameters.iter();
    let mut values = call.arguments.iter().zip(types).map(|(it, ty)| Found::of(code, *it, *ty));
    let parts: Vec<_> = match &*call.bootstrap.arguments {
        [] => values.collect(),
        // U+0001 stands for the next argument. Further constants are never parts of names.
        [Constant::String(recipe)] => {
            let texts = program.text(*recipe).split('\u{1}');
            if !texts.clone().all(|text| text.is_empty() || may_be_in_a_name(text)) {
                return false;
            }
            let text = |text: &str| (!text.is_empty()).then(|| Found::Text(program.symbol(text)));
            texts.flat_map(|it| [text(it), values.next()]).flatten().collect()
        }
        _ => return false,
    };
    for part in &parts {
        // The program says these as much as those that it hands to a builder.
        if let Found::Text(text) = *part {
            effects.literal(Literal::String(text));
        }
    }
    let parts = parts.into_iter().map(|part| (part, false)).collect();
    let Some(token) = define(code, parts, effects) else { return false };
    let token = effects.literal(token);
    yield_to(call.result, token, effects);
    call_to_string(call, effects);
    true
}

fn define(code: &Code, found: Vec<(Found, bool)>, effects: &mut Effects) -> Option<Literal> {
    let fits = |(part, _): &(Found, bool)| match *part {
        Found::Text(text) => {
            let text = code.program.text(text);
            text.is_empty() || may_be_in_a_name(text)
        }
        _ => true,
    };
    let is_blank = found.iter().all(|part| matches!(part.0, Found::Unknown));
    if is_blank || found.len() > MOST_PARTS || !found.iter().all(fits) {
        return None;
    }
    let mut asker = Asker::default();
    let parts = found.into_iter().map(|(part, is_optional)| {
        let piece = match part {
            Found::Text(text) => Piece::Text(Operand::Fixed(Literal::String(text))),
            Found::Value(value) => Piece::Text(Operand::Input(asker.input(value.into()))),
            Found::Unknown => Piece::Unknown,
        };
        Part { piece, is_optional }
    });
    let question = Question::Join(parts.collect());
    Some(asker.define(TypeId::STRING, question, effects))
}

/// What has been appended to a builder by the `toString` at `end`, each with whether a path skips it.
/// `None` unless the builder is made here, only appended to, and in no loop of its own.
fn built(code: &Code, builder: Value, end: u32) -> Option<Vec<(Found, bool)>> {
    let (program, def_use) = (code.program, code.def_use());
    let mut made = builder;
    while let Op::Invoke { method, arguments, .. } = code.definition(made)? {
        made = *arguments.first().filter(|_| program.text(method.name) == "append")?;
    }
    let (Op::New(ty), Place::Instruction { block: first, .. }) =
        (code.definition(made)?, def_use.definition(made))
    else {
        return None;
    };
    let (mut aliases, mut parts, mut last) = (vec![made], Vec::new(), first);
    while let Some(alias) = aliases.pop() {
        for place in def_use.uses(alias) {
            let Place::Instruction { block, .. } = place else { return None };
            let instruction = def_use.instruction(place)?;
            let Op::Invoke { method, arguments, .. } = &instruction.op else { return None };
            let types = &program.signature(method.descriptor).parameters;
            match (program.text(method.name), &**types) {
                _ if method.class != *ty || arguments[0] != alias => return None,
                ("toString", _) if instruction.offset == end => last = block,
                ("toString" | "length", _) => {}
                ("<init>", types) if !types.iter().any(|ty| ty.is_reference()) => {}
                ("<init>" | "append", &[ty]) if parts.len() < MOST_PARTS => {
                    let part = Found::of(code, arguments[1], ty);
                    if matches!(part, Found::Text(it) if program.text(it).contains(' ')) {
                        return None;
                    }
                    parts.push((instruction.offset, block, part));
                    aliases.extend(instruction.result);
                }
                _ => return None,
            }
        }
    }
    parts.retain(|part| part.0 < end);
    parts.sort_by_key(|part| part.0);
    if has_loop(code, first, last) {
        return None;
    }
    let dominators = (first != last).then(|| Dominators::new(code.body));
    let is_optional = |block| dominators.as_ref().is_some_and(|it| !it.dominates(block, last));
    Some(parts.into_iter().map(|(_, block, part)| (part, is_optional(block))).collect())
}

/// Whether a jump leads back to a block after `first`, up to `last`.
fn has_loop(code: &Code, first: BlockId, last: BlockId) -> bool {
    (first.0 + 1..=last.0)
        .any(|it| code.body.block(BlockId(it)).predecessors.iter().any(|from| from.0 >= it))
}
