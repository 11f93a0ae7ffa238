//! A plug-in such as a user would write serves the algorithms with and without points-to sets.

use wala_callgraph::{
    EdgeKind, Effects, Handling, Interest, Invocation, Plugin, Purpose, Sighting,
};
use wala_ir::InvokeKind;
use wala_testkit::compile;

use crate::fixture::{Algorithm, method, open};

const SOURCE: &str = "
    class Main {
        static class Registered { void onEvent() {} }
        static class Made { void onEvent() {} }
        static class Unmade { void onEvent() {} }
        static void register(Object listener) {}
        static Object relay(Object listener) { return listener; }
        static void main() {
            register(relay(new Registered()));
            new Made();
        }
    }";

/// A framework that calls `onEvent` on whatever is registered with it.
struct EventBus;

impl Plugin for EventBus {
    fn call(&self, call: &Invocation, effects: &mut Effects) -> Handling {
        if effects.program().text(call.reference.name) == "register" {
            let listener = call.arguments[0].into();
            let (bound, purpose) = (wala_ir::TypeId::OBJECT, Purpose::Calls);
            effects.watch(
                listener,
                Interest { tag: 0, bound, purpose, inputs: &[listener], output: None },
            );
        }
        Handling::Normal
    }

    fn sighted(&self, _: u32, sighting: Sighting, effects: &mut Effects) {
        let (program, Sighting::Instance(ty)) = (effects.program(), sighting) else { return };
        let handler = program.method_ref(program.internal_name(ty), "onEvent", "()V");
        effects.call(InvokeKind::Virtual, handler, &[Some(effects.parameter(0))]);
    }
}

#[test]
fn a_watch_hears_of_what_each_algorithm_says_may_reach_the_value() {
    let classes = compile(17, &[("Main.java", SOURCE)]);
    let program = open(classes.path(), None);
    let listeners = |algorithm: Algorithm| {
        let main = method(&program, "Main", "main");
        let graph = algorithm.run_with(&program, &[main], |_| vec![Box::new(EventBus)]);
        let modelled = graph.edges().filter(|edge| edge.kind == EdgeKind::Modelled);
        let names = modelled.map(|edge| {
            assert_eq!((&*graph.method(edge.caller).name, edge.line), ("Main.main()V", Some(9)));
            graph.method(edge.callee).name.replace("Main$", "").replace(".onEvent()V", "")
        });
        names.collect::<Vec<_>>()
    };
    assert_eq!(listeners(Algorithm::ZeroOneCfa), ["Registered"]);
    assert_eq!(listeners(Algorithm::Rta), ["Made", "Registered"]);
    assert_eq!(listeners(Algorithm::Cha), ["Made", "Registered", "Unmade"]);
}
