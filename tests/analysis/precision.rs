//! Each step of context sensitivity separates something that the step below does not.

use wala_callgraph::{CallGraph, EntryPoints, Progress, Semantics};
use wala_ir::{MethodId, Program};
use wala_jvm_model::{Containers, Merging, Options};
use wala_pointsto::policy::{Basis, ContextPolicy, Insensitive, Limited, Method};
use wala_pointsto::{Handle, Selection};

use crate::cases::Cases;
use crate::fixture::{self, MODEL, on_threads, reaches};

#[derive(Debug, Clone, Copy)]
enum Flavour {
    CallSite,
    Object,
    Type,
    SelectiveObject,
}

fn analyse(program: &Program, entries: &[MethodId], flavour: Flavour, depth: usize) -> CallGraph {
    analyse_with(program, entries, |semantics| match flavour {
        Flavour::CallSite => Box::new(Limited::call_sites(depth)),
        Flavour::Object => Box::new(Limited::objects(depth)),
        Flavour::Type => Box::new(Limited::types(depth)),
        Flavour::SelectiveObject => {
            Box::new(Selection::new(&solve(semantics, &Insensitive), Limited::objects(depth)))
        }
    })
}

fn solve(semantics: &Semantics, policy: &dyn ContextPolicy) -> wala_pointsto::Solution {
    let heap = Merging::default();
    wala_pointsto::solve(semantics, &wala_pointsto::Options::new(&heap).with_contexts(policy))
}

fn analyse_with(
    program: &Program,
    entries: &[MethodId],
    policy: impl FnOnce(&Semantics) -> Box<dyn ContextPolicy>,
) -> CallGraph {
    let (program, progress) = (program.with_new_overlay(), Progress::default());
    let mut plugins = fixture::model_plugins(&program, Options { startup: false, ..MODEL });
    plugins.push(Box::new(EntryPoints::new(entries.to_vec())));
    let semantics = Semantics::new(&program, plugins, &progress);
    let solution = solve(&semantics, &*policy(&semantics));
    CallGraph::assemble(&program, solution.findings())
}

/// The least depth at which `Hit.go` is called and `Miss.go` is not.
fn depth_needed(flavour: Flavour, members: &str) -> Option<usize> {
    let source = format!(
        "public class Main {{
            interface Step {{ void go(); }}
            static class Hit implements Step {{ public void go() {{ }} }}
            static class Miss implements Step {{ public void go() {{ }} }}
            static class Cell {{ Step held; void set(Step step) {{ held = step; }} Step get() {{ return held; }} }}
            static class Box {{ Cell cell = new Cell(); void set(Step step) {{ cell.set(step); }} Step get() {{ return cell.get(); }} }}
            {members}
        }}"
    );
    let classes = wala_testkit::compile(17, &[("Main.java", &source)]);
    let program = fixture::open(classes.path(), None);
    let main = fixture::method(&program, "Main", "main");
    (0..=3).find(|depth| {
        let graph = on_threads(2, || analyse(&program, &[main], flavour, *depth));
        assert!(reaches(&graph, "Main$Hit.go"), "{flavour:?} at depth {depth} is unsound");
        !reaches(&graph, "Main$Miss.go")
    })
}

#[test]
fn each_wrapping_call_needs_one_more_call_site() {
    let through = |wrapper: &str| {
        let members = format!(
            "static Step one(Step step) {{ return step; }}
            static Step two(Step step) {{ return one(step); }}
            static Step three(Step step) {{ return two(step); }}
            static void main() {{ {wrapper}(new Miss()); {wrapper}(new Hit()).go(); }}"
        );
        [Flavour::CallSite, Flavour::Object].map(|flavour| depth_needed(flavour, &members))
    };
    assert_eq!(
        ["one", "two", "three"].map(through),
        [[Some(1), None], [Some(2), None], [Some(3), None]]
    );
}

#[test]
fn each_wrapping_object_needs_one_more_receiver() {
    let through = |holder: &str| {
        let members = format!(
            "static void main() {{
                {holder} used = new {holder}(), other = new {holder}();
                used.set(new Hit());
                other.set(new Miss());
                used.get().go();
            }}"
        );
        [Flavour::Object, Flavour::SelectiveObject, Flavour::Type]
            .map(|flavour| depth_needed(flavour, &members))
    };
    assert_eq!(["Cell", "Box"].map(through), [[Some(1), Some(1), None], [Some(2), Some(2), None]]);
}

