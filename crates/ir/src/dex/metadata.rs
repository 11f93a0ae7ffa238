//! What a dex file says of a class beside its code. Android reads none of it until it is asked to,
//! so a damaged part counts as absent.

use wala_bytecode::LineNumber;
use wala_classpath::{MappedClass, MappedMember};
use wala_dex::{Annotated, Annotations, DebugInfo, Value};

use super::pool::Pool;
use super::{LoadedDex, Renaming};
use crate::ssa::Constant;
use crate::{Annotation, Declared, Element, MethodId, Program, Symbol, TypeId};

impl LoadedDex {
    pub fn annotations(&self, program: &Program, declared: Declared) -> Vec<Annotation> {
        let set = self.annotation_set(program, declared);
        set.map(|set| at_run_time(self.pool(program), set)).unwrap_or_default()
    }

    pub fn parameter_annotations(&self, program: &Program, at: usize) -> Vec<Vec<Annotation>> {
        let pool = self.pool(program);
        let sets = pool.dex.parameter_annotations(&self.definition, self.members.methods[at].index);
        let lists = Vec::from_iter(sets.into_iter().flatten().map(|set| at_run_time(pool, set)));
        if lists.iter().all(Vec::is_empty) { Vec::new() } else { lists }
    }

    pub fn default_elements(&self, program: &Program, method: MethodId) -> Vec<Element> {
        let (pool, class) = (self.pool(program), program.class_of(method));
        let index = self.members.methods[class.method_position(method)].index;
        let name = pool.dex.method(index).ok().map(|it| it.name);
        let set = self.annotation_set(program, Declared::Class(class.id));
        let defaults = set.and_then(|set| set.defaults().ok()).unwrap_or_default();
        let own = defaults.iter().filter(|default| Some(default.0) == name);
        own.flat_map(|(_, value)| elements(pool, value)).collect()
    }

    pub fn signature(&self, program: &Program, declared: Declared) -> Option<String> {
        self.annotation_set(program, declared)?.signature().ok()?
    }

    pub fn source_file(&self, program: &Program, class: TypeId) -> Option<String> {
        if let Some(mapped) = mapped(program, class).and_then(|it| it.source_file.as_deref()) {
            return Some(mapped.to_owned()).filter(|name| name.contains('.'));
        }
        let name = self.pool(program).dex.string(self.definition.source_file?).ok()?;
        // A shrinker puts a word such as `SourceFile` in its place.
        name.contains('.').then(|| name.into_owned())
    }

    pub fn declared_exceptions(&self, program: &Program, method: MethodId) -> Vec<TypeId> {
        let (pool, set) =
            (self.pool(program), self.annotation_set(program, Declared::Method(method)));
        let classes = set.and_then(|set| set.exceptions().ok()).unwrap_or_default();
        classes.into_iter().filter_map(|ty| pool.class(ty).ok()).collect()
    }

    /// Zero and `null` count as no value: they also fill the places of the fields that have none.
    pub fn constant_value(&self, program: &Program, position: usize) -> Option<Constant> {
        let pool = self.pool(program);
        let read = || pool.dex.static_values(&self.definition).unwrap_or_default();
        let constant = pool.constant(self.static_values.get_or_init(read).get(position)?).ok()?;
        let is_default = match constant {
            Constant::Float(number) => number.to_bits() == 0,
            Constant::Double(number) => number.to_bits() == 0,
            _ => matches!(constant, Constant::Null | Constant::Int(0) | Constant::Long(0)),
        };
        let field = pool.field(self.members.fields[position].index).ok()?;
        (!is_default && constant.kind() == field.ty.kind()).then_some(constant)
    }

    pub fn lines(&self, program: &Program, position: usize) -> Vec<LineNumber> {
        let lines = self.debug_info(program, position).map(|info| info.lines);
        let Some(mapped) = self.mapped_method(program, position).filter(|it| it.has_lines()) else {
            return lines.unwrap_or_default();
        };
        // Where R8 leaves the lines out, offsets stand for them.
        let mut lines = lines.filter(|lines| !lines.is_empty()).unwrap_or_else(|| {
            let length = self.code(program, position).ok().flatten().map_or(0, |it| it.length());
            (0..length).map(|start| LineNumber { start, line: start }).collect()
        });
        lines.iter_mut().for_each(|row| row.line = mapped.original_line(row.line).unwrap_or(0));
        lines.dedup_by_key(|row| row.line);
        lines
    }

    fn mapped_method<'a>(&self, program: &'a Program, at: usize) -> Option<&'a MappedMember> {
        let renaming = Renaming::of(program)?;
        let method = self.pool(program).method_at_run_time(self.members.methods[at].index).ok()?;
        renaming.row(mapped(program, method.class)?, method)
    }

    /// A member's name, whatever the mapping says.
    pub fn name_in_file(&self, program: &Program, member: Declared) -> Option<Symbol> {
        let pool = self.pool(program);
        match self.place_of(program, member)? {
            Annotated::Method(index) => pool.method_at_run_time(index).ok().map(|it| it.name),
            Annotated::Field(index) => pool.field_at_run_time(index).ok().map(|it| it.name),
            Annotated::Class => None,
        }
    }

    pub fn has_variable_names(&self, program: &Program, position: usize) -> bool {
        self.debug_info(program, position).is_some_and(|info| {
            !info.namings.is_empty() || info.parameters.iter().any(Option::is_some)
        })
    }

    fn debug_info(&self, program: &Program, position: usize) -> Option<DebugInfo> {
        self.code(program, position).ok()??.debug_info().ok()?
    }

    fn annotation_set<'a>(&self, program: &'a Program, of: Declared) -> Option<Annotations<'a>> {
        self.pool(program).dex.annotations(&self.definition, self.place_of(program, of)?).ok()
    }

    fn place_of(&self, program: &Program, of: Declared) -> Option<Annotated> {
        let class = program.class_declaring(of)?;
        Some(match of {
            Declared::Class(_) => Annotated::Class,
            Declared::Method(id) => {
                Annotated::Method(self.members.methods[class.method_position(id)].index)
            }
            Declared::Field(id) => {
                Annotated::Field(self.members.fields[class.field_position(id)].index)
            }
        })
    }
}

fn mapped(program: &Program, class: TypeId) -> Option<&MappedClass> {
    program.class_path().name_map()?.class(program.internal_name(class))
}

fn at_run_time(pool: Pool, set: Annotations) -> Vec<Annotation> {
    set.at_run_time().iter().flatten().filter_map(|it| annotation(pool, it)).collect()
}

fn annotation(pool: Pool, it: &wala_dex::Annotation) -> Option<Annotation> {
    let mut found = Vec::new();
    for (name, value) in &it.elements {
        let name = pool.symbol(*name).ok()?;
        found.extend(elements(pool, value).map(|element| (name, element)));
    }
    Some(Annotation { ty: pool.class(it.ty).ok()?, elements: found })
}

/// One for each value of an array.
fn elements(pool: Pool, value: &Value) -> impl Iterator<Item = Element> {
    let values = if let Value::Array(all) = value { all } else { std::slice::from_ref(value) };
    values.iter().filter_map(move |value| match value {
        Value::String(text) => pool.symbol(*text).ok().map(Element::Text),
        Value::Type(ty) => pool.ty(*ty).ok().map(Element::Class),
        Value::Enum(field) => pool.field(*field).ok().map(|it| Element::Enum(it.class, it.name)),
        Value::Annotation(inner) => annotation(pool, inner).map(Element::Annotation),
        _ => None,
    })
}
