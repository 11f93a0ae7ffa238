//! What a method's own code shows of whether two of its values are one object.

use smallvec::SmallVec;
use wala_callgraph::MethodIndex;
use wala_ir::ssa::Value;

use super::code::{Code, Variable};
use super::procedure::{Action, Call, Origin};

/// How deep in calls a result is looked for.
const DEPTH: u32 = 4;
/// A value that phis make of more values than this may be anything.
const MOST_MERGED: usize = 16;

/// What a value is each time that it is defined.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Identity {
    /// An object that has just been made for this value.
    Fresh(Value),
    Parameter(Value),
    Other(Value),
}

impl Code<'_> {
    pub fn is_fresh(&self, variable: Variable) -> bool {
        self.identity(variable, DEPTH) == Identity::Fresh(variable.1)
    }

    /// The value of which it is a copy that has gone through calls, or else itself.
    pub fn original(&self, variable: Variable) -> Value {
        let (Identity::Fresh(it) | Identity::Parameter(it) | Identity::Other(it)) =
            self.identity(variable, DEPTH);
        it
    }

    /// Whether a call can only give back one of its arguments, or a new object.
    pub fn returns_only_known(&self, call: &Call) -> bool {
        self.results(call).is_some_and(|(callee, mut results)| {
            results.all(|it| self.merged((callee, it), DEPTH).is_some())
        })
    }

    /// Whether they differ, given that the parameters which `are_twins` does not pair do.
    pub fn are_distinct(
        &self,
        a: Variable,
        b: Value,
        are_twins: impl Fn(Value, Value) -> bool,
    ) -> bool {
        let (a, b) = ((a.0, self.original(a)), (a.0, self.original((a.0, b))));
        // Values are numbered in the order of the code, and no value is an object that is made later.
        if a != b && self.is_fresh(a.max(b)) {
            return true;
        }
        let are_apart = |(a, b): (Vec<Value>, Vec<Value>)| {
            a.iter().all(|a| b.iter().all(|b| a != b && !are_twins(*a, *b)))
        };
        self.merged(a, DEPTH).zip(self.merged(b, DEPTH)).is_some_and(are_apart)
    }

    /// The parameters and new objects that it may be, unless it may be something else.
    fn merged(&self, (method, value): Variable, depth: u32) -> Option<Vec<Value>> {
        let (procedure, mut leaves) = (self.procedure(method), Vec::new());
        let (mut seen, mut at) = (vec![value], 0);
        while let Some(&value) = seen.get(at) {
            let mut sources = SmallVec::<[Value; 4]>::new();
            match procedure.value(value).origin {
                Origin::Null => {}
                Origin::New | Origin::Parameter => leaves.push(value),
                Origin::Phi(block) => {
                    let phi =
                        procedure.body.block(block).phis.iter().find(|it| it.result == value)?;
                    sources.extend(phi.operands.iter().map(|it| procedure.value(*it).source));
                }
                Origin::Call(call) if depth > 0 => {
                    let call = procedure.call(call);
                    let (callee, results) = self.results(call)?;
                    for result in results {
                        for leaf in self.merged((callee, result), depth - 1)? {
                            match call.arguments.get(leaf.index()) {
                                Some(argument) => sources.push(*argument),
                                None => leaves.push(value),
                            }
                        }
                    }
                }
                _ => return None,
            }
            for source in sources {
                seen.extend((!seen.contains(&source)).then_some(source));
            }
            if seen.len() > MOST_MERGED {
                return None;
            }
            at += 1;
        }
        Some(leaves)
    }

    /// The one target of a call, and the values that it returns.
    fn results(&self, call: &Call) -> Option<(MethodIndex, impl Iterator<Item = Value>)> {
        let ([target], false) = (&call.targets[..], call.may_be_library) else { return None };
        let results = self.find(target.method)?.nodes.iter().filter_map(|node| match node.action {
            Action::Return(result) => result,
            _ => None,
        });
        Some((target.method, results))
    }

    fn identity(&self, (method, value): Variable, depth: u32) -> Identity {
        let procedure = self.procedure(method);
        let call = match procedure.value(value).origin {
            Origin::New => return Identity::Fresh(value),
            Origin::Parameter => return Identity::Parameter(value),
            Origin::Call(at) if depth > 0 => procedure.call(at),
            _ => return Identity::Other(value),
        };
        let Some((callee, results)) = self.results(call) else { return Identity::Other(value) };
        let mut results = results.map(|result| match self.identity((callee, result), depth - 1) {
            Identity::Fresh(_) => Identity::Fresh(value),
            Identity::Parameter(it) => {
                let argument = call.arguments.get(it.index());
                argument
                    .map_or(Identity::Other(value), |it| self.identity((method, *it), depth - 1))
            }
            Identity::Other(_) => Identity::Other(value),
        });
        let first = results.next().unwrap_or(Identity::Other(value));
        if first == Identity::Other(value) || results.all(|it| it == first) {
            first
        } else {
            Identity::Other(value)
        }
    }
}
