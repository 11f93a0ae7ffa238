//! `invokedynamic` and dynamic constants with bootstrap methods that `javac` does not use.

use wala_jvm_model::Options;
use wala_testkit::assembler::Assembler;
use wala_testkit::{compile, run_java, write_files};

use crate::fixture::{self, Algorithm, MODEL, reaches};

const LINKER: &str = r#"
    import java.lang.invoke.*;
    public class Linker {
        public static CallSite byName(MethodHandles.Lookup lookup, String name, MethodType type) throws Exception {
            return new ConstantCallSite(lookup.findStatic(Linker.class, name, type));
        }
        public static CallSite byHandle(MethodHandles.Lookup lookup, String name, MethodType type, MethodHandle target) {
            return new ConstantCallSite(target);
        }
        public static Runnable constant(MethodHandles.Lookup lookup, String name, Class<?> type) { return Linker::hitConstant; }
        public static Runnable invoked() { return Linker::hitInvoked; }

        public static void hitNamed() { System.out.println("hitNamed"); }
        public static void hitHandle() { System.out.println("hitHandle"); }
        public static void hitConstant() { System.out.println("hitConstant"); }
        public static void hitInvoked() { System.out.println("hitInvoked"); }
        public static void missUnnamed() { System.out.println("missUnnamed"); }
    }"#;

#[test]
fn what_they_link_is_called() {
    let start = "Ljava/lang/invoke/MethodHandles$Lookup;Ljava/lang/String;";
    let (ty, handle) = ("Ljava/lang/invoke/MethodType;", "Ljava/lang/invoke/MethodHandle;");
    let (site, task) = ("Ljava/lang/invoke/CallSite;", "Ljava/lang/Runnable;");
    let invoke = format!(
        "java/lang/invoke/ConstantBootstraps.invoke\
         ({start}Ljava/lang/Class;{handle}[Ljava/lang/Object;)Ljava/lang/Object;"
    );
    let run = "invokeinterface interface:java/lang/Runnable.run()V";
    let code = format!(
        "invokedynamic 0:hitNamed()V invokedynamic 1:other()V
         ldc dynamic:2:a:{task} {run} ldc dynamic:3:b:{task} {run} return"
    );
    let main = Assembler::new("public Main")
        .version(55)
        .bootstrap(&format!("handle:6:Linker.byName({start}{ty}){site}"))
        .bootstrap(&format!(
            "handle:6:Linker.byHandle({start}{ty}{handle}){site} handle:6:Linker.hitHandle()V"
        ))
        .bootstrap(&format!("handle:6:Linker.constant({start}Ljava/lang/Class;){task}"))
        .bootstrap(&format!("handle:6:{invoke} handle:6:Linker.invoked(){task}"))
        .method("public static main([Ljava/lang/String;)V", &code);
    let classes = compile(17, &[("Linker.java", LINKER)]);
    write_files(classes.path(), &[main.file()]);
    let ran = run_java(17, &[classes.path()], "Main", &[]);
    assert_eq!(ran.lines().count(), 4);

    let program = fixture::open(classes.path(), Some(17));
    let main = fixture::method(&program, "Main", "main");
    let graph = Algorithm::ZeroOneCfa.run(&program, &[main], Options { startup: false, ..MODEL });
    for hit in ran.lines() {
        assert!(reaches(&graph, &format!("Linker.{hit}")), "{hit}");
    }
    assert!(!reaches(&graph, "Linker.miss"));
}
