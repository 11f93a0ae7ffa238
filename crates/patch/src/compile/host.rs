//! The class in which snippets are compiled.
//!
//! A host `$Patch1` extends a base `$Base1`, which extends the patched class. The base is a class
//! file, which `javac` believes: so the patched class may be final, sealed, an enum or a record.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use wala_edit::{
    Access, ClassFile, Constant, FieldRef, Instruction, Kind, Method, MethodRef, Opcode, Renaming,
    Text,
};

use super::expansion::Expansion;
use super::java_types::{self, JavaTypes, angled};
use super::javac::Unit;
use super::source::{Origin, Source};
use super::{Form, Scope};
use crate::Result;
use crate::classes::Classes;
use crate::descriptor::{CONSTRUCTOR, OBJECT, dotted, package_of, split_method};
use crate::tokens::{Tokens, is_identifier};

/// A class whose `end` marks where a snippet is done, and whose `any` is a value of every type.
pub const MARKS: &str = "$wala/$Marks";

pub struct Host {
    pub(super) number: u32,
    /// The patched class.
    pub class: Text,
    constructors: Constructors,
    pub(super) origin: Rc<Origin>,
    pub(super) members: Source,
    pub(super) pieces: Vec<Piece>,
    /// The piece of each text, which many places may share.
    texts: FxHashMap<(String, Text), usize>,
    pub(super) proceeds: Vec<Proceed>,
}

/// Which constructors the base has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Constructors {
    Empty,
    Own,
    Inherited,
}

/// A method of the host that holds a snippet.
pub struct Piece {
    pub name: String,
    pub origin: Rc<Origin>,
    /// The name of the method that its code will be in.
    pub within: Text,
}

/// What `$proceed` does: an instruction, with the descriptors of its operands and its result.
#[derive(Clone, PartialEq, Eq)]
pub struct Proceed {
    pub instruction: Instruction,
    pub receiver: Option<String>,
    pub arguments: Vec<String>,
    pub result: String,
}

impl Proceed {
    pub fn operands(&self) -> impl DoubleEndedIterator<Item = &String> {
        self.receiver.iter().chain(&self.arguments)
    }

    /// The class whose member it uses.
    pub fn owner(&self) -> Option<&Text> {
        self.instruction
            .method()
            .map(MethodRef::owner)
            .or(self.instruction.field().map(FieldRef::owner))
    }

    /// The generic types of its arguments and its result, if its member declares any.
    pub fn signature(&self, classes: &Classes) -> Option<(Vec<String>, String)> {
        if let Some(field) = self.instruction.field() {
            let (holder, _) = classes.resolve(field.owner(), field.name(), field.descriptor())?;
            let field = holder.file.fields().iter().find(|it| it.name() == field.name())?;
            let signature = field.attributes().text("Signature")?.to_string();
            return Some((vec![signature.clone()], signature));
        }
        let called = self.instruction.method()?;
        let (holder, _) = classes.resolve(called.owner(), called.name(), called.descriptor())?;
        let method =
            holder.file.method(&format!("{}{}", called.name(), called.descriptor())).ok()?;
        let signature = method.attributes().text("Signature")?;
        let (parameters, result) =
            split_method(&signature).filter(|it| it.0.len() == self.arguments.len())?;
        Some((parameters.into_iter().map(str::to_owned).collect(), result.to_owned()))
    }

    /// The constructor, if it stands for a `new`.
    pub fn constructor(&self) -> Option<&MethodRef> {
        self.instruction.method().filter(|it| it.name() == CONSTRUCTOR)
    }
}

pub fn marks() -> Unit {
    let ends = ["", "boolean it", "int it", "long it", "float it", "double it", "Object it"];
    let ends = String::from_iter(ends.map(|it| format!("public static native Error end({it});")));
    let mut source = Source::default();
    source.text = format!(
        "package $wala; public class $Marks {{ public static native <T> T any(); {ends} }}"
    );
    Unit { name: "$Marks".to_owned(), class: MARKS.into(), source, aliases: Vec::new() }
}

impl Host {
    /// Its number is the first from `first` on that earlier patches of the class have not used.
    pub(super) fn new(
        first: u32,
        types: &JavaTypes,
        origin: Rc<Origin>,
        constructors: Constructors,
    ) -> Self {
        let class = &types.class;
        let is_used = |number: &u32| {
            let tag = format!("$patch{number}$");
            class.file.methods().iter().any(|it| it.name().contains(&tag))
                || class.file.fields().iter().any(|it| it.name().contains(&tag))
        };
        Self {
            number: (first..).find(|it| !is_used(it)).unwrap_or(first),
            class: class.name().clone(),
            constructors,
            origin,
            members: Source::default(),
            pieces: Vec::new(),
            texts: FxHashMap::default(),
            proceeds: Vec::new(),
        }
    }

    pub fn name(&self) -> String {
        format!("$Patch{}", self.number)
    }

    fn base_name(&self) -> String {
        format!("$Base{}", self.number)
    }

