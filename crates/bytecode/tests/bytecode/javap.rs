//! Decoding agrees with `javap -c -p -l`: both are brought to the same lines, and compared.

use std::collections::HashSet;

use fastrand::Rng;
use wala_bytecode::{
    Action, ClassFile, Code, Constant, ConstantPool, Instruction, Operand, PoolIndex,
};
use wala_classpath::{ClassPath, JdkChoice, Role, Sources};
use wala_testkit::assembler::{Assembler, MNEMONICS};
use wala_testkit::{TempDir, jar, jdk, run_tool, write_files};

/// The lines about code, with single spaces, and with the comments that [`comment`] writes.
fn javap_lines(classes: &[Vec<u8>]) -> Vec<String> {
    let folder = TempDir::new().unwrap();
    let files: Vec<_> =
        (0..).zip(classes).map(|(n, bytes)| (format!("{n}.class"), bytes)).collect();
    write_files(&folder, &files);
    let paths = files.iter().map(|file| folder.path().join(&file.0).into_os_string());
    let options = ["-J-Dfile.encoding=UTF-8", "-J-XX:TieredStopAtLevel=1", "-c", "-p", "-l"];
    // That of JDK 25 leaves out the target of a `jsr`.
    let output = run_tool(17, "javap", options.map(Into::into).into_iter().chain(paths));
    let tidy = |line: &str| {
        let (code, comment) = line.split_once("//").unwrap_or((line, ""));
        let mut words: Vec<_> = code.split_whitespace().collect();
        let first = *words.first().filter(|_| line.starts_with("    "))?;
        let kept = ["Field", "Method", "InterfaceMethod", "class", "int", "long"];
        if comment.split_whitespace().next().is_some_and(|kind| kept.contains(&kind)) {
            words.push(comment.trim());
        }
        let is_row = first.trim_end_matches(':').parse::<i32>().is_ok();
        (is_row || matches!(first, "Code:" | "line" | "default:"))
            .then(|| words.join(" ").replace('"', ""))
    };
    output.lines().filter_map(tidy).collect()
}

fn comment(file: &ClassFile, index: PoolIndex) -> String {
    let pool = file.pool();
    let (kind, member) = match pool.get(index).unwrap() {
        Constant::Integer(number) => return format!(" int {number}"),
        Constant::Long(number) => return format!(" long {number}l"),
        Constant::Class { .. } => return format!(" class {}", pool.class_name(index).unwrap()),
        Constant::Field { .. } => ("Field", pool.field(index).unwrap()),
        Constant::Method { on_interface: true, .. } => {
            ("InterfaceMethod", pool.method(index).unwrap())
        }
        Constant::Method { .. } => ("Method", pool.method(index).unwrap()),
        _ => return String::new(),
    };
    let [class, name, descriptor] =
        [member.class_name, member.name, member.descriptor].map(|text| pool.text(text).unwrap());
    let class = if class == file.name().unwrap() { String::new() } else { format!("{class}.") };
    format!(" {kind} {class}{name}:{descriptor}")
}

/// The count that `invokeinterface` carries, which decoding drops because the descriptor gives it.
fn argument_words(pool: ConstantPool, index: PoolIndex) -> u16 {
    let descriptor = pool.text(pool.method(index).unwrap().descriptor).unwrap();
    let width = |ty| match ty {
        wala_bytecode::FieldType::Primitive(primitive) => primitive.kind().width(),
        _ => 1,
    };
    let parsed = wala_bytecode::MethodDescriptor::parse(&descriptor).unwrap();
    1 + parsed.parameters.into_iter().map(width).sum::<u16>()
}

fn instruction_lines(file: &ClassFile, instruction: Instruction, length: u32) -> String {
    let Instruction { offset, opcode, operand } = instruction;
    let operand = match operand {
        Operand::None => String::new(),
        Operand::Number(number) if length == 1 => {
            assert!(opcode.mnemonic().ends_with(&format!("_{number}").replace('-', "m")));
            String::new()
        }
        Operand::Local(local) if length == 1 => {
            assert!(opcode.mnemonic().ends_with(&format!("_{local}")));
            String::new()
        }
        Operand::Number(number) => format!(" {number}"),
        Operand::Local(local) => format!("{} {local}", if length == 4 { "_w" } else { "" }),
        Operand::Increment { local, step } => {
            format!("{} {local}, {step}", if length == 6 { "_w" } else { "" })
        }
        Operand::Pool(index) => {
            let count = match opcode.action() {
                Action::InvokeDynamic => ", 0".to_owned(),
                _ if length == 5 => format!(", {}", argument_words(file.pool(), index)),
                _ => String::new(),
            };
            format!(" #{}{count}{}", index.0, comment(file, index))
        }
        Operand::MultiArray { class, dimensions } => {
            format!(" #{}, {dimensions}{}", class.0, comment(file, class))
        }
        Operand::Element(element) => format!(" {}", element.name()),
        Operand::Target(target) => format!(" {target}"),
        Operand::Switch(table) => {
            let cases: String = table.cases().map(|(key, to)| format!("\n{key}: {to}")).collect();
            format!(" {{{cases}\ndefault: {}", table.default)
        }
    };
    format!("{offset}: {}{operand}", opcode.mnemonic())
}

