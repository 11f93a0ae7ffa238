//! Writes what `dexdump -d` should say of a file, and compares.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::io::{Cursor, Read};
use std::path::Path;

use wala_dex::{
    Action, Code, Dex, FieldIndex, Instruction, MethodIndex, Opcode, Operand, ProtoIndex,
    StringIndex, TypeIndex,
};
use wala_testkit::{android, real_apps};

use crate::every_opcode;

/// The part of the listing that has not been compared yet.
struct Listing<'a> {
    rest: &'a str,
    opcodes: BTreeSet<&'static str>,
}

impl Listing<'_> {
    /// The next `mark` must be followed by `text`.
    #[track_caller]
    fn expect(&mut self, mark: &str, text: &str) {
        let rest = self.rest.split_once(mark).unwrap_or_else(|| panic!("no {mark} for {text}")).1;
        let found = || String::from_iter(rest.chars().take(300));
        self.rest = rest.strip_prefix(text).unwrap_or_else(|| panic!("{text} is not {}", found()));
    }

    fn member(&mut self, dex: &Dex, name: StringIndex, ty: &str) {
        self.expect("      name          : ", &format!("'{}'\n", dex.string(name).unwrap()));
        self.expect("      type          : ", &format!("'{ty}'\n"));
    }

    fn class(&mut self, dex: &Dex, index: u32) {
        let (class, quoted) = (dex.class(index).unwrap(), |ty| format!("'{}'\n", text_of(dex, ty)));
        self.expect("  Class descriptor  : ", &quoted(class.ty));
        self.expect("  Access flags      : ", &format!("{:#06x}", class.access.bits()));
        self.expect("  Superclass        : ", &quoted(class.superclass.unwrap()));
        dex.interfaces(&class).unwrap().for_each(|ty| self.expect(" : ", &quoted(ty)));
        let members = dex.members(&class).unwrap();
        for member in &members.fields {
            let field = dex.field(member.index).unwrap();
            self.member(dex, field.name, &text_of(dex, field.ty));
            self.expect("      access        : ", &format!("{:#06x}", member.access.bits()));
        }
        for member in &members.methods {
            let method = dex.method(member.index).unwrap();
            self.member(dex, method.name, &dex.method_descriptor(method.proto).unwrap());
            match dex.code(member).unwrap() {
                Some(code) => self.code(dex, &code),
                None => self.expect("      code          ", ": (none)"),
            }
        }
    }

    fn code(&mut self, dex: &Dex, code: &Code) {
        self.expect("      registers     : ", &format!("{}\n", code.registers));
        self.expect("      ins           : ", &format!("{}\n", code.arguments));
        self.expect("      insns size    : ", &format!("{} ", code.length()));
        self.expect("|[", "");
        for instruction in code.instructions().map(Result::unwrap) {
            self.skip_payloads();
            self.opcodes.insert(instruction.opcode.mnemonic());
            let text = spell(dex, &instruction);
            let (text, comment) = text.split_once('\0').unwrap_or((&text, ""));
            self.expect("|", text);
            if !comment.is_empty() {
                self.expect(" // ", comment);
            }
        }
        self.skip_payloads();
        let mut tables = match code.tries().len() {
            0 => "      catches       : (none)\n".to_owned(),
            count => format!("      catches       : {count}\n"),
        };
        for range in code.tries() {
            writeln!(tables, "        {:#06x} - {:#06x}", range.start, range.end).unwrap();
            for handler in code.handlers(range).unwrap().map(Result::unwrap) {
                let class = handler.class.map_or("<any>".into(), |ty| text_of(dex, ty));
                writeln!(tables, "          {class} -> {:#06x}", handler.target).unwrap();
            }
        }
        tables += "      positions     : \n";
        for row in code.debug_info().unwrap().unwrap_or_default().lines {
            writeln!(tables, "        {:#06x} line={}", row.start, row.line).unwrap();
        }
        self.expect("\n", &tables);
    }

    fn skip_payloads(&mut self) {
        while let Some(end) = self.rest.find('\n')
            && let Some((line, _)) = self.rest[end + 1..].split_once('\n')
            && line.ends_with(" units)")
            && !line.contains('"')
        {
            self.rest = &self.rest[end + 1 + line.len()..];
        }
    }
}

fn text_of(dex: &Dex, ty: TypeIndex) -> String {
    dex.descriptor(ty).unwrap().into_owned()
}

