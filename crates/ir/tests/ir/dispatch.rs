//! Resolution and selection agree with the JVM on seeded hierarchies, most of them illegal in Java.
//!
//! Each method `m` returns, and each field `x` holds, the name of its class.

use std::collections::BTreeMap;

use fastrand::Rng;
use wala_ir::ssa::Op;
use wala_ir::{InvokeKind, MethodRef, TypeId};
use wala_testkit::assembler::Assembler;

use crate::fixture::Fixture;
use crate::jvm;

const STRING: &str = "Ljava/lang/String;";
const INTERFACES: usize = 4;
const CLASSES: usize = 5;

/// The flags that the methods of one hierarchy are drawn from.
struct Mix {
    of_classes: &'static [&'static str],
    of_interfaces: &'static [&'static str],
}

const IN_INTERFACES: &[&str] = &[
    "public",
    "public",
    "public",
    "public abstract",
    "public abstract",
    "public static",
    "private",
];

/// Each leaves out one of default, package-private, and private or static methods. With all three
/// in one hierarchy, HotSpot 17 and 25 can crash while they lay out a vtable.
const MIXES: [Mix; 3] = [
    Mix {
        of_classes: &[
            "public",
            "protected",
            "",
            "",
            "",
            "private",
            "public abstract",
            "abstract",
            "public static",
        ],
        of_interfaces: &[],
    },
    Mix {
        of_classes: &["public", "protected", "", "public abstract", "abstract"],
        of_interfaces: IN_INTERFACES,
    },
    Mix {
        of_classes: &["public", "private", "public abstract", "public static"],
        of_interfaces: IN_INTERFACES,
    },
];

struct Type {
    name: String,
    is_interface: bool,
    superclass: Option<usize>,
    interfaces: Vec<usize>,
    /// Itself too.
    supertypes: Vec<usize>,
}

fn hierarchy(world: u64, rng: &mut Rng) -> Vec<Type> {
    let mut types: Vec<Type> = Vec::new();
    for n in 0..INTERFACES + CLASSES {
        let is_interface = n < INTERFACES;
        let superclass = (n > INTERFACES).then(|| (n - 1 - rng.usize(..4) / 3).max(INTERFACES));
        let mut interfaces: Vec<_> = (0..n.min(INTERFACES)).filter(|_| rng.u32(..3) == 0).collect();
        rng.shuffle(&mut interfaces);
        let direct = superclass.iter().chain(&interfaces);
        let mut supertypes: Vec<_> = direct.flat_map(|up| types[*up].supertypes.clone()).collect();
        supertypes.push(n);
        supertypes.sort();
        supertypes.dedup();
        let name = format!("{}/W{world}T{n}", ["p", "q"][rng.usize(..2)]);
        types.push(Type { name, is_interface, superclass, interfaces, supertypes });
    }
    types
}

fn declare(types: &[Type], ty: &Type, mix: &Mix, rng: &mut Rng) -> Assembler {
    let Type { name, is_interface, .. } = ty;
    let superclass = ty.superclass.map_or("java/lang/Object", |up| &types[up].name);
    let interfaces: Vec<_> = ty.interfaces.iter().map(|up| &*types[*up].name).collect();
    let kind = if *is_interface { "interface" } else { "class" };
    let header =
        format!("public {kind} {name} extends {superclass} implements {}", interfaces.join(" "));
    let mut class = Assembler::new(&header).version(52);
    if !is_interface {
        class = class.constructor();
    }
    let flags = if *is_interface { mix.of_interfaces } else { mix.of_classes };
    if !flags.is_empty() && rng.u32(..5) < 3 {
        let header = format!("{} m(){STRING}", rng.choice(flags).unwrap());
        class = match header.contains("abstract") {
            true => class.declare(&header),
            false => class.method(&header, &format!("ldc \"{name}\" areturn")),
        };
    }
    if rng.u32(..3) == 0 {
        let code = format!("ldc \"{name}\" putstatic {name}.x:{STRING} return");
        class = class
            .field(&format!("public static final x:{STRING}"))
            .method("static <clinit>()V", &code);
    }
    class
}

/// The bodies of the `run` methods for one class. Each uses one member through one type.
fn probes(types: &[Type], ty: &Type) -> Vec<String> {
    let method = |ty: &Type| {
        format!("{}{}.m(){STRING}", if ty.is_interface { "interface:" } else { "" }, ty.name)
    };
    let mut probes =
        vec![format!("getstatic {}.x:{STRING}", ty.name), format!("invokestatic {}", method(ty))];
    let new = format!("new {0} dup invokespecial {0}.<init>()V", ty.name);
    for &up in ty.supertypes.iter().filter(|_| !ty.is_interface) {
        let invoke = if types[up].is_interface { "invokeinterface" } else { "invokevirtual" };
        probes.push(format!("{new} {invoke} {}", method(&types[up])));
        if !types[up].is_interface || ty.interfaces.contains(&up) {
            probes.push(format!("{new} invokespecial {}", method(&types[up])));
        }
    }
    probes
}

