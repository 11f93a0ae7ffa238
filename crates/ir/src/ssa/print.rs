//! Writes a body as text, and its control-flow graph in Graphviz's dot language.

use std::borrow::Cow;
use std::fmt::Write;

use super::{
    Block, BlockId, Body, Bootstrap, Constant, Handle, Instruction, Op, Types, Value, ValueType,
};
use crate::{Comparison, Condition, FieldRef, Kind, LineTable, MethodId, Program};

/// One method's body, ready to be shown.
pub struct Listing<'a> {
    program: &'a Program,
    method: MethodId,
    body: &'a Body,
    types: Cow<'a, Types>,
    lines: Cow<'a, LineTable>,
}

fn list<T>(items: impl IntoIterator<Item = T>, show: impl Fn(T) -> String) -> String {
    items.into_iter().map(show).collect::<Vec<_>>().join(", ")
}

fn block_name(block: &BlockId) -> String {
    format!("b{}", block.0)
}

fn lower_case(name: impl std::fmt::Debug) -> String {
    format!("{name:?}").to_lowercase()
}

/// Names may hold any character; a control character must not break a line or reach a terminal.
fn printable(text: &str) -> String {
    let escape =
        |c: char| if c.is_control() { c.escape_default().to_string() } else { c.to_string() };
    text.chars().map(escape).collect()
}

