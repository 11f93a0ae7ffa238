//! Under every algorithm, what is missing or damaged is a gap that names it and the cause, and the
//! rest of the graph is there.

use wala_callgraph::GapKind;
use wala_ir::Role;
use wala_testkit::assembler::Assembler;

use crate::fixture::{analyse_files, reaches};

const METAFACTORY: &str = "handle:6:java/lang/invoke/LambdaMetafactory.altMetafactory()V";

/// `Main.main` runs this code, and then calls `Main.after`.
fn main(code: &str) -> Assembler {
    Assembler::new("Main")
        .version(55)
        .method("static main()V", &format!("{code} invokestatic Main.after()V return"))
        .method("static after()V", "return")
        .method("static target()V", "return")
}

fn new(class: &str) -> String {
    format!("new {class} dup invokespecial {class}.<init>()V")
}

/// `cause` is a part of the gap's cause, and `reached` the starts of methods' names.
#[track_caller]
fn assert_gap(
    files: &[(String, Vec<u8>)],
    (kind, subject, cause): (GapKind, &str, &str),
    reached: &[&str],
) {
    analyse_files(files, |algorithm, graph| {
        let mut gaps = graph.gaps.iter();
        let gap = gaps.find(|gap| {
            gap.kind == kind && gap.subject.starts_with(subject) && gap.cause.contains(cause)
        });
        let gap = gap.unwrap_or_else(|| {
            panic!("{algorithm:?} has no {kind:?} for {subject}: {:#?}", graph.gaps)
        });
        assert!(gap.role == Role::Application && !gap.places.is_empty(), "{algorithm:?}: {gap:?}");
        for method in reached.iter().chain(&["Main.after"]) {
            assert!(reaches(graph, method), "{algorithm:?} lacks {method}");
        }
    });
}

const GONE: (GapKind, &str, &str) = (GapKind::MissingClass, "Gone", "not on the class path");

#[test]
fn a_missing_class() {
    for code in [
        &format!("{} pop", new("Gone")),
        "invokestatic Gone.f()V",
        "aconst_null invokevirtual Gone.f()V",
        "aconst_null invokeinterface Gone.f()V",
        "getstatic Gone.x:LGone; pop",
        "aconst_null aconst_null putfield Gone.x:LGone;",
        "aconst_null checkcast [[LGone; pop",
        "ldc \"Gone\" invokestatic java/lang/Class.forName(Ljava/lang/String;)Ljava/lang/Class; pop",
    ] {
        assert_gap(&[main(code).file()], GONE, &[]);
    }
}

#[test]
fn an_object_with_a_missing_supertype_is_kept() {
    for header in ["A extends Gone", "A implements Gone"] {
        let class = Assembler::new(header).constructor();
        let class = ["own", "inherited", "run"]
            .iter()
            .fold(class, |class, name| class.method(&format!("public {name}()V"), "return"));
        let code = format!(
            "{} dup invokevirtual A.own()V  dup checkcast Gone invokevirtual Gone.inherited()V
            checkcast java/lang/Runnable invokeinterface java/lang/Runnable.run()V",
            new("A")
        );
        assert_gap(&[main(&code).file(), class.file()], GONE, &["A.own", "A.inherited", "A.run"]);
    }
}

#[test]
fn a_missing_superclass_may_have_had_an_initialiser() {
    let class = Assembler::new("A extends Gone").method("static f()V", "return");
    assert_gap(&[main("invokestatic A.f()V").file(), class.file()], GONE, &["A.f"]);
}

#[test]
fn a_missing_member() {
    for (code, subject) in [
        ("invokestatic Main.gone()V", "Main.gone()V"),
        ("aconst_null invokevirtual Main.gone()V", "Main.gone()V"),
        ("aconst_null invokevirtual Main.target()V", "Main.target()V"),
        ("getstatic Main.gone:I pop", "Main.gone"),
    ] {
        assert_gap(&[main(code).file()], (GapKind::MissingMember, subject, "no such member"), &[]);
    }
}

#[test]
fn a_damaged_class() {
    let (path, bytes) = Assembler::new("A").method("static f()V", "return").file();
    let files = [main("invokestatic A.f()V").file(), (path, bytes[..bytes.len() / 2].to_vec())];
    assert_gap(&files, (GapKind::BadClass, "A", "app.jar!/A.class is damaged"), &[]);
}

#[test]
fn a_cyclic_hierarchy() {
    for headers in [["A extends B", "B extends A"], ["A implements B", "interface B implements B"]]
    {
        let [a, b] = headers.map(|header| Assembler::new(header).constructor().file());
        let code = format!("{} invokevirtual java/lang/Object.hashCode()I pop", new("A"));
        assert_gap(&[main(&code).file(), a, b], (GapKind::BadClass, "", ".class has a cycle"), &[]);
    }
}

