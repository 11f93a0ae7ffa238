//! The initial values of new fields, and new initialiser blocks. They run before the class's own.

use wala_edit::{
    Access, Attributes, ClassFile, FieldRef, Fragment, Instruction, Kind, MethodRef, Pass,
};

use super::{chained_calls, inline, prepend_to_initialiser};
use crate::Result;
use crate::compile::java_types::JavaTypes;
use crate::compile::link::Linked;
use crate::compile::{Batch, Form, Scope, Snippet};
use crate::descriptor::{self, CONSTRUCTOR, INITIALISER};
use crate::members::Initialiser;

/// Those of one class, in their order.
#[derive(Default)]
pub struct Initialisers(Vec<(Snippet, Option<FieldRef>, bool)>);

impl Initialisers {
    pub fn add(
        &mut self,
        initialiser: &Initialiser,
        types: &JavaTypes,
        batch: &mut Batch,
    ) -> Result {
        let class = &types.class;
        let (code, field, is_static) = match initialiser {
            Initialiser::Block { is_static, code } => (code, None, *is_static),
            Initialiser::Field(name, code) => {
                let Some(field) = class.file.fields().iter().find(|it| it.name() == name.as_str())
                else {
                    return Ok(());
                };
                (code, Some(field), field.access().contains(Access::STATIC))
            }
        };
        if is_static && field.is_some_and(|it| it.attributes().constant_value().is_some()) {
            return Ok(());
        }
        let head =
            MethodRef::new(class.name(), if is_static { INITIALISER } else { CONSTRUCTOR }, "()V");
        let scope = Scope::new(types, head, &Attributes::default(), (!is_static).then_some(0));
        let form = field.map_or(Form::Statements, |it| {
            Form::Initialiser(
                types.spell(it.descriptor(), it.attributes().text("Signature").as_deref()),
            )
        });
        let field = field.map(|it| FieldRef::new(class.name(), it.name(), it.descriptor()));
        self.0.push((batch.add(&scope, form, code)?, field, is_static));
        Ok(())
    }

    pub fn apply(&self, class: &mut ClassFile, linked: &Linked) -> Result {
        if self.0.iter().any(|it| it.2) {
            // Nothing is in a local yet.
            prepend_to_initialiser(class, self.fragment(true, 0, linked))?;
        }
        let (name, is_needed) = (class.name().clone(), self.0.iter().any(|it| !it.2));
        for constructor in
            class.methods_mut().iter_mut().filter(|it| is_needed && it.name() == CONSTRUCTOR)
        {
            let (code, mut pass) = (constructor.code_mut()?, Pass::new());
            let fragment = self.fragment(false, code.new_local(Kind::Int)?, linked);
            for (call, _) in chained_calls(code)?.into_iter().filter(|it| *it.1.owner() != name) {
                pass.after(call, &fragment);
            }
            code.apply(pass)?;
        }
        Ok(())
    }

    fn fragment(&self, is_static: bool, free: u16, linked: &Linked) -> Fragment {
        use Instruction::*;
        let mut fragment = Fragment::new();
        for (snippet, field, _) in self.0.iter().filter(|it| it.2 == is_static) {
            fragment.append(inline::snippet(linked.code(snippet), &snippet.locals, free));
            let Some(field) = field.clone() else { continue };
            let kind = descriptor::kind(field.descriptor()).unwrap_or(Kind::Reference);
            match is_static {
                true => fragment.push(PutStatic(field)),
                false => fragment.append([
                    Store(kind, free),
                    Load(Kind::Reference, 0),
                    Load(kind, free),
                    PutField(field),
                ]),
            };
        }
        fragment
    }
}
