//! The sources among a method's parameters, and the sinks among its results.

use wala_ir::ssa::Value;
use wala_ir::{Access, Annotation, Declared, MethodId, Primitive, Role, Symbol, TypeId};

use super::Lowering;
use super::calls::Operands;
use crate::taint::matching::{Names, Trait};
use crate::taint::procedure::Mask;

impl Lowering<'_> {
    pub(super) fn parameter_sources(&mut self) {
        let (program, matcher) = (self.program, &self.setting.matcher);
        let method = program.method(self.method);
        let values: Vec<_> = (0..self.body.parameters().len()).map(Value::at).collect();
        let operands = Operands::new(&values, !method.is_static());
        for &(said, rules) in &matcher.traits(method.reference()).list {
            if let Trait::Parameter(operand) = said {
                operands.get(operand).iter().for_each(|value| self.source(*value, rules));
            }
        }
        let (annotated, bound_by) = (&matcher.patterns.annotated, &matcher.patterns.bound_by);
        if (annotated.is_empty() && bound_by.is_empty()) || operands.arguments.is_empty() {
            return;
        }
        let declarations = self.declarations();
        let bound = self.rules_among(bound_by, &self.annotations_of(&declarations));
        let lists: Vec<_> =
            declarations.iter().map(|it| program.parameter_annotations(*it)).collect();
        for (at, &value) in operands.arguments.iter().enumerate() {
            let own: Vec<_> = lists.iter().filter_map(|it| it.get(at)).flatten().cloned().collect();
            let ty = program.innermost_type(self.body.parameters()[value.index()]);
            let is_bound = || {
                let is_bean = program.class(ty).is_some_and(|it| it.role == Role::Application);
                (ty == TypeId::STRING || is_bean) && own.iter().all(|it| self.is_validation(it))
            };
            let rules = self.rules_among(annotated, &own) | if is_bound() { bound } else { 0 };
            if rules != 0 && self.can_be_any_text(ty) {
                self.source(value, rules);
            }
        }
    }

    pub(super) fn rules_of_result(&self, value: Value) -> Mask {
        let names = &self.setting.matcher.patterns.returned_by;
        let types = [self.body.result(), self.types.of(value).known()];
        if names.is_empty() || !types.contains(&Some(TypeId::STRING)) {
            return 0;
        }
        let mut annotations = self.annotations_of(&self.declarations());
        if !annotations.is_empty() {
            let class = self.program.method(self.method).class;
            annotations.extend(self.program.annotations(Declared::Class(class)));
        }
        self.rules_among(names, &annotations)
    }

    /// The method, and those that it overrides: frameworks read their annotations too.
    fn declarations(&self) -> Vec<MethodId> {
        let (program, method) = (self.program, self.program.method(self.method));
        // A bridge has copies of the annotations of the method that it calls.
        if method.access.contains(Access::SYNTHETIC) {
            return Vec::new();
        }
        if method.is_static() || method.is_private() || method.name == Symbol::CONSTRUCTOR {
            return vec![self.method];
        }
        let above = program.supertypes(program.class_of(self.method));
        let above = above.filter_map(|ty| program.class(ty)).filter(|it| it.role != Role::Jdk);
        above.filter_map(|class| class.declared_method(method.name, method.descriptor)).collect()
    }

    fn annotations_of(&self, methods: &[MethodId]) -> Vec<Annotation> {
        methods.iter().flat_map(|it| self.program.annotations(Declared::Method(*it))).collect()
    }

    fn rules_among(&self, names: &Names, annotations: &[Annotation]) -> Mask {
        annotations.iter().fold(0, |all, it| all | names.rules_of(&self.program.type_name(it.ty)))
    }

    /// Such an annotation does not say where a parameter comes from.
    fn is_validation(&self, annotation: &Annotation) -> bool {
        self.program.internal_name(annotation.ty).contains("/validation/")
    }

    pub(super) fn can_be_any_text(&self, ty: TypeId) -> bool {
        let program = self.program;
        let is_closed = |class: &wala_ir::Class| {
            let name = |class: &wala_ir::Class| program.internal_name(class.id);
            class.access.contains(Access::ENUM)
                || name(class).starts_with("java/time/")
                || program.superclasses(class).map(name).any(|name| {
                    ["java/lang/Number", "java/lang/Boolean", "java/util/UUID", "java/util/Date"]
                        .contains(&name)
                })
        };
        match ty.as_primitive() {
            Some(primitive) => matches!(primitive, Primitive::Byte | Primitive::Char),
            None => !program.class(ty).is_some_and(is_closed),
        }
    }
}
