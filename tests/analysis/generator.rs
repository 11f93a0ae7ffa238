//! Writes random Java programs that move references in every way, to be analysed and never run.
//!
//! Every local is an `Object`, cast where it is used, so any statement may follow any other. The
//! writer remembers what each local probably holds, so that most casts let something through.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use wala_ir::{MethodId, Program};
use wala_testkit::{TempDir, compile};

use crate::fixture;

const LOCALS: usize = 4;
const TOKEN_CLASSES: usize = 12;
const TOKENS_PER_METHOD: usize = 500;
const SIGNATURE: &str = "(Object a, Object b)";

/// Subclasses come after their superclasses, so handlers in reverse order always compile.
const EXCEPTIONS: &str = "
    class E0 extends RuntimeException { Object load; Object unload() { return load; } }
    class E1 extends E0 { Object unload() { return this; } }
    class E2 extends E0 {}
    class E3 extends E1 { Object unload() { return load; } }
    class E4 extends E2 { Object unload() { throw new E1(); } }
";

/// One generated program among those of a [`Corpus`].
pub struct Sample {
    /// Its classes are in this package, which is named for its seed.
    pub package: String,
    pub entry: MethodId,
    /// Whether it has thousands of allocation sites.
    pub is_large: bool,
}

/// All the programs, compiled together, on the built-in library.
pub struct Corpus {
    pub program: Program,
    pub samples: Vec<Sample>,
    _classes: TempDir,
}

pub static CORPUS: LazyLock<Corpus> = LazyLock::new(|| {
    let small = (0..24).map(|seed| (seed, 4 + seed as usize % 12, 0));
    let shapes: Vec<_> = small.chain([(24, 5, 3_000), (25, 4, 2_000), (26, 6, 1_000)]).collect();
    let files = shapes.iter().map(|&(seed, classes, tokens)| {
        (format!("p{seed}/Main.java"), Writer::new(seed, classes, tokens).program(seed))
    });
    let files: Vec<_> = files.collect();
    let classes = compile(17, &Vec::from_iter(files.iter().map(|it| (&*it.0, &*it.1))));
    let program = fixture::open(classes.path(), None);
    let samples = shapes.iter().map(|&(seed, _, tokens)| Sample {
        package: format!("p{seed}/"),
        entry: fixture::method(&program, &format!("p{seed}/Main"), "start"),
        is_large: tokens > 0,
    });
    Corpus { samples: samples.collect(), program, _classes: classes }
});

/// Interface `I3` introduces the method `i3`.
struct Interface {
    parent: Option<usize>,
    has_default: bool,
    overrides_parent: bool,
}

/// Class `C3` introduces the fields `f3` and `g3`, and the methods `c3`, `p3` and `s3`.
struct Class {
    parent: Option<usize>,
    interfaces: BTreeSet<usize>,
    is_abstract: bool,
    /// The instance methods for which it or a superclass has code.
    implemented: BTreeSet<String>,
}

/// What a local probably holds.
#[derive(Clone, Copy)]
enum Hint {
    Unknown,
    Instance(usize),
    Array,
}

struct Writer {
    state: u64,
    interfaces: Vec<Interface>,
    classes: Vec<Class>,
    tokens: usize,
    hints: [Hint; LOCALS],
    /// The class of `this`, in an instance method of a class.
    this: Option<usize>,
}

impl Writer {
    fn new(seed: u64, classes: usize, tokens: usize) -> Self {
        let mut writer = Self {
            state: seed,
            interfaces: Vec::new(),
            classes: Vec::new(),
            tokens,
            hints: [Hint::Unknown; LOCALS],
            this: None,
        };
        for index in 0..2 + classes / 3 {
            let parent = writer.earlier(index);
            let (has_default, overrides_parent) = (writer.one_in(2), writer.one_in(2));
            writer.interfaces.push(Interface { parent, has_default, overrides_parent });
        }
        for index in 0..classes {
            let parent = writer.earlier(index);
            let interfaces = (0..writer.below(3)).map(|_| writer.interface()).collect();
            let is_abstract = index + 2 < classes && writer.one_in(5);
            let implemented = BTreeSet::new();
            writer.classes.push(Class { parent, interfaces, is_abstract, implemented });
        }
        writer
    }

    fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        self.state ^= self.state >> 29;
        (self.state >> 20) as usize % bound
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    fn earlier(&mut self, index: usize) -> Option<usize> {
        (index > 0 && !self.one_in(4)).then(|| self.below(index))
    }

