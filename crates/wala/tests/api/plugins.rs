//! Entry points, plug-ins and synthetic bodies from outside the crate.

use std::panic::{AssertUnwindSafe, catch_unwind};

use wala::Algorithm::*;
use wala::plugin::*;
use wala::policy::Element;
use wala::*;

use crate::{program, shown};

const SOURCE: &str = r#"
    public class Main {
        static class Cat implements Runnable { public void run() { } }
        static class Dog implements Runnable { public void run() { } }
        static class Emu implements Runnable { public void run() { } }
        static Runnable spare;
        Runnable held;
        static native Runnable make(String name);
        static Runnable original() { return new Emu(); }
        static void cat() { make("p.Main$Cat").run(); }
        static void dog() { make("p.Main$Dog").run(); }
        @Deprecated void job(Runnable given) { given.run(); }
        public static void main(String[] args) { cat(); dog(); original().run(); }
    }"#;

/// The classes whose `run` a method calls.
fn runs(graph: &CallGraph, caller: &str) -> String {
    let callees = graph.matching(caller).flat_map(|method| method.callees());
    let runs = callees.filter(|it| it.name().ends_with(".run()V")).map(|it| &it.class_name()[7..]);
    Vec::from_iter(runs).join(" ")
}

fn own_gaps(graph: &CallGraph) -> Vec<String> {
    shown(
        graph.gaps().filter(|gap| gap.kind() != GapKind::NoJdk && gap.role() == Role::Application),
    )
}

#[test]
fn entry_points_by_handle() {
    let (program, _classes) = program(SOURCE);
    let marked = program
        .class("p.Main")
        .unwrap()
        .methods()
        .filter(|it| it.is_annotated("java.lang.Deprecated"));
    let graph = program.prepare().entry_points(marked).call_graph().unwrap();
    assert_eq!(shown(graph.entry_points()), ["p.Main.job(Ljava/lang/Runnable;)V"]);
    assert_eq!(runs(&graph, "*.job"), "Cat Dog Emu");
}

#[test]
fn a_plugin_starts_the_program_and_moves_objects() {
    struct Container;
    impl Plugin for Container {
        fn start(&self, effects: &mut Effects) {
            let (main, cat) =
                (effects.construct("p.Main.<init>", &[]), effects.allocate("p.Main$Cat"));
            let (array, text) =
                (effects.allocate("java.lang.Object[]"), effects.string("no Runnable"));
            effects.put_element(array, cat);
            effects.put_element(array, text);
            let elements = effects.get_element(array);
            effects.put_field("p.Main.spare", None, elements);
            let spare = effects.get_field("p.Main.spare", None);
            effects.put_field("p.Main.held", Some(main), spare);
            let held = effects.get_field("p.Main.held", Some(main));
            effects.call("p.Main.job", &[main, held]);
            effects.call("p.Main.gone", &[]);
            effects.get_field("p.Main.held", None);
        }
    }
    let (program, _classes) = program(SOURCE);
    for algorithm in [Rta, ZeroOneCfa, Object(2)] {
        let analysis =
            program.prepare().algo(algorithm).entry_points([]).plugin(Container).analyse().unwrap();
        let graph = analysis.call_graph();
        assert_eq!(
            shown(graph.entry_points()),
            ["p.Main.<init>()V", "p.Main.job(Ljava/lang/Runnable;)V"]
        );
        assert_eq!(runs(graph, "*.job"), "Cat");
        assert_eq!(
            own_gaps(graph),
            [
                "p.Main.gone: a plug-in uses it, and the program has no such member",
                "p.Main.held: a plug-in uses it, and it is not static, and is given no object"
            ]
        );
        if let Ok(points_to) = analysis.points_to() {
            assert_eq!(points_to.static_field("p.Main.spare").unwrap().objects().len(), 1);
        }
    }
}

fn make_named(name: Sighting, effects: &mut Effects) {
    if let Some(name) = name.string() {
        let made = effects.guessing(|effects| effects.construct(&format!("{name}.<init>"), &[]));
        effects.give_back(made);
    }
}

#[test]
fn a_plugin_watches_an_argument_at_each_call_or_in_the_native() {
    struct AtCalls;
    impl Plugin for AtCalls {
        fn call(&self, call: Invocation, effects: &mut Effects) -> Handling {
            if !call.callee().matches("p.Main.make") {
                return Handling::Normal;
            }
            let made = effects.watch(effects.parameter(0), "java.lang.String", &[], make_named);
            effects.give_back(made);
            Handling::Modelled
        }
    }
    struct InNative;
    impl Plugin for InNative {
        fn native(&self, method: Method, effects: &mut Effects) -> bool {
            if method.simple_name() == "make" {
                let made = effects.watch(effects.parameter(0), "java.lang.String", &[], make_named);
                effects.give_back(made);
            }
            method.simple_name() == "make"
        }
        fn keeps_string(&self, text: &str) -> bool {
            text.starts_with("p.")
        }
    }
    let (program, _classes) = program(SOURCE);
    let graph = program.prepare().plugin(AtCalls).call_graph().unwrap();
    assert_eq!([runs(&graph, "*.cat"), runs(&graph, "*.dog")], ["Cat", "Dog"]);
    let made = graph.calls().find(|call| call.callee().name() == "p.Main$Cat.<init>()V").unwrap();
    assert_eq!((made.kind(), made.line()), (CallKind::Guessed, Some(10)));

    for (algorithm, expected) in
        [(Rta, "Cat Dog Emu"), (ZeroOneCfa, "Cat Dog"), (CallSite(1), "Cat")]
    {
        let config = Config::default().algo(algorithm).reflection(Reflection::Off);
        let graph = program.prepare_with(&config).plugin(InNative).call_graph().unwrap();
        assert_eq!((&*runs(&graph, "*.cat"), own_gaps(&graph)), (expected, vec![]), "{algorithm}");
    }
}

