//! Writes class files from text, for what `javac` will not emit. It verifies nothing.
//!
//! ```
//! let (path, bytes) = wala_testkit::assembler::Assembler::new("public p/A extends p/B")
//!     .constructor()
//!     .field("static count:I")
//!     .declare("public native g()V")
//!     .method("static f(I)I", "iload_0 ifeq no  getstatic p/A.count:I ireturn  no: iconst_0 ireturn")
//!     .file();
//! assert_eq!(path, "p/A.class");
//! ```
//!
//! Code is words apart by white space: `label:`, or a mnemonic and its operands, or a directive.
//!
//! | what | how it is written |
//! |---|---|
//! | class, field, method | `p/A`, `p/A.x:I`, `p/A.f(I)V`, `interface:p/I.f()V`; or any index, `#7` |
//! | constant | `1`, `1L`, `1.5f`, `1.5d`, `"text"`, `class:p/A`, `type:()V`, `handle:KIND:MEMBER`, `dynamic:BOOTSTRAP:name:I` |
//! | jump target | a label, or an offset: `@12` |
//! | switches | `tableswitch LOW a b default c`, `lookupswitch 1 a 9 b default c` |
//! | others | `newarray int`, `multianewarray [[I 2`, `invokedynamic BOOTSTRAP:name()V` |
//! | directives | `.catch CLASS FROM TO TARGET` (`any` for all), `.line N`, `.limits STACK LOCALS`, `.byte N` |
//!
//! `wide` and `ldc_w` are chosen where they are needed. There are no stack maps, so the version is
//! 49 unless it is set; a JVM runs a later version only if its code does not branch.

use std::collections::HashMap;
use std::str::{FromStr, SplitWhitespace};

/// Every mnemonic, in the order of the opcodes.
pub const MNEMONICS: &str = "nop aconst_null iconst_m1 iconst_0 iconst_1 iconst_2 iconst_3 \
    iconst_4 iconst_5 lconst_0 lconst_1 fconst_0 fconst_1 fconst_2 dconst_0 dconst_1 bipush sipush \
    ldc ldc_w ldc2_w iload lload fload dload aload iload_0 iload_1 iload_2 iload_3 lload_0 lload_1 \
    lload_2 lload_3 fload_0 fload_1 fload_2 fload_3 dload_0 dload_1 dload_2 dload_3 aload_0 \
    aload_1 aload_2 aload_3 iaload laload faload daload aaload baload caload saload istore lstore \
    fstore dstore astore istore_0 istore_1 istore_2 istore_3 lstore_0 lstore_1 lstore_2 lstore_3 \
    fstore_0 fstore_1 fstore_2 fstore_3 dstore_0 dstore_1 dstore_2 dstore_3 astore_0 astore_1 \
    astore_2 astore_3 iastore lastore fastore dastore aastore bastore castore sastore pop pop2 dup \
    dup_x1 dup_x2 dup2 dup2_x1 dup2_x2 swap iadd ladd fadd dadd isub lsub fsub dsub imul lmul fmul \
    dmul idiv ldiv fdiv ddiv irem lrem frem drem ineg lneg fneg dneg ishl lshl ishr lshr iushr \
    lushr iand land ior lor ixor lxor iinc i2l i2f i2d l2i l2f l2d f2i f2l f2d d2i d2l d2f i2b i2c \
    i2s lcmp fcmpl fcmpg dcmpl dcmpg ifeq ifne iflt ifge ifgt ifle if_icmpeq if_icmpne if_icmplt \
    if_icmpge if_icmpgt if_icmple if_acmpeq if_acmpne goto jsr ret tableswitch lookupswitch \
    ireturn lreturn freturn dreturn areturn return getstatic putstatic getfield putfield \
    invokevirtual invokespecial invokestatic invokeinterface invokedynamic new newarray anewarray \
    arraylength athrow checkcast instanceof monitorenter monitorexit wide multianewarray ifnull \
    ifnonnull goto_w jsr_w";

static OPCODES: std::sync::LazyLock<HashMap<&str, u8>> =
    std::sync::LazyLock::new(|| MNEMONICS.split(' ').zip(0..=u8::MAX).collect());

