//! The order of the entry points, as the control flow of the harness has it.

use std::collections::BTreeSet;

use wala::android::{ComponentKind, ExecutionOrder, HarnessShape, Section};
use wala::{CallGraph, Config, Jdk, Op, Program};
use wala_testkit::android;

use super::{XMLNS, source};

const CLASSES: &str = r#"
public class Main extends Activity {
  protected void onCreate(Bundle state) { new View(this).setOnClickListener(new Click()); new Page(); }
  protected void onStart() {}
  protected void onRestart() {}
  protected void onRestoreInstanceState(Bundle state) {}
  protected void onResume() {}
  protected void onPause() {}
  protected void onSaveInstanceState(Bundle state) {}
  protected void onStop() {}
  protected void onDestroy() {}
  public void sync() {}

  static class Click implements View.OnClickListener { public void onClick(View view) {} }
  static class Page extends androidx.fragment.app.Fragment {
    public void onStop() {}
    public void onAttach(Context context) {}
    public void onOwn() {}
  }
  static class Extra { void warm() {} }
  public static class App extends Application {
    public void onCreate() {}
    protected void attachBaseContext(Context base) {}
  }
  public static class Store extends SearchRecentSuggestionsProvider { public boolean onCreate() { return true; } }
}"#;

const FRAGMENT: &str = "package androidx.fragment.app;
public class Fragment {
  public void onAttach(android.content.Context context) {}
  public void onStart() {}
  public void onStop() {}
}";

fn app(target_sdk: u32) -> Program {
    let manifest = format!(
        r#"<manifest {XMLNS} package="com.app"><uses-sdk android:targetSdkVersion="{target_sdk}"/>
           <application android:name=".Main$App"><activity android:name=".Main" android:exported="true"/>
           <provider android:name=".Main$Store" android:authorities="store" android:exported="false"/></application></manifest>"#
    );
    let files = [
        ("AndroidManifest.xml", &*manifest),
        ("Main.java", &source(CLASSES)),
        ("Fragment.java", FRAGMENT),
    ];
    Program::open_with(&Config::new([android::apk(&files)]).jdk(Jdk::None)).unwrap()
}

/// The calls that can come straight after one, in the body of a method of the harness.
fn next(graph: &CallGraph, method: &str, event: &str) -> String {
    let body = graph.matching(method).next().unwrap().body().unwrap();
    let called = |block: wala::Block| {
        block
            .instructions()
            .find_map(|it| match it.op() {
                Op::Invoke { method, .. } => Some(method.name()),
                _ => None,
            })
            .map(|name| {
                name.trim_start_matches("com.app.Main")
                    .trim_start_matches('$')
                    .split('.')
                    .next()
                    .unwrap()
                    .to_owned()
            })
    };
    let starts = body.blocks().filter(|it| called(*it).as_deref() == Some(event));
    let mut pending = Vec::from_iter(starts.flat_map(|it| it.successors()));
    let (mut seen, mut found) = (BTreeSet::new(), BTreeSet::new());
    while let Some(block) = pending.pop() {
        match called(block) {
            Some(name) => _ = found.insert(name),
            None if seen.insert(block.index()) => pending.extend(block.successors()),
            None => {}
        }
    }
    Vec::from_iter(found).join(" ")
}

const LIFE: &str = "com.app.Main$$Lifecycle.run";
const MAIN: &str = "wala.android.Harness.main";

#[test]
fn each_entry_point_has_its_place_and_its_reason() {
    let graph = app(30).prepare().call_graph().unwrap();
    let harness = graph.harness().unwrap();
    assert_eq!(Vec::from_iter(graph.entry_points()), [harness.main()]);
    let expected = "\
The lifecycle harness of com.app: 4 components, 18 entry points

application com.app.Main$App
  AT_FIRST
    once      <init>(): declared in the manifest
    once      attachBaseContext(Context): a step of its lifecycle
    once      onCreate(): a step of its lifecycle

provider com.app.Main$Store
  AT_FIRST
    once      <init>(): declared in the manifest
    once      onCreate(): a step of its lifecycle

activity com.app.Main, exported
  AT_FIRST
    once      <init>(): declared in the manifest
    once      onCreate(Bundle): a step of its lifecycle
  START_OF_LOOP
    once      onStart(): a step of its lifecycle
    optional  onRestoreInstanceState(Bundle): a step of its lifecycle
    once      onResume(): a step of its lifecycle
  MULTIPLE_TIMES_IN_LOOP
    repeated  com.app.Main$Click.onClick(View): given to Android as android.view.View$OnClickListener
  END_OF_LOOP
    once      onPause(): a step of its lifecycle
    once      onStop(): a step of its lifecycle
    optional  onSaveInstanceState(Bundle): a step of its lifecycle
    optional  onRestart(): a step of its lifecycle
  AT_LAST
    once      onDestroy(): a step of its lifecycle

fragment com.app.Main$Page
  AT_FIRST
    once      onAttach(Context): a step of its lifecycle
  END_OF_LOOP
    once      onStop(): a step of its lifecycle
";
    assert_eq!(harness.to_string(), expected);
}