fn code_lines(file: &ClassFile, code: &Code) -> Vec<String> {
    let (pool, mut lines) = (file.pool(), vec!["Code:".to_owned()]);
    let instructions: Vec<_> = code.instructions().map(Result::unwrap).collect();
    let ends = instructions.iter().skip(1).map(|next| next.offset).chain([code.length()]);
    for (instruction, end) in instructions.iter().zip(ends) {
        let text = instruction_lines(file, *instruction, end - instruction.offset);
        lines.extend(text.lines().map(str::to_owned));
    }
    for row in &code.handlers {
        let class = row.class.map(|class| format!("Class {}", pool.class_name(class).unwrap()));
        lines.push(format!(
            "{} {} {} {}",
            row.start,
            row.end,
            row.target,
            class.as_deref().unwrap_or("any")
        ));
    }
    lines.extend(code.line_numbers().map(|row| format!("line {}: {}", row.line, row.start)));
    for row in code.local_variables() {
        let [name, descriptor] = [row.name, row.descriptor].map(|text| pool.text(text).unwrap());
        lines.push(format!(
            "{} {} {} {name} {descriptor}",
            row.start,
            row.end - row.start,
            row.slot
        ));
    }
    lines
}

/// Returns the lines on which the two agree.
fn assert_agrees(classes: &[Vec<u8>]) -> Vec<String> {
    let expected = javap_lines(classes);
    let mut rest = expected.iter();
    for bytes in classes {
        let file = ClassFile::parse(bytes.clone().into()).unwrap();
        for method in file.methods() {
            let Some(code) = file.code(method).unwrap() else { continue };
            let name =
                format!("{}.{}", file.name().unwrap(), file.pool().text(method.name).unwrap());
            for line in code_lines(&file, &code) {
                assert_eq!(Some(&line), rest.next(), "in {name}");
            }
        }
    }
    assert_eq!(rest.next(), None);
    expected
}

fn sample(sources: Sources, role: Role, count: usize) -> Vec<Vec<u8>> {
    let class_path = ClassPath::open(&sources).unwrap();
    let mut names = class_path.class_names(role);
    Rng::with_seed(1).shuffle(&mut names);
    let read = |name: &&str| class_path.read(class_path.find(name).unwrap()).unwrap().to_vec();
    names.iter().take(count).map(read).collect()
}

#[test]
fn a_sample_of_three_jdks_and_six_jars() {
    let of_jdk = |version| {
        sample(Sources { jdk: JdkChoice::Home(jdk(version)), ..Sources::default() }, Role::Jdk, 200)
    };
    let of_jar = |name| {
        let sources = Sources {
            inputs: vec![jar(name)],
            libraries: Vec::new(),
            scoped: Vec::new(),
            limits: Default::default(),
            android_jar: None,
            jdk: JdkChoice::None,
        };
        sample(sources, Role::Application, 80)
    };
    let jars = ["scala-library", "kotlin-stdlib", "groovy", "clojure", "junit", "ant"].map(of_jar);
    let lines = assert_agrees(&[[8, 17, 25].map(of_jdk).concat(), jars.concat()].concat());
    println!("{} lines agree", lines.len());
    assert!(lines.len() > 100_000);
    for word in [": tableswitch", ": lookupswitch", ": jsr", ": invokedynamic", " any", "line "] {
        assert!(lines.iter().any(|line| line.contains(word)), "the sample has no {word:?}");
    }
}

fn operands(mnemonic: &str) -> &'static [&'static str] {
    match mnemonic {
        "wide" => &[],
        "bipush" => &["-128", "127"],
        "sipush" => &["-32768", "300"],
        "ldc" | "ldc_w" => &["-70000", "1.5f", "\"text\"", "class:[I"],
        "ldc2_w" => &["-5000000000L", "2.5d"],
        "iinc" => &["255 -128", "256 1", "1 -32768"],
        "tableswitch" => &["-1 start end default end", "2147483647 end default start"],
        "lookupswitch" => &["-2147483648 start 5 end default end", "default start"],
        "getstatic" | "putstatic" | "getfield" | "putfield" => &["p/A.x:J"],
        "invokedynamic" => &["0:f(I)V"],
        "new" | "anewarray" | "checkcast" | "instanceof" => &["p/A"],
        "newarray" => &["boolean", "char", "float", "double", "byte", "short", "int", "long"],
        "multianewarray" => &["[[[I 2"],
        _ if mnemonic.starts_with("invoke") => &["p/A.f(J[DLp/A;)V", "interface:p/I.f()V"],
        _ if ["if", "goto", "jsr"].iter().any(|jump| mnemonic.starts_with(jump)) => {
            &["start", "end"]
        }
        _ if mnemonic == "ret" || matches!(&mnemonic[1..], "load" | "store") => &["255", "65535"],
        _ => &[""],
    }
}

#[test]
fn every_opcode_in_every_form() {
    let forms =
        |mnemonic| operands(mnemonic).iter().map(move |operands| format!("{mnemonic} {operands} "));
    let code: String = MNEMONICS.split(' ').flat_map(forms).collect();
    // Each amount of padding before a switch.
    let class = (0..4).fold(
        Assembler::new("T").version(55).bootstrap("handle:6:T.b()V"),
        |class, shift| {
            let code = format!(
                "start: {} {code} end: return .catch p/E start end end",
                "nop ".repeat(shift)
            );
            class.method(&format!("f{shift}()V"), &code)
        },
    );
    let lines = assert_agrees(&[class.bytes()]);
    let met: HashSet<_> = lines.iter().filter_map(|line| line.split(' ').nth(1)).collect();
    let wide = "iload_w lload_w fload_w dload_w aload_w istore_w lstore_w fstore_w dstore_w astore_w iinc_w ret_w";
    let plain = MNEMONICS.split(' ').filter(|mnemonic| *mnemonic != "wide");
    assert_eq!(plain.clone().count(), 201);
    plain.chain(wide.split(' ')).for_each(|mnemonic| assert!(met.contains(mnemonic), "{mnemonic}"));
}
