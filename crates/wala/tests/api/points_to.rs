//! Points-to results and policies, as a user meets them.

use wala::points_to::{AssignmentKind, Location, Object, PointsTo, Variable};
use wala::policy::{self, Allocation, Basis, Context, ContextPolicy, Grouping, Limited};
use wala::{Algorithm, Analysis, Config, ErrorKind, Jdk, Merge, Program};
use wala_testkit::{TempDir, compile};

const MAIN: &str = "package app;
public class Main {
    static class Cat { int lives; }
    static class Dog { }
    static class Box { Object held; void put(Object it) { held = it; } Object get() { return held; } }
    static Object kept;
    static int count;
    static Object same(Object it) { return it; }
    static Box made() { return new Box(); }
    static void hurt(Cat cat, int[] log) { cat.lives = log[0]; }
    static void play(Cat cat) { count++; hurt(cat, new int[1]); }
    static void fail() { throw new IllegalStateException(); } static void refill(Box box) { box.put(null); }
    public static void main(String[] args) {
        Box left = new Box(), right = new Box();
        left.put(new Cat());
        right.put(new Dog());
        Object pet = left.get();
        Object other = right.get();
        play((Cat) pet);
        kept = left; refill(left);
        Object near = same(left), far = lib.Tools.same(left);
        same(right); lib.Tools.same(right);
        Box first = made(), second = made();
        Object[] shelf = { right };
        Object text = new StringBuilder(), more = new StringBuilder();
        Object dog = new Dog();
        try { fail(); } catch (IllegalStateException caught) { kept = caught; }
    }
}";
const TOOLS: &str =
    "package lib; public class Tools { public static Object same(Object it) { return it; } }";

fn open() -> (Program, TempDir) {
    let classes = compile(17, &[("app/Main.java", MAIN), ("lib/Tools.java", TOOLS)]);
    (Program::open_with(&Config::new([classes.path()]).jdk(Jdk::None)).unwrap(), classes)
}

fn method<'a>(analysis: &'a Analysis, pattern: &str) -> wala::ReachableMethod<'a> {
    analysis.call_graph().matching(pattern).next().unwrap()
}

fn variable<'a>(analysis: &'a Analysis, name: &str) -> Variable<'a> {
    analysis.points_to().unwrap().variable(method(analysis, "app.Main.main"), name).unwrap()
}

fn shown<T: ToString>(items: impl IntoIterator<Item = T>) -> Vec<String> {
    items
        .into_iter()
        .map(|item| item.to_string().replace("app.Main$", "").replace("app.Main.", ""))
        .collect()
}

fn aliased(analysis: &Analysis, a: &str, b: &str) -> bool {
    variable(analysis, a).may_alias(variable(analysis, b))
}

#[test]
fn contexts_sharpen_sets_aliases_and_casts() {
    let (program, _classes) = open();
    let coarse = program.analyse(Algorithm::ZeroOneCfa).unwrap();
    let both = ["Cat from main line 15", "Dog from main line 16"];
    assert_eq!(shown(variable(&coarse, "pet").objects()), both);
    assert!(aliased(&coarse, "pet", "other") && !aliased(&coarse, "left", "right"));
    let casts = Vec::from_iter(method(&coarse, "app.Main.main").may_fail_casts());
    assert_eq!(
        Vec::from_iter(casts.iter().map(|it| (it.type_name(), it.place().line()))),
        [("app.Main$Cat", Some(19))]
    );
    for algorithm in [Algorithm::Object(1), Algorithm::SelectiveObject(2), Algorithm::CallSite(1)] {
        let fine = program.analyse(algorithm).unwrap();
        assert_eq!(shown(variable(&fine, "pet").objects()), both[..1]);
        assert!(!aliased(&fine, "pet", "other"));
        assert_eq!(method(&fine, "app.Main.main").may_fail_casts().count(), 0);
        let config = Config::default().algo(algorithm);
        assert!(
            program
                .prepare_with(&config)
                .call_graph()
                .unwrap()
                .calls()
                .eq(fine.call_graph().calls())
        );
    }
}

