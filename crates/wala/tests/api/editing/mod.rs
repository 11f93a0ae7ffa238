//! `wala::edit`. What is edited is then run on the JVM.

mod classes;
mod frames;
mod interpreters;
mod lists;
mod passes;
mod patterns;
mod random;
mod renaming;

use std::path::Path;

use wala::edit::{
    Archive, ClassFile, Code, Error, ErrorKind, Fragment, Handle, Hierarchy, Instruction, MethodRef,
};
use wala::{Config, Jdk, Program};
use wala_testkit::assembler::Assembler;
use wala_testkit::{TempDir, compile, jdk, repository_root, run_java, write_files};

fn open(input: impl AsRef<Path>) -> Archive {
    let config = Config::new([input.as_ref()]).jdk(Jdk::Home(jdk(17)));
    Program::open_with(&config).unwrap().edit().unwrap()
}

fn library() -> Hierarchy {
    open(repository_root().join("examples/shop.jar")).hierarchy()
}

/// `Main.java`, compiled and opened.
fn compiled(source: &str) -> Archive {
    open(compile(17, &[("Main.java", source)]).path())
}

/// What `Main` prints.
fn run(archive: &Archive) -> String {
    let folder = TempDir::new().unwrap();
    archive.save(folder.path().join("app.jar")).unwrap();
    run_java(17, &[folder.path().join("app.jar")], "Main", &[])
}

/// A class `Main` of a version that needs frames. Its `main` has this code, in which `say:TEXT`
/// prints a word.
fn assembled(code: &str) -> ClassFile {
    let words = code.split_whitespace().map(|word| match word.strip_prefix("say:") {
        Some(text) => format!("ldc \"{text}\" invokestatic Main.say(Ljava/lang/Object;)V"),
        None => word.to_owned(),
    });
    let say = "getstatic java/lang/System.out:Ljava/io/PrintStream; aload_0
        invokevirtual java/io/PrintStream.println(Ljava/lang/Object;)V return";
    let class = Assembler::new("public Main")
        .method("public static main([Ljava/lang/String;)V", &Vec::from_iter(words).join(" "))
        .method("static say(Ljava/lang/Object;)V", say);
    let mut class = ClassFile::parse(class.bytes()).unwrap();
    class.set_version(61);
    class
}

fn main_of(class: &mut ClassFile) -> &mut Code {
    class.method_mut("main").unwrap().code_mut().unwrap()
}

fn say_top() -> Instruction {
    Instruction::InvokeStatic(MethodRef::new("Main", "say", "(Ljava/lang/Object;)V"))
}

fn say(text: &str) -> Fragment {
    [Instruction::push(text), say_top()].into()
}

/// The first instruction whose text starts so.
#[track_caller]
fn at(code: &Code, start: &str) -> Handle {
    code.handles().into_iter().find(|&it| code.spelled(it).starts_with(start)).unwrap()
}

/// The two instructions of a `say:TEXT`.
#[track_caller]
fn saying(code: &Code, text: &str) -> (Handle, Handle) {
    let first = at(code, &format!("ldc {text:?}"));
    (first, code.next(first).unwrap())
}

/// The lines that a class prints, joined by spaces.
fn says(class: &ClassFile) -> String {
    let folder = TempDir::new().unwrap();
    write_files(folder.path(), &[("Main.class", class.to_bytes(&library()).unwrap())]);
    Vec::from_iter(run_java(17, &[folder.path()], "Main", &[]).lines()).join(" ")
}

#[track_caller]
fn refused<T>(result: Result<T, Error>, kind: ErrorKind, parts: &[&str]) -> Error {
    let Err(error) = result else { panic!("it was accepted") };
    assert_eq!(error.kind(), kind, "{error}");
    parts.iter().for_each(|part| assert!(error.to_string().contains(part), "{part:?}: {error}"));
    error
}
