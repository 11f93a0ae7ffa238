//! The flows that `data/platform.toml` writes as `from -> to`.

use wala_callgraph::{Effects, Global, Slot, Var};
use wala_ir::{MethodId, PLATFORM_FIELDS, Program, Symbol, TypeId};

pub(crate) const CONTENTS: &str = PLATFORM_FIELDS[0];
pub(crate) const LINK: &str = PLATFORM_FIELDS[1];

/// The references of one call, each with its declared type.
pub(crate) struct Operands {
    pub this: Option<(TypeId, Var)>,
    pub parameters: Vec<Option<(TypeId, Var)>>,
    pub result: Option<(TypeId, Var)>,
}

impl Operands {
    /// `arguments` start with the receiver, if the method has one.
    pub fn new(
        program: &Program,
        method: MethodId,
        arguments: impl IntoIterator<Item = Var>,
        result: Option<Var>,
    ) -> Self {
        let typed = program.parameter_types(method).zip(arguments);
        let mut typed = typed.map(|it| it.0.is_reference().then_some(it));
        let method = program.method(method);
        let this = if method.is_static() { None } else { typed.next().flatten() };
        let returned = program.signature(method.descriptor).result.filter(|it| it.is_reference());
        Self { this, parameters: typed.collect(), result: returned.zip(result) }
    }

    pub fn references(&self) -> impl Iterator<Item = (TypeId, Var)> {
        self.parameters.iter().flatten().copied()
    }
}

/// A field of a class or of a superclass, by name alone.
pub(crate) fn slot_named(program: &Program, class: TypeId, name: &str) -> Option<Slot> {
    let (name, class) = (program.symbol(name), program.class(class)?);
    let mut above = program.superclasses(class);
    above.find_map(|class| class.declared_field(name, TypeId::OBJECT)).map(Slot::Field)
}

enum Root {
    This,
    Result,
    Position(usize),
    /// The parameters whose type's name ends so.
    Typed(String),
    Named(Symbol),
}

struct Place {
    root: Root,
    field: Option<String>,
}

pub(crate) struct Flow {
    from: Place,
    to: Place,
}

impl Flow {
    pub fn parse(program: &Program, text: &str) -> Self {
        let (from, to) = text.split_once(" -> ").expect("a built-in flow has an arrow");
        Self { from: Place::parse(program, from), to: Place::parse(program, to) }
    }

    /// Does nothing if this overload lacks one of the places.
    pub fn apply(&self, operands: &Operands, effects: &mut Effects) {
        for source in self.from.read(operands, effects) {
            self.to.write(source, operands, effects);
        }
    }
}

impl Place {
    fn parse(program: &Program, text: &str) -> Self {
        let (root, field) = text.split_once('.').map_or((text, None), |it| (it.0, Some(it.1)));
        let root = match (root, root.parse()) {
            (_, Ok(position)) => Root::Position(position),
            ("this", _) => Root::This,
            ("result", _) => Root::Result,
            _ if root.starts_with('$') => Root::Named(program.symbol(&format!("Android's {root}"))),
            _ => Root::Typed(format!("/{root}")),
        };
        let field = field.map(|name| match name {
            "contents" => CONTENTS,
            "link" => LINK,
            _ => name,
        });
        Self { root, field: field.map(str::to_owned) }
    }

    fn roots(&self, program: &Program, operands: &Operands) -> Vec<(TypeId, Var)> {
        match &self.root {
            Root::This => Vec::from_iter(operands.this),
            Root::Result => Vec::from_iter(operands.result),
            Root::Position(at) => Vec::from_iter(operands.parameters.get(*at).copied().flatten()),
            Root::Typed(ending) => {
                let fits = |it: &(TypeId, Var)| program.internal_name(it.0).ends_with(ending);
                operands.references().filter(fits).collect()
            }
            Root::Named(_) => Vec::new(),
        }
    }

    fn read(&self, operands: &Operands, effects: &mut Effects) -> Vec<Var> {
        let program = effects.program();
        if let Root::Named(name) = self.root {
            return vec![effects.load_global(Global::Named(name))];
        }
        let read = |(ty, var)| match &self.field {
            None => Some(var),
            Some(name) => Some(effects.load(var, slot_named(program, ty, name)?)),
        };
        self.roots(program, operands).into_iter().filter_map(read).collect()
    }

    fn write(&self, source: Var, operands: &Operands, effects: &mut Effects) {
        let program = effects.program();
        if let Root::Named(name) = self.root {
            return effects.store_global(Global::Named(name), source);
        }
        for (ty, var) in self.roots(program, operands) {
            match self.field.as_ref().map(|name| slot_named(program, ty, name)) {
                None => {
                    let fitting = effects.filter(source, ty);
                    effects.copy(var, fitting);
                }
                Some(Some(slot)) => effects.store(var, slot, source),
                Some(None) => {}
            }
        }
    }
}