#[test]
fn types_separate_objects_that_different_classes_make() {
    let through = |holder: &str| {
        let members = format!(
            "static class Elsewhere {{ static void fill() {{ new {holder}().set(new Miss()); }} }}
            static void main() {{
                Elsewhere.fill();
                {holder} used = new {holder}();
                used.set(new Hit());
                used.get().go();
            }}"
        );
        depth_needed(Flavour::Type, &members)
    };
    assert_eq!(["Cell", "Box"].map(through), [Some(1), Some(2)]);
}

/// Contexts go to a container, and neither to numbers nor to a large family that makes itself,
/// even if that family is generic.
#[test]
fn selection_leaves_out_what_cannot_gain_or_costs_too_much() {
    for (size, result, kept) in [(60, "Tree", "this"), (300, "Object", "load")] {
        let grow = |n| format!("{result} grow{n}() {{ return flag ? {kept} : new Tree(this); }}");
        let calls = (0..size).map(|n| format!("all = (Tree) all.grow{n}();"));
        let source = format!(
            "class Box {{ Object held; void set(Object it) {{ held = it; }} Object get() {{ return held; }} }}
            class Number {{ int[] digits = new int[1]; Number max(Number it) {{ return Main.flag ? it : this; }} }}
            class Tree extends Main {{ Object load; Tree(Object it) {{ load = it; }} {} }}
            public class Main {{
                static boolean flag;
                static Tree all;
                static void main() {{
                    Box box = new Box();
                    box.set(new Number().max(new Number()));
                    box.set(box);
                    all = new Tree(box.get());
                    {}
                }}
            }}",
            String::from_iter((0..size).map(grow)),
            String::from_iter(calls),
        );
        let classes = wala_testkit::compile(17, &[("Main.java", &source)]);
        let program = fixture::open(classes.path(), None);
        let [main, get, max, grow] =
            [("Main", "main"), ("Box", "get"), ("Number", "max"), ("Tree", "grow0")]
                .map(|(class, name)| fixture::method(&program, class, name));
        let progress = Progress::default();
        let semantics =
            Semantics::new(&program, vec![Box::new(EntryPoints::new(vec![main]))], &progress);
        let first = on_threads(2, || solve(&semantics, &Insensitive));
        let selection = Selection::new(&first, Limited::objects(2));
        let bases = [get, max, grow].map(|method| selection.basis(Method::of(&program, method)));
        assert_eq!(bases, [Basis::Receiver, Basis::Nothing, Basis::Nothing], "{result}");
    }
}

/// The JVM's model must not lean on what a context-insensitive analysis happens to merge.
#[test]
fn contexts_lose_nothing_that_runs() {
    let cases = Cases::on_jdk(8);
    let entries = cases.mains();
    let coarse = on_threads(2, || analyse(&cases.program, &entries, Flavour::CallSite, 0));
    let hits = cases.all.iter().flat_map(|case| &case.hits);
    let hits: Vec<_> = hits.map(|hit| cases.program.method_name(*hit)).collect();
    use Flavour::*;
    for (flavour, depth) in [(CallSite, 1), (Type, 2), (Object, 2), (SelectiveObject, 2)] {
        let graph = on_threads(2, || analyse(&cases.program, &entries, flavour, depth));
        let lost: Vec<_> = hits.iter().filter(|hit| graph.find(hit).is_none()).collect();
        assert!(lost.is_empty(), "{flavour:?} at depth {depth} loses {lost:#?}");
        // Contexts can leave few enough of the JDK's names at a call for reflection to follow.
        let mut own = graph.methods.iter().filter(|method| method.name.starts_with("Main"));
        assert!(own.all(|method| coarse.find(&method.name).is_some()));
        assert!(graph.counts().edges < coarse.counts().edges);
    }
}

#[test]
fn containers_keep_their_content_apart_at_any_depth() {
    let source = "
        import java.util.*;
        public class Main {
            interface Step { void go(); }
            static class Hit implements Step { public void go() { } }
            static class Miss implements Step { public void go() { } }
            static void main() {
                Set<Step> used = new HashSet<>(), other = new HashSet<>();
                used.add(new Hit());
                other.add(new Miss());
                for (Step step : new ArrayList<>(used)) step.go();
            }
        }";
    let classes = wala_testkit::compile(17, &[("Main.java", source)]);
    let program = fixture::open(classes.path(), None);
    let main = fixture::method(&program, "Main", "main");
    let called = [false, true].map(|by_container| {
        let policy = |_: &Semantics| -> Box<dyn ContextPolicy> {
            if by_container { Box::new(Containers::new(&program)) } else { Box::new(Insensitive) }
        };
        let graph = on_threads(2, || analyse_with(&program, &[main], policy));
        ["Main$Hit.go", "Main$Miss.go"].map(|method| reaches(&graph, method))
    });
    assert_eq!(called, [[true, true], [true, false]]);
}