    pub(super) fn proceed_name(&self, index: usize) -> String {
        format!("$proceed${}${index}$", self.number)
    }

    /// Whether its constructor starts with `this(…)`.
    pub(super) fn chains_to_own(&self) -> bool {
        self.constructors == Constructors::Own
    }

    /// Gives the piece, and the local for its receiver and each of its parameters.
    pub(super) fn add(
        &mut self,
        scope: &Scope,
        form: &Form,
        tokens: &Tokens,
        origin: Rc<Origin>,
    ) -> Result<(usize, Vec<(Kind, u16)>)> {
        let proceed = scope.proceed.as_ref().filter(|_| tokens.contains("$proceed"));
        let proceed = proceed.map(|it| self.declare_proceed(it, scope, &origin));
        let expansion = Expansion::of(scope, tokens, self, proceed)?;
        let parameters =
            Vec::from_iter(expansion.used.iter().map(|it| format!("{} {}", it.java, it.name)));
        let end = format!("throw {}.end", dotted(MARKS));
        // A snippet may end in `return` or `throw`, after which `if (true)` lets the mark follow.
        let (opening, closing) = match form {
            Form::Statements => ("if (true) {".to_owned(), format!("}} {end}();")),
            Form::Replacement(java) => {
                (format!("{java} $_; if (true) {{"), format!("}} {end}($_);"))
            }
            Form::Initialiser(java) => (format!("{java} $_ ="), format!("; {end}($_);")),
            Form::Body | Form::Constructor => Default::default(),
        };
        let mut rest = Source::default();
        rest.declare(
            &origin,
            &format!("({}) throws java.lang.Throwable {{ {opening}\n", parameters.join(", ")),
        );
        rest.quote_with(&origin, &expansion.changes);
        rest.generate(&origin, origin.code.trim_end().len(), &format!("\n{closing} }}\n"));

        let (modifier, variables) = match (scope.this, scope.types.class.is_interface()) {
            (None, _) => ("static", scope.types.variables()),
            (_, true) => ("default", &*scope.type_parameters),
            (_, false) => ("", &*scope.type_parameters),
        };
        let result = match form {
            Form::Constructor => String::new(),
            _ if matches!(form, Form::Body) || tokens.contains("return") => scope.result(),
            _ => "void".to_owned(),
        };
        let start = format!("{modifier} {} {result}", scope.types.declare(variables));
        let within = scope.method.name().clone();
        let kind_of_place = if within.starts_with('<') { within.clone() } else { "".into() };
        let count = self.pieces.len();
        let piece =
            *self.texts.entry((format!("{start}{}", rest.text), kind_of_place)).or_insert(count);
        if piece == count {
            let (name, spelled) = match form {
                Form::Constructor => (CONSTRUCTOR.to_owned(), self.name()),
                _ => (format!("$snippet{piece}"), format!("$snippet{piece}")),
            };
            self.members.declare(&origin, &format!("{start} {spelled}"));
            self.members.append(rest);
            self.pieces.push(Piece { name, origin, within });
        }
        let this = scope.this.map(|it| (Kind::Reference, it));
        Ok((
            piece,
            this.into_iter().chain(expansion.used.iter().map(|it| (it.kind, it.local))).collect(),
        ))
    }

    fn declare_proceed(&mut self, proceed: &Proceed, scope: &Scope, origin: &Rc<Origin>) -> String {
        let index =
            self.proceeds.iter().position(|it| it == proceed).unwrap_or(self.proceeds.len());
        let name = self.proceed_name(index);
        if index == self.proceeds.len() {
            let types = scope.types.without_variables();
            let result = match &*proceed.result {
                "V" => java_types::OBJECT.to_owned(),
                result => {
                    types.spell(result, proceed.signature(types.classes).map(|it| it.1).as_deref())
                }
            };
            let parameters = proceed
                .operands()
                .enumerate()
                .map(|it| format!("{} p{}", types.spell(it.1, None), it.0));
            let parameters = Vec::from_iter(parameters).join(", ");
            self.members.declare(
                origin,
                &format!("static {result} {name}({parameters}) {{ throw null; }}\n"),
            );
            self.proceeds.push(proceed.clone());
        }
        name
    }

    pub(super) fn unit(
        &mut self,
        classes: &Classes,
        imports: &[(Rc<Origin>, String)],
    ) -> Result<Unit> {
        let (types, origin) = (JavaTypes::new(classes, &self.class), &self.origin);
        let package = dotted(package_of(&self.class));
        if !package.split_terminator('.').all(is_identifier) {
            let message = format!("Java has no name for the package of {}", dotted(&self.class));
            return Err(origin.code.fault_at(
                0,
                message,
                "rename the class first, or leave it out with `--exclude`",
            ));
        }
        let mut source = Source::default();
        if let Some(package) = package.strip_suffix('.') {
            source.generate(origin, 0, &format!("package {package};\n"));
        }
        imports.iter().for_each(|(origin, text)| source.generate(origin, 0, text));
        let keyword = if types.class.is_interface() { "interface" } else { "abstract class" };
        let (name, base, variables) = (self.name(), self.base_name(), types.variables());
        let arguments = angled(variables.iter().map(|it| it.name.clone()), ", ");
        let declared = types.declare(variables);
        source
            .declare(origin, &format!("{keyword} {name}{declared} extends {base}{arguments} {{\n"));
        source.append(std::mem::take(&mut self.members));
        source.generate(origin, origin.code.len(), "\n}\n");
        let extended = if self.chains_to_own() { &self.class } else { types.class.superclass() };
        let mut aliases = Vec::from_iter(
            (0..self.proceeds.len()).map(|it| (self.proceed_name(it), "$proceed".to_owned())),
        );
        aliases.extend([
            (name.clone(), types.class.simple_name().to_owned()),
            (base, dotted(extended)),
        ]);
        Ok(Unit { name, class: self.class.clone(), source, aliases })
    }