#[test]
fn code_that_does_not_verify() {
    for code in ["pop return", "iconst_0 athrow", "aload 5 areturn", "nop", "goto @1"] {
        let class = Assembler::new("A").method("static f()V", code).method("static g()V", "return");
        let files = [main("invokestatic A.f()V invokestatic A.g()V").file(), class.file()];
        assert_gap(&files, (GapKind::BadMethod, "A.f()V", "app.jar!/A.class"), &["A.f", "A.g"]);
    }
}

#[test]
fn a_native_without_a_model_returns_what_it_declares() {
    let class = Assembler::new("A").declare("static native f()LA;").method("g()V", "return");
    let files = [main("invokestatic A.f()LA; invokevirtual A.g()V").file(), class.file()];
    assert_gap(&files, (GapKind::Native, "A.f()LA;", "it is native"), &["A.g"]);
}

#[test]
fn an_unknown_bootstrap_method_still_runs() {
    for code in ["invokedynamic 0:f()V", "ldc dynamic:0:x:Ljava/lang/Object; pop"] {
        let files = [main(code).bootstrap("handle:6:Main.target()V").file()];
        assert_gap(&files, (GapKind::Dynamic, "Main.target()V", "no model"), &["Main.target"]);
    }
}

fn lambda(site: &str, arguments: &str) -> [(String, Vec<u8>); 1] {
    let code = format!("invokedynamic 0:{site} invokeinterface java/lang/Runnable.run()V");
    [main(&code).bootstrap(&format!("{METAFACTORY} {arguments}")).file()]
}

#[test]
fn odd_arguments_for_a_lambda() {
    let site = "run()Ljava/lang/Runnable;";
    let sound = "type:()V handle:6:Main.target()V type:()V";
    analyse_files(&lambda(site, sound), |_, graph| assert!(reaches(graph, "Main.target")));
    for arguments in [
        "",
        "1 2 3",
        "type:()V handle:2:Main.x:I type:()V",
        "type:()V handle:6:Main.target(I)V type:()V",
        "type:(I)V handle:6:Main.target()V type:(I)V",
        "type:(J)V handle:6:Main.target(J)V type:()V",
        "type:()I handle:6:Main.target()V type:()I",
        "type:()V handle:5:Main.target()V type:()V",
        &format!("{sound} 2"),
        &format!("{sound} 2 2000000000 class:Main"),
        &format!("{sound} 4 1 \"text\""),
        &format!("{sound} 4 1 type:(JJ)I"),
    ] {
        assert_gap(&lambda(site, arguments), (GapKind::Dynamic, "", ""), &[]);
    }
    assert_gap(&lambda("run()LGone;", sound), GONE, &["Main.target"]);
    assert_gap(&lambda(site, "type:()V handle:6:Gone.f()V type:()V"), GONE, &[]);
}

/// The JVM refuses all of these, so any graph will do.
#[test]
fn lambdas_that_make_no_sense() {
    let sound = "type:()V handle:6:Main.target()V type:()V";
    let sites = [
        "run()[I",
        "run()LMain;",
        "<clinit>()Ljava/lang/Runnable;",
        "<init>()Ljava/lang/Runnable;",
    ];
    let targets = [
        "8:[I.<init>()V",
        "8:Main.target()V",
        "8:java/lang/Runnable.<init>()V",
        "6:Main.<clinit>()V",
    ];
    let odd_sites = sites.map(|site| lambda(site, sound));
    let odd_targets = targets.map(|target| {
        lambda("run()Ljava/lang/Runnable;", &format!("type:()V handle:{target} type:()V"))
    });
    for files in odd_sites.iter().chain(&odd_targets) {
        analyse_files(files, |_, graph| assert!(reaches(graph, "Main.main")));
    }
}

#[test]
fn odd_sites_for_concatenation_and_records() {
    let factories = ["java/lang/invoke/StringConcatFactory", "java/lang/runtime/ObjectMethods"];
    let sites = [
        "invokedynamic 0:toString()V",
        "iconst_0 invokedynamic 0:equals(I)I pop",
        "aconst_null aconst_null aconst_null invokedynamic 0:hashCode([ILGone;LMain;)[I pop",
    ];
    for (factory, code) in factories.iter().flat_map(|factory| sites.map(|site| (factory, site))) {
        let handles = "handle:1:Main.own:LMain; handle:2:Main.shared:LMain; handle:1:Gone.x:LMain;";
        let class = main(code).field("own:LMain;").field("static shared:LMain;");
        let class = class.bootstrap(&format!("handle:6:{factory}.f()V 1 {handles}"));
        analyse_files(&[class.file()], |_, graph| assert!(reaches(graph, "Main.after")));
    }
}

