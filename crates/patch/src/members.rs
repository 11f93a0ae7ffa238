//! New members. Their declarations are compiled first, without their code, so that every snippet
//! can use them. Their bodies and initial values are then snippets like any other.

use std::ops::Range;

use wala_edit::{Access, ClassFile, Method, Text};

use crate::Result;
use crate::classes::Classes;
use crate::compile::java_types::JavaTypes;
use crate::compile::link::{JAVA_8, require_version};
use crate::compile::source::Source;
use crate::compile::{Batch, Compiled, Compiler, MARKS};
use crate::descriptor::{CONSTRUCTOR, INITIALISER, dotted};
use crate::excerpt::Excerpt;
use crate::tokens::{Tokens, is_identifier};

/// The code of a class's new members, which is still to be compiled.
#[derive(Default)]
pub struct NewCode {
    /// By the method's position in the class.
    pub bodies: Vec<(usize, Excerpt)>,
    pub initialisers: Vec<Initialiser>,
}

pub enum Initialiser {
    Field(String, Excerpt),
    Block { is_static: bool, code: Excerpt },
}

/// Declarations, taken apart.
#[derive(Default)]
struct Outline {
    /// What makes them compile without their code. `None` is the host's name.
    changes: Vec<(Range<usize>, Option<String>)>,
    /// The body of each method and constructor.
    bodies: Vec<Option<Excerpt>>,
    has_constructor: bool,
    initialisers: Vec<Initialiser>,
}

impl Outline {
    fn of(tokens: &Tokens, class: &str) -> Result<Self> {
        let (mut outline, mut token) = (Self::default(), 0);
        while token < tokens.len() {
            token = outline.declaration(tokens, token, class)? + 1;
        }
        Ok(outline)
    }

    /// Reads the declaration that starts at a token, and gives its last one.
    fn declaration(&mut self, tokens: &Tokens, first: usize, class: &str) -> Result<usize> {
        let any = format!("{}.any()", dotted(MARKS));
        let has = |modifier, end| (first..end).any(|it| tokens.text(it) == modifier);
        let inside =
            |open: usize| tokens.code.part(tokens.end(open)..tokens.start(tokens.partner(open)));
        let (mut token, mut is_method, mut has_value) = (first, false, false);
        loop {
            let whole = tokens.start(token)..tokens.end(tokens.partner(token));
            match tokens.text(token) {
                _ if tokens.declares_class(token) || tokens.text(token + 1) == "interface" => {
                    let advice =
                        "declare it in a method or a snippet, or compile it and add it to the jar";
                    return Err(tokens.code.fault_at(
                        whole.start,
                        "a new member cannot be a class",
                        advice,
                    ));
                }
                "@" => {
                    token += 1;
                    while tokens.text(token + 1) == "." {
                        token += 2;
                    }
                    token += usize::from(tokens.text(token + 1) == "(");
                }
                "(" if tokens.before(token) == class => {
                    self.changes.push((tokens.start(token - 1)..tokens.end(token - 1), None));
                    (is_method, self.has_constructor) = (true, true);
                }
                "(" => is_method = true,
                "{" if is_method => {
                    self.changes.push((whole, Some("{ throw null; }".to_owned())));
                    self.bodies.push(Some(inside(token)));
                    return Ok(tokens.partner(token));
                }
                "{" if token == first + usize::from(tokens.text(first) == "static") => {
                    self.changes.push((whole, Some("{}".to_owned())));
                    self.initialisers
                        .push(Initialiser::Block { is_static: token > first, code: inside(token) });
                    return Ok(tokens.partner(token));
                }
                "=" => {
                    let (name, end) = (
                        (first..token).rfind(|&it| is_identifier(tokens.text(it))),
                        end_of_value(tokens, token),
                    );
                    let value = tokens.end(token)..tokens.start(end);
                    // A constant stays, so that it is one in the class file too.
                    if (token..end)
                        .any(|it| is_identifier(tokens.text(it)) || tokens.text(it) == "this")
                    {
                        self.changes.push((value.clone(), Some(any.clone())));
                    }
                    let name = name.map_or("", |it| tokens.text(it)).to_owned();
                    self.initialisers.push(Initialiser::Field(name, tokens.code.part(value)));
                    (token, has_value) = (end, true);
                    continue;
                }
                ";" | "" => {
                    if is_method {
                        self.bodies.push(None);
                    } else if !has_value && has("final", token) {
                        self.changes.push((whole.start..whole.start, Some(format!(" = {any}"))));
                    }
                    return Ok(token);
                }
                _ => {}
            }
            token = tokens.partner(token) + 1;
        }
    }
}

