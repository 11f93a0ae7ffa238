//! Constant propagation as a sparse IDE problem.
//!
//! An SSA value has one definition, so it needs no node of its own: its fact is put at its method's
//! entry, and jumps from there to the calls, returns and phis that read it.

use std::sync::OnceLock;

use wala_ir::ssa::{Op, Value};

use super::definitions::Definitions;
use super::function::Function;
use crate::dataflow::layout::{ENTRY, EXIT, Site};
use crate::dataflow::{EdgeFunction, Flow, Icfg, Node, NodeKind, Problem};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Fact {
    /// It holds wherever code can run, and makes the values that come from no other.
    Runs,
    Value(Value),
    Returned,
}

pub(super) struct Propagation<'g> {
    graph: Icfg<'g>,
    /// For each method.
    definitions: Vec<OnceLock<Definitions>>,
}

type ValueFlow<'a, 'g> = Flow<'a, Propagation<'g>, Function>;

impl<'g> Propagation<'g> {
    pub fn new(graph: Icfg<'g>) -> Self {
        Self { graph, definitions: graph.calls().methods.iter().map(|_| OnceLock::new()).collect() }
    }

    /// Every parameter of an entry point may be anything.
    pub fn seeds(&self) -> impl Iterator<Item = (Node<'g>, Fact)> + use<'g> {
        self.graph.starts().flat_map(|entry| {
            parameters(entry).map(Fact::Value).chain([Fact::Runs]).map(move |fact| (entry, fact))
        })
    }

    fn definitions(&self, node: Node) -> &Definitions {
        let (program, ids) = self.graph.code();
        let method = node.method as usize;
        self.definitions[method].get_or_init(|| Definitions::new(program, ids[method]))
    }

    /// Makes the result of an instruction, unless another value or a callee does.
    fn start_result(&self, node: Node<'g>, flow: &mut ValueFlow<'_, 'g>) {
        let Some(result) = instruction(node).and_then(|it| it.result) else { return };
        match self.definitions(node).of(result) {
            Some(it) if it.input.is_none() => define(node, result, it.function.clone(), flow),
            None if node.kind() != NodeKind::Call || node.is_opaque() => {
                define(node, result, Function::ANYTHING, flow);
            }
            _ => {}
        }
    }
}

fn parameters(entry: Node<'_>) -> impl Iterator<Item = Value> + use<> {
    (0..entry.layout().body.as_ref().map_or(0, |body| body.parameters().len())).map(Value::at)
}

fn instruction(node: Node<'_>) -> Option<&wala_ir::ssa::Instruction> {
    let (layout, data) = (node.layout(), node.layout().nodes[node.index as usize]);
    let (Site::Instruction(block, position), NodeKind::Instruction | NodeKind::Call) =
        (data.site, data.kind)
    else {
        return None;
    };
    let body = layout.body.as_ref()?;
    Some(&body.instructions_of(body.block(block))[position as usize])
}

fn define<'g>(beside: Node<'g>, value: Value, function: Function, flow: &mut ValueFlow<'_, 'g>) {
    flow.add_at([beside.beside(ENTRY)], Fact::Value(value), function);
}

impl<'g> Problem<Function> for Propagation<'g> {
    type Node = Node<'g>;
    type Fact = Fact;

    fn normal(&self, from: Node<'g>, to: Node<'g>, flow: &mut ValueFlow<'_, 'g>) {
        let value = match *flow.fact() {
            Fact::Value(value) => value,
            Fact::Returned => return,
            Fact::Runs => {
                flow.keep();
                return self.start_result(from, flow);
            }
        };
        if from.index == ENTRY {
            for (result, function) in self.definitions(from).made_from(value) {
                define(from, result, function.clone(), flow);
            }
            let passes_it_on = |node: &Node| {
                instruction(*node)
                    .is_none_or(|it| matches!(it.op, Op::Invoke { .. } | Op::Return(_)))
            };
            let readers = from.readers(value).filter(passes_it_on);
            flow.add_at(readers, Fact::Value(value), Function::identity());
        } else if to.index == EXIT {
            flow.add(Fact::Returned);
        } else {
            for (_, result) in from.phis().filter(|(operand, _)| *operand == value) {
                define(from, result, Function::identity(), flow);
            }
        }
    }

    fn call(&self, call: Node<'g>, entry: Node<'g>, flow: &mut ValueFlow<'_, 'g>) {
        match (*flow.fact(), instruction(call).map(|it| &it.op)) {
            (Fact::Runs, Some(_)) => flow.keep(),
            (Fact::Runs, None) => {
                flow.keep();
                parameters(entry).for_each(|it| flow.add_with(Fact::Value(it), Function::ANYTHING));
            }
            (Fact::Value(value), Some(Op::Invoke { arguments, .. })) => {
                let bound = arguments.iter().zip(parameters(entry)).filter(|it| *it.0 == value);
                bound.for_each(|(_, parameter)| flow.add(Fact::Value(parameter)));
            }
            _ => {}
        }
    }

    fn exit(&self, call: Node<'g>, _: Node<'g>, _: Node<'g>, flow: &mut ValueFlow<'_, 'g>) {
        if *flow.fact() == Fact::Returned
            && let Some(result) = instruction(call).and_then(|it| it.result)
            && self.definitions(call).of(result).is_none()
        {
            define(call, result, Function::identity(), flow);
        }
    }

    fn call_to_return(&self, call: Node<'g>, site: Node<'g>, flow: &mut ValueFlow<'_, 'g>) {
        if *flow.fact() == Fact::Runs {
            flow.keep();
            if !site.is_exceptional() {
                self.start_result(call, flow);
            }
        }
    }
}