/// Without a JDK the application's classes come first, and may have any members.
#[test]
fn classes_that_only_share_their_names_with_modelled_ones() {
    let modelled = [
        (
            "java/lang/Class",
            "forName getSuperclass getEnumConstantsShared getComponentType \
            getName getMethod newInstance cast",
        ),
        ("java/lang/ClassLoader", "loadClass"),
        ("java/lang/invoke/MethodHandle", "invoke bindTo"),
        ("java/lang/invoke/MethodHandleProxies", "asInterfaceInstance"),
        ("java/lang/invoke/MethodHandles$Lookup", "unreflect bind findVirtual"),
        ("java/lang/reflect/Method", "invoke getAnnotation"),
        ("java/lang/reflect/Proxy", "newProxyInstance"),
        ("java/util/ResourceBundle", "getBundle"),
        ("java/util/ServiceLoader", "load"),
        ("java/lang/Shutdown", "add shutdown"),
        ("java/lang/String", "intern"),
        ("java/lang/System", "arraycopy setOut0 initProperties initPhase1 setJavaLangAccess"),
        ("java/lang/Thread", "start0 run exit currentThread finalize"),
        ("java/lang/Throwable", "fillInStackTrace"),
        ("java/lang/invoke/VarHandle", "get compareAndSet"),
        ("java/lang/reflect/Array", "newInstance get set"),
        ("java/security/AccessController", "doPrivileged"),
        ("java/util/Arrays", "copyOf"),
        ("java/util/concurrent/atomic/AtomicReferenceFieldUpdater", "getAndSet"),
        ("sun/misc/Unsafe", "getObject putObject"),
    ];
    let (object, array) = ("Ljava/lang/Object;", "[Ljava/lang/Object;");
    let parameter_lists: [&[&str]; 9] = [
        &[],
        &["I"],
        &[object],
        &[array],
        &["I", "I"],
        &[array, object],
        &["I"; 3],
        &[object; 3],
        &["I"; 5],
    ];
    for flags in ["static native", "native", "static", "", "varargs native"] {
        for parameters in parameter_lists {
            for result in ["V", "I", object] {
                analyse_files(
                    &impostors(&modelled, flags, parameters, result),
                    |algorithm, graph| {
                        assert!(
                            reaches(graph, "Main.after"),
                            "{algorithm:?} {flags} {parameters:?} {result}"
                        );
                    },
                );
            }
        }
    }
}

/// Classes whose methods all have one signature, and a `Main` that calls each.
fn impostors(
    classes: &[(&str, &str)],
    flags: &str,
    parameters: &[&str],
    result: &str,
) -> Vec<(String, Vec<u8>)> {
    let value = |ty: &str| if ty == "I" { "iconst_1 " } else { "ldc \"Main\" " };
    let descriptor = format!("({}){result}", parameters.concat());
    let arguments: String = parameters.iter().map(|ty| value(ty)).collect();
    let (body, discard) = match result {
        "V" => ("return", ""),
        "I" => ("iconst_0 ireturn", "pop"),
        _ => ("aconst_null areturn", "pop"),
    };
    let (mut files, mut calls) = (Vec::new(), String::new());
    for (name, methods) in classes {
        let mut class = Assembler::new(name)
            .constructor()
            .field("static out:I")
            .method("static <clinit>()V", "return");
        for method in methods.split(' ') {
            let header = format!("public {flags} {method}{descriptor}");
            class = if flags.contains("native") {
                class.declare(&header)
            } else {
                class.method(&header, body)
            };
            let (receiver, kind) = if flags.contains("static") {
                (String::new(), "static")
            } else {
                (new(name), "virtual")
            };
            calls += &format!(
                "{receiver} {arguments} invoke{kind} {name}.{method}{descriptor} {discard}\n"
            );
        }
        files.push(class.file());
    }
    files.push(main(&calls).file());
    files
}

#[test]
fn a_class_in_the_place_of_an_interface_or_the_reverse() {
    for headers in [["A implements B", "B"], ["A extends B", "interface B"]] {
        let [a, b] = headers.map(|header| Assembler::new(header).constructor().file());
        let files = [main(&format!("{} pop", new("A"))).file(), a, b];
        assert_gap(&files, (GapKind::BadClass, "A", "takes B for a class where"), &[]);
    }
}