    fn interface(&mut self) -> usize {
        self.below(self.interfaces.len())
    }

    fn class(&mut self) -> usize {
        self.below(self.classes.len())
    }

    fn concrete_class(&mut self) -> usize {
        let all = 0..self.classes.len();
        self.pick(&Vec::from_iter(all.filter(|class| !self.classes[*class].is_abstract)))
    }

    fn superclasses(&self, class: usize) -> Vec<usize> {
        std::iter::successors(Some(class), |class| self.classes[*class].parent).collect()
    }

    fn interfaces_of(&self, class: usize) -> BTreeSet<usize> {
        let declared = self.superclasses(class).into_iter().map(|it| &self.classes[it].interfaces);
        let upwards =
            |it: &usize| std::iter::successors(Some(*it), |it| self.interfaces[*it].parent);
        declared.flatten().flat_map(upwards).collect()
    }

    fn program(mut self, seed: u64) -> String {
        let mut text = format!("package p{seed};\n{EXCEPTIONS}");
        text.extend((0..self.interfaces.len()).map(|index| self.write_interface(index)));
        text.extend((0..self.classes.len()).map(|index| self.write_class(index)));
        text += &self.write_tokens();
        text += "class Main {\nstatic boolean flag; static int n;\n";
        let mut start = String::new();
        for part in 0..if self.tokens == 0 { 8 } else { 3 } {
            text += &format!("static Object part{part}{SIGNATURE} {}", self.body(None));
            let (first, second) = (self.allocation("null"), self.allocation("null"));
            start += &format!("part{part}({first}, {second});\n");
        }
        for batch in 0..self.tokens / TOKENS_PER_METHOD {
            let (class, receiver) = (self.class(), self.allocation("null"));
            start += &format!("C{class}.s{class}({receiver}, Ring.r{batch}(Mint.m{batch}()));\n");
        }
        text + &format!("static void start() {{\n{start}}}\n}}\n")
    }

    fn write_interface(&mut self, index: usize) -> String {
        let Interface { parent, has_default, overrides_parent } = self.interfaces[index];
        let extends = parent.map_or(String::new(), |parent| format!("extends I{parent}"));
        let mut text = format!("interface I{index} {extends} {{\n");
        text += &match has_default {
            true => format!("default Object i{index}{SIGNATURE} {}", self.body(None)),
            false => format!("Object i{index}{SIGNATURE};\n"),
        };
        if let Some(parent) = parent.filter(|_| overrides_parent) {
            text += &format!("default Object i{parent}{SIGNATURE} {{ return this; }}\n");
        }
        text + "}\n"
    }

    fn write_class(&mut self, index: usize) -> String {
        let Class { parent, is_abstract, ref interfaces, .. } = self.classes[index];
        let mut text = format!("{}class C{index}", if is_abstract { "abstract " } else { "" });
        text.extend(parent.map(|parent| format!(" extends C{parent}")));
        for (position, interface) in interfaces.iter().enumerate() {
            text += &format!("{} I{interface}", if position == 0 { " implements" } else { "," });
        }
        let upwards = if parent.is_some() { "super(a);" } else { "" };
        let kept = self.pick(&["a", "a", "this", "null"]);
        text += &format!(" {{\nObject f{index}; static Object g{index};\n");
        text += &format!("C{index}(Object a) {{ {upwards} f{index} = {kept}; }}\n");
        text += &format!("static Object s{index}{SIGNATURE} {}", self.body(None));
        if is_abstract {
            text += &format!("abstract Object c{index}{SIGNATURE};\n");
        }
        let mut implemented =
            parent.map(|it| self.classes[it].implemented.clone()).unwrap_or_default();
        for (name, needs_code) in self.inherited_methods(index) {
            if (needs_code && !implemented.contains(&name)) || self.one_in(3) {
                text += &format!("public Object {name}{SIGNATURE} {}", self.body(Some(index)));
                implemented.insert(name);
            }
        }
        self.classes[index].implemented = implemented;
        text + &format!("private Object p{index}{SIGNATURE} {}}}\n", self.body(Some(index)))
    }

