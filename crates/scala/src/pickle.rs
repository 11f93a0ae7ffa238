//! Reads the signature that Scala 2 pickles into an annotation of each top-level class.
//!
//! A pickle is a table of tagged entries that refer to each other by number. The grammar is that of
//! `scala.reflect.internal.pickling.PickleFormat`.

use smallvec::SmallVec;
use wala_bytecode::{ClassFile, ElementValue};

use crate::signature::{
    Declaration, DeclarationId, Fault, Kind, LONGEST_NAME, Namespace, Node, Signature, Span,
    TRUNCATED, Template, Type, Variance, qualified,
};

const MAJOR_VERSION: u64 = 5;
const NEWEST_MINOR_VERSION: u64 = 2;

/// Any further ones count as unknown types.
const MOST_TYPE_PARAMETERS: usize = 256;

const TERM_NAME: u8 = 1;
const TYPE_NAME: u8 = 2;
const NO_SYMBOL: u8 = 3;
const ABSTRACT_TYPE: u8 = 4;
const ALIAS: u8 = 5;
const CLASS: u8 = 6;
const OBJECT: u8 = 7;
const VALUE: u8 = 8;
const EXTERNAL: u8 = 9;
const EXTERNAL_OBJECT_CLASS: u8 = 10;
const NO_TYPE: u8 = 11;
const NO_PREFIX: u8 = 12;
const THIS: u8 = 13;
const SINGLETON: u8 = 14;
const CONSTANT: u8 = 15;
const REFERENCE: u8 = 16;
const BOUNDS: u8 = 17;
const REFINEMENT: u8 = 18;
const CLASS_INFO: u8 = 19;
const METHOD: u8 = 20;
const POLYMORPHIC: u8 = 21;
const IMPLICIT_METHOD: u8 = 22;
const FIRST_LITERAL: u8 = 24;
const ANNOTATED: u8 = 42;
const ANNOTATION: u8 = 43;
const SUPER: u8 = 46;
const EXISTENTIAL: u8 = 48;

/// The types of literals, in the order of their tags.
const LITERALS: [&str; 12] = [
    "scala/Unit",
    "scala/Boolean",
    "scala/Byte",
    "scala/Short",
    "scala/Char",
    "scala/Int",
    "scala/Long",
    "scala/Float",
    "scala/Double",
    "java/lang/String",
    "scala/Null",
    "java/lang/Class",
];

const IS_PRIVATE: u64 = 1 << 2;
const IS_METHOD: u64 = 1 << 9;
const IS_OBJECT: u64 = 1 << 10;
const IS_PARAMETER: u64 = 1 << 13;
const IS_MACRO: u64 = 1 << 15;
const IS_COVARIANT: u64 = 1 << 16;
const IS_CONTRAVARIANT: u64 = 1 << 17;
const IS_EXISTENTIAL: u64 = 1 << 35;

const WRONG_ENTRY: Fault = Fault::Damaged("an entry refers to one of the wrong kind");

/// The pickle of a class, out of the text that holds it seven bits to a character.
pub fn extract(file: &ClassFile) -> Result<Vec<u8>, Fault> {
    let damaged = |_| Fault::Damaged("its annotation is malformed");
    let pool = file.pool();
    let annotations = file.annotations(None).map_err(damaged)?;
    let annotation = annotations.iter().find(|it| {
        // Tools that move the library to another package rename the annotation too.
        pool.raw_text(it.descriptor).is_ok_and(|name| {
            name.ends_with(b"/ScalaSignature;") || name.ends_with(b"/ScalaLongSignature;")
        })
    });
    let (mut bytes, mut bits, mut count) = (Vec::new(), 0u32, 0);
    for (_, value) in &annotation.ok_or(Fault::Missing)?.elements {
        let ElementValue::Text(text) = *value else { continue };
        let text = pool.raw_text(text).map_err(damaged)?;
        bytes.reserve(text.len());
        // Zero is written C0 80, and the 80 alone comes to the same seven bits.
        for byte in text.iter().filter(|&&byte| byte != 0xC0) {
            bits |= u32::from(byte.wrapping_sub(1) & 0x7F) << count;
            count += 7;
            if count >= 8 {
                bytes.push(bits as u8);
                (bits, count) = (bits >> 8, count - 8);
            }
        }
    }
    Ok(bytes)
}

