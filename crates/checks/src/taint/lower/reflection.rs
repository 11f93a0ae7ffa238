//! The calls that `Method.invoke` and `Constructor.newInstance` make for an instruction.

use wala_callgraph::{EdgeKind, MethodIndex};
use wala_ir::ssa::{Constant, Op, Value};
use wala_ir::{Role, Symbol};

use super::Lowering;
use super::calls::{Operands, Site};
use crate::taint::matching::Trait;
use crate::taint::path::Slot;
use crate::taint::procedure::{Call, Effect, Origin, Place, What};

/// A reflective call with more targets than these would join all that they take and give, so it
/// counts as unknown code.
const MOST_TARGETS: usize = 64;
const MOST_TARGETS_IN_A_LIBRARY: usize = 8;

impl Lowering<'_> {
    /// Binds the array of arguments of `Method.invoke` or `Constructor.newInstance` to the targets
    /// that the call graph knows, if there are any.
    pub(super) fn reflective_call(&mut self, site: Site) -> bool {
        let (program, ids) = (self.program, self.setting.subject.ids);
        let name = (program.internal_name(site.method.class), program.text(site.method.name));
        let (receiver, array) = match (name, site.operands.arguments, site.result) {
            (("java/lang/reflect/Method", "invoke"), &[receiver, array], _) => (receiver, array),
            (("java/lang/reflect/Constructor", "newInstance"), &[array], Some(made)) => {
                (made, array)
            }
            _ => return false,
        };
        let targets = self.targets(|kind| kind != EdgeKind::Direct);
        let is_platform = self.reflective_platform_call(&targets, [receiver, array], site.result);
        let mut targets = self.entered(&targets).into_vec();
        targets.sort_unstable();
        targets.retain(|it| program.method(ids[it.index()]).name != Symbol::INITIALISER);
        let is_own = self.setting.subject.graph.role(self.index) == Role::Application;
        if targets.len() > if is_own { MOST_TARGETS } else { MOST_TARGETS_IN_A_LIBRARY } {
            return false;
        }
        for is_static in [false, true] {
            let method = |it: &MethodIndex| program.method(ids[it.index()]);
            let alike: Box<_> =
                targets.iter().copied().filter(|it| method(it).is_static() == is_static).collect();
            let counts =
                alike.iter().map(|it| program.signature(method(it).descriptor).parameters.len());
            let Some(count) = counts.max() else { continue };
            let first = u32::from(!is_static);
            let elements = (0..count as u32)
                .map(|at| (Place::slot(array, Slot::index(at.into())), first + at));
            let inputs =
                elements.chain((!is_static).then_some((Place::whole(receiver), 0))).collect();
            let outputs = site.result.map(Place::whole).into_iter().collect();
            let call = Call { targets: alike, inputs, outputs, is_certain: false };
            self.add(Effect::Call(Box::new(call)));
        }
        site.result.into_iter().for_each(|result| self.set_origin(result, Origin::Unknown));
        is_platform || !targets.is_empty()
    }

    /// Treats the targets in Android's platform as if the instruction named them.
    fn reflective_platform_call(
        &mut self,
        targets: &[MethodIndex],
        [receiver, array]: [Value; 2],
        result: Option<Value>,
    ) -> bool {
        let (program, setting) = (self.program, self.setting);
        let methods = targets.iter().map(|it| setting.subject.ids[it.index()]);
        let methods = methods.filter(|id| program.class_of(*id).is_android_platform());
        let mut methods = methods.map(|id| program.method(id)).peekable();
        let elements = methods.peek().and_then(|_| self.elements(array));
        let mut calls = Vec::new();
        for method in methods.filter(|it| it.name != Symbol::INITIALISER) {
            let count = program.signature(method.descriptor).parameters.len();
            let arguments = elements.clone().unwrap_or_else(|| vec![array; count]);
            if arguments.len() == count {
                calls.push((method, arguments, setting.matcher.traits(method.reference())));
            }
        }
        let receiver = &[receiver];
        let sites = calls.iter().map(|(method, arguments, traits)| {
            let operands = Operands { receiver: &receiver[method.is_static().into()..], arguments };
            let result = result.filter(|_| method.name != Symbol::CONSTRUCTOR);
            (Site { method: method.reference(), operands, result }, traits)
        });
        let Some((widest, _)) = sites.clone().max_by_key(|it| it.0.operands.arguments.len()) else {
            return false;
        };
        let mut summaries = sites.clone().map(|it| it.1.summary.map(|it| it.position));
        let shared =
            summaries.next().flatten().filter(|it| summaries.all(|other| other == Some(*it)));
        self.platform_call(widest, shared.map(|it| setting.matcher.patterns.transfers[it]));

        let mut named = Vec::new();
        for (site, traits) in sites {
            let before = self.node().effects.len();
            // One target that makes data safe does not speak for the others.
            let mut traits = traits.as_ref().clone();
            traits.list.retain(|it| it.0 != Trait::Sanitizer || calls.len() == 1);
            self.apply_rules(site, &traits);
            named.extend((self.node().effects.len() > before).then_some(site.method));
        }
        named.dedup_by_key(|it| it.name);
        if let [only] = named[..] {
            self.node().what = What::Call(only);
        }
        true
    }

    /// Of an array that this method makes, and fills once at constant indices.
    fn elements(&self, array: Value) -> Option<Vec<Value>> {
        let length = match &self.body.instructions().find(|it| it.result == Some(array))?.op {
            Op::NewArray { lengths, .. } => self.folding.number(*lengths.first()?)?,
            Op::Constant(Constant::Null) => 0,
            _ => return None,
        };
        let mut elements = vec![None; u8::try_from(length).ok()?.into()];
        for instruction in self.body.instructions() {
            if let Op::ArrayStore { array: filled, index, value, .. } = instruction.op
                && filled == array
            {
                let index = usize::try_from(self.folding.number(index)?).ok()?;
                elements.get_mut(index)?.replace(value).is_none().then_some(())?;
            }
        }
        elements.into_iter().collect()
    }
}