fn dot_text(text: &str) -> String {
    printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

impl<'a> Listing<'a> {
    pub fn new(program: &'a Program, method: MethodId, body: &'a Body) -> Self {
        Self {
            program,
            method,
            body,
            types: Cow::Owned(Types::infer(program, body)),
            lines: Cow::Owned(program.line_table(method)),
        }
    }

    pub(super) fn with_tables(
        program: &'a Program,
        method: MethodId,
        body: &'a Body,
        types: &'a Types,
        lines: &'a LineTable,
    ) -> Self {
        Self { program, method, body, types: Cow::Borrowed(types), lines: Cow::Borrowed(lines) }
    }

    /// One instruction of `block`, without its place.
    pub fn instruction(&self, instruction: &Instruction, block: &Block) -> String {
        let result = instruction.result.map(|result| self.definition(result) + " = ");
        result.unwrap_or_default() + &self.op(&instruction.op, &block.successors)
    }

    pub fn text(&self) -> String {
        let mut lines = vec![self.program.method_name(self.method)];
        for (id, block) in self.body.blocks() {
            lines.extend(self.block_lines(id, block));
        }
        lines.iter().map(|line| printable(line) + "\n").collect()
    }

    /// Exceptional edges are dashed.
    pub fn dot(&self) -> String {
        let name = dot_text(&self.program.method_name(self.method));
        let mut dot = format!("digraph \"{name}\" {{\n  label=\"{name}\";\n  labelloc=t;\n");
        dot.push_str("  node [shape=box, fontname=monospace];\n");
        for (id, block) in self.body.blocks() {
            let label: String =
                self.block_lines(id, block).iter().map(|line| dot_text(line) + "\\l").collect();
            _ = writeln!(dot, "  b{} [label=\"{label}\"];", id.0);
            for successor in &block.successors {
                _ = writeln!(dot, "  b{} -> b{};", id.0, successor.0);
            }
            for handler in self.body.handlers_of(block) {
                let class = dot_text(&self.caught_class(handler.class));
                _ = writeln!(
                    dot,
                    "  b{} -> b{} [style=dashed, label=\"{class}\"];",
                    id.0, handler.block.0
                );
            }
        }
        dot + "}\n"
    }

    fn caught_class(&self, class: Option<crate::TypeId>) -> String {
        class.map_or_else(|| "any".to_owned(), |class| self.program.type_name(class))
    }

    fn block_lines(&self, id: BlockId, block: &Block) -> Vec<String> {
        let mut lines = vec![match &*block.predecessors {
            [] => format!("b{}:", id.0),
            from => format!("b{}:  (from {})", id.0, list(from, block_name)),
        }];
        let mut add = |place: &str, text: String| lines.push(format!("  {place:<16}{text}"));
        if id == BlockId::ENTRY {
            for index in 0..self.body.parameters().len() {
                add("", format!("{} = parameter {index}", self.definition(Value::at(index))));
            }
        }
        for phi in &block.phis {
            let operands = phi.operands.iter().zip(&block.predecessors);
            let operands =
                list(operands, |(value, from)| format!("b{}: {}", from.0, self.value(value)));
            add("", format!("{} = phi [{operands}]", self.definition(phi.result)));
        }
        let instructions = self.body.instructions_of(block);
        for instruction in instructions {
            let line = self.lines.line(instruction.offset).map(|line| format!(" line {line}"));
            let place = format!("@{}{} ", instruction.offset, line.unwrap_or_default());
            add(&place, self.instruction(instruction, block));
        }
        for handler in self.body.handlers_of(block) {
            add("", format!("on {} goto b{}", self.caught_class(handler.class), handler.block.0));
        }
        if instructions.last().is_none_or(|last| last.op.jump_targets().is_none()) {
            add("", format!("goto {}", list(&block.successors, block_name)));
        }
        lines
    }

    fn value(&self, value: &Value) -> String {
        let names: Vec<_> = self.body.names(*value).map(|name| self.program.text(name)).collect();
        match &*names {
            [] => format!("v{}", value.0),
            names => format!("v{}({})", value.0, names.join(",")),
        }
    }

    fn definition(&self, value: Value) -> String {
        let ty = match self.types.of(value) {
            ValueType::Null => "null".to_owned(),
            ValueType::Of(ty) => self.program.type_name(ty),
            ValueType::Unknown => "?".to_owned(),
        };
        format!("{}: {ty}", self.value(&value))
    }

    fn op(&self, op: &Op, successors: &[BlockId]) -> String {
        let program = self.program;
        let value = |value| self.value(value);
        let operands = list(&op.operands(), |value| self.value(value));
        let field = |field: &FieldRef, object: &Option<Value>| match object {
            Some(object) => format!("{}.[{}]", self.value(object), program.field_ref_name(*field)),
            None => program.field_ref_name(*field),
        };
        match op {
            Op::Constant(constant) => self.constant(constant),
            Op::Binary { op, .. } => format!("{} {operands}", lower_case(op)),
            Op::Negate { .. } => format!("neg {operands}"),
            Op::Convert { to, .. } => format!("convert {operands} to {}", to.name()),
            Op::Compare { comparison: Comparison::Total, .. } => format!("cmp {operands}"),
            Op::Compare { comparison: Comparison::NanIsLess, .. } => format!("cmpl {operands}"),
            Op::Compare { comparison: Comparison::NanIsGreater, .. } => format!("cmpg {operands}"),
            Op::New(ty) => format!("new {}", program.type_name(*ty)),
            Op::NewArray { ty, .. } => format!("new {} length {operands}", program.type_name(*ty)),
            Op::ArrayLength { .. } => format!("length {operands}"),
            Op::ArrayLoad { array, index, .. } => format!("{}[{}]", value(array), value(index)),
            Op::ArrayStore { array, index, value: stored, .. } => {
                format!("{}[{}] = {}", value(array), value(index), value(stored))
            }
            Op::GetField { field: name, object } => field(name, object),
            Op::PutField { field: name, object, value: stored } => {
                format!("{} = {}", field(name, object), value(stored))
            }
            Op::Invoke { kind, method, .. } => {
                format!(
                    "invoke{} {} ({operands})",
                    lower_case(kind),
                    program.method_ref_name(*method)
                )
            }
            Op::InvokeDynamic { name, descriptor, bootstrap, .. } => {
                let (name, descriptor) =
                    (program.text(*name), program.descriptor_text(*descriptor));
                format!(
                    "invokedynamic {name}{descriptor} ({operands}) {}",
                    self.bootstrap(bootstrap)
                )
            }
            Op::Cast { ty, .. } => format!("cast {operands} to {}", program.type_name(*ty)),
            Op::InstanceOf { ty, .. } => {
                format!("{operands} instanceof {}", program.type_name(*ty))
            }
            Op::MonitorEnter { .. } => format!("monitorenter {operands}"),
            Op::MonitorExit { .. } => format!("monitorexit {operands}"),
            Op::Catch => "catch".to_owned(),
            Op::If { condition, left, right } => {
                let zero = if self.body.kind(*left) == Kind::Reference { "null" } else { "0" };
                let right = right.as_ref().map_or_else(|| zero.to_owned(), value);
                let targets: Vec<_> = successors.iter().map(block_name).collect();
                format!(
                    "if {} {} {right} goto {}",
                    value(left),
                    operator(*condition),
                    targets.join(" else ")
                )
            }
            Op::Switch { keys, .. } => {
                let keys = keys.iter().map(i32::to_string).chain(["default".to_owned()]);
                let cases = list(keys.zip(successors), |(key, to)| format!("{key}: b{}", to.0));
                format!("switch {operands} [{cases}]")
            }
            Op::Return(None) => "return".to_owned(),
            Op::Return(Some(_)) => format!("return {operands}"),
            Op::Throw(_) => format!("throw {operands}"),
        }
    }

    fn constant(&self, constant: &Constant) -> String {
        let program = self.program;
        match constant {
            Constant::Null => "null".to_owned(),
            Constant::Int(number) => number.to_string(),
            Constant::Long(number) => format!("{number}L"),
            Constant::Float(number) => format!("{number:?}f"),
            Constant::Double(number) => format!("{number:?}"),
            Constant::String(text) => format!("{:?}", program.text(*text)),
            Constant::Class(ty) => program.type_name(*ty) + ".class",
            Constant::MethodType(descriptor) => program.descriptor_text(*descriptor).to_owned(),
            Constant::MethodHandle(Handle::Field(kind, field)) => {
                format!("handle {} {}", lower_case(kind), program.field_ref_name(*field))
            }
            Constant::MethodHandle(Handle::Method(kind, method)) => {
                format!("handle {} {}", lower_case(kind), program.method_ref_name(*method))
            }
            Constant::Dynamic(dynamic) => {
                format!(
                    "dynamic {} {}",
                    program.text(dynamic.name),
                    self.bootstrap(&dynamic.bootstrap)
                )
            }
        }
    }

    fn bootstrap(&self, Bootstrap { method, arguments }: &Bootstrap) -> String {
        let (class, name) = (self.program.type_name(method.class), self.program.text(method.name));
        format!("by {class}.{name} [{}]", list(arguments, |argument| self.constant(argument)))
    }
}

fn operator(condition: Condition) -> &'static str {
    match condition {
        Condition::Eq => "==",
        Condition::Ne => "!=",
        Condition::Lt => "<",
        Condition::Ge => ">=",
        Condition::Gt => ">",
        Condition::Le => "<=",
    }
}
