//! The names for sets of opcodes: each mnemonic, and the families that BCEL has types for.

use wala_bytecode::{Action, Encoding, Kind, Opcode};

type Test = fn(Action) -> bool;

#[rustfmt::skip]
pub(super) static FAMILIES: &[(&str, Test)] = {
    use Action::*;
    &[
        ("Instruction", |_| true),
        ("AllocationInstruction", |it| matches!(it, New | NewArray)),
        ("ArithmeticInstruction", |it| matches!(it, Binary(..) | Negate(_))),
        ("ArrayInstruction", |it| matches!(it, ArrayLoad(_) | ArrayStore(_))),
        ("BranchInstruction", is_branch),
        ("CompareInstruction", |it| matches!(it, Compare(..))),
        ("ConstantPushInstruction", |it| matches!(it, PushNumber(_))),
        ("ConversionInstruction", |it| matches!(it, Convert(..))),
        ("CPInstruction", has_constant),
        ("ExceptionThrower", may_throw),
        ("FieldInstruction", |it| matches!(it, GetStatic | PutStatic | GetField | PutField)),
        ("FieldOrMethod", is_member),
        ("GotoInstruction", |it| it == Goto),
        ("IfInstruction", |it| matches!(it, If(..) | IfZero(..))),
        ("IndexedInstruction", |it| has_constant(it) || matches!(it, Load(_) | Store(_) | Increment | Ret)),
        ("InstructionTargeter", is_branch),
        ("InvokeInstruction", |it| matches!(it, Invoke(_) | InvokeDynamic)),
        ("JsrInstruction", |it| it == Jsr),
        ("LoadClass", |it| is_member(it) || matches!(it, New | NewArray | CheckCast | InstanceOf)),
        ("LoadInstruction", |it| matches!(it, Load(_))),
        ("LocalVariableInstruction", |it| matches!(it, Load(_) | Store(_) | Increment)),
        ("PopInstruction", |it| matches!(it, Store(_) | PutStatic | Shuffle(wala_bytecode::Shuffle::Pop { .. }))),
        ("PushInstruction", |it| matches!(it, PushNull | PushNumber(_) | PushConstant | Load(_) | GetStatic | Shuffle(wala_bytecode::Shuffle::Dup { under: 0, .. }))),
        ("ReturnInstruction", |it| matches!(it, Return(_))),
        ("Select", |it| it == Switch),
        ("StackConsumer", may_pop),
        ("StackInstruction", |it| matches!(it, Shuffle(_))),
        ("StackProducer", may_push),
        ("StoreInstruction", |it| matches!(it, Store(_))),
        ("TypedInstruction", |it| !matches!(it, Nop | Shuffle(_) | If(..) | IfZero(..) | Goto | Switch | ArrayLength | Throw | MonitorEnter | MonitorExit)),
        ("UnconditionalBranch", |it| matches!(it, Goto | Jsr | Throw)),
        ("VariableLengthInstruction", |it| matches!(it, Goto | Jsr | Switch)),
        ("if", |it| matches!(it, IfZero(_, Kind::Int))),
        ("if_icmp", |it| matches!(it, If(_, Kind::Int))),
        ("if_acmp", |it| matches!(it, If(_, Kind::Reference))),
    ]
};

fn is_branch(action: Action) -> bool {
    use Action::*;
    matches!(action, If(..) | IfZero(..) | Goto | Jsr | Switch)
}

fn is_member(action: Action) -> bool {
    use Action::*;
    matches!(action, GetStatic | PutStatic | GetField | PutField | Invoke(_) | InvokeDynamic)
}

fn has_constant(action: Action) -> bool {
    use Action::*;
    is_member(action) || matches!(action, PushConstant | New | NewArray | CheckCast | InstanceOf)
}

fn may_pop(action: Action) -> bool {
    use Action::*;
    let only_pushes =
        matches!(action, PushNull | PushNumber(_) | PushConstant | Load(_) | GetStatic | New | Jsr);
    !only_pushes && !matches!(action, Nop | Increment | Goto | Ret | Return(None))
}

fn may_push(action: Action) -> bool {
    use Action::*;
    match action {
        Nop | Increment | Store(_) | ArrayStore(_) | PutStatic | PutField => false,
        Ret | Return(_) | Throw | MonitorEnter | MonitorExit => false,
        Shuffle(shuffle) => !matches!(shuffle, wala_bytecode::Shuffle::Pop { .. }),
        _ => action == Jsr || !is_branch(action),
    }
}

fn may_throw(action: Action) -> bool {
    use Action::*;
    match action {
        Binary(op, kind) => op.may_throw(kind),
        ArrayLoad(_) | ArrayStore(_) | ArrayLength | Throw | MonitorEnter | MonitorExit => true,
        PushConstant | New | NewArray | CheckCast | InstanceOf | Return(_) => true,
        _ => is_member(action),
    }
}

/// Whether each opcode, by its number, goes by a name. `None` if none does.
///
/// A mnemonic stands for its short and wide forms too: `iload` for `iload_0`, `ldc` for `ldc_w`.
pub(super) fn opcodes(name: &str) -> Option<Box<[bool]>> {
    let family = FAMILIES.iter().find(|it| it.0.eq_ignore_ascii_case(name));
    let has_name = |opcode: Opcode| {
        let mnemonic = opcode.mnemonic();
        let is_form = mnemonic.ends_with("_w")
            || matches!(opcode.encoding(), Encoding::ImpliedLocal(_) | Encoding::ImpliedNumber(_));
        let plain = mnemonic.rsplit_once('_').filter(|_| is_form).map_or(mnemonic, |it| it.0);
        [mnemonic, plain].iter().any(|it| it.eq_ignore_ascii_case(name))
    };
    let is_in = |opcode: Opcode| match family {
        // It has its element's type in place of a constant.
        Some(("CPInstruction" | "IndexedInstruction" | "LoadClass", _))
            if opcode.encoding() == Encoding::ElementType =>
        {
            false
        }
        Some((_, test)) => test(opcode.action()),
        None => has_name(opcode),
    };
    let all: Box<[bool]> =
        Opcode::all().map(|it| it.encoding() != Encoding::Wide && is_in(it)).collect();
    all.contains(&true).then_some(all)
}