#[test]
fn a_chain_leads_from_the_allocation_to_the_variable() {
    let (program, _classes) = open();
    let analysis = program.analyse(Algorithm::Object(2)).unwrap();
    let (pet, caught) = (variable(&analysis, "pet"), variable(&analysis, "caught"));
    assert_eq!(
        shown(pet.why(pet.objects()[0])),
        [
            "main line 15: made",
            "main line 15: passed to Box.put, as it",
            "Box.put line 5: stored in Box.held",
            "Box.get line 5: loaded from Box.held",
            "main line 17: returned by Box.get, as pet",
        ]
    );
    assert_eq!(pet.why(variable(&analysis, "other").objects()[0]), []);
    let chain = caught.why(caught.objects()[0]);
    assert_eq!(chain[1].kind(), AssignmentKind::Thrown(method(&analysis, "app.Main.fail")));
    assert_eq!(chain.last().unwrap().variable(), Some("caught"));
}

#[test]
fn the_heap_graph_goes_both_ways() {
    let (program, _classes) = open();
    let analysis = program.analyse(Algorithm::Object(2)).unwrap();
    let points_to: PointsTo = analysis.points_to().unwrap();
    let [left, right, cat] =
        ["left", "right", "pet"].map(|it| variable(&analysis, it).objects()[0]);
    assert_eq!(left.successors(), [cat]);
    assert_eq!(left.field("held").unwrap().objects(), [cat]);
    assert_eq!(variable(&analysis, "shelf").objects()[0].successors(), [right]);
    assert!(points_to.static_field("app.Main.kept").unwrap().objects().contains(&left));
    let methods = analysis.call_graph().methods();
    let variables = methods.flat_map(|it| points_to.variables(it)).map(Location::from);
    let parts = points_to.objects().into_iter().flat_map(Object::parts);
    let mut all = Vec::from_iter(variables.chain(points_to.statics()).chain(parts));
    all.sort();
    for object in points_to.objects() {
        let holders = all.iter().copied().filter(|it| it.objects().contains(&object));
        assert_eq!(object.referrers(), Vec::from_iter(holders), "{object}");
    }
}

#[test]
fn methods_variables_and_objects_split_into_their_contexts() {
    let (program, _classes) = open();
    let analysis = program.analyse(Algorithm::CallSite(2)).unwrap();
    let points_to = analysis.points_to().unwrap();
    let get = method(&analysis, "app.Main$Box.get");
    let nodes = points_to.nodes(get);
    assert_eq!(
        shown(nodes.iter().map(|node| node.context())),
        ["[call in main line 17, the start]", "[call in main line 18, the start]"]
    );
    let results = points_to.variable(get, "return").unwrap().in_contexts();
    assert_eq!(
        shown(results.iter().flat_map(|it| it.objects())),
        ["Cat from main line 15 in [the start]", "Dog from main line 16 in [the start]"]
    );
    let call = nodes[1].calls_to()[0];
    assert!(
        call.caller().calls().contains(&call) && points_to.entry_nodes().contains(&call.caller())
    );
    assert_eq!(call.place().line(), Some(18));
    let [first, second] = ["first", "second"].map(|it| variable(&analysis, it).objects()[0]);
    assert!(
        first == second && first.in_contexts().len() == 2 && !aliased(&analysis, "first", "second")
    );
}

#[test]
fn mod_ref_has_primitives_and_callees() {
    let (program, _classes) = open();
    let analysis = program.analyse(Algorithm::Object(1)).unwrap();
    let points_to = analysis.points_to().unwrap();
    let effects = |name| {
        let method = method(&analysis, name);
        [shown(points_to.reads(method)), shown(points_to.writes(method))]
    };
    assert_eq!(
        effects("app.Main.play"),
        [
            ["count", "the elements of int[] from play line 11"],
            ["count", "lives of Cat from main line 15"]
        ]
    );
    assert_eq!(effects("app.Main$Box.put")[1].len(), 2);
    let nodes = points_to.nodes(method(&analysis, "app.Main$Box.put"));
    assert!(nodes.iter().all(|node| node.writes().len() == 1 && node.reads().is_empty()));
    assert_eq!(effects("app.Main.refill")[1], ["held of Box from main line 14"]);
    assert_eq!(effects("app.Main.same"), [[""; 0]; 2]);
}