fn world(seed: u64) -> Vec<Assembler> {
    let rng = &mut Rng::with_seed(seed);
    let (types, mix) = (hierarchy(seed, rng), &MIXES[seed as usize % MIXES.len()]);
    let with_probes = |class: Assembler, probes: &[String]| {
        probes.iter().enumerate().fold(class, |class, (n, code)| {
            class.method(&format!("public static run{n}(){STRING}"), &format!("{code} areturn"))
        })
    };
    // A package-private method can be called only from its package, so try from both.
    let all = types.iter().flat_map(|ty| probes(&types, ty));
    let outside: Vec<_> = all.filter(|code| code.contains("invokevirtual")).collect();
    let callers = ["p", "q"].map(|package| Assembler::new(&format!("public {package}/W{seed}")));
    let classes =
        types.iter().map(|ty| with_probes(declare(&types, ty, mix, rng), &probes(&types, ty)));
    classes.chain(callers.map(|caller| with_probes(caller, &outside))).collect()
}

/// The kind of a probe, and the class whose member it should reach.
fn predict(program: &Fixture, probe: &str) -> (String, Option<TypeId>) {
    let (caller, body) = (program.method(program.find(probe)).class, program.checked(probe));
    let ops: Vec<_> = body.instructions().map(|instruction| &instruction.op).collect();
    let resolve = |method: MethodRef, kind| {
        let found = program.resolve_method(method);
        found.filter(|found| program.method(*found).is_static() == (kind == InvokeKind::Static))
    };
    let (kind, target) = match (ops[0], ops[ops.len() - 2]) {
        (Op::GetField { field, .. }, _) => {
            return (
                "Field".into(),
                program.resolve_field(*field).map(|it| program.field(it).class),
            );
        }
        (&Op::Invoke { kind, method, .. }, _) => (kind, resolve(method, kind)),
        (_, &Op::Invoke { kind: kind @ InvokeKind::Special, method, .. }) => {
            (kind, resolve(method, kind).and(program.select_special(caller, method)))
        }
        (&Op::New(receiver), &Op::Invoke { kind, method, .. }) => {
            (kind, resolve(method, kind).and_then(|found| program.select_method(receiver, found)))
        }
        _ => unreachable!(),
    };
    (format!("{kind:?}"), target.map(|target| program.method(target).class))
}

/// In the class of a probe, or in a superclass.
fn has_private_method(program: &Fixture, probe: &str) -> bool {
    let classes = program.superclasses(program.class_of(program.find(probe)));
    let own = classes.filter(|class| class.id != TypeId::OBJECT);
    own.flat_map(|class| class.methods()).any(|method| program.method(method).is_private())
}

#[test]
fn generated_hierarchies() {
    let files: Vec<_> = (0..300).flat_map(world).map(Assembler::file).collect();
    let program = Fixture::from_files(&files);
    let names: Vec<_> = files.iter().map(|file| file.0.replace(".class", "")).collect();
    let (mut agreed, mut faults) = (BTreeMap::new(), Vec::new());
    for (probe, outcomes) in jvm::outcomes(&program.folder.path().join("app.jar"), &names) {
        let (outcome, (kind, predicted)) = (&*outcomes[0], predict(&program, &probe));
        // Resolution leaves access unchecked on purpose.
        if outcome == "java.lang.IllegalAccessError" {
            continue;
        }
        // HotSpot departs from JVMS 5.4.6 here: a class's private method can hide a default one.
        if outcome == "java.lang.AbstractMethodError"
            && kind == "Interface"
            && predicted.is_some_and(|found| program.class(found).unwrap().is_interface())
            && has_private_method(&program, &probe)
        {
            continue;
        }
        let predicted = predicted.map(|class| program.internal_name(class));
        if predicted == Some(outcome).filter(|outcome| !outcome.ends_with("Error")) {
            *agreed.entry((kind, predicted.is_some())).or_insert(0) += 1;
        } else {
            faults.push(format!("{probe} ({kind}) gives {outcome}, not {predicted:?}"));
        }
    }
    println!("{agreed:?}");
    assert!(
        faults.is_empty(),
        "{} differ:\n{}",
        faults.len(),
        faults[..faults.len().min(30)].join("\n")
    );
    assert!(agreed.len() == 10 && agreed.values().all(|count| *count > 100), "{agreed:?}");
}