const INTERFACE: u16 = 0x200;
const SUPER: u16 = 0x20;

/// One class file in the making.
#[derive(Clone)]
pub struct Assembler {
    name: String,
    superclass: String,
    version: u16,
    pool: Pool,
    /// From the access flags to the interfaces.
    header: Vec<u8>,
    fields: Vec<Vec<u8>>,
    methods: Vec<Vec<u8>>,
    bootstraps: Vec<Vec<u8>>,
}

impl Assembler {
    /// `public abstract p/A extends p/B implements p/I p/J`, or `interface p/I implements p/J`.
    pub fn new(header: &str) -> Self {
        let (header, interfaces) = header.split_once(" implements").unwrap_or((header, ""));
        let (header, superclass) =
            header.split_once(" extends ").unwrap_or((header, "java/lang/Object"));
        let (access, name) = flags_and_name(header);
        let access = if access & INTERFACE == 0 { access | SUPER } else { access };
        let mut pool = Pool::default();
        let mut header = shorts(&[access, pool.class(name), pool.class(superclass.trim())]);
        let interfaces = interfaces.split_whitespace().map(|name| shorts(&[pool.class(name)]));
        header.extend(table(&interfaces.collect::<Vec<_>>()));
        Self {
            name: name.to_owned(),
            superclass: superclass.trim().to_owned(),
            version: 49,
            pool,
            header,
            fields: Vec::new(),
            methods: Vec::new(),
            bootstraps: Vec::new(),
        }
    }

    /// The major version: 52 for default methods, 55 for dynamic constants.
    pub fn version(mut self, version: u16) -> Self {
        self.version = version;
        self
    }

    /// `public static count:I`
    pub fn field(mut self, header: &str) -> Self {
        let field = self.member(header, &[]);
        self.fields.push(field);
        self
    }

    /// A method without code: `public abstract f()V`.
    pub fn declare(mut self, header: &str) -> Self {
        let method = self.member(header, &[]);
        self.methods.push(method);
        self
    }

    /// `public static f(I)I` and its code. Without `.limits` it has 32 stack words and 320 locals.
    pub fn method(mut self, header: &str, code: &str) -> Self {
        let code = CodeWriter::assemble(&mut self.pool, code);
        let attribute = self.pool.attribute("Code", &code);
        let method = self.member(header, &[attribute]);
        self.methods.push(method);
        self
    }

    /// A public constructor without parameters that calls the superclass's.
    pub fn constructor(self) -> Self {
        let code = format!("aload_0 invokespecial {}.<init>()V return", self.superclass);
        self.method("public <init>()V", &code)
    }

    /// The next bootstrap method, counted from 0: a handle, then its arguments, all constants.
    pub fn bootstrap(mut self, constants: &str) -> Self {
        let mut indices: Vec<_> =
            constants.split_whitespace().map(|word| self.pool.constant(word)).collect();
        indices.insert(1, short(indices.len() - 1));
        self.bootstraps.push(shorts(&indices));
        self
    }

    pub fn bytes(mut self) -> Vec<u8> {
        let bootstraps = (!self.bootstraps.is_empty())
            .then(|| self.pool.attribute("BootstrapMethods", &table(&self.bootstraps)));
        [
            shorts(&[0xCAFE, 0xBABE, 0, self.version, short(self.pool.slots + 1)]),
            self.pool.bytes,
            self.header,
            table(&self.fields),
            table(&self.methods),
            table(bootstraps.as_slice()),
        ]
        .concat()
    }

    /// Its path and bytes, as [`crate::write_jar`] and [`crate::write_files`] take them.
    pub fn file(self) -> (String, Vec<u8>) {
        (format!("{}.class", self.name), self.bytes())
    }

    fn member(&mut self, header: &str, attributes: &[Vec<u8>]) -> Vec<u8> {
        let (access, member) = flags_and_name(header);
        let (name, descriptor) = name_and_descriptor(member);
        [shorts(&[access, self.pool.text(name), self.pool.text(descriptor)]), table(attributes)]
            .concat()
    }
}