    pub(super) fn base(&self, classes: &Classes) -> Result<ClassFile> {
        let (class, name) = (
            classes.known(&self.class),
            format!("{}{}", package_of(&self.class), self.base_name()),
        );
        let types = JavaTypes::new(classes, &self.class);
        let variables =
            angled(types.variables().iter().map(|it| format!("{}:L{OBJECT};", it.name)), "");
        let own = types.own_signature();
        if class.is_interface() {
            let mut base = ClassFile::new(Access::INTERFACE | Access::ABSTRACT, name);
            base.add_interface(&self.class);
            base.attributes_mut().set_text("Signature", format!("{variables}L{OBJECT};{own}"));
            return Ok(base);
        }
        // The signature is all that `javac` reads of the superclass, and the editor would not
        // write a subclass of a final class.
        let mut base = ClassFile::new(Access::SUPER | Access::ABSTRACT, name);
        base.attributes_mut().set_text("Signature", variables + &own);
        let model = match self.constructors {
            Constructors::Empty => None,
            Constructors::Own => Some(class),
            Constructors::Inherited => classes.get(class.superclass()),
        };
        let constructors = model.iter().flat_map(|model| {
            let is_near = package_of(model.name()) == package_of(&self.class);
            let is_seen = move |access: Access| {
                is_near || access.contains(Access::PUBLIC) || access.contains(Access::PROTECTED)
            };
            model
                .file
                .methods()
                .iter()
                .filter(move |it| it.name() == CONSTRUCTOR && is_seen(it.access()))
        });
        let constructors =
            constructors.map(|it| (it.descriptor().clone(), it.access().contains(Access::VARARGS)));
        for (descriptor, is_variable) in
            constructors.chain(model.is_none().then(|| ("()V".into(), false)))
        {
            let access = if is_variable { Access::VARARGS } else { Access::default() };
            let constructor = base.add_method(Method::new(access, CONSTRUCTOR, descriptor))?;
            constructor
                .code_mut()?
                .append([Instruction::Push(Constant::Null), Opcode::ATHROW.into()])?;
        }
        Ok(base)
    }

    /// Gives the host the patched class's name, and what `javac` added names that are free there.
    /// `taken` has the names that other hosts' classes were given.
    pub(super) fn renaming(
        &self,
        file: &ClassFile,
        helpers: &[ClassFile],
        classes: &Classes,
        taken: &mut FxHashSet<String>,
    ) -> Renaming {
        let (host, number) = (file.name(), self.number);
        let base = format!("{}{}", package_of(host), self.base_name());
        let mut renaming = Renaming::new()
            .class(host, &self.class)
            .class(&base, classes.known(&self.class).superclass());
        // They are numbered as `javac` does it, which Java 8's reflection relies on. The classes
        // within them follow.
        let names = helpers.iter().map(|it| &it.name()[host.len() + 1..]);
        for old in names
            .clone()
            .filter(|it| !names.clone().any(|outer| it.starts_with(&format!("{outer}$"))))
        {
            let simple = old.trim_start_matches(|it: char| it.is_ascii_digit());
            let mut candidates = (1..).map(|it| format!("{}${it}{simple}", self.class));
            let new = candidates.find(|it| classes.get(it).is_none() && taken.insert(it.clone()));
            renaming = renaming.class(&format!("{host}${old}"), &new.unwrap_or_default());
        }
        let is_added =
            |access: Access| access.contains(Access::SYNTHETIC) && !access.contains(Access::BRIDGE);
        let free = |old: &str, index: usize| {
            format!(
                "{}$patch{number}${index}",
                old.split('$').find(|it| !it.is_empty()).unwrap_or("")
            )
        };
        for (index, it) in file
            .methods()
            .iter()
            .filter(|it| is_added(it.access()) && it.name() != CONSTRUCTOR)
            .enumerate()
        {
            renaming = renaming
                .method(&MethodRef::new(host, it.name(), it.descriptor()), &free(it.name(), index));
        }
        for (index, it) in file.fields().iter().filter(|it| is_added(it.access())).enumerate() {
            renaming = renaming
                .field(&FieldRef::new(host, it.name(), it.descriptor()), &free(it.name(), index));
        }
        renaming
    }
}
