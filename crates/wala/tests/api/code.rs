//! Classes, members, instructions, values and control flow.

use std::collections::{BTreeSet, HashSet};

use wala::*;
use wala_testkit::{jar, jdk};

use crate::{program, shown};

const SOURCE: &str = r#"
    @Deprecated abstract class Base { protected int count; int next() { return count++; } }
    public final class Main extends Base implements Runnable {
        @Deprecated private static String[] names;
        public void run() { }
        native void outside();
        int sum(int[] numbers) {
            int total = 0;
            for (int number : numbers) total += number;
            count = total;
            return total;
        }
        static Object pick(boolean first) {
            Object found = new Main();
            if (first) found = new Object();
            try { ((Runnable) found).run(); } catch (ClassCastException wrong) { return "none"; }
            return found;
        }
        public static void main(String[] args) { new Main().sum(new int[2]); pick(true); }
    }"#;

fn method<'p>(program: &'p Program, pattern: &str) -> Method<'p> {
    program.methods(pattern).unwrap().next().unwrap()
}

#[test]
fn declarations() {
    let (program, _classes) = program(SOURCE);
    assert_eq!(shown(program.classes(Role::Application)), ["p.Base", "p.Main"]);
    let main = program.class("p.Main").unwrap();
    let base = main.superclass().and_then(Type::class).unwrap();
    assert_eq!(shown(main.interfaces()), ["java.lang.Runnable"]);
    assert!(main.is_final() && !main.is_abstract() && main.is_subtype_of("java.lang.Runnable"));
    assert!(base.is_abstract() && base.is_annotated("java.lang.Deprecated"));
    assert_eq!([main.visibility(), base.visibility()], [Visibility::Public, Visibility::Package]);
    assert_eq!(Some(main.jar()), program.jars().find(|jar| jar.role() == Role::Application));

    let names = main.fields().next().unwrap();
    assert_eq!(
        (names.name(), names.ty().name()),
        ("p.Main.names".into(), "java.lang.String[]".into())
    );
    assert!(names.is_static() && names.is_annotated("java.lang.Deprecated"));
    assert!(names.ty().is_subtype_of("java.lang.Object[]") && !names.ty().is_subtype_of("int[]"));
    let sum = method(&program, "*.sum");
    assert_eq!(shown(sum.parameter_types().chain(sum.return_type())), ["int[]", "int"]);
    let outside = method(&program, "*.outside");
    assert!(outside.is_native() && outside.body().is_none() && outside.verify_error().is_none());
    assert!(program.class("p.Mian").unwrap_err().to_string().contains("did you mean p.Main?"));
}

#[test]
fn instructions_match_and_values_lead_to_their_names_and_uses() {
    let (program, _classes) = program(SOURCE);
    let body = method(&program, "*.sum").body().unwrap();
    assert_eq!(shown(body.parameters()), ["v0(this)", "v1(numbers)"]);
    let (store, field, value) = (body.instructions())
        .find_map(|it| match it.op() {
            Op::PutField { field, value, .. } => Some((it, field, value)),
            _ => None,
        })
        .unwrap();
    assert_eq!(
        shown([field.to_string(), field.resolve().unwrap().to_string()]),
        ["p.Main.count", "p.Base.count"]
    );
    assert_eq!(
        (value.names(), value.ty().unwrap().name(), store.line()),
        (vec!["total"], "int".into(), Some(10))
    );
    assert!(value.uses().any(|it| it == store) && body.to_string().contains(&store.to_string()));

    let Definition::Phi(phi) = value.definition() else { panic!("{value} is not the loop's") };
    let [first, next] = Vec::from_iter(phi.operands().map(|(_, value)| value))[..] else {
        panic!("{phi}")
    };
    assert_eq!(first.constant(), Some(Constant::Int(0)));
    let Definition::Instruction(sum) = next.definition() else { panic!("{next}") };
    assert!(matches!(sum.op(), Op::Binary { op: BinaryOp::Add, left, .. } if left == value));
    assert!(
        next.phi_uses().eq([phi])
            && phi.block().dominates(store.block())
            && !sum.block().dominates(store.block())
    );
}

#[test]
fn an_analysis_leads_to_code_and_back() {
    let (program, _classes) = program(SOURCE);
    let analysis = program.analyse(Algorithm::ZeroOneCfa).unwrap();
    let (graph, points_to) = (analysis.call_graph(), analysis.points_to().unwrap());
    let pick = method(&program, "*.pick");
    assert_eq!(graph.find(pick).unwrap().declaration(), Some(pick));
    let run = pick
        .instructions()
        .find(|it| matches!(it.op(), Op::Invoke { kind: InvokeKind::Interface, .. }));
    assert_eq!(shown(graph.calls_at(run.unwrap()).map(Call::callee)), ["p.Main.run()V"]);
    let caught = run.unwrap().block().handlers().filter_map(Handler::caught);
    assert_eq!(shown(caught), ["java.lang.ClassCastException"]);

    // Each value of the one variable has objects of its own.
    let found = pick.body().unwrap().values().filter(|value| value.names() == ["found"]);
    let types = found
        .map(|it| shown(points_to.of(it).unwrap().objects().iter().map(|it| it.ty())).join(" "));
    assert_eq!(Vec::from_iter(types), ["p.Main", "java.lang.Object", "java.lang.Object p.Main"]);
    let first = pick.body().unwrap().parameters().next().unwrap();
    assert!(points_to.of(first).is_none(), "a boolean points to nothing");
    assert_eq!(
        shown(graph.find(method(&program, "*.sum")).unwrap().fields_written()),
        ["p.Base.count"]
    );
}

#[test]
fn the_handles_of_a_real_jar_agree_with_each_other() {
    let config = Config::new([jar("ant")]).jdk(Jdk::Home(jdk(8)));
    let programs = [(); 2].map(|()| Program::open_with(&config).unwrap());
    let [methods, again] = programs.each_ref().map(|program| {
        BTreeSet::from_iter(program.classes(Role::Application).step_by(4).flat_map(Class::methods))
    });
    assert!(methods.len() > 1000 && methods == again, "handles compare by name");
    for body in methods.into_iter().filter_map(Method::body) {
        let instructions = HashSet::<_>::from_iter(body.instructions());
        assert_eq!(instructions.len(), body.instructions().count());
        for instruction in instructions {
            let defined = instruction.result().map(Value::definition);
            assert!(
                defined.is_none_or(|it| it == Definition::Instruction(instruction)),
                "{instruction}"
            );
            assert!(instruction.operands().all(|it| it.uses().any(|user| user == instruction)));
        }
        for block in body.blocks() {
            let mut next = block.successors().chain(block.handlers().map(Handler::block));
            assert!(
                next.all(|it| it.predecessors().any(|it| it == block))
                    && body.entry().dominates(block)
            );
        }
    }
}