fn flags_and_name(header: &str) -> (u16, &str) {
    let mut words = header.split_whitespace();
    let name = words.next_back().expect("a name");
    let flag = |word| match word {
        "class" => 0,
        "public" => 0x1,
        "private" => 0x2,
        "protected" => 0x4,
        "static" => 0x8,
        "final" => 0x10,
        "synchronized" => 0x20,
        "varargs" => 0x80,
        "native" => 0x100,
        "interface" => INTERFACE | 0x400,
        "abstract" => 0x400,
        _ => panic!("{word:?} is not an access flag"),
    };
    (words.fold(0, |flags, word| flags | flag(word)), name)
}

fn name_and_descriptor(member: &str) -> (&str, &str) {
    let method = || member.find('(').map(|at| member.split_at(at));
    member.split_once(':').or_else(method).unwrap_or_else(|| panic!("{member:?} has no descriptor"))
}

fn number<T: FromStr>(word: &str) -> T {
    word.parse().unwrap_or_else(|_| panic!("{word:?} is not a number that fits here"))
}

fn short(count: usize) -> u16 {
    count.try_into().unwrap_or_else(|_| panic!("{count} is too much for a class file"))
}

fn shorts(numbers: &[u16]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_be_bytes()).collect()
}

fn table(rows: &[Vec<u8>]) -> Vec<u8> {
    [shorts(&[short(rows.len())]), rows.concat()].concat()
}

#[derive(Clone, Default)]
struct Pool {
    bytes: Vec<u8>,
    indices: HashMap<Vec<u8>, u16>,
    slots: usize,
}

impl Pool {
    fn entry(&mut self, tag: u8, content: &[u8]) -> u16 {
        *self.indices.entry([&[tag], content].concat()).or_insert_with_key(|entry| {
            let index = short(self.slots + 1);
            self.slots += if matches!(tag, 5 | 6) { 2 } else { 1 };
            self.bytes.extend(entry);
            index
        })
    }

    fn text(&mut self, text: &str) -> u16 {
        self.entry(1, &[&shorts(&[short(text.len())]), text.as_bytes()].concat())
    }

    fn tagged_text(&mut self, tag: u8, text: &str) -> u16 {
        let text = self.text(text);
        self.entry(tag, &shorts(&[text]))
    }

    fn class(&mut self, name: &str) -> u16 {
        name.strip_prefix('#').map_or_else(|| self.tagged_text(7, name), number)
    }

    /// An entry that is a number and a name and type.
    fn pair(&mut self, tag: u8, first: u16, member: &str) -> u16 {
        let (name, descriptor) = name_and_descriptor(member);
        let texts = shorts(&[self.text(name), self.text(descriptor)]);
        let name_and_type = self.entry(12, &texts);
        self.entry(tag, &shorts(&[first, name_and_type]))
    }

    fn member(&mut self, word: &str, on_interface: bool) -> u16 {
        if let Some(index) = word.strip_prefix('#') {
            return number(index);
        }
        if let Some(word) = word.strip_prefix("interface:") {
            return self.member(word, true);
        }
        let (class, member) =
            word.split_once('.').unwrap_or_else(|| panic!("{word:?} has no class"));
        let tag = if member.contains(':') { 9 } else { 10 + u8::from(on_interface) };
        let class = self.class(class);
        self.pair(tag, class, member)
    }

    fn dynamic(&mut self, tag: u8, word: &str) -> u16 {
        let (bootstrap, member) = word.split_once(':').expect("a bootstrap method's number");
        self.pair(tag, number(bootstrap), member)
    }