#[test]
fn a_body_stands_for_a_method_under_every_algorithm_and_in_its_handles() {
    let either = |code: &mut BodyBuilder| {
        let cat = code.construct("p.Main$Cat.<init>", &[]);
        let pet = code.slot("pet", cat);
        code.repeat(|code| {
            code.maybe(|code| {
                let dog = code.construct("p.Main$Dog.<init>", &[]);
                code.assign(pet, dog);
            })
        });
        let last = code.read(pet);
        code.give_back(Some(last));
    };
    let (program, _classes) = program(SOURCE);
    for algorithm in [Rta, ZeroCfa, ZeroOneCfa, SelectiveObject(2)] {
        let analysis =
            program.prepare().algo(algorithm).body("*.original", either).analyse().unwrap();
        assert_eq!(runs(analysis.call_graph(), "*.main"), "Cat Dog", "{algorithm}");
        let original = analysis.call_graph().matching("*.original").next().unwrap();
        assert!(
            original.calls().all(|call| call.kind() == CallKind::Modelled && call.line().is_none())
        );
        assert!(original.body().unwrap().to_string().contains("p.Main$Dog"));
        let own = program.methods("*.original").unwrap().next().unwrap().body().unwrap();
        assert!(own.to_string().contains("p.Main$Emu"), "the program itself is unchanged");
        if let Ok(points_to) = analysis.points_to() {
            assert_eq!(points_to.variable(original, "pet").unwrap().objects().len(), 2);
            assert!(points_to.of(own.values().next().unwrap()).is_none());
        }
    }
}

#[test]
fn each_context_can_have_its_own_body() {
    fn by_caller(context: &[Element], code: &mut BodyBuilder) {
        let class = match context.first() {
            Some(Element::Call(call)) if call.caller().unwrap().simple_name() == "cat" => "Cat",
            Some(_) => "Dog",
            None => "Emu",
        };
        let made = code.construct(&format!("p.Main${class}.<init>"), &[]);
        code.give_back(Some(made));
    }
    let (program, _classes) = program(SOURCE);
    let run = |algorithm| program.prepare().algo(algorithm).body_per_context("*.make", by_caller);
    for (algorithm, expected) in [
        (Rta, ["Emu"; 2]),
        (ZeroOneCfa, ["Emu"; 2]),
        (CallSite(1), ["Cat", "Dog"]),
        (CallSite(2), ["Cat", "Dog"]),
    ] {
        for graph in [
            run(algorithm).call_graph().unwrap(),
            run(algorithm).analyse().unwrap().into_call_graph(),
        ] {
            assert_eq!([runs(&graph, "*.cat"), runs(&graph, "*.dog")], expected, "{algorithm}");
            assert_eq!(own_gaps(&graph), [""; 0]);
        }
    }
    let analysis = run(CallSite(1)).analyse().unwrap();
    let make = analysis.call_graph().matching("*.make").next().unwrap();
    let results = analysis.points_to().unwrap().variable(make, "return").unwrap().in_contexts();
    assert_eq!(
        shown(results.iter().flat_map(|it| it.objects()).map(|it| it.ty())),
        ["p.Main$Cat", "p.Main$Dog"]
    );
    assert!(!results[0].why(results[0].objects()[0]).is_empty());
}

#[test]
fn a_mistake_in_a_body_is_named() {
    let (program, _classes) = program(SOURCE);
    let error = |write: fn(&mut BodyBuilder)| {
        program.prepare().body("*.make", write).call_graph().unwrap_err().to_string()
    };
    assert!(error(|_| {}).ends_with("is wrong: a path returns no value"));
    assert!(error(|code| _ = code.call("p.Main.cta", &[])).contains("it uses p.Main.cta"));
    assert!(error(|code| _ = code.call("p.Main.job", &[])).contains("does not take 0 arguments"));
    let wrong_kind = error(|code| {
        let number = code.int(1);
        code.give_back(Some(number));
    });
    assert!(wrong_kind.starts_with("the synthetic body of p.Main.make("), "{wrong_kind}");
    assert_eq!(
        program.prepare().body("*.mkae", |_| {}).call_graph().unwrap_err().kind(),
        ErrorKind::NoMatch
    );

    let only_the_empty_context = |context: &[Element], code: &mut BodyBuilder| {
        let nothing = code.null();
        code.give_back(context.is_empty().then_some(nothing));
    };
    let run =
        program.prepare().algo(CallSite(1)).body_per_context("*.make", only_the_empty_context);
    assert!(
        own_gaps(&run.call_graph().unwrap())[0]
            .contains("its synthetic body for one context is wrong")
    );
}

#[test]
fn a_panic_in_a_plugin_reaches_the_caller() {
    struct Broken;
    impl Plugin for Broken {
        fn method(&self, method: Method, _: &mut Effects) {
            assert_ne!(method.simple_name(), "dog");
        }
    }
    let (program, _classes) = program(SOURCE);
    for algorithm in [Rta, ZeroOneCfa] {
        let run = program.prepare().algo(algorithm).plugin(Broken);
        assert!(catch_unwind(AssertUnwindSafe(|| run.call_graph())).is_err());
    }
    assert!(program.prepare().call_graph().is_ok());
}