pub fn read(mut bytes: &[u8]) -> Result<Signature, Fault> {
    let (major, minor) = (number(&mut bytes)?, number(&mut bytes)?);
    if major < MAJOR_VERSION {
        return Err(Fault::TooOld(major, minor));
    } else if (major, minor) > (MAJOR_VERSION, NEWEST_MINOR_VERSION) {
        return Err(Fault::TooNew(major, minor));
    }
    let count = number(&mut bytes)?;
    let mut entries = Vec::with_capacity(bytes.len().min(count as usize));
    for _ in 0..count {
        let tag = *bytes.split_off_first().ok_or(TRUNCATED)?;
        let length = number(&mut bytes)? as usize;
        entries.push(Entry { tag, body: bytes.split_off(..length).ok_or(TRUNCATED)? });
    }
    let mut signature = Signature::default();
    // An entry's number is that of its node.
    signature.types = vec![Type::Unknown; entries.len()];
    Reader { names: vec![None; entries.len()], entries, signature }.read()
}

/// Base 128, the highest digit first. Each byte but the last has its top bit set.
fn number(bytes: &mut &[u8]) -> Result<u64, Fault> {
    let mut value = 0;
    for _ in 0..10 {
        let byte = *bytes.split_off_first().ok_or(TRUNCATED)?;
        value = value << 7 | u64::from(byte & 0x7F);
        if byte < 0x80 {
            return Ok(value);
        }
    }
    Err(Fault::Damaged("a number is too long"))
}

#[derive(Clone, Copy)]
struct Entry<'b> {
    tag: u8,
    body: &'b [u8],
}

/// An entry that declares something.
struct Symbol {
    tag: u8,
    owner: Node,
    flags: u64,
    self_type: Option<Node>,
}

struct Reader<'b> {
    entries: Vec<Entry<'b>>,
    /// The names that have been copied, by their entries.
    names: Vec<Option<Span>>,
    signature: Signature,
}

fn is_symbol(tag: u8) -> bool {
    matches!(tag, NO_SYMBOL..=EXTERNAL_OBJECT_CLASS)
}

fn is_type(tag: u8) -> bool {
    matches!(tag, NO_TYPE..=IMPLICIT_METHOD | ANNOTATED | SUPER..=EXISTENTIAL)
}

fn is_name(tag: u8) -> bool {
    matches!(tag, TERM_NAME | TYPE_NAME)
}

impl<'b> Reader<'b> {
    fn read(mut self) -> Result<Signature, Fault> {
        let nodes = (0..self.entries.len()).map(Node::at);
        let mut symbols = Vec::new();
        for node in nodes.clone() {
            if matches!(self.entry(node).tag, ABSTRACT_TYPE..=VALUE) {
                symbols.push(self.symbol(node)?);
            }
        }
        for node in nodes {
            if !matches!(self.entry(node).tag, ABSTRACT_TYPE..=VALUE) {
                self.signature.types[node.index()] = self.ty(self.entry(node))?;
            }
        }
        // An owner is pickled before what it owns, so its kind is known by then.
        for (index, symbol) in symbols.iter().enumerate() {
            self.classify(DeclarationId::at(index), symbol)?;
        }
        Ok(self.signature.finish())
    }