#[test]
fn the_default_follows_the_documented_lifecycles() {
    let graph = app(30).prepare().call_graph().unwrap();
    assert_eq!(next(&graph, MAIN, "App$$new"), "App$$attachBaseContext");
    assert_eq!(next(&graph, MAIN, "App$$attachBaseContext"), "Store$$new");
    assert_eq!(next(&graph, MAIN, "Store$$onCreate"), "App$$onCreate");
    assert_eq!(next(&graph, MAIN, "App$$onCreate"), "Lifecycle Page$$Lifecycle");

    let after = |event| next(&graph, LIFE, event);
    assert_eq!(after("new"), "onCreate");
    assert_eq!(after("onCreate"), "onDestroy onStart");
    assert_eq!(after("onStart"), "onRestoreInstanceState onResume onStop");
    assert_eq!(after("onResume"), "Click$$onClick onPause");
    assert_eq!(after("Click$$onClick"), "Click$$onClick onPause");
    assert_eq!(after("onPause"), "onResume onStop");
    assert_eq!(after("onStop"), "onDestroy onRestart onSaveInstanceState");
    assert_eq!(after("onRestart"), "onStart");
    assert_eq!(after("onDestroy"), "");
    let life = graph.matching(LIFE).next().unwrap().body().unwrap();
    let restores = |it: &wala::Block| {
        it.instructions().any(|it| it.to_string().contains("onRestoreInstanceState"))
    };
    let restoring = life.blocks().find(restores).unwrap();
    let mut later = BTreeSet::from_iter(restoring.successors());
    life.blocks()
        .for_each(|_| later.extend(later.clone().into_iter().flat_map(|it| it.successors())));
    assert!(!later.contains(&restoring), "one instance is restored once at most");

    let older = app(27).prepare().call_graph().unwrap();
    assert_eq!(next(&older, LIFE, "onPause"), "onResume onSaveInstanceState onStop");
    assert_eq!(next(&older, LIFE, "onStop"), "onDestroy onRestart");
}

#[test]
fn each_other_shape_adds_one_loop() {
    let program = app(30);
    let shapes = [
        (HarnessShape::Sequential, ["onPause", "onDestroy", ""]),
        (HarnessShape::SingleStart, ["Click$$onClick onPause", "onDestroy", ""]),
        (HarnessShape::Loop, ["Click$$onClick onPause", "onDestroy onStart", ""]),
        (HarnessShape::LoopKill, ["Click$$onClick onPause", "onDestroy onStart", "App$$new"]),
    ];
    for (shape, expected) in shapes {
        let config = Config::default().harness_shape(shape);
        let graph = program.prepare_with(&config).call_graph().unwrap();
        let found = ["Click$$onClick", "onRestart", "onDestroy"].map(|it| next(&graph, MAIN, it));
        assert_eq!(found, expected, "{shape}");
    }
}

#[test]
fn users_add_and_move_entry_points() {
    let program = app(30);
    let named = |name: &str| program.methods(&format!("com.app.Main{name}")).unwrap();
    let [created, started] = ["onCreate", "onStart"].map(|it| ComponentKind::Activity.order_of(it));
    let run = program
        .prepare()
        .android_entry_points(named(".sync"), ExecutionOrder::between(created, started).unwrap())
        .android_entry_points(named(".onPause"), Section::AfterLoop)
        .android_entry_points(
            named("$Extra.warm"),
            ExecutionOrder::directly_before(Section::AtFirst),
        );
    let graph = run.call_graph().unwrap();
    assert_eq!(next(&graph, LIFE, "onCreate"), "onDestroy sync");
    assert_eq!(next(&graph, LIFE, "sync"), "onStart");
    assert_eq!(next(&graph, LIFE, "onPause"), "onDestroy");
    assert_eq!(next(&graph, MAIN, "Extra$$new"), "Extra$$warm");
    assert_eq!(next(&graph, MAIN, "Extra$$warm"), "App$$new");
    assert!(graph.method("com.app.Main$Extra.warm()V").is_some());

    let run = program.prepare().android_entry_points(named(".sync"), Section::AtFirst);
    let error = run.android_entry_points(named(".sync"), Section::AtLast).call_graph().unwrap_err();
    assert!(
        error
            .to_string()
            .starts_with("com.app.Main.sync()V cannot run both at AT_FIRST and at AT_LAST")
    );
}