/// As far as it is not a comment. What follows a zero is in the comment.
fn spell(dex: &Dex, instruction: &Instruction) -> String {
    use Action::*;
    let (action, mnemonic) = (instruction.opcode.action(), instruction.opcode.mnemonic());
    let mut parts = Vec::from_iter(instruction.registers.iter().map(|it| format!("v{it}")));
    if matches!(action, Invoke(_) | InvokePolymorphic | InvokeCustom | FilledNewArray) {
        parts = vec![format!("{{{}}}", parts.join(", "))];
    }
    let name = |name| dex.string(name).unwrap();
    let proto = |index| dex.method_descriptor(ProtoIndex(index)).unwrap();
    let method = |index| {
        let it = dex.method(MethodIndex(index)).unwrap();
        format!("{}.{}:{}", text_of(dex, it.class), name(it.name), proto(it.proto.0))
    };
    parts.extend(match (action, instruction.operand) {
        (_, Operand::None) => None,
        (_, Operand::Literal(bits)) => Some(match mnemonic {
            // These are shown as floating-point numbers, rounded, and then as their bits.
            "const" | "const-wide/32" => format!("#float \0#{:08x}", bits as i32),
            "const-wide" => format!("#double \0#{bits:016x}"),
            "const-wide/high16" => format!("#long {bits} "),
            _ => format!("#int {bits} "),
        }),
        (_, Operand::Target(target)) => Some(match mnemonic {
            "goto/32" => format!("#{:08x}", target.wrapping_sub(instruction.offset)),
            _ if matches!(action, Goto | If(_)) => format!("{target:04x} "),
            _ => format!("{target:08x} "),
        }),
        (_, Operand::MethodAndProto(index, called)) => {
            Some(format!("{}, {} ", method(index), proto(called)))
        }
        (_, Operand::Index(index)) => Some(match action {
            ConstString => {
                format!(
                    "\"{}\" ",
                    String::from_utf8_lossy(dex.raw_string(StringIndex(index)).unwrap())
                )
            }
            Invoke(_) => method(index) + " ",
            InvokeCustom => format!("call_site@{index:04x}"),
            ConstMethodHandle => format!("method_handle@{index:04x}"),
            ConstMethodType => proto(index) + " ",
            GetField(_) | PutField(_) => {
                let it = dex.field(FieldIndex(index)).unwrap();
                format!("{}.{}:{} ", text_of(dex, it.class), name(it.name), text_of(dex, it.ty))
            }
            _ => text_of(dex, TypeIndex(index)) + " ",
        }),
    });
    format!("{:04x}: {mnemonic} {}", instruction.offset, parts.join(", ")).trim_end().to_owned()
}

/// The dex files of an APK, or a dex file.
fn open(path: &Path) -> Vec<Dex> {
    let bytes = std::fs::read(path).unwrap();
    let Ok(mut apk) = zip::ZipArchive::new(Cursor::new(&bytes)) else {
        return Dex::open(bytes.into()).unwrap();
    };
    let numbers = [String::new()].into_iter().chain((2..).map(|it| it.to_string()));
    let files = numbers.map_while(|number| {
        let mut bytes = Vec::new();
        apk.by_name(&format!("classes{number}.dex")).ok()?.read_to_end(&mut bytes).unwrap();
        Some(Dex::open(bytes.into()).unwrap())
    });
    files.flatten().collect()
}

/// Returns the opcodes that the file uses.
fn assert_agrees(path: &Path) -> BTreeSet<&'static str> {
    let text = android::dexdump(path);
    let mut listing = Listing { rest: &text, opcodes: BTreeSet::new() };
    for dex in open(path) {
        (0..dex.class_count()).for_each(|index| listing.class(&dex, index));
    }
    assert!(!listing.rest.contains("Class descriptor"), "{} has more classes", path.display());
    listing.opcodes
}

fn opcodes() -> impl Iterator<Item = Opcode> {
    (0..=255).filter_map(Opcode::new)
}

#[test]
fn every_opcode_decodes_as_dexdump_has_it() {
    let all = BTreeSet::from_iter(opcodes().map(Opcode::mnemonic));
    assert_eq!((all.len(), assert_agrees(&every_opcode())), (224, all));
}

fn assert_real_apps_agree(large: bool) {
    let mut apks = real_apps();
    apks.retain(|apk| (apk.metadata().unwrap().len() > 4 << 20) == large);
    assert_eq!(apks.len(), 2);
    apks.iter().for_each(|apk| assert!(assert_agrees(apk).len() > 80));
}

#[test]
fn small_real_apps_decode_as_dexdump_has_them() {
    assert_real_apps_agree(false);
}

#[test]
#[ignore = "it takes several seconds"]
fn large_real_apps_decode_as_dexdump_has_them() {
    assert_real_apps_agree(true);
}

#[test]
fn operations_do_what_their_names_say() {
    for opcode in opcodes() {
        let name = match opcode.action() {
            Action::Binary(op, kind) => format!("{op:?}-{kind:?}"),
            Action::Negate(kind) => format!("neg-{kind:?}"),
            Action::Not(kind) => format!("not-{kind:?}"),
            Action::Convert(from, to) => format!("{from:?}-to-{to:?}"),
            Action::If(condition) => format!("if-{condition:?}"),
            Action::Invoke(dispatch) => format!("invoke-{dispatch:?}"),
            _ => continue,
        };
        assert!(opcode.mnemonic().starts_with(&name.to_lowercase()), "{opcode:?} is {name}");
    }
}
