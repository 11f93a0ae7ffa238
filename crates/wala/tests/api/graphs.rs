//! Call graphs, progress and errors, on the example program.

use wala::why::{Explanation, Targets};
use wala::*;
use wala_testkit::{TempDir, repository_root};

fn shop() -> Program {
    let config = Config::new([repository_root().join("examples/shop.jar")]).jdk(Jdk::None);
    Program::open_with(&config).unwrap()
}

fn names<'g>(methods: impl Iterator<Item = ReachableMethod<'g>>) -> Vec<&'g str> {
    methods.map(ReachableMethod::name).collect()
}

#[test]
fn one_program_serves_several_analyses() {
    let program = shop();
    let [coarse, fine] =
        [Algorithm::Cha, Algorithm::ZeroOneCfa].map(|it| program.analyse(it).unwrap());
    let (coarse, fine) = (coarse.call_graph(), fine.call_graph());
    assert_eq!(
        names(coarse.matching("*.pay")),
        ["com.shop.Card.pay(I)V", "com.shop.Voucher.pay(I)V"]
    );
    assert_eq!(names(fine.matching("*.pay")), ["com.shop.Card.pay(I)V"]);
    assert_eq!(coarse.matching("*.pay").next(), fine.method("com.shop.Card.pay(I)V"));
    assert_eq!(fine.entry_rule(), EntryRule::Manifest);
}

#[test]
fn callers_are_callees_backwards() {
    let graph = shop().analyse(Algorithm::Cha).unwrap().into_call_graph();
    assert_eq!(graph.calls().count() as u64, graph.counts().edges());
    for callee in graph.methods() {
        let callers = graph.methods().filter(|caller| caller.callees().any(|it| it == callee));
        assert_eq!(names(callee.callers()), names(callers));
    }
}

#[test]
fn a_saved_graph_loads_back_whole() {
    let graph = shop().analyse(Algorithm::Rta).unwrap().into_call_graph();
    let written = |graph: &CallGraph, format| {
        let mut bytes = Vec::new();
        graph.write(format, Extent::All, &mut bytes).unwrap();
        String::from_utf8(bytes).unwrap()
    };
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("graph");
    std::fs::write(&path, written(&graph, GraphFormat::Json)).unwrap();
    let loaded = CallGraph::from_file(&path).unwrap();
    for format in [GraphFormat::Json, GraphFormat::Tsv, GraphFormat::Dot, GraphFormat::GraphMl] {
        assert_eq!(written(&loaded, format), written(&graph, format));
    }
    assert!(loaded.gaps().eq(graph.gaps()));
    assert!(graph.may_fail_casts().len() > 0 && loaded.may_fail_casts().eq(graph.may_fail_casts()));
}

#[test]
fn progress_passes_through_each_phase() {
    let mut phases = Vec::new();
    let (program, config) = (shop(), Config::default());
    program.prepare_with(&config).on_progress(|it| phases.push(it.phase())).call_graph().unwrap();
    phases.dedup();
    assert_eq!(phases, [Phase::Solving, Phase::Assembling]);
}

#[test]
fn errors_have_kinds() {
    assert_eq!(Program::open("no-such.jar").unwrap_err().kind(), ErrorKind::Input);
    assert_eq!(Program::open_with(&Config::default()).unwrap_err().kind(), ErrorKind::Setting);
    assert_eq!(shop().listing("com.shop.Gone.*").unwrap_err().kind(), ErrorKind::NoMatch);
}

#[test]
fn handles_cross_threads() {
    fn check<T: Send + Sync>() {}
    check::<(Program, Analysis, ReachableMethod, Call, Gap, Explanation, Comparison, Listing, Error)>(
    );
    use points_to::{Assignment, Location, Node, PointsTo, Report};
    check::<(PointsTo, Location, Node, Assignment, Report, Cast)>();
}