    fn constant(&mut self, word: &str) -> u16 {
        if word.starts_with('"') {
            return self.tagged_text(8, word.trim_matches('"'));
        }
        match word.split_once(':') {
            Some(("class", name)) => self.class(name),
            Some(("type", descriptor)) => self.tagged_text(16, descriptor),
            Some(("dynamic", rest)) => self.dynamic(17, rest),
            Some(("handle", rest)) => {
                let (kind, member) = rest.split_once(':').expect("a handle's kind");
                let [high, low] = self.member(member, kind == "9").to_be_bytes();
                self.entry(15, &[number(kind), high, low])
            }
            _ if word.starts_with('#') => number(&word[1..]),
            _ => match word.split_at(word.len() - 1) {
                (digits, "f") => self.entry(4, &number::<f32>(digits).to_be_bytes()),
                (digits, "L") => self.entry(5, &number::<i64>(digits).to_be_bytes()),
                (digits, "d") => self.entry(6, &number::<f64>(digits).to_be_bytes()),
                _ => self.entry(3, &number::<i32>(word).to_be_bytes()),
            },
        }
    }

    fn attribute(&mut self, name: &str, content: &[u8]) -> Vec<u8> {
        [&self.text(name).to_be_bytes()[..], &(content.len() as u32).to_be_bytes(), content]
            .concat()
    }
}

/// A distance to fill in once every label is known.
struct Jump<'a> {
    from: usize,
    to: &'a str,
    place: std::ops::Range<usize>,
}

struct CodeWriter<'a> {
    pool: &'a mut Pool,
    words: SplitWhitespace<'a>,
    code: Vec<u8>,
    labels: HashMap<&'a str, usize>,
    jumps: Vec<Jump<'a>>,
}

impl<'a> CodeWriter<'a> {
    /// The content of a `Code` attribute.
    fn assemble(pool: &'a mut Pool, text: &'a str) -> Vec<u8> {
        let words = text.split_whitespace();
        let mut writer =
            Self { pool, words, code: Vec::new(), labels: HashMap::new(), jumps: Vec::new() };
        let (mut limits, mut handlers, mut lines) = ([32, 320], Vec::new(), Vec::new());
        while let Some(word) = writer.words.next() {
            let here = writer.code.len();
            match word {
                ".limits" => limits = [writer.number(), writer.number()],
                ".catch" => handlers.push([(); 4].map(|()| writer.word())),
                ".line" => lines.push(shorts(&[short(here), writer.number()])),
                ".byte" => writer.byte_operand(),
                _ => match word.strip_suffix(':') {
                    Some(label) => {
                        assert!(writer.labels.insert(label, here).is_none(), "{word} comes twice");
                    }
                    None => writer.instruction(word),
                },
            }
        }
        let Self { pool, mut code, labels, jumps, .. } = writer;
        let offset = |label: &str| match label.strip_prefix('@') {
            Some(offset) => number(offset),
            None => *labels.get(label).unwrap_or_else(|| panic!("there is no label {label}")),
        };
        for Jump { from, to, place } in jumps {
            let (distance, width) = (offset(to) as i32 - from as i32, place.len());
            assert!(width == 4 || i16::try_from(distance).is_ok(), "{to} needs goto_w");
            code[place].copy_from_slice(&distance.to_be_bytes()[4 - width..]);
        }
        let row = |[class, from, to, target]: [&str; 4]| {
            let class = if class == "any" { 0 } else { pool.class(class) };
            shorts(&[short(offset(from)), short(offset(to)), short(offset(target)), class])
        };
        let handlers: Vec<_> = handlers.into_iter().map(row).collect();
        let lines = (!lines.is_empty()).then(|| pool.attribute("LineNumberTable", &table(&lines)));
        let length = (code.len() as u32).to_be_bytes().to_vec();
        [shorts(&limits), length, code, table(&handlers), table(lines.as_slice())].concat()
    }