    /// The methods that a class may write, each with whether some class must.
    fn inherited_methods(&self, class: usize) -> Vec<(String, bool)> {
        let is_abstract = self.classes[class].is_abstract;
        let from_classes = self.superclasses(class).into_iter().skip(usize::from(is_abstract));
        let interfaces = self.interfaces_of(class);
        let from_interfaces = interfaces.iter().map(|&own| {
            let all = interfaces.iter().map(|other| &self.interfaces[*other]);
            let overrides = all.filter(|it| it.parent == Some(own) && it.overrides_parent).count();
            let has_one_default =
                overrides == 1 || overrides == 0 && self.interfaces[own].has_default;
            (format!("i{own}"), !has_one_default)
        });
        from_classes.map(|own| (format!("c{own}"), !is_abstract)).chain(from_interfaces).collect()
    }

    /// Tokens are objects made in bulk. They go round a ring of calls, statics and casts, and from
    /// there into the rest of the program.
    fn write_tokens(&mut self) -> String {
        let mut text = "class T0 { Object tag; Object back() { return this; } }\n".to_owned();
        for index in 1..TOKEN_CLASSES {
            let back = ["", "Object back() { return tag; }", "Object back() { return this; }"];
            let (parent, back) = (self.below(index), self.pick(&back));
            text += &format!("class T{index} extends T{parent} {{ {back} }}\n");
        }
        let batches = self.tokens / TOKENS_PER_METHOD;
        text += "class Mint {\n";
        for batch in 0..batches {
            text += &format!("static Object m{batch}() {{ Object[] all = {{\n");
            text.extend(
                (0..TOKENS_PER_METHOD).map(|_| format!("new T{}(),", self.below(TOKEN_CLASSES))),
            );
            let tag = self.allocation("null");
            text += &format!("}};\n((T0) all[0]).tag = {tag}; return all[0]; }}\n");
        }
        text += "}\nclass Ring {\n";
        for link in 0..batches * 3 {
            let (next, other) = ((link + 1) % (batches * 3), self.below(batches * 3));
            let narrowed = format!("(T{}) a", self.below(TOKEN_CLASSES / 2));
            let passed = self.pick(&["a", "a", "((T0) a).back()", &narrowed]);
            text += &format!("static Object g{link}; static Object r{link}(Object a) {{\n");
            text += &format!("g{other} = a; if (Main.flag) a = g{link};\n");
            text += &format!("return Main.flag ? (T{}) a : r{next}({passed}); }}\n", self.below(4));
        }
        text + "}\n"
    }

    fn body(&mut self, this: Option<usize>) -> String {
        self.this = this;
        let (own, made) = (this.map_or("null", |_| "this"), self.concrete_class());
        let own_hint = this.map_or(Hint::Unknown, Hint::Instance);
        self.hints = [Hint::Unknown, Hint::Unknown, own_hint, Hint::Instance(made)];
        let statements = self.statements(0);
        let start = format!("Object v0 = a, v1 = b, v2 = {own}, v3 = new C{made}(null);");
        format!("{{\n{start}\n{statements}return {};\n}}\n", self.local())
    }

    fn statements(&mut self, depth: usize) -> String {
        let count = if depth == 0 { 3 + self.below(4) } else { 1 + self.below(2) };
        (0..count).map(|_| self.statement(depth) + "\n").collect()
    }

    fn statement(&mut self, depth: usize) -> String {
        let (value, inner) = (self.local(), depth + 1);
        match self.below(if depth < 2 { 20 } else { 16 }) {
            0..=10 => {
                let (target, (expression, hint)) = (self.below(LOCALS), self.expression());
                self.hints[target] = hint;
                format!("v{target} = {expression};")
            }
            11 | 12 => format!("{} = {value};", self.field()),
            13 => format!("{} = {value};", self.element()),
            14 => format!("C{0}.g{0} = {value};", self.class()),
            15 if self.one_in(4) => format!("if (Main.flag) throw (E{}) {value};", self.below(2)),
            15 => {
                let class = self.below(5);
                format!("if (Main.flag) {{ E0 t = new E{class}(); t.load = {value}; throw t; }}")
            }
            16 => format!(
                "if (Main.flag) {{\n{}}} else {{\n{}}}",
                self.statements(inner),
                self.statements(inner)
            ),
            17 => format!("while (Main.flag) {{\n{}}}", self.statements(inner)),
            _ => self.try_statement(inner),
        }
    }

    fn try_statement(&mut self, depth: usize) -> String {
        let mut text =
            format!("try {{\n{}{} = {};\n}}", self.statements(depth), self.local(), self.call());
        let classes: Vec<_> = (0..5).rev().filter(|_| self.one_in(3)).collect();
        for class in &classes {
            let (target, used) = (self.local(), self.pick(&["", ".load", ".unload()"]));
            text += &format!(" catch (E{class} e{depth}) {{ {target} = e{depth}{used}; }}");
        }
        if classes.is_empty() || self.one_in(4) {
            text += &format!(" finally {{ {} }}", self.statement(2));
        }
        text
    }