/// The `;` after a field's value, or the `,` before the next field. Other commas are in `<…>`.
fn end_of_value(tokens: &Tokens, mut token: usize) -> usize {
    let is_of_type = |it: &str| {
        it.starts_with(char::is_alphabetic) || matches!(it, "," | "." | "?" | "<" | "[" | "]")
    };
    loop {
        match tokens.text(token) {
            ";" | "" => return token,
            "," if (token..).map(|it| tokens.text(it)).find(|it| !is_of_type(it)) != Some(">") => {
                return token;
            }
            _ => token = tokens.partner(token) + 1,
        }
    }
}

/// Adds each text's declarations to its class, and gives their code in the same order.
pub fn declare(
    all: &[(Text, Excerpt)],
    compiler: Compiler,
    classes: &mut Classes,
) -> Result<Vec<NewCode>> {
    let (compiled, outlines) = classes.with_fallback(|| compile(all, compiler, classes))?;
    let each = compiled.into_iter().zip(outlines).zip(all);
    each.map(|((it, outline), (class, text))| add(&it.file, outline, text, classes.change(class)))
        .collect()
}

fn compile(
    all: &[(Text, Excerpt)],
    compiler: Compiler,
    classes: &Classes,
) -> Result<(Vec<Compiled>, Vec<Outline>)> {
    let (mut batch, mut outlines) = (Batch::new(compiler), Vec::new());
    for (class, text) in all {
        let (types, tokens) = (JavaTypes::new(classes, class), Tokens::of(text)?);
        let outline = Outline::of(&tokens, types.class.simple_name())?;
        if outline.has_constructor && types.class.has_hidden_parameters() {
            let message = format!("{} cannot be given a constructor", dotted(class));
            return Err(text.fault_at(
                0,
                message,
                "those of enums and inner classes have hidden parameters: add a static method",
            ));
        }
        batch.declare(&types, &tokens, |host, origin| {
            let named = outline
                .changes
                .iter()
                .map(|it| (it.0.clone(), it.1.clone().unwrap_or_else(|| host.name())));
            let mut changes = Vec::from_iter(named);
            let is_kept = |at: usize| outline.changes.iter().all(|it| !it.0.contains(&at));
            let names = (0..tokens.len())
                .filter(|&it| tokens.is_simple_name(it) && is_kept(tokens.start(it)));
            changes.extend(names.filter_map(|it| {
                Some((tokens.start(it)..tokens.end(it), types.nested_nearby(tokens.text(it))?))
            }));
            changes.sort_by_key(|it| (it.0.start, it.0.end));
            let mut source = Source::default();
            source.quote_with(origin, &changes);
            source
        });
        outlines.push(outline);
    }
    Ok((batch.compile(classes)?, outlines))
}

fn add(
    host: &ClassFile,
    outline: Outline,
    text: &Excerpt,
    class: &mut ClassFile,
) -> Result<NewCode> {
    let name = dotted(class.name());
    let refuse = |message: String, advice: &str| Err(text.fault_at(0, message, advice));
    for field in host.fields() {
        if class.fields().iter().any(|it| it.name() == field.name()) {
            return refuse(
                format!("{name} already has a field {}", field.name()),
                "choose another name",
            );
        }
        class.add_field(field.clone())?;
    }
    let is_written = |it: &&Method| {
        !it.access().contains(Access::SYNTHETIC)
            && it.name() != INITIALISER
            && (it.name() != CONSTRUCTOR || outline.has_constructor)
    };
    let has = |class: &ClassFile, new: &Method| {
        class
            .methods()
            .iter()
            .any(|it| it.name() == new.name() && it.descriptor() == new.descriptor())
    };
    let (written, mut bodies) =
        (Vec::from_iter(host.methods().iter().filter(is_written)), Vec::new());
    for (&method, body) in written.iter().zip(outline.bodies) {
        if has(class, method) {
            return refuse(
                format!("there already is a method {method}"),
                "`body` gives it new code",
            );
        }
        if method.access().contains(Access::ABSTRACT) && !class.access().contains(Access::ABSTRACT)
        {
            return refuse(
                format!("{name} is not abstract, and {} would be", method.name()),
                "give the method a body",
            );
        }
        if body.is_some() && class.access().contains(Access::INTERFACE) {
            require_version(class, JAVA_8);
        }
        bodies.extend(body.map(|it| (class.methods().len(), it)));
        class.add_method(method.clone())?;
    }
    for bridge in host.methods().iter().filter(|it| it.access().contains(Access::BRIDGE)) {
        if !has(class, bridge) && written.iter().any(|it| it.name() == bridge.name()) {
            class.add_method(bridge.clone())?;
        }
    }
    Ok(NewCode { bodies, initialisers: outline.initialisers })
}