    fn word(&mut self) -> &'a str {
        self.words.next().expect("the code ends where an operand should be")
    }

    fn number<T: FromStr>(&mut self) -> T {
        number(self.word())
    }

    fn byte_operand(&mut self) {
        let byte = self.number::<i16>() as u8;
        self.code.push(byte);
    }

    fn instruction(&mut self, mnemonic: &str) {
        let opcode = *OPCODES.get(mnemonic).unwrap_or_else(|| panic!("no opcode is {mnemonic:?}"));
        let start = self.code.len();
        self.code.push(opcode);
        match opcode {
            0x10 => self.byte_operand(),
            0x11 => {
                let number = self.number::<i16>();
                self.code.extend(number.to_be_bytes());
            }
            0x12..=0x14 => {
                self.index(Pool::constant);
                if opcode == 0x12 && self.code[start + 1] == 0 {
                    self.code.remove(start + 1);
                } else if opcode == 0x12 {
                    self.code[start] = OPCODES["ldc_w"];
                }
            }
            0x15..=0x19 | 0x36..=0x3a | 0x84 | 0xa9 => self.local(start, mnemonic == "iinc"),
            0x99..=0xa8 | 0xc6..=0xc9 => {
                let to = self.word();
                self.jump(start, to, if mnemonic.ends_with("_w") { 4 } else { 2 });
            }
            0xaa | 0xab => self.switch(start, mnemonic == "tableswitch"),
            0xb2..=0xb8 => _ = self.index(|pool, word| pool.member(word, false)),
            0xb9 => {
                let method = self.index(|pool, word| pool.member(word, true));
                self.code.extend([1 + parameter_words(method), 0]);
            }
            0xba => {
                self.index(|pool, word| pool.dynamic(18, word));
                self.code.extend([0, 0]);
            }
            0xbb | 0xbd | 0xc0 | 0xc1 => _ = self.index(Pool::class),
            0xbc => {
                let names = ["boolean", "char", "float", "double", "byte", "short", "int", "long"];
                let word = self.word();
                let position = names.iter().position(|name| *name == word).expect("a primitive");
                self.code.push(4 + position as u8);
            }
            0xc5 => {
                self.index(Pool::class);
                self.byte_operand();
            }
            _ => {}
        }
    }

    /// Writes the pool index for the next word, and returns the word.
    fn index(&mut self, intern: impl FnOnce(&mut Pool, &str) -> u16) -> &'a str {
        let word = self.word();
        self.code.extend(intern(self.pool, word).to_be_bytes());
        word
    }

    fn local(&mut self, start: usize, has_step: bool) {
        let local: u16 = self.number();
        let step = has_step.then(|| self.number::<i16>());
        if local > 255 || step.is_some_and(|step| i8::try_from(step).is_err()) {
            self.code.insert(start, OPCODES["wide"]);
            self.code.extend(local.to_be_bytes());
            self.code.extend(step.into_iter().flat_map(i16::to_be_bytes));
        } else {
            self.code.push(local as u8);
            self.code.extend(step.map(|step| step as u8));
        }
    }

    fn jump(&mut self, from: usize, to: &'a str, width: usize) {
        let place = self.code.len()..self.code.len() + width;
        self.code.resize(place.end, 0);
        self.jumps.push(Jump { from, to, place });
    }

    fn switch(&mut self, start: usize, is_table: bool) {
        self.code.resize(self.code.len().next_multiple_of(4), 0);
        let low = is_table.then(|| self.number::<i32>());
        let cases: Vec<_> = self.words.by_ref().take_while(|word| *word != "default").collect();
        let default = self.word();
        self.jump(start, default, 4);
        let count = cases.len() as i32;
        if let Some(low) = low {
            self.code.extend([low, low + (count - 1)].into_iter().flat_map(i32::to_be_bytes));
            cases.into_iter().for_each(|to| self.jump(start, to, 4));
        } else {
            self.code.extend((count / 2).to_be_bytes());
            for case in cases.chunks(2) {
                self.code.extend(number::<i32>(case[0]).to_be_bytes());
                self.jump(start, case[1], 4);
            }
        }
    }
}

/// How many stack words the parameters of `p/A.f(IJ)V` take.
fn parameter_words(method: &str) -> u8 {
    let mut rest = method.split(['(', ')']).nth(1).unwrap_or("");
    let mut words = 0;
    while !rest.is_empty() {
        words += if rest.starts_with(['J', 'D']) { 2 } else { 1 };
        rest = rest.trim_start_matches('[');
        let end = if rest.starts_with('L') { rest.find(';').expect("a descriptor") } else { 0 };
        rest = &rest[end + 1..];
    }
    words
}