    fn entry(&self, node: Node) -> Entry<'b> {
        self.entries[node.index()]
    }

    fn reference(&self, body: &mut &[u8], is_right: impl Fn(u8) -> bool) -> Result<Node, Fault> {
        let index = number(body)? as usize;
        match self.entries.get(index) {
            Some(entry) if is_right(entry.tag) => Ok(Node::at(index)),
            Some(_) => Err(WRONG_ENTRY),
            None => Err(Fault::Damaged("an entry refers to one that is not there")),
        }
    }

    fn references(
        &self,
        mut body: &[u8],
        is_right: impl Fn(u8) -> bool,
    ) -> Result<SmallVec<[Node; 8]>, Fault> {
        let next = || (!body.is_empty()).then(|| self.reference(&mut body, &is_right));
        std::iter::from_fn(next).collect()
    }

    fn name(&mut self, node: Node) -> Span {
        let Entry { body, .. } = self.entry(node);
        // A field's name ends in a space, to tell it from its getter's.
        let text = || String::from_utf8_lossy(body.strip_suffix(b" ").unwrap_or(body));
        *self.names[node.index()].get_or_insert_with(|| self.signature.add_text(&text()))
    }

    fn symbol(&mut self, node: Node) -> Result<Symbol, Fault> {
        let Entry { tag, mut body } = self.entry(node);
        let name = self.reference(&mut body, is_name)?;
        let owner = self.reference(&mut body, is_symbol)?;
        let flags = number(&mut body)?;
        let mut ty = self.reference(&mut body, |tag| is_symbol(tag) || is_type(tag))?;
        if is_symbol(self.entry(ty).tag) {
            // That was the `p` of `private[p]`.
            ty = self.reference(&mut body, is_type)?;
        }
        let has_self_type = tag == CLASS && !body.is_empty();
        let self_type = has_self_type.then(|| self.reference(&mut body, is_type)).transpose()?;
        let (name, is_private) = (self.name(name), flags & IS_PRIVATE != 0);
        let declaration = Declaration { name, kind: Kind::Other, owner: None, is_private, ty };
        self.signature.types[node.index()] =
            Type::Declared(self.signature.add_declaration(declaration));
        Ok(Symbol { tag, owner, flags, self_type })
    }

    fn declared(&self, node: Node) -> Option<DeclarationId> {
        match self.signature.ty(node) {
            Type::Declared(id) => Some(id),
            _ => None,
        }
    }

    fn ty(&mut self, Entry { tag, mut body }: Entry) -> Result<Type, Fault> {
        let body = &mut body;
        Ok(match tag {
            NO_SYMBOL => Type::Package(Span::default()),
            EXTERNAL | EXTERNAL_OBJECT_CLASS => {
                let name = self.reference(body, is_name)?;
                let prefix = match body.is_empty() {
                    true => self.signature.add_type(Type::Package(Span::default())),
                    false => self.reference(body, is_symbol)?,
                };
                let is_type = tag == EXTERNAL && self.entry(name).tag == TYPE_NAME;
                let namespace = if is_type { Namespace::Type } else { Namespace::Term };
                Type::Member { prefix, name: self.name(name), namespace }
            }
            THIS => Type::This(self.reference(body, is_symbol)?),
            SINGLETON | REFERENCE => {
                let prefix = self.reference(body, is_type)?;
                let target = self.reference(body, is_symbol)?;
                let named = match self.entry(prefix).tag {
                    NO_PREFIX => Type::Same(target),
                    _ => Type::Seen { prefix, target },
                };
                if body.is_empty() {
                    return Ok(named);
                }
                let arguments = self.signature.add_list(&self.references(body, is_type)?);
                Type::Applied { constructor: self.signature.add_type(named), arguments }
            }
            CONSTANT => {
                let literal = self.entry(self.reference(body, |tag| tag >= FIRST_LITERAL)?);
                let name = LITERALS.get(usize::from(literal.tag - FIRST_LITERAL));
                name.map_or(Type::Unknown, |name| Type::Global(name))
            }
            BOUNDS => Type::Bounds {
                lower: self.reference(body, is_type)?,
                upper: self.reference(body, is_type)?,
            },
            REFINEMENT | CLASS_INFO => {
                self.reference(body, is_symbol)?;
                Type::Intersection(self.signature.add_list(&self.references(body, is_type)?))
            }
            METHOD | IMPLICIT_METHOD => {
                let result = self.reference(body, is_type)?;
                let mut parameters = self.references(body, is_symbol)?;
                for parameter in &mut parameters {
                    if let Some(id) = self.declared(*parameter) {
                        *parameter = self.signature.declaration(id).ty;
                    }
                }
                Type::Method { parameters: self.signature.add_list(&parameters), result }
            }
            POLYMORPHIC => {
                let inner = self.reference(body, is_type)?;
                match &self.references(body, is_symbol)?[..] {
                    [] => Type::Same(inner),
                    all => Type::Lambda { parameters: self.signature.add_list(all), body: inner },
                }
            }
            ANNOTATED => {
                let inner = self.reference(body, is_type)?;
                let mut is_unchecked = false;
                for annotation in self.references(body, |tag| tag == ANNOTATION)? {
                    is_unchecked |= self.annotation_name(annotation)? == b"uncheckedVariance";
                }
                if is_unchecked { Type::Unchecked(inner) } else { Type::Same(inner) }
            }
            EXISTENTIAL => Type::Same(self.reference(body, is_type)?),
            _ => Type::Unknown,
        })
    }

    fn annotation_name(&self, annotation: Node) -> Result<&'b [u8], Fault> {
        let mut ty = self.entry(self.reference(&mut self.entry(annotation).body, is_type)?);
        if ty.tag != REFERENCE {
            return Ok(b"");
        }
        self.reference(&mut ty.body, is_type)?;
        let mut class = self.entry(self.reference(&mut ty.body, is_symbol)?);
        Ok(self.entry(self.reference(&mut class.body, is_name)?).body)
    }

    fn classify(&mut self, id: DeclarationId, symbol: &Symbol) -> Result<(), Fault> {
        let has = |flags| symbol.flags & flags != 0;
        let owner = self.declared(symbol.owner);
        let owner_kind = owner.map(|it| self.signature.declaration(it).kind);
        let template = owner.and_then(|it| self.signature.template(it));
        let is_member = template.is_some() && !has(IS_PARAMETER | IS_EXISTENTIAL);
        let kind = match symbol.tag {
            ABSTRACT_TYPE if template.is_some_and(|it| it.parameters.contains(&id)) => {
                Kind::ClassParameter(match (has(IS_COVARIANT), has(IS_CONTRAVARIANT)) {
                    (true, _) => Variance::Covariant,
                    (_, true) => Variance::Contravariant,
                    _ => Variance::Invariant,
                })
            }
            ABSTRACT_TYPE if has(IS_EXISTENTIAL) => Kind::Other,
            ABSTRACT_TYPE if owner_kind == Some(Kind::Method) => Kind::MethodTypeParameter,
            ABSTRACT_TYPE if is_member => Kind::TypeMember,
            ALIAS => Kind::TypeMember,
            OBJECT => Kind::Object,
            VALUE if has(IS_MACRO) => Kind::Other,
            VALUE if has(IS_METHOD) => Kind::Method,
            VALUE => Kind::Value,
            _ => Kind::Other,
        };
        let declaration = &mut self.signature.declarations[id.index()];
        declaration.kind = kind;
        declaration.owner = owner.filter(|_| is_member || matches!(kind, Kind::ClassParameter(_)));
        if symbol.tag == CLASS && (is_member || owner.is_none()) {
            self.class(id, symbol)?;
        }
        Ok(())
    }

    fn class(&mut self, id: DeclarationId, symbol: &Symbol) -> Result<(), Fault> {
        let mut info = self.signature.declaration(id).ty;
        let mut parameters = Vec::new();
        if let Type::Lambda { parameters: list, body } = self.signature.ty(info) {
            let declared = self.signature.list(list).iter().map(|&it| self.declared(it));
            parameters =
                declared.take(MOST_TYPE_PARAMETERS).collect::<Option<_>>().ok_or(WRONG_ENTRY)?;
            info = body;
        }
        let (CLASS_INFO, Type::Intersection(parents)) =
            (self.entry(info).tag, self.signature.ty(info))
        else {
            // The class of a refinement.
            return Ok(());
        };
        let is_object = symbol.flags & IS_OBJECT != 0;
        if is_object {
            let name = format!("{:.LONGEST_NAME$}$", self.signature.name(id));
            self.signature.declarations[id.index()].name = self.signature.add_text(&name);
        }
        let package = self.package(symbol.owner)?;
        let template = Template::new(is_object, parameters, parents, symbol.self_type);
        self.signature.add_class(id, &package, template)
    }

    fn package(&self, mut owner: Node) -> Result<String, Fault> {
        let (mut names, mut length) = (Vec::new(), 0);
        while let Type::Member { prefix, name, .. } = self.signature.ty(owner) {
            names.push(self.signature.text(name));
            length += self.signature.text(name).len() + 1;
            if length > LONGEST_NAME {
                return Err(Fault::Damaged("a name is too long"));
            }
            owner = prefix;
        }
        let names = names.into_iter().rev().skip_while(|name| qualified("", name).is_empty());
        Ok(Vec::from_iter(names).join("/"))
    }
}