#[test]
fn reachable_from_follows_calls_and_refuses_a_slip() {
    let analysis = shop().analyse(Algorithm::ZeroOneCfa).unwrap();
    let written = analysis.reachable_from("*.pay").unwrap().flat_map(|it| it.fields_written());
    let own = written.filter(|field| field.class().is_in_application());
    assert_eq!(crate::shown(own), ["com.shop.Card.limit", "com.shop.PaymentDeclined.shortfall"]);
    assert_eq!(analysis.reachable_from("com.shop.Voucher.pay").unwrap().count(), 0);
    let error = analysis.reachable_from("com.shop.Card.pya").err().unwrap();
    assert!(error.to_string().contains("did you mean com.shop.Card.pay?"), "{error}");
}

#[test]
fn a_run_can_be_cancelled() {
    let input = repository_root().join("examples/shop.jar");
    let program =
        Program::open_with(&Config::new([input]).jdk(Jdk::Home(wala_testkit::jdk(17)))).unwrap();
    let cancellation = Cancellation::new();
    // Left alone, it would run for a very long time.
    let run = program.prepare().algo(Algorithm::CallSite(6)).cancellation(&cancellation);
    let run = run.on_progress(|progress| {
        if progress.methods() > 100 {
            cancellation.cancel();
        }
    });
    let graph = run.call_graph().unwrap();
    let gap = graph.gaps().find(|gap| gap.kind() == GapKind::Budget).unwrap();
    assert_eq!((gap.cause(), gap.remedy()), ("the analysis was cancelled", None));
    assert!(!graph.is_complete() && graph.counts().methods() > 100);
}

#[test]
fn reachable_from_keeps_to_contexts() {
    let (program, _classes) = crate::program(
        "public class Main {
            static int x, y;
            static void apply(Runnable step) { step.run(); }
            static void bar() { apply(() -> x = 1); }
            public static void main(String[] args) { bar(); apply(() -> y = 1); }
        }",
    );
    let written = |algorithm| {
        let analysis = program.analyse(algorithm).unwrap();
        let fields = analysis.reachable_from("*.bar").unwrap().flat_map(|it| it.fields_written());
        crate::shown(fields)
    };
    assert_eq!(written(Algorithm::ZeroOneCfa), ["p.Main.x", "p.Main.y"]);
    assert_eq!(written(Algorithm::CallSite(2)), ["p.Main.x"]);
}

#[test]
fn an_explanation_has_its_chains_as_calls() {
    let graph = shop().prepare().call_graph().unwrap();
    let explanation = graph.why(&Targets::new().pattern("*.pay")).unwrap();
    let chain = explanation.chain("com.shop.Card.pay(I)V").unwrap();
    let steps =
        chain.iter().map(|it| (it.caller().class_name(), it.line(), it.callee().class_name()));
    assert_eq!(
        Vec::from_iter(steps),
        [
            ("com.shop.Main", Some(13), "com.shop.Cart"),
            ("com.shop.Cart", Some(27), "com.shop.Card")
        ]
    );
    assert_eq!(explanation.chain(chain[0].caller().name()), Some(Vec::new()));
    assert_eq!(explanation.chain("com.shop.Voucher.pay(I)V"), None);
}

#[test]
fn a_comparison_names_its_differences() {
    let folder = TempDir::new().unwrap();
    let paths = [("a", "p.A.f()V"), ("b", "p.A.g()V")].map(|(name, callee)| {
        let path = folder.path().join(name);
        let text = format!("caller\toffset\tline\tcallee\np.A.m()V\t3\t\t{callee}\n");
        std::fs::write(&path, text).map(|()| path).unwrap()
    });
    let comparison = Comparison::from_files(&paths[0], &paths[1]).unwrap();
    assert_eq!(comparison.method_differences(), [["p.A.f()V"], ["p.A.g()V"]]);
    let edges = ["p.A.f()V", "p.A.g()V"].map(|callee| [("p.A.m()V", Some(3), callee)]);
    assert_eq!(comparison.edge_differences().unwrap(), edges);
}

#[test]
fn a_thin_slice_refuses_to_follow_exceptions() {
    let analysis = shop().analyse(Algorithm::ZeroOneCfa).unwrap();
    let criterion = slice::Criterion::at("com.shop.Cart:27").thin(true).exceptions(true);
    assert_eq!(analysis.slice(&criterion).unwrap_err().kind(), ErrorKind::Setting);
}
