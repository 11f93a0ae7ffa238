//! One method that stands between all the vague uses of reflection and all the likely members.
//!
//! A large program has dozens of the first and thousands of the second. They go through
//! `Method$$Guess.invoke`, or `Field$$Guess.get` and `set`, in place of an edge for each pair.

use wala_callgraph::{Code, Effects, Var};
use wala_ir::ssa::{BuildError, Builder, Constant, Op};
use wala_ir::{InvokeKind, SyntheticClass, TypeId};

use super::invocation::{Action, Arguments, Use};
use super::question::{Asker, Question};

const ENDING: &str = "$$Guess";
const DESCRIPTOR: &str = "(Ljava/lang/Object;Ljava/lang/Object;)Ljava/lang/Object;";

/// Calls the hub for an action, and returns the result.
pub(super) fn call(
    action: Action,
    receiver: Option<Var>,
    arguments: Var,
    effects: &mut Effects,
) -> Option<Var> {
    let program = effects.program();
    let (host, name, names): (_, _, &[_]) = match action {
        Action::Get => ("java/lang/reflect/Field", "get", &["get", "set"]),
        Action::Set => ("java/lang/reflect/Field", "set", &["get", "set"]),
        _ => ("java/lang/reflect/Method", "invoke", &["invoke"]),
    };
    let method = program.method_ref(host, name, DESCRIPTOR);
    let content = |id| {
        let methods = names.iter().map(|name| {
            let object = TypeId::OBJECT;
            let body = Builder::build(program, &[id, object, object], Some(object), |builder| {
                let nothing = builder.constant(Constant::Null);
                builder.emit(Op::Return(Some(nothing)));
            });
            Ok((program.symbol(name), method.descriptor, body?))
        });
        Ok::<_, BuildError>(SyntheticClass {
            methods: methods.collect::<Result<_, BuildError>>()?,
            ..Default::default()
        })
    };
    let class = program
        .synthesise(&format!("{host}{ENDING}"), program.class(method.class)?, content)
        .ok()?;
    let arguments = [Some(effects.shared(class)), receiver, Some(arguments)];
    let method = wala_ir::MethodRef { class, ..method };
    Some(effects.guessing(true, |effects| effects.call(InvokeKind::Virtual, method, &arguments)))
}

/// The body of a hub's method.
pub(super) fn ask(code: &Code, effects: &mut Effects) {
    let (program, method) = (code.program, code.program.method(code.method));
    let action = match program.text(method.name) {
        _ if !program.internal_name(method.class).ends_with(ENDING) => return,
        "get" => Action::Get,
        "set" => Action::Set,
        _ => Action::Call,
    };
    let mut asker = Asker::default();
    let receiver = Some(asker.input(effects.parameter(1)));
    let arguments = Arguments::Pooled(asker.input(effects.parameter(2)));
    let used =
        Use { tool: None, action: Some(action), receiver, arguments, cast: None, subject: "" };
    let result = asker.ask(Question::Use(used), effects);
    effects.give_back(result);
}