#[test]
fn settings_choose_contexts_by_method_and_objects_by_kind() {
    let (program, _classes) = open();
    let analyse = |config: Config| program.prepare_with(&config).analyse().unwrap();
    let mine = analyse(Config::default().contexts("app.*", Algorithm::CallSite(1)));
    assert!(!aliased(&mine, "near", "right") && aliased(&mine, "far", "right"));
    let config = Config::default().algo(Algorithm::CallSite(1));
    let rest = analyse(config.clone().contexts("app.Main.same", Algorithm::ZeroOneCfa));
    assert!(aliased(&rest, "near", "right") && !aliased(&rest, "far", "right"));
    assert!(
        aliased(&rest, "first", "second")
            && !aliased(&analyse(config.heap_depth(1)), "first", "second")
    );

    assert!(aliased(&rest, "text", "more") && !aliased(&rest, "dog", "other"));
    let merged = analyse(Config::default().merge([Merge::PrimitiveHolders]));
    assert!(!aliased(&merged, "text", "more") && aliased(&merged, "dog", "other"));
}

#[test]
fn what_the_jvm_makes_or_shares_survives_any_merging() {
    let source = r#"package app;
    public class Main {
        public static void main(String[] args) throws Exception {
            String one = "x", two = "x", other = "y", name = "app.Main", read = args[0].intern();
            Class<?> known = Main.class, found = Class.forName(args.length > 1 ? other : read);
            try { args[1] = one; } catch (ArrayStoreException e) { String message = e.getMessage(); two = message == null ? two : one; }
        }
    }"#;
    let classes = compile(17, &[("app/Main.java", source)]);
    let config = Config::new([classes.path()]).jdk(Jdk::Home(wala_testkit::jdk(8))).startup(false);
    let program = Program::open_with(&config).unwrap();
    let merged = program.prepare_with(&config).analyse().unwrap();
    assert!(aliased(&merged, "name", "read") && aliased(&merged, "known", "found"));
    let apart =
        program.prepare_with(&config.algo(Algorithm::Object(1)).merge([])).analyse().unwrap();
    assert!(aliased(&apart, "one", "two") && !aliased(&apart, "one", "other"));
    assert_eq!(shown(variable(&apart, "other").objects()), [r#""y""#]);
    assert!(!variable(&apart, "message").objects().is_empty());
    assert!(apart.call_graph().gaps().all(|gap| gap.subject() != "y"));
}

#[test]
fn a_policy_and_a_heap_come_from_outside() {
    struct Factories;
    impl ContextPolicy for Factories {
        fn basis(&self, callee: wala::Method) -> Basis {
            if callee.simple_name() == "made" { Basis::Call } else { Basis::Nothing }
        }
        fn at_call(&self, call: policy::CallSite, caller: &Context, _: wala::Method) -> Context {
            caller.after(call, 1)
        }
        fn heap_depth(&self, _: Allocation) -> usize {
            1
        }
    }
    let ((program, _classes), config) = (open(), Config::default());
    let in_lib = |method: wala::Method| method.class().is_in_package("lib");
    let dogs = |it: Allocation| match it.ty().is_named("app.Main$Dog") {
        true => Grouping::Class,
        false => Grouping::Site,
    };
    let run =
        program.prepare_with(&config).contexts(Limited::call_sites(1).only_in(in_lib, Factories));
    let analysis = run.heap(dogs).analyse().unwrap();
    assert!(!aliased(&analysis, "first", "second") && !aliased(&analysis, "far", "right"));
    assert!(aliased(&analysis, "near", "right") && aliased(&analysis, "dog", "other"));
}

#[test]
fn settings_that_mean_nothing_are_refused() {
    let (program, _classes) = open();
    let with = |algo| Config::default().algo(algo);
    for config in [
        with(Algorithm::SelectiveObject(0)),
        with(Algorithm::ZeroOneCfa).heap_depth(1),
        with(Algorithm::Object(1)).heap_depth(2),
        with(Algorithm::ZeroCfa).merge([]),
        with(Algorithm::Rta).contexts("app.*", Algorithm::Object(1)),
        with(Algorithm::ZeroOneCfa).contexts("app.*", Algorithm::Cha),
    ] {
        let error = program.prepare_with(&config).call_graph().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Setting, "{config:?}");
    }
    let by_types = program.analyse(Algorithm::Rta).unwrap();
    assert_eq!(by_types.points_to().unwrap_err().kind(), ErrorKind::Setting);
}
