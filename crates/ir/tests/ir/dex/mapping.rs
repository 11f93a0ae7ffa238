//! A mapping file changes names and lines, and never what a reference leads to.

use std::collections::BTreeSet;

use fastrand::Rng;
use wala_classpath::{ClassPath, JdkChoice, OpenError, Sources};
use wala_ir::ssa::Op;
use wala_ir::{Declared, MethodId, Program, Role};
use wala_testkit::{TempDir, android};

use crate::fixture::Fixture;

const CLASSES: [&str; 4] = [
    ".class public interface abstract La/i; | .super Ljava/lang/Object;
     .method public abstract a()V | .end method",
    ".class public La/a; | .super Ljava/lang/Thread; | .field a:I | .field b:I
     .method public a()V | .locals 0 | return-void | .end method
     .method b()V | .locals 0 | return-void | .end method
     .method public static c()V | .locals 0 | return-void | .end method",
    ".class public La/b; | .super La/a; | .implements La/i; | .field c:I
     .method b()V | .locals 0 | return-void | .end method
     .method public d()V | .locals 0 | return-void | .end method
     .method public static e()V | .locals 0 | return-void | .end method
     .method public run()V | .locals 0 | return-void | .end method",
    ".class public La/c; | .super Ljava/lang/Object;
     .method static a(La/b;)V | .locals 1
     .line 1 | invoke-interface {p0}, La/i;->a()V
     .line 2 | invoke-virtual {p0}, La/a;->b()V
     .line 3 | invoke-static {}, La/b;->c()V
     .line 4 | invoke-virtual {p0}, La/b;->d()V
     .line 5 | invoke-virtual {p0}, La/b;->run()V
     invoke-virtual {p0}, La/b;->start()V | invoke-static {}, La/b;->e()V
     iget v0, p0, La/b;->a:I | iget v0, p0, La/b;->b:I | iget v0, p0, La/b;->c:I
     return-void | .end method",
];

fn restored(mapping: &str) -> Result<Fixture, OpenError> {
    let classes = CLASSES.map(|class| class.replace('|', "\n"));
    let inputs = vec![android::smali(&classes.each_ref().map(String::as_str))];
    let mut class_path =
        ClassPath::open(&Sources { inputs, jdk: JdkChoice::None, ..Sources::default() })?;
    let folder = TempDir::new().unwrap();
    class_path.restore_names(&folder.path().join("mapping.txt"), mapping)?;
    Ok(Fixture { program: Program::new(class_path), folder })
}

fn caller(program: &Program) -> MethodId {
    program.class(program.type_at_run_time("a/c")).unwrap().methods().next().unwrap()
}

/// What each instruction of the caller runs or reads, on an `a.b`.
fn targets(program: &Program) -> Vec<Declared> {
    let body = program.body(caller(program)).unwrap().unwrap();
    let target = |op: &Op| match *op {
        Op::GetField { field, .. } => program.resolve_field(field).map(Declared::Field),
        Op::Invoke { method, .. } => {
            let resolved = program.resolve_method(method)?;
            match program.method(resolved).is_static() {
                true => Some(resolved),
                false => program.select_method(program.type_at_run_time("a/b"), resolved),
            }
            .map(Declared::Method)
        }
        _ => None,
    };
    body.instructions().filter_map(|it| target(&it.op)).collect()
}

fn name(program: &Program, member: Declared) -> String {
    match member {
        Declared::Method(id) => program.method_name(id),
        Declared::Field(id) => program.field_ref_name(program.field(id).reference()),
        Declared::Class(ty) => program.type_name(ty),
    }
}

#[test]
fn names_and_lines_are_restored() {
    let program = restored(
        r#"# compiler: R8
com.shop.Task -> a.i:
    void perform() -> a
com.shop.Base -> a.a:
    int count -> a
    java.lang.Object size -> b
    void perform() -> a
    void hook(int) -> b
    void com.shop.Gone.moved() -> c
com.web.Job -> a.b:
    int count -> c
    void hook(int) -> b
    void start(int) -> d
    void moved() -> e
    void lambda$main$0() -> run
com.shop.Main -> a.c:
# {"id":"sourceFile","fileName":"Start.kt"}
    1:2:void main(com.web.Job):10:11 -> a
    3:3:void com.other.Inlined.f():70:70 -> a
    3:3:void main(com.web.Job):12 -> a
    4:5:void helper():30 -> a
    4:5:void main(com.web.Job):13 -> a
"#,
    )
    .unwrap();
    let found = Vec::from_iter(targets(&program).into_iter().map(|it| name(&program, it)));
    let expected = "com.shop.Base.perform()V com.web.Job.hook()V com.shop.Base.moved()V
        com.web.Job.start~d()V com.web.Job.run()V java.lang.Thread.start()V com.web.Job.moved()V
        com.shop.Base.count com.shop.Base.size com.web.Job.count";
    assert_eq!(found, Vec::from_iter(expected.split_whitespace()));

    let main = caller(&program);
    assert_eq!(program.method_name(main), "com.shop.Main.main(Lcom/web/Job;)V");
    assert_eq!(program.run_time_name(main), "a");
    assert_eq!(program.source_path(program.method(main).class), "com/shop/Start.kt");
    let lines = [0, 3, 6, 9, 12].map(|offset| program.line_table(main).line(offset).unwrap());
    assert_eq!(lines, [10, 11, 12, 30, 30]);
    assert_eq!(program.type_name(program.type_at_run_time("[[La/b;")), "com.web.Job[][]");
}

#[test]
fn no_mapping_changes_what_runs() {
    let at_run_time = |program: &Program| {
        let spell = |member| {
            let class = match member {
                Declared::Method(id) => program.method(id).class,
                Declared::Field(id) => program.field(id).class,
                Declared::Class(ty) => ty,
            };
            [program.run_time_class_name(class), program.text(program.run_time_symbol(member))]
        };
        Vec::from_iter(targets(program).into_iter().map(|it| spell(it).join(".")))
    };
    let expected = at_run_time(&restored("a.a -> a.a:").unwrap());
    assert_eq!(expected.len(), 10);
    for seed in 0..100 {
        let (mut rng, mut mapping) = (Rng::with_seed(seed), String::new());
        for class in ["a.i", "a.a", "a.b", "a.c"] {
            let original = rng.choice(["p.A", "p.B", "q.A", "q.C", "a.a", "java.lang.Thread"]);
            mapping += &format!("{} -> {class}:\n", original.unwrap());
            for member in ["a", "b", "c", "d", "e", "run"] {
                let name = rng.choice(["x", "y", "a", "b", "run", "start", "<init>"]).unwrap();
                if rng.u32(..5) > 0 {
                    mapping += &format!(" void {name}() -> {member}\n int {name} -> {member}\n");
                }
            }
        }
        let program = restored(&mapping).unwrap();
        assert_eq!(at_run_time(&program), expected, "{mapping}");
        let classes = program.load_classes(Role::Application);
        let methods = classes.iter().flat_map(|ty| program.class(*ty).unwrap().methods());
        assert_eq!(BTreeSet::from_iter(methods.map(|id| program.method_name(id))).len(), 9);
    }
}

#[test]
fn a_wrong_file_is_an_error() {
    let error = |mapping| restored(mapping).err().unwrap().to_string();
    assert!(error("p.A -> a.a:\n  void f( -> a").contains("mapping.txt:2 is not a line"));
    assert!(error("  int x -> a").contains("mapping.txt:1 is not a line"));
    assert!(error("p.A -> z.z:").contains("it names none of the app's classes"));
}