    fn expression(&mut self) -> (String, Hint) {
        let value = self.local();
        let text = match self.below(26) {
            0 | 1 => {
                let class = self.concrete_class();
                return (format!("new C{class}({value})"), Hint::Instance(class));
            }
            2..=4 => return (self.array(), Hint::Array),
            5 | 6 => self.field(),
            7 | 8 => self.element(),
            9 => format!("C{0}.g{0}", self.class()),
            10 => format!("({}) {value}", self.any_type()),
            11 => format!("Main.flag ? {value} : {}", self.local()),
            12 if self.tokens > 0 => format!("Ring.r{}({value})", self.below(3)),
            // Only an analysis that tells arrays or holders apart knows what comes out.
            13..=15 => {
                let (class, holder) = (self.concrete_class(), self.concrete_class());
                let item = format!("new C{class}({value})");
                let ways = [
                    format!("new Object[] {{ {item} }}[0]"),
                    format!("new C{holder}({item}).f{holder}"),
                ];
                return (self.pick(&ways), Hint::Instance(class));
            }
            _ => self.call(),
        };
        (text, Hint::Unknown)
    }

    fn local(&mut self) -> String {
        format!("v{}", self.below(LOCALS))
    }

    fn allocation(&mut self, argument: &str) -> String {
        format!("new C{}({argument})", self.concrete_class())
    }

    fn any_type(&mut self) -> String {
        let (class, interface) = (self.class(), self.interface());
        match self.below(7) {
            0 | 1 => format!("C{class}"),
            2 => format!("I{interface}"),
            3 => format!("C{class}[]"),
            4 => format!("I{interface}[]"),
            5 => self.pick(&["Object[][]", "Cloneable", "java.io.Serializable", "int[]"]).into(),
            _ => "Object[]".into(),
        }
    }

    fn array(&mut self) -> String {
        let names =
            ["Object".into(), format!("C{}", self.class()), format!("I{}", self.interface())];
        let shapes = ["[1]", "[Main.n]", "[0]", "[2][1]", "[1][0]", "[0][1]", "[1][]", "[1][1][1]"];
        match self.below(8) {
            0 => format!("new int{}", self.pick(&shapes)),
            1 | 2 => format!("new Object[] {{ {}, {} }}", self.local(), self.local()),
            _ => format!("new {}{}", self.pick(&names), self.pick(&shapes)),
        }
    }

    /// A local, and a class that it may well be an instance of.
    fn receiver(&mut self) -> (usize, usize) {
        let local = self.below(LOCALS);
        let class = match self.hints[local] {
            Hint::Instance(class) => class,
            _ => self.class(),
        };
        (local, self.pick(&self.superclasses(class)))
    }

    fn field(&mut self) -> String {
        let (local, class) = self.receiver();
        format!("((C{class}) v{local}).f{}", self.pick(&self.superclasses(class)))
    }

    fn element(&mut self) -> String {
        let local = self.hints.iter().position(|hint| matches!(hint, Hint::Array));
        let local = local.unwrap_or_else(|| self.below(2));
        match self.one_in(4) {
            true => format!("((Object[][]) v{local})[0][0]"),
            false => format!("((Object[]) v{local})[0]"),
        }
    }

    fn call(&mut self) -> String {
        let arguments = format!("({}, {})", self.local(), self.local());
        let (local, class) = self.receiver();
        let own = Vec::from_iter(self.interfaces_of(class));
        let parent = self.this.and_then(|this| self.classes[this].parent);
        let inherited =
            Vec::from_iter(parent.iter().flat_map(|it| self.classes[*it].implemented.clone()));
        let callee = match (self.below(10), self.this) {
            (0 | 1, _) => format!("C{0}.s{0}", self.class()),
            (2, Some(this)) => format!("p{this}"),
            (3, _) if !inherited.is_empty() => format!("super.{}", self.pick(&inherited)),
            (4, _) if !own.is_empty() => format!("((C{class}) v{local}).i{}", self.pick(&own)),
            (5 | 6, _) => {
                let interface = if own.is_empty() { self.interface() } else { self.pick(&own) };
                format!("((I{interface}) v{local}).i{interface}")
            }
            _ => format!("((C{class}) v{local}).c{}", self.pick(&self.superclasses(class))),
        };
        callee + &arguments
    }
}
